//! The short way to a few values of a law with constant parameters: one tile, written in place.

use super::store::Target;
use super::stream::draw;
use super::{Array, Dtype, Stream};
use crate::error::{NEVER, Result};
use crate::law::frame::{Kernel, Layout, Params, Tile};
use crate::simd::Buffer;

/// Longer draws repay the long way, and may repay a table.
pub const SHORT: usize = 255;
const MOST_INPUTS: usize = 8;

pub struct Short<'a, K: ?Sized> {
    kernel: &'a K,
    pub layout: Layout,
    params: Params<'a>,
}

impl<'a, K: Kernel + ?Sized> Short<'a, K> {
    /// `None` if the draw must go the long way, which is also where bad parameters are explained.
    /// The kernel's values and parameters are scalars.
    #[inline(always)]
    pub fn new(kernel: &'a K, params: Params<'a>) -> Option<Self> {
        let (layout, declared) = (kernel.layout(), kernel.params());
        let simple = layout.inputs <= MOST_INPUTS && !layout.feed.is_paired();
        let allowed = declared.len() == params.0.len()
            && (0..declared.len())
                .all(|i| declared[i].domain.allows(params.integer(i).at(0) as u64));
        let ruled_out = || kernel.has_rules() && kernel.refusal(1, params).is_some();
        (simple && allowed && !ruled_out()).then_some(Self {
            kernel,
            layout,
            params,
        })
    }

    /// `out` is not empty.
    #[inline]
    pub fn draw(&self, stream: &mut Stream, out: &mut [u64]) -> Result<()> {
        let engine = stream.plain();
        if self.layout.verbatim {
            return draw(engine, self.layout.feed, out);
        }
        let (mut few, mut many);
        let inputs = if out.len() == 1 {
            few = [0; MOST_INPUTS];
            &mut few[..self.layout.inputs]
        } else {
            many = Buffer::new(out.len() * self.layout.inputs);
            &mut many[..]
        };
        draw(engine, self.layout.feed, inputs)?;
        let least = 0.5 * engine.grid_step();
        let tile = Tile {
            least,
            ..Tile::new(out.len(), inputs, self.params, NEVER)
        };
        self.kernel.fill(tile, out)
    }

    /// The same into an array of any dtype that holds the values.
    pub fn store(&self, stream: &mut Stream, out: &Array) -> Result<()> {
        let target = Target::new(out, self.layout.output);
        target.write(0, target.len(), |values| {
            self.draw(stream, values)?;
            if target.dtype() == Dtype::F32 {
                self.kernel
                    .confine(self.params, bytemuck::cast_slice_mut(values));
            }
            Ok(())
        })
    }
}
