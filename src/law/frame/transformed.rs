//! Transformed rejection with a squeeze, for Poisson and binomial laws (Hörmann, "The transformed
//! rejection method for generating Poisson random variables" and "The generation of binomial random
//! variates", both 1993).
//!
//! A count is the floor of the mean plus a small offset, so it is exact even beyond 2^53.

use crate::math::{open_unit, real_to_count, small_to_integer};

/// The squeeze holds where the uniform is at least this far from 0 and 1.
const SQUEEZE_MARGIN: f64 = 0.07;

/// The hat: u in (-1/2, 1/2) goes to (2 a / (1/2 - |u|) + b) u + mean + shift.
#[derive(Clone, Copy)]
pub struct Hat {
    pub mean: f64,
    pub shift: f64,
    pub a: f64,
    pub b: f64,
    /// The area of the hat, in the units of the mass that it is compared with.
    pub area: f64,
    /// The height of the squeeze, as a share of the hat's.
    pub squeeze: f64,
}

/// A point under the hat.
#[derive(Clone, Copy)]
pub struct Point {
    /// Meaningless far out in the tails, where the point is always rejected.
    pub count: i64,
    /// The count as a double, and the count less the mean.
    pub k: f64,
    pub excess: f64,
    pub height: f64,
    pub squeezed: bool,
}

impl Hat {
    #[inline(always)]
    pub fn point(self, place: u64, height: u64) -> Point {
        let (u, v) = (open_unit(place) - 0.5, open_unit(height));
        let margin = 0.5 - u.abs();
        let stretch = self.a / margin;
        let base = self.mean.floor();
        let fraction = self.mean - base;
        let offset = stretch
            .mul_add(2.0, self.b)
            .mul_add(u, fraction + self.shift)
            .floor();
        Point {
            count: real_to_count(base).wrapping_add(small_to_integer(offset)),
            k: base + offset,
            excess: offset - fraction,
            height: v * self.area * margin / self.b.mul_add(margin, stretch),
            squeezed: (margin >= SQUEEZE_MARGIN) & (v <= self.squeeze),
        }
    }

    /// Asserts that the hat lies above a mass function and the squeeze below it, at both ends of
    /// the cells of the counts within twelve standard deviations.
    #[cfg(test)]
    pub fn assert_encloses(self, mass: impl Fn(Point) -> f64) {
        let deviation = self.b / 2.53;
        let reach = (12.0 * deviation) as i64;
        let shift = self.mean.fract() + self.shift;
        for offset in (-reach..=reach).step_by(1 + reach as usize / 2000) {
            let x = offset as f64 - shift;
            let sum = 2.0 * self.a + 0.5 * self.b + x.abs();
            let u = x / (sum + (sum * sum - 2.0 * self.b * x.abs()).sqrt());
            let word = ((u + 0.5) * 2f64.powi(64)) as u64;
            for word in [word - (1 << 16), word + (1 << 16)] {
                let top = self.point(word, u64::MAX);
                let share = mass(top) / top.height;
                assert!(
                    share <= 1.0,
                    "the hat is {share} too low at {} for mean {}",
                    top.k,
                    self.mean
                );
                let squeezed = self.point(word, 0).squeezed;
                assert!(
                    !squeezed || share >= self.squeeze,
                    "the squeeze is above {share} at {} for mean {}",
                    top.k,
                    self.mean
                );
            }
        }
    }
}
