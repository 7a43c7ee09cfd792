//! Multinomial and multivariate hypergeometric counts, by splitting the total down a binary tree
//! over the categories.
//!
//! All the splits on one level are one vector draw, however few the values. Each uses sums of
//! weights and never a difference, so a tiny weight keeps its precision and a zero gets nothing.

use crate::error::{Error, Result};
use crate::law::discrete::binomial::binomials;
use crate::law::discrete::hypergeometric::{BALLS, hypergeometrics};
use crate::law::frame::{Blocks, Domain, Law, Param, Params, Refusal, Role, Tile, to_bits};
use crate::math::{at_least, at_most, count_to_real};
use crate::simd::{Arg, Buffer};

const CHANCES: &[Param] = &[
    Domain::COUNT.of("n"),
    Domain::PROBABILITY.of("pvals").over(&["k"]),
    // How far from 1 rounding may have taken the sum of the probabilities.
    Domain::WEIGHT.of("tolerance").playing(Role::Setting),
];
const URN: &[Param] = &[
    Domain::COUNT.of("colors").over(&["k"]),
    Domain::SIGNED.of("nsample"),
];

pub const MULTINOMIAL: Law =
    Law::integer_vector("multinomial", (CHANCES, &["k"]), words, multinomial)
        .refusing(too_likely)
        .costing(cost);
pub const MULTIVARIATE_HYPERGEOMETRIC: Law = Law::integer_vector(
    "multivariate_hypergeometric",
    (URN, &["k"]),
    words,
    from_urn,
)
.refusing(impossible_sample)
.costing(cost);

fn words(categories: &[usize]) -> usize {
    2 * categories[0].saturating_sub(1)
}

fn cost(categories: &[usize]) -> f64 {
    8.0 * categories[0] as f64
}

/// Given two words, the weights on the left and the right, and a total: the left's share.
type Split = fn([&[u64]; 2], [&[f64]; 2], &[i64], &mut [i64]);

/// Shares out each value's total. `weights` and `out` hold a column of values for each category.
fn split_down(
    tile: Tile,
    weights: &[f64],
    totals: &[i64],
    split: Split,
    out: &mut [i64],
) -> Result<()> {
    let values = totals.len();
    let nodes = weights.len() / values;
    if nodes == 1 {
        out.copy_from_slice(totals);
        return Ok(());
    }
    // Node i is paired with node i + parents. An odd one in the middle goes up alone.
    let parents = nodes.div_ceil(2);
    let paired = (nodes - parents) * values;
    let (left, right) = weights.split_at(parents * values);
    let mut sums = Buffer::new(left.len());
    map!(sums[..paired], |left, right| left + right);
    sums[paired..].copy_from_slice(&left[paired..]);
    let (lefts, rights) = out.split_at_mut(parents * values);
    split_down(tile, &sums, totals, split, lefts)?;

    // The levels above have used the words of the first `parents - 1` splits.
    let per_value = tile.inputs.len() / values;
    tile.in_parts(paired, |part| {
        let words = [0, 1].map(|plane| {
            let (mut node, mut value) = (part.start / values, part.start % values);
            Buffer::from_fn(part.len(), |_| {
                let word = tile.inputs[value * per_value + 2 * (parents - 1 + node) + plane];
                (node, value) = if value + 1 == values {
                    (node + 1, 0)
                } else {
                    (node, value + 1)
                };
                word
            })
        });
        let (lefts, rights) = (&mut lefts[part.clone()], &mut rights[part.clone()]);
        rights.copy_from_slice(lefts);
        split(
            [&words[0], &words[1]],
            [&left[part.clone()], &right[part]],
            rights,
            lefts,
        );
        crate::update!(rights, |total, lefts| total.wrapping_sub(lefts));
    })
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
fn share_out(
    tile: Tile,
    weights: &[f64],
    totals: Arg<i64>,
    split: Split,
    out: &mut [i64],
) -> Result<()> {
    let totals = Buffer::from_fn(tile.count, |i| totals.at(i));
    if tile.count == 1 {
        return split_down(tile, weights, &totals, split, out);
    }
    let (mut columns, mut counts) = (Buffer::new(out.len()), Buffer::new(out.len()));
    transposed(weights, out.len() / tile.count, &mut columns);
    split_down(tile, &columns, &totals, split, &mut counts)?;
    transposed(&counts, tile.count, out);
    Ok(())
}

/// The sum of all but the last probability, compensated so that its error does not grow.
fn leading_sum(row: &[f64]) -> f64 {
    let add = |(sum, lost): (f64, f64), p: &f64| {
        let next = sum + (p - lost);
        (next, (next - sum) - (p - lost))
    };
    row[..row.len() - 1].iter().fold((0.0, 0.0), add).0
}

fn too_likely(_: usize, params: Params) -> Option<Refusal> {
    let (pvals, tolerance): (Blocks, _) = (params.blocks(1), params.real(2).at(0));
    let sums = pvals
        .distinct
        .chunks_exact(pvals.len.max(1))
        .map(leading_sum);
    let (at, sum) = sums.enumerate().find(|&(_, sum)| sum > 1.0 + tolerance)?;
    Some(Refusal {
        at,
        reason: format!("sum(pvals[:-1]) must be at most 1, got {sum:?}"),
        error: Error::Value,
    })
}

fn multinomial(tile: Tile, out: &mut [i64]) -> Result<()> {
    let (pvals, tolerance): (Blocks, _) = (tile.params.blocks(1), tile.params.real(2).at(0));
    let mut weights = pvals.expanded(tile.count);
    let mut left = 0.0;
    for (i, row) in weights.chunks_exact_mut(pvals.len).enumerate() {
        if i == 0 || !pvals.is_shared() {
            left = 1.0 - leading_sum(row);
        }
        // As in NumPy, the last category gets what the others leave; but where that is its own
        // probability up to rounding, its own is the more exact.
        let last = &mut row[pvals.len - 1];
        if (left - *last).abs() > tolerance {
            *last = at_least(left, 0.0);
        }
    }
    let split: Split = |words, [left, right], total, out| {
        let p =
            mapped!(|left, right| at_most(left, right) / at_least(left + right, 0f64.next_up()));
        binomials(words, Arg::Each(total), Arg::Each(&p), out);
        crate::update!(out, |k, left, right, total| if left > right {
            total.wrapping_sub(k)
        } else {
            k
        });
    };
    share_out(tile, &weights, tile.params.integer(0), split, out)
}

fn impossible_sample(count: usize, params: Params) -> Option<Refusal> {
    let (colors, samples) = (params.blocks::<i64>(0), params.integer(1));
    (0..count).find_map(|at| {
        let total = colors
            .of(at)
            .iter()
            .fold(0, |sum: i64, &balls| sum.saturating_add(balls));
        let sample = samples.at(at);
        let reason = if !BALLS.allows(to_bits(total)) {
            BALLS.complaint("sum(colors)", total)
        } else if !(0..=total).contains(&sample) {
            format!("nsample must be from 0 to sum(colors) = {total}, got {sample}")
        } else {
            return None;
        };
        Some(Refusal {
            at,
            reason,
            error: Error::Value,
        })
    })
}

fn from_urn(tile: Tile, out: &mut [i64]) -> Result<()> {
    let split: Split = |words, [left, right], total, out| {
        let sample = mapped!(|total| count_to_real(total));
        hypergeometrics(words, [left, right, &sample].map(Arg::Each), out);
    };
    let colors = tile.params.blocks::<i64>(0).expanded(tile.count);
    let weights = mapped!(|colors| count_to_real(colors));
    share_out(tile, &weights, tile.params.integer(1), split, out)
}
