//! Precomputed masses, for many counts with the same parameters. Unlike `method="table"`, they only
//! speed up the default method, and never change a value.

use crate::math::{small_to_integer, within};
use crate::simd::Buffer;

/// The value for a count k is `origin + sign * k`.
pub type Placing = (i64, i64);

pub fn place((origin, sign): Placing, counts: &mut [i64]) {
    if (origin, sign) != (0, 1) {
        crate::update!(counts, |k| if sign < 0 { origin - k } else { origin + k });
    }
}

/// The masses that a rejection method would otherwise compute at every attempt.
pub struct MassTable {
    /// The count of the first entry. That and the last are 0, and stand for all beyond them.
    first: f64,
    masses: Vec<f64>,
}

/// No attempt has a height below this, so a smaller mass might as well be 0.
const NEGLIGIBLE: f64 = 1e-60;
/// A larger table would not stay in cache.
const MOST_ENTRIES: usize = 1 << 15;

impl MassTable {
    /// `masses` turns counts into their masses. `None` if this many draws would not repay the table.
    pub fn new(
        mean: f64,
        deviation: f64,
        draws: usize,
        masses: impl Fn(&mut [f64]),
    ) -> Option<Self> {
        let reach = 17.0 * deviation + 50.0;
        if !(2.0 * reach < MOST_ENTRIES.min(draws / 2) as f64) {
            return None;
        }
        let first = (mean - reach).floor();
        let mut table: Vec<f64> = (0..2 * reach as u32)
            .map(|i| first + f64::from(i))
            .collect();
        masses(&mut table);
        for end in [0, table.len() - 1] {
            (table[end] < NEGLIGIBLE).then(|| table[end] = 0.0)?;
        }
        Some(Self {
            first,
            masses: table,
        })
    }

    pub fn at(&self, counts: &[f64]) -> Buffer<f64> {
        let (first, last) = (self.first, (self.masses.len() - 1) as f64);
        Buffer::gathered(
            &self.masses,
            &mapped!(|counts| small_to_integer(within(counts - first, 0.0, last)) as usize),
        )
    }
}
