//! A stretch of the hull that lies under one line: a truncated exponential.

use super::hull::{Hull, Line, chord};
use crate::math::{HALF_EPSILON, at_least, at_most, exp, exp_m1, ln_1p_inside, open_unit};

/// It is seen from its higher end.
#[derive(Clone, Copy)]
pub struct Piece {
    pub gap: usize,
    pub top: f64,
    /// The hull at `top`, and its fall for each unit of distance from there.
    pub height: f64,
    pub rate: f64,
    /// Signed, and perhaps infinite. On the integers, the number of them.
    pub extent: f64,
}

/// The area under exp(-rate t), or its sum over whole t, for t from 0 up to `width`.
#[inline(always)]
pub fn decayed(rate: f64, width: f64, discrete: bool) -> f64 {
    if !(rate * width > HALF_EPSILON) {
        return width;
    }
    -exp_m1(-rate * width) / if discrete { -exp_m1(-rate) } else { rate }
}

impl Piece {
    /// The piece from `start` to `end` under `line`.
    #[inline(always)]
    pub fn new(gap: usize, line: Line, (start, end): (f64, f64), discrete: bool) -> Self {
        let width = end - start + f64::from(discrete);
        let (top, extent) = if line.slope > 0.0 {
            (end, -width)
        } else {
            (start, width)
        };
        Self {
            gap,
            top,
            height: line.above(top),
            rate: line.slope.abs(),
            extent,
        }
    }

    /// The point at this distance from the top, and the hull there.
    #[inline(always)]
    pub fn at(&self, distance: f64) -> (f64, f64) {
        (
            self.top + distance.copysign(self.extent),
            self.height - self.rate * distance,
        )
    }

    /// The distance of the farthest point.
    #[inline(always)]
    pub fn reach(&self, discrete: bool) -> f64 {
        self.extent.abs() - f64::from(discrete)
    }

    /// The area under it, over exp(`peak`).
    #[inline(always)]
    pub fn mass(&self, peak: f64, discrete: bool) -> f64 {
        exp(self.height - peak) * decayed(self.rate, self.extent.abs(), discrete)
    }

    /// The squeeze less the hull, at the top and at the farthest point.
    #[inline(always)]
    pub fn slack(&self, hull: &Hull) -> [f64; 2] {
        let reach = self.reach(hull.discrete);
        if hull.discrete && reach == 0.0 {
            return [at_most(hull.lower(self.top) - self.height, 0.0); 2];
        }
        let Some((a, b)) = hull.around(self.gap) else {
            return [f64::NEG_INFINITY; 2];
        };
        let (end, lowest) = self.at(reach);
        [
            chord(a, b, self.top) - self.height,
            chord(a, b, end) - lowest,
        ]
        .map(|slack| {
            if slack.is_nan() {
                f64::NEG_INFINITY
            } else {
                at_most(slack, 0.0)
            }
        })
    }

    /// A distance from the top, drawn in proportion to the hull.
    #[inline(always)]
    pub fn place(&self, word: u64, discrete: bool) -> f64 {
        let width = self.extent.abs();
        // A flat piece is given a fall too small to see, so that one formula serves.
        let fall = at_least(self.rate * width, HALF_EPSILON);
        let log = -ln_1p_inside(open_unit(word) * exp_m1(-fall));
        let distance = if fall.is_finite() {
            log / fall * width
        } else {
            log / self.rate
        };
        at_most(
            if discrete { distance.floor() } else { distance },
            self.reach(discrete),
        )
    }
}
