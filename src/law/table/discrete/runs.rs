//! Cutting a law's support into runs of integers, on each of which its mass is nearly flat.

use super::unimodal::MassFunction;
use crate::math::{at_least, at_most, two_to};
use crate::simd::{Buffer, Marked, marked};

/// How far a hat and a squeeze stand off, relatively: far more than rounding moves a mass or a mode.
const SLACK: f64 = two_to(-30);
/// A run is left whole if less than this share of the first hat lies above its squeeze.
const TOLERANCE: f64 = two_to(-19);

/// 2^`bits` offsets from the mode, from a multiple of that number on.
#[derive(Clone, Copy)]
pub struct Run {
    pub start: i64,
    pub bits: u32,
    /// The masses at its start and just past its end; for one integer, its own twice.
    ends: [f64; 2],
}

impl Run {
    #[inline]
    fn new(start: i64, bits: u32, [first, next]: [f64; 2]) -> Self {
        let ends = [first, if bits == 0 { first } else { next }];
        Self { start, bits, ends }
    }

    #[inline]
    pub fn width(&self) -> f64 {
        two_to(self.bits.into())
    }

    /// The masses between which all of the run's lie, the lesser first.
    #[inline]
    fn bounds(&self) -> [f64; 2] {
        let [first, last] = self.ends;
        [at_most(first, last), at_least(first, last)]
    }

    #[inline]
    pub fn squeeze(&self) -> f64 {
        self.bounds()[0] * (1.0 - SLACK)
    }

    #[inline]
    pub fn hat(&self) -> f64 {
        self.bounds()[1] * (1.0 + SLACK)
    }

    /// The area that splitting could take from between the hat and the squeeze.
    #[inline]
    fn gap(&self) -> f64 {
        let [low, high] = self.bounds();
        (high - low) * self.width()
    }

    fn middle(&self) -> i64 {
        self.start + (1 << (self.bits - 1))
    }

    #[inline]
    fn halves(&self, middle_mass: f64) -> [Run; 2] {
        let half = |start, ends| Run::new(start, self.bits - 1, ends);
        [
            half(self.start, [self.ends[0], middle_mass]),
            half(self.middle(), [middle_mass, self.ends[1]]),
        ]
    }
}

pub fn hat_area(runs: &[Run]) -> f64 {
    runs.iter().map(|run| run.hat() * run.width()).sum()
}

/// Runs that double in width on both sides of the mode, as far as there is any mass, unless a mass
/// is not a number.
fn octaves(function: &MassFunction) -> Option<Vec<Run>> {
    let powers = || (0..i64::BITS - 1).map(|bits| 1 << bits);
    let mut edges = vec![i64::MIN];
    edges.extend(powers().rev().map(|power: i64| -power));
    edges.push(0);
    edges.extend(powers());
    // This stands for 2^63, where the mass is no greater.
    edges.push(i64::MAX);
    let masses = function.masses_at(&edges);
    let runs = (1..edges.len()).map(|i| {
        let width = edges[i].abs_diff(edges[i - 1]).next_power_of_two();
        Run::new(edges[i - 1], width.ilog2(), [masses[i - 1], masses[i]])
    });
    let runs = runs.filter(|run| run.hat() > 0.0);
    (masses.iter().all(|mass| mass.is_finite())).then(|| runs.collect())
}

/// At most `most` runs, in no order, that hold every integer with any mass.
pub fn cover(function: &MassFunction, most: usize) -> Option<Vec<Run>> {
    let mut runs = octaves(function)?;
    runs.reserve(most - runs.len());
    let mut gaps = Vec::with_capacity(most);
    gaps.extend(runs.iter().map(Run::gap));
    let area = hat_area(&runs);
    // No gap exceeds the area, and a split at least halves a gap. So none ever exceeds the limit.
    let mut limit = area;
    while limit > area * TOLERANCE && runs.len() < most {
        limit /= 2.0;
        let mut chosen = above(&gaps, limit);
        chosen.truncate(most - runs.len());
        let middles = Buffer::from_fn(chosen.len(), |i| runs[chosen[i]].middle());
        for (&at, &mass) in chosen.iter().zip(function.masses_at(&middles).iter()) {
            let [left, right] = runs[at].halves(mass);
            (runs[at], gaps[at]) = (left, left.gap());
            runs.push(right);
            gaps.push(right.gap());
        }
    }
    Some(runs)
}

/// The places of the gaps that exceed `limit`.
fn above(gaps: &[f64], limit: f64) -> Buffer<usize> {
    marked(&mapped!(|gaps| gaps.unless(gaps > limit)))
}
