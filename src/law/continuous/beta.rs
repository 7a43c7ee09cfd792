//! The beta law, as X / (X + Y) for two gammas; through ln(X / Y) where either could underflow.

use super::gamma::{log_ratios, stored};
use crate::law::frame::{Domain, Law, Tile};
use crate::math::exp;
use crate::simd::Buffer;

pub const BETA: Law = Law::real(
    "beta",
    &[Domain::POSITIVE.of("a"), Domain::POSITIVE.of("b")],
    4,
    fill,
);

/// Halved, so that the sum cannot overflow.
#[inline(always)]
fn share(x: f64, y: f64) -> f64 {
    0.5 * x / y.mul_add(0.5, 0.5 * x)
}

fn fill(tile: Tile, out: &mut [f64]) {
    let [a, b] = tile.args();
    let mut y = Buffer::new(tile.count);
    let small =
        tile.with_words(|[w0, w1, w2, w3]| stored([w0, w1], a, out) | stored([w2, w3], b, &mut y));
    if !small {
        return crate::update!(out, |x, y| share(x, y));
    }
    let log = log_ratios(out, a, &y, b);
    crate::update!(out, [a, b], |x, y, log| {
        let odds = exp(-log.abs());
        let lesser = odds / (1.0 + odds);
        let from_log = if log < 0.0 { lesser } else { 1.0 - lesser };
        if (a < 1.0) | (b < 1.0) {
            from_log
        } else {
            share(x, y)
        }
    });
}
