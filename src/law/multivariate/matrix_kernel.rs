//! The kernel for one call of a distribution of matrices, or of one with a matrix parameter.

use crate::error::Result;
use crate::law::declaration::{Kernel, Layout, Param, Prepared, Setup, Tile};
use crate::linalg::lanes::{LANES, SMALL_DIM};

struct MatrixKernel<F> {
    layout: Layout,
    params: &'static [Param],
    fill: F,
}

impl<F: Fn(Tile, &mut [f64]) -> Result<()> + Send + Sync + 'static> Kernel for MatrixKernel<F> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn params(&self) -> &[Param] {
        self.params
    }

    fn fill(&self, tile: Tile, out: &mut [u64]) -> Result<()> {
        (self.fill)(tile, bytemuck::cast_slice_mut(out))
    }
}

/// Small matrices come in whole groups. Large ones come singly, since a tile holds them all.
pub fn batch(dim: usize) -> usize {
    if dim <= SMALL_DIM { LANES } else { 1 }
}

/// A kernel that runs the law's `fill`, where each value has its own matrix to make or to factor.
pub fn with_matrix_per_value(setup: &Setup, fill: fn(Tile, &mut [f64]) -> Result<()>) -> Prepared {
    let (dim, layout) = (setup.lengths[0], setup.layout);
    let entries = dim as f64 * dim as f64;
    let kernel = MatrixKernel {
        layout: Layout {
            batch: batch(dim),
            cost: layout.cost + entries * (1.0 + 0.03 * dim as f64),
            ..layout
        },
        params: setup.params,
        fill,
    };
    Prepared {
        kernel: Some(Box::new(kernel)),
        warning: None,
    }
}

/// A kernel that holds the factor of the matrix `param`, and takes only the parameters before it.
pub fn with_shared_factor(
    setup: &Setup,
    param: usize,
    batch: usize,
    fill: impl Fn(Tile, &mut [f64]) -> Result<()> + Send + Sync + 'static,
) -> Prepared {
    let layout = setup.layout;
    let kernel = MatrixKernel {
        layout: Layout {
            batch,
            // With no matrix to factor, it holds at most three copies of a value.
            scratch: layout.scratch.min(3.0 * layout.elements as f64),
            ..layout
        },
        params: &setup.params[..param],
        fill,
    };
    Prepared {
        kernel: Some(Box::new(kernel)),
        warning: None,
    }
}
