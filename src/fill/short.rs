//! The short way to a few values of a law with constant parameters: one tile, written in place.

use super::Stream;
use super::stream::draw;
use crate::error::Result;
use crate::law::frame::{Feed, Kernel, Layout, Tile};
use crate::simd::{Arg, Buffer};

/// Longer draws repay the long way, and may repay a table.
pub const SHORT: usize = 255;
const MOST_INPUTS: usize = 8;

pub struct Short<'a> {
    kernel: &'a dyn Kernel,
    pub layout: Layout,
    params: &'a [Arg<'a>],
}

impl<'a> Short<'a> {
    /// `None` if the draw must go the long way, which is also where bad parameters are explained.
    #[inline]
    pub fn new(kernel: &'a dyn Kernel, params: &'a [Arg<'a>]) -> Option<Self> {
        let (layout, declared) = (kernel.layout(), kernel.params());
        let simple = layout.width.is_none()
            && layout.inputs <= MOST_INPUTS
            && !matches!(layout.feed, Feed::Normals(_));
        let allowed = declared.len() == params.len()
            && declared
                .iter()
                .zip(params)
                .all(|(param, value)| param.width.is_none() && param.domain.allows(value.at(0)));
        (simple && allowed && kernel.refusal(1, params).is_none()).then_some(Self {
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
        self.kernel.fill(
            Tile {
                first: 0,
                count: out.len(),
                inputs,
                params: self.params,
                least,
            },
            out,
        )
    }
}
