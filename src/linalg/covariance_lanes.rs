//! A stack of covariances, each of which must give the bits that it gives alone.
//!
//! Small ones go through the steps of [`super::cholesky`] side by side, each lane with its own
//! pivots. A lane is kept only where [`Factor::new`] is sure to keep that same factor. Any other,
//! such as an invalid one, is left to it.

use super::cholesky::negligible_share;
use super::covariance::ORDINARY;
use super::factor::{Factor, SUMS, UNDETECTABLE};
use super::lanes::{LANES as N, SMALL_DIM, add_product, dot, groups, load, pick, store};
use super::product::multiply;
use super::{Blocks, definite};
use crate::error::{Interrupt, Result};
use crate::math::at_most;
use crate::simd::{Buffer, vectorised};

type Entry = [f64; N];
/// One in the lanes where something holds, and zero in the others.
type Flags = Entry;

/// The share of a variable that is constant, or has been a pivot.
const CLOSED: f64 = f64::NEG_INFINITY;
/// Far more than rounding can move a correlation, or an eigenvalue of the correlations, of a small
/// matrix. A tighter tolerance is not judged in lanes.
pub const BEYOND_ROUNDING: f64 = 1e-11;

/// [`super::factor::dot`] in each lane, to the bit, for rows with at most one block of sums.
#[inline(always)]
fn blocked_dot(a: &[Entry], b: &[Entry]) -> Entry {
    const { assert!(SMALL_DIM <= 2 * SUMS) };
    let (mut total, mut done) = ([0.0; N], 0);
    if a.len() >= SUMS {
        (total, done) = ([-0.0; N], SUMS);
        for p in 0..SUMS {
            let product = add_product([0.0; N], a[p], b[p]);
            total = lanes!(|l| total[l] + product[l]);
        }
    }
    for p in done..a.len() {
        total = add_product(total, a[p], b[p]);
    }
    total
}

/// In each lane, the entry that its `index` names, from `first` to `end`, `stride` apart.
#[inline(always)]
fn select(entries: &[Entry], stride: usize, index: Entry, (first, end): (usize, usize)) -> Entry {
    let mut chosen = entries[first * stride];
    for i in first + 1..end {
        let entry = entries[i * stride];
        chosen = lanes!(|l| pick(index[l] == i as f64, entry[l], chosen[l]));
    }
    chosen
}

/// Where the variances are ordinary, and the asymmetry is no more than a few roundings.
#[inline(always)]
fn plain(cov: &[Entry], dim: usize) -> Flags {
    let mut holds = [1.0; N];
    for i in 0..dim {
        let own = cov[i * dim + i];
        holds = lanes!(|l| pick(is_ordinary(own[l]), holds[l], 0.0));
        for j in 0..i {
            let (a, b, other) = (cov[i * dim + j], cov[j * dim + i], cov[j * dim + j]);
            let limit = lanes!(|l| 8.0 * f64::EPSILON * at_most(own[l], other[l]));
            holds = lanes!(|l| pick((a[l] - b[l]).abs() <= limit[l], holds[l], 0.0));
        }
    }
    holds
}

#[inline(always)]
fn is_everywhere(flags: Flags) -> bool {
    let mut all = true;
    for l in 0..N {
        all &= flags[l] > 0.0;
    }
    all
}

#[inline(always)]
#[allow(clippy::manual_range_contains)] // That would branch.
fn is_ordinary(variance: f64) -> bool {
    (ORDINARY.start <= variance) & (variance < ORDINARY.end)
}

/// The first variable from `first` to `end` with the largest share, and that share.
#[inline(always)]
fn choose_pivot(shares: &[Entry], (first, end): (usize, usize)) -> (Entry, Entry) {
    let (mut pivot, mut largest) = ([first as f64; N], shares[first]);
    for i in first + 1..end {
        let share = shares[i];
        pivot = lanes!(|l| pick(share[l] > largest[l], i as f64, pivot[l]));
        largest = lanes!(|l| pick(share[l] > largest[l], share[l], largest[l]));
    }
    (pivot, largest)
}

/// Writes the pivoted factor, with zeros where its rows have ended. Says where it has full rank.
///
/// The first variable is the first pivot. If it is constant the factor stays zero, and will not fit.
#[inline(always)]
fn pivoted(cov: &[Entry], dim: usize, factor: &mut [Entry], scratch: &mut [Entry]) -> Flags {
    let (cov, factor) = (&cov[..dim * dim], &mut factor[..dim * dim]);
    let (shares, row) = scratch[..2 * dim].split_at_mut(dim);
    for i in 0..dim {
        let variance = cov[i * dim + i];
        shares[i] = lanes!(|l| pick(variance[l] > 0.0, 1.0, CLOSED));
    }
    let (mut going, negligible) = ([1.0; N], negligible_share(dim));
    for rank in 0..dim {
        let candidates = if rank == 0 { (0, 1) } else { (1, dim) };
        let (pivot, largest) = choose_pivot(shares, candidates);
        let row = &mut row[..rank];
        for p in 0..rank {
            row[p] = select(&factor[p..], dim, pivot, candidates);
        }
        let variance = select(cov, dim + 1, pivot, candidates);
        let explained = blocked_dot(row, row);
        let rest = lanes!(|l| variance[l] - explained[l]);
        going = lanes!(|l| pick((largest[l] > negligible) & (rest[l] > 0.0), going[l], 0.0));
        let deviation = lanes!(|l| rest[l].sqrt());
        let mut own = [0.0; N];
        if rank == 0 || rank + 1 == dim {
            own = lanes!(|l| pick(going[l] > 0.0, rest[l] / deviation[l], 0.0));
        }
        if rank + 1 == dim {
            // No other row is still open.
            for i in 0..dim {
                factor[i * dim + rank] = lanes!(|l| pick(pivot[l] == i as f64, own[l], 0.0));
            }
            break;
        }
        factor[rank] = own;
        for i in 1..dim {
            let covariance = select(&cov[i..], dim, pivot, candidates);
            let (explained, share) = (blocked_dot(row, &factor[i * dim..]), shares[i]);
            let entry = lanes!(|l| (covariance[l] - explained[l]) / deviation[l]);
            let entry = lanes!(|l| pick((going[l] > 0.0) & (share[l] > CLOSED), entry[l], 0.0));
            factor[i * dim + rank] = entry;
            let variance = cov[i * dim + i];
            let left = lanes!(|l| share[l] - entry[l] / variance[l] * entry[l]);
            let left = lanes!(|l| pick(share[l] > CLOSED, left[l], CLOSED));
            shares[i] = lanes!(|l| pick(pivot[l] == i as f64, CLOSED, left[l]));
        }
    }
    going
}

/// Where the factor gives every correlation within half of `allowed`.
#[inline(always)]
fn fits(cov: &[Entry], factor: &[Entry], allowed: f64, deviations: &mut [Entry]) -> Flags {
    let (dim, mut holds) = (deviations.len(), [1.0; N]);
    for i in 0..dim {
        let own = cov[i * dim + i];
        holds = lanes!(|l| pick(is_ordinary(own[l]) | (own[l] == 0.0), holds[l], 0.0));
        deviations[i] = lanes!(|l| own[l].sqrt());
        for j in 0..=i {
            let product = dot(&factor[i * dim..][..dim], &factor[j * dim..]);
            let limit = lanes!(|l| 0.5 * allowed * deviations[i][l] * deviations[j][l]);
            for given in [cov[i * dim + j], cov[j * dim + i]] {
                holds = lanes!(|l| pick((product[l] - given[l]).abs() <= limit[l], holds[l], 0.0));
            }
        }
    }
    holds
}

/// Room to factor one group of small covariances.
pub struct Workspace {
    dim: usize,
    factor: Buffer<Entry>,
    scratch: Buffer<Entry>,
}

impl Workspace {
    pub fn new(dim: usize) -> Self {
        Self {
            dim,
            factor: Buffer::new(dim * dim),
            scratch: Buffer::new(2 * dim),
        }
    }

    /// Factors them, and says where that is the factor to use, and valid within `allowed`.
    pub fn factor(&mut self, cov: &[Entry], allowed: f64) -> Flags {
        let (dim, scratch) = (self.dim, &mut self.scratch[..]);
        vectorised(
            &mut self.factor[..],
            #[inline(always)]
            |factor| {
                // The commonest dimensions get loops of a known length.
                let full = match dim {
                    2 => pivoted(cov, 2, factor, scratch),
                    3 => pivoted(cov, 3, factor, scratch),
                    4 => pivoted(cov, 4, factor, scratch),
                    _ => pivoted(cov, dim, factor, scratch),
                };
                let plain = plain(cov, dim);
                let sure = lanes!(|l| full[l] * plain[l]);
                if is_everywhere(sure) {
                    return sure;
                }
                fits(cov, factor, allowed, &mut scratch[..dim])
            },
        )
    }

    /// Whether all are plain, and still definite with a little less variance. They then have full
    /// rank whatever the pivots, and this is much quicker to learn than the pivots are.
    pub fn is_clearly_valid(&mut self, cov: &[Entry], interrupt: Interrupt) -> Result<bool> {
        let dim = self.dim;
        let plain = vectorised(
            &mut self.factor[..],
            #[inline(always)]
            |lowered| {
                lowered.copy_from_slice(cov);
                for i in 0..dim {
                    let variance = cov[i * dim + i];
                    lowered[i * dim + i] = lanes!(|l| variance[l] * (1.0 - BEYOND_ROUNDING));
                }
                plain(cov, dim)
            },
        );
        definite::factor(&mut self.factor, dim, interrupt)?;
        // A failure at any pivot spoils the last.
        let last = self.factor[dim * dim - 1];
        Ok(is_everywhere(lanes!(|l| plain[l] * last[l])))
    }
}

/// Writes the factor of each value's covariance times its vector in `z`.
pub fn multiply_each(covs: Blocks, z: &[f64], out: &mut [f64], interrupt: Interrupt) -> Result<()> {
    let (dim, count) = (covs.width, z.len() / covs.width);
    let alone = |value: usize, out: &mut [f64]| {
        let (factor, _) = Factor::new(covs.of(value), dim, None, interrupt)?;
        let own = value * dim..(value + 1) * dim;
        multiply(&factor, &z[own.clone()], &mut out[own], interrupt)
    };
    if dim > SMALL_DIM {
        return (0..count).try_for_each(|value| alone(value, out));
    }
    let (mut work, mut cov) = (Workspace::new(dim), Buffer::new(dim * dim));
    for group in groups::<N>(count) {
        load(covs, &group, &mut cov);
        let kept = work.factor(&cov, UNDETECTABLE);
        let (factor, (normals, products)) = (&work.factor[..], work.scratch.split_at_mut(dim));
        load(Blocks::of_vectors(z, dim), &group, normals);
        vectorised(
            products,
            #[inline(always)]
            |products| {
                for i in 0..dim {
                    products[i] = dot(normals, &factor[i * dim..]);
                }
            },
        );
        store(products, &group, out);
        for value in group.clone() {
            if kept[value - group.start] == 0.0 {
                alone(value, out)?;
            }
        }
    }
    Ok(())
}
