//! A law's quantile function, as `method="inversion"` and `variates.quantile` use it.

use bytemuck::{Pod, cast_slice_mut};
use smallvec::SmallVec;

use super::{Domain, Instance, Kernel, Layout, Param, Params, Refusal, Tile, Values};
use crate::error::{Error, Result};
use crate::math::{ln, ln_1p_inside};
use crate::simd::{Buffer, count};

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
///
/// Parameters that can be sampled need no further check. Others may serve too, if they pass those
/// of [`Self::unlimited`] and then of this kernel, which refuses a count that does not fit.
pub struct QuantileKernel {
    pub instance: Instance,
    quantile: &'static Quantile,
    params: SmallVec<[Param; 5]>,
    upper: bool,
}

impl QuantileKernel {
    pub const U: Param = Domain::PROBABILITY.named("u");

    /// `None` if the law has no quantile function.
    pub fn new(instance: Instance, upper: bool) -> Option<Self> {
        let law = instance.law;
        let params = law.unlimited.unwrap_or(law).params;
        Some(Self {
            quantile: law.quantile.as_ref()?,
            params: params.iter().copied().chain([Self::U]).collect(),
            instance,
            upper,
        })
    }

    /// The law without the limits that only sampling needs, if it has any.
    pub fn unlimited(&self) -> Option<Instance> {
        let law = self.instance.law.unlimited?;
        Instance::of_scalars(law, &law.default)
    }

    fn quantiles(&self, params: Params, out: &mut [u64]) {
        let mut room = None;
        let u = params.real(self.params.len() - 1);
        let given = Probabilities {
            u: u.spread(out.len(), &mut room),
            upper: self.upper,
        };
        self.quantile.fill(given, params, out);
    }

    /// Why the parameters at one place in a tile cannot be sampled.
    fn sampler_refusal(&self, params: Params, at: usize) -> Option<Refusal> {
        let mut values = SmallVec::<[Values; 4]>::new();
        for (i, param) in self.instance.params().iter().enumerate() {
            let bits = params.integer(i).at(at).cast_unsigned();
            if !param.domain.allows(bits) {
                return Some(Refusal {
                    at,
                    reason: param.domain.complaint(param.name, bits),
                    error: Error::Value,
                });
            }
            values.push(Values::One(bits));
        }
        let refusal = self.instance.refusal(1, Params(&values))?;
        Some(Refusal { at, ..refusal })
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
        self.quantiles(tile.params, out);
        Ok(())
    }

    fn params(&self) -> &[Param] {
        &self.params
    }

    fn has_rules(&self) -> bool {
        matches!(self.quantile, Quantile::Integer(_))
    }

    fn refusal(&self, count: usize, params: Params) -> Option<Refusal> {
        let (u, mut counts) = (params.real(self.params.len() - 1), Buffer::new(count));
        self.quantiles(params, &mut counts);
        (0..count)
            .filter(|&at| counts[at].cast_signed() == i64::MAX && !is_end(u.at(at)))
            .find_map(|at| self.sampler_refusal(params, at))
    }

    fn confine(&self, params: Params, values: &mut [f64]) {
        self.instance.confine(params, values);
    }
}
