//! The positive semi-definite matrix nearest to a given one in Frobenius's norm: its symmetric part,
//! less the negative eigenvalues (Higham, 1988). Those come from Householder's reduction and the
//! implicit QR iteration, which are our own because LAPACK's bits differ between machines.

use super::factor::{Factor, dot};
use crate::error::{Interrupt, Result};
use crate::math::{at_least, two_to};
use crate::memory::require_room;
use crate::simd::vectorised;

/// Wilkinson's shift needs two or three steps for an eigenvalue.
const MOST_STEPS: usize = 60;

/// The matrix Q T Q', where T is tridiagonal and `basis` holds the columns of Q.
struct Reduced {
    diagonal: Vec<f64>,
    /// Entry k lies between k and k + 1.
    beside: Vec<f64>,
    basis: Vec<Vec<f64>>,
}

#[inline(always)]
fn subtract(row: &mut [f64], times: f64, other: &[f64]) {
    for (entry, other) in row.iter_mut().zip(other) {
        *entry = other.mul_add(-times, *entry);
    }
}

#[inline(always)]
pub fn largest_size(values: &[f64]) -> f64 {
    values.iter().map(|x| x.abs()).fold(0.0, at_least)
}

/// The length of a vector, whose squares might underflow.
#[inline(always)]
pub(super) fn length(vector: &[f64]) -> f64 {
    let unit = at_least(largest_size(vector), f64::MIN_POSITIVE);
    let squares: f64 = vector.iter().map(|x| (x / unit) * (x / unit)).sum();
    unit * squares.sqrt()
}

/// Clears row k of `rows` beyond k + 1. Returns that entry, and the unit normal of the reflection.
#[inline(always)]
fn reflect(rows: &mut [Vec<f64>], k: usize) -> (f64, Vec<f64>) {
    let mut normal = rows[k][k + 1..].to_vec();
    if largest_size(&normal[1..]) < f64::MIN_POSITIVE {
        return (normal[0], Vec::new());
    }
    let entry = -length(&normal).copysign(normal[0]);
    normal[0] -= entry;
    let size = length(&normal);
    normal.iter_mut().for_each(|x| *x /= size);
    let mut image = Vec::with_capacity(normal.len());
    for row in &rows[k + 1..] {
        image.push(2.0 * dot(&row[k + 1..], &normal));
    }
    let along = dot(&image, &normal);
    subtract(&mut image, along, &normal);
    for (i, row) in rows[k + 1..].iter_mut().enumerate() {
        subtract(&mut row[k + 1..], normal[i], &image);
        subtract(&mut row[k + 1..], image[i], &normal);
    }
    (entry, normal)
}

impl Reduced {
    fn new(mut rows: Vec<Vec<f64>>, interrupt: Interrupt) -> Result<Self> {
        let dim = rows.len();
        let (mut beside, mut normals) = (Vec::new(), Vec::new());
        for k in 0..dim - 1 {
            let (entry, normal) = vectorised(
                &mut rows,
                #[inline(always)]
                |rows| reflect(rows, k),
            );
            beside.push(entry);
            normals.push(normal);
            interrupt((dim * dim) as f64)?;
        }
        let diagonal = (0..dim).map(|k| rows[k][k]).collect();
        for (j, column) in rows.iter_mut().enumerate() {
            column.fill(0.0);
            column[j] = 1.0;
            vectorised(
                column,
                #[inline(always)]
                |column| {
                    for (k, normal) in normals[..j].iter().enumerate().rev() {
                        let along = 2.0 * dot(&column[k + 1..], normal);
                        subtract(&mut column[k + 1..], along, normal);
                    }
                },
            );
            interrupt((dim * dim) as f64)?;
        }
        Ok(Self {
            diagonal,
            beside,
            basis: rows,
        })
    }

    fn splits_after(&self, k: usize) -> bool {
        let mean = self.diagonal[k].abs().sqrt() * self.diagonal[k + 1].abs().sqrt();
        self.beside[k].abs() <= at_least(f64::EPSILON * mean, f64::MIN_POSITIVE)
    }

    /// One shifted QR step on the block from `first` to `last`, by chasing a bulge down it.
    #[inline(always)]
    fn step(&mut self, first: usize, last: usize) {
        let (d, e) = (&mut self.diagonal, &mut self.beside);
        let (half, corner) = (0.5 * (d[last - 1] - d[last]), e[last - 1]);
        let shift = d[last] - corner * (corner / (half + length(&[half, corner]).copysign(half)));
        let (mut lead, mut bulge) = (d[first] - shift, e[first]);
        for k in first..last {
            let size = length(&[lead, bulge]);
            let (cos, sin) = if size < f64::MIN_POSITIVE {
                (1.0, 0.0)
            } else {
                (lead / size, bulge / size)
            };
            if k > first {
                e[k - 1] = size;
            }
            let turn = sin * (d[k + 1] - d[k]) + 2.0 * cos * e[k];
            (d[k], d[k + 1]) = (d[k] + sin * turn, d[k + 1] - sin * turn);
            e[k] = cos * turn - e[k];
            if k + 1 < last {
                (lead, bulge) = (e[k], sin * e[k + 1]);
                e[k + 1] *= cos;
            }
            let (before, after) = self.basis.split_at_mut(k + 1);
            for (a, b) in before[k].iter_mut().zip(&mut after[0]) {
                (*a, *b) = (cos.mul_add(*a, sin * *b), cos.mul_add(*b, -sin * *a));
            }
        }
    }

    /// Leaves the eigenvalues on the diagonal, and the eigenvectors in the basis.
    fn diagonalise(&mut self, interrupt: Interrupt) -> Result<()> {
        for last in (1..self.diagonal.len()).rev() {
            for _ in 0..MOST_STEPS {
                let split = (0..last).rfind(|&k| self.splits_after(k));
                let first = split.map_or(0, |k| k + 1);
                if first == last {
                    break;
                }
                vectorised(
                    self,
                    #[inline(always)]
                    |own| own.step(first, last),
                );
                interrupt((self.basis.len() * (last - first)) as f64)?;
            }
        }
        Ok(())
    }
}

/// A factor of the nearest valid covariance to `cov`, which is finite and has `dim` rows of `dim`.
pub fn nearest(cov: &[f64], dim: usize, interrupt: Interrupt) -> Result<Factor> {
    // The eigenvectors, and the factor.
    require_room(2.0 * cov.len() as f64)?;
    // With the largest variances first, small ones are not lost in the rounding of large ones.
    let mut order: Vec<usize> = (0..dim).collect();
    order.sort_by(|&i, &j| cov[j * dim + j].total_cmp(&cov[i * dim + i]));
    let unit = at_least(largest_size(cov), two_to(-1000));
    let entry = |i: usize, j: usize| 0.5 * (cov[i * dim + j] / unit + cov[j * dim + i] / unit);
    let symmetric = order
        .iter()
        .map(|&i| order.iter().map(|&j| entry(i, j)).collect())
        .collect();
    let mut reduced = Reduced::new(symmetric, interrupt)?;
    reduced.diagonalise(interrupt)?;

    let rank = reduced.diagonal.iter().filter(|&&x| x > 0.0).count();
    let mut rows: Vec<_> = (0..dim).map(|_| Vec::with_capacity(rank)).collect();
    for (&value, vector) in reduced.diagonal.iter().zip(&reduced.basis) {
        if value > 0.0 {
            let deviation = value.sqrt() * unit.sqrt();
            for (&i, part) in order.iter().zip(vector) {
                rows[i].push(deviation * part);
            }
        }
    }
    Ok(Factor::of_rows(rows, rank))
}
