//! One draw: a kernel, its parameters and its output, worked through a tile at a time.

use std::mem::take;
use std::ops::Range;

use super::halves::{order_halves, write_halves};
use super::store::Target;
use crate::call::array::{ArrayMut, BroadcastParams, Dtype, Operand};
use crate::call::threads;
use crate::engine::Engine;
use crate::error::{Interrupt, NEVER, Result};
use crate::law::declaration::{Feed, Kernel, Layout, Params, Tile};
use crate::memory::threads_with_room;
use crate::simd::{Buffer, TILE};
use crate::state::{EngineState, draw_inputs};

/// A tile of values that have only half a word each and no parameters of their own.
const HALVES_TILE: usize = 4 * TILE;

type Make<'a> = &'a dyn Fn(&mut [u64]) -> Result<()>;

pub struct Job<'a> {
    kernel: &'a dyn Kernel,
    cached: Option<Box<dyn Kernel>>,
    pub layout: Layout,
    params: BroadcastParams<'a>,
    pub(super) target: Target<'a>,
    /// The shape of the array of values.
    pub(super) batch: &'a [usize],
    /// The values in all, and in a tile.
    pub count: usize,
    pub(super) step: usize,
}

impl<'a> Job<'a> {
    /// The `operands` have been checked, and `out` has the shape that `batch` implies.
    pub(in crate::call) fn new(
        kernel: &'a dyn Kernel,
        operands: &[Operand<'a>],
        batch: &'a [usize],
        out: &'a mut ArrayMut,
    ) -> Self {
        let params = BroadcastParams::new(kernel.params(), operands, batch);
        let target = Target::new(out, kernel.layout().output);
        let count = target
            .len()
            .checked_div(kernel.layout().elements)
            .unwrap_or(0);
        let varying = params.widest_varying();
        let cached = (count > 1 && varying.is_none())
            .then(|| params.with_tile(0, 1, |shared| kernel.cached(shared, count)))
            .flatten();
        let layout = cached.as_deref().unwrap_or(kernel).layout();
        let widest = varying.unwrap_or(1).max(layout.elements).max(1);
        let step = match (layout.feed, varying) {
            (Feed::Halves, None) => HALVES_TILE,
            _ => (TILE / widest).max(1).next_multiple_of(layout.batch),
        };
        Self {
            kernel,
            cached,
            layout,
            params,
            target,
            batch,
            count,
            step,
        }
    }

    /// Roughly the nanoseconds that a value takes.
    pub fn cost(&self, engine: &dyn Engine) -> f64 {
        let inputs = self.layout.inputs as f64 / self.layout.sharing() as f64;
        self.layout.cost + inputs * engine.traits().word_cost
    }

    /// Whether the job can fail once it has begun, other than by being interrupted.
    pub fn can_fail(&self) -> bool {
        self.target.can_overflow()
    }

    /// How many of `threads` have the memory for a tile each. Fails if not even one has.
    fn threads_with_room(&self, threads: usize) -> Result<usize> {
        let Layout {
            inputs,
            elements,
            scratch,
            ..
        } = self.layout;
        let params = self.params.widest_varying().unwrap_or(0);
        let staged = if self.target.in_place().is_some() {
            0
        } else {
            elements
        };
        let (step, each) = (
            self.step as f64,
            inputs as f64 + params as f64 + staged as f64 + scratch,
        );
        let output = elements as f64 * self.target.dtype().size() as f64 / 8.0;
        threads_with_room(threads, step * each, step * output)
    }

    /// Makes the values in `range` from the engine's next outputs. If this fails, `state` is to be
    /// discarded.
    pub fn run(
        &self,
        state: &mut EngineState,
        mut range: Range<usize>,
        threads: usize,
        interrupt: Interrupt,
    ) -> Result<()> {
        if range.is_empty() {
            return Ok(());
        }
        let threads = self.threads_with_room(threads)?;
        let single = |index: usize, input: u64| {
            let made = self.finish(index..index + 1, &mut [input], 0.0, NEVER);
            self.target.publish();
            made
        };
        if let Some(spare) = state.take_spare(self.layout.feed) {
            single(range.start, spare)?;
            range.start += 1;
        }
        if !self.layout.feed.is_paired() {
            return threads::run(self, &mut *state.engine, range, threads, interrupt);
        }
        let paired = range.start..range.end - range.len() % 2;
        threads::run(self, &mut *state.engine, paired.clone(), threads, interrupt)?;
        if paired.end < range.end {
            single(paired.end, state.split_pair(self.layout.feed))?;
        }
        Ok(())
    }

    /// Cuts `range` into tiles. In a long range the first is short, so that the rest start on cache
    /// lines; it is even, so that no pair is split.
    pub(super) fn tiles(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let lead = if matches!(self.step, TILE | HALVES_TILE) && range.len() > 8 * TILE {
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

    /// Makes the values in `range` on this thread.
    pub(super) fn run_here(
        &self,
        engine: &mut dyn Engine,
        range: Range<usize>,
        interrupt: Interrupt,
    ) -> Result<()> {
        let (least, cost) = (0.5 * engine.grid_step(), self.cost(engine));
        let mut unstored = Unstored::default();
        let made = self.tiles(range).try_for_each(|tile| {
            let work = tile.len() as f64 * cost;
            match self.overlaps_stores() {
                true => {
                    unstored = self.make_while_storing(engine, tile, take(&mut unstored), least)?
                }
                false => self.make(engine, tile, least, interrupt)?,
            }
            interrupt(work)
        });
        if !unstored.values.is_empty() {
            self.target
                .stream_beside(unstored.start, &unstored.values, |_| ());
        }
        self.target.publish();
        made
    }

    fn make(
        &self,
        engine: &mut dyn Engine,
        tile: Range<usize>,
        least: f64,
        interrupt: Interrupt,
    ) -> Result<()> {
        if self.layout.verbatim && self.target.dtype() == Dtype::F32 {
            return self.target.write_as(tile.start, tile.len(), |out| {
                engine.singles(out);
                Ok(())
            });
        }
        if self.layout.verbatim {
            return self.store(tile, |out| {
                draw_inputs(engine, self.layout.feed, out);
                Ok(())
            });
        }
        let mut inputs = Buffer::new(self.layout.inputs_of(tile.len()));
        draw_in_parts(engine, self.layout.feed, &mut inputs, interrupt)?;
        self.transform(tile, &mut inputs, least, interrupt)
    }

    /// Whether each tile's values are best stored while the engine makes the next one's inputs.
    fn overlaps_stores(&self) -> bool {
        self.target.streams_as_is()
            && matches!(self.layout.feed, Feed::Words | Feed::Uniforms)
            && self.layout.elements <= TILE
    }

    /// Stores the tile `before`, and returns this one unstored.
    fn make_while_storing(
        &self,
        engine: &mut dyn Engine,
        tile: Range<usize>,
        before: Unstored,
        least: f64,
    ) -> Result<Unstored> {
        let mut inputs = Buffer::new(tile.len() * self.layout.inputs);
        self.target
            .stream_beside(before.start, &before.values, |copy| {
                engine.fill_while_copying(self.layout.feed == Feed::Uniforms, &mut inputs, copy)
            });
        drop(before);
        let start = tile.start * self.layout.elements;
        if self.layout.verbatim {
            return Ok(Unstored {
                start,
                values: inputs,
            });
        }
        let mut values = Buffer::new(tile.len() * self.layout.elements);
        self.with_maker(tile, &inputs, least, NEVER, |make| make(&mut values))?;
        Ok(Unstored { start, values })
    }

    /// Makes one tile from inputs as [`draw_inputs`] left them.
    pub(super) fn transform(
        &self,
        tile: Range<usize>,
        inputs: &mut [u64],
        least: f64,
        interrupt: Interrupt,
    ) -> Result<()> {
        if let Feed::Normals(pair) = self.layout.feed {
            pair.to_normals(bytemuck::cast_slice_mut(inputs), least);
        }
        self.finish(tile, inputs, least, interrupt)
    }

    fn finish(
        &self,
        tile: Range<usize>,
        inputs: &mut [u64],
        least: f64,
        interrupt: Interrupt,
    ) -> Result<()> {
        // The parameters are read first, because they may be the very elements that are written.
        if self.layout.feed == Feed::Halves {
            order_halves(inputs);
            let (first, count) = (tile.start, tile.len());
            return self.params.with_tile(first, count, |params| {
                let tile = Tile::new(count, inputs, params, interrupt);
                write_halves(self.kernel, Tile { first, ..tile }, &self.target)
            });
        }
        self.with_maker(tile.clone(), inputs, least, interrupt, |make| {
            let width = self.layout.elements;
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
        interrupt: Interrupt,
        work: impl FnOnce(Make) -> Result<()>,
    ) -> Result<()> {
        let (first, count) = (range.start, range.len());
        let tile = Tile {
            first,
            least,
            ..Tile::new(count, inputs, Params::default(), interrupt)
        };
        if let Some(cached) = &self.cached {
            return work(&|out| cached.fill(tile, out));
        }
        self.params.with_tile(first, count, |params| {
            work(&|out| {
                self.kernel.fill(Tile { params, ..tile }, out)?;
                self.confine(params, out);
                Ok(())
            })
        })
    }

    fn confine(&self, params: Params, values: &mut [u64]) {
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
            self.confine(Params::default(), out);
            Ok(())
        })
    }
}

/// Values that are made, and not yet stored.
#[derive(Default)]
struct Unstored {
    start: usize,
    values: Buffer<u64>,
}

/// Draws the inputs of a tile that may be one very long vector.
#[inline]
pub(super) fn draw_in_parts(
    engine: &mut dyn Engine,
    feed: Feed,
    inputs: &mut [u64],
    interrupt: Interrupt,
) -> Result<()> {
    const PART: usize = 64 * TILE;
    for part in inputs.chunks_mut(PART) {
        draw_inputs(engine, feed, part);
        if part.len() == PART {
            interrupt(PART as f64)?;
        }
    }
    Ok(())
}
