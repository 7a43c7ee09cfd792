//! Multinomial and multivariate hypergeometric counts, by splitting the total down a binary tree
//! over the categories.
//!
//! All the splits on one level are one vector draw, however few the values. Each uses sums of
//! weights and never a difference, so a tiny weight keeps its precision and a zero gets nothing.

use super::{repeated, rows};
use crate::error::{Error, Result, require};
use crate::law::discrete::binomial::binomials;
use crate::law::discrete::hypergeometric::{BALLS, hypergeometrics};
use crate::law::frame::{Domain, Kernel, Layout, Output, Param, Refusal, Tile};
use crate::math::{at_least, at_most, carrying, count_to_real, integer_in};
use crate::simd::{Arg, Buffer};

/// Given two words, the weights on the left and the right, and a total: the left's share.
type Split = fn([&[u64]; 2], [&[f64]; 2], &[i64], &mut [i64]);

/// Shares out each value's total. `weights` and `out` hold a column of values for each category.
fn split_down(tile: Tile, weights: &[f64], totals: &[i64], split: Split, out: &mut [i64]) {
    let values = totals.len();
    let nodes = weights.len() / values;
    if nodes == 1 {
        return out.copy_from_slice(totals);
    }
    // Node i is paired with node i + parents. An odd one in the middle goes up alone.
    let parents = nodes.div_ceil(2);
    let paired = (nodes - parents) * values;
    let (left, right) = weights.split_at(parents * values);
    let mut sums = Buffer::new(left.len());
    map!(sums[..paired], |left, right| left + right);
    sums[paired..].copy_from_slice(&left[paired..]);
    let (lefts, rights) = out.split_at_mut(parents * values);
    split_down(tile, &sums, totals, split, lefts);

    // The levels above have used the words of the first `parents - 1` splits.
    let per_value = tile.inputs.len() / values;
    let words = [0, 1].map(|plane| {
        let mut words = Buffer::new(paired);
        for (node, column) in words.chunks_exact_mut(values).enumerate() {
            let own = tile.inputs[2 * (parents - 1 + node) + plane..]
                .iter()
                .step_by(per_value);
            column
                .iter_mut()
                .zip(own)
                .for_each(|(slot, &word)| *slot = word);
        }
        words
    });
    let lefts = &mut lefts[..paired];
    rights.copy_from_slice(lefts);
    split(
        [&words[0], &words[1]],
        [&left[..paired], right],
        rights,
        lefts,
    );
    crate::update!(rights, |total, lefts| total.wrapping_sub(lefts));
}

/// The columns of `rows`, one after another.
fn transposed<T: Copy>(rows: &[T], width: usize, out: &mut [T]) {
    for (j, column) in out.chunks_exact_mut(rows.len() / width).enumerate() {
        column
            .iter_mut()
            .zip(rows[j..].iter().step_by(width))
            .for_each(|(slot, &item)| *slot = item);
    }
}

/// Draws a row of counts for each row of `weights`.
fn share_out(tile: Tile, weights: &[f64], totals: &[i64], split: Split, out: &mut [u64]) {
    let (mut columns, mut counts) = (Buffer::new(out.len()), Buffer::new(out.len()));
    transposed(weights, out.len() / tile.count, &mut columns);
    split_down(tile, &columns, totals, split, &mut counts);
    transposed(&counts, tile.count, bytemuck::cast_slice_mut(out));
}

fn layout(width: usize) -> Layout {
    Layout {
        cost: 8.0 * width as f64,
        ..Layout::vector(2 * width.saturating_sub(1), Output::Signed, width)
    }
}

pub struct Multinomial {
    params: [Param; 2],
    /// How far from 1 rounding may have taken the sum of the probabilities.
    tolerance: f64,
}

impl Multinomial {
    pub fn new(width: usize, tolerance: f64) -> Self {
        let params = [
            Domain::COUNT.of("n"),
            Domain::PROBABILITY.of("pvals").row(width),
        ];
        Self { params, tolerance }
    }

    fn width(&self) -> usize {
        self.params[1].elements()
    }
}

/// The sum of all but the last probability, compensated so that its error does not grow.
fn leading_sum(row: &[f64]) -> f64 {
    let add = |(sum, lost): (f64, f64), p: &f64| {
        let next = sum + (p - lost);
        (next, (next - sum) - (p - lost))
    };
    row[..row.len() - 1].iter().fold((0.0, 0.0), add).0
}

impl Kernel for Multinomial {
    fn layout(&self) -> Layout {
        layout(self.width())
    }

    fn params(&self) -> &[Param] {
        &self.params
    }

    fn has_rules(&self) -> bool {
        true
    }

    fn refusal(&self, _: usize, params: &[Arg]) -> Option<Refusal> {
        let sums = rows(params[1]).chunks_exact(self.width()).map(leading_sum);
        let (at, sum) = sums
            .enumerate()
            .find(|&(_, sum)| sum > 1.0 + self.tolerance)?;
        let reason = format!("sum(pvals[:-1]) must be at most 1, got {sum:?}");
        Some(Refusal {
            at,
            reason,
            error: Error::Value,
        })
    }

    fn fill(&self, tile: Tile, out: &mut [u64]) -> Result<()> {
        let [n, pvals] = tile.args();
        let mut weights = Buffer::new(out.len());
        weights.copy_from_slice(rows(pvals));
        for row in weights.chunks_exact_mut(self.width()) {
            // As in NumPy, the last category gets what the others leave; but where that is its own
            // probability up to rounding, its own is the more exact.
            let (left, last) = (1.0 - leading_sum(row), row.len() - 1);
            if (left - row[last]).abs() > self.tolerance {
                row[last] = at_least(left, 0.0);
            }
        }
        let totals = Buffer::from_fn(tile.count, |i| integer_in(n.at(i)));
        let split: Split = |words, [left, right], total, out| {
            let p = mapped!(
                |left, right| at_most(left, right) / at_least(left + right, 0f64.next_up())
            );
            binomials(
                words,
                Arg::Each(bytemuck::cast_slice(total)),
                Arg::Each(&p),
                out,
            );
            crate::update!(out, |k, left, right, total| if left > right {
                total.wrapping_sub(k)
            } else {
                k
            });
        };
        share_out(tile, &weights, &totals, split, out);
        Ok(())
    }
}

pub struct MultivariateHypergeometric {
    colors: Vec<f64>,
    sample: i64,
}

impl MultivariateHypergeometric {
    pub fn new(colors: &[i64], sample: i64) -> Result<Self> {
        if let Some(i) = colors.iter().position(|&count| count < 0) {
            return Err(Error::Value(
                Domain::COUNT.complaint(&format!("colors[{i}]"), carrying(colors[i])),
            ));
        }
        let total = colors
            .iter()
            .fold(0, |sum: i64, &count| sum.saturating_add(count));
        require!(
            BALLS.allows(carrying(total)),
            "{}",
            BALLS.complaint("sum(colors)", carrying(total))
        );
        require!(
            (0..=total).contains(&sample),
            "nsample must be from 0 to sum(colors) = {total}, got {sample}"
        );
        Ok(Self {
            colors: colors.iter().map(|&count| count as f64).collect(),
            sample,
        })
    }
}

impl Kernel for MultivariateHypergeometric {
    fn layout(&self) -> Layout {
        layout(self.colors.len())
    }

    fn fill(&self, tile: Tile, out: &mut [u64]) -> Result<()> {
        let split: Split = |words, [left, right], total, out| {
            let sample = mapped!(|total| count_to_real(total));
            hypergeometrics(words, [left, right, &sample].map(Arg::Each), out);
        };
        let totals = Buffer::filled(tile.count, self.sample);
        share_out(
            tile,
            &repeated(&self.colors, tile.count),
            &totals,
            split,
            out,
        );
        Ok(())
    }
}
