//! The set-up of its latest binomial that a `RandomState` keeps, which is no part of its `state`.
//!
//! It matters in NumPy 2.4 alone. There `binomial` and `multinomial` round the first mass differently,
//! and each reuses the other's if the parameters are the same.

use std::ffi::{c_int, c_long};

use crate::numpy::Inversion;

/// The start of NumPy's `binomial_t`, with the names that its fields have for inversion.
#[repr(C)]
pub struct LatestBinomial {
    is_set: c_int,
    p: f64,
    n: c_long,
    first_mass: f64,
    q: f64,
    _unused: f64,
    last: c_long,
    _hat: [f64; 4],
    mean: f64,
}

// A `long` is narrower on some platforms.
#[allow(clippy::useless_conversion, clippy::unnecessary_cast)]
impl LatestBinomial {
    /// Parameters that are drawn by inversion, and whose `last` count is their `n`.
    pub const PROBE: (i64, f64) = (20, 0.3);

    pub fn is_probe(&self) -> bool {
        let (n, p) = Self::PROBE;
        (self.is_set, self.n.into(), self.last.into()) == (1, n, n)
            && (self.p, self.q, self.mean) == (p, 1.0 - p, n as f64 * p)
    }

    pub fn read(&self) -> Option<(i64, Inversion)> {
        let inversion = Inversion {
            p: self.p,
            first_mass: self.first_mass,
            last: self.last.into(),
        };
        let is_inverted = self.is_set != 0 && self.p * self.n as f64 <= Inversion::MOST_MEAN;
        is_inverted.then_some((self.n.into(), inversion))
    }

    /// Any other set-up than that of inversion is the same in both methods, so it is just dropped.
    pub fn write(&mut self, latest: Option<(i64, Inversion)>) {
        self.is_set = latest.is_some().into();
        if let Some((n, own)) = latest {
            (self.n, self.p, self.q, self.mean) =
                (n as c_long, own.p, 1.0 - own.p, n as f64 * own.p);
            (self.first_mass, self.last) = (own.first_mass, own.last as c_long);
        }
    }
}
