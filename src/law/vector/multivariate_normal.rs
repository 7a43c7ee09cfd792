//! The multivariate normal law, as the mean plus a factor of the covariance times normals.

use super::Factor;
use crate::error::Result;
use crate::law::frame::{Kernel, Layout, Output, Tile, normals};
use crate::simd::{Buffer, vectorised};

/// Values are multiplied this many at a time, one to a lane. Each coordinate is then one chain of
/// fused steps in a fixed order, whatever the width of the vectors.
const BLOCK: usize = 32;

pub struct MultivariateNormal {
    pub mean: Vec<f64>,
    pub factor: Factor,
}

impl MultivariateNormal {
    /// Does as many whole blocks of `B` values as there are, and says how many elements that was.
    fn blocks<const B: usize>(&self, z: &[f64], out: &mut [f64]) -> usize
    where
        [f64; B]: bytemuck::Pod,
    {
        let dim = self.mean.len();
        let done = z.len() - z.len() % (B * dim);
        if done == 0 {
            return 0;
        }
        let mut columns = Buffer::<[f64; B]>::new(self.factor.rank);
        vectorised(
            &mut out[..done],
            #[inline(always)]
            |out| {
                for (z, out) in z.chunks_exact(B * dim).zip(out.chunks_exact_mut(B * dim)) {
                    for (k, column) in columns.iter_mut().enumerate() {
                        for lane in 0..B {
                            column[lane] = z[lane * dim + k];
                        }
                    }
                    for (j, row) in self.factor.rows.iter().enumerate() {
                        let mut sums = [0.0; B];
                        for (entry, column) in row.iter().zip(columns.iter()) {
                            for lane in 0..B {
                                sums[lane] = entry.mul_add(column[lane], sums[lane]);
                            }
                        }
                        for lane in 0..B {
                            out[lane * dim + j] = self.mean[j] + sums[lane];
                        }
                    }
                }
            },
        );
        done
    }
}

impl Kernel for MultivariateNormal {
    fn layout(&self) -> Layout {
        let dim = self.mean.len();
        Layout {
            cost: dim as f64 * (1.0 + 0.03 * dim as f64),
            batch: BLOCK,
            ..Layout::vector(dim, Output::Real, dim)
        }
    }

    fn fill(&self, tile: Tile, out: &mut [u64]) -> Result<()> {
        let (z, out) = (normals(tile.inputs), bytemuck::cast_slice_mut(out));
        let done = self.blocks::<BLOCK>(&z, out);
        self.blocks::<1>(&z[done..], &mut out[done..]);
        Ok(())
    }
}
