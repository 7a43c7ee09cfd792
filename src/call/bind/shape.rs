//! NumPy's rules for the shape of a draw.

use crate::call::array::{Operand, Shape};
use crate::error::{Error, Result, require, show_shape};
use crate::law::declaration::Param;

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
        let own = operand.split_shape(param).0;
        if own.is_empty() {
            continue;
        }
        let before = joint.clone();
        require!(
            merge(&mut joint, own),
            "{} of shape {} cannot be broadcast with the other parameters, of shape {}",
            param.name,
            show_shape(own),
            show_shape(&before)
        );
    }
    Ok(joint)
}

/// The shape of the array of values, without the axes of one `value`.
pub(super) fn batch_shape(
    params: &[Param],
    value: &[usize],
    operands: &[Operand],
    size: Option<&[usize]>,
    out: Option<&[usize]>,
) -> Result<Shape> {
    let mut asked = size;
    if let Some(whole) = out {
        let Some(batch) = whole.strip_suffix(value) else {
            let wanted = match value {
                [len] => format!("a last axis of length {len}"),
                _ => format!("last axes of shape {}", show_shape(value)),
            };
            return Err(Error::Value(format!(
                "out must have {wanted}, got shape {}",
                show_shape(whole)
            )));
        };
        if let Some(size) = asked {
            require!(
                size == batch,
                "size {} does not match out, of shape {}",
                show_shape(size),
                show_shape(whole)
            );
        }
        asked = Some(batch);
    }
    let mut joint = joint_shape(params, operands)?;
    if let Some(asked) = asked {
        let own = joint.clone();
        require!(
            merge(&mut joint, asked) && *joint == *asked,
            "parameters of shape {} cannot be broadcast to the output's shape {}",
            show_shape(&own),
            show_shape(asked)
        );
    }
    Ok(joint)
}
