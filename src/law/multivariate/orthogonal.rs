//! Haar's measure on the orthogonal matrices, as a product of reflections (Stewart, "The efficient
//! generation of random orthogonal matrices with an application to condition estimators", 1980).
//!
//! The matrix grows from its last corner. Each step takes a uniform unit vector u as the new first
//! column, and reflects the columns so far into the space at right angles to u. The reflection is
//! along u + e or u - e, for the first axis e, whichever is longer, so nothing cancels.

use super::many_normals;
use super::matrix_kernel::with_matrix_per_value;
use super::points::DIM;
use crate::error::{Interrupt, Result};
use crate::law::declaration::{Blocks, Law, Tile};
use crate::linalg::lanes::{LANES, SMALL_DIM, add_rows, dot, groups, load, row_done, scale, store};
use crate::simd::{Buffer, vectorised};

pub const ORTHOGONAL: Law = Law::real_vector(
    "orthogonal",
    (DIM, &["dim", "dim"]),
    |dim| dim[0].saturating_mul(dim[0] + 1) / 2,
    fill,
)
.with_preparation(|setup| Ok(with_matrix_per_value(&setup, fill)))
// The matrix, and two copies of the normals.
.with_scratch(|dim| 2.0 * dim[0] as f64 * dim[0] as f64);

/// Grows the corner by a row and a column. It starts at the new diagonal entry, and `u` is normals.
#[inline(always)]
fn grow<const N: usize>(corner: &mut [[f64; N]], dim: usize, u: &mut [[f64; N]]) {
    let (len, square) = (u.len(), dot(u, u));
    scale(u, lanes!(|l| 1.0 / square[l].sqrt()));
    let lead = u[0];
    let (top, below) = corner.split_at_mut(dim);
    top[0] = lead;
    let top = &mut top[1..len];
    top.fill([0.0; N]);
    add_rows(top, &u[1..], &below[1..], dim);
    let weight = lanes!(|l| -1.0 / (1.0 + lead[l].abs()));
    for i in 1..len {
        let (row, own) = (&mut below[(i - 1) * dim..][..len], u[i]);
        row[0] = own;
        add_rows(&mut row[1..], &[lanes!(|l| own[l] * weight[l])], top, dim);
    }
    scale(top, lanes!(|l| 1f64.copysign(-lead[l])));
}

fn from_normals<const N: usize>(
    normals: &mut [[f64; N]],
    matrix: &mut [[f64; N]],
    dim: usize,
    interrupt: Interrupt,
) -> Result<()> {
    vectorised(
        matrix,
        #[inline(always)]
        |matrix| {
            matrix[dim * dim - 1] = lanes!(|l| 1f64.copysign(normals[0][l]));
            for len in 2..=dim {
                let u = &mut normals[len * (len - 1) / 2..][..len];
                grow(&mut matrix[(dim - len) * (dim + 1)..], dim, u);
                row_done(dim, interrupt)?;
            }
            Ok(())
        },
    )
}

fn fill_by<const N: usize>(tile: Tile, dim: usize, out: &mut [f64]) -> Result<()> {
    let (all, each) = (many_normals(tile, tile.inputs)?, dim * (dim + 1) / 2);
    let (mut normals, mut matrix) = (Buffer::<[f64; N]>::new(each), Buffer::new(dim * dim));
    for group in groups::<N>(tile.count) {
        load(Blocks::of_vectors(&all, each), &group, &mut normals);
        from_normals(&mut normals, &mut matrix, dim, tile.interrupt)?;
        store(&matrix, &group, out);
    }
    Ok(())
}

fn fill(tile: Tile, out: &mut [f64]) -> Result<()> {
    let dim = (out.len() / tile.count).isqrt();
    if dim <= SMALL_DIM {
        fill_by::<LANES>(tile, dim, out)
    } else {
        fill_by::<1>(tile, dim, out)
    }
}
