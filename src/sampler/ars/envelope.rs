//! The hull as a mixture of truncated exponentials, and one attempt at drawing from under it.

use super::hull::Hull;
use super::piece::{Piece, decayed};
use crate::law::declaration::RetryStream;
use crate::math::{at_least, at_most, exp, ln, ln_normal, open_unit, unit, within};
use crate::simd::vectorised;

/// A proposal that only the density can decide: it is accepted if that reaches `level`.
#[derive(Clone, Copy)]
pub struct Undecided {
    pub x: f64,
    pub level: f64,
}

pub enum Outcome {
    Accepted(f64),
    Undecided(Undecided),
}

impl Outcome {
    /// What the squeeze makes of the point at `x` whose height has the logarithm `level`.
    #[inline(always)]
    pub fn of(hull: &Hull, (x, level): (f64, f64)) -> Self {
        let (first, last) = hull.limits();
        let x = within(x, first, last);
        if level <= hull.lower(x) {
            Outcome::Accepted(x)
        } else {
            Outcome::Undecided(Undecided { x, level })
        }
    }
}

/// A uniform point under a piece, as x and the logarithm of its height.
#[inline(always)]
pub fn under(piece: &Piece, discrete: bool, stream: &mut RetryStream) -> (f64, f64) {
    let (x, hull) = piece.at(piece.place(stream.word(), discrete));
    (x, hull + ln_normal(open_unit(stream.word())))
}

pub struct Envelope {
    pub pieces: Vec<Piece>,
    /// The hull's highest point, and the running sums of the pieces' masses relative to it.
    pub peak: f64,
    sums: Vec<f64>,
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
                    pieces.push(Piece::new(gap, line, (from, to), hull.discrete));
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
                let pieces = pieces(hull)?;
                if let Some(piece) = pieces.iter().find(|piece| !(piece.height < f64::INFINITY)) {
                    return Err(piece.gap);
                }
                let peak = pieces
                    .iter()
                    .map(|piece| piece.height)
                    .fold(f64::NEG_INFINITY, at_least);
                let (mut sums, mut total) = (Vec::with_capacity(pieces.len()), 0.0);
                for piece in &pieces {
                    total += piece.mass(peak, hull.discrete);
                    sums.push(total);
                    if !(total < f64::INFINITY) {
                        return Err(piece.gap);
                    }
                }
                if total >= f64::MIN_POSITIVE {
                    Ok(Self { pieces, peak, sums })
                } else {
                    Err(0)
                }
            },
        )
    }

    fn total(&self) -> f64 {
        self.sums[self.sums.len() - 1]
    }

    pub fn log_area(&self) -> f64 {
        self.peak + ln(self.total())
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
                    // On the integers the nodes are counted below, and here only what lies between.
                    let step = f64::from(hull.discrete);
                    area += exp(top - self.peak - at_most(rate, f64::MAX) * step)
                        * decayed(rate, width - step, hull.discrete);
                }
                if hull.discrete {
                    area += hull
                        .nodes
                        .iter()
                        .map(|node| exp(node.log - self.peak))
                        .sum::<f64>();
                }
                area / self.total()
            },
        )
    }

    /// The piece with the most area that the squeeze does not vouch for.
    pub fn loosest(&self, hull: &Hull) -> Option<&Piece> {
        vectorised(
            &mut (),
            #[inline(always)]
            |_| {
                let (mut loosest, mut most, mut before) = (None, -1.0, 0.0);
                for (piece, &sum) in self.pieces.iter().zip(&self.sums) {
                    let [near, far] = piece.slack(hull);
                    let open = (sum - before) * (1.0 - exp(at_most(near, far)));
                    if open > most {
                        (loosest, most) = (Some(piece), open);
                    }
                    before = sum;
                }
                loosest
            },
        )
    }

    /// One attempt, from a value's private stream.
    pub fn attempt(&self, hull: &Hull, stream: &mut RetryStream) -> Outcome {
        let mark = unit(stream.word()) * self.total();
        let piece = &self.pieces[self
            .sums
            .partition_point(|&sum| sum <= mark)
            .min(self.pieces.len() - 1)];
        Outcome::of(
            hull,
            vectorised(
                stream,
                #[inline(always)]
                |stream| under(piece, hull.discrete, stream),
            ),
        )
    }
}
