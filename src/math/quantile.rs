//! The normal quantile, on the three ranges of Wichura's algorithm AS 241 (1988). Each rational
//! function is fitted to what an exact leading term leaves, which damps its rounding error.

use super::coefficients::{CENTRE_BOTTOM, CENTRE_TOP, FAR_BOTTOM, FAR_TOP, NEAR_BOTTOM, NEAR_TOP};
use super::{at_most, ln, polynomial};

/// The quantile by the central formula, and whether p lies in its range, as 85% of uniforms do.
#[inline(always)]
pub fn central_quantile(p: f64) -> (f64, bool) {
    let q = p - 0.5;
    let r = q.mul_add(-q, 0.180625);
    let excess = polynomial(r, CENTRE_TOP) / polynomial(r, CENTRE_BOTTOM);
    (q.mul_add(2.5, q * excess), r >= 0.0)
}

/// The x below which a standard normal falls with probability p, for 0 < p < 1.
#[inline(always)]
pub fn normal_quantile(p: f64) -> f64 {
    let r = (-ln(at_most(p, 1.0 - p))).sqrt();
    let (near, far) = (r - 1.6, r - 5.0);
    let (top, bottom) = if far < 0.0 {
        (polynomial(near, NEAR_TOP), polynomial(near, NEAR_BOTTOM))
    } else {
        (polynomial(far, FAR_TOP), polynomial(far, FAR_BOTTOM))
    };
    let tail = r.mul_add(1.5, -top / bottom).copysign(p - 0.5);
    let (central, holds) = central_quantile(p);
    if holds { central } else { tail }
}
