//! The table: for each strip, what the quick path needs in 16 bytes, and the rest apart.

use bytemuck::{Pod, Zeroable};

use super::density::{Density, LogDensity};
use super::survey::{Cap, Edge, MARGIN, STRIPS, Survey};
use crate::math::{at_most, two_to};
use crate::simd::vectorised;

/// A squeeze is a whole number of 2^-16ths of its hat.
pub const SQUEEZE_BITS: u32 = 16;
pub const SQUEEZE_MASK: u64 = (1 << SQUEEZE_BITS) - 1;
const SQUEEZE_STEP: f64 = two_to(-(SQUEEZE_BITS as i64));

/// With more of its area than this above the squeezes, a table is no faster than a default method.
const MOST_SLOW: f64 = 0.25;

/// A uniform u below the squeeze gives the value `start` + u `stretch`.
///
/// The squeeze is kept in the low bits of `stretch`, and they count as part of that number too.
/// Nothing is lost by it: the strip ends, and the next one starts, just where this line ends.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(16))]
pub struct Row {
    pub start: f64,
    pub stretch: f64,
}

impl Row {
    /// One that ends a little short of `start` + `width`, if at all.
    #[inline(always)]
    fn new(start: f64, width: f64, squeeze: u64) -> Self {
        let stretch = width / (squeeze as f64 * SQUEEZE_STEP);
        let shortened = (stretch.to_bits() & !SQUEEZE_MASK) - (1 << SQUEEZE_BITS);
        let stretch = f64::from_bits(shortened | squeeze);
        Self { start, stretch }
    }

    /// The squeeze's height over the hat's.
    #[inline(always)]
    pub fn squeeze(self) -> f64 {
        (self.stretch.to_bits() & SQUEEZE_MASK) as f64 * SQUEEZE_STEP
    }
}

/// A strip's hat. For a cap, only the height at its edge.
#[derive(Clone, Copy, Zeroable)]
pub struct Hat {
    pub start: f64,
    /// Negative, if the strip runs to the left.
    pub width: f64,
    pub height: f64,
}

/// The caps come first, then the strips, and then a few spare ones that reject everything.
pub struct Table {
    pub rows: Box<[Row; STRIPS]>,
    pub hats: Box<[Hat; STRIPS]>,
    pub caps: Vec<Cap>,
    pub log_density: Box<dyn LogDensity>,
}

impl Table {
    #[inline(never)]
    pub fn new(density: Density) -> Option<Self> {
        vectorised(
            &mut (),
            #[inline(always)]
            |_| Self::of_survey(Survey::fitted(&density)?, density),
        )
    }

    #[inline(always)]
    fn of_survey(survey: Survey, density: Density) -> Option<Self> {
        let mut table = Self {
            rows: bytemuck::zeroed_box(),
            hats: bytemuck::zeroed_box(),
            caps: survey.caps,
            log_density: density.log,
        };
        for (hat, cap) in table.hats.iter_mut().zip(&table.caps) {
            hat.height = survey.area * (cap.decay / cap.edge).abs();
        }
        let mut used = table.caps.len();
        for edges in &survey.edges {
            table.lay(used, edges, survey.area);
            used += edges.len() - 1;
        }
        table.hats[used..].fill(Hat {
            start: survey.edges.first()?[0].x,
            width: 0.0,
            height: f64::MAX,
        });
        let quick: f64 = table.rows.iter().map(|row| row.squeeze()).sum();
        (quick >= (1.0 - MOST_SLOW) * STRIPS as f64).then_some(table)
    }

    /// Enters the strips between these `edges`, from index `first` on.
    #[inline(always)]
    fn lay(&mut self, first: usize, edges: &[Edge], area: f64) {
        let mut start = edges[0].x;
        for (i, pair) in edges.windows(2).enumerate() {
            let (near, far) = (pair[0], pair[1]);
            // One margin undoes the hat's.
            let share = at_most(near.reach / far.reach, 1.0) * (1.0 - 2.0 * MARGIN);
            let squeeze = (share / SQUEEZE_STEP) as u64;
            let mut end = far.x;
            // The last strip has no squeeze, so that it ends exactly at the foot or the cap.
            if squeeze > 0 && i + 2 < edges.len() {
                let row = Row::new(start, end - start, squeeze);
                end = row.squeeze().mul_add(row.stretch, start);
                self.rows[first + i] = row;
            }
            let width = end - start;
            self.hats[first + i] = Hat {
                start,
                width,
                height: area / width.abs(),
            };
            start = end;
        }
    }
}
