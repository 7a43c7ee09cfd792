//! Lists of one plain type as the arrays that NumPy would make of them, in a fraction of its time.

use numpy::npyffi::{PY_ARRAY_API, npy_intp};
use numpy::{PyArrayDescr, PyArrayDescrMethods, PyUntypedArrayMethods};
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyList, PyString};

use super::arrays::{adopt, data, filled};
use super::exit;
use crate::law::declaration::{Output, to_bits};

/// `None` unless `bits` takes every item.
fn numbers<'py>(
    list: &Bound<'py, PyList>,
    output: Output,
    bits: impl Fn(&Bound<PyAny>) -> Option<u64>,
) -> Option<Bound<'py, PyAny>> {
    let mut whole = None;
    let array = filled(list.py(), &[list.len()], output, |out| {
        whole = (0..).zip(out).try_for_each(|(i, slot)| {
            *slot = bits(&list.get_item(i).ok()?)?;
            Some(())
        });
        Ok(())
    });
    whole.and(array.ok())
}

fn strings<'py>(list: &Bound<'py, PyList>) -> Option<Bound<'py, PyAny>> {
    let py = list.py();
    let width = list.iter().try_fold(1, |width: usize, item| {
        Some(width.max(item.cast_exact::<PyString>().ok()?.len().ok()?))
    })?;
    let dtype = PyArrayDescr::new(py, format!("U{width}")).ok()?;
    let mut len = list.len() as npy_intp;
    // SAFETY: NumPy checks the length, takes over the descriptor, and returns an array or an error.
    let array = unsafe {
        adopt(
            py,
            PY_ARRAY_API.PyArray_Zeros(py, 1, &raw mut len, dtype.into_dtype_ptr(), 0),
        )
        .ok()?
    };
    for i in 0..array.len() {
        let item = list.get_item(i).ok()?.cast_into_exact::<PyString>().ok()?;
        // SAFETY: the new array has `width` characters for each item, and no more are written.
        let written = unsafe {
            let slot = data(&array).cast::<u32>().add(i * width);
            ffi::PyUnicode_AsUCS4(item.as_ptr(), slot, width as isize, 0)
        };
        if written.is_null() {
            PyErr::take(py);
            return None;
        }
    }
    Some(array.into_any())
}

/// The array of a list that holds only ints, only floats or only strings. `None` for any other.
#[pyfunction]
pub fn plain_array<'py>(list: &Bound<'py, PyList>) -> Option<Bound<'py, PyAny>> {
    let first = list.iter().next()?;
    if first.is_exact_instance_of::<PyFloat>() {
        numbers(list, Output::Real, |item| {
            Some(to_bits(item.cast_exact::<PyFloat>().ok()?.value()))
        })
    } else if first.is_exact_instance_of::<PyInt>() && isize::BITS == 64 {
        numbers(list, Output::Signed, |item| {
            let item = item.cast_exact::<PyInt>().ok()?;
            item.extract::<i64>().ok().map(to_bits)
        })
    } else {
        exit::guarded(|| strings(list))
    }
}
