//! Laws whose values or parameters are vectors or matrices.

mod bartlett;
pub mod canonical_normal;
pub mod counts;
pub mod dirichlet;
pub mod dirichlet_multinomial;
pub mod inverse_wishart;
pub mod lkj;
pub mod matrix_kernel;
pub mod multivariate_normal;
pub mod multivariate_t;
pub mod orthogonal;
pub mod points;
mod split;
pub mod vonmises_fisher;
pub mod wishart;

use std::ops::Range;

use crate::error::Result;
use crate::law::declaration::Tile;
use crate::law::rejection::normals_into;
use crate::simd::{Arg, Buffer, Derived};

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

pub fn part_of(column: &Derived, part: Range<usize>) -> Arg<'_> {
    match column {
        Derived::One(value) => Arg::One(*value),
        Derived::Each(values) => Arg::Each(&values[part]),
    }
}

/// The words at `places` among each value's own, for each value in turn.
fn words_at(tile: Tile, places: Range<usize>) -> Buffer<u64> {
    #[inline(always)]
    #[allow(clippy::manual_memcpy)] // A call costs more than a few moves.
    fn run(tile: Tile, first: usize, len: usize, words: &mut [u64]) {
        let each = tile.inputs.len() / tile.count;
        assert!(first + len <= each);
        let values = tile.inputs.chunks_exact(each);
        for (all, slots) in values.zip(words.chunks_exact_mut(len)) {
            let own = &all[first..first + len];
            for at in 0..len {
                slots[at] = own[at];
            }
        }
    }
    let mut words = Buffer::new(tile.count * places.len());
    match places.len() {
        0 => {}
        1 => run(tile, places.start, 1, &mut words),
        2 => run(tile, places.start, 2, &mut words),
        3 => run(tile, places.start, 3, &mut words),
        4 => run(tile, places.start, 4, &mut words),
        len => run(tile, places.start, len, &mut words),
    }
    words
}

/// A normal for each word, of which there may be too many to go without an interrupt check.
fn many_normals(tile: Tile, words: &[u64]) -> Result<Buffer<f64>> {
    let mut normals = Buffer::new(words.len());
    tile.in_parts(words.len(), |part| {
        normals_into(&words[part.clone()], &mut normals[part])
    })?;
    Ok(normals)
}

/// Divides each row by its sum.
fn normalise(tile: Tile, values: &mut [f64], width: usize) -> Result<()> {
    let sums = across_rows(values, width, |row| row.iter().sum());
    tile.in_parts(values.len(), |part| {
        let (sum, values) = (part_of(&sums, part.clone()), &mut values[part]);
        crate::update!(values, [sum], |x| x / sum);
    })
}

/// The largest of some numbers, or NaN if the first is.
#[inline(always)]
pub fn largest(row: &[f64]) -> f64 {
    row.iter()
        .copied()
        .reduce(crate::math::at_least)
        .unwrap_or(f64::NEG_INFINITY)
}
