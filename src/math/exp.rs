//! Exponentials, from exp x = 2^k exp r with |r| <= ln(2) / 2.

use std::f64::consts::{LN_2, LOG2_E};

use super::coefficients::EXP;
use super::log::LN_2_REST;
use super::{ROUNDER, polynomial, within};

/// `k`, and an exact `head` and a `rest` that sum to exp(r) - 1.
#[inline(always)]
fn reduce(x: f64) -> (f64, f64, f64) {
    let k = x.mul_add(LOG2_E, ROUNDER) - ROUNDER;
    let head = k.mul_add(-LN_2, x);
    let tail = k * -LN_2_REST;
    let r = head + tail;
    (k, head, (r * r).mul_add(polynomial(r, EXP), tail))
}

/// 2^k for k rounded to an integer, and a normal result.
#[inline(always)]
fn power_of_two(k: f64) -> f64 {
    f64::from_bits((k + (ROUNDER + 1023.0)).to_bits() << 52)
}

#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let (k, head, rest) = reduce(within(x, -746.0, 710.0));
    // Two factors, so that the result overflows and underflows as one multiplication would.
    let half = k.mul_add(0.5, ROUNDER) - ROUNDER;
    let first = power_of_two(half);
    first.mul_add(head + rest, first) * power_of_two(k - half)
}

/// exp(x) - 1.
#[inline(always)]
pub fn exp_m1(x: f64) -> f64 {
    let (k, head, rest) = reduce(within(x, -40.0, 710.0));
    // 2^1024 is not a double, so large results are made at half size.
    let (k, one, factor) = if k > 60.0 {
        (k - 1.0, 0.5, 2.0)
    } else {
        (k, 1.0, 1.0)
    };
    let scale = power_of_two(k);
    factor * scale.mul_add(rest, scale.mul_add(head, scale - one))
}
