//! Functions that give the same bits everywhere, because they use only operations that IEEE 754
//! defines exactly. Those of single numbers are branch-free, so a loop that calls them vectorises.

pub mod beta;
mod bits;
#[allow(clippy::approx_constant)]
pub mod coefficients;
pub mod cutpoint;
mod exp;
pub mod gamma;
mod log;
mod mass;
mod quantile;
pub mod special;
#[allow(clippy::approx_constant)]
mod special_coefficients;
mod sums;
mod trig;

pub use bits::*;
pub use exp::{exp, exp_m1};
pub use log::{ln, ln_1p, ln_1p_inside, ln_1p_tail, ln_normal};
pub use mass::Mass;
pub use quantile::{central_quantile, normal_quantile};
pub use sums::{Drift, accumulate, accurate_sum, fold_unordered, rough_sum};
pub use trig::{atan, sin_cos_turns};

/// Horner's rule on the even and the odd terms apart, which halves the chain of dependent steps.
#[inline(always)]
pub fn polynomial<const N: usize>(x: f64, coefficients: [f64; N]) -> f64 {
    let square = x * x;
    let (even, odd) = (
        chain(square, &coefficients, 0),
        chain(square, &coefficients, 1),
    );
    x.mul_add(odd, even)
}

/// Horner's rule on every second coefficient from `first`. The loop is kept this plain so that the
/// compiler unrolls it even for a long polynomial, without which no caller would vectorise.
#[inline(always)]
fn chain<const N: usize>(square: f64, coefficients: &[f64; N], first: usize) -> f64 {
    if first >= N {
        return 0.0;
    }
    let mut k = N - 1 - (N - 1 - first) % 2;
    let mut sum = coefficients[k];
    while k > first {
        k -= 2;
        sum = square.mul_add(sum, coefficients[k]);
    }
    sum
}

/// `x`, but no more than `limit`. A NaN `x` stays. Unlike `f64::min`, this is one instruction, and
/// says which zero it returns.
#[inline(always)]
pub fn at_most(x: f64, limit: f64) -> f64 {
    if limit < x { limit } else { x }
}

/// `x`, but no less than `limit`. A NaN `x` stays.
#[inline(always)]
pub fn at_least(x: f64, limit: f64) -> f64 {
    if limit > x { limit } else { x }
}

#[inline(always)]
pub fn within(x: f64, low: f64, high: f64) -> f64 {
    at_most(at_least(x, low), high)
}

/// Two factors of `x` `root`^2 `scale`. Taking a power by its root lets the scale bring back one
/// that alone would leave the doubles, and the power do the same for a huge scale.
#[inline(always)]
pub fn scaled_square(x: f64, root: f64, scale: f64) -> (f64, f64) {
    let part = x * root;
    let scaled = part * scale;
    if scaled.abs() == f64::INFINITY {
        (part, root * scale)
    } else {
        (scaled, root)
    }
}
