//! The interface between the driver and anything that turns engine outputs into values.

use bytemuck::Pod;

use super::{Pair, Param};
use crate::error::{Error, Result};
use crate::simd::{Arg, Buffer, vectorised};

/// What a kernel takes from the engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feed {
    Words,
    Uniforms,
    Raws,
    /// Standard normals, made two at a time from uniforms.
    Normals(Pair),
}

/// What the 64 bits of a finished value mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output {
    Real,
    Signed,
    Unsigned,
}

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub feed: Feed,
    /// The inputs that each value takes, whatever its parameters and its luck.
    pub inputs: usize,
    pub output: Output,
    /// The length of a vector value.
    pub width: Option<usize>,
    /// The values are the inputs themselves, so the engine may write them in place.
    pub verbatim: bool,
    /// Roughly, to decide whether threads would pay: nanoseconds for a value, without its inputs.
    pub cost: f64,
    /// The kernel is fastest on a multiple of this many values.
    pub batch: usize,
}

impl Layout {
    pub const fn of_words(inputs: usize, output: Output) -> Self {
        Self {
            feed: Feed::Words,
            inputs,
            output,
            width: None,
            verbatim: false,
            cost: 0.5 * inputs as f64,
            batch: 1,
        }
    }

    pub const fn vector(inputs: usize, output: Output, width: usize) -> Self {
        Self {
            width: Some(width),
            ..Self::of_words(inputs, output)
        }
    }

    /// The elements of the output that one value fills.
    pub fn elements(&self) -> usize {
        self.width.unwrap_or(1)
    }
}

/// A run of consecutive values to make.
#[derive(Clone, Copy)]
pub struct Tile<'a> {
    /// The index of the first among all that are being drawn.
    pub first: usize,
    pub count: usize,
    /// Those of each value in turn.
    pub inputs: &'a [u64],
    /// A parameter that is a row has `count` rows, one after another.
    pub params: &'a [Arg<'a>],
    /// What a uniform of zero counts as where it would give an infinity: half a grid step.
    pub least: f64,
}

impl<'a> Tile<'a> {
    #[inline]
    pub fn args<const N: usize>(&self) -> [Arg<'a>; N] {
        std::array::from_fn(|i| self.params[i])
    }

    /// The inputs where the feed is uniforms or normals.
    pub fn reals(&self) -> &'a [f64] {
        bytemuck::cast_slice(self.inputs)
    }

    /// Calls `work` with a column of each value's first word, one of its second, and so on.
    #[inline]
    pub fn with_words<const W: usize, R>(&self, work: impl FnOnce([&[u64]; W]) -> R) -> R {
        let dealt;
        work(if self.inputs.len() == W {
            std::array::from_fn(|plane| &self.inputs[plane..=plane])
        } else {
            dealt = planes::<u64, W>(self.inputs);
            dealt.each_ref().map(|plane| &plane[..])
        })
    }
}

/// Deals `items` out into `W` columns.
fn planes<T: Pod, const W: usize>(items: &[T]) -> [Buffer<T>; W] {
    let rows = items.as_chunks::<W>().0;
    let mut planes = [(); W].map(|()| Buffer::<T>::new(rows.len()));
    let mut slots = planes.each_mut().map(|plane| &mut plane[..]);
    vectorised(
        &mut slots,
        #[inline(always)]
        |slots| {
            assert!(slots.iter().all(|plane| plane.len() == rows.len()));
            for i in 0..rows.len() {
                for plane in 0..W {
                    slots[plane][i] = rows[i][plane];
                }
            }
        },
    );
    planes
}

/// Parameters that are each allowed, but not together.
pub struct Refusal {
    /// The value's place in the tile.
    pub at: usize,
    pub reason: String,
    pub error: fn(String) -> Error,
}

pub trait Kernel: Send + Sync {
    fn layout(&self) -> Layout;

    /// Writes the tile's values, each a function of its own inputs and parameters alone.
    fn fill(&self, tile: Tile, out: &mut [u64]) -> Result<()>;

    fn params(&self) -> &[Param] {
        &[]
    }

    /// Whether [`Kernel::refusal`] has anything to check.
    fn has_rules(&self) -> bool {
        false
    }

    fn refusal(&self, _count: usize, _params: &[Arg]) -> Option<Refusal> {
        None
    }

    /// A kernel without parameters that gives the same values faster, if `count` values repay it.
    fn cached(&self, _params: &[f64], _count: usize) -> Option<Box<dyn Kernel>> {
        None
    }

    /// Moves the values that rounding to single precision would take out of the law's bounds.
    fn confine(&self, _params: &[Arg], _values: &mut [f64]) {}
}
