//! Cholesky's factorisation with pivoting, which also serves a semi-definite covariance (Higham,
//! "Analysis of the Cholesky decomposition of a semi-definite matrix", 1990). It is our own because
//! LAPACK's bits differ from one machine to the next.

use super::nearest::nearest;
use crate::error::{Interrupt, Result};
use crate::math::at_least;
use crate::simd::vectorised;

/// An error in a correlation that no sample could show.
const UNSEEN: f64 = 1e-6;
/// Cholesky's factor is kept unless it is this many times as far from the covariance as need be.
const NEAR_ENOUGH: f64 = 1.5;

/// A matrix L with L L' equal to the covariance, or near it if that is not positive semi-definite.
pub struct Factor {
    /// Each ends where only zeros would follow.
    pub rows: Vec<Vec<f64>>,
    pub rank: usize,
}

/// With eight running sums, which vectorise and are the same at every level.
#[inline(always)]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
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
    /// `cov` is finite, and has `dim` rows of `dim`. Also says whether it is valid within
    /// `tolerance`, both absolute and relative to the variances, if one is given.
    pub fn new(
        cov: &[f64],
        dim: usize,
        tolerance: Option<f64>,
        interrupt: Interrupt,
    ) -> Result<(Self, bool)> {
        let allowed = tolerance.unwrap_or(f64::INFINITY);
        let factor = Self::cholesky(cov, dim, interrupt)?;
        let misfit = factor.misfit(cov, interrupt)?;
        if misfit.correlation <= UNSEEN {
            return Ok((factor, tolerance.is_none() || misfit.mixed <= allowed));
        }
        // Cholesky's method pivots on what is left of an invalid matrix, and magnifies it.
        let repaired = nearest(cov, dim, interrupt)?;
        let least = repaired.misfit(cov, interrupt)?;
        let valid = tolerance.is_none() || misfit.mixed.min(least.mixed) <= allowed;
        let keep = misfit.squares < NEAR_ENOUGH * NEAR_ENOUGH * least.squares;
        Ok((if keep { factor } else { repaired }, valid))
    }

    fn cholesky(cov: &[f64], dim: usize, interrupt: Interrupt) -> Result<Self> {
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
            interrupt((dim * dim) as f64)?;
        }
        Ok(Self { rows, rank })
    }

    fn misfit(&self, cov: &[f64], interrupt: Interrupt) -> Result<Misfit> {
        let dim = self.rows.len();
        let deviations: Vec<f64> = (0..dim).map(|i| cov[i * dim + i].abs().sqrt()).collect();
        let unit = cov
            .iter()
            .map(|x| x.abs())
            .fold(f64::MIN_POSITIVE, at_least);
        let mut misfit = Misfit::default();
        for (i, row) in self.rows.iter().enumerate() {
            vectorised(
                &mut misfit,
                #[inline(always)]
                |misfit| {
                    for j in 0..=i {
                        let product = dot(row, &self.rows[j]);
                        let errors = [product - cov[i * dim + j], product - cov[j * dim + i]];
                        let worst = if product.is_nan() {
                            f64::INFINITY
                        } else {
                            at_least(errors[0].abs(), errors[1].abs())
                        };
                        if worst > 0.0 {
                            let scale = deviations[i] * deviations[j];
                            let [a, b] = errors.map(|error| error / unit);
                            misfit.correlation = at_least(misfit.correlation, worst / scale);
                            misfit.mixed = at_least(misfit.mixed, worst / (1.0 + scale));
                            misfit.squares += a * a + if i == j { 0.0 } else { b * b };
                        }
                    }
                },
            );
            interrupt((dim * dim) as f64)?;
        }
        Ok(misfit)
    }
}

/// How far L L' lies from the covariance.
#[derive(Default)]
struct Misfit {
    /// The largest error over the product of its two deviations, and over one more than that.
    correlation: f64,
    mixed: f64,
    /// The sum of the squared errors, in units of the largest entry.
    squares: f64,
}
