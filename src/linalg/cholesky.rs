//! Cholesky's factorisation with pivoting, which also serves a semi-definite covariance (Higham,
//! "Analysis of the Cholesky decomposition of a semi-definite matrix", 1990). It is our own because
//! LAPACK's bits differ from one machine to the next.
//!
//! Each new column takes a dot product of the pivot's row with every open row, which is one that
//! has not been a pivot. Those are packed into panels, a row to a lane, so no sum crosses lanes.

use super::factor::{Factor, SUMS, add_multiple, dot};
use crate::error::{Interrupt, Result};
use crate::simd::{Buffer, vectorised};

/// The rows in a panel.
const LANES: usize = 8;
type Column = [f64; LANES];

/// The [`dot`] of each row of a panel with `row`, to the bit.
#[inline(always)]
fn dots(panel: &[Column], row: &[f64]) -> Column {
    let (blocks, rest) = panel[..row.len()].as_chunks::<SUMS>();
    let (row_blocks, row_rest) = row.as_chunks::<SUMS>();
    let mut sums = [[0.0; LANES]; SUMS];
    for (columns, entries) in blocks.iter().zip(row_blocks) {
        for k in 0..SUMS {
            sums[k] = add_multiple(sums[k], entries[k], &columns[k]);
        }
    }
    let mut total = sums[0];
    if !blocks.is_empty() {
        for k in 1..SUMS {
            total = add_multiple(total, 1.0, &sums[k]);
        }
    }
    for (column, &entry) in rest.iter().zip(row_rest) {
        total = add_multiple(total, entry, column);
    }
    total
}

/// The open rows, each in a slot. They fill the first slots.
struct OpenRows {
    dim: usize,
    /// The columns so far, of the `dim` for which each panel has room.
    rank: usize,
    panels: Buffer<Column>,
    /// The slots, in the order of their variables.
    slots: Buffer<usize>,
    variables: Buffer<usize>,
    variances: Buffer<f64>,
    /// The share of each variance that no column explains yet. Shares, not variances, choose the
    /// pivot, so that a variable on a tiny scale is not mistaken for rounding error.
    shares: Buffer<f64>,
}

impl OpenRows {
    fn new(cov: &[f64], dim: usize) -> Self {
        let variance = |i: usize| cov[i * dim + i];
        let mut varying = (0..dim).filter(|&i| variance(i) > 0.0);
        let count = varying.clone().count();
        let room = count.next_multiple_of(LANES);
        let variables = Buffer::from_fn(room, |_| varying.next().unwrap_or(0));
        Self {
            dim,
            rank: 0,
            panels: Buffer::new(room / LANES * dim),
            slots: Buffer::from_fn(count, |slot| slot),
            variances: Buffer::from_fn(room, |slot| variance(variables[slot])),
            variables,
            shares: Buffer::from_fn(room, |_| 1.0),
        }
    }

    /// The slot of the first variable with the largest share.
    fn pivot(&self) -> Option<usize> {
        let shares = &self.shares[..];
        let mut best = *self.slots.first()?;
        for &slot in self.slots.iter() {
            if shares[slot] > shares[best] {
                std::hint::cold_path();
                best = slot;
            }
        }
        Some(best)
    }

    /// With room for one more entry.
    fn row(&self, slot: usize) -> Vec<f64> {
        let panel = &self.panels[slot / LANES * self.dim..][..self.rank];
        let mut row = Vec::with_capacity(self.rank + 1);
        row.extend(panel.iter().map(|column| column[slot % LANES]));
        row
    }

    /// Adds the column of a pivot that has these covariances, and returns the entry in `slot`.
    fn add_column(&mut self, slot: usize, row: &[f64], covariances: &[f64], deviation: f64) -> f64 {
        let (dim, rank, count) = (self.dim, self.rank, self.slots.len().div_ceil(LANES));
        let variables = self.variables.as_chunks::<LANES>().0;
        let variances = self.variances.as_chunks::<LANES>().0;
        let shares = self.shares.as_chunks_mut::<LANES>().0;
        vectorised(
            &mut self.panels[..],
            #[inline(always)]
            |panels| {
                for step in 0..count {
                    // Back and forth, to start with the panels that are still in cache.
                    let index = if rank % 2 == 0 {
                        step
                    } else {
                        count - 1 - step
                    };
                    let panel = &mut panels[index * dim..][..=rank];
                    let (mut column, mut left) = ([0.0; LANES], shares[index]);
                    for lane in 0..LANES {
                        column[lane] = covariances[variables[index][lane]];
                    }
                    let (explained, variances) = (dots(panel, row), variances[index]);
                    for lane in 0..LANES {
                        column[lane] = (column[lane] - explained[lane]) / deviation;
                        left[lane] -= column[lane] / variances[lane] * column[lane];
                    }
                    (panel[rank], shares[index]) = (column, left);
                }
            },
        );
        self.rank += 1;
        self.panels[slot / LANES * dim + rank][slot % LANES]
    }

    /// Moves the last open row into `slot`.
    fn close(&mut self, slot: usize) {
        let last = self.slots.len() - 1;
        let (from, to) = (last / LANES * self.dim, slot / LANES * self.dim);
        let panels = &mut self.panels[..];
        for k in 0..self.rank {
            panels[to + k][slot % LANES] = panels[from + k][last % LANES];
        }
        let variables = &self.variables;
        let [closed, moved] = [slot, last].map(|slot| {
            self.slots
                .partition_point(|&other| variables[other] < variables[slot])
        });
        self.slots[moved] = slot;
        self.slots.copy_within(closed + 1.., closed);
        self.slots.truncate(last);
        self.variables[slot] = self.variables[last];
        self.variances[slot] = self.variances[last];
        self.shares[slot] = self.shares[last];
    }
}

/// The share of a variance that may be nothing but rounding error.
#[inline(always)]
pub(super) fn negligible_share(dim: usize) -> f64 {
    4.0 * dim as f64 * f64::EPSILON
}

/// The words that [`cholesky`] holds for a matrix of this dimension: the panels and a triangle.
pub fn scratch(dim: usize) -> f64 {
    1.5 * dim as f64 * dim as f64
}

/// `cov` is finite, and has `dim` rows of `dim`.
pub fn cholesky(cov: &[f64], dim: usize, interrupt: Interrupt) -> Result<Factor> {
    let (mut open, mut rows) = (OpenRows::new(cov, dim), vec![Vec::new(); dim]);
    while let Some(slot) = open.pivot() {
        let (pivot, mut row) = (open.variables[slot], open.row(slot));
        let rest = vectorised(
            &mut (),
            #[inline(always)]
            |_| open.variances[slot] - dot(&row, &row),
        );
        if open.shares[slot] <= negligible_share(dim) || !(rest > 0.0) {
            break;
        }
        // The pivot's own entry comes from the same formula, so equal variables get equal rows.
        let entry = open.add_column(slot, &row, &cov[pivot * dim..][..dim], rest.sqrt());
        row.push(entry);
        rows[pivot] = row;
        open.close(slot);
        interrupt((dim * dim) as f64)?;
    }
    for &slot in open.slots.iter() {
        rows[open.variables[slot]] = open.row(slot);
    }
    Ok(Factor::of_rows(rows, open.rank))
}
