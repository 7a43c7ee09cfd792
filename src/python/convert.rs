//! Python arguments to the core's types, accepting what NumPy accepts.

use numpy::npyffi::{NPY_ARRAY_WRITEABLE, NPY_ORDER, PY_ARRAY_API, npy_intp};
use numpy::{
    PyArrayDescr, PyArrayDescrMethods, PyReadonlyArrayDyn, PyUntypedArray, PyUntypedArrayMethods,
    dtype,
};
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyFloat, PyInt, PyString, PyTuple};
use pyo3::{PyErrArguments, intern};

use crate::error::{require, reserve};
use crate::fill::{Array, Dtype, Operand, Shape};
use crate::law::frame::{Number, Output, Param, Role, to_bits};

pub type NumpyArray<'py> = Bound<'py, PyUntypedArray>;

/// NumPy's own limit.
const MOST_AXES: usize = 64;

pub fn descriptor(py: Python<'_>, wanted: Dtype) -> Bound<'_, PyArrayDescr> {
    match wanted {
        Dtype::F64 => dtype::<f64>(py),
        Dtype::F32 => dtype::<f32>(py),
        Dtype::I64 => dtype::<i64>(py),
        Dtype::I32 => dtype::<i32>(py),
        Dtype::I16 => dtype::<i16>(py),
        Dtype::I8 => dtype::<i8>(py),
        Dtype::U64 => dtype::<u64>(py),
        Dtype::U32 => dtype::<u32>(py),
        Dtype::U16 => dtype::<u16>(py),
        Dtype::U8 => dtype::<u8>(py),
        Dtype::Bool => dtype::<bool>(py),
    }
}

/// `None` for a dtype that the core cannot read.
pub fn known_dtype(descriptor: &Bound<'_, PyArrayDescr>) -> Option<Dtype> {
    let native = descriptor.is_native_byteorder() != Some(false);
    Dtype::of_kind(descriptor.kind(), descriptor.itemsize()).filter(|_| native)
}

/// # Safety
/// `array` must outlive the result, and its items be at least as large as `dtype`'s.
pub unsafe fn describe(array: &NumpyArray, dtype: Dtype) -> Array {
    // SAFETY: NumPy keeps an array's memory while anything refers to the array.
    unsafe {
        Array::new(
            (*array.as_array_ptr()).fields.data.cast(),
            dtype,
            array.shape(),
            array.strides(),
        )
    }
}

pub fn is_writable(array: &NumpyArray) -> bool {
    // SAFETY: the pointer is to a live array.
    unsafe { (*array.as_array_ptr()).fields.flags & NPY_ARRAY_WRITEABLE != 0 }
}

pub fn require_writable(array: &NumpyArray, name: &str) -> PyResult<()> {
    require!(
        is_writable(array),
        "{name} must be writable, and is read-only"
    );
    Ok(())
}

/// The NumPy scalar for the element that `bytes` start with.
pub fn scalar(py: Python<'_>, bytes: [u8; 8], dtype: Dtype) -> PyResult<Bound<'_, PyAny>> {
    let (mut slot, descriptor) = (u64::from_ne_bytes(bytes), descriptor(py, dtype));
    let (data, no_base) = ((&raw mut slot).cast(), std::ptr::null_mut());
    // SAFETY: NumPy copies one number from the slot, and borrows the descriptor.
    unsafe {
        let new = PY_ARRAY_API.PyArray_Scalar(py, data, descriptor.as_dtype_ptr(), no_base);
        Bound::from_owned_ptr_or_err(py, new)
    }
}

/// Takes over the new array that a NumPy function returned, or its error.
///
/// # Safety
/// `array` is such a result.
unsafe fn adopt(py: Python<'_>, array: *mut pyo3::ffi::PyObject) -> PyResult<NumpyArray<'_>> {
    // SAFETY: promised by the caller.
    unsafe { Ok(Bound::from_owned_ptr_or_err(py, array)?.cast_into_unchecked()) }
}

/// An array from NumPy's allocator, which asks for huge pages and touches none.
pub fn empty<'py>(py: Python<'py>, shape: &[usize], dtype: Dtype) -> PyResult<NumpyArray<'py>> {
    let (rank, lengths) = (
        shape.len() as _,
        shape.as_ptr().cast::<npy_intp>().cast_mut(),
    );
    let descriptor = descriptor(py, dtype).into_dtype_ptr();
    // SAFETY: NumPy checks the lengths, does not write to them, and takes over the descriptor.
    unsafe {
        adopt(
            py,
            PY_ARRAY_API.PyArray_Empty(py, rank, lengths, descriptor, 0),
        )
    }
}

/// A new array, whose bits `fill` writes.
pub fn filled<'py>(
    py: Python<'py>,
    shape: &[usize],
    output: Output,
    fill: impl FnOnce(&mut [u64]) -> PyResult<()>,
) -> PyResult<Bound<'py, PyAny>> {
    let array = empty(py, shape, Dtype::native(output))?;
    // SAFETY: a new array is aligned and contiguous, nobody else has it, and this dtype has 64 bits.
    fill(unsafe {
        std::slice::from_raw_parts_mut((*array.as_array_ptr()).fields.data.cast(), array.len())
    })?;
    Ok(array.into_any())
}

pub fn copy<'py>(array: &NumpyArray<'py>) -> PyResult<NumpyArray<'py>> {
    let py = array.py();
    // SAFETY: the pointer is to a live array.
    unsafe {
        adopt(
            py,
            PY_ARRAY_API.PyArray_NewCopy(py, array.as_array_ptr(), NPY_ORDER::NPY_CORDER),
        )
    }
}

/// A copy of an array's elements in C order, which nothing else can then change.
pub fn to_vec<T: numpy::Element + Copy>(array: &PyReadonlyArrayDyn<T>) -> PyResult<Vec<T>> {
    require!(array.is_c_contiguous(), "the array must be C-contiguous");
    let mut items = reserve(array.len(), "a copy of an array")?;
    items.extend_from_slice(array.as_slice()?);
    Ok(items)
}

/// A message that shows a value. It is written as the error is raised, when the stack is at its
/// shallowest, because a `repr` can need much of a small one.
struct Showing(String, Py<PyAny>, String);

impl Showing {
    fn new(before: &str, value: &Bound<PyAny>, after: &str) -> Self {
        Self(before.into(), value.clone().unbind(), after.into())
    }
}

impl PyErrArguments for Showing {
    fn arguments(self, py: Python) -> Py<PyAny> {
        let Self(before, value, after) = self;
        let mut text =
            (value.bind(py).repr()).map_or_else(|_| "such a value".into(), |text| text.to_string());
        if text.chars().count() > 80 {
            text = text.chars().take(77).chain("...".chars()).collect();
        }
        PyString::new(py, &format!("{before}, got {text}{after}"))
            .into_any()
            .unbind()
    }
}

fn length(item: &Bound<PyAny>, size: &Bound<PyAny>) -> PyResult<usize> {
    let showing = |text: &str| Showing::new(text, size, "");
    let wrong =
        || PyTypeError::new_err(showing("size must be an integer or a sequence of integers"));
    if item.is_instance_of::<PyBool>() {
        return Err(wrong());
    }
    match item.extract::<isize>() {
        Ok(len @ 0..) => Ok(len as usize),
        Ok(_) => Err(PyValueError::new_err(showing("size must not be negative"))),
        Err(error) if error.is_instance_of::<PyOverflowError>(item.py()) => Err(
            PyValueError::new_err(showing("size is too large for an array")),
        ),
        Err(_) => Err(wrong()),
    }
}

/// The shape for a `size` that is a good one, and plainly an `int` or a tuple of them.
#[inline]
pub fn plain_shape(size: &Bound<PyAny>) -> Option<Shape> {
    let length = |item: &Bound<PyAny>| {
        let len: isize = item.cast_exact::<PyInt>().ok()?.extract().ok()?;
        usize::try_from(len).ok()
    };
    let mut shape = Shape::new();
    if size.is_exact_instance_of::<PyTuple>() {
        for item in size.cast_exact::<PyTuple>().ok()?.iter_borrowed() {
            shape.push(length(&item)?);
        }
    } else {
        shape.push(length(size)?);
    }
    (shape.len() <= MOST_AXES).then_some(shape)
}

pub fn shape(size: &Bound<PyAny>) -> PyResult<Shape> {
    if let Some(shape) = plain_shape(size) {
        return Ok(shape);
    }
    let is_sequence = size.hasattr(intern!(size.py(), "__getitem__"))? && size.len().is_ok();
    if !is_sequence {
        return Ok(Shape::from_elem(length(size, size)?, 1));
    }
    require!(
        size.len()? <= MOST_AXES,
        "size must have at most {MOST_AXES} axes"
    );
    size.try_iter()?
        .take(MOST_AXES)
        .map(|item| length(&item?, size))
        .collect()
}

/// A parameter that is a plain Python number, if it is one.
#[inline]
pub fn constant(number: Number, value: &Bound<PyAny>) -> Option<PyResult<u64>> {
    let plain = number == Number::Real && value.is_instance_of::<PyFloat>()
        || value.is_instance_of::<PyInt>();
    plain.then(|| number_of(number, value))
}

#[inline]
pub fn number_of(number: Number, value: &Bound<PyAny>) -> PyResult<u64> {
    match number {
        Number::Real => value.extract::<f64>().map(to_bits),
        Number::Signed => value.extract::<i64>().map(to_bits),
        Number::Unsigned => value.extract(),
    }
}

/// A parameter, and the array that keeps its memory alive.
pub fn operand<'py>(
    param: &Param,
    value: &Bound<'py, PyAny>,
) -> PyResult<(Operand, Option<NumpyArray<'py>>)> {
    let (py, number) = (value.py(), param.domain.number);
    let named = |error: PyErr| {
        let plain = error.is_instance_of::<PyTypeError>(py)
            || error.is_instance_of::<PyValueError>(py)
            || error.is_instance_of::<PyOverflowError>(py);
        if !plain || error.traceback(py).is_some() {
            return error;
        }
        let wanted = if number == Number::Real {
            "a real number"
        } else {
            "a 64-bit integer"
        };
        let before = format!("{} must be {wanted} or an array of them", param.name);
        let message = Showing::new(&before, value, &format!(": {}", error.value(py)));
        PyErr::from_type(error.get_type(py), message)
    };
    let set = (param.role != Role::Varying).then(|| number_of(number, value));
    if let Some(constant) = constant(number, value).or(set) {
        return Ok((Operand::Constant(constant.map_err(named)?), None));
    }

    if param.domain.integers_only {
        let given = py.import("numpy")?.call_method1("asarray", (value,));
        let given = given.map_err(named)?.cast_into::<PyUntypedArray>()?;
        if !given.is_empty() && !b"iub".contains(&given.dtype().kind()) {
            let found = format!("its dtype is {}", given.dtype());
            return Err(named(PyTypeError::new_err(found)));
        }
    }

    let readable = |array: &NumpyArray| {
        known_dtype(&array.dtype()).filter(|dtype| number == Number::Real || !dtype.is_real())
    };
    let (array, dtype) = match value
        .cast::<PyUntypedArray>()
        .ok()
        .and_then(|array| Some((array.clone(), readable(array)?)))
    {
        Some(found) => found,
        None => {
            let dtype = match number {
                Number::Real => Dtype::F64,
                Number::Signed => Dtype::I64,
                Number::Unsigned => Dtype::U64,
            };
            let wanted = descriptor(py, dtype).into_dtype_ptr();
            // SAFETY: any object may be passed, and NumPy takes over the descriptor.
            let array = unsafe {
                adopt(
                    py,
                    PY_ARRAY_API.PyArray_FromAny(
                        py,
                        value.as_ptr(),
                        wanted,
                        0,
                        0,
                        0,
                        std::ptr::null_mut(),
                    ),
                )
            };
            let array = array.map_err(named)?;
            // NumPy would turn these into numbers.
            if value.is_none()
                || value.is_instance_of::<PyString>()
                || value.is_instance_of::<PyBytes>()
            {
                return Err(named(PyTypeError::new_err("not a number")));
            }
            (array, dtype)
        }
    };
    // SAFETY: the array is returned alongside, and has this dtype.
    Ok((
        Operand::Array(unsafe { describe(&array, dtype) }),
        Some(array),
    ))
}
