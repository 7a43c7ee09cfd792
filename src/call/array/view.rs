//! Walking the elements of a strided array in C order.

use std::cmp::Reverse;
use std::marker::PhantomData;
use std::ops::Range;

use smallvec::SmallVec;

use super::Dtype;
use super::dtype::with_type;
use crate::error::{Interrupt, Result};
use crate::law::declaration::{Number, to_bits};
use crate::simd::{Buffer, TILE, vectorised};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Axis {
    pub len: usize,
    pub stride: isize,
}

pub struct View<'a> {
    base: *mut u8,
    pub dtype: Dtype,
    /// Never empty. Axes that continue one another are merged, so runs are as long as can be.
    axes: SmallVec<[Axis; 4]>,
    pub len: usize,
    memory: PhantomData<&'a [u8]>,
}

// SAFETY: `View::new` requires the memory to be valid from any thread.
unsafe impl Send for View<'_> {}
// SAFETY: as above, and threads write disjoint ranges of elements.
unsafe impl Sync for View<'_> {}

impl View<'_> {
    /// # Safety
    /// As for [`super::Array::new`].
    pub unsafe fn new(base: *mut u8, dtype: Dtype, given: impl Iterator<Item = Axis>) -> Self {
        let mut axes = SmallVec::<[Axis; 4]>::new();
        for axis in given.filter(|axis| axis.len != 1) {
            match axes.last_mut() {
                Some(outer) if Some(outer.stride) == axis.stride.checked_mul(axis.len as isize) => {
                    *outer = Axis {
                        len: outer.len.saturating_mul(axis.len),
                        ..axis
                    };
                }
                _ => axes.push(axis),
            }
        }
        if axes.is_empty() {
            axes.push(Axis {
                len: 1,
                stride: dtype.size() as isize,
            });
        }
        let len = axes
            .iter()
            .fold(1, |len: usize, axis| len.saturating_mul(axis.len));
        Self {
            base,
            dtype,
            axes,
            len,
            memory: PhantomData,
        }
    }

    /// The address of the first element, if all follow it without a gap and are aligned.
    pub fn contiguous(&self) -> Option<*mut u8> {
        let size = self.dtype.size();
        let packed = self.axes.len() == 1 && self.axes[0].stride == size as isize;
        (packed && self.base.addr() & (size - 1) == 0).then_some(self.base)
    }

    /// Gives up C order for that of memory, and makes one element of those of `size` bytes that lie
    /// side by side. Returns the size of that.
    pub fn join(&mut self, mut size: usize) -> usize {
        self.axes
            .sort_unstable_by_key(|axis| Reverse(axis.stride.unsigned_abs()));
        while let Some(inner) = self.axes.last().filter(|axis| axis.stride == size as isize) {
            size *= inner.len;
            self.axes.pop();
        }
        // SAFETY: these are some of the view's own elements.
        *self = unsafe { Self::new(self.base, self.dtype, self.axes.iter().copied()) };
        size
    }

    /// Whether it is certain that no elements of `size` bytes overlap, with one `more` axis: each
    /// axis steps over all that the finer ones span.
    pub fn is_apart(&self, more: Axis, size: usize) -> bool {
        let mut axes = self.axes.clone();
        axes.push(more);
        axes.sort_unstable_by_key(|axis| axis.stride.unsigned_abs());
        let mut long = axes.iter().filter(|axis| axis.len > 1);
        long.try_fold(size, |span, axis| {
            let step = Some(axis.stride.unsigned_abs()).filter(|&step| step >= span)?;
            step.checked_mul(axis.len - 1)?.checked_add(span)
        })
        .is_some()
    }

    /// The number of elements after which the view repeats itself.
    pub fn period(&self) -> usize {
        match self.axes[0] {
            Axis {
                stride: 0,
                len: len @ 1..,
            } => self.len / len,
            _ => self.len,
        }
    }

    /// Cuts `count` elements from `start` on into runs of one stride, and passes each one's first
    /// address, that stride, and its place among the `count`.
    #[inline]
    pub fn runs(
        &self,
        start: usize,
        count: usize,
        mut visit: impl FnMut(*mut u8, isize, Range<usize>),
    ) {
        assert!(start + count <= self.len);
        if count == 0 {
            return;
        }
        let last = self.axes.len() - 1;
        let mut index = SmallVec::<[usize; 4]>::from_elem(0, last + 1);
        let mut rest = start;
        for (i, axis) in index.iter_mut().zip(&self.axes).skip(1).rev() {
            (rest, *i) = (rest / axis.len, rest % axis.len);
        }
        index[0] = rest;
        let (index, axes) = (&mut index[..], &self.axes[..]);
        let mut done = 0;
        while done < count {
            let offset: isize = index
                .iter()
                .zip(axes)
                .map(|(&i, axis)| i as isize * axis.stride)
                .sum();
            let len = (axes[last].len - index[last]).min(count - done);
            visit(
                self.base.wrapping_offset(offset),
                axes[last].stride,
                done..done + len,
            );
            done += len;
            for (i, axis) in index[..last].iter_mut().zip(axes).rev() {
                *i += 1;
                if *i < axis.len {
                    break;
                }
                *i = 0;
            }
            index[last] = 0;
        }
    }

    /// The elements, if [`View::read`] would only copy them. This is for checks: a kernel needs a
    /// copy, since its output may be the very same elements.
    pub fn as_read(&self, number: Number) -> Option<&[u64]> {
        let is_own = self.dtype.size() == 8 && self.dtype.is_real() == (number == Number::Real);
        let base = self.contiguous().filter(|_| is_own)?;
        // SAFETY: the elements are the view's, adjacent, aligned and of this size.
        Some(unsafe { std::slice::from_raw_parts(base.cast(), self.len) })
    }

    /// Shows `visit` each tile of elements as [`View::read`] gives them, and the place of its first.
    pub fn tiles(
        &self,
        number: Number,
        interrupt: Interrupt,
        mut visit: impl FnMut(usize, &[u64]) -> Result<()>,
    ) -> Result<()> {
        for start in (0..self.len).step_by(TILE) {
            let len = TILE.min(self.len - start);
            match self.as_read(number) {
                Some(all) => visit(start, &all[start..][..len])?,
                None => {
                    let mut copy = Buffer::new(len);
                    self.read(start, number, &mut copy);
                    visit(start, &copy)?;
                }
            }
            interrupt(TILE as f64)?;
        }
        Ok(())
    }

    /// Reads elements from `start` on, in the form of a parameter that is this kind of number.
    pub fn read(&self, start: usize, number: Number, out: &mut [u64]) {
        let mut done = self.period().min(out.len());
        let first = &mut out[..done];
        with_type!(self.dtype, T => match number {
            Number::Real => self.convert(start, first, |x: T| to_bits(x as f64)),
            _ => self.convert(start, first, |x: T| to_bits(x as i128 as i64)),
        });
        while done < out.len() {
            let count = done.min(out.len() - done);
            out.copy_within(..count, done);
            done += count;
        }
    }

    fn convert<T: Copy>(&self, start: usize, out: &mut [u64], convert: impl Fn(T) -> u64) {
        self.runs(start, out.len(), |address, stride, place| {
            let out = &mut out[place];
            let item = |i: usize, stride: isize| {
                let element = address.wrapping_offset(i as isize * stride).cast::<T>();
                // SAFETY: the run's elements are the view's, and are of this type.
                convert(unsafe { element.read_unaligned() })
            };
            if stride == size_of::<T>() as isize && out.len() >= 16 {
                vectorised(
                    out,
                    #[inline(always)]
                    |out| {
                        for i in 0..out.len() {
                            out[i] = item(i, size_of::<T>() as isize);
                        }
                    },
                );
            } else {
                for i in 0..out.len() {
                    out[i] = item(i, stride);
                }
            }
        });
    }
}
