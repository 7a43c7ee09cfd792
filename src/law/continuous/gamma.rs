//! The gamma law, with density proportional to x^(a - 1) exp(-x), by Marsaglia and Tsang ("A simple
//! method for generating gamma variables", 2000). It takes two words: a normal and a uniform.
//!
//! With d = a - 1/3 and t = z / sqrt(9 d), the value d (1 + t)^3 is accepted if an exponential
//! exceeds 3 d (t - t^2/2 + t^3/3 - ln(1 + t)). That is the paper's test, arranged not to cancel at
//! large shapes. The bracket is the integral of s^3 / (1 + s) from 0 to t, so it is at most
//! t^4 / (4 min(1, 1 + t)): a squeeze that tightens as the shape grows, unlike the paper's.
//!
//! Below shape 1, G(a) = G(a + 1) exp(-E / a) for an exponential E, and the margin by which the
//! test was passed is one. Such a value can underflow and even its logarithm overflow, so it is
//! handed on as a ln G(a), which is always finite. [`stored`] gives that form below shape 1, and
//! the value itself from 1 on.

use crate::law::frame::{Domain, Law, Tile, branch, mend, normals_into, reject};
use crate::math::{at_least, at_most, exp, ln, ln_1p_tail, ln_normal, open_unit};
use crate::simd::{Arg, Buffer, Cases, Marked};

pub const GAMMA: Law = Law::real(
    "gamma",
    &[
        Domain::NON_NEGATIVE.of("shape"),
        Domain::NON_NEGATIVE.of("scale"),
    ],
    2,
    fill,
);
pub const LOG_GAMMA: Law = Law::real("log_gamma", &[Domain::POSITIVE.of("shape")], 2, fill_log);

/// d, and t for this normal.
#[inline(always)]
fn propose(shape: f64, z: f64) -> (f64, f64) {
    let d = shape - 1.0 / 3.0;
    (d, z * ((1.0 / 3.0) / d.sqrt()))
}

#[inline(always)]
fn cubed(d: f64, t: f64) -> f64 {
    let s = 1.0 + t;
    (d * s) * (s * s)
}

/// ln(1 + t), the margin by which the test is passed, and whether it is failed.
#[inline(always)]
fn test(d: f64, t: f64, word: u64) -> (f64, f64, bool) {
    let log = ln_normal(1.0 + t);
    let margin = (d * ln_1p_tail(t, log)).mul_add(-3.0, -ln_normal(open_unit(word)));
    (log, margin, (t <= -1.0) | (margin <= 0.0))
}

fn from_one([normal, word]: [&[u64]; 2], [shape]: [Arg; 1], out: &mut [f64]) {
    normals_into(normal, out);
    crate::update!(out, [shape], |z, word| {
        let (d, t) = propose(shape, z);
        let room = (1.0 - open_unit(word)) * at_most(1.0 + t, 1.0);
        cubed(d, t).unless(room <= (0.75 * d) * (t * t) * (t * t))
    });
    mend(
        [normal, word],
        [shape],
        out,
        |[normal, word], [shape], out| {
            normals_into(normal, out);
            crate::update!(out, [shape], |z, word| {
                let (d, t) = propose(shape, z);
                cubed(d, t).unless(test(d, t, word).2)
            });
        },
    );
}

fn below_one(words: [&[u64]; 2], shape: [Arg; 1], out: &mut [f64]) {
    reject(words, shape, out, |[normal, word], [shape], out| {
        normals_into(normal, out);
        crate::update!(out, [shape], |z, word| {
            let (d, t) = propose(shape + 1.0, z);
            let (log, margin, rejected) = test(d, t, word);
            shape
                .mul_add(log.mul_add(3.0, ln_normal(d)), -margin)
                .unless(rejected)
        });
    });
}

/// Writes G from shape 1 on and a ln G below it, and says whether any shape is below it.
pub fn stored(words: [&[u64]; 2], shape: Arg, out: &mut [f64]) -> bool {
    let small = cases!(out.len(), [shape], shape < 1.0);
    let any = !matches!(small, Cases::Nowhere);
    branch(small, words, [shape], out, [below_one, from_one]);
    any
}

/// Writes `scale` times G.
pub fn gammas(words: [&[u64]; 2], shape: Arg, scale: Arg, out: &mut [f64]) {
    if stored(words, shape, out) {
        crate::update!(out, [shape, scale], |x| {
            // By its root, so that a large scale can lift a value that alone would underflow.
            let root = exp(0.5 * (x / shape));
            if shape < 1.0 {
                root * scale * root
            } else {
                x * scale
            }
        });
    } else if !scale.is(1.0) {
        crate::update!(out, [scale], |x| x * scale);
    }
}

/// min(a, 1) ln G, from the stored form.
#[inline(always)]
pub fn weighted_log(x: f64, shape: f64) -> f64 {
    if shape < 1.0 { x } else { ln(x) }
}

/// ln(X / Y) for stored gammas of shapes a and b. It overflows only if the result does.
pub fn log_ratios(x: &[f64], a: Arg, y: &[f64], b: Arg) -> Buffer<f64> {
    mapped!([a, b], |x, y| {
        let (x, y) = (weighted_log(x, a), weighted_log(y, b));
        let (a, b) = (at_most(a, 1.0), at_most(b, 1.0));
        let least = at_most(a, b);
        (x * (least / a) - y * (least / b)) / least
    })
}

/// The shape of the gamma that is half a chi-square, which stays positive.
#[inline(always)]
pub fn half(df: f64) -> f64 {
    at_least(0.5 * df, 0f64.next_up())
}

fn fill(tile: Tile, out: &mut [f64]) {
    let [shape, scale] = tile.args();
    tile.with_words(|words| gammas(words, shape, scale, out));
}

fn fill_log(tile: Tile, out: &mut [f64]) {
    let [shape] = tile.args();
    tile.with_words(|words| stored(words, shape, out));
    crate::update!(out, [shape], |x| weighted_log(x, shape)
        / at_most(shape, 1.0));
}
