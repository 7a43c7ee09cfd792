//! The region under a hull, cut up for long runs of draws.
//!
//! The pieces are sliced into strips, and under the squeeze in each stands a rectangle. A point in
//! a rectangle needs no logarithm and no test. All but a few in a thousand fall in one.

use super::envelope::{Envelope, Outcome, under};
use super::hull::Hull;
use super::piece::Piece;
use crate::error::{NEVER, Result};
use crate::law::declaration::RetryStream;
use crate::math::cutpoint::Cutpoints;
use crate::math::{at_least, at_most, exp, ln, open_unit};
use crate::simd::vectorised;

/// About how many cuts are made. More would leave less outside the rectangles, but fall out of cache.
const CUTS: f64 = 768.0;
const CELLS: usize = 1 << 15;
/// A strip over which the hull falls further than this gets no rectangle.
const STEEPEST: f64 = 1.0;

struct Strip {
    piece: Piece,
    /// The height of the rectangle, as a share of the hull's at the top.
    floor: f64,
}

pub struct Strips {
    strips: Vec<Strip>,
    /// The lower end and the width of each rectangle, and then as many unused entries.
    pub rectangles: Vec<[f64; 2]>,
    /// Chooses among first all the rectangles, and then all that lies above each.
    pub cutpoints: Cutpoints,
}

#[inline(always)]
fn strips(hull: &Hull, envelope: &Envelope) -> Vec<Strip> {
    // What lies above a piece's rectangles is about its mass times its fall over their number, and
    // the sum of those is least for numbers in proportion to the root of that product.
    let need = |piece: &Piece| {
        let need =
            (piece.mass(envelope.peak, hull.discrete) * piece.rate * piece.reach(hull.discrete))
                .sqrt();
        if need.is_finite() && hull.around(piece.gap).is_some() {
            need
        } else {
            0.0
        }
    };
    let total = at_least(envelope.pieces.iter().map(need).sum(), f64::MIN_POSITIVE);
    let mut strips = Vec::new();
    for whole in &envelope.pieces {
        let count = 1 + (need(whole) / total * CUTS) as usize;
        let mut start = 0.0;
        for i in 1..=count {
            let end = whole.extent.abs() * (i as f64 / count as f64);
            let end = if hull.discrete { end.floor() } else { end };
            if end > start {
                let (top, height) = whole.at(start);
                let piece = Piece {
                    top,
                    height,
                    extent: (end - start).copysign(whole.extent),
                    ..*whole
                };
                let ([near, far], fall) =
                    (piece.slack(hull), piece.rate * piece.reach(hull.discrete));
                let floor = if fall <= STEEPEST {
                    exp(at_most(near, far - fall))
                } else {
                    0.0
                };
                strips.push(Strip { piece, floor });
            }
            start = end;
        }
    }
    strips
}

impl Strips {
    pub fn new(hull: &Hull, envelope: &Envelope) -> Result<Self> {
        let strips = vectorised(
            &mut (),
            #[inline(always)]
            |_| strips(hull, envelope),
        );
        let mut cdf = vec![0.0; 2 * strips.len()];
        let mut rectangles = vec![[0.0; 2]; 2 * strips.len()];
        for (i, &Strip { piece, floor }) in strips.iter().enumerate() {
            if floor > 0.0 {
                rectangles[i] = [
                    at_most(piece.top, piece.at(piece.reach(hull.discrete)).0),
                    piece.extent.abs(),
                ];
                cdf[i] = exp(piece.height - envelope.peak) * floor * piece.extent.abs();
            }
            cdf[strips.len() + i] =
                at_least(piece.mass(envelope.peak, hull.discrete) - cdf[i], 0.0);
        }
        let mut total = 0.0;
        for mass in &mut cdf {
            total += *mass;
            *mass = total;
        }
        crate::error::require!(
            total > 0.0 && total.is_finite(),
            "the hull cannot be resolved in double precision"
        );
        cdf.iter_mut().for_each(|sum| *sum /= total);
        Ok(Self {
            strips,
            rectangles,
            cutpoints: Cutpoints::new(cdf, CELLS, NEVER)?,
        })
    }

    pub fn len(&self) -> usize {
        self.strips.len()
    }

    /// An attempt in a part that lies above a rectangle.
    #[inline(always)]
    pub fn attempt(&self, hull: &Hull, part: usize, stream: &mut RetryStream) -> Outcome {
        let Strip { piece, floor } = &self.strips[part - self.strips.len()];
        if *floor == 0.0 {
            return Outcome::of(hull, under(piece, hull.discrete, stream));
        }
        // The part fills about half or more of the box around it.
        loop {
            let distance = open_unit(stream.word()) * piece.extent.abs();
            let distance = if hull.discrete {
                distance.floor()
            } else {
                distance
            };
            let drop = ln(open_unit(stream.word()).mul_add(1.0 - floor, *floor));
            if !(drop > f64::EPSILON - piece.rate * distance) {
                return Outcome::of(hull, (piece.at(distance).0, piece.height + drop));
            }
        }
    }
}
