//! A call's parameters, broadcast but never expanded beyond a tile.

use smallvec::SmallVec;

use super::view::View;
use super::{Operand, Shape};
use crate::law::declaration::{Blocks, Number, Param, Params, Values};
use crate::simd::Buffer;

enum Storage<'a> {
    Constant(u64),
    /// A vector or a matrix that every value has.
    Shared(Buffer<u64>),
    Varying(View<'a>, Number),
}

struct BroadcastParam<'a> {
    storage: Storage<'a>,
    /// The elements of a vector or a matrix, and those in its last axis.
    core: Option<(usize, usize)>,
    /// Whether it is left uncopied where it can be.
    in_place: bool,
}

impl<'v> BroadcastParam<'v> {
    fn new(param: &Param, operand: &Operand<'v>, batch: &[usize]) -> Self {
        let array = match operand {
            &Operand::Constant(bits) => {
                return Self {
                    storage: Storage::Constant(bits),
                    core: None,
                    in_place: false,
                };
            }
            Operand::Array(array) => array,
        };
        let ((_, core), number) = (operand.split_shape(param), param.domain.number);
        let (shape, len): (Shape, usize) = (
            batch.iter().chain(core).copied().collect(),
            core.iter().product(),
        );
        let view = array.broadcast(&shape);
        let storage = if view.len == 0 || view.period() > len {
            Storage::Varying(view, number)
        } else {
            let mut shared = Buffer::new(len);
            view.read(0, number, &mut shared);
            if core.is_empty() {
                Storage::Constant(shared[0])
            } else {
                Storage::Shared(shared)
            }
        };
        Self {
            storage,
            core: core.last().map(|&width| (len, width)),
            in_place: false,
        }
    }

    fn elements(&self) -> usize {
        self.core.map_or(1, |(len, _)| len)
    }

    /// Its elements over a tile, if they vary.
    fn read<'a>(&'a self, first: usize, count: usize, room: &'a mut Buffer<u64>) -> &'a [u64] {
        let Storage::Varying(view, number) = &self.storage else {
            return &[];
        };
        let (start, len) = (first * self.elements(), count * self.elements());
        if let Some(all) = view.as_read(*number).filter(|_| self.in_place) {
            return &all[start..][..len];
        }
        *room = Buffer::new(len);
        view.read(start, *number, room);
        room
    }

    /// Its values, where `read` holds those of a tile if they vary.
    fn values<'a>(&'a self, read: &'a [u64]) -> Values<'a> {
        let distinct = match &self.storage {
            Storage::Constant(bits) => return Values::One(*bits),
            Storage::Shared(shared) => shared,
            Storage::Varying(..) => read,
        };
        match self.core {
            Some((len, width)) => Values::Blocks(Blocks {
                distinct,
                len,
                width,
            }),
            None => Values::Each(distinct),
        }
    }
}

pub struct BroadcastParams<'a>(SmallVec<[BroadcastParam<'a>; MOST_PARAMS]>);

pub const MOST_PARAMS: usize = 5;

impl<'a> BroadcastParams<'a> {
    pub fn new(params: &[Param], operands: &[Operand<'a>], batch: &[usize]) -> Self {
        let pairs = params.iter().zip(operands);
        Self(
            pairs
                .map(|(param, operand)| BroadcastParam::new(param, operand, batch))
                .collect(),
        )
    }

    /// The same for a check, during which nothing is written.
    pub fn in_place(mut self) -> Self {
        self.0.iter_mut().for_each(|param| param.in_place = true);
        self
    }

    /// The most elements of a parameter that must be read for each value; `None` if none must.
    pub fn widest_varying(&self) -> Option<usize> {
        let varying = self
            .0
            .iter()
            .filter(|param| matches!(param.storage, Storage::Varying(..)));
        varying.map(BroadcastParam::elements).max()
    }

    #[inline]
    pub fn with_tile<R>(&self, first: usize, count: usize, work: impl FnOnce(Params) -> R) -> R {
        let mut read = [(); MOST_PARAMS].map(|()| Buffer::empty());
        let mut values = [Values::One(0); MOST_PARAMS];
        for ((values, param), room) in values.iter_mut().zip(&self.0).zip(&mut read) {
            *values = param.values(param.read(first, count, room));
        }
        work(Params(&values[..self.0.len()]))
    }
}
