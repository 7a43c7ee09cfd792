//! Choosing a covariance's factor: Cholesky's if that fits, or else the nearest valid matrix's.
//!
//! For a nearly valid covariance that means the nearest correlations, so that its units do not
//! matter. For any other it means the nearest entries: a correlation far beyond 1 often comes from
//! a variance that is only rounding error, and repairing it would spoil the large variables.
//! If that passes for valid, nobody is warned, so each variable is then given back its variance.

use super::cholesky::{self, cholesky};
use super::correlations::{Correlations, restore_variances};
use super::factor::{Factor, UNDETECTABLE, dot};
use super::nearest::nearest;
use crate::error::{Interrupt, Result};
use crate::math::{at_least, at_most};
use crate::memory::require_room;
use crate::simd::{Buffer, vectorised};

/// A covariance is nearly valid if the repair of its correlations moves none by more than this.
const NEARLY_VALID: f64 = 0.01;
/// NumPy's default `tol`. The factor depends on this one only, so that `tol` changes no value.
const DEFAULT_TOLERANCE: f64 = 1e-8;
/// Cholesky's factor is kept unless it is this many times as far from the covariance as need be.
const NEAR_ENOUGH: f64 = 1.5;
/// With variances in this range, neither overflow nor underflow adds to the rounding error.
pub(super) const ORDINARY: std::ops::Range<f64> = 1e-200..1e200;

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
        let (mut factor, valid) = Self::judged(cov, dim, allowed, interrupt)?;
        if !valid.in_any_units && valid.error <= DEFAULT_TOLERANCE {
            restore_variances(&mut factor, cov, interrupt)?;
        }
        Ok((factor, valid.error <= allowed))
    }

    /// What [`Factor::new`] gives, if the correlations of `cov` are valid.
    pub fn of_valid(cov: &[f64], dim: usize, interrupt: Interrupt) -> Result<Option<Self>> {
        let (factor, valid) = Self::judged(cov, dim, f64::INFINITY, interrupt)?;
        Ok(valid.in_any_units.then_some(factor))
    }

    fn judged(
        cov: &[f64],
        dim: usize,
        allowed: f64,
        interrupt: Interrupt,
    ) -> Result<(Self, Validity)> {
        let mut valid = Validity {
            error: 0.0,
            in_any_units: true,
        };
        let factor = cholesky(cov, dim, interrupt)?;
        if factor.rank == dim && must_fit(cov, dim, at_most(allowed, UNDETECTABLE), interrupt)? {
            return Ok((factor, valid));
        }
        let misfit = factor.misfit(cov, interrupt)?;
        valid.error = misfit.mixed;
        if misfit.correlation <= UNDETECTABLE {
            return Ok((factor, valid));
        }
        let (plain, misfit, least) = factor.or_nearest(misfit, cov, interrupt)?;
        let fits = misfit.correlation <= UNDETECTABLE;
        valid.error = at_most(valid.error, least.mixed);
        valid.in_any_units = fits;
        if fits && valid.error <= allowed {
            return Ok((plain, valid));
        }
        // The nearest covariance puts the whole repair on the smallest variables.
        require_room(cov.len() as f64 + cholesky::scratch(dim))?;
        let Some(correlations) = Correlations::of(cov, dim, interrupt)? else {
            return Ok((plain, valid));
        };
        let factor = cholesky(&correlations.matrix, dim, interrupt)?;
        let misfit = factor.misfit(&correlations.matrix, interrupt)?;
        let (mut scaled, _, least) = factor.or_nearest(misfit, &correlations.matrix, interrupt)?;
        if least.correlation > NEARLY_VALID {
            return Ok((plain, valid));
        }
        correlations.restore_units(&mut scaled);
        valid.error = at_most(valid.error, scaled.misfit(cov, interrupt)?.mixed);
        valid.in_any_units |= correlations.is_exact && !least.rules_out(UNDETECTABLE);
        let keep = fits || correlations.variances_agree(&plain, &scaled);
        Ok((if keep { plain } else { scaled }, valid))
    }

    /// Cholesky's method pivots on what is left of an invalid matrix, and can magnify it. This
    /// gives the factor to use, its misfit, and the misfit of the nearest valid matrix.
    fn or_nearest(
        self,
        misfit: Misfit,
        cov: &[f64],
        interrupt: Interrupt,
    ) -> Result<(Self, Misfit, Misfit)> {
        let repaired = nearest(cov, self.rows.len(), interrupt)?;
        let least = repaired.misfit(cov, interrupt)?;
        if misfit.squares < NEAR_ENOUGH * NEAR_ENOUGH * least.squares {
            return Ok((self, misfit, least));
        }
        Ok((repaired, least, least))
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
                            let even = 0.5 * (errors[0] + errors[1]).abs();
                            let entries = if i == j { 1.0 } else { 2.0 };
                            misfit.even_sum += entries * even;
                            misfit.even_squares += entries * even * even;
                            misfit.skew = at_least(misfit.skew, worst - even);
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

struct Validity {
    /// What NumPy compares with `tol`: both absolute and relative to the variances.
    error: f64,
    /// The correlations are within about [`UNDETECTABLE`] of valid ones.
    in_any_units: bool,
}

/// How far L L' lies from the covariance.
#[derive(Clone, Copy, Default)]
struct Misfit {
    /// The largest error over the product of its two deviations, and over one more than that.
    correlation: f64,
    mixed: f64,
    /// The sum of the squared errors, in units of the largest entry.
    squares: f64,
    /// The sums of the sizes and of the squares of the errors' symmetric part.
    even_sum: f64,
    even_squares: f64,
    /// The largest entry of the other part.
    skew: f64,
}

impl Misfit {
    /// For the nearest valid matrix to C: whether it proves that no valid one has every entry
    /// within `distance` of C's. Its own largest error would not, as it has the least squares.
    ///
    /// Its error N is the negative part of C. If C + E is valid then <N, C + E> >= 0, and so
    /// <N, N> <= <N, E> <= max |E| sum |N|.
    fn rules_out(&self, distance: f64) -> bool {
        self.skew > distance || self.even_squares > distance * self.even_sum
    }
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
                for allowed in [0.0, 1e-16, 1e-14, 1e-13, 1e-8, UNDETECTABLE] {
                    let sure = factor.rank == dim && must_fit(&cov, dim, allowed, NEVER).unwrap();
                    assert!(!sure || misfit.correlation <= allowed);
                    assert!(sure || skew > 0.0 || allowed < 1e-8);
                }
            }
        }
    }
}
