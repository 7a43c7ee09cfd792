//! Checking every parameter before anything is drawn or stored.

use smallvec::SmallVec;

use super::columns::Columns;
use super::job::widest;
use super::shape::{joint_shape, show_index};
use super::{Operand, Pulse};
use crate::error::{Error, Result, reserve};
use crate::law::frame::{Kernel, Param};
use crate::simd::{Buffer, TILE};

/// About the most scratch that a kernel holds, in multiples of its tile.
const SCRATCH_COLUMNS: usize = 8;

fn check_domain(param: &Param, operand: &Operand, pulse: &mut Pulse) -> Result<()> {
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
        let mut values = Buffer::new(TILE.min(view.len - start));
        view.read(start, domain.number, &mut values);
        if let Some(at) = domain.offender(&values) {
            let name = format!("{}{}", param.name, show_index(start + at, &array.shape()));
            return Err(Error::Value(domain.complaint(&name, values[at])));
        }
        pulse.beat(TILE as f64)?;
    }
    Ok(())
}

fn check_rules(kernel: &dyn Kernel, operands: &[Operand], pulse: &mut Pulse) -> Result<()> {
    let shape = joint_shape(kernel.params(), operands)?;
    let total = shape
        .iter()
        .fold(1, |total: usize, &len| total.saturating_mul(len));
    let columns = Columns::new(kernel.params(), operands, &shape);
    let step = (TILE / widest(kernel)).max(1);
    for first in (0..total).step_by(step) {
        let count = step.min(total - first);
        if let Some(refusal) = columns.with_tile(first, count, |args| kernel.refusal(count, args)) {
            let index = show_index(first + refusal.at, &shape);
            let place = if index.is_empty() { "" } else { " at index " };
            return Err((refusal.error)(format!("{}{place}{index}", refusal.reason)));
        }
        pulse.beat((count * widest(kernel)) as f64)?;
    }
    Ok(())
}

/// Fails, naming the first offender, unless the kernel accepts all of these parameters.
pub fn check(kernel: &dyn Kernel, operands: &[Operand], pulse: &mut Pulse) -> Result<()> {
    if widest(kernel) > TILE {
        reserve::<[u64; SCRATCH_COLUMNS]>(widest(kernel), "the scratch space of one value")?;
    }
    let pairs = kernel.params().iter().zip(operands);
    let distinct: SmallVec<[Operand; 4]> = pairs
        .map(|(param, operand)| match operand {
            Operand::Array(array) => {
                Operand::Array(array.without_repeats(param.width.is_some().into()))
            }
            constant => constant.clone(),
        })
        .collect();
    for (param, operand) in kernel.params().iter().zip(&distinct) {
        check_domain(param, operand, pulse)?;
    }
    if kernel.has_rules() {
        check_rules(kernel, &distinct, pulse)
    } else {
        Ok(())
    }
}
