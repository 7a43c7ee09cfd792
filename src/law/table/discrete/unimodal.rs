//! What a discrete distribution declares for its table.

use crate::law::declaration::Params;
use crate::math::Mass;
use crate::simd::Buffer;

/// The support and the mode.
#[derive(Clone, Copy)]
pub struct Outline {
    pub least: i64,
    /// The mass must not rise on the way from here to either end.
    pub mode: i64,
    /// `None` if the law goes on beyond int64.
    pub most: Option<i64>,
}

impl Outline {
    pub const FALLING_FROM_ONE: Self = Self {
        least: 1,
        mode: 1,
        most: None,
    };
}

/// A law on the counts that has one peak, at fixed parameters.
pub trait Unimodal: Copy + 'static {
    fn new(params: Params) -> (Self, Outline);

    /// The mass at the mode plus `offset`, but for a constant. Outside the support it may be
    /// anything. It must be `#[inline(always)]`.
    fn mass(self, offset: f64) -> Mass;
}

/// Turns offsets from the mode into their masses, relative to the mode's.
type Masses = Box<dyn Fn(&mut [f64])>;

/// A law with its type erased, so that only its masses are compiled for each.
pub(super) struct MassFunction {
    pub outline: Outline,
    masses: Masses,
}

impl MassFunction {
    pub fn of<L: Unimodal>(params: Params) -> Self {
        let (law, outline) = L::new(params);
        let peak = law.mass(0.0);
        let masses = move |offsets: &mut [f64]| {
            crate::update!(offsets, |offset| law.mass(offset).over(peak).value());
        };
        Self {
            outline,
            masses: Box::new(masses),
        }
    }

    /// The offsets of the least and the greatest value.
    pub fn reach(&self) -> std::ops::RangeInclusive<i64> {
        let Outline { least, mode, most } = self.outline;
        least - mode..=most.unwrap_or(i64::MAX) - mode
    }

    pub fn masses_at(&self, offsets: &[i64]) -> Buffer<f64> {
        /// A whole vector takes less time than a remainder does.
        const LANES: usize = 8;
        let mut masses = Buffer::from_fn(offsets.len().next_multiple_of(LANES), |i| {
            offsets.get(i).map_or(0.0, |&offset| offset as f64)
        });
        (self.masses)(&mut masses);
        masses.truncate(offsets.len());
        let reach = self.reach();
        for (mass, offset) in masses.iter_mut().zip(offsets) {
            *mass = if reach.contains(offset) { *mass } else { 0.0 };
        }
        masses
    }

    /// Whether a value could be too large for int64, which the default method knows how to handle.
    pub fn overflows(&self) -> bool {
        self.outline.most.is_none() && self.masses_at(&[*self.reach().end()])[0] != 0.0
    }
}
