//! NumPy's rules for the shape of a draw.

use super::{Operand, Shape};
use crate::error::{Result, require};
use crate::law::frame::{Kernel, Param};

pub fn show_shape(shape: &[usize]) -> String {
    match shape {
        [len] => format!("({len},)"),
        _ => format!("({})", joined(shape)),
    }
}

fn joined(numbers: &[usize]) -> String {
    numbers
        .iter()
        .map(usize::to_string)
        .collect::<Vec<_>>()
        .join(", ")
}

/// The subscript of an element, from its place in C order; nothing for a scalar.
pub fn show_index(mut flat: usize, shape: &[usize]) -> String {
    let mut index = Shape::from(shape);
    for i in index.iter_mut().rev() {
        (flat, *i) = (flat / *i, flat % *i);
    }
    if shape.is_empty() {
        String::new()
    } else {
        format!("[{}]", joined(&index))
    }
}

/// A parameter's shape without the axis of its rows.
fn leading_shape(param: &Param, operand: &Operand) -> Result<Shape> {
    let mut shape = match operand {
        Operand::Constant(_) => Shape::new(),
        Operand::Array(array) => array.shape(),
    };
    if let Some(width) = param.width {
        require!(
            shape.pop() == Some(width),
            "{} must have a last axis of length {width}",
            param.name
        );
    }
    Ok(shape)
}

/// Widens `shape` to what it and `other` broadcast to, if they do.
fn merge(shape: &mut Shape, other: &[usize]) -> bool {
    while shape.len() < other.len() {
        shape.insert(0, 1);
    }
    shape
        .iter_mut()
        .rev()
        .zip(other.iter().rev())
        .all(|(own, &other)| {
            if *own == 1 {
                *own = other;
            }
            *own == other || other == 1
        })
}

/// The shape over which the parameters vary together.
pub(super) fn joint_shape(params: &[Param], operands: &[Operand]) -> Result<Shape> {
    let mut joint = Shape::new();
    for (param, operand) in params.iter().zip(operands) {
        let (own, before) = (leading_shape(param, operand)?, joint.clone());
        require!(
            merge(&mut joint, &own),
            "{} of shape {} cannot be broadcast with the parameters before it, of shape {}",
            param.name,
            show_shape(&own),
            show_shape(&before)
        );
    }
    Ok(joint)
}

/// The shape of the array of values, without the axis of a vector value.
pub fn batch_shape(
    kernel: &dyn Kernel,
    operands: &[Operand],
    size: Option<Shape>,
    out: Option<Shape>,
) -> Result<Shape> {
    let mut asked = size;
    if let Some(whole) = out {
        let mut batch = whole.clone();
        if let Some(width) = kernel.layout().width {
            require!(
                batch.pop() == Some(width),
                "out must have a last axis of length {width}, got shape {}",
                show_shape(&whole)
            );
        }
        if let Some(size) = asked {
            require!(
                size == batch,
                "size {} does not match out, of shape {}",
                show_shape(&size),
                show_shape(&whole)
            );
        }
        asked = Some(batch);
    }
    let mut joint = joint_shape(kernel.params(), operands)?;
    if let Some(asked) = asked {
        let own = joint.clone();
        require!(
            merge(&mut joint, &asked) && joint == asked,
            "parameters of shape {} cannot be broadcast to the output's shape {}",
            show_shape(&own),
            show_shape(&asked)
        );
    }
    Ok(joint)
}
