//! Where the strips lie. They are laid down each slope, so that a strip's hat is the density at
//! its near edge, and its width follows from that.
//!
//! A pole or an endless tail gets a cap, whose hat is a power of |x|. At a pole the power is the
//! declared one. In a tail it is the last strip's chord, in logarithms on both axes, which by
//! concavity lies above the density from there on.

use super::density::Density;
use crate::math::{at_least, at_most, exp, ln, two_to, within};

pub const STRIPS: usize = 1024;
/// Hats are raised and squeezes lowered by this share, which is far more than rounding can move a
/// density or an edge. It costs a few more rejections, and no accuracy.
pub const MARGIN: f64 = two_to(-18);
/// So near a pole that the density is a pure power from here in.
const NEAR_POLE: f64 = two_to(-900);

/// The least width of a strip over its distance from zero, for its edges to round within the margin.
const NARROWEST: f64 = two_to(-30);
/// With no edge beyond this, and no tail that decays more slowly, no mass to speak of overflows.
const FARTHEST: f64 = two_to(256);
const SLOWEST_DECAY: f64 = 0.125;

/// A rough walk takes up to this many strips in a step, so as to lose about this much log-density.
const LONGEST_STRIDE: f64 = 24.0;
const FALL_PER_STRIDE: f64 = 0.25;
/// The strips that are left spare, since a rough count can be short by about one for each slope.
const SPARE: f64 = 1.5;
const MOST_ROUGH_WALKS: usize = 40;
const MOST_EXACT_WALKS: usize = 6;

/// A hat from `edge` outward, or inward if `decay` is negative, with the mass past x in proportion
/// to (x / `edge`)^-`decay`.
#[derive(Clone, Copy, Debug)]
pub struct Cap {
    pub edge: f64,
    pub decay: f64,
}

#[derive(Clone, Copy)]
pub struct Edge {
    pub x: f64,
    /// The width of the strip that starts here: the area over the density, less the margin.
    pub reach: f64,
}

/// The strips and caps of all the slopes, for one area.
pub struct Survey {
    pub area: f64,
    pub edges: Vec<Vec<Edge>>,
    pub caps: Vec<Cap>,
    count: f64,
    /// Whether doubles can hold all of it.
    sound: bool,
}

impl Survey {
    /// One that nearly fills a table. Rough walks find the area, so that one exact walk mostly does.
    #[inline(always)]
    pub fn fitted(density: &Density) -> Option<Self> {
        let wanted = STRIPS as f64 - SPARE;
        let (mut area, mut exact_walks) = (1.0, 0);
        for _ in 0..MOST_ROUGH_WALKS + MOST_EXACT_WALKS {
            let stride = if exact_walks > 0 { 1.0 } else { LONGEST_STRIDE };
            let survey = Self::new(density, area, stride);
            let excess = survey.count / wanted;
            area *= excess;
            if exact_walks > 0 && survey.count <= STRIPS as f64 {
                return survey.sound.then_some(survey);
            }
            if exact_walks > 0 || (excess - 1.0).abs() < 0.03 {
                exact_walks += 1;
            }
            if exact_walks > MOST_EXACT_WALKS || !area.is_normal() {
                break;
            }
        }
        None
    }

    #[inline(always)]
    fn new(density: &Density, area: f64, longest_stride: f64) -> Self {
        let mut survey = Self {
            area,
            edges: Vec::new(),
            caps: Vec::new(),
            count: 0.0,
            sound: true,
        };
        for &slope in &density.slopes {
            let start = match slope.pole {
                Some(order) => survey.cap_pole(density, order, slope.foot),
                None => slope.top,
            };
            survey.walk(density, start, slope.foot, longest_stride);
        }
        survey
    }

    /// Returns the cap's edge.
    #[inline(always)]
    fn cap_pole(&mut self, density: &Density, order: f64, foot: f64) -> f64 {
        // The factor beside the power is monotone, so it is greatest at one end of the cap.
        let (mut size, mut end) = (at_most(foot.abs(), FARTHEST), NEAR_POLE);
        for _ in 0..2 {
            let log_factor = density.log.at(end.copysign(foot)) + (1.0 - order) * ln(end);
            let log_size = (ln(self.area * order) - log_factor - MARGIN) / order;
            size = at_most(exp(log_size), size);
            end = size;
        }
        let edge = size.copysign(foot);
        self.sound &= size > NEAR_POLE;
        self.add_cap(edge, -order);
        edge
    }

    fn add_cap(&mut self, edge: f64, decay: f64) {
        self.caps.push(Cap { edge, decay });
        self.count += 1.0;
    }

    #[inline(always)]
    fn walk(&mut self, density: &Density, start: f64, foot: f64, longest_stride: f64) {
        let (area, is_rough) = (self.area * (1.0 - MARGIN), longest_stride > 1.0);
        let direction = 1f64.copysign(foot - start);
        let (mut x, mut log, mut stride) = (start, density.log.at(start), 1.0);
        let mut reach = area * exp(-log);
        let mut edges = Vec::with_capacity(STRIPS);
        edges.push(Edge { x, reach });
        while x != foot {
            let next = reach.mul_add(stride * direction, x);
            let arrives = foot.is_finite() && (foot - next) * direction <= 0.0;
            if arrives && stride > 1.0 {
                stride = at_least((0.5 * stride).floor(), 1.0);
                continue;
            }
            self.sound &= reach > NARROWEST * x.abs();
            if arrives {
                self.count += 1.0;
                edges.push(Edge { x: foot, reach });
                break;
            }
            if !(next.abs() < FARTHEST && self.count < 2.0 * STRIPS as f64) {
                self.count += 1.0;
                self.sound = false;
                break;
            }
            let next_log = density.log.at(next);
            let (fall, next_reach) = (log - next_log, area * exp(-next_log));
            edges.push(Edge {
                x: next,
                reach: next_reach,
            });
            if is_rough {
                // Strips widen along a stride, so it holds fewer than it was measured in.
                let widening = 0.5 * within(fall, 0.0, 1.0) * (1.0 - 1.0 / stride);
                self.count += stride / (1.0 + widening * (1.0 + widening / 3.0));
                let fitting = stride * FALL_PER_STRIDE / at_least(fall, MARGIN);
                let longest = at_most(2.0 * stride, longest_stride);
                stride = if fitting > 1.0 {
                    at_most(fitting.floor(), longest)
                } else {
                    1.0
                };
            } else {
                self.count += 1.0;
            }
            // No cap fits until the strips widen this fast, which saves most of the logarithms.
            if foot.is_infinite() && next_reach * fall >= reach && x * direction > 0.0 {
                let decay = fall * (1.0 - MARGIN) / ln(next / x) - 1.0;
                if decay >= SLOWEST_DECAY && decay * next_reach >= next.abs() {
                    self.sound &= decay.is_finite();
                    self.add_cap(next, decay);
                    break;
                }
            }
            (x, log, reach) = (next, next_log, next_reach);
        }
        self.edges.push(edges);
    }
}
