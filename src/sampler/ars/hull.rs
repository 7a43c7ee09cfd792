//! What is known of a log-density: its values at some nodes, and the bounds that concavity implies.

use super::not_log_concave;
use crate::error::{Result, require};

/// Whole numbers beyond this are not all doubles.
pub const LARGEST_INTEGER: f64 = (1u64 << 53) as f64;
/// A point this near a node, as a share of the gap, adds little and makes a noisy secant, unless
/// the log-density changes by `DISTINCT` between them.
const CROWDED: f64 = 1e-3;
const DISTINCT: f64 = 1e-2;

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub x: f64,
    pub log: f64,
    pub slope: Option<f64>,
}

/// The rounding error that any value of this size has. Bounds are widened by it.
pub fn rounding(size: f64) -> f64 {
    4.0 * f64::EPSILON * size.abs()
}

/// A bound on the error of the user's function beyond that, such as single precision leaves.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Noise {
    pub absolute: f64,
    pub relative: f64,
}

impl Noise {
    pub fn at(self, size: f64) -> f64 {
        self.absolute + self.relative * size.abs()
    }
}

/// A line through a node.
#[derive(Clone, Copy)]
pub struct Line {
    pub x: f64,
    pub log: f64,
    pub slope: f64,
}

impl Line {
    /// Its height, raised by what rounding can have taken off.
    pub fn above(self, x: f64) -> f64 {
        let rise = self.slope * (x - self.x);
        if rise.is_finite() {
            self.log + rise + rounding(self.log) + rounding(rise)
        } else {
            rise
        }
    }
}

/// The chord from `a` to `b`, measured from the nearer end so that a far one cannot swamp it.
pub fn chord(a: Node, b: Node, x: f64) -> f64 {
    let (near, far) = if x - a.x <= b.x - x { (a, b) } else { (b, a) };
    near.log + (far.log - near.log) * ((x - near.x) / (far.x - near.x))
}

/// Gap g lies between nodes g - 1 and g; the first and the last end at `low` and `high`.
#[derive(Clone)]
pub struct Hull {
    /// In order, all of positive density.
    pub nodes: Vec<Node>,
    /// The domain, less what is known to lie outside the support.
    pub low: f64,
    pub high: f64,
    pub discrete: bool,
    /// Every line is raised by it.
    pub noise: Noise,
    /// Points of zero density that were seen before any node was.
    outside: Vec<f64>,
}

impl Hull {
    pub fn new(low: f64, high: f64, discrete: bool) -> Result<Self> {
        let (first, last) = if discrete {
            (low.ceil(), high.floor())
        } else {
            (low, high)
        };
        let holds_a_point = first < last || discrete && first == last && first.is_finite();
        require!(
            holds_a_point,
            "domain must be (low, high) with something between them, got ({low:?}, {high:?})"
        );
        Ok(Self {
            nodes: Vec::new(),
            low: first,
            high: last,
            discrete,
            noise: Noise::default(),
            outside: Vec::new(),
        })
    }

    /// Whether the density may be evaluated at x. The ends of a continuous domain are avoided.
    pub fn admits(&self, x: f64) -> bool {
        if self.discrete {
            self.low <= x && x <= self.high && x.fract() == 0.0 && x.abs() < LARGEST_INTEGER
        } else {
            self.low < x && x < self.high
        }
    }

    /// The least and the greatest point that the hull [`admits`](Hull::admits).
    #[inline(always)]
    pub fn limits(&self) -> (f64, f64) {
        if self.discrete {
            (self.low, self.high)
        } else {
            (self.low.next_up(), self.high.next_down())
        }
    }

    pub fn gap_of(&self, x: f64) -> usize {
        self.nodes.partition_point(|node| node.x < x)
    }

    pub fn node_at(&self, x: f64) -> Option<Node> {
        self.nodes
            .get(self.gap_of(x))
            .copied()
            .filter(|node| node.x == x)
    }

    /// The ends of a gap; on the integers its first and last, which cross if it holds none.
    pub fn ends(&self, gap: usize) -> (f64, f64) {
        let step = f64::from(self.discrete);
        let start = gap
            .checked_sub(1)
            .map_or(self.low, |left| self.nodes[left].x + step);
        (
            start,
            self.nodes
                .get(gap)
                .map_or(self.high, |right| right.x - step),
        )
    }

    /// The nodes on both sides of a gap.
    pub fn around(&self, gap: usize) -> Option<(Node, Node)> {
        Some((*self.nodes.get(gap.checked_sub(1)?)?, *self.nodes.get(gap)?))
    }

    /// The line through a node that bounds the density on the side away from its `neighbour`: the
    /// tangent, or else their secant, tilted up by its rounding error.
    fn line(&self, node: Option<usize>, neighbour: Option<usize>) -> Option<Line> {
        let Node { x, log, slope } = *self.nodes.get(node?)?;
        let secant = || {
            let other = self.nodes.get(neighbour?)?;
            let noise = self.noise.at(log) + self.noise.at(other.log);
            Some((log - other.log + rounding(log) + rounding(other.log) + noise) / (x - other.x))
        };
        let slope = slope.filter(|slope| slope.is_finite()).or_else(secant)?;
        let log = log + self.noise.at(log);
        Some(Line { x, log, slope }).filter(|_| slope.is_finite())
    }

    /// The lines that bound a gap from its left and from its right.
    pub fn lines(&self, gap: usize) -> (Option<Line>, Option<Line>) {
        (
            self.line(gap.checked_sub(1), gap.checked_sub(2)),
            self.line(Some(gap), Some(gap + 1)),
        )
    }

    pub fn upper(&self, x: f64) -> f64 {
        if x < self.low || x > self.high || x.is_infinite() {
            return f64::NEG_INFINITY;
        }
        if let Some(node) = self.node_at(x) {
            return node.log;
        }
        match self.lines(self.gap_of(x)) {
            (Some(left), Some(right)) => crate::math::at_most(left.above(x), right.above(x)),
            (left, right) => left.or(right).map_or(f64::INFINITY, |line| line.above(x)),
        }
    }

    pub fn lower(&self, x: f64) -> f64 {
        match (self.node_at(x), self.around(self.gap_of(x))) {
            (Some(node), _) => node.log,
            (_, Some((a, b))) => chord(a, b, x),
            _ if x.is_nan() => x,
            _ => f64::NEG_INFINITY,
        }
    }

    /// Learns from an evaluation that has been checked. It becomes a node only if there is `room`.
    /// Says whether anything changed.
    pub fn absorb(&mut self, new: Node, room: bool) -> Result<bool> {
        if new.log == f64::NEG_INFINITY {
            return Ok(self.exclude(new.x));
        }
        if !(self.low..=self.high).contains(&new.x) {
            let zero = new.x.clamp(self.low, self.high);
            return Err(not_log_concave(format!(
                "it is positive on both sides of x = {zero:?}, but zero there"
            )));
        }
        if !room || self.node_at(new.x).is_some() || self.is_crowded(new) {
            return Ok(false);
        }
        self.nodes.insert(self.gap_of(new.x), new);
        for x in std::mem::take(&mut self.outside) {
            self.exclude(x);
        }
        Ok(true)
    }

    /// The support is an interval, so it ends before a point of zero density.
    fn exclude(&mut self, x: f64) -> bool {
        let (before, step) = ((self.low, self.high), f64::from(self.discrete));
        match self.nodes.first() {
            None => self.outside.push(x),
            Some(first) if x < first.x => self.low = self.low.max(x + step),
            Some(first) if x > first.x => self.high = self.high.min(x - step),
            Some(_) => {}
        }
        before != (self.low, self.high)
    }

    fn is_crowded(&self, new: Node) -> bool {
        let gap = self.gap_of(new.x);
        let (start, end) = self.ends(gap);
        let width = if (end - start).is_finite() {
            end - start
        } else {
            self.span()
        };
        let mut neighbours = self.nodes[gap.saturating_sub(1)..].iter().take(2);
        neighbours.any(|node| {
            (node.x - new.x).abs() < CROWDED * width && (node.log - new.log).abs() < DISTINCT
        })
    }

    /// The distance from the first node to the last.
    pub fn span(&self) -> f64 {
        self.nodes
            .last()
            .map_or(0.0, |last| last.x - self.nodes[0].x)
    }

    /// The node of greatest density. There is one.
    pub fn highest(&self) -> Node {
        let highest = self.nodes.iter().max_by(|a, b| a.log.total_cmp(&b.log));
        *highest.unwrap_or(&self.nodes[0])
    }

    /// About the distance from the highest node over which the log-density falls by 1.
    pub fn scale(&self) -> f64 {
        let top = self.highest();
        let reach = |node: &Node| (node.x - top.x).abs() / (top.log - node.log).max(1.0);
        self.nodes.iter().map(reach).fold(0.0, f64::max)
    }
}
