//! The one validator. Each parameter must lie in its domain, and together they must keep the
//! kernel's rules. All are checked before anything is drawn or stored.

use smallvec::SmallVec;

use super::Operands;
use super::shape::joint_shape;
use crate::call::array::{BroadcastParams, Dtype, Operand};
use crate::error::{Error, Interrupt, Result, show_index};
use crate::law::declaration::{
    Blocks, Given, Instance, Kernel, Number, Param, Params, Prepared, QuantileKernel, Values,
};
use crate::memory::require_room;
use crate::simd::{Buffer, TILE};

/// Where some values lie in the array that the caller gave, so that a message can name one.
#[derive(Clone, Copy)]
struct Place<'a> {
    shape: &'a [usize],
    start: usize,
}

const ALONE: Place = Place {
    shape: &[],
    start: 0,
};

/// `is_unsigned` says whether the caller gave the values as uint64.
#[inline(always)]
fn check_domain(param: &Param, values: &[u64], place: Place, is_unsigned: bool) -> Result<()> {
    let offender = match *values {
        [only] => (!param.domain.allows(only)).then_some(0),
        _ => param.domain.offender(values),
    };
    offender.map_or(Ok(()), |at| {
        Err(outside_domain(param, values, at, place, is_unsigned))
    })
}

#[cold]
fn outside_domain(
    param: &Param,
    values: &[u64],
    at: usize,
    place: Place,
    is_unsigned: bool,
) -> Error {
    let name = format!(
        "{}{}",
        param.name,
        show_index(place.start + at, place.shape)
    );
    let has_wrapped =
        is_unsigned && param.domain.number == Number::Signed && values[at].cast_signed() < 0;
    Error::Value(match has_wrapped {
        true => format!("{name} must fit in int64, got {}", values[at]),
        false => param.domain.complaint(&name, values[at]),
    })
}

#[inline(always)]
fn check_rules(
    kernel: &(impl Kernel + ?Sized),
    count: usize,
    params: Params,
    place: Place,
) -> Result<()> {
    kernel.refusal(count, params).map_or(Ok(()), |refusal| {
        let index = show_index(place.start + refusal.at, place.shape);
        let joint = if index.is_empty() { "" } else { " at index " };
        Err((refusal.error)(format!("{}{joint}{index}", refusal.reason)))
    })
}

/// Fails unless the kernel accepts these parameters, which every value shares.
#[inline(always)]
pub(super) fn shared(kernel: &(impl Kernel + ?Sized), params: Params) -> Result<()> {
    for (param, values) in kernel.params().iter().zip(params.0) {
        match *values {
            Values::One(bits) => check_domain(param, &[bits], ALONE, false)?,
            Values::Each(row) | Values::Blocks(Blocks { distinct: row, .. }) => {
                let shape = &[row.len()];
                check_domain(param, row, Place { shape, start: 0 }, false)?;
            }
        }
    }
    match kernel.has_rules() {
        true => check_rules(kernel, 1, params, ALONE),
        false => Ok(()),
    }
}

pub(super) fn check_operand(param: &Param, operand: &Operand, interrupt: Interrupt) -> Result<()> {
    match operand {
        &Operand::Constant(bits) => check_domain(param, &[bits], ALONE, false),
        Operand::Array(_) if param.domain.is_everything() => Ok(()),
        Operand::Array(array) => {
            let (shape, is_unsigned) = (array.shape(), array.dtype == Dtype::U64);
            (array.view()).tiles(param.domain.number, interrupt, |start, values| {
                check_domain(param, values, Place { shape, start }, is_unsigned)
            })
        }
    }
}

fn check_jointly(kernel: &dyn Kernel, operands: &[Operand], interrupt: Interrupt) -> Result<()> {
    let shape = &joint_shape(kernel.params(), operands)?;
    let total = shape
        .iter()
        .fold(1, |total: usize, &len| total.saturating_mul(len));
    let broadcast = BroadcastParams::new(kernel.params(), operands, shape).in_place();
    let widest = broadcast.widest_varying().unwrap_or(1).max(1);
    let step = (TILE / widest).max(1);
    for start in (0..total).step_by(step) {
        let count = step.min(total - start);
        broadcast.with_tile(start, count, |params| {
            check_rules(kernel, count, params, Place { shape, start })
        })?;
        interrupt((count * widest) as f64)?;
    }
    Ok(())
}

/// Fails, naming the first offender, unless the kernel accepts all of these parameters.
pub(super) fn operands(
    kernel: &dyn Kernel,
    operands: &[Operand],
    interrupt: Interrupt,
) -> Result<()> {
    let cores = kernel
        .params()
        .iter()
        .zip(operands)
        .map(|(param, operand)| operand.split_shape(param).1);
    let copies = cores.map(|core| core.iter().map(|&len| len as f64).product::<f64>());
    require_room(copies.sum::<f64>() + kernel.layout().scratch)?;
    let distinct = Distinct::new(kernel.params(), operands);
    for (param, operand) in kernel.params().iter().zip(&distinct.operands) {
        check_operand(param, operand, interrupt)?;
    }
    match kernel.has_rules() {
        true => check_jointly(kernel, &distinct.operands, interrupt),
        false => Ok(()),
    }
}

/// The same for a quantile function, whose last operand is `u`. The distribution's own parameters
/// come first, so that their errors are those of a draw.
pub(super) fn quantile(
    kernel: &QuantileKernel,
    all: &[Operand],
    interrupt: Interrupt,
) -> Result<()> {
    let (own, u) = all.split_at(all.len() - 1);
    match operands(&kernel.instance, own, interrupt) {
        // Parameters that cannot be sampled may still have quantiles that fit.
        Err(Error::Value(_) | Error::Overflow(_)) if let Some(law) = kernel.unlimited() => {
            operands(&law, own, interrupt)?;
            operands(kernel, all, interrupt)?;
        }
        checked => checked?,
    }
    check_operand(&QuantileKernel::U, &u[0], interrupt)
}

/// Lets a distribution look at all of its `operands`, which have been checked.
pub(super) fn prepare(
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
    operands: Operands<'a>,
}

impl<'a> Distinct<'a> {
    fn new(params: &'a [Param], operands: &[Operand<'a>]) -> Self {
        let distinct = |(param, operand): (&Param, &Operand<'a>)| operand.without_repeats(param);
        let operands = params.iter().zip(operands).map(distinct).collect();
        Self { params, operands }
    }
}

impl Given for Distinct<'_> {
    fn count(&self, param: usize) -> usize {
        self.operands[param]
            .split_shape(&self.params[param])
            .0
            .iter()
            .product()
    }

    fn block(&self, param: usize, index: usize) -> (Buffer<f64>, String) {
        let (leading, _) = self.operands[param].split_shape(&self.params[param]);
        let block = self.blocks(param, index..index + 1);
        (block, show_index(index, leading))
    }

    fn blocks(&self, param: usize, indices: std::ops::Range<usize>) -> Buffer<f64> {
        let (_, core) = self.operands[param].split_shape(&self.params[param]);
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
