//! The logarithm of I_x(a, b), with a small relative error in I however small that is.
//!
//! K comes from Stirling's formula and the deviance from the mode, which do not cancel at large
//! shapes. One of three methods then gives a tail over K, on the side where it converges.

use super::iteration::ColumnBuffer;
use super::{fraction, series, uniform};
use crate::math::special::{LN_ROOT_TAU, ln_1p_minus_x, stirling_error};
use crate::math::{at_least, at_most, exp, ln, ln_normal, two_to};
use crate::simd::packing::{Formula, choose};
use crate::simd::{Arg, Buffer, Derived};

/// A tail over K is up to a few hundred over a shape, and must be finite.
const LEAST_SHAPE: f64 = 1e-305;
/// It takes a lesser shape to between 1e-113 and 1e-94.
const LIFT: f64 = two_to(700);
/// An x below this may have lost digits, and its logit stands for its logarithm.
pub const UNDERFLOWING: f64 = 1e-290;

/// The series takes a lesser shape up to this.
const SERIES_SHAPE: f64 = 2.0;
/// The sides meet at x = (a + reach) / (a + b + 2 reach). A longer reach shortens the fraction on
/// the far side, and leaves a smaller tail there to be found by subtraction.
const SERIES_REACH: f64 = 2.5;
const FRACTION_REACH: f64 = 1.0;

/// The factor that makes `shape` large enough for [`lower_tails`], which is 1 for nearly all.
///
/// Beside another shape of 1e-30 or more, one so small puts almost all the mass at its end of [0, 1].
/// The tail on the far side of any x is in proportion to it, and so gains the same factor.
#[inline(always)]
pub fn lift(shape: f64) -> f64 {
    if shape < LEAST_SHAPE { LIFT } else { 1.0 }
}

/// Shapes and a place. The caller gives each form of the place, since none can be had accurately
/// from the others.
#[derive(Clone, Copy)]
pub struct Point {
    pub a: f64,
    pub b: f64,
    pub x: f64,
    pub y: f64,
    pub lambda: f64,
    /// It is read only where x or y is below 1e-290.
    pub logit: f64,
}

impl Point {
    #[inline(always)]
    fn from_row([a, b, x, y, lambda, logit]: [f64; 6]) -> Self {
        Self {
            a,
            b,
            x,
            y,
            lambda,
            logit,
        }
    }

    #[inline(always)]
    pub fn row(self) -> [f64; 6] {
        [self.a, self.b, self.x, self.y, self.lambda, self.logit]
    }

    /// Mirroring swaps the two tails.
    #[inline(always)]
    pub fn mirrored_if(self, condition: bool) -> Self {
        let choose = |mirrored: f64, own: f64| if condition { mirrored } else { own };
        Self {
            a: choose(self.b, self.a),
            b: choose(self.a, self.b),
            x: choose(self.y, self.x),
            y: choose(self.x, self.y),
            lambda: choose(-self.lambda, self.lambda),
            logit: choose(-self.logit, self.logit),
        }
    }

    /// ln K at the mode less ln K here.
    #[inline(always)]
    fn deviance(self) -> f64 {
        /// Beyond this, 1 - fall has fewer digits than x over its value at the mode.
        const STEEP: f64 = 0.7;
        let [a, b, x, _, lambda, logit] = self.mirrored_if(self.lambda < 0.0).row();
        let (inverse, rise) = (1.0 / a, lambda / b);
        let fall = lambda * inverse;
        let (factor, rest) = if x < UNDERFLOWING {
            (1.0, logit)
        } else {
            (x, 0.0)
        };
        let log = ln_normal(factor * at_most((a + b) * inverse, f64::MAX)) + rest;
        let (steep, gentle) = (a.mul_add(log, lambda), a * ln_1p_minus_x(-fall));
        let of_x = if fall > STEEP { steep } else { gentle };
        let of_y = at_least(b * ln_1p_minus_x(rise), -lambda);
        -(of_x + of_y)
    }
}

/// The columns of points that are turned so that a method finds their lower tail, then their
/// deviance, then a sign that is negative where the other tail is wanted. The method gives the sign
/// times its tail over K, or else the wanted tail over K.
pub(super) type Side<'a> = [&'a [f64]; 8];

const METHODS: [Formula<8>; 3] = [fraction::ratios, series::ratios, uniform::ratios];

/// A row of a [`Side`], and then the index of its method as the bits of a double.
#[inline(always)]
fn classify(point: Point) -> [f64; 9] {
    let Point { a, b, x, y, .. } = point;
    let deviance = point.deviance();
    let (is_central, is_small) = (
        uniform::holds(a, b, deviance),
        at_most(a, b) <= SERIES_SHAPE,
    );
    let reach = if is_small {
        SERIES_REACH
    } else {
        FRACTION_REACH
    };
    let reach = if is_central { 0.0 } else { reach };
    let is_beyond = reach.mul_add(y - x, point.lambda) < 0.0;
    let [a, b, x, y, lambda, logit] = point.mirrored_if(is_beyond).row();
    let sign = if is_beyond { -1.0 } else { 1.0 };
    let method = u64::from(is_small & (a <= b));
    let method = f64::from_bits(if is_central { 2 } else { method });
    [a, b, x, y, lambda, logit, deviance, sign, method]
}

/// ln K at the mode.
pub fn log_peaks(len: usize, a: Arg, b: Arg) -> Derived {
    let errors = |shape: Arg| derived!(len, [shape], stirling_error(shape));
    let sum = derived!(len, [a, b], a + b);
    let errors = [errors(a), errors(b), errors(sum.arg())];
    let [of_a, of_b, of_sum] = errors.each_ref().map(Derived::arg);
    derived!(len, [a, b, of_a, of_b, of_sum], {
        let size = at_most(a, b) * (at_least(a, b) / (a + b));
        ln_normal(size).mul_add(0.5, -LN_ROOT_TAU) + (of_sum - (of_a + of_b))
    })
}

/// ln I and K / I, from the rows of [`Point`]s and their [`log_peaks`].
pub fn lower_tails(points: [&[f64]; 6], log_peak: &[f64]) -> ColumnBuffer<2> {
    let classified = ColumnBuffer::map(
        points,
        #[inline(always)]
        |row| classify(Point::from_row(row)),
    );
    let [side @ .., methods] = classified.each();
    let [.., deviance, _] = side;
    let mut ratios = Buffer::new(methods.len());
    choose(bytemuck::cast_slice(methods), side, &mut ratios, &METHODS);
    ColumnBuffer::map(
        [&ratios, deviance, log_peak],
        #[inline(always)]
        |[ratio, deviance, log_peak]| {
            let log_density = log_peak - deviance;
            let density = exp(log_density);
            let (log_unit, unit, tail) = if ratio < 0.0 {
                (0.0, density, density.mul_add(ratio, 1.0))
            } else {
                (log_density, 1.0, ratio)
            };
            [log_unit + ln(tail), unit / tail]
        },
    )
}
