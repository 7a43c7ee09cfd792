//! The Wishart law, as T'T for T = B U, where the scale is U'U and B is Bartlett's triangle with
//! the most degrees of freedom first. The inverse Wishart law differs only in its T.

use super::bartlett::{Triangle, cost, fill_with_grams, scratch, words};
use super::matrix_kernel::{batch, with_matrix_per_value, with_shared_factor};
use super::stack::check_definite;
use crate::error::{Error, Interrupt, Result};
use crate::law::continuous::gamma::half_df;
use crate::law::declaration::{Blocks, Domain, Law, Param, Params, Prepared, Refusal, Setup, Tile};
use crate::linalg::definite::factor;
use crate::linalg::lanes::{LANES, SMALL_DIM, add_rows, load, row_done, scale};
use crate::simd::vectorised;

const PARAMS: &[Param] = &[
    Domain::POSITIVE_FINITE.named("df"),
    Domain::FINITE.named("scale").with_dims(&["k", "k"]),
];

pub const WISHART: Law = declare::<Product>("wishart");

/// How a law of this family makes its T.
pub(super) trait Variant {
    /// Replaces the scale's factor U with T.
    fn transform<const N: usize>(
        triangle: Triangle<N>,
        matrix: &mut [[f64; N]],
        interrupt: Interrupt,
    ) -> Result<()>;
}

struct Product;

impl Variant for Product {
    fn transform<const N: usize>(
        triangle: Triangle<N>,
        matrix: &mut [[f64; N]],
        interrupt: Interrupt,
    ) -> Result<()> {
        let dim = triangle.roots.len();
        vectorised(
            matrix,
            #[inline(always)]
            |matrix| {
                for i in 0..dim {
                    let (row, later) = matrix[i * dim + i..].split_at_mut(dim - i);
                    scale(row, triangle.roots[dim - 1 - i]);
                    if i + 1 < dim {
                        add_rows(&mut row[1..], triangle.beyond(i), &later[i + 1..], dim);
                    }
                    row_done(dim, interrupt)?;
                }
                Ok(())
            },
        )
    }
}

pub(super) const fn declare<V: Variant>(name: &'static str) -> Law {
    Law::real_vector(name, (PARAMS, &["k", "k"]), words, fill::<V>)
        .with_array_check(refuse)
        .with_preparation(prepare::<V>)
        .with_scratch(scratch)
        .with_cost(cost)
}

fn refuse(count: usize, params: Params) -> Option<Refusal> {
    let (df, bound) = (params.real(0), params.blocks::<f64>(1).width as f64 - 1.0);
    let at = (0..count).find(|&i| df.at(i) <= bound)?;
    Some(Refusal {
        at,
        reason: format!(
            "df must be above {bound}, one less than the dimension of scale, got {:?}",
            df.at(at)
        ),
        error: Error::Value,
    })
}

fn prepare<V: Variant>(setup: Setup) -> Result<Prepared> {
    let Some(factor) = check_definite(&setup, 1)? else {
        return Ok(with_matrix_per_value(&setup, fill::<V>));
    };
    let dim = setup.lengths[0];
    Ok(with_shared_factor(
        &setup,
        1,
        batch(dim),
        move |tile, out| {
            let factors = Blocks {
                distinct: &factor,
                len: dim * dim,
                width: dim,
            };
            fill_from::<V>(tile, Scales::Factored(factors), out)
        },
    ))
}

#[derive(Clone, Copy)]
enum Scales<'a> {
    Given(Blocks<'a>),
    Factored(Blocks<'a>),
}

fn fill_by<V: Variant, const N: usize>(tile: Tile, scales: Scales, out: &mut [f64]) -> Result<()> {
    let (Scales::Given(matrices) | Scales::Factored(matrices)) = scales;
    let (df, dim) = (tile.params.real(0), matrices.width);
    let least = derived!(tile.count, [df], half_df(df - (dim - 1) as f64));
    fill_with_grams::<N>(tile, (dim, least.arg()), out, &|group, triangle, matrix| {
        load(matrices, group, matrix);
        if let Scales::Given(_) = scales {
            factor(matrix, dim, tile.interrupt)?;
        }
        V::transform(triangle, matrix, tile.interrupt)
    })
}

fn fill_from<V: Variant>(tile: Tile, scales: Scales, out: &mut [f64]) -> Result<()> {
    if out.len() / tile.count <= SMALL_DIM * SMALL_DIM {
        fill_by::<V, LANES>(tile, scales, out)
    } else {
        fill_by::<V, 1>(tile, scales, out)
    }
}

fn fill<V: Variant>(tile: Tile, out: &mut [f64]) -> Result<()> {
    fill_from::<V>(tile, Scales::Given(tile.params.blocks(1)), out)
}
