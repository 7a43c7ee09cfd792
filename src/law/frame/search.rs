//! Inversion of a law on 0, 1, 2, ... with a small mean, by adding up its masses.
//!
//! A search over a tile and a cutpoint table add the same numbers in the same order, so they give
//! the same values. Both end where a mass no longer changes the sum, which is how they end even if
//! rounding leaves that sum below the uniform.

use super::{Kernel, Layout, Output, Tile};
use crate::error::Result;
use crate::math::cutpoint::Cutpoints;
use crate::math::{small_to_integer, unit};
use crate::simd::{Arg, vectorised};

/// Laws with a mean below this are inverted. Near it, a search costs about what rejection does.
pub const SMALL_MEAN: f64 = 32.0;

const LANES: usize = 16;
/// Far more than any law that is searched needs. It ends the loop for spoilt parameters.
const MOST_STEPS: usize = 4096;
const CELLS: usize = 2048;

/// A law whose masses follow from the first, with `N` parameters.
pub trait Masses<const N: usize> {
    /// The mass at k + 1 over that at k, times k + 1.
    fn growth(params: [f64; N], k: f64) -> f64;
}

#[inline(always)]
fn next_mass<M: Masses<N>, const N: usize>(mass: f64, params: [f64; N], k: f64) -> f64 {
    mass * (M::growth(params, k) * (1.0 / (k + 1.0)))
}

#[inline(always)]
fn lanes(arg: Arg, start: usize) -> [f64; LANES] {
    match arg {
        Arg::One(value) => [value; LANES],
        Arg::Each(values) => values[start..].first_chunk().copied().unwrap_or_else(|| {
            std::array::from_fn(|lane| values[(start + lane).min(values.len() - 1)])
        }),
    }
}

/// Inverts each word, where `first` is the mass at zero.
pub fn search<M: Masses<N>, const N: usize>(
    words: &[u64],
    first: Arg,
    params: [Arg; N],
    out: &mut [i64],
) {
    let uniforms = mapped!(|words| unit(words));
    vectorised(
        out,
        #[inline(always)]
        |out| {
            for (index, block) in out.chunks_mut(LANES).enumerate() {
                let start = index * LANES;
                let u = lanes(Arg::Each(&uniforms), start);
                let params = params.map(|param| lanes(param, start));
                let mut mass = lanes(first, start);
                let (mut sum, mut count) = (mass, [0.0; LANES]);
                for step in 0..MOST_STEPS {
                    let mut moving = 0;
                    for lane in 0..LANES {
                        let own = std::array::from_fn(|i| params[i][lane]);
                        mass[lane] = next_mass::<M, N>(mass[lane], own, step as f64);
                        let next = sum[lane] + mass[lane];
                        let moves = (u[lane] >= sum[lane]) & (next > sum[lane]);
                        count[lane] += if moves { 1.0 } else { 0.0 };
                        moving |= u64::from(moves).wrapping_neg();
                        sum[lane] = next;
                    }
                    if moving == 0 {
                        break;
                    }
                }
                let count = count.map(small_to_integer);
                block.copy_from_slice(&count[..block.len()]);
            }
        },
    );
}

/// The table for one set of parameters, for a law that takes `W` words and inverts the first.
pub struct Table<const W: usize> {
    cutpoints: Cutpoints,
    /// The value is `origin + sign * k`.
    origin: i64,
    sign: i64,
}

impl<const W: usize> Table<W> {
    pub fn boxed<M: Masses<N>, const N: usize>(
        first: f64,
        params: [f64; N],
        (origin, sign): (i64, i64),
    ) -> Option<Box<dyn Kernel>> {
        let (mut mass, mut sum) = (first, first);
        let mut cdf = Vec::new();
        for step in 0..MOST_STEPS {
            mass = next_mass::<M, N>(mass, params, step as f64);
            if !(sum < 1.0 && sum + mass > sum) {
                break;
            }
            cdf.push(sum);
            sum += mass;
        }
        cdf.push(1.0);
        let cutpoints = Cutpoints::new(cdf, CELLS).ok()?;
        Some(Box::new(Self {
            cutpoints,
            origin,
            sign,
        }))
    }
}

impl<const W: usize> Kernel for Table<W> {
    fn layout(&self) -> Layout {
        Layout::of_words(W, Output::Signed)
    }

    fn fill(&self, tile: Tile, out: &mut [u64]) -> Result<()> {
        let out: &mut [i64] = bytemuck::cast_slice_mut(out);
        self.cutpoints
            .invert_words::<W>(tile.inputs.as_chunks().0, out);
        let Self { origin, sign, .. } = *self;
        if (origin, sign) != (0, 1) {
            crate::update!(out, |k| if sign < 0 { origin - k } else { origin + k });
        }
        Ok(())
    }
}
