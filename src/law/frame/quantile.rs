//! A law's quantile function, as `method="inversion"` and `variates.quantile` use it.

use bytemuck::{Pod, cast_slice_mut};
use smallvec::SmallVec;

use super::{Domain, Instance, Kernel, Layout, Param, Params, Refusal, Tile};
use crate::error::Result;
use crate::math::{ln, ln_1p_inside};
use crate::simd::count;

/// Masses, each strictly between 0 and 1.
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
fn is_end(u: f64) -> bool {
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
    fn fill(&self, given: Probabilities, params: Params, out: &mut [u64]) {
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

/// The kernel that takes `u` as one more parameter, after the law's, and nothing from an engine.
pub struct QuantileKernel {
    instance: Instance,
    quantile: &'static Quantile,
    params: SmallVec<[Param; 5]>,
    upper: bool,
}

impl QuantileKernel {
    pub const U: Param = Domain::PROBABILITY.of("u");

    /// `None` if the law has no quantile function.
    pub fn new(instance: Instance, upper: bool) -> Option<Self> {
        let law = instance.law;
        Some(Self {
            quantile: law.quantile.as_ref()?,
            params: law.params.iter().copied().chain([Self::U]).collect(),
            instance,
            upper,
        })
    }
}

impl Kernel for QuantileKernel {
    fn layout(&self) -> Layout {
        Layout {
            cost: self.instance.law.quantile_cost,
            ..Layout::of_words(0, self.instance.law.output)
        }
    }

    fn fill(&self, tile: Tile, out: &mut [u64]) -> Result<()> {
        let mut room = None;
        let u = tile.params.real(self.params.len() - 1);
        let given = Probabilities {
            u: u.spread(tile.count, &mut room),
            upper: self.upper,
        };
        self.quantile.fill(given, tile.params, out);
        Ok(())
    }

    fn params(&self) -> &[Param] {
        &self.params
    }

    fn has_rules(&self) -> bool {
        self.instance.has_rules()
    }

    fn refusal(&self, count: usize, params: Params) -> Option<Refusal> {
        self.instance.refusal(count, params)
    }

    fn confine(&self, params: Params, values: &mut [f64]) {
        self.instance.confine(params, values);
    }
}
