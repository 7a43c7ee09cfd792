//! Testing each evaluation against log-concavity and the derivative, as closely as the noise of the
//! user's function allows. That noise is measured only when something seems wrong.

use smallvec::SmallVec;

use super::hull::{Hull, Line, Node, Noise, chord};
use super::not_log_concave;
use crate::error::{Error, Result, require};
use crate::math::{at_least, two_to};
use crate::sampler::noise::{self, Function, MOST_NOISE};

/// Noise below this share of a value could be that of single precision, and so is taken to grow
/// with the value.
const SINGLE: f64 = two_to(-17);

/// A share of a value that a long calculation in doubles may well lose.
const SLIGHT: f64 = 1e-12;

/// How far a bound may be broken, among values of this size, by a function without noise.
pub fn tolerance(size: f64) -> f64 {
    1e-6 + 2.0 * f64::EPSILON * size.abs()
}

/// An evaluation on the wrong side of a bound.
pub struct Contradiction {
    excess: f64,
    /// The size of the values that disagree, and the distance between their points.
    size: f64,
    width: f64,
    /// How much they change over that distance.
    rise: f64,
    pub error: Error,
}

impl Contradiction {
    /// Whether it is so near the rounding that every hull allows for, that none need be widened.
    pub fn is_slight(&self) -> bool {
        self.excess <= 1e-6 + SLIGHT * self.size
    }

    /// Whether it is slight, and on so steep a slope that the rounding of some argument explains it.
    fn is_harmless(&self, x: f64) -> bool {
        self.is_slight() && self.excess * self.width <= self.rise * SLIGHT * (1.0 + x.abs())
    }
}

fn below_chord([a, b, c]: [Node; 3], noise: Noise) -> Option<Contradiction> {
    let level = chord(a, c, b.x);
    let bounded = a.log.is_finite() && c.log.is_finite();
    let allowed = tolerance(level) + 2.0 * noise.at(level);
    (bounded && b.log < level - allowed).then(|| Contradiction {
        excess: level - b.log,
        size: level.abs(),
        width: c.x - a.x,
        rise: (c.log - a.log).abs(),
        error: not_log_concave(format!(
            "at x = {:?}, {:?} and {:?}, logpdf is {:?}, {:?} and {:?}, so the middle point lies below the chord",
            a.x, b.x, c.x, a.log, b.log, c.log
        )),
    })
}

fn above_tangent(node: Node, other: Node, noise: Noise) -> Option<Contradiction> {
    let Node { x, log, slope } = node;
    let slope = slope.filter(|slope| slope.is_finite())?;
    let excess = other.log - Line { x, log, slope }.above(other.x);
    let size = at_least(log.abs(), other.log.abs());
    // The slope may be in single precision, whatever the density is in.
    let allowed = tolerance(size) + 2.0 * noise.at(size) + two_to(-21) * (other.log - log).abs();
    (excess > allowed).then(|| Contradiction {
        excess,
        size,
        width: (other.x - x).abs(),
        rise: (other.log - log).abs(),
        error: Error::Value(format!(
            "dlogpdf disagrees with logpdf, or the density is not log-concave: at x = {x:?} logpdf is {log:?} and dlogpdf is {slope:?}, \
             yet at x = {:?} logpdf is {:?}, above that tangent. Mend or leave out dlogpdf; for a density that is not log-concave use variates.Inversion",
            other.x, other.log
        )),
    })
}

/// A bound of the hull that a new evaluation breaks by more than this `noise`.
pub fn contradiction(hull: &Hull, new: Node, noise: Noise) -> Result<Option<Contradiction>> {
    let Node { x, log, slope } = new;
    require!(
        log < f64::INFINITY,
        "logpdf returned {} at x = {x:?}",
        if log.is_nan() { "nan" } else { "inf" }
    );
    require!(
        !slope.is_some_and(f64::is_nan),
        "dlogpdf returned nan at x = {x:?}"
    );
    if hull.node_at(x).is_some() {
        return Ok(None);
    }
    let gap = hull.gap_of(x);
    let mut near = SmallVec::<[Node; 5]>::from(&hull.nodes[gap.saturating_sub(2)..gap]);
    let own = near.len();
    near.push(new);
    near.extend(hull.nodes[gap..].iter().take(2).copied());
    let neighbours = near[own.saturating_sub(1)..].iter().take(2 + own.min(1));
    let chords = near.array_windows().map(|&three| below_chord(three, noise));
    let tangents = neighbours.flat_map(|&other| {
        [
            above_tangent(new, other, noise),
            above_tangent(other, new, noise),
        ]
    });
    Ok(chords
        .chain(tangents)
        .flatten()
        .find(|found| !found.is_harmless(x)))
}

/// What is known of one function's noise.
#[derive(Clone, Copy, Default)]
pub struct Checker {
    measured: Noise,
    /// The part of it by which a hull must be widened.
    pub margin: Noise,
    precision_known: bool,
}

impl Checker {
    pub fn new(noise: Noise) -> Self {
        Self {
            measured: noise,
            margin: noise,
            precision_known: false,
        }
    }

    /// The most that noise can make an evaluation of this size seem to break a bound.
    pub fn allowance(&self, size: f64) -> f64 {
        tolerance(size) + 2.0 * self.measured.at(size)
    }

    fn measure(&mut self, hull: &Hull, at: Node, width: f64, log: Function) -> Result<()> {
        // A function in single precision is level over any narrower range.
        let scale = at_least(at_least(hull.scale(), width), two_to(-15) * at.x.abs());
        let bound = noise::measure(log, at.x, scale, hull.limits(), hull.discrete)?;
        let Noise { absolute, relative } = &mut self.measured;
        // Far down a slope, where a rounded argument makes great noise, it says little of the top.
        if bound < SINGLE * at.log.abs() || bound > 0.25 * MOST_NOISE && at.log.abs() > 10.0 {
            *relative = at_least(*relative, bound / at.log.abs());
        } else {
            *absolute = at_least(*absolute, bound);
        }
        Ok(())
    }

    /// Fails if a new evaluation contradicts log-concavity, or the derivative.
    pub fn check(&mut self, hull: &Hull, new: Node, log: Function) -> Result<()> {
        let Some(first) = contradiction(hull, new, self.margin)? else {
            return Ok(());
        };
        if first.excess.is_finite() && contradiction(hull, new, self.measured)?.is_some() {
            self.measure(hull, new, first.width, log)?;
        }
        if let Some(unexplained) = contradiction(hull, new, self.measured)? {
            return Err(unexplained.error);
        }
        if !first.is_slight() {
            self.margin = self.measured;
        }
        Ok(())
    }

    /// Fails if noise hides the density's shape. The hull is fit to draw from.
    pub fn check_resolution(&mut self, hull: &Hull, log: Function) -> Result<()> {
        let top = hull.highest();
        if !(self.precision_known || hull.discrete) && noise::of_single(top.log) > MOST_NOISE {
            self.measure(hull, top, 0.0, log)?;
            self.precision_known = true;
        }
        let bound = at_least(noise::of_double(top.log), self.measured.at(top.log));
        require!(
            bound <= MOST_NOISE,
            "logpdf cannot be resolved: near x = {:?}, where it is {:?}, it is rough or noisy by about {bound:.2}, which hides its shape; \
             compute it in float64, and without a large constant",
            top.x,
            top.log
        );
        Ok(())
    }
}
