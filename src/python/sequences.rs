//! Shuffles and draws without replacement, each of which is one value.

use numpy::{
    PyArray1, PyArrayDescrMethods, PyArrayMethods, PyReadonlyArray1, PyUntypedArrayMethods,
};
use pyo3::prelude::*;

use super::convert::{self, NumpyArray};
use super::driver::Driver;
use crate::error::require;
use crate::fill::{self, Distance, Dtype};
use crate::sampler::subset::{uniform, weighted};

/// Shuffles each lane along the last axis of an array that holds no Python objects.
#[pyfunction]
pub fn shuffle(driver: &Driver, array: &NumpyArray) -> PyResult<()> {
    convert::require_writable(array, "x")?;
    let size = array.dtype().itemsize();
    require!(
        !array.dtype().has_object(),
        "an array of objects cannot be shuffled as bytes"
    );
    let last = array.shape().iter().zip(array.strides()).next_back();
    let apart = last
        .is_some_and(|(&len, stride)| len < 2 || array.is_empty() || stride.unsigned_abs() >= size);
    require!(
        apart,
        "x must have an axis along which its items do not overlap"
    );
    // SAFETY: the array outlives this function. With items of no size, no byte is touched.
    let lanes = unsafe { convert::describe(array, Dtype::U8) };
    driver.hold(array.py())?.atomically(
        array.len() as f64 * (2 + size / 8) as f64,
        || Distance::words(array.len()),
        |stream, interrupt| {
            let engine = if lanes.shape().contains(&0) {
                &mut *stream.engine
            } else {
                stream.plain()
            };
            // SAFETY: checked above.
            unsafe { fill::shuffle(engine, &lanes, size, interrupt) }
        },
    )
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
