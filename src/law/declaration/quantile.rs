//! A law's quantile function, as `method="inversion"` and `variates.quantile` use it.

use bytemuck::{Pod, cast_slice_mut};

use super::{Params, Tile};
use crate::math::{ln, ln_1p_inside};
use crate::simd::{Buffer, count};

/// The probabilities whose quantiles are wanted, each strictly between 0 and 1.
#[derive(Clone, Copy)]
pub struct Probabilities<'a> {
    pub u: &'a [f64],
    /// Whether each is the mass above its quantile, and not that below.
    pub upper: bool,
}

impl Probabilities<'_> {
    /// For a symmetric law: what turns the quantile of a mass below into the one that is wanted.
    #[inline]
    pub fn sign(&self) -> f64 {
        if self.upper { -1.0 } else { 1.0 }
    }

    /// The same masses, on the other side.
    pub fn flipped(self) -> Self {
        Self {
            upper: !self.upper,
            ..self
        }
    }

    /// The smaller of the masses on the two sides of each quantile: positive if it is the one
    /// below, and negative if it is the one above.
    pub fn smaller_tails(self) -> Buffer<f64> {
        let (u, sign) = (self.u, self.sign());
        mapped!(|u| sign * if u <= 0.5 { u } else { u - 1.0 })
    }

    /// Minus the logarithm of the mass above, which is the quantile of a standard exponential.
    pub fn exponentials(&self, out: &mut [f64]) {
        let u = self.u;
        match self.upper {
            true => map!(out, |u| -ln(u)),
            false => map!(out, |u| 0.0 - ln_1p_inside(-u)),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Inverse<T> {
    pub(super) inside: fn(Probabilities, Params, &mut [T]),
    /// The least and the greatest value, for the parameters at one place in a tile.
    pub(super) support: fn(Params, usize) -> [T; 2],
}

#[derive(Clone, Copy)]
pub enum Quantile {
    Real(Inverse<f64>),
    Integer(Inverse<i64>),
}

#[inline(always)]
pub(super) fn is_end(u: f64) -> bool {
    (u == 0.0) | (u == 1.0)
}

impl<T: Pod + PartialOrd> Inverse<T> {
    fn anywhere(&self, given: Probabilities, params: Params, out: &mut [T]) {
        let u = given.u;
        if count(u, is_end) == 0 {
            return (self.inside)(given, params, out);
        }
        let inner = mapped!(|u| if is_end(u) { 0.5 } else { u });
        (self.inside)(Probabilities { u: &inner, ..given }, params, out);
        for (i, x) in out.iter_mut().enumerate() {
            // A parameter that makes the median NaN makes the ends NaN too.
            if is_end(u[i]) && (*x).partial_cmp(x).is_some() {
                *x = (self.support)(params, i)[usize::from((u[i] == 1.0) != given.upper)];
            }
        }
    }
}

impl Quantile {
    /// Here a mass may also be 0 or 1.
    pub(super) fn fill(&self, given: Probabilities, params: Params, out: &mut [u64]) {
        match self {
            Quantile::Real(inverse) => inverse.anywhere(given, params, cast_slice_mut(out)),
            Quantile::Integer(inverse) => inverse.anywhere(given, params, cast_slice_mut(out)),
        }
    }

    /// The quantiles of a tile's uniforms.
    pub(super) fn draw(&self, tile: Tile, out: &mut [u64]) {
        let (u, least) = (tile.reals(), tile.least);
        let u = mapped!(|u| if u == 0.0 { least } else { u });
        self.fill(
            Probabilities {
                u: &u,
                upper: false,
            },
            tile.params,
            out,
        );
    }
}
