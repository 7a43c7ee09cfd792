//! The inverse Wishart law, with no inverse formed (Axen, "Efficiently generating inverse-Wishart
//! matrices and their Cholesky factors", 2023).
//!
//! Bartlett's triangle B, with the fewest degrees of freedom first, makes B B' a standard Wishart
//! matrix. So for a scale U'U the value is T'T, where B T = U. Only the first root can be tiny, and
//! its row is solved last, so an overflow there spoils no other.

use super::bartlett::Triangle;
use super::wishart::{Variant, declare};
use crate::error::{Interrupt, Result};
use crate::law::declaration::Law;
use crate::linalg::lanes::{add_rows, pick, row_done};
use crate::math::{at_least, two_to, within};
use crate::simd::vectorised;

pub const INVERSE_WISHART: Law = declare::<Solution>("inverse_wishart");

/// It makes a normal number of any subnormal one.
const LIFT: f64 = two_to(52);

struct Solution;

impl Variant for Solution {
    fn transform<const N: usize>(
        triangle: Triangle<N>,
        matrix: &mut [[f64; N]],
        interrupt: Interrupt,
    ) -> Result<()> {
        let dim = triangle.roots.len();
        vectorised(
            matrix,
            #[inline(always)]
            |matrix| {
                for i in (0..dim).rev() {
                    let (row, later) = matrix[i * dim + i..].split_at_mut(dim - i);
                    if i + 1 < dim {
                        // Adding serves for subtracting, as the normals are symmetric.
                        add_rows(&mut row[1..], triangle.beyond(i), &later[i + 1..], dim);
                    }
                    let root = triangle.roots[i];
                    // In two factors, as the reciprocal of a root that has underflowed is too large.
                    let lift = lanes!(|l| pick(root[l] < f64::MIN_POSITIVE, LIFT, 1.0));
                    let times = lanes!(|l| 1.0 / at_least(root[l] * lift[l], f64::MIN_POSITIVE));
                    // With a finite T, the entries of T'T can overflow but cannot be NaN.
                    for entry in row {
                        *entry =
                            lanes!(|l| within(entry[l] * times[l] * lift[l], f64::MIN, f64::MAX));
                    }
                    row_done(dim, interrupt)?;
                }
                Ok(())
            },
        )
    }
}
