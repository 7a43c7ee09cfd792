//! Laws whose values or parameters are vectors. Each is built for one length.

mod categorical;
mod counts;
mod dirichlet;
mod factor;
mod multivariate_normal;
mod nearest;
mod points;

pub use categorical::Categorical;
pub use counts::{Multinomial, MultivariateHypergeometric};
pub use dirichlet::Dirichlet;
pub use factor::Factor;
pub use multivariate_normal::MultivariateNormal;
pub use points::{InSimplex, Points, Region};

use crate::simd::{Arg, Buffer};

/// `row`, `times` over.
fn repeated(row: &[f64], times: usize) -> Buffer<f64> {
    let mut rows = Buffer::new(row.len() * times);
    for copy in rows.chunks_exact_mut(row.len()) {
        copy.copy_from_slice(row);
    }
    rows
}

/// The rows of a parameter that is declared as one, which the driver never passes as a constant.
fn rows(param: Arg<'_>) -> &[f64] {
    match param {
        Arg::Each(rows) => rows,
        Arg::One(_) => &[],
    }
}

/// Each row's `summary`, written out once for each of its elements.
#[inline(always)]
fn across_rows(values: &[f64], width: usize, summary: impl Fn(&[f64]) -> f64) -> Buffer<f64> {
    #[inline(always)]
    fn run(values: &[f64], width: usize, summary: impl Fn(&[f64]) -> f64, out: &mut [f64]) {
        for (row, slots) in values.chunks_exact(width).zip(out.chunks_exact_mut(width)) {
            slots.fill(summary(row));
        }
    }
    let mut out = Buffer::new(values.len());
    // Short rows get loops of a known length, whose overhead would otherwise be most of the work.
    match width {
        2 => run(values, 2, summary, &mut out),
        3 => run(values, 3, summary, &mut out),
        4 => run(values, 4, summary, &mut out),
        _ => run(values, width, summary, &mut out),
    }
    out
}

/// Divides each row by its sum.
fn normalise(values: &mut [f64], width: usize) {
    let sum = across_rows(values, width, |row| row.iter().sum());
    crate::update!(values, |x, sum| x / sum);
}

/// The largest of some numbers, or NaN if the first is.
#[inline(always)]
fn largest(row: &[f64]) -> f64 {
    row.iter()
        .copied()
        .reduce(crate::math::at_least)
        .unwrap_or(f64::NEG_INFINITY)
}
