//! Trigonometry. Angles come in turns, whose reduction is exact.

use std::f64::consts::FRAC_PI_2;

use super::coefficients::{ATAN, COS, SIN};
use super::{ROUNDER, SIGN, polynomial};

/// pi / 2 less `FRAC_PI_2`.
const FRAC_PI_2_REST: f64 = 6.123233995736766e-17;

/// The sine and cosine of 2 pi `turns`, for |turns| < 2^49.
#[inline(always)]
pub fn sin_cos_turns(turns: f64) -> (f64, f64) {
    let rounded = turns.mul_add(4.0, ROUNDER);
    let quadrant = rounded.to_bits();
    let r = turns.mul_add(4.0, ROUNDER - rounded);
    let z = r * r;
    let sin = r.mul_add(FRAC_PI_2, r * z.mul_add(polynomial(z, SIN), FRAC_PI_2_REST));
    let cos = z.mul_add(polynomial(z, COS), 1.0);
    let (sin, cos) = if quadrant & 1 == 0 {
        (sin, cos)
    } else {
        (cos, -sin)
    };
    let half_turn = quadrant << 62 & SIGN;
    (
        f64::from_bits(sin.to_bits() ^ half_turn),
        f64::from_bits(cos.to_bits() ^ half_turn),
    )
}

/// The arc tangent, in radians.
#[inline(always)]
pub fn atan(x: f64) -> f64 {
    let size = x.abs();
    // atan x = atan t + quarters pi / 2, with |t| <= 1/2.
    let (top, bottom, quarters) = if size > 2.0 {
        (-1.0, size, 1.0)
    } else if size > 0.5 {
        (size - 1.0, size + 1.0, 0.5)
    } else {
        (size, 1.0, 0.0)
    };
    let t = top / bottom;
    let z = t * t;
    let small = (t * z).mul_add(polynomial(z, ATAN), quarters * FRAC_PI_2_REST);
    f64::mul_add(quarters, FRAC_PI_2, t + small).copysign(x)
}
