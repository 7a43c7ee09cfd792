//! The Dirichlet-multinomial law, as multinomial counts whose chances are a Dirichlet vector. A value
//! takes the words of the vector, and then those of the counts.

use super::counts::binomial_split;
use super::dirichlet::dirichlets;
use super::split::{self, Tree};
use crate::error::{Error, Result};
use crate::law::declaration::{Blocks, Domain, Law, Param, Params, Refusal, Tile};
use crate::simd::Buffer;

const PARAMS: &[Param] = &[
    Domain::STRICT_COUNT.named("n"),
    Domain::WEIGHT.named("alpha").with_dims(&["k"]),
];

pub const DIRICHLET_MULTINOMIAL: Law = Law::integer_vector(
    "dirichlet_multinomial",
    (PARAMS, &["k"]),
    |lengths| 2 * lengths[0] + split::words(lengths),
    fill,
)
.with_array_check(all_zero)
// A copy of the words, the chances, and the tree.
.with_scratch(|k| 5.0 * k[0] as f64 + split::scratch(k))
.with_cost(|lengths| 2.0 * split::cost(lengths));

fn all_zero(_: usize, params: Params) -> Option<Refusal> {
    let alpha: Blocks = params.blocks(1);
    let mut rows = alpha.distinct.chunks_exact(alpha.len.max(1));
    Some(Refusal {
        at: rows.position(|row| row.iter().all(|&a| a == 0.0))?,
        reason: "alpha must have a positive element".into(),
        error: Error::Value,
    })
}

fn fill(tile: Tile, out: &mut [i64]) -> Result<()> {
    let alpha: Blocks = tile.params.blocks(1);
    let (first, second) = (2 * alpha.len, split::words(&[alpha.len]));
    let mut dealt = Buffer::new(tile.inputs.len());
    let (for_chances, for_counts) = dealt.split_at_mut(first * tile.count);
    for (value, own) in tile.inputs.chunks_exact(first + second).enumerate() {
        for_chances[value * first..][..first].copy_from_slice(&own[..first]);
        for_counts[value * second..][..second].copy_from_slice(&own[first..]);
    }
    let [for_chances, for_counts] =
        [&*for_chances, for_counts].map(|inputs| Tile { inputs, ..tile });
    let mut chances = Buffer::new(out.len());
    dirichlets(for_chances, alpha, &mut chances)?;
    Tree::new(&chances, alpha.len, binomial_split).share_out(
        for_counts,
        tile.params.integer(0),
        out,
    )
}
