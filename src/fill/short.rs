//! The short way to a few values of a law with constant parameters: one tile, written in place.

use super::store::Target;
use super::stream::draw;
use super::{Array, Dtype, Stream};
use crate::error::{NEVER, Result};
use crate::law::frame::{Blocks, Kernel, Layout, Param, Params, Tile, Values};
use crate::simd::Buffer;

/// Longer draws repay the long way, and may repay a table.
pub const SHORT: usize = 255;
const FEW_INPUTS: usize = 8;

pub struct Short<'a, K: ?Sized> {
    kernel: &'a K,
    pub layout: Layout,
    params: Params<'a>,
}

impl<'a, K: Kernel + ?Sized> Short<'a, K> {
    /// `None` if the draw must go the long way, which is also where bad parameters are explained.
    /// Every value has the same parameters.
    #[inline(always)]
    pub fn new(kernel: &'a K, params: Params<'a>) -> Option<Self> {
        let (layout, declared) = (kernel.layout(), kernel.params());
        let allows = |(param, values): (&Param, &Values)| match *values {
            Values::One(bits) => param.domain.allows(bits),
            Values::Each(all) | Values::Blocks(Blocks { distinct: all, .. }) => {
                param.domain.offender(all).is_none()
            }
        };
        let allowed = declared.len() == params.0.len() && declared.iter().zip(params.0).all(allows);
        let ruled_out = || kernel.has_rules() && kernel.refusal(1, params).is_some();
        (!layout.feed.is_paired() && allowed && !ruled_out()).then_some(Self {
            kernel,
            layout,
            params,
        })
    }

    /// `out` has room for `count` values, which is not zero.
    #[inline]
    pub fn draw(&self, stream: &mut Stream, count: usize, out: &mut [u64]) -> Result<()> {
        let engine = stream.plain();
        if self.layout.verbatim {
            return draw(engine, self.layout.feed, out);
        }
        let (mut few, mut many);
        let inputs = match count * self.layout.inputs {
            len @ ..=FEW_INPUTS => {
                few = [0; FEW_INPUTS];
                &mut few[..len]
            }
            len => {
                many = Buffer::new(len);
                &mut many[..]
            }
        };
        draw(engine, self.layout.feed, inputs)?;
        let least = 0.5 * engine.grid_step();
        let tile = Tile {
            least,
            ..Tile::new(count, inputs, self.params, NEVER)
        };
        self.kernel.fill(tile, out)
    }

    /// The same for scalars, into an array of any dtype that holds the values.
    pub fn store(&self, stream: &mut Stream, out: &Array) -> Result<()> {
        let target = Target::new(out, self.layout.output);
        target.write(0, target.len(), |values| {
            self.draw(stream, values.len(), values)?;
            if target.dtype() == Dtype::F32 {
                self.kernel
                    .confine(self.params, bytemuck::cast_slice_mut(values));
            }
            Ok(())
        })
    }
}
