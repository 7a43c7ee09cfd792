//! Where to evaluate a density next, until its hull is fit to draw from.

use super::envelope::Envelope;
use super::hull::{Hull, LARGEST_INTEGER};
use crate::error::{Error, Result};
use crate::sampler::noise::{MOST_NOISE, of_double};

/// Halving gets from any interval of doubles down to any other in fewer rounds than this.
const MOST_ROUNDS: usize = 2500;
const MANY_NODES: usize = 400;
/// The rounds in which to look for any point of positive density.
const BLIND_ROUNDS: usize = 8;
/// Steps outward are modest at first, because a density may overflow far from its mode.
const MODEST_ROUNDS: usize = 24;

pub enum Next {
    Draw(Envelope),
    /// Points have been added to the list.
    Evaluate,
}

/// Ever finer and wider grids, for a density that has been zero wherever it was tried.
fn blind(hull: &Hull, round: usize, points: &mut Vec<f64>) {
    let (low, high) = (hull.low, hull.high);
    let centre = 0f64.clamp(low, high);
    if round == 0 {
        let offsets = match (low.is_finite(), high.is_finite()) {
            (true, true) => {
                return points.extend([0.25, 0.5, 0.75].map(|t| (1.0 - t) * low + t * high));
            }
            (false, false) => [-1.0, 0.0, 1.0],
            (true, false) => [0.5, 1.0, 2.0],
            (false, true) => [-0.5, -1.0, -2.0],
        };
        let end = [low, high]
            .into_iter()
            .find(|end| end.is_finite())
            .unwrap_or(0.0);
        return points.extend(offsets.map(|offset| end + offset * (1.0 + 1e-6 * end.abs())));
    }
    let (per_octave, octaves) = (1 << (round - 1), 8 * round as i64);
    for octave in -octaves..octaves {
        for step in 0..per_octave {
            let distance =
                crate::math::two_to(octave) * (1.0 + f64::from(step) / f64::from(per_octave));
            points.extend([centre - distance, centre + distance]);
        }
    }
    if (high - low).is_finite() {
        let cells = 8 << round;
        points.extend(
            (0..=cells).map(|cell| low + (high - low) * (f64::from(cell) / f64::from(cells))),
        );
    }
}

/// The middle of a gap, or a step out along one that has no end.
fn split(hull: &Hull, gap: usize, round: usize) -> f64 {
    let (start, end) = hull.ends(gap);
    let growth = if round < MODEST_ROUNDS { 3.0 } else { 65_536.0 };
    let step = growth
        * if hull.span() > 0.0 {
            hull.span()
        } else {
            1.0 + 1e-6 * hull.nodes[0].x.abs()
        };
    match (start.is_finite(), end.is_finite()) {
        (false, _) => end - step,
        (_, false) => start + step,
        _ => 0.5 * start + 0.5 * end,
    }
}

/// The mode and a point on each flank of the normal through the highest node and its neighbours.
fn normal_guess(hull: &Hull) -> Option<[f64; 3]> {
    let nodes = &hull.nodes;
    let highest = (0..nodes.len()).max_by(|&i, &j| nodes[i].log.total_cmp(&nodes[j].log))?;
    let &[a, b, c] =
        nodes[highest.min(nodes.len().checked_sub(2)?).saturating_sub(1)..].first_chunk()?;
    let (before, after) = ((b.log - a.log) / (b.x - a.x), (c.log - b.log) / (c.x - b.x));
    let variance = 0.5 * (c.x - a.x) / (before - after);
    let (mode, deviation) = (0.5 * (a.x + b.x) + before * variance, variance.sqrt());
    let reach = 3.0 * hull.span();
    let near = a.x - reach < mode - deviation && mode + deviation < c.x + reach;
    near.then_some([-1.2, 0.0, 1.2].map(|z| mode + z * deviation))
}

/// Says what the hull needs in this round, where it must be at least this tight.
pub fn next(hull: &Hull, tightness: f64, round: usize, points: &mut Vec<f64>) -> Result<Next> {
    let mut wanted = Vec::new();
    let mut endless = None;
    if hull.nodes.is_empty() {
        if round > BLIND_ROUNDS {
            return Err(Error::Value(
                "logpdf is -inf at every point tried; give a narrower domain, or points where it is finite".into(),
            ));
        }
        blind(hull, round, &mut wanted);
    } else {
        match Envelope::new(hull) {
            Ok(envelope) if envelope.tightness(hull) >= tightness => {
                return Ok(Next::Draw(envelope));
            }
            Ok(envelope) => {
                if let Some(piece) = envelope.loosest(hull) {
                    // Halving always makes progress; the other guesses usually make much more.
                    let halved = split(hull, piece.gap, 0);
                    let typical = (1.0 / piece.rate)
                        .min(0.5 * piece.extent.abs())
                        .min((halved - piece.top).abs());
                    wanted.extend([halved, piece.top + typical.copysign(piece.extent)]);
                    wanted.extend(normal_guess(hull).into_iter().flatten());
                }
            }
            Err(gap) => {
                let (start, end) = hull.ends(gap);
                endless = [start, end].into_iter().find(|end| end.is_infinite());
                wanted.push(split(hull, gap, round));
            }
        }
    }

    let before = points.len();
    for x in wanted {
        let x = if hull.discrete { x.floor() } else { x };
        let repeated = points[before..].last() == Some(&x);
        if hull.admits(x) && hull.node_at(x).is_none() && !repeated {
            points.push(x);
        }
    }
    // Where rounding flattens a density, nodes would pile up for every round that is allowed.
    let flattened = hull.nodes.len() > MANY_NODES
        && of_double(hull.highest().log) > MOST_NOISE
        && endless.is_none();
    if hull.nodes.is_empty() || points.len() > before && round < MOST_ROUNDS && !flattened {
        return Ok(Next::Evaluate);
    }
    let best = hull.highest();
    Err(Error::Value(match endless {
        Some(end) => format!(
            "the density is improper: logpdf has not begun to fall towards {end} by x = {:?}",
            hull.nodes[if end < 0.0 { 0 } else { hull.nodes.len() - 1 }].x
        ),
        None => format!(
            "the density cannot be resolved in double precision near x = {:?}, where logpdf is {:?}; \
             shift or rescale it, or subtract a constant from logpdf",
            best.x, best.log
        ),
    }))
}

/// Fails if a law on the integers has mass where doubles cannot tell them apart.
pub fn check_integer(hull: &Hull, x: f64) -> Result<()> {
    crate::error::require!(
        !hull.discrete || x.abs() < LARGEST_INTEGER,
        "with discrete=True the mass must lie within 2**53 of zero, but x = {x:?} was drawn"
    );
    Ok(())
}
