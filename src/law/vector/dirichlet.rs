//! The Dirichlet law, as gammas over their sum; through logarithms if all could underflow.

use super::{across_rows, largest, normalise, repeated};
use crate::error::Result;
use crate::law::continuous::gamma::{gammas, stored};
use crate::law::frame::{Kernel, Layout, Output, Tile};
use crate::math::exp;
use crate::simd::Arg;

pub struct Dirichlet {
    alpha: Vec<f64>,
    largest: f64,
}

impl Dirichlet {
    /// No concentration is negative.
    pub fn new(mut alpha: Vec<f64>) -> Self {
        alpha.iter_mut().for_each(|a| *a = a.abs());
        Self {
            largest: largest(&alpha),
            alpha,
        }
    }
}

impl Kernel for Dirichlet {
    fn layout(&self) -> Layout {
        Layout::vector(2 * self.alpha.len(), Output::Real, self.alpha.len())
    }

    fn fill(&self, tile: Tile, out: &mut [u64]) -> Result<()> {
        let out: &mut [f64] = bytemuck::cast_slice_mut(out);
        let (width, top) = (self.alpha.len(), self.largest);
        if top == 0.0 {
            // As in NumPy.
            out.fill(0.0);
            return Ok(());
        }
        let alpha = repeated(&self.alpha, tile.count);
        if top < 1.0 {
            tile.with_words(|words| stored(words, Arg::Each(&alpha), out));
            // In units in which the logarithm of the largest shape's gamma is finite.
            crate::update!(out, |x, alpha| x * (top / alpha));
            let peak = across_rows(out, width, largest);
            crate::update!(out, |log, peak| exp((log - peak) / top));
        } else {
            // Scaled only where the sum could overflow.
            let scale = if top > 1e280 { 1e-20 } else { 1.0 };
            tile.with_words(|words| gammas(words, Arg::Each(&alpha), Arg::One(scale), out));
        }
        normalise(out, width);
        Ok(())
    }
}
