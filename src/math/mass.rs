//! Log-factorials and Poisson masses in Loader's saddle-point form ("Fast and accurate computation
//! of binomial probabilities", 2000), which does not cancel however large the counts are.
//!
//! Binomial and hypergeometric masses are ratios of products of Poisson masses.

use std::f64::consts::TAU;

use super::coefficients::{ATANH, STIRLING_ERROR};
use super::log::ATANH_RANGE;
use super::{at_least, at_most, exp, ln_normal, polynomial, small_to_integer};

/// B(2 j) / (2 j (2 j - 1)), for the Bernoulli numbers B.
pub(super) const STIRLING_SERIES: [f64; 6] = [
    1.0 / 12.0,
    -1.0 / 360.0,
    1.0 / 1260.0,
    -1.0 / 1680.0,
    1.0 / 1188.0,
    -691.0 / 360360.0,
];

/// ln k! - ln(sqrt(2 pi k) (k / e)^k), for a whole k >= 1.
#[inline(always)]
fn stirling_error(k: f64) -> f64 {
    let inverse = 1.0 / k;
    let series = inverse * polynomial(inverse * inverse, STIRLING_SERIES);
    let listed = STIRLING_ERROR[small_to_integer(at_most(k, 15.0)) as usize % 16];
    if k < 16.0 { listed } else { series }
}

/// k ln(k / mean) - excess, where excess = k - mean.
#[inline(always)]
fn deviance(k: f64, mean: f64, excess: f64) -> f64 {
    let s = excess / (k + mean);
    let z = s * s;
    let near = s * (k * z).mul_add(polynomial(z, ATANH), excess);
    let far = k.mul_add(ln_normal(k / mean), -excess);
    if s.abs() < ATANH_RANGE { near } else { far }
}

/// The number exp(-decay) / sqrt(spread), kept apart so that a product needs one exponential.
#[derive(Clone, Copy)]
pub struct Mass {
    pub decay: f64,
    pub spread: f64,
}

impl Mass {
    /// The Poisson mass at a whole k >= 0, for a positive mean. The caller supplies k - mean,
    /// which it can know exactly even where k itself is too large for a double.
    #[inline(always)]
    pub fn poisson(k: f64, mean: f64, excess: f64) -> Mass {
        Mass::at_mean(k).times(Mass {
            decay: deviance(k, mean, excess),
            spread: 1.0,
        })
    }

    /// The Poisson mass at k for the mean k.
    #[inline(always)]
    pub fn at_mean(k: f64) -> Mass {
        Mass {
            decay: stirling_error(k),
            spread: at_least(TAU * k, 1.0),
        }
    }

    #[inline(always)]
    pub fn times(self, other: Mass) -> Mass {
        Mass {
            decay: self.decay + other.decay,
            spread: self.spread * other.spread,
        }
    }

    #[inline(always)]
    pub fn over(self, other: Mass) -> Mass {
        Mass {
            decay: self.decay - other.decay,
            spread: self.spread / other.spread,
        }
    }

    #[inline(always)]
    pub fn value(self) -> f64 {
        exp(-self.decay) / self.spread.sqrt()
    }
}
