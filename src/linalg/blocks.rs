//! Many vectors or matrices, one after another, and summaries of their rows.

use bytemuck::Pod;

use crate::simd::{Buffer, Derived};

/// The vectors or matrices of a tile, each of `len` elements.
#[derive(Clone, Copy)]
pub struct Blocks<'a, T = f64> {
    /// One after another; only one, if every value has the same.
    pub distinct: &'a [T],
    pub len: usize,
    /// The length of a row.
    pub width: usize,
}

impl<'a, T: Pod> Blocks<'a, T> {
    /// One row, which every value has.
    pub fn of_row(row: &'a [T]) -> Self {
        Self::of_vectors(row, row.len())
    }

    /// `values` as one vector of `len` elements for each value.
    #[inline]
    pub fn of_vectors(values: &'a [T], len: usize) -> Self {
        Self {
            distinct: values,
            len,
            width: len,
        }
    }

    pub fn is_shared(&self) -> bool {
        self.distinct.len() == self.len
    }

    #[inline]
    pub fn of(&self, value: usize) -> &'a [T] {
        let start = if self.is_shared() {
            0
        } else {
            value * self.len
        };
        &self.distinct[start..][..self.len]
    }

    /// The blocks of `count` values, with a shared one repeated.
    pub fn expanded(&self, count: usize) -> Buffer<T> {
        let mut all = Buffer::new(count * self.len);
        let mut done = self.distinct.len();
        all[..done].copy_from_slice(self.distinct);
        while done < all.len() {
            let more = done.min(all.len() - done);
            all.copy_within(..more, done);
            done += more;
        }
        all
    }
}

/// Each row's `summary`, for each of its elements.
#[inline(always)]
pub fn across_rows(values: &[f64], width: usize, summary: impl Fn(&[f64]) -> f64) -> Derived {
    #[inline(always)]
    fn run(values: &[f64], width: usize, summary: impl Fn(&[f64]) -> f64, out: &mut [f64]) {
        for (row, slots) in values.chunks_exact(width).zip(out.chunks_exact_mut(width)) {
            slots.fill(summary(row));
        }
    }
    if values.len() == width {
        return Derived::One(summary(values));
    }
    let mut out = Buffer::new(values.len());
    // Short rows get loops of a known length, whose overhead would otherwise be most of the work.
    match width {
        2 => run(values, 2, summary, &mut out),
        3 => run(values, 3, summary, &mut out),
        4 => run(values, 4, summary, &mut out),
        8 => run(values, 8, summary, &mut out),
        _ => run(values, width, summary, &mut out),
    }
    Derived::Each(out)
}

/// The largest of some numbers, or NaN if the first is.
#[inline(always)]
pub fn largest(row: &[f64]) -> f64 {
    row.iter()
        .copied()
        .reduce(crate::math::at_least)
        .unwrap_or(f64::NEG_INFINITY)
}
