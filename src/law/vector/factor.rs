//! Cholesky's factorisation with pivoting, which also serves a semi-definite covariance (Higham,
//! "Analysis of the Cholesky decomposition of a semi-definite matrix", 1990). It is our own because
//! LAPACK's bits differ from one machine to the next.

use crate::error::{Interrupt, Result};
use crate::simd::vectorised;

/// A matrix L with L L' equal to the covariance, if that is positive semi-definite.
pub struct Factor {
    /// Each ends where only zeros would follow.
    pub rows: Vec<Vec<f64>>,
    pub rank: usize,
}

/// With eight running sums, which vectorise and are the same at every level.
#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let len = a.len().min(b.len());
    let ((a_blocks, a_rest), (b_blocks, b_rest)) =
        (a[..len].as_chunks::<8>(), b[..len].as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..8 {
            sums[lane] = a[lane].mul_add(b[lane], sums[lane]);
        }
    }
    a_rest
        .iter()
        .zip(b_rest)
        .fold(sums.iter().sum(), |sum, (a, b)| a.mul_add(*b, sum))
}

impl Factor {
    /// `cov` is finite, and has `dim` rows of `dim`.
    pub fn new(cov: &[f64], dim: usize, interrupt: Interrupt) -> Result<Self> {
        let variance = |i: usize| cov[i * dim + i];
        let mut rows = vec![Vec::new(); dim];
        // The share of each variance that no column explains yet. Shares, not variances, choose
        // the pivot, so that a variable on a tiny scale is not mistaken for rounding error.
        let mut open: Vec<(usize, f64)> = (0..dim)
            .filter(|&i| variance(i) > 0.0)
            .map(|i| (i, 1.0))
            .collect();
        let mut rank = 0;
        while let Some(&(pivot, share)) = open
            .iter()
            .reduce(|best, next| if next.1 > best.1 { next } else { best })
        {
            let pivot_row = rows[pivot].clone();
            let rest = cov[pivot * dim + pivot] - dot(&pivot_row, &pivot_row);
            if share <= 4.0 * dim as f64 * f64::EPSILON || !(rest > 0.0) {
                break;
            }
            // The pivot's own entry comes from the same formula, so equal variables get equal rows.
            vectorised(
                &mut rows,
                #[inline(always)]
                |rows| {
                    for (i, share) in &mut open {
                        let entry =
                            (cov[pivot * dim + *i] - dot(&rows[*i], &pivot_row)) / rest.sqrt();
                        rows[*i].push(entry);
                        *share -= entry / variance(*i) * entry;
                    }
                },
            );
            open.retain(|&(i, _)| i != pivot);
            rank += 1;
            interrupt()?;
        }
        Ok(Self { rows, rank })
    }

    /// Whether L L' is `cov`, within `tolerance` both absolute and relative to the variances.
    pub fn reproduces(&self, cov: &[f64], tolerance: f64, interrupt: Interrupt) -> Result<bool> {
        let dim = self.rows.len();
        let deviations: Vec<f64> = (0..dim).map(|i| cov[i * dim + i].abs().sqrt()).collect();
        for (i, row) in self.rows.iter().enumerate() {
            let close = vectorised(
                &mut (),
                #[inline(always)]
                |_| {
                    let mut close = true;
                    for j in 0..=i {
                        let product = dot(row, &self.rows[j]);
                        let allowed = tolerance * (1.0 + deviations[i] * deviations[j]);
                        close &= (product - cov[i * dim + j]).abs() <= allowed;
                        close &= (product - cov[j * dim + i]).abs() <= allowed;
                    }
                    close
                },
            );
            if !close {
                return Ok(false);
            }
            interrupt()?;
        }
        Ok(true)
    }
}
