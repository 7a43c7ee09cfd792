//! The Zipf law, with mass proportional to k^-a, conditioned on fitting int64 as in NumPy.
//!
//! The hat is flat over each octave [2^j, 2^(j + 1)), so the octave is a truncated geometric and
//! the place in it is plain random bits. Every integer can come out, however large, and more than
//! two attempts in three succeed for every a.

use std::f64::consts::LN_2;

use crate::law::frame::{Domain, Law, Tile, reject};
use crate::math::{SIGN, at_most, exp_m1, ln_1p_inside, ln_normal, open_unit, small_to_integer};
use crate::simd::{Arg, Marked};

const ABOVE_ONE: Domain = Domain::reals(1f64.next_up(), f64::INFINITY, "above 1");

pub const ZIPF: Law = Law::integer("zipf", &[ABOVE_ONE.of("a")], 3, fill);

const OCTAVES: f64 = 63.0;

fn attempt([octave, place, height]: [&[u64]; 3], [a, cut]: [Arg; 2], out: &mut [i64]) {
    map!(out, [a, cut], |octave| {
        let j = ln_1p_inside(open_unit(octave) * cut) * (1.0 / ((1.0 - a) * LN_2));
        small_to_integer(at_most(j.floor(), OCTAVES - 1.0))
    });
    crate::update!(out, [a], |j, place, height| {
        let unused = (63 - j as u64) % 64;
        let k = (place | SIGN) >> unused;
        // k / 2^j, in [1, 2).
        let excess = f64::from_bits((k << unused << 1) >> 12 | 1f64.to_bits());
        (k as i64).unless(ln_normal(open_unit(height)) > -a * ln_normal(excess))
    });
}

fn fill(tile: Tile, out: &mut [i64]) {
    let [a] = tile.args();
    let cut = derived!(tile.count, [a], exp_m1((1.0 - a) * (OCTAVES * LN_2)));
    tile.with_words(|words| reject(words, [a, cut.arg()], out, attempt));
}
