//! A factor times many vectors, several rows by several vectors at a time.
//!
//! There is one vector to a lane. Each coordinate is then one chain of fused steps in a fixed
//! order, whatever the size of the blocks.

use super::factor::{Factor, add_multiple};
use crate::error::{Interrupt, Result};
use crate::simd::{Buffer, Level, level, vectorised, vectorised_without_gathers};

/// The sums of this many rows, by `WIDE` lanes with AVX-512 or else by `NARROW`, fit in registers.
const ROWS: usize = 6;
pub const WIDE: usize = 32;
const NARROW: usize = 8;
/// Shorter rows do not repay being grouped.
const LEAST_BLOCKED_RANK: usize = 40;

/// The product of `ROWS` rows with all of the `columns`, which are no more than their entries.
#[inline(always)]
fn block_product<const LANES: usize>(
    rows: [&[f64]; ROWS],
    columns: &[[f64; LANES]],
) -> [[f64; LANES]; ROWS] {
    let [a, b, c, d, e, f] = rows;
    let len = columns.len();
    let (a, b, c, d, e, f) = (
        &a[..len],
        &b[..len],
        &c[..len],
        &d[..len],
        &e[..len],
        &f[..len],
    );
    let mut sums = [[0.0; LANES]; ROWS];
    // Written out, since a loop over the rows would keep the sums in memory.
    for k in 0..len {
        let column = &columns[k];
        sums[0] = add_multiple(sums[0], a[k], column);
        sums[1] = add_multiple(sums[1], b[k], column);
        sums[2] = add_multiple(sums[2], c[k], column);
        sums[3] = add_multiple(sums[3], d[k], column);
        sums[4] = add_multiple(sums[4], e[k], column);
        sums[5] = add_multiple(sums[5], f[k], column);
    }
    sums
}

/// Writes the coordinates in `group`, whose rows are listed shortest first, for one block.
#[inline(always)]
fn coordinates<const LANES: usize>(
    factor: &Factor,
    group: &[usize],
    columns: &[[f64; LANES]],
    out: &mut [f64],
) {
    let (dim, mut common) = (factor.rows.len(), 0);
    let mut starts = None;
    if let Ok(whole) = <[usize; ROWS]>::try_from(group) {
        let rows = whole.map(|j| &factor.rows[j][..]);
        common = rows[0].len();
        starts = Some(block_product(rows, &columns[..common]));
    }
    for (i, &j) in group.iter().enumerate() {
        let mut sums = starts.as_ref().map_or([0.0; LANES], |starts| starts[i]);
        for (&entry, column) in factor.rows[j][common..].iter().zip(&columns[common..]) {
            sums = add_multiple(sums, entry, column);
        }
        for (vector, sum) in out.chunks_exact_mut(dim).zip(sums) {
            vector[j] = sum;
        }
    }
}

fn in_blocks<const LANES: usize>(
    factor: &Factor,
    z: &[f64],
    out: &mut [f64],
    interrupt: Interrupt,
) -> Result<()> {
    let (dim, rank) = (factor.rows.len(), factor.rank);
    let mut columns = Buffer::<[f64; LANES]>::new(z.len().div_ceil(LANES * dim) * rank);
    for (z, columns) in z.chunks(LANES * dim).zip(columns.chunks_exact_mut(rank)) {
        for (k, column) in columns.iter_mut().enumerate() {
            for lane in 0..LANES {
                column[lane] = z.get(lane * dim + k).copied().unwrap_or(0.0);
            }
        }
    }
    for group in factor.shortest_first.rchunks(ROWS) {
        vectorised(
            out,
            #[inline(always)]
            |out| {
                for (out, columns) in out.chunks_mut(LANES * dim).zip(columns.chunks_exact(rank)) {
                    coordinates(factor, group, columns, out);
                }
            },
        );
        interrupt(z.len() as f64)?;
    }
    Ok(())
}

/// Multiplies as many whole blocks of `LANES` vectors as there are, and says how many elements that
/// was.
fn row_by_row<const LANES: usize>(factor: &Factor, z: &[f64], out: &mut [f64]) -> usize {
    let dim = factor.rows.len();
    let done = z.len() - z.len() % (LANES * dim);
    if done == 0 {
        return 0;
    }
    let mut columns = Buffer::<[f64; LANES]>::new(factor.rank);
    vectorised_without_gathers(
        &mut out[..done],
        #[inline(always)]
        |out| {
            for (z, out) in z
                .chunks_exact(LANES * dim)
                .zip(out.chunks_exact_mut(LANES * dim))
            {
                for (k, column) in columns.iter_mut().enumerate() {
                    for lane in 0..LANES {
                        column[lane] = z[lane * dim + k];
                    }
                }
                for (j, row) in factor.rows.iter().enumerate() {
                    let mut sums = [0.0; LANES];
                    for (&entry, column) in row.iter().zip(columns.iter()) {
                        sums = add_multiple(sums, entry, column);
                    }
                    for lane in 0..LANES {
                        out[lane * dim + j] = sums[lane];
                    }
                }
            }
        },
    );
    done
}

/// Writes the factor times each of the vectors in `z`.
pub fn multiply(factor: &Factor, z: &[f64], out: &mut [f64], interrupt: Interrupt) -> Result<()> {
    if factor.rank < LEAST_BLOCKED_RANK {
        let done = row_by_row::<WIDE>(factor, z, out);
        row_by_row::<1>(factor, &z[done..], &mut out[done..]);
        return Ok(());
    }
    let count = z.len() / factor.rows.len();
    if count == 1 {
        in_blocks::<1>(factor, z, out, interrupt)
    } else if count > WIDE / 2 && level() == Level::Avx512 {
        in_blocks::<WIDE>(factor, z, out, interrupt)
    } else {
        in_blocks::<NARROW>(factor, z, out, interrupt)
    }
}
