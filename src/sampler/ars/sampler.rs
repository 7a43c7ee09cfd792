//! A sampler for one density, whose hull tightens as it is drawn from.

use std::sync::{Arc, Mutex, PoisonError};

use super::batch::{Batch, Table, Waiting};
use super::check::{Checker, contradiction, tolerance};
use super::envelope::{Envelope, Outcome};
use super::hull::{Hull, Node};
use super::search::{Next, check_integer, next};
use super::{Density, evaluate};
use crate::error::{Error, Result, require};
use crate::sampler::noise::Function;

/// The least acceptance rate of a hull that the sampler chose, and of one that the user did.
pub(super) const TIGHT: f64 = 0.2;
const TOLERABLE: f64 = 1e-3;
/// The most draws that wait for the density at once, which bounds the memory.
const MOST_WAITING: f64 = 32_768.0;
/// The draws that repay cutting the hull into strips.
const WORTH_STRIPS: u64 = 8192;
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
    checker: Checker,
}

/// The user's density, with a count of its evaluations and a check on each.
struct Evaluator<'a> {
    density: &'a mut dyn Density,
    checker: &'a mut Checker,
    evaluations: &'a mut u64,
}

impl Evaluator<'_> {
    fn evaluate(&mut self, points: &[f64], slopes: bool) -> Result<Vec<Node>> {
        if points.is_empty() {
            return Ok(Vec::new());
        }
        *self.evaluations += points.len() as u64;
        evaluate(self.density, points, &[], slopes)
    }

    fn with_checker(
        &mut self,
        work: impl FnOnce(&mut Checker, Function) -> Result<()>,
    ) -> Result<()> {
        work(self.checker, &mut |x| {
            *self.evaluations += x.len() as u64;
            self.density.log(x, &[])
        })
    }

    fn check(&mut self, hull: &Hull, node: Node) -> Result<()> {
        self.with_checker(|checker, log| checker.check(hull, node, log))
    }

    fn check_resolution(&mut self, hull: &Hull) -> Result<()> {
        self.with_checker(|checker, log| checker.check_resolution(hull, log))
    }

    /// Says whether the hull changed.
    fn absorb(&mut self, hull: &mut Hull, node: Node, room: bool) -> Result<bool> {
        self.check(hull, node)?;
        let before = std::mem::replace(&mut hull.noise, self.checker.margin);
        Ok(hull.absorb(node, room)? || before != hull.noise)
    }

    fn learn(&mut self, hull: &mut Hull, points: &[f64]) -> Result<()> {
        for node in self.evaluate(points, true)? {
            self.absorb(hull, node, true)?;
        }
        Ok(())
    }

    /// Evaluates the density wherever the hull needs it, until it is this tight.
    fn tighten(&mut self, hull: &mut Hull, tightness: f64) -> Result<Envelope> {
        let mut round = 0;
        loop {
            let mut points = Vec::new();
            if let Next::Draw(envelope) = next(hull, tightness, round, &mut points)? {
                self.check_resolution(hull)?;
                return Ok(envelope);
            }
            self.learn(hull, &points)?;
            round += 1;
        }
    }

    /// Tests each tangent against points close by, where even a slightly wrong slope shows; and
    /// against farther ones if noise would hide it there.
    fn check_slopes(&mut self, hull: &Hull) -> Result<()> {
        let noisy = self.checker.allowance(hull.highest().log) > 10.0 * tolerance(0.0);
        let shares: &[f64] = if noisy {
            &[0.01, 0.05, 0.2, 0.5]
        } else {
            &[0.01]
        };
        let mut points = Vec::new();
        for (gap, node) in hull.nodes.iter().enumerate() {
            let (start, end) = (hull.ends(gap).0, hull.ends(gap + 1).1);
            let room = (node.x - start).min(end - node.x).min(hull.span());
            let around = shares
                .iter()
                .flat_map(|share| [node.x - share * room, node.x + share * room]);
            points.extend(around.filter(|&x| node.slope.is_some() && hull.admits(x)));
        }
        self.evaluate(&points, false)?
            .into_iter()
            .try_for_each(|node| self.check(hull, node))
    }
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
        let (mut tally, mut checker) = (Tally::default(), Checker::default());
        let mut evaluator = Evaluator {
            density,
            checker: &mut checker,
            evaluations: &mut tally.evaluations,
        };
        evaluator.learn(&mut hull, points)?;
        let tightness = if points.is_empty() { TIGHT } else { TOLERABLE };
        let envelope = evaluator.tighten(&mut hull, tightness)?;
        evaluator.check_slopes(&hull)?;
        let envelope = prune(&mut hull, envelope, max_nodes)?;
        Ok(Self {
            checker,
            table: Table::new(hull, envelope),
            max_nodes,
            tally,
        })
    }

    /// The sampler that had these nodes, in an empty `hull` with its bounds and noise.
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
            if let Some(found) =
                contradiction(&hull, node, hull.noise)?.filter(|found| !found.is_slight())
            {
                return Err(found.error);
            }
            hull.nodes.push(node);
        }
        let envelope =
            Envelope::new(&hull).map_err(|_| Error::Value("the stored hull is improper".into()))?;
        Ok(Self {
            checker: Checker::new(hull.noise),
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
        let len = wanted.min((waiting / self.table.undecided_share) as usize);
        // A frozen sampler's values must not depend on how many are drawn.
        let repaid =
            self.max_nodes == 0 || self.tally.accepted.saturating_add(len as u64) >= WORTH_STRIPS;
        let strips = (repaid && len > 0)
            .then(|| self.table.strips())
            .transpose()?;
        Ok(Batch {
            table: self.table.clone(),
            strips,
            len,
            waiting: Mutex::default(),
        })
    }

    /// Evaluates the density, and unless the sampler is frozen tightens the hull with what it finds.
    fn adapt(&mut self, points: &[f64], density: &mut dyn Density) -> Result<Vec<Node>> {
        let (slopes, old) = (self.has_room(), &self.table.hull);
        let mut evaluator = Evaluator {
            density,
            checker: &mut self.checker,
            evaluations: &mut self.tally.evaluations,
        };
        let nodes = evaluator.evaluate(points, slopes)?;
        nodes
            .iter()
            .try_for_each(|&node| evaluator.check(old, node))?;
        let (mut hull, mut changed) = (old.clone(), false);
        for &node in nodes.iter().filter(|_| self.max_nodes > 0) {
            let room = hull.nodes.len() < self.max_nodes;
            changed |= evaluator.absorb(&mut hull, node, room)?;
        }
        evaluator.check_resolution(&hull)?;
        // The old table stays if rounding has made the new hull unusable.
        if changed && let Ok(envelope) = Envelope::new(&hull) {
            self.table = Table::new(hull, envelope);
        }
        Ok(nodes)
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
            let points: Vec<f64> = waiting.iter().map(|draw| draw.proposal.x).collect();
            points
                .iter()
                .try_for_each(|&x| check_integer(self.hull(), x))?;
            let nodes = self.adapt(&points, density)?;
            let table = &self.table;
            for (mut draw, node) in std::mem::take(&mut waiting).into_iter().zip(nodes) {
                let outcome = if draw.proposal.level <= node.log {
                    Outcome::Accepted(node.x)
                } else {
                    rejected += 1;
                    table.envelope.attempt(&table.hull, &mut draw.stream)
                };
                match outcome {
                    Outcome::Accepted(x) => store(draw.index, table.bits(x))?,
                    Outcome::Undecided(proposal) => waiting.push(Waiting { proposal, ..draw }),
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
