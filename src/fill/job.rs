//! One draw: a kernel, its parameters and its output, worked through a tile at a time.

use std::ops::Range;

use super::columns::Columns;
use super::store::Target;
use super::stream::draw;
use super::{Array, Dtype, Operand, Pulse, Stream, threads};
use crate::engine::Engine;
use crate::error::Result;
use crate::law::frame::{Feed, Kernel, Layout, Pair, Param, Tile};
use crate::simd::{Arg, Buffer, TILE};

type Make<'a> = &'a dyn Fn(&mut [u64]) -> Result<()>;

/// The longest row of parameters or of output that one value has.
pub(super) fn widest(kernel: &dyn Kernel) -> usize {
    kernel
        .params()
        .iter()
        .map(Param::elements)
        .fold(kernel.layout().elements(), usize::max)
        .max(1)
}

pub struct Job<'a> {
    kernel: &'a dyn Kernel,
    cached: Option<Box<dyn Kernel>>,
    pub(super) layout: Layout,
    columns: Columns<'a>,
    pub(super) target: Target,
    /// The values in all, and in a tile.
    pub count: usize,
    pub(super) step: usize,
}

impl<'a> Job<'a> {
    /// The `operands` have passed [`super::check`], and `out` has the shape that `batch` implies.
    pub fn new(
        kernel: &'a dyn Kernel,
        operands: &[Operand],
        batch: &[usize],
        out: &Array,
    ) -> Result<Self> {
        let mut layout = kernel.layout();
        let columns = Columns::new(kernel.params(), operands, batch);
        let target = Target::new(out, layout.output);
        let count = target.len().checked_div(layout.elements()).unwrap_or(0);
        let cached = (count > 1)
            .then(|| kernel.cached(&columns.shared()?, count))
            .flatten();
        let row = match &cached {
            Some(cached) => {
                layout = cached.layout();
                1
            }
            None => widest(kernel),
        };
        let step = (TILE / row).max(1).next_multiple_of(layout.batch);
        Ok(Self {
            kernel,
            cached,
            layout,
            columns,
            target,
            count,
            step,
        })
    }

    /// Roughly the nanoseconds that a value takes.
    pub fn cost(&self, engine: &dyn Engine) -> f64 {
        self.layout.cost + self.layout.inputs as f64 * engine.traits().word_cost
    }

    /// Whether the job can fail once it has begun, other than by being interrupted.
    pub fn can_fail(&self) -> bool {
        self.target.can_overflow() || self.layout.feed == Feed::Normals(Pair::Polar)
    }

    /// Makes the values in `range` from the next outputs of `stream`, which is spoilt on failure.
    pub fn run(
        &self,
        stream: &mut Stream,
        mut range: Range<usize>,
        threads: usize,
        pulse: &mut Pulse,
    ) -> Result<()> {
        if range.is_empty() {
            return Ok(());
        }
        let single = |index: usize, z: f64| {
            let made = self.finish(index..index + 1, &[z.to_bits()], 0.0);
            self.target.publish();
            made
        };
        if let Some(spare) = stream.take_spare(self.layout.feed) {
            single(range.start, spare)?;
            range.start += 1;
        }
        let Feed::Normals(pair) = self.layout.feed else {
            return threads::run(self, &mut *stream.engine, range, threads, pulse);
        };
        let paired = range.start..range.end - range.len() % 2;
        threads::run(self, &mut *stream.engine, paired.clone(), threads, pulse)?;
        if paired.end < range.end {
            single(paired.end, stream.split_pair(pair)?)?;
        }
        Ok(())
    }

    /// Cuts `range` into tiles. In a long range the first is short, so that the rest start on cache
    /// lines; it is even, so that no pair of normals is split.
    pub(super) fn tiles(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let lead = if self.step == TILE && range.len() > 8 * TILE {
            self.target.to_next_line(range.start) & !1
        } else {
            0
        };
        let (mut start, mut len) = (range.start, if lead > 0 { lead } else { self.step });
        std::iter::from_fn(move || {
            let tile = start..range.end.min(start + len);
            (start, len) = (tile.end, self.step);
            (!tile.is_empty()).then_some(tile)
        })
    }

    /// Makes the values in `range` on this thread; `after_tile` is told the cost of each tile.
    pub(super) fn run_here(
        &self,
        engine: &mut dyn Engine,
        range: Range<usize>,
        mut after_tile: impl FnMut(f64) -> Result<()>,
    ) -> Result<()> {
        let (least, cost) = (0.5 * engine.grid_step(), self.cost(engine));
        let feed = self.layout.feed;
        let mut tiles = self.tiles(range);
        let made = if self.target.drains() && matches!(feed, Feed::Words | Feed::Uniforms) {
            // Each tile's values are stored while the engine makes the next one's inputs.
            let (mut start, mut values) = (0, Buffer::empty());
            let made = tiles.try_for_each(|tile| {
                let mut inputs = Buffer::new(tile.len() * self.layout.inputs);
                self.target.drain(start, &values, |copy| {
                    engine.fill_beside(feed == Feed::Uniforms, &mut inputs, copy)
                });
                (start, values) = (tile.start * self.layout.elements(), Buffer::empty());
                values = if self.layout.verbatim {
                    inputs
                } else {
                    let mut values = Buffer::new(tile.len() * self.layout.elements());
                    self.with_maker(tile.clone(), &inputs, least, |make| make(&mut values))?;
                    values
                };
                after_tile(tile.len() as f64 * cost)
            });
            self.target.drain(start, &values, |_| made)
        } else {
            tiles.try_for_each(|tile| {
                if self.layout.verbatim {
                    self.store(tile.clone(), |out| draw(engine, feed, out))?;
                } else {
                    let mut inputs = Buffer::new(tile.len() * self.layout.inputs);
                    draw(engine, feed, &mut inputs)?;
                    self.transform(tile.clone(), &mut inputs, least)?;
                }
                after_tile(tile.len() as f64 * cost)
            })
        };
        self.target.publish();
        made
    }

    /// Makes one tile from inputs as [`draw`] left them.
    pub(super) fn transform(
        &self,
        tile: Range<usize>,
        inputs: &mut [u64],
        least: f64,
    ) -> Result<()> {
        if let Feed::Normals(pair) = self.layout.feed {
            pair.to_normals(bytemuck::cast_slice_mut(inputs), least);
        }
        self.finish(tile, inputs, least)
    }

    fn finish(&self, tile: Range<usize>, inputs: &[u64], least: f64) -> Result<()> {
        // The parameters are read first, because they may be the very elements that are written.
        self.with_maker(tile.clone(), inputs, least, |make| {
            let width = self.layout.elements();
            self.target
                .write(tile.start * width, tile.len() * width, make)
        })
    }

    /// Gives `work` the function that writes a tile's values.
    #[inline]
    fn with_maker(
        &self,
        range: Range<usize>,
        inputs: &[u64],
        least: f64,
        work: impl FnOnce(Make) -> Result<()>,
    ) -> Result<()> {
        let (first, count) = (range.start, range.len());
        let tile = Tile {
            first,
            count,
            inputs,
            params: &[],
            least,
        };
        if let Some(cached) = &self.cached {
            return work(&|out| cached.fill(tile, out));
        }
        self.columns.with_tile(first, count, |params| {
            work(&|out| {
                self.kernel.fill(Tile { params, ..tile }, out)?;
                self.confine(params, out);
                Ok(())
            })
        })
    }

    fn confine(&self, params: &[Arg], values: &mut [u64]) {
        if self.target.dtype() == Dtype::F32 {
            self.kernel
                .confine(params, bytemuck::cast_slice_mut(values));
        }
    }

    /// Stores scalars that `make` comes by without the kernel, which has no parameters.
    pub(super) fn store(
        &self,
        tile: Range<usize>,
        make: impl FnOnce(&mut [u64]) -> Result<()>,
    ) -> Result<()> {
        self.target.write(tile.start, tile.len(), |out| {
            make(out)?;
            self.confine(&[], out);
            Ok(())
        })
    }
}
