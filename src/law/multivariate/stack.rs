//! Checking the stack of matrices that a parameter holds, before anything is drawn.

use std::ops::Range;

use crate::error::{Error, Result, require};
use crate::law::declaration::{Blocks, Setup};
use crate::linalg::UNDETECTABLE;
use crate::linalg::covariance_lanes::{BEYOND_ROUNDING, Workspace};
use crate::linalg::definite::factor_and_test;
use crate::linalg::lanes::{LANES, SMALL_DIM, groups, load};
use crate::math::at_most;
use crate::simd::{Buffer, TILE};

/// The dimension of the matrices, which are the law's last parameter.
pub fn matrix_dim(setup: &Setup) -> Result<usize> {
    let (dim, params) = (setup.lengths[0], setup.params);
    require!(
        dim > 0,
        "{} must not be empty",
        params[params.len() - 1].name
    );
    Ok(dim)
}

/// Calls `visit` with each group of a stack's matrices, and their indices.
fn visit_stack<const N: usize>(
    setup: &Setup,
    param: usize,
    matrices: &mut [[f64; N]],
    mut visit: impl FnMut(Range<usize>, &mut [[f64; N]]) -> Result<()>,
) -> Result<()> {
    let (count, len) = (setup.given.count(param), matrices.len());
    let step = (2 * TILE).div_ceil(len).next_multiple_of(N);
    for first in (0..count).step_by(step) {
        let given = setup.given.blocks(param, first..count.min(first + step));
        for group in groups::<N>(given.len() / len) {
            load(Blocks::of_vectors(&given, len), &group, matrices);
            visit(first + group.start..first + group.end, matrices)?;
        }
        (setup.interrupt)(given.len() as f64)?;
    }
    Ok(())
}

fn check_in_lanes<const N: usize>(setup: &Setup, param: usize, dim: usize) -> Result<Buffer<f64>> {
    let mut matrix = Buffer::<[f64; N]>::new(dim * dim);
    let mut scratch = Buffer::<[f64; N]>::new(2 * dim);
    visit_stack(setup, param, &mut matrix, |group, matrix| {
        let [symmetric, regular] = factor_and_test(matrix, &mut scratch, setup.interrupt)?;
        if let Some(lane) = (0..group.len()).find(|&l| symmetric[l] * regular[l] == 0.0) {
            let fault = if symmetric[lane] == 0.0 {
                "is not symmetric"
            } else {
                "is not positive definite, or is singular to within rounding"
            };
            let name = setup.params[param].name;
            let (_, subscript) = setup.given.block(param, group.start + lane);
            return Err(Error::Matrix(format!("{name}{subscript} {fault}")));
        }
        Ok(())
    })?;
    Ok(Buffer::from_fn(dim * dim, |at| matrix[at][0]))
}

/// Checks that every matrix is positive definite, and returns the factor if all values share one.
pub fn check_definite(setup: &Setup, param: usize) -> Result<Option<Buffer<f64>>> {
    let (dim, count) = (matrix_dim(setup)?, setup.given.count(param));
    let factor = if dim <= SMALL_DIM && count > 1 {
        check_in_lanes::<LANES>(setup, param, dim)?
    } else {
        check_in_lanes::<1>(setup, param, dim)?
    };
    Ok((count == 1).then_some(factor))
}

/// Calls `judge` with the index of each covariance that may not be valid within `tolerance`.
pub fn screen_covariances(
    setup: &Setup,
    param: usize,
    tolerance: f64,
    mut judge: impl FnMut(usize) -> Result<()>,
) -> Result<()> {
    let (dim, count) = (setup.lengths[0], setup.given.count(param));
    let allowed = at_most(tolerance, UNDETECTABLE);
    if !((1..=SMALL_DIM).contains(&dim) && allowed >= BEYOND_ROUNDING) {
        return (0..count).try_for_each(judge);
    }
    let (mut work, mut cov) = (Workspace::new(dim), Buffer::new(dim * dim));
    visit_stack(setup, param, &mut cov, |group, cov| {
        if work.is_clearly_valid(cov, setup.interrupt)? {
            return Ok(());
        }
        let (first, valid) = (group.start, work.factor(cov, allowed));
        let mut doubtful = group.filter(|index| valid[index - first] == 0.0);
        doubtful.try_for_each(&mut judge)
    })
}
