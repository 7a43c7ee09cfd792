//! What the laws of matrices do before they draw: read a stack, and choose a kernel for the call.

use std::ops::Range;

use crate::error::{Result, require};
use crate::law::declaration::{Instance, Kernel, Layout, Param, Prepared, Setup, Tile};
use crate::linalg::lanes::{LANES, SMALL_DIM, groups, load, vectors};
use crate::simd::TILE;

/// The dimension of the matrices, which are the law's last parameter.
pub fn matrix_dim(setup: &Setup) -> Result<usize> {
    let (dim, params) = (setup.instance.lengths[0], setup.instance.params());
    require!(
        dim > 0,
        "{} must not be empty",
        params[params.len() - 1].name
    );
    Ok(dim)
}

/// Calls `visit` with each group of a stack's matrices, and their indices.
pub fn visit_stack<const N: usize>(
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
            load(vectors(&given, len), &group, matrices);
            visit(first + group.start..first + group.end, matrices)?;
        }
        (setup.interrupt)(given.len() as f64)?;
    }
    Ok(())
}

struct MatrixKernel<F> {
    layout: Layout,
    params: &'static [Param],
    fill: F,
}

impl<F: Fn(Tile, &mut [u64]) -> Result<()> + Send + Sync> Kernel for MatrixKernel<F> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn params(&self) -> &[Param] {
        self.params
    }

    fn fill(&self, tile: Tile, out: &mut [u64]) -> Result<()> {
        (self.fill)(tile, out)
    }
}

/// Small matrices come in whole groups. Large ones come singly, since a tile holds them all.
pub fn batch(dim: usize) -> usize {
    if dim <= SMALL_DIM { LANES } else { 1 }
}

/// The law's own kernel, where each value has a matrix of its own to make or to factor.
pub fn with_matrix_per_value(setup: Setup) -> Result<Prepared> {
    let instance: Instance = setup.instance.clone();
    let (dim, layout) = (instance.lengths[0], instance.layout());
    let entries = dim as f64 * dim as f64;
    let kernel = MatrixKernel {
        layout: Layout {
            batch: batch(dim),
            cost: layout.cost + entries * (1.0 + 0.03 * dim as f64),
            ..layout
        },
        params: instance.law.params,
        fill: move |tile: Tile, out: &mut [u64]| instance.fill(tile, out),
    };
    Ok(Prepared {
        kernel: Some(Box::new(kernel)),
        warning: None,
    })
}

/// A kernel that holds the factor of the matrix `param`, and takes only the parameters before it.
pub fn with_shared_factor(
    setup: &Setup,
    param: usize,
    batch: usize,
    fill: impl Fn(Tile, &mut [f64]) -> Result<()> + Send + Sync + 'static,
) -> Prepared {
    let layout = setup.instance.layout();
    let kernel = MatrixKernel {
        layout: Layout {
            batch,
            // With no matrix to factor, it holds at most three copies of a value.
            scratch: layout.scratch.min(3.0 * layout.elements as f64),
            ..layout
        },
        params: &setup.instance.law.params[..param],
        fill: move |tile: Tile, out: &mut [u64]| fill(tile, bytemuck::cast_slice_mut(out)),
    };
    Prepared {
        kernel: Some(Box::new(kernel)),
        warning: None,
    }
}
