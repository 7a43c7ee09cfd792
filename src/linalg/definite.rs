//! Cholesky's factorisation U'U of a positive definite matrix, for the laws that need a triangle.
//!
//! It needs neither pivoting nor scaling: it is exact for a matrix whose correlations differ from
//! the given ones by rounding (Higham, "Accuracy and Stability of Numerical Algorithms", chapter 10).

use super::cholesky::negligible_share;
use super::factor::UNDETECTABLE;
use super::lanes::{add_product, add_rows, dot, pick, row_done, scale};
use crate::error::{Interrupt, Result};
use crate::simd::{Buffer, vectorised};

/// Replaces a matrix with the U of its symmetric part. If it has none, U's diagonal is not positive.
pub fn factor<const N: usize>(
    matrix: &mut [[f64; N]],
    dim: usize,
    interrupt: Interrupt,
) -> Result<()> {
    let times = &mut Buffer::<[f64; N]>::new(dim)[..];
    vectorised(
        matrix,
        #[inline(always)]
        |matrix| {
            for i in 0..dim {
                for j in i + 1..dim {
                    let (upper, lower) = (matrix[i * dim + j], matrix[j * dim + i]);
                    matrix[i * dim + j] = lanes!(|l| (lower[l] - upper[l]).mul_add(0.5, upper[l]));
                    matrix[j * dim + i] = [0.0; N];
                }
                let (above, row) = matrix[i..(i + 1) * dim].split_at_mut(i * dim);
                for p in 0..i {
                    let entry = above[p * dim];
                    times[p] = lanes!(|l| -entry[l]);
                }
                add_rows(row, &times[..i], above, dim);
                let root = lanes!(|l| row[0][l].sqrt());
                row[0] = root;
                if i + 1 < dim {
                    scale(&mut row[1..], lanes!(|l| 1.0 / root[l]));
                }
                row_done(dim, interrupt)?;
            }
            Ok(())
        },
    )
}

/// One where a matrix is symmetric, to within what no sample could show, and zero elsewhere.
#[inline(always)]
fn symmetric<const N: usize>(matrix: &[[f64; N]], deviations: &[[f64; N]]) -> [f64; N] {
    let (dim, mut holds) = (deviations.len(), [1.0; N]);
    for i in 0..dim {
        for j in 0..i {
            let (a, b) = (matrix[i * dim + j], matrix[j * dim + i]);
            let limit = lanes!(|l| UNDETECTABLE * deviations[i][l] * deviations[j][l]);
            holds = lanes!(|l| pick((a[l] - b[l]).abs() > limit[l], 0.0, holds[l]));
        }
    }
    holds
}

/// The same where the least eigenvalue of the correlations is more than rounding error. No pivot
/// need show that it is not, so it is estimated as in LINPACK: by solving U'y = ±`deviations` with
/// the signs that make y grow, and then U x = y. The estimate is never too low.
#[inline(always)]
fn regular<const N: usize>(
    factor: &[[f64; N]],
    deviations: &[[f64; N]],
    solution: &mut [[f64; N]],
) -> [f64; N] {
    let dim = deviations.len();
    for i in 0..dim {
        let mut sum = [0.0; N];
        for p in 0..i {
            sum = add_product(sum, factor[p * dim + i], solution[p]);
        }
        let (own, pivot) = (deviations[i], factor[i * dim + i]);
        solution[i] = lanes!(|l| -(own[l].copysign(sum[l]) + sum[l]) / pivot[l]);
    }
    let (before, mut after) = (dot(solution, solution), [0.0; N]);
    for i in (0..dim).rev() {
        let row = &factor[i * dim..][i..dim];
        let sum = dot(&row[1..], &solution[i + 1..]);
        let x = lanes!(|l| (solution[i][l] - sum[l]) / row[0][l]);
        let standard = lanes!(|l| x[l] * deviations[i][l]);
        (solution[i], after) = (x, add_product(after, standard, standard));
    }
    lanes!(|l| pick(before[l] > negligible_share(dim) * after[l], 1.0, 0.0))
}

/// Replaces each matrix with its factor, and gives ones in the lanes where it was symmetric, and in
/// those where it was regular. `scratch` has twice as many entries as a matrix has rows.
#[inline]
pub fn factor_and_test<const N: usize>(
    matrix: &mut [[f64; N]],
    scratch: &mut [[f64; N]],
    interrupt: Interrupt,
) -> Result<[[f64; N]; 2]> {
    let dim = scratch.len() / 2;
    let (deviations, solution) = scratch.split_at_mut(dim);
    let symmetric = vectorised(
        deviations,
        #[inline(always)]
        |deviations| {
            for i in 0..dim {
                let variance = matrix[i * dim + i];
                deviations[i] = lanes!(|l| variance[l].sqrt());
            }
            symmetric(matrix, deviations)
        },
    );
    factor(matrix, dim, interrupt)?;
    let regular = vectorised(
        solution,
        #[inline(always)]
        |solution| regular(matrix, deviations, solution),
    );
    Ok([symmetric, regular])
}
