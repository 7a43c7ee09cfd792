//! The hull as a mixture of truncated exponentials, and one attempt at drawing from under it.

use super::hull::{Hull, Line, chord};
use crate::law::frame::Private;
use crate::math::{
    HALF_EPSILON, at_least, at_most, exp, exp_m1, ln, ln_1p_inside, open_unit, unit, within,
};
use crate::simd::vectorised;

/// A stretch of the hull under one line, seen from its higher end.
#[derive(Clone, Copy)]
pub struct Piece {
    pub gap: usize,
    pub top: f64,
    /// The hull at `top`, and its fall for each unit of distance from there.
    height: f64,
    pub rate: f64,
    /// Signed, and perhaps infinite. On the integers, the number of them.
    pub extent: f64,
    /// The least share of the hull's height that the squeeze reaches anywhere in the piece.
    sure: f64,
    pub mass: f64,
}

/// What it takes to place a value in a piece.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Placement {
    pub top: f64,
    /// Minus the share of an exponential that falls within the piece.
    pub cut: f64,
    /// The distance in which the hull falls by 1, or in a flat piece a multiple of the extent.
    pub reach: f64,
    /// The last point of the piece.
    pub end: f64,
}

impl Placement {
    /// The point at which the hull has fallen by `-log` from its top.
    #[inline(always)]
    pub fn at(self, log: f64, discrete: bool) -> f64 {
        if !discrete {
            return self.top - log * self.reach;
        }
        let x = self.top - (log * self.reach).trunc();
        if (x - self.end) * self.reach > 0.0 {
            self.end
        } else {
            x
        }
    }
}

/// The area under exp(-rate t), or its sum over whole t, for t from 0 up to `width`.
#[inline(always)]
fn decayed(rate: f64, width: f64, discrete: bool) -> f64 {
    if !(rate * width > HALF_EPSILON) {
        return width;
    }
    -exp_m1(-rate * width) / if discrete { -exp_m1(-rate) } else { rate }
}

impl Piece {
    /// The piece from `start` to `end` under `line`.
    #[inline(always)]
    fn new(hull: &Hull, gap: usize, line: Line, (start, end): (f64, f64)) -> Self {
        let rising = line.slope > 0.0 || start.is_infinite();
        let (top, bottom) = if rising { (end, start) } else { (start, end) };
        let (height, rate) = (line.above(top), line.slope.abs());
        let sure = hull.around(gap).map_or(0.0, |(a, b)| {
            let lowest = height - rate * (end - start);
            exp(at_most(
                at_most(chord(a, b, top) - height, chord(a, b, bottom) - lowest),
                0.0,
            ))
        });
        let width = end - start + f64::from(hull.discrete);
        let extent = if rising { -width } else { width };
        Self {
            gap,
            top,
            height,
            rate,
            extent,
            sure: if sure > 0.0 { sure } else { 0.0 },
            mass: 0.0,
        }
    }

    #[inline(always)]
    pub fn placement(&self, discrete: bool) -> Placement {
        let width = self.extent.abs();
        // A flat piece is given a fall too small to see, so that one formula serves.
        let fall = at_least(self.rate * width, HALF_EPSILON);
        let reach = if width.is_finite() {
            width / fall
        } else {
            1.0 / self.rate
        };
        Placement {
            top: self.top,
            cut: exp_m1(-fall),
            reach: reach.copysign(self.extent),
            end: self.top + (width - f64::from(discrete)).copysign(self.extent),
        }
    }
}

/// A proposal that only the density can decide: it is accepted if that reaches `level`.
#[derive(Clone, Copy)]
pub struct Doubt {
    pub x: f64,
    pub level: f64,
}

pub enum Outcome {
    Accepted(f64),
    Doubtful(Doubt),
}

pub struct Envelope {
    pub pieces: Vec<Piece>,
    /// The hull's highest point, which the masses are relative to.
    peak: f64,
    total: f64,
}

#[inline(always)]
fn pieces(hull: &Hull) -> Result<Vec<Piece>, usize> {
    let mut pieces = Vec::with_capacity(3 * hull.nodes.len() + 1);
    let step = f64::from(hull.discrete);
    for gap in 0..=hull.nodes.len() {
        let (start, end) = hull.ends(gap);
        let (left, right) = hull.lines(gap);
        let unbounded = start.is_infinite() && !right.is_some_and(|line| line.slope > 0.0)
            || end.is_infinite() && !left.is_some_and(|line| line.slope < 0.0);
        if end - start + step > 0.0 {
            // Both lines hold over the whole gap, so an error in their crossing costs only speed.
            let crossing = match (left, right) {
                _ if unbounded => return Err(gap),
                (None, None) => return Err(gap),
                (Some(_), None) => end,
                (None, Some(_)) => start - step,
                (Some(a), Some(b)) => {
                    let (near, far) = if a.log >= b.log { (a, b) } else { (b, a) };
                    let x = near.x + (far.above(near.x) - near.log) / (near.slope - far.slope);
                    let x = if x.is_nan() {
                        start
                    } else {
                        within(x, start - step, end)
                    };
                    if hull.discrete { x.floor() } else { x }
                }
            };
            for (line, (from, to)) in [(left, (start, crossing)), (right, (crossing + step, end))] {
                if let Some(line) = line.filter(|_| to - from + step > 0.0) {
                    pieces.push(Piece::new(hull, gap, line, (from, to)));
                }
            }
        }
        if let Some(node) = hull.nodes.get(gap).filter(|_| hull.discrete) {
            pieces.push(Piece {
                gap,
                top: node.x,
                height: node.log,
                rate: 0.0,
                extent: 1.0,
                sure: 1.0,
                mass: 0.0,
            });
        }
    }
    Ok(pieces)
}

impl Envelope {
    /// Fails with a gap over which the hull has no finite area.
    pub fn new(hull: &Hull) -> Result<Self, usize> {
        vectorised(
            &mut (),
            #[inline(always)]
            |_| {
                let mut pieces = pieces(hull)?;
                if let Some(piece) = pieces.iter().find(|piece| !(piece.height < f64::INFINITY)) {
                    return Err(piece.gap);
                }
                let peak = pieces
                    .iter()
                    .map(|piece| piece.height)
                    .fold(f64::NEG_INFINITY, at_least);
                let mut total = 0.0;
                for piece in &mut pieces {
                    piece.mass = exp(piece.height - peak)
                        * decayed(piece.rate, piece.extent.abs(), hull.discrete);
                    total += piece.mass;
                    if !(total < f64::INFINITY) {
                        return Err(piece.gap);
                    }
                }
                if total > 0.0 {
                    Ok(Self {
                        pieces,
                        peak,
                        total,
                    })
                } else {
                    Err(0)
                }
            },
        )
    }

    pub fn log_area(&self) -> f64 {
        self.peak + ln(self.total)
    }

    /// The area under the squeeze as a share of that under the hull: the least acceptance rate.
    pub fn tightness(&self, hull: &Hull) -> f64 {
        vectorised(
            &mut (),
            #[inline(always)]
            |_| {
                let mut area = 0.0;
                for &[a, b] in hull.nodes.array_windows() {
                    let (width, top) = (b.x - a.x, at_least(a.log, b.log));
                    let rate = (a.log - b.log).abs() / width;
                    // On the integers a node may count twice, once for each chord that it tops.
                    area += exp(top - self.peak) * decayed(rate, width, hull.discrete);
                }
                let sure: f64 = self
                    .pieces
                    .iter()
                    .map(|piece| piece.sure * piece.mass)
                    .sum();
                at_least(area, sure) / self.total
            },
        )
    }

    /// The piece with the most area that the squeeze does not vouch for.
    pub fn loosest(&self) -> Option<&Piece> {
        let slack = |piece: &Piece| (1.0 - piece.sure) * piece.mass;
        self.pieces
            .iter()
            .max_by(|a, b| slack(a).total_cmp(&slack(b)))
    }

    /// The cumulative probabilities of the parts of the mixture. Each piece has two: first come all
    /// those that are surely accepted, and then all the rest.
    pub fn cdf(&self) -> Vec<f64> {
        let sure = self.pieces.iter().map(|piece| piece.sure * piece.mass);
        let rest = self
            .pieces
            .iter()
            .map(|piece| (1.0 - piece.sure) * piece.mass);
        let mut total = 0.0;
        let running = |mass: f64| {
            total += mass;
            total
        };
        let mut cdf: Vec<f64> = sure.chain(rest).map(running).collect();
        cdf.iter_mut().for_each(|sum| *sum /= total);
        cdf
    }

    /// The attempt that falls in this part of the mixture, and is placed by `word`.
    #[inline(always)]
    pub fn attempt(&self, hull: &Hull, part: usize, word: u64, stream: &mut Private) -> Outcome {
        let piece = &self.pieces[part % self.pieces.len()];
        let (placement, (first, last)) = (piece.placement(hull.discrete), hull.limits());
        let x = within(
            placement.at(ln_1p_inside(open_unit(word) * placement.cut), hull.discrete),
            first,
            last,
        );
        if part < self.pieces.len() {
            return Outcome::Accepted(x);
        }
        let share = open_unit(stream.word()).mul_add(1.0 - piece.sure, piece.sure);
        let level = piece.height - piece.rate * (x - piece.top).abs() + ln(share);
        if level <= hull.lower(x) {
            Outcome::Accepted(x)
        } else {
            Outcome::Doubtful(Doubt { x, level })
        }
    }

    /// A fresh attempt from a value's private stream; `cdf` is [`Envelope::cdf`].
    pub fn retry(&self, hull: &Hull, cdf: &[f64], stream: &mut Private) -> Outcome {
        let u = unit(stream.word());
        let (part, word) = (cdf.partition_point(|&sum| sum <= u), stream.word());
        vectorised(
            stream,
            #[inline(always)]
            |stream| self.attempt(hull, part, word, stream),
        )
    }
}
