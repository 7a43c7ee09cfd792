//! The short way to one value of a law with constant parameters: no arrays, tiles or threads.

use super::Stream;
use super::stream::draw;
use crate::error::Result;
use crate::law::frame::{Feed, Kernel, Layout, Tile};
use crate::simd::Arg;

const MOST_INPUTS: usize = 8;

pub struct Single<'a> {
    kernel: &'a dyn Kernel,
    pub layout: Layout,
    params: &'a [Arg<'a>],
}

impl<'a> Single<'a> {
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

    #[inline]
    pub fn draw(&self, stream: &mut Stream) -> Result<u64> {
        let (mut inputs, mut value) = ([0; MOST_INPUTS], [0]);
        let (engine, inputs) = (stream.plain(), &mut inputs[..self.layout.inputs]);
        draw(engine, self.layout.feed, inputs)?;
        if self.layout.verbatim {
            return Ok(inputs[0]);
        }
        let tile = Tile {
            first: 0,
            count: 1,
            inputs,
            params: self.params,
            least: 0.5 * engine.grid_step(),
        };
        self.kernel.fill(tile, &mut value)?;
        Ok(value[0])
    }
}
