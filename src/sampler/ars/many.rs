//! One draw from each of many densities, whose hulls advance together so that each round costs one
//! call of the user's function.

use super::check::Checker;
use super::envelope::Outcome;
use super::hull::{Hull, Node};
use super::sampler::TIGHT;
use super::search::{Next, next};
use super::{Density, evaluate};
use crate::error::{Error, Interrupt, Result};
use crate::law::declaration::RetryStream;
use crate::sampler::noise::Function;

/// A hull this tight has then rejected a proposal with a chance below 10^-96.
const MOST_REJECTIONS: usize = 1000;

struct Draw {
    index: usize,
    hull: Hull,
    checker: Checker,
    stream: RetryStream,
    /// The level that the pending proposal must reach, if there is one.
    level: Option<f64>,
    rounds: usize,
    rejections: usize,
    /// How many of this round's points are its own.
    asked: usize,
}

impl Draw {
    fn absorb(&mut self, node: Node, log: Function) -> Result<()> {
        self.checker.check(&self.hull, node, log)?;
        self.hull.noise = self.checker.margin;
        self.hull.absorb(node, true).map(drop)
    }

    /// The value if the squeeze accepts one; otherwise it adds to `points`.
    fn advance(&mut self, points: &mut Vec<f64>, log: Function) -> Result<Option<f64>> {
        if self.rejections > MOST_REJECTIONS {
            return Err(Error::Value(
                "logpdf gives different values for the same x, or cannot be resolved".into(),
            ));
        }
        self.level = None;
        let Next::Draw(envelope) = next(&self.hull, TIGHT, self.rounds, points)? else {
            self.rounds += 1;
            return Ok(None);
        };
        self.checker.check_resolution(&self.hull, log)?;
        match envelope.attempt(&self.hull, &mut self.stream) {
            Outcome::Accepted(x) => Ok(Some(x)),
            Outcome::Undecided(proposal) => {
                points.push(proposal.x);
                self.level = Some(proposal.level);
                Ok(None)
            }
        }
    }
}

/// Draws from the density on each of `domains`, with two words each. An error comes
/// with the `describe`d index of its density.
pub fn draw_each(
    domains: &[[f64; 2]],
    words: &[[u64; 2]],
    density: &mut dyn Density,
    describe: &dyn Fn(usize) -> String,
    interrupt: Interrupt,
) -> Result<Vec<f64>> {
    let located = |index: usize| {
        move |error| match error {
            Error::Value(message) => Error::Value(format!("{}: {message}", describe(index))),
            other => other,
        }
    };
    let mut values = vec![0.0; domains.len()];
    let mut open = Vec::with_capacity(domains.len());
    for (index, (&[low, high], &words)) in domains.iter().zip(words).enumerate() {
        let hull = Hull::new(low, high, false).map_err(located(index))?;
        open.push(Draw {
            index,
            hull,
            checker: Checker::default(),
            stream: RetryStream::new(words),
            level: None,
            rounds: 0,
            rejections: 0,
            asked: 0,
        });
    }
    let (mut points, mut owners, mut nodes) = (Vec::new(), Vec::new(), Vec::new());
    while !open.is_empty() {
        let mut answers = nodes.into_iter();
        let mut kept = 0;
        for i in 0..open.len() {
            let draw = &mut open[i];
            let (index, mut value) = (draw.index, None);
            let log = &mut |x: &[f64]| density.log(x, &vec![index; x.len()]);
            for node in answers.by_ref().take(draw.asked) {
                draw.absorb(node, log).map_err(located(index))?;
                value = draw
                    .level
                    .filter(|&level| level <= node.log)
                    .map(|_| node.x);
            }
            if value.is_none() {
                draw.rejections += usize::from(draw.level.is_some());
                value = draw.advance(&mut points, log).map_err(located(index))?;
            }
            if let Some(x) = value {
                values[draw.index] = x;
            } else {
                draw.asked = points.len() - owners.len();
                owners.resize(points.len(), draw.index);
                open.swap(kept, i);
                kept += 1;
            }
            interrupt(500.0)?;
        }
        open.truncate(kept);
        nodes = if points.is_empty() {
            Vec::new()
        } else {
            evaluate(density, &points, &owners, true)?
        };
        points.clear();
        owners.clear();
    }
    Ok(values)
}
