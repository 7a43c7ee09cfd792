//! Putting finished values into the output array.

use bytemuck::Pod;

use crate::call::array::{ArrayMut, Dtype, View, with_type};
use crate::error::{Error, Result};
use crate::law::declaration::Output;
use crate::simd::{Buffer, LINE, StreamingCopy, fence, vectorised};

/// Outputs from this size on would not stay in cache anyway.
const BEYOND_CACHE: usize = 32 << 20;
const HUGE_PAGE: usize = 2 << 20;

pub struct Target<'a> {
    view: View<'a>,
    output: Output,
    /// Whether stores bypass the cache. That is about twice as fast into a large array that is
    /// already in memory, and slower into pages that the system must first clear.
    streaming: bool,
}

impl<'a> Target<'a> {
    pub fn new(array: &'a mut ArrayMut, output: Output) -> Self {
        let view = array.view();
        let bytes = view.len.saturating_mul(view.dtype.size());
        let streaming = bytes >= BEYOND_CACHE
            && view
                .contiguous()
                .is_some_and(|start| is_resident(start, bytes));
        Self {
            view,
            output,
            streaming,
        }
    }

    pub fn dtype(&self) -> Dtype {
        self.view.dtype
    }

    pub fn len(&self) -> usize {
        self.view.len
    }

    /// Whether a value can turn out not to fit.
    pub fn can_overflow(&self) -> bool {
        !self.dtype().is_real() && self.dtype() != Dtype::native(self.output)
    }

    /// The elements from `start` to the next cache line, or none if the output is strided.
    pub fn to_next_line(&self, start: usize) -> usize {
        self.to_next(LINE, start)
    }

    /// The same for a huge page, if the output has many.
    pub fn to_next_page(&self, start: usize) -> usize {
        let has_many = self.view.len.saturating_mul(self.dtype().size()) >= 16 * HUGE_PAGE;
        self.to_next(if has_many { HUGE_PAGE } else { 1 }, start)
    }

    fn to_next(&self, multiple: usize, start: usize) -> usize {
        let size = self.dtype().size();
        self.view.contiguous().map_or(0, |base| {
            (base.addr() + start * size).wrapping_neg() % multiple / size
        })
    }

    /// The start of the output, if a kernel can write straight into it.
    #[inline]
    pub fn in_place(&self) -> Option<*mut u8> {
        let is_direct = self.dtype() == Dtype::native(self.output) && !self.streaming;
        self.view.contiguous().filter(|_| is_direct)
    }

    /// Has `make` write `count` elements from `start` on: in place where it can, or else in a buffer
    /// that is then converted and stored.
    #[inline]
    pub fn write(
        &self,
        start: usize,
        count: usize,
        make: impl FnOnce(&mut [u64]) -> Result<()>,
    ) -> Result<()> {
        assert!(start + count <= self.view.len);
        if let Some(base) = self.in_place() {
            // SAFETY: the elements are in the view and aligned, and no other tile has them.
            return make(unsafe {
                std::slice::from_raw_parts_mut(base.cast::<u64>().add(start), count)
            });
        }
        let mut values = Buffer::new(count);
        make(&mut values)?;
        self.convert(start, &values)
    }

    /// The same for elements that need no conversion, being of the output's own size.
    pub fn write_as<T: Pod>(
        &self,
        start: usize,
        count: usize,
        make: impl FnOnce(&mut [T]) -> Result<()>,
    ) -> Result<()> {
        assert!(start + count <= self.view.len && size_of::<T>() == self.dtype().size());
        if let Some(base) = self.view.contiguous().filter(|_| !self.streaming) {
            // SAFETY: the elements are in the view, aligned and of this size, and no other tile has them.
            return make(unsafe {
                std::slice::from_raw_parts_mut(base.cast::<T>().add(start), count)
            });
        }
        let mut values = Buffer::new(count);
        make(&mut values)?;
        self.store(start, &values);
        Ok(())
    }

    /// Whether values go into memory as they are, past the cache.
    pub fn streams_as_is(&self) -> bool {
        self.streaming && self.dtype() == Dtype::native(self.output)
    }

    /// Stores `values` from `start` on, where [`Target::streams_as_is`]. `work` may do some of the copying.
    pub fn stream_beside<R>(
        &self,
        start: usize,
        values: &[u64],
        work: impl FnOnce(&mut StreamingCopy) -> R,
    ) -> R {
        assert!(self.streams_as_is() && start + values.len() <= self.view.len);
        let (base, bytes) = (
            self.view.contiguous().unwrap_or_default(),
            bytemuck::cast_slice(values),
        );
        // SAFETY: a streaming view is contiguous, the elements are in it, and no other tile has them.
        let mut copy = StreamingCopy::new(bytes, unsafe {
            std::slice::from_raw_parts_mut(base.add(8 * start), bytes.len())
        });
        let result = work(&mut copy);
        copy.finish();
        result
    }

    fn convert(&self, start: usize, values: &[u64]) -> Result<()> {
        match self.dtype() {
            Dtype::F64 => self.store(start, values),
            Dtype::F32 => self.narrow(start, values, |bits| f64::from_bits(bits) as f32)?,
            dtype => {
                if self.can_overflow() {
                    self.check_range(start, bytemuck::cast_slice(values))?;
                }
                with_type!(dtype, T => self.narrow(start, values, |bits| bits as T))?;
            }
        }
        Ok(())
    }

    fn narrow<T: Pod>(
        &self,
        start: usize,
        values: &[u64],
        convert: impl Fn(u64) -> T + Copy,
    ) -> Result<()> {
        self.write_as(start, values.len(), |out| {
            map!(out, |values| convert(values));
            Ok(())
        })
    }

    fn check_range(&self, start: usize, values: &[i64]) -> Result<()> {
        // An unsigned value from 2^63 on looks negative here, and fits no other dtype.
        let (low, high) = self.dtype().range();
        let low = if self.output == Output::Unsigned {
            0
        } else {
            low as i64
        };
        let high = high.min(i64::MAX.into()) as i64;
        // The range is a power of two long, so the bits of all the offsets tell whether each fits.
        let offsets = vectorised(
            &mut (),
            #[inline(always)]
            |_| values.iter().fold(0, |all, k| all | k.wrapping_sub(low)),
        );
        if offsets as u64 <= high.abs_diff(low) {
            return Ok(());
        }
        let fits = |k: i64| (low..=high).contains(&k);
        let at = values.iter().position(|&k| !fits(k)).unwrap_or(0);
        let value = match self.output {
            Output::Unsigned => i128::from(values[at] as u64),
            _ => i128::from(values[at]),
        };
        Err(Error::Overflow(format!(
            "the value {value} at flat index {} does not fit dtype {}; use a wider one",
            start + at,
            self.dtype().name()
        )))
    }

    fn store<T: Pod>(&self, start: usize, values: &[T]) {
        self.view
            .runs(start, values.len(), |address, stride, place| {
                let values = &values[place];
                if stride == size_of::<T>() as isize {
                    let bytes: &[u8] = bytemuck::cast_slice(values);
                    // SAFETY: the run is this many adjacent elements, which no other tile has.
                    let slots = unsafe { std::slice::from_raw_parts_mut(address, bytes.len()) };
                    if self.streaming {
                        StreamingCopy::new(bytes, slots).finish()
                    } else {
                        slots.copy_from_slice(bytes)
                    }
                } else {
                    for (i, &value) in values.iter().enumerate() {
                        // SAFETY: the run's elements are the view's, and are of this size.
                        unsafe {
                            address
                                .offset(i as isize * stride)
                                .cast::<T>()
                                .write_unaligned(value)
                        };
                    }
                }
            });
    }

    /// Makes this thread's stores visible to the others. Each must call it after its last tile.
    pub fn publish(&self) {
        if self.streaming {
            fence();
        }
    }
}

/// Whether a few pages, spread over the array, are all in memory.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn is_resident(start: *mut u8, bytes: usize) -> bool {
    const PAGE: usize = 4096;
    (1..4).all(|quarter| {
        let page = start
            .wrapping_add(bytes / 4 * quarter)
            .map_addr(|address| address / PAGE * PAGE);
        let mut flags = 0;
        // SAFETY: the call reads no memory, and writes one byte for the one page.
        unsafe { libc::mincore(page.cast(), PAGE, &mut flags) == 0 && flags & 1 == 1 }
    })
}

#[cfg(not(all(target_os = "linux", target_arch = "x86_64")))]
fn is_resident(_: *mut u8, _: usize) -> bool {
    false
}
