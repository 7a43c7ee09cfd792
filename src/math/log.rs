//! Logarithms, from ln m = 2 atanh((m - 1) / (m + 1)) with m within a factor sqrt(2) of 1.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use super::coefficients::{ATANH, ATANH_TAIL};
use super::{FRACTION, polynomial, two_to};

/// ln 2 less `LN_2`.
pub const LN_2_REST: f64 = 2.3190468138462996e-17;
/// The largest |s| for which the atanh polynomials hold.
pub const ATANH_RANGE: f64 = 0.1715;

/// ln(x / 2^shift) + extra, for a positive normal x and an `extra` below an ulp of 1.
#[inline(always)]
fn shifted_ln(x: f64, shift: f64, extra: f64) -> f64 {
    let offset = FRAC_1_SQRT_2.to_bits();
    let bits = x.to_bits().wrapping_add(1f64.to_bits() - offset);
    let exponent =
        f64::from_bits(bits >> 52 | two_to(52).to_bits()) - (two_to(52) + 1023.0 + shift);
    let f = f64::from_bits((bits & FRACTION) + offset) - 1.0;
    let s = f / (2.0 + f);
    let z = s * s;
    // 2 s = f - s f, so the exact f leads and the rounded s enters only a correction.
    let correction = z.mul_add(polynomial(z, ATANH), -f);
    let small = s.mul_add(correction, exponent.mul_add(LN_2_REST, extra));
    exponent.mul_add(LN_2, f + small)
}

/// The logarithm where x is not positive and finite, and `result` where it is.
#[inline(always)]
fn with_limits(x: f64, result: f64) -> f64 {
    let result = if x < f64::INFINITY { result } else { x };
    let result = if x == 0.0 { f64::NEG_INFINITY } else { result };
    if x < 0.0 { f64::NAN } else { result }
}

/// ln x for a positive, finite and normal x; anything else gives a meaningless finite number.
#[inline(always)]
pub fn ln_normal(x: f64) -> f64 {
    shifted_ln(x, 0.0, 0.0)
}

#[inline(always)]
pub fn ln(x: f64) -> f64 {
    let subnormal = x < f64::MIN_POSITIVE;
    let scaled = if subnormal { x * two_to(54) } else { x };
    let shift = if subnormal { 54.0 } else { 0.0 };
    with_limits(x, shifted_ln(scaled, shift, 0.0))
}

/// ln(1 + x) for a finite x > -1.
#[inline(always)]
pub fn ln_1p_inside(x: f64) -> f64 {
    let sum = 1.0 + x;
    let lost = x - (sum - 1.0);
    shifted_ln(sum, 0.0, lost / sum)
}

/// ln(1 + x).
#[inline(always)]
pub fn ln_1p(x: f64) -> f64 {
    with_limits(1.0 + x, ln_1p_inside(x))
}

/// t - t^2/2 + t^3/3 - ln(1 + t), about t^4/4, without cancellation near 0; `log` is ln(1 + t).
#[inline(always)]
pub fn ln_1p_tail(t: f64, log: f64) -> f64 {
    let s = t / (2.0 + t);
    let z = s * s;
    // The cubic less 2 s + 2 s^3 / 3 is s^4 times this polynomial in t, all of whose terms are
    // positive: (2 + t) (2 + 3 t / 2 + t^2 / 3).
    let rational = (2.0 + t) * t.mul_add(t.mul_add(1.0 / 3.0, 1.5), 2.0);
    let near = z * z * (-s).mul_add(polynomial(z, ATANH_TAIL), rational);
    let far = t.mul_add(t.mul_add(t.mul_add(1.0 / 3.0, -0.5), 1.0), -log);
    if s.abs() < ATANH_RANGE { near } else { far }
}
