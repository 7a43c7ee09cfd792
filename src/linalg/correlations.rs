//! A covariance without its units, in which a small variable counts as much as a large one.

use super::factor::{Factor, UNDETECTABLE, dot};
use super::nearest::{largest_size, length};
use crate::error::{Interrupt, Result};
use crate::math::{at_least, within};
use crate::simd::Buffer;

/// A correlation beyond this is plainly invalid, and its size might overflow.
const LARGEST: f64 = 2.0;
/// A variance below this share of the largest entry may be what rounding left of a zero.
const ROUNDING: f64 = 1e-13;

pub struct Correlations {
    /// Zero for a constant, which is a variable without a positive variance.
    deviations: Vec<f64>,
    /// With zeros in the rows and columns of constants.
    pub matrix: Buffer<f64>,
    /// Whether the covariance has those zeros too.
    pub is_exact: bool,
}

impl Correlations {
    /// `None` if a constant has an entry that is too large to be a rounded zero.
    pub fn of(cov: &[f64], dim: usize, interrupt: Interrupt) -> Result<Option<Self>> {
        let deviations = deviations(cov, dim);
        let (mut matrix, mut stray) = (Buffer::new(dim * dim), 0.0);
        for i in 0..dim {
            for j in 0..dim {
                let (entry, own, other) = (cov[i * dim + j], deviations[i], deviations[j]);
                matrix[i * dim + j] = if own > 0.0 && other > 0.0 {
                    within(entry / own / other, -LARGEST, LARGEST)
                } else {
                    stray = at_least(stray, entry.abs());
                    0.0
                };
            }
            interrupt(5.0 * dim as f64)?;
        }
        Ok((stray <= UNDETECTABLE * largest_size(cov)).then_some(Self {
            deviations,
            matrix,
            is_exact: stray == 0.0,
        }))
    }

    /// Turns a factor of the correlations into one of the covariance.
    pub fn restore_units(&self, factor: &mut Factor) {
        for (row, deviation) in factor.rows.iter_mut().zip(&self.deviations) {
            row.iter_mut().for_each(|entry| *entry *= deviation);
        }
    }

    /// Whether no sample could tell apart the variances that two factors of the covariance give.
    pub fn variances_agree(&self, first: &Factor, second: &Factor) -> bool {
        let rows = first.rows.iter().zip(&second.rows);
        rows.zip(&self.deviations).all(|((a, b), &deviation)| {
            let [a, b] = [a, b].map(|row| dot(row, row) / deviation / deviation);
            deviation == 0.0 || (a - b).abs() <= UNDETECTABLE
        })
    }
}

/// Scales each row of a repaired factor to the variance that `cov` gives it, which keeps the
/// repaired correlations. A tiny variance that its covariances show to be rounding error is left.
pub fn restore_variances(factor: &mut Factor, cov: &[f64], interrupt: Interrupt) -> Result<()> {
    let dim = factor.rows.len();
    let deviations = deviations(cov, dim);
    let noise = ROUNDING.sqrt() * largest_size(cov).sqrt();
    for (i, row) in factor.rows.iter_mut().enumerate() {
        let (wanted, found) = (deviations[i], length(row));
        let mut entries = cov[i * dim..][..dim].iter().zip(&deviations);
        let is_noise =
            found <= noise && entries.any(|(entry, other)| entry.abs() > LARGEST * wanted * other);
        if !is_noise && found > 0.0 && (found - wanted).abs() > 0.5 * UNDETECTABLE * wanted {
            row.iter_mut().for_each(|x| *x = *x / found * wanted);
        }
        interrupt(5.0 * dim as f64)?;
    }
    Ok(())
}

fn deviations(cov: &[f64], dim: usize) -> Vec<f64> {
    (0..dim)
        .map(|i| at_least(cov[i * dim + i], 0.0).sqrt())
        .collect()
}
