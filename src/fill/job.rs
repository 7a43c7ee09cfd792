//! One draw: a kernel, its parameters and its output, worked through a tile at a time.

use std::ops::Range;

use smallvec::SmallVec;

use super::store::Target;
use super::stream::draw;
use super::view::View;
use super::{Array, Dtype, Operand, Pulse, Shape, Stream, threads};
use crate::engine::Engine;
use crate::error::{Result, reserve};
use crate::law::frame::{Feed, Kernel, Layout, Pair, Param, Tile};
use crate::simd::{Arg, Buffer, Derived, TILE};

/// No kernel holds more scratch than this many times its tile.
const SCRATCH_COLUMNS: usize = 8;

enum Column {
    Constant(f64),
    Varying(View),
}

/// The parameters, broadcast but not expanded.
pub(super) struct Columns<'a> {
    params: &'a [Param],
    columns: SmallVec<[Column; 4]>,
}

impl<'a> Columns<'a> {
    pub fn new(params: &'a [Param], operands: &[Operand], batch: &[usize]) -> Self {
        let column = |(param, operand): (&Param, &Operand)| match operand {
            Operand::Constant(value) => Column::Constant(*value),
            Operand::Array(array) => {
                let shape: Shape = batch.iter().copied().chain(param.width).collect();
                let view = array.broadcast(&shape);
                if param.width.is_some() || view.period() != 1 {
                    return Column::Varying(view);
                }
                let mut value = [0.0];
                view.read(0, param.domain.number, &mut value);
                Column::Constant(value[0])
            }
        };
        Self {
            params,
            columns: params.iter().zip(operands).map(column).collect(),
        }
    }

    pub fn widest(&self) -> usize {
        self.params.iter().map(Param::elements).fold(1, usize::max)
    }

    /// One value's parameters in a row, if every value has the same.
    fn shared(&self) -> Option<SmallVec<[f64; 4]>> {
        let mut row = SmallVec::new();
        for (param, column) in self.params.iter().zip(&self.columns) {
            match column {
                Column::Constant(value) => row.push(*value),
                Column::Varying(view) if view.period() <= param.elements() => {
                    let start = row.len();
                    row.resize(start + param.elements(), 0.0);
                    view.read(0, param.domain.number, &mut row[start..]);
                }
                Column::Varying(_) => return None,
            }
        }
        Some(row)
    }

    #[inline]
    pub fn with_tile<R>(&self, first: usize, count: usize, work: impl FnOnce(&[Arg]) -> R) -> R {
        let mut owned = [const { Derived::One(0.0) }; 4];
        for ((slot, param), column) in owned.iter_mut().zip(self.params).zip(&self.columns) {
            *slot = match column {
                Column::Constant(value) => Derived::One(*value),
                Column::Varying(view) => {
                    let mut values = Buffer::new(count * param.elements());
                    view.read(first * param.elements(), param.domain.number, &mut values);
                    Derived::Each(values)
                }
            };
        }
        work(&owned.each_ref().map(Derived::arg)[..self.params.len()])
    }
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
        let widest = match &cached {
            Some(cached) => {
                layout = cached.layout();
                1
            }
            None => columns
                .widest()
                .max(layout.elements())
                .max(layout.inputs / 8),
        };
        if widest > TILE && count > 0 {
            reserve::<[u64; SCRATCH_COLUMNS]>(widest, "the scratch space of one value")?;
        }
        let step = (TILE / widest).max(1).next_multiple_of(layout.batch);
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
        let made = self.tiles(range).try_for_each(|tile| {
            if self.layout.verbatim {
                self.store(tile.clone(), &[], |out| draw(engine, feed, out))?;
            } else {
                let mut inputs = Buffer::new(tile.len() * self.layout.inputs);
                draw(engine, feed, &mut inputs)?;
                self.transform(tile.clone(), &mut inputs, least)?;
            }
            after_tile(tile.len() as f64 * cost)
        });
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

    fn finish(&self, range: Range<usize>, inputs: &[u64], least: f64) -> Result<()> {
        let (first, count) = (range.start, range.len());
        let tile = Tile {
            first,
            count,
            inputs,
            params: &[],
            least,
        };
        match &self.cached {
            Some(cached) => self.store(range, &[], |out| cached.fill(tile, out)),
            None => self.columns.with_tile(first, count, |params| {
                self.store(range, params, |out| {
                    self.kernel.fill(Tile { params, ..tile }, out)
                })
            }),
        }
    }

    #[inline]
    pub(super) fn store(
        &self,
        tile: Range<usize>,
        params: &[Arg],
        make: impl FnOnce(&mut [u64]) -> Result<()>,
    ) -> Result<()> {
        let width = self.layout.elements();
        self.target
            .write(tile.start * width, tile.len() * width, |out| {
                make(out)?;
                if self.target.dtype() == Dtype::F32 {
                    self.kernel.confine(params, bytemuck::cast_slice_mut(out));
                }
                Ok(())
            })
    }
}
