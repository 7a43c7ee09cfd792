//! The arguments of the incomplete beta function, as its three methods take them.

use crate::math::special::ln_1p_minus_x;
use crate::math::{at_least, at_most, ln_normal};

/// An x below this may have lost digits, and its logit stands for its logarithm.
pub const UNDERFLOWING: f64 = 1e-290;

/// The shapes, and x in each of its forms. The caller gives them all, since none can be computed
/// accurately from the others.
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
    pub(super) fn from_row([a, b, x, y, lambda, logit]: [f64; 6]) -> Self {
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
    pub(super) fn deviance(self) -> f64 {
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
