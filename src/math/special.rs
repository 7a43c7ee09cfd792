//! The gamma function and the error function, in the forms that neither cancel nor overflow.

use super::coefficients::ATANH;
use super::log::ATANH_RANGE;
use super::special_coefficients::{
    ERFCX, FACTORIAL_BOTTOM, FACTORIAL_TOP, STIRLING_BOTTOM, STIRLING_TOP,
};
use super::{at_most, exp, ln, ln_1p, polynomial};

/// ln sqrt(2 pi).
pub const LN_ROOT_TAU: f64 = 0.918_938_533_204_672_8;

/// ln(1 + x) - x, for x >= -1.
#[inline(always)]
pub fn ln_1p_minus_x(x: f64) -> f64 {
    let s = x / (2.0 + x);
    let z = s * s;
    let near = s * z.mul_add(polynomial(z, ATANH), -x);
    let far = ln_1p(at_most(x, f64::MAX)) - x;
    if s.abs() < ATANH_RANGE { near } else { far }
}

/// [`stirling_error`] for a >= 1, from 1 / a.
#[inline(always)]
pub fn stirling_error_from_inverse(inverse: f64) -> f64 {
    inverse * polynomial(inverse, STIRLING_TOP) / polynomial(inverse, STIRLING_BOTTOM)
}

/// [`ln_gamma_1p`] for 0 <= a <= 2.
#[inline(always)]
pub fn ln_gamma_1p_small(a: f64) -> f64 {
    a * (a - 1.0) * polynomial(a, FACTORIAL_TOP) / polynomial(a, FACTORIAL_BOTTOM)
}

/// ln Gamma(1 + a) - ln(sqrt(2 pi a) (a / e)^a), for a > 0.
#[inline(always)]
pub fn stirling_error(a: f64) -> f64 {
    let small = (a + 0.5).mul_add(-ln(a), a - LN_ROOT_TAU) + ln_gamma_1p_small(a);
    let large = stirling_error_from_inverse(1.0 / a);
    if a < 1.0 { small } else { large }
}

/// ln(Gamma(a) a^(power + 1/2)) for a >= 1, where `log` is ln a.
#[inline(always)]
fn by_stirling(a: f64, log: f64, power: f64) -> f64 {
    let rest = power.mul_add(at_most(log, f64::MAX), LN_ROOT_TAU);
    a.mul_add(log - 1.0, rest + stirling_error_from_inverse(1.0 / a))
}

/// ln Gamma(1 + a) for a >= 0, with a small relative error at its zeros too.
#[inline(always)]
pub fn ln_gamma_1p(a: f64) -> f64 {
    let (small, large) = (ln_gamma_1p_small(a), by_stirling(a, ln(a), 0.5));
    if a <= 2.0 { small } else { large }
}

/// ln Gamma(a), for a >= 0.
#[inline(always)]
pub fn ln_gamma(a: f64) -> f64 {
    let log = ln(a);
    let (shifted, divisor) = if a < 1.0 { (a, log) } else { (a - 1.0, 0.0) };
    let (small, large) = (
        ln_gamma_1p_small(shifted) - divisor,
        by_stirling(a, log, -0.5),
    );
    if a <= 3.0 { small } else { large }
}

/// [`erfcx`] for x >= 0.
#[inline(always)]
pub fn erfcx_positive(x: f64) -> f64 {
    let t = 4.0 / (4.0 + x);
    t * polynomial(t - 0.5, ERFCX)
}

/// exp(x^2) erfc(x).
#[inline(always)]
pub fn erfcx(x: f64) -> f64 {
    let mirrored = erfcx_positive(x.abs());
    // Beyond this the result is infinite, and the square must not be.
    let size = at_most(x.abs(), 27.0);
    let square = size * size;
    let lost = size.mul_add(size, -square);
    let negative = exp(square).mul_add(lost.mul_add(2.0, 2.0), -mirrored);
    if x < 0.0 { negative } else { mirrored }
}
