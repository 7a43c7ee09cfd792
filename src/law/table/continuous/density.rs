//! What a law declares to have a table.

use crate::math::{ln_normal, two_to};
use crate::simd::{Marked, vectorised};

/// Whether a shape parameter is one for which a table is tried. A pole of lower order has mass
/// where doubles underflow, and with a greater shape a log-density loses too much to rounding.
pub fn is_moderate(shape: f64) -> bool {
    (1.0 / 16.0..=two_to(40)).contains(&shape)
}

/// A stretch over which a density does not rise, from `top` to `foot` in either direction.
///
/// If `foot` is infinite, the log-density must be concave in ln |x| on that side of zero, as it is
/// for a falling log-concave density and for the usual heavy tails.
#[derive(Clone, Copy, Debug)]
pub struct Slope {
    pub(super) top: f64,
    pub(super) foot: f64,
    pub(super) pole: Option<f64>,
}

impl Slope {
    pub fn new(top: f64, foot: f64) -> Self {
        let pole = None;
        Self { top, foot, pole }
    }

    /// From a pole at zero: the density is |x|^(`order` - 1) times a monotone, bounded factor.
    pub fn from_pole(order: f64, foot: f64) -> Self {
        Self {
            pole: Some(order),
            ..Self::new(0.0, foot)
        }
    }

    /// Those of a density on [`low`, `high`] that has one mode.
    pub fn around(mode: f64, low: f64, high: f64) -> Vec<Self> {
        vec![Self::new(mode, low), Self::new(mode, high)]
    }

    pub fn whole_line() -> Vec<Self> {
        Self::around(0.0, f64::NEG_INFINITY, f64::INFINITY)
    }

    /// Those of a density on [0, `high`] that starts as x^(`order` - 1): it falls from a pole, or
    /// else has this `mode`.
    pub fn from_power(order: f64, mode: f64, high: f64) -> Vec<Self> {
        if order < 1.0 {
            vec![Self::from_pole(order, high)]
        } else {
            Self::around(mode, 0.0, high)
        }
    }
}

/// A log-density, compiled for every CPU level. These two are all the code that a law adds.
pub(super) trait LogDensity {
    fn at(&self, x: f64) -> f64;

    /// Marks each `x` at which the density is not above `height` times exp(`tilt`).
    fn judge(&self, x: &mut [f64], height: &[f64], tilt: &[f64]);
}

impl<F: Fn(f64) -> f64 + Copy> LogDensity for F {
    fn at(&self, x: f64) -> f64 {
        vectorised(
            &mut (),
            #[inline(always)]
            move |_| (*self)(x),
        )
    }

    fn judge(&self, x: &mut [f64], height: &[f64], tilt: &[f64]) {
        let log = *self;
        crate::update!(x, |x, height, tilt| x
            .unless(!(ln_normal(height) + tilt < log(x))));
    }
}

pub struct Density {
    pub(super) slopes: Vec<Slope>,
    pub(super) log: Box<dyn LogDensity>,
}

impl Density {
    /// `log` is the logarithm of any moderate multiple of the density. It must be free of branches
    /// and `#[inline(always)]`, and is asked only about points on the `slopes`.
    pub fn new(mut slopes: Vec<Slope>, log: impl Fn(f64) -> f64 + Copy + 'static) -> Self {
        slopes.retain(|slope| slope.top != slope.foot);
        let log = Box::new(log);
        Self { slopes, log }
    }
}
