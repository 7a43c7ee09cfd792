//! Functions that give the same bits everywhere, because they use only operations that IEEE 754
//! defines exactly. All are branch-free, so a loop that calls them vectorises.

mod bits;
#[allow(clippy::approx_constant)]
pub mod coefficients;
pub mod cutpoint;
mod exp;
mod log;
mod mass;
mod quantile;
mod sums;
mod trig;

pub use bits::*;
pub use exp::{exp, exp_m1};
pub use log::{ln, ln_1p, ln_1p_inside, ln_1p_tail, ln_normal};
pub use mass::Mass;
pub use quantile::{central_quantile, normal_quantile};
pub use sums::{Drift, accumulate, fold_unordered, rough_sum};
pub use trig::{atan, sin_cos_turns};

/// Horner's rule on the even and the odd terms apart, which halves the chain of dependent steps.
#[inline(always)]
pub fn polynomial<const N: usize>(x: f64, coefficients: [f64; N]) -> f64 {
    let square = x * x;
    let mut chains = [0.0; 2];
    let mut k = N;
    while k > 0 {
        k -= 1;
        chains[k % 2] = if k + 2 >= N {
            coefficients[k]
        } else {
            square.mul_add(chains[k % 2], coefficients[k])
        };
    }
    x.mul_add(chains[1], chains[0])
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
