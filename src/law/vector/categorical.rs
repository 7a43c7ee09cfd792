//! One category for each row of weights or of their logarithms, by inversion.

use super::{across_rows, largest, rows};
use crate::error::{Error, Result};
use crate::law::frame::{Domain, Kernel, Layout, Output, Param, Refusal, Tile};
use crate::math::{Drift, accumulate, exp, unit};
use crate::simd::{Arg, Buffer};

pub struct Categorical {
    param: [Param; 1],
    logits: bool,
}

impl Categorical {
    pub fn new(width: usize, logits: bool) -> Self {
        let param = if logits {
            Domain::LOG_WEIGHT.of("logits")
        } else {
            Domain::WEIGHT.of("weights")
        };
        Self {
            param: [param.row(width)],
            logits,
        }
    }

    fn width(&self) -> usize {
        self.param[0].elements()
    }

    /// The running sums of each row, scaled so that its largest weight is 1.
    fn sums(&self, weights: &[f64]) -> Buffer<f64> {
        let mut sums = across_rows(weights, self.width(), largest);
        if self.logits {
            crate::update!(sums, |peak, weights| exp(weights - peak));
        } else {
            crate::update!(sums, |peak, weights| weights / peak);
        }
        for row in sums.chunks_exact_mut(self.width()) {
            accumulate(row, Drift::Any);
        }
        sums
    }
}

/// A uniform times the total rounds below the total, so a last weight of zero is never picked.
#[inline(always)]
fn pick(sums: &[f64], word: u64) -> u64 {
    let mark = unit(word) * sums[sums.len() - 1];
    sums.partition_point(|&sum| sum <= mark) as u64
}

impl Kernel for Categorical {
    fn layout(&self) -> Layout {
        Layout {
            cost: 2.0 * self.width() as f64,
            ..Layout::of_words(1, Output::Signed)
        }
    }

    fn params(&self) -> &[Param] {
        &self.param
    }

    fn has_rules(&self) -> bool {
        true
    }

    fn refusal(&self, _: usize, params: &[Arg]) -> Option<Refusal> {
        let (nothing, reason) = if self.logits {
            (f64::NEG_INFINITY, "logits must not all be -inf")
        } else {
            (0.0, "weights must not all be zero")
        };
        let at = rows(params[0])
            .chunks_exact(self.width())
            .position(|row| row.iter().all(|&w| w == nothing))?;
        Some(Refusal {
            at,
            reason: reason.into(),
            error: Error::Value,
        })
    }

    fn cached(&self, params: &[f64], _: usize) -> Option<Box<dyn Kernel>> {
        Some(Box::new(OneRow(self.sums(params).to_vec())))
    }

    fn fill(&self, tile: Tile, out: &mut [u64]) -> Result<()> {
        let sums = self.sums(rows(tile.params[0]));
        for ((slot, row), &word) in out
            .iter_mut()
            .zip(sums.chunks_exact(self.width()))
            .zip(tile.inputs)
        {
            *slot = pick(row, word);
        }
        Ok(())
    }
}

struct OneRow(Vec<f64>);

impl Kernel for OneRow {
    fn layout(&self) -> Layout {
        Layout::of_words(1, Output::Signed)
    }

    fn fill(&self, tile: Tile, out: &mut [u64]) -> Result<()> {
        for (slot, &word) in out.iter_mut().zip(tile.inputs) {
            *slot = pick(&self.0, word);
        }
        Ok(())
    }
}
