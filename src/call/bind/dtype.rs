//! The dtype of a call's result.

use std::fmt::Display;

use crate::call::array::Dtype;
use crate::error::{Error, Result, require};
use crate::law::declaration::{Feed, Output};

/// The caller's `dtype`, or that of `out`.
#[derive(Clone, Copy)]
pub struct GivenDtype<'a> {
    /// `None` for one that the core cannot write in any byte order.
    pub dtype: Option<Dtype>,
    pub is_native_order: bool,
    pub text: &'a dyn Display,
}

impl GivenDtype<'_> {
    fn allowed_for(self, output: Output, feed: Feed, name: &str) -> Result<Dtype> {
        let (real, halves) = (output == Output::Real, feed == Feed::Halves);
        let suits = |&dtype: &Dtype| dtype.is_real() == real && !(halves && dtype == Dtype::F64);
        let Some(dtype) = self.dtype.filter(suits) else {
            let allowed = match (real, halves) {
                (true, true) => "float32 with method='half_word'",
                (true, false) => "float64 or float32",
                (false, _) => "an integer type or bool",
            };
            let text = self.text;
            return Err(Error::Type(format!("{name} must be {allowed}, got {text}")));
        };
        require!(
            self.is_native_order,
            "{name} must be in native byte order, got {}",
            self.text
        );
        Ok(dtype)
    }
}

/// The dtype in which a kernel's values are returned.
#[inline(always)]
pub fn output_dtype(
    (output, feed): (Output, Feed),
    asked: Option<GivenDtype>,
    of_out: Option<GivenDtype>,
) -> Result<Dtype> {
    let asked = asked.map(|own| own.allowed_for(output, feed, "dtype"));
    let asked = asked.transpose()?;
    let of_out = of_out.map(|own| own.allowed_for(output, feed, "the dtype of out"));
    match (asked, of_out.transpose()?) {
        (Some(asked), Some(held)) if asked != held => Err(Error::Type(format!(
            "dtype is {}, but out holds {}",
            asked.name(),
            held.name()
        ))),
        (Some(dtype), _) | (_, Some(dtype)) => Ok(dtype),
        (None, None) => Ok(match (feed, output) {
            (Feed::Halves, Output::Real) => Dtype::F32,
            (Feed::Halves, _) => Dtype::I32,
            (_, Output::Boolean) => Dtype::Bool,
            _ => Dtype::native(output),
        }),
    }
}
