//! The engine's published doubles, as they are or stretched to [low, high).

use crate::engine::TOP_SINGLE;
use crate::error::Error;
use crate::law::declaration::{
    Domain, Feed, Law, Output, Params, Probabilities, Rule, Tile, confine,
};
use crate::law::half;
use crate::math::{at_least, at_most, open_unit, within};
use crate::simd::{Arg, Cases};

pub const RANDOM: Law = Law::verbatim("random", Feed::Uniforms, Output::Real)
    .with_methods(&[half::reals::RANDOM])
    .with_float32_bounds(|_, values| {
        crate::update!(values, |u| at_most(u, TOP_SINGLE.into()));
    });

/// Uniforms from words, and never 0, for a quantile function that is the caller's to apply.
pub const OPEN_UNIFORM: Law = Law::real("open_uniform", &[], 1, |tile, out| {
    let word = tile.inputs;
    map!(out, |word| open_unit(word));
});

const ANY_RANGE: Law = Law::real(
    "uniform",
    &[Domain::REAL.named("low"), Domain::REAL.named("high")],
    1,
    fill,
)
.with_rules(&[FINITE_BOUNDS, ORDERED]);

pub const UNIFORM: Law = ANY_RANGE
    .with_feed(Feed::Uniforms)
    .with_methods(&[half::reals::UNIFORM])
    .with_rules(&[FINITE_RANGE, ORDERED])
    .with_float32_bounds(|params, values| {
        let [low, high] = params.reals();
        confine(
            values,
            low,
            derived!(values.len(), [low, high], highest(low, high)).arg(),
        );
    })
    .with_quantile(quantile, |params, at| {
        params.reals().map(|bound| bound.at(at))
    })
    .with_quantile_limits_of(&ANY_RANGE);

const FINITE_BOUNDS: Rule = Rule {
    broken: |count, params| {
        let [low, high] = params.reals();
        cases!(count, [low, high], !(low.is_finite() & high.is_finite()))
    },
    ..FINITE_RANGE
};

const FINITE_RANGE: Rule = Rule {
    broken: |count, params| {
        let [low, high] = params.reals();
        cases!(count, [low, high], !(high - low).is_finite())
    },
    text: "high - low must be finite",
    error: Error::Overflow,
};

pub(super) const ORDERED: Rule = Rule {
    broken: |count, params| {
        let [low, high] = params.reals();
        cases!(count, [low, high], low > high)
    },
    text: "low must not exceed high",
    error: Error::Value,
};

/// The last double below a finite `high`, unless the range is the single point `low`.
#[inline(always)]
pub fn highest(low: f64, high: f64) -> f64 {
    let bits = high.to_bits();
    let below = if high > 0.0 {
        bits.wrapping_sub(1)
    } else {
        (bits | 1 << 63).wrapping_add(1)
    };
    at_least(f64::from_bits(below), low)
}

fn fill(tile: Tile, out: &mut [f64]) {
    stretch(tile.reals(), tile.args(), out);
}

fn stretch(u: &[f64], [low, high]: [Arg; 2], out: &mut [f64]) {
    // Not fused, to round as other programs do.
    map!(out, [low, high], |u| at_most(
        low + (high - low) * u,
        highest(low, high)
    ));
}

fn quantile(given: Probabilities, params: Params, out: &mut [f64]) {
    let ([low, high], u) = (params.reals(), given.u);
    match given.upper {
        true => map!(out, [low, high], |u| at_least(high - (high - low) * u, low)),
        false => stretch(u, [low, high], out),
    }
    let overflows = cases!(out.len(), [low, high], high - low > f64::MAX);
    if !matches!(overflows, Cases::Nowhere) {
        let upper = given.upper;
        crate::update!(out, [low, high], |x, u| {
            let (from, to) = if upper { (high, low) } else { (low, high) };
            let by_halves = 2.0 * (0.5 * to - 0.5 * from).mul_add(u, 0.5 * from);
            if high - low > f64::MAX {
                within(by_halves, low, high)
            } else {
                x
            }
        });
    }
}
