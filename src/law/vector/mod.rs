//! Laws whose values or parameters are vectors or matrices.

pub mod categorical;
mod cholesky;
pub mod counts;
pub mod dirichlet;
mod factor;
pub mod multivariate_normal;
mod nearest;
pub mod points;
mod product;
mod split;

use std::ops::Range;

use crate::error::Result;
use crate::law::frame::Tile;
use crate::simd::{Arg, Buffer, Derived};

/// Each row's `summary`, for each of its elements.
#[inline(always)]
fn across_rows(values: &[f64], width: usize, summary: impl Fn(&[f64]) -> f64) -> Derived {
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

fn part_of(column: &Derived, part: Range<usize>) -> Arg<'_> {
    match column {
        Derived::One(value) => Arg::One(*value),
        Derived::Each(values) => Arg::Each(&values[part]),
    }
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
fn largest(row: &[f64]) -> f64 {
    row.iter()
        .copied()
        .reduce(crate::math::at_least)
        .unwrap_or(f64::NEG_INFINITY)
}
