//! The negative binomial law: inversion where the mean is small and the tail short, and otherwise a
//! Poisson count whose mean is a gamma. A count beyond int64 saturates.

use super::poisson::{LARGEST_MEAN, poissons};
use crate::error::Error;
use crate::law::continuous::gamma::gammas;
use crate::law::frame::search::{Masses, SMALL_MEAN, Table, search};
use crate::law::frame::{Domain, Kernel, Law, Param, Params, Rule, Tile, branch};
use crate::math::{at_most, exp, ln};
use crate::simd::{Arg, Buffer};

const PARAMS: &[Param] = &[
    Domain::POSITIVE_NUMBER.of("n"),
    Domain::POSITIVE_PROBABILITY.of("p"),
];

pub const NEGATIVE_BINOMIAL: Law = Law::integer("negative_binomial", PARAMS, 4, fill)
    .ruled(&[FITS])
    .with_cache(table);

const FITS: Rule = Rule {
    broken: |count, params| {
        let [n, p] = params.reals();
        cases!(
            count,
            [n, p],
            (1.0 - p) / p * n.sqrt().mul_add(10.0, n) > LARGEST_MEAN
        )
    },
    text: "(1 - p) / p * (n + 10 sqrt(n)) must fit in int64",
    error: Error::Value,
};

struct NegativeBinomial;

impl Masses<2> for NegativeBinomial {
    #[inline(always)]
    fn growth([n, p]: [f64; 2], k: f64) -> f64 {
        (n + k) * (1.0 - p)
    }
}

/// The tail falls by 1 - p a step, so p bounds the length of a search.
#[inline(always)]
fn is_short(n: f64, p: f64) -> bool {
    (p >= 0.1) & !(n * (1.0 - p) >= SMALL_MEAN * p)
}

#[inline(always)]
fn mass_at_zero(n: f64, p: f64) -> f64 {
    if p == 1.0 { 1.0 } else { exp(n * ln(p)) }
}

fn table(params: Params, _: usize) -> Option<Box<dyn Kernel>> {
    let [n, p] = params.reals().map(|param| param.at(0));
    is_short(n, p)
        .then(|| Table::<4>::boxed::<NegativeBinomial, 2>(mass_at_zero(n, p), [n, p], (0, 1)))?
}

fn short(words: [&[u64]; 4], [n, p]: [Arg; 2], out: &mut [i64]) {
    let first = derived!(out.len(), [n, p], mass_at_zero(n, p));
    search::<NegativeBinomial, 2>(words[0], first.arg(), [n, p], out);
}

fn long([w0, w1, w2, w3]: [&[u64]; 4], [n, p]: [Arg; 2], out: &mut [i64]) {
    let mut mean = Buffer::new(out.len());
    gammas(
        [w0, w1],
        n,
        derived!(out.len(), [p], (1.0 - p) / p).arg(),
        &mut mean,
    );
    let capped = mapped!(|mean| at_most(mean, LARGEST_MEAN));
    poissons([w2, w3], Arg::Each(&capped), out);
    crate::update!(out, |k, mean| if mean > LARGEST_MEAN {
        i64::MAX
    } else {
        k
    });
}

fn fill(tile: Tile, out: &mut [i64]) {
    let [n, p] = tile.args();
    let cases = cases!(tile.count, [n, p], is_short(n, p));
    tile.with_words(|words| branch(cases, words, [n, p], out, [short, long]));
}
