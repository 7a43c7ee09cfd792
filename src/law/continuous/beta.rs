//! The beta law, as X / (X + Y) for two gammas; through ln(X / Y) where either could underflow.
//!
//! Where both shapes are small, Jöhnk's method (1964) is faster: X and Y are powers of uniforms,
//! conditioned on a sum below 1.

use super::gamma::{log_ratio, log_ratios, stored};
use crate::law::frame::{Domain, Law, Tile, branch, exponentials, reject};
use crate::math::{at_most, exp};
use crate::simd::{Arg, Buffer, Marked};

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

/// The same from ln(X / Y), and the lesser of X and Y over the greater.
#[inline(always)]
fn share_from_log(log: f64, odds: f64) -> f64 {
    let lesser = odds / (1.0 + odds);
    if log < 0.0 { lesser } else { 1.0 - lesser }
}

fn of_gammas([w0, w1, w2, w3]: [&[u64]; 4], [a, b]: [Arg; 2], out: &mut [f64]) {
    let mut y = Buffer::new(out.len());
    if !(stored([w0, w1], a, out) | stored([w2, w3], b, &mut y)) {
        return crate::update!(out, |x, y| share(x, y));
    }
    let log = log_ratios(out, a, &y, b);
    crate::update!(out, [a, b], |x, y, log| {
        let from_log = share_from_log(log, exp(-log.abs()));
        if (a < 1.0) | (b < 1.0) & (a < f64::INFINITY) {
            from_log
        } else {
            share(x, y)
        }
    });
}

fn of_powers([w0, w1, _, _]: [&[u64]; 4], shapes: [Arg; 2], out: &mut [f64]) {
    reject([w0, w1], shapes, out, |[w0, w1], [a, b], out| {
        let (x, y) = (exponentials(w0), exponentials(w1));
        map!(out, [a, b], |x, y| log_ratio(-x, a, -y, b));
        let odds = mapped!(|out| exp(-out.abs()));
        let greater = mapped!([a, b], |x, y| exp(-at_most(x * (1.0 / a), y * (1.0 / b))));
        crate::update!(out, |log, odds, greater| share_from_log(log, odds)
            .unless(greater.mul_add(odds, greater) > 1.0));
    });
}

fn fill(tile: Tile, out: &mut [f64]) {
    let [a, b] = tile.args();
    // Jöhnk's method then accepts at least half of its attempts.
    let small = cases!(tile.count, [a, b], (a < 1.0) & (b < 1.0));
    tile.with_words(|words| branch(small, words, [a, b], out, [of_powers, of_gammas]));
}
