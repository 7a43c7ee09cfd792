//! A sampler for one density, whose hull tightens as it is drawn from.

use std::sync::{Arc, Mutex, PoisonError};

use super::batch::{Batch, Table, Waiting};
use super::envelope::{Envelope, Outcome};
use super::hull::{Hull, Node};
use super::search::{Next, check_integer, next};
use super::{Density, evaluate};
use crate::error::{Error, Result, require};

/// The least acceptance rate of a hull that the sampler chose, and of one that the user did.
pub(super) const TIGHT: f64 = 0.2;
const TOLERABLE: f64 = 1e-3;
/// The most draws that wait for the density at once, which bounds the memory.
const MOST_WAITING: f64 = 32_768.0;
/// The draws that repay cutting the hull into stairs.
const WORTH_STAIRS: u64 = 8192;
/// A call is given up when it has rejected this many proposals for each that it has accepted.
const HOPELESS: u64 = 1_000_000;

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub evaluations: u64,
    pub accepted: u64,
    pub rejected: u64,
}

#[derive(Clone)]
pub struct Ars {
    table: Arc<Table>,
    /// Zero once the sampler is frozen.
    pub max_nodes: usize,
    pub tally: Tally,
}

/// Evaluates the density wherever the hull needs it, until it is this tight.
fn tighten(
    hull: &mut Hull,
    tightness: f64,
    density: &mut dyn Density,
    tally: &mut Tally,
) -> Result<Envelope> {
    let mut round = 0;
    loop {
        let mut points = Vec::new();
        if let Next::Draw(envelope) = next(hull, tightness, round, &mut points)? {
            return Ok(envelope);
        }
        learn(hull, &points, density, tally)?;
        round += 1;
    }
}

fn learn(
    hull: &mut Hull,
    points: &[f64],
    density: &mut dyn Density,
    tally: &mut Tally,
) -> Result<()> {
    if !points.is_empty() {
        tally.evaluations += points.len() as u64;
        for node in evaluate(density, points, &[], true)? {
            hull.absorb(node, true)?;
        }
    }
    Ok(())
}

/// Drops the nodes that do least for the hull until no more than `max_nodes` are left.
fn prune(hull: &mut Hull, mut envelope: Envelope, max_nodes: usize) -> Result<Envelope> {
    while hull.nodes.len() > max_nodes {
        let without = |i: usize| {
            let mut smaller = hull.clone();
            smaller.nodes.remove(i);
            Some((i, Envelope::new(&smaller).ok()?))
        };
        let best = (0..hull.nodes.len())
            .filter_map(without)
            .min_by(|a, b| a.1.log_area().total_cmp(&b.1.log_area()));
        let Some((dropped, smaller)) = best else {
            return Err(Error::Value(format!(
                "max_nodes = {max_nodes} is too few to bound this density"
            )));
        };
        hull.nodes.remove(dropped);
        envelope = smaller;
    }
    Ok(envelope)
}

/// Tests each tangent against points close by, where even a slightly wrong slope shows.
fn check_slopes(hull: &Hull, density: &mut dyn Density, tally: &mut Tally) -> Result<()> {
    let mut points = Vec::new();
    for (gap, node) in hull
        .nodes
        .iter()
        .enumerate()
        .filter(|(_, node)| node.slope.is_some())
    {
        let (start, end) = (hull.ends(gap).0, hull.ends(gap + 1).1);
        let step = 0.01 * (node.x - start).min(end - node.x).min(hull.span());
        points.extend(
            [node.x - step, node.x + step]
                .into_iter()
                .filter(|&x| hull.admits(x)),
        );
    }
    if points.is_empty() {
        return Ok(());
    }
    tally.evaluations += points.len() as u64;
    evaluate(density, &points, &[], false)?
        .into_iter()
        .try_for_each(|node| hull.check(node))
}

impl Ars {
    pub fn new(
        mut hull: Hull,
        points: &[f64],
        max_nodes: usize,
        density: &mut dyn Density,
    ) -> Result<Self> {
        require!(
            points.len() <= max_nodes,
            "there are {} points, more than max_nodes = {max_nodes}",
            points.len()
        );
        for (i, &x) in points.iter().enumerate() {
            let at_an_end = !hull.discrete && x.is_finite() && (x == hull.low || x == hull.high);
            require!(
                hull.admits(x) || at_an_end,
                "points[{i}] must be {} in the domain ({:?}, {:?}), got {x:?}",
                if hull.discrete {
                    "an integer"
                } else {
                    "a number"
                },
                hull.low,
                hull.high
            );
        }
        let mut tally = Tally::default();
        learn(&mut hull, points, density, &mut tally)?;
        let tightness = if points.is_empty() { TIGHT } else { TOLERABLE };
        let envelope = tighten(&mut hull, tightness, density, &mut tally)?;
        check_slopes(&hull, density, &mut tally)?;
        let envelope = prune(&mut hull, envelope, max_nodes)?;
        Ok(Self {
            table: Table::new(hull, envelope),
            max_nodes,
            tally,
        })
    }

    /// The sampler that had these nodes, in an empty `hull` with its bounds.
    pub fn restore(mut hull: Hull, nodes: &[Node], max_nodes: usize, tally: Tally) -> Result<Self> {
        for &node in nodes {
            let in_order = hull
                .nodes
                .last()
                .map_or(hull.low <= node.x, |last| last.x < node.x);
            let usable = node.x.is_finite()
                && node.log.is_finite()
                && (!hull.discrete || hull.admits(node.x));
            require!(
                in_order && node.x <= hull.high && usable,
                "the stored hull is corrupt at x = {:?}",
                node.x
            );
            hull.check(node)?;
            hull.nodes.push(node);
        }
        let envelope =
            Envelope::new(&hull).map_err(|_| Error::Value("the stored hull is improper".into()))?;
        Ok(Self {
            table: Table::new(hull, envelope),
            max_nodes,
            tally,
        })
    }

    pub fn hull(&self) -> &Hull {
        &self.table.hull
    }

    fn has_room(&self) -> bool {
        self.hull().nodes.len() < self.max_nodes
    }

    /// The next run of draws, of at most `wanted`. While the hull adapts, a run is only long enough
    /// to find about as many new nodes as there are old ones.
    pub fn batch(&self, wanted: usize) -> Result<Batch> {
        let waiting = if self.has_room() {
            2.0 * self.hull().nodes.len() as f64
        } else {
            MOST_WAITING
        };
        let len = wanted.min((waiting / self.table.doubt) as usize);
        // A frozen sampler's values must not depend on how many are drawn.
        let repaid =
            self.max_nodes == 0 || self.tally.accepted.saturating_add(len as u64) >= WORTH_STAIRS;
        let stairs = (repaid && len > 0)
            .then(|| self.table.stairs())
            .transpose()?;
        Ok(Batch {
            table: self.table.clone(),
            stairs,
            len,
            waiting: Mutex::default(),
        })
    }

    /// Checks new evaluations, and unless the sampler is frozen tightens the hull with them.
    fn adapt(&mut self, nodes: &[Node]) -> Result<()> {
        nodes.iter().try_for_each(|&node| self.hull().check(node))?;
        if self.max_nodes > 0 {
            let (mut hull, mut changed) = (self.hull().clone(), false);
            for &node in nodes {
                changed |= hull.absorb(node, hull.nodes.len() < self.max_nodes)?;
            }
            // The old table stays if rounding has made the new hull unusable.
            if changed && let Ok(envelope) = Envelope::new(&hull) {
                self.table = Table::new(hull, envelope);
            }
        }
        Ok(())
    }

    /// Finishes the draws of a batch that were left waiting, and hands each to `store`.
    pub fn resolve(
        &mut self,
        batch: &Batch,
        density: &mut dyn Density,
        store: &mut dyn FnMut(usize, u64) -> Result<()>,
    ) -> Result<()> {
        let mut waiting =
            std::mem::take(&mut *batch.waiting.lock().unwrap_or_else(PoisonError::into_inner));
        waiting.sort_unstable_by_key(|draw| draw.index);
        let mut rejected = 0;
        while !waiting.is_empty() {
            let points: Vec<f64> = waiting.iter().map(|draw| draw.doubt.x).collect();
            points
                .iter()
                .try_for_each(|&x| check_integer(self.hull(), x))?;
            self.tally.evaluations += points.len() as u64;
            let nodes = evaluate(density, &points, &[], self.has_room())?;
            self.adapt(&nodes)?;
            let table = &self.table;
            for (mut draw, node) in std::mem::take(&mut waiting).into_iter().zip(nodes) {
                let outcome = if draw.doubt.level <= node.log {
                    Outcome::Accepted(node.x)
                } else {
                    rejected += 1;
                    table.envelope.attempt(&table.hull, &mut draw.stream)
                };
                match outcome {
                    Outcome::Accepted(x) => store(draw.index, table.bits(x))?,
                    Outcome::Doubtful(doubt) => waiting.push(Waiting { doubt, ..draw }),
                }
            }
            if rejected / HOPELESS > (batch.len - waiting.len()) as u64 {
                return Err(Error::Stuck(format!(
                    "the acceptance rate is too low to finish: {rejected} proposals were rejected; raise max_nodes or give better points"
                )));
            }
        }
        self.tally.accepted += batch.len as u64;
        self.tally.rejected += rejected;
        Ok(())
    }
}
