//! A factor of a covariance: Cholesky's if that fits, or else one of the nearest valid matrix.

use super::cholesky::cholesky;
use super::nearest::nearest;
use crate::error::{Interrupt, Result};
use crate::math::{at_least, at_most};
use crate::simd::{Buffer, vectorised};

/// An error in a correlation that no sample could show.
pub(super) const UNSEEN: f64 = 1e-6;
/// Cholesky's factor is kept unless it is this many times as far from the covariance as need be.
const NEAR_ENOUGH: f64 = 1.5;
/// With variances in this range, neither overflow nor underflow adds to the rounding error.
pub(super) const ORDINARY: std::ops::Range<f64> = 1e-200..1e200;
/// The running sums of a dot product.
pub(super) const SUMS: usize = 8;

/// A matrix L with L L' equal to the covariance, or near it if that is not positive semi-definite.
pub struct Factor {
    /// Each ends where only zeros would follow.
    pub rows: Vec<Vec<f64>>,
    pub rank: usize,
    /// The indices of the rows.
    pub shortest_first: Vec<usize>,
}

/// With several running sums, which vectorise and are the same at every level.
#[inline(always)]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let len = a.len().min(b.len());
    let ((a_blocks, a_rest), (b_blocks, b_rest)) =
        (a[..len].as_chunks::<SUMS>(), b[..len].as_chunks::<SUMS>());
    let mut sums = [0.0; SUMS];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..SUMS {
            sums[lane] = a[lane].mul_add(b[lane], sums[lane]);
        }
    }
    a_rest
        .iter()
        .zip(b_rest)
        .fold(sums.iter().sum(), |sum, (a, b)| a.mul_add(*b, sum))
}

impl Factor {
    pub(super) fn of_rows(rows: Vec<Vec<f64>>, rank: usize) -> Self {
        let mut shortest_first: Vec<usize> = (0..rows.len()).collect();
        shortest_first.sort_unstable_by_key(|&i| rows[i].len());
        Self {
            rows,
            rank,
            shortest_first,
        }
    }

    /// `cov` is finite, and has `dim` rows of `dim`. Also says whether it is valid within
    /// `tolerance`, both absolute and relative to the variances, if one is given.
    pub fn new(
        cov: &[f64],
        dim: usize,
        tolerance: Option<f64>,
        interrupt: Interrupt,
    ) -> Result<(Self, bool)> {
        let allowed = tolerance.unwrap_or(f64::INFINITY);
        let factor = cholesky(cov, dim, interrupt)?;
        if factor.rank == dim && must_fit(cov, dim, at_most(allowed, UNSEEN), interrupt)? {
            return Ok((factor, true));
        }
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

    /// What [`Factor::new`] gives, if `cov` is valid on the scale of its own variances.
    pub fn of_valid(cov: &[f64], dim: usize, interrupt: Interrupt) -> Result<Option<Self>> {
        let factor = cholesky(cov, dim, interrupt)?;
        if factor.rank == dim && must_fit(cov, dim, UNSEEN, interrupt)? {
            return Ok(Some(factor));
        }
        let (factor, _) = Self::new(cov, dim, None, interrupt)?;
        let fits = factor.misfit(cov, interrupt)?.correlation <= UNSEEN;
        Ok(fits.then_some(factor))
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

/// Whether a Cholesky factor of full rank is sure to give every correlation within `allowed`.
///
/// Rounding moves one by about `dim` half-epsilons (Higham, "Accuracy and Stability of Numerical
/// Algorithms", theorem 10.5), and measuring it by as many again. The rest is asymmetry.
fn must_fit(cov: &[f64], dim: usize, allowed: f64, interrupt: Interrupt) -> Result<bool> {
    /// Rows are compared with columns this many at a time, to use whole cache lines of both.
    const STRIP: usize = 16;
    let asymmetry = 0.5 * allowed - 2.0 * (dim + 4) as f64 * f64::EPSILON;
    if !(asymmetry > 0.0 && (0..dim).all(|i| ORDINARY.contains(&cov[i * dim + i]))) {
        return Ok(false);
    }
    let deviations = Buffer::from_fn(dim, |i| cov[i * dim + i].sqrt());
    for start in (0..dim).step_by(STRIP) {
        let (strip, mut symmetric) = (start..dim.min(start + STRIP), true);
        for j in 0..strip.end {
            let limit = asymmetry * deviations[j];
            let row = cov[j * dim..][strip.clone()]
                .iter()
                .zip(&deviations[strip.clone()]);
            for (i, (entry, deviation)) in strip.clone().zip(row) {
                symmetric &= (entry - cov[i * dim + j]).abs() <= limit * deviation;
            }
        }
        if !symmetric {
            return Ok(false);
        }
        interrupt((STRIP * dim) as f64)?;
    }
    Ok(true)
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

#[cfg(test)]
mod tests {
    use super::super::product::multiply;
    use super::*;
    use crate::error::NEVER;
    use crate::simd::at_every_level;

    const DIMS: [usize; 10] = [1, 2, 5, 6, 7, 8, 9, 17, 43, 50];

    fn scattered(i: usize) -> f64 {
        (i * i * 7919 % 10007) as f64 / 5003.0 - 1.0
    }

    fn matrix(dim: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        (0..dim * dim).map(|at| entry(at / dim, at % dim)).collect()
    }

    /// Full and low rank, tied pivots, repeated and constant variables, and an invalid one.
    fn covariances(dim: usize) -> [Vec<f64>; 6] {
        let gram = |rank: usize, i: usize, j: usize| -> f64 {
            (0..rank)
                .map(|k| scattered(i * rank + k) * scattered(j * rank + k))
                .sum()
        };
        [
            matrix(dim, |i, j| gram(dim + 2, i, j)),
            matrix(dim, |i, j| gram(dim * 5 / 6, i, j)),
            matrix(dim, |i, j| {
                f64::from(u8::from(i == j) + u8::from(i % 3 == j % 3))
            }),
            matrix(dim, |i, j| gram(dim, i / 2, j / 2)),
            matrix(dim, |i, j| gram(dim, i, j) * (i % 3 * (j % 3)) as f64),
            matrix(dim, |i, j| scattered(i * dim + j + 1)),
        ]
    }

    fn plain_cholesky(cov: &[f64], dim: usize) -> Vec<Vec<f64>> {
        let variance = |i: usize| cov[i * dim + i];
        let (mut rows, mut shares) = (vec![Vec::new(); dim], vec![1.0; dim]);
        let mut open: Vec<usize> = (0..dim).filter(|&i| variance(i) > 0.0).collect();
        while let Some(&pivot) = open
            .iter()
            .reduce(|a, b| if shares[*b] > shares[*a] { b } else { a })
        {
            let row = rows[pivot].clone();
            let rest = variance(pivot) - dot(&row, &row);
            if shares[pivot] <= 4.0 * dim as f64 * f64::EPSILON || !(rest > 0.0) {
                break;
            }
            for &i in &open {
                let entry = (cov[pivot * dim + i] - dot(&rows[i], &row)) / rest.sqrt();
                rows[i].push(entry);
                shares[i] -= entry / variance(i) * entry;
            }
            open.retain(|&i| i != pivot);
        }
        rows
    }

    fn bits(values: &[f64]) -> Vec<u64> {
        values.iter().map(|x| x.to_bits()).collect()
    }

    #[test]
    fn panels_give_the_plain_factor() {
        let all_bits = |rows: Vec<Vec<f64>>| rows.iter().map(|row| bits(row)).collect::<Vec<_>>();
        for dim in DIMS {
            for cov in covariances(dim) {
                let rows = at_every_level(|| all_bits(cholesky(&cov, dim, NEVER).unwrap().rows));
                assert_eq!(rows, all_bits(plain_cholesky(&cov, dim)));
            }
        }
    }

    #[test]
    fn blocks_give_the_plain_product() {
        for (dim, count) in DIMS
            .iter()
            .flat_map(|&dim| [1, 2, 9, 17, 32, 45].map(|n| (dim, n)))
        {
            let z: Vec<f64> = (0..count * dim).map(scattered).collect();
            for cov in covariances(dim) {
                let (factor, _) = Factor::new(&cov, dim, None, NEVER).unwrap();
                let plain: Vec<f64> = (0..z.len())
                    .map(|at| {
                        let terms = factor.rows[at % dim].iter().zip(&z[at - at % dim..]);
                        terms.fold(0.0, |sum, (entry, z)| entry.mul_add(*z, sum))
                    })
                    .collect();
                let blocked = at_every_level(|| {
                    let mut out = vec![f64::NAN; z.len()];
                    multiply(&factor, &z, &mut out, NEVER).unwrap();
                    bits(&out)
                });
                assert_eq!(blocked, bits(&plain));
            }
        }
    }

    #[test]
    fn skipping_the_misfit_keeps_the_verdict() {
        for dim in DIMS {
            for skew in [0.0, 1e-15, 1e-12, 4e-9, 2e-8, 1e-5] {
                let [mut cov, ..] = covariances(dim);
                cov[dim - 1] += skew * (cov[0] * cov[dim * dim - 1]).sqrt();
                let factor = cholesky(&cov, dim, NEVER).unwrap();
                let misfit = factor.misfit(&cov, NEVER).unwrap();
                for allowed in [0.0, 1e-16, 1e-14, 1e-13, 1e-8, UNSEEN] {
                    let sure = factor.rank == dim && must_fit(&cov, dim, allowed, NEVER).unwrap();
                    assert!(!sure || misfit.correlation <= allowed);
                    assert!(sure || skew > 0.0 || allowed < 1e-8);
                }
            }
        }
    }
}
