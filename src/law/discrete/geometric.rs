//! The geometric law on 1, 2, ..., as one more than the floor of an exponential. A count beyond
//! int64 saturates, as in NumPy.
//!
//! For a tiny p one double has too few bits for the count. Its quotient and remainder by a power of
//! two are independent, so the second word then draws the remainder.

use crate::law::frame::{Domain, Law, Tile, branch, exponentials};
use crate::math::{
    at_most, exp_m1, ln_1p, ln_1p_inside, open_unit, real_to_count, small_to_integer, two_to,
};
use crate::simd::Arg;

pub const GEOMETRIC: Law = Law::integer(
    "geometric",
    &[Domain::POSITIVE_PROBABILITY.of("p")],
    2,
    fill,
);

const BLOCK: f64 = two_to(26);

fn at_once([word, _]: [&[u64]; 2], [rate]: [Arg; 1], out: &mut [i64]) {
    let e = exponentials(word);
    map!(out, [rate], |e| small_to_integer(
        (e * (1.0 / rate)).floor() + 1.0
    ));
}

fn in_blocks([coarse, fine]: [&[u64]; 2], [rate]: [Arg; 1], out: &mut [i64]) {
    let e = exponentials(coarse);
    map!(out, [rate], |e, fine| {
        let whole = real_to_count((e / (rate * BLOCK)).floor() * BLOCK);
        let rest = -ln_1p_inside(open_unit(fine) * exp_m1(-rate * BLOCK)) / rate;
        whole.saturating_add(small_to_integer(at_most(rest.floor() + 1.0, BLOCK)))
    });
}

/// Geometrics whose chance of going on is exp(-rate).
pub fn geometrics(words: [&[u64]; 2], rate: Arg, out: &mut [i64]) {
    branch(
        cases!(out.len(), [rate], rate * BLOCK < 1.0),
        words,
        [rate],
        out,
        [in_blocks, at_once],
    );
}

fn fill(tile: Tile, out: &mut [i64]) {
    let [p] = tile.args();
    let rate = derived!(tile.count, [p], -ln_1p(-p));
    tile.with_words(|words| geometrics(words, rate.arg(), out));
}
