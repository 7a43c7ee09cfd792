//! Correlation matrices with density proportional to det^(eta - 1) (Lewandowski, Kurowicka and Joe,
//! "Generating random correlation matrices based on vines and extended onion method", 2009).
//!
//! They are the correlations of a standard Wishart matrix with 2 eta + dim - 1 degrees of freedom.
//! So the value is T'T, where T is Bartlett's triangle with columns of unit length: the onion method.

use super::bartlett::{Triangle, cost, fill_with_grams, scratch, words};
use super::matrix_kernel::with_matrix_per_value;
use super::points::DIM;
use crate::error::Result;
use crate::law::declaration::{Domain, Law, Param, Tile};
use crate::linalg::lanes::{LANES, SMALL_DIM, add_product};
use crate::math::within;
use crate::simd::{Buffer, vectorised};

const PARAMS: &[Param] = &[
    DIM[0],
    Domain::reals(0f64.next_up(), 1e300, "in (0, 1e300]").named("eta"),
];

pub const LKJ: Law = Law::real_vector("lkj", (PARAMS, &["dim", "dim"]), words, fill)
    .with_preparation(|setup| Ok(with_matrix_per_value(&setup, fill)))
    .with_scratch(scratch)
    .with_cost(cost);

fn unit_columns<const N: usize>(triangle: Triangle<N>, matrix: &mut [[f64; N]]) {
    let dim = triangle.roots.len();
    let sums = &mut Buffer::filled(dim, [0.0; N])[..];
    vectorised(
        matrix,
        #[inline(always)]
        |matrix| {
            for i in 0..dim {
                let row = &mut matrix[i * dim..][i..dim];
                row[0] = triangle.roots[dim - 1 - i];
                row[1..].copy_from_slice(triangle.beyond(i));
                for j in i..dim {
                    sums[j] = add_product(sums[j], row[j - i], row[j - i]);
                }
            }
            for sum in sums.iter_mut() {
                *sum = lanes!(|l| 1.0 / sum[l].sqrt());
            }
            for i in 0..dim {
                for j in i..dim {
                    let (entry, times) = (matrix[i * dim + j], sums[j]);
                    matrix[i * dim + j] = lanes!(|l| entry[l] * times[l]);
                }
            }
        },
    );
}

fn fill_by<const N: usize>(tile: Tile, dim: usize, out: &mut [f64]) -> Result<()> {
    let eta = tile.params.real(1);
    fill_with_grams::<N>(tile, (dim, eta), out, &|_, triangle, matrix| {
        unit_columns(triangle, matrix);
        Ok(())
    })
}

fn fill(tile: Tile, out: &mut [f64]) -> Result<()> {
    let dim = (out.len() / tile.count).isqrt();
    if dim <= SMALL_DIM {
        fill_by::<LANES>(tile, dim, out)?;
    } else {
        fill_by::<1>(tile, dim, out)?;
    }
    crate::update!(out, |r| within(r, -1.0, 1.0));
    for matrix in out.chunks_exact_mut(dim * dim) {
        matrix.iter_mut().step_by(dim + 1).for_each(|r| *r = 1.0);
    }
    Ok(())
}
