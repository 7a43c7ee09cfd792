//! Vectors and matrices side by side, one value to a lane.
//!
//! An algorithm is written once, for entries of `N` lanes. Small matrices run it with [`LANES`],
//! which vectorises across values. Large ones run it with one, and [`add_rows`] then vectorises
//! along the rows. Each entry is the same chain of operations either way.

use std::ops::Range;

use super::Blocks;
use super::factor::add_multiple;
use crate::error::{Interrupt, Result};

/// Two AVX-512 registers, so that one chain of steps need not wait for itself.
pub const LANES: usize = 16;
/// The largest dimension that is worked across values. A matrix of lanes is then 32 KiB.
pub const SMALL_DIM: usize = 16;

/// An entry of the `N` lanes that are in scope, from an expression for each.
macro_rules! lanes {
    (|$lane:ident| $body:expr) => {{
        let mut entry = [0.0; N];
        for $lane in 0..N {
            entry[$lane] = $body;
        }
        entry
    }};
}

/// A choice whose sides are both computed, so that it is no branch.
#[inline(always)]
pub fn pick(condition: bool, yes: f64, no: f64) -> f64 {
    if condition { yes } else { no }
}

/// The values that fill one set of lanes. Lanes that are left over repeat the last.
pub fn groups<const N: usize>(count: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count)
        .step_by(N)
        .map(move |first| first..count.min(first + N))
}

/// Reads `count` values of `len` elements. Several lanes at a time make fewer and wider stores.
#[inline(always)]
fn deal<const N: usize>(values: &[f64], (count, len): (usize, usize), entries: &mut [[f64; N]]) {
    const STEP: usize = 4;
    let (values, entries) = (&values[..count * len], &mut entries[..len]);
    for step in 0..N / STEP {
        let mut sources = [values; STEP];
        for l in 0..STEP {
            sources[l] = &values[(step * STEP + l).min(count - 1) * len..][..len];
        }
        for at in 0..len {
            for l in 0..STEP {
                entries[at][step * STEP + l] = sources[l][at];
            }
        }
    }
}

#[inline(always)]
fn collect<const N: usize>(entries: &[[f64; N]], (count, len): (usize, usize), values: &mut [f64]) {
    let (values, entries) = (&mut values[..count * len], &entries[..len]);
    for l in 0..count.min(N) {
        let value = &mut values[l * len..][..len];
        for at in 0..len {
            value[at] = entries[at][l];
        }
    }
}

/// Reads a group's vectors or matrices, which are as long as `entries`.
///
/// Short ones get loops of a known length. None is compiled for a wide CPU level, whose gathers and
/// scatters are slower than plain moves.
#[inline(never)]
pub fn load<const N: usize>(blocks: Blocks, group: &Range<usize>, entries: &mut [[f64; N]]) {
    let (len, count) = (entries.len(), group.end - group.start);
    if N == 1 || count == 1 || blocks.distinct.len() == len {
        let value = blocks.of(group.start);
        return crate::update!(entries, |_old, value| [value; N]);
    }
    let values = &blocks.distinct[group.start * len..];
    match len {
        1 if count == N => deal(values, (N, 1), entries),
        2 if count == N => deal(values, (N, 2), entries),
        3 if count == N => deal(values, (N, 3), entries),
        4 if count == N => deal(values, (N, 4), entries),
        _ if count == N => deal(values, (N, len), entries),
        _ => deal(values, (count, len), entries),
    }
}

/// Writes a group's values to their places in `out`, which is the whole tile's.
#[inline(never)]
pub fn store<const N: usize>(entries: &[[f64; N]], group: &Range<usize>, out: &mut [f64]) {
    let (len, count) = (entries.len(), group.end - group.start);
    let values = &mut out[group.start * len..];
    match len {
        2 if count == N => collect(entries, (N, 2), values),
        3 if count == N => collect(entries, (N, 3), values),
        4 if count == N => collect(entries, (N, 4), values),
        _ => collect(entries, (count, len), values),
    }
}

/// Reports the work on one row of a large matrix. Small ones are reported by the tile.
#[inline(always)]
pub fn row_done(dim: usize, interrupt: Interrupt) -> Result<()> {
    if dim > SMALL_DIM {
        interrupt(0.1 * (dim * dim) as f64)?;
    }
    Ok(())
}

#[inline(always)]
pub fn add_product<const N: usize>(sum: [f64; N], a: [f64; N], b: [f64; N]) -> [f64; N] {
    lanes!(|l| a[l].mul_add(b[l], sum[l]))
}

#[inline(always)]
pub fn dot<const N: usize>(a: &[[f64; N]], b: &[[f64; N]]) -> [f64; N] {
    let (b, mut sum) = (&b[..a.len()], [0.0; N]);
    for p in 0..a.len() {
        sum = add_product(sum, a[p], b[p]);
    }
    sum
}

#[inline(always)]
pub fn scale<const N: usize>(row: &mut [[f64; N]], times: [f64; N]) {
    for entry in row {
        *entry = lanes!(|l| entry[l] * times[l]);
    }
}

/// [`add_rows`] for one lane, on as many spans of `W` columns as fit from `start` on.
#[inline(always)]
fn add_spans<const W: usize>(
    sums: &mut [f64],
    mut start: usize,
    times: &[f64],
    (rows, stride): (&[f64], usize),
) -> usize {
    for span in sums[start..].as_chunks_mut::<W>().0 {
        let mut sum = *span;
        for p in 0..times.len() {
            let row = &rows[p * stride + start..][..W];
            sum = add_multiple(sum, times[p], &row.as_chunks::<W>().0[0]);
        }
        *span = sum;
        start += W;
    }
    start
}

/// Adds to `sums` each of `times` by its row, in order. The rows start `stride` entries apart.
#[inline(always)]
pub fn add_rows<const N: usize>(
    sums: &mut [[f64; N]],
    times: &[[f64; N]],
    rows: &[[f64; N]],
    stride: usize,
) {
    let mut done = 0;
    if N == 1 {
        let (sums, times) = (sums.as_flattened_mut(), times.as_flattened());
        let rows = (rows.as_flattened(), stride);
        done = add_spans::<32>(sums, done, times, rows);
        done = add_spans::<8>(sums, done, times, rows);
        done = add_spans::<2>(sums, done, times, rows);
    }
    for j in done..sums.len() {
        let mut sum = sums[j];
        for p in 0..times.len() {
            sum = add_product(sum, times[p], rows[p * stride + j]);
        }
        sums[j] = sum;
    }
}

/// Copies the upper triangle to the lower.
#[inline(always)]
pub fn mirror<T: Copy>(matrix: &mut [T], dim: usize) {
    for i in 0..dim {
        for j in 0..i {
            matrix[i * dim + j] = matrix[j * dim + i];
        }
    }
}
