//! Checking every parameter before anything is drawn or stored.

use smallvec::SmallVec;

use super::columns::Columns;
use super::shape::{joint_shape, show_index, split_shape};
use super::{Dtype, Operand};
use crate::error::{Error, Interrupt, Result};
use crate::law::frame::{Given, Instance, Kernel, Number, Param, Params, Prepared, Values};
use crate::memory::require_room;
use crate::simd::{Buffer, TILE};

pub fn check_domain(param: &Param, operand: &Operand, interrupt: Interrupt) -> Result<()> {
    let domain = param.domain;
    let array = match operand {
        Operand::Array(array) if !domain.is_everything() => array,
        &Operand::Constant(value) if !domain.allows(value) => {
            return Err(Error::Value(domain.complaint(param.name, value)));
        }
        _ => return Ok(()),
    };
    let view = array.view();
    for start in (0..view.len).step_by(TILE) {
        let len = TILE.min(view.len - start);
        let mut copy;
        let values = match view.as_read(domain.number) {
            Some(all) => &all[start..][..len],
            None => {
                copy = Buffer::new(len);
                view.read(start, domain.number, &mut copy);
                &copy[..]
            }
        };
        if let Some(at) = domain.offender(values) {
            let name = format!("{}{}", param.name, show_index(start + at, &array.shape()));
            let has_wrapped = array.dtype == Dtype::U64
                && domain.number == Number::Signed
                && values[at].cast_signed() < 0;
            return Err(Error::Value(match has_wrapped {
                true => format!("{name} must fit in int64, got {}", values[at]),
                false => domain.complaint(&name, values[at]),
            }));
        }
        interrupt(TILE as f64)?;
    }
    Ok(())
}

fn check_rules(kernel: &dyn Kernel, operands: &[Operand], interrupt: Interrupt) -> Result<()> {
    let shape = joint_shape(kernel.params(), operands)?;
    let total = shape
        .iter()
        .fold(1, |total: usize, &len| total.saturating_mul(len));
    let columns = Columns::new(kernel.params(), operands, &shape).in_place();
    let widest = columns.widest_varying().unwrap_or(1).max(1);
    let step = (TILE / widest).max(1);
    for first in (0..total).step_by(step) {
        let count = step.min(total - first);
        if let Some(refusal) = columns.with_tile(first, count, |args| kernel.refusal(count, args)) {
            let index = show_index(first + refusal.at, &shape);
            let place = if index.is_empty() { "" } else { " at index " };
            return Err((refusal.error)(format!("{}{place}{index}", refusal.reason)));
        }
        interrupt((count * widest) as f64)?;
    }
    Ok(())
}

/// Fails, naming the first offender, unless the kernel accepts all of these parameters.
pub fn check(kernel: &dyn Kernel, operands: &[Operand], interrupt: Interrupt) -> Result<()> {
    let cores = kernel
        .params()
        .iter()
        .zip(operands)
        .map(|(param, operand)| split_shape(param, operand).1);
    let copies = cores.map(|core| core.iter().map(|&len| len as f64).product::<f64>());
    require_room(copies.sum::<f64>() + kernel.layout().scratch)?;
    let distinct = Distinct::new(kernel.params(), operands);
    for (param, operand) in kernel.params().iter().zip(&distinct.operands) {
        check_domain(param, operand, interrupt)?;
    }
    if kernel.has_rules() {
        check_rules(kernel, &distinct.operands, interrupt)
    } else {
        Ok(())
    }
}

/// Lets a law look at all of its `operands`, which have passed [`check`].
pub fn prepare(
    instance: &Instance,
    operands: &[Operand],
    interrupt: Interrupt,
) -> Result<Prepared> {
    let setting = |operand: &Operand| match *operand {
        Operand::Constant(bits) => Values::One(bits),
        Operand::Array(_) => Values::Each(&[]),
    };
    let settings: SmallVec<[Values; 4]> = operands.iter().map(setting).collect();
    instance.prepare(
        Params(&settings),
        &Distinct::new(instance.params(), operands),
        interrupt,
    )
}

/// Operands without the repeats that broadcasting has given them.
struct Distinct<'a> {
    params: &'a [Param],
    operands: SmallVec<[Operand; 4]>,
}

impl<'a> Distinct<'a> {
    fn new(params: &'a [Param], operands: &[Operand]) -> Self {
        let distinct = |(param, operand): (&Param, &Operand)| match operand {
            Operand::Array(array) => Operand::Array(array.without_repeats(param.dims.len())),
            constant => constant.clone(),
        };
        let operands = params.iter().zip(operands).map(distinct).collect();
        Self { params, operands }
    }
}

impl Given for Distinct<'_> {
    fn count(&self, param: usize) -> usize {
        split_shape(&self.params[param], &self.operands[param])
            .0
            .iter()
            .product()
    }

    fn block(&self, param: usize, index: usize) -> (Buffer<f64>, String) {
        let (leading, _) = split_shape(&self.params[param], &self.operands[param]);
        let block = self.blocks(param, index..index + 1);
        (block, show_index(index, &leading))
    }

    fn blocks(&self, param: usize, indices: std::ops::Range<usize>) -> Buffer<f64> {
        let (_, core) = split_shape(&self.params[param], &self.operands[param]);
        let len: usize = core.iter().product();
        let mut blocks = Buffer::new(indices.len() * len);
        if let Operand::Array(array) = &self.operands[param] {
            let (start, number) = (indices.start * len, self.params[param].domain.number);
            array
                .view()
                .read(start, number, bytemuck::cast_slice_mut(&mut blocks));
        }
        blocks
    }
}
