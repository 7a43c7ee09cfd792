//! A job's parameters, broadcast but never expanded beyond a tile.

use smallvec::SmallVec;

use super::view::View;
use super::{Operand, Shape};
use crate::law::frame::Param;
use crate::simd::{Arg, Buffer, Derived};

enum Column {
    Constant(f64),
    Varying(View),
}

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

    /// One value's parameters in a row, if every value has the same.
    pub fn shared(&self) -> Option<SmallVec<[f64; 4]>> {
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
