//! The regularised incomplete gamma function and its inverse, a tile at a time.

#[allow(clippy::approx_constant)]
mod coefficients;
mod incomplete;
mod inverse;

pub use incomplete::tails;
pub use inverse::quantiles;

use super::polynomial;
use crate::simd::Buffer;

/// A polynomial in x and y, with a row for each power of y.
fn surface<const N: usize>(x: &[f64], y: &[f64], rows: &[[f64; N]]) -> Buffer<f64> {
    let mut sum = Buffer::filled(x.len(), 0f64);
    for &row in rows.iter().rev() {
        crate::update!(sum, |sum, x, y| sum.mul_add(y, polynomial(x, row)));
    }
    sum
}
