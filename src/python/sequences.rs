//! What `choice` needs of the core: a check of its chances, and draws without replacement.

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use super::convert;
use super::driver::Driver;
use crate::error::require;
use crate::fill::{Distance, Dtype};
use crate::math::{rough_sum, two_to};
use crate::sampler::subset::{uniform, weighted};

/// Half of what `choice` lets a sum be off by, so that the order of summing cannot matter.
const SURELY_ONE: f64 = two_to(-27);

/// Whether `p` is a contiguous float64 array of `count` numbers, whose sum is beyond doubt 1.
#[pyfunction]
pub fn sums_to_one(p: &Bound<PyAny>, count: i64) -> bool {
    let Ok(p) = p.cast_exact::<PyArray1<f64>>() else {
        return false;
    };
    // SAFETY: the numbers are only read, and no Python code runs meanwhile.
    unsafe { p.as_slice() }
        .is_ok_and(|p| p.len() as i64 == count && (rough_sum(p) - 1.0).abs() < SURELY_ONE)
}

/// `count` distinct integers below `population`, evenly or by `weights`.
#[pyfunction]
pub fn subset<'py>(
    py: Python<'py>,
    driver: &Driver,
    population: i64,
    count: isize,
    weights: Option<PyReadonlyArray1<f64>>,
) -> PyResult<Bound<'py, PyArray1<i64>>> {
    require!(
        population >= 0 && count >= 0,
        "the population and the sample must not be negative"
    );
    let result = convert::empty(py, &[count as usize], Dtype::I64)?
        .into_any()
        .cast_into::<PyArray1<i64>>()?;
    let mut guard = result.try_readwrite()?;
    let out = guard.as_slice_mut()?;
    let weights = weights
        .as_ref()
        .map(|weights| weights.as_slice())
        .transpose()?;
    let words = weights.map_or(2 * out.len(), <[f64]>::len) * usize::from(!out.is_empty());
    let cost = 10.0 * weights.map_or(out.len(), <[f64]>::len) as f64;
    driver.hold(py)?.atomically(
        cost,
        || Distance::words(words),
        |stream, interrupt| match weights {
            Some(weights) => weighted(stream.plain(), weights, out, interrupt),
            None => uniform(stream.plain(), population as u64, out, interrupt),
        },
    )?;
    drop(guard);
    Ok(result)
}
