//! NumPy's arrays, dtypes and scalars, to and from the core's.

use std::ffi::c_int;
use std::ptr::null_mut;

use numpy::npyffi::{NPY_ARRAY_CARRAY, NPY_ARRAY_WRITEABLE, NPY_ORDER, PY_ARRAY_API, npy_intp};
use numpy::{
    PyArrayDescr, PyArrayDescrMethods, PyReadonlyArrayDyn, PyUntypedArray, PyUntypedArrayMethods,
    dtype,
};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::call::array::{Array, ArrayMut, Dtype};
use crate::error::{Result, require, reserve};
use crate::law::declaration::Output;

pub type NumpyArray<'py> = Bound<'py, PyUntypedArray>;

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

/// `None` for an array that the core cannot read.
#[inline]
pub fn known_dtype(array: &NumpyArray) -> Option<Dtype> {
    let descriptor = array.dtype();
    let native = descriptor.is_native_byteorder() != Some(false);
    Dtype::of_kind(descriptor.kind(), descriptor.itemsize()).filter(|_| native)
}

/// Whether this is one of NumPy's own scalars that the core can read.
pub fn is_numpy_scalar(value: &Bound<PyAny>) -> bool {
    let (py, class) = (value.py(), value.get_type());
    Dtype::ALL
        .iter()
        .any(|&own| class.is(descriptor(py, own).typeobj()))
}

/// The address of an array's first element.
pub fn data(array: &NumpyArray) -> *mut u8 {
    // SAFETY: the pointer is to a live array.
    unsafe { (*array.as_array_ptr()).fields.data.cast() }
}

/// The array's elements, unless the core cannot read its dtype.
#[inline]
pub fn readable<'a>(array: &'a NumpyArray) -> Option<Array<'a>> {
    let dtype = known_dtype(array)?;
    // SAFETY: NumPy keeps an array's memory while anything refers to the array.
    Some(unsafe { Array::new(data(array), dtype, array.shape(), array.strides()) })
}

#[inline]
pub fn has_flags(array: &NumpyArray, flags: c_int) -> bool {
    // SAFETY: the pointer is to a live array.
    unsafe { (*array.as_array_ptr()).fields.flags & flags == flags }
}

/// Lets `work` write an array's elements, if they are adjacent and aligned 64-bit words.
#[inline(always)]
pub fn with_words<R>(array: &NumpyArray, work: impl FnOnce(&mut [u64]) -> R) -> Option<R> {
    let is_plain = has_flags(array, NPY_ARRAY_CARRAY) && array.dtype().itemsize() == 8;
    // SAFETY: NumPy says that they are, and that they may be written.
    is_plain
        .then(|| work(unsafe { std::slice::from_raw_parts_mut(data(array).cast(), array.len()) }))
}

#[inline]
pub fn require_writable(array: &NumpyArray, name: &str) -> Result<()> {
    require!(
        has_flags(array, NPY_ARRAY_WRITEABLE),
        "{name} must be writable, and is read-only"
    );
    Ok(())
}

/// The elements of a call's result, which are of this `dtype`.
#[inline]
pub fn writable<'a>(out: &'a NumpyArray, dtype: Dtype) -> Result<ArrayMut<'a>> {
    require_writable(out, "out")?;
    let array = readable(out).filter(|array| array.dtype == dtype);
    let Some(array) = array else {
        return Err(crate::error::Error::Type(
            "the dtype of out has changed during the call".into(),
        ));
    };
    require!(
        !array.has_repeats(),
        "out must not overlap itself, and has a stride of 0"
    );
    // SAFETY: NumPy says that it may be written.
    Ok(unsafe { ArrayMut::new(array) })
}

/// The NumPy scalar for the element that `bytes` start with.
pub fn numpy_scalar(py: Python<'_>, bytes: [u8; 8], dtype: Dtype) -> PyResult<Bound<'_, PyAny>> {
    let (mut slot, descriptor) = (u64::from_ne_bytes(bytes), descriptor(py, dtype));
    let (data, no_base) = ((&raw mut slot).cast(), null_mut());
    // SAFETY: NumPy copies one number from the slot, and borrows the descriptor.
    unsafe {
        let new = PY_ARRAY_API.PyArray_Scalar(py, data, descriptor.as_dtype_ptr(), no_base);
        Bound::from_owned_ptr_or_err(py, new)
    }
}

/// The Python number for the element that `bytes` start with.
#[inline(always)]
pub fn python_number(py: Python<'_>, bytes: [u8; 8], dtype: Dtype) -> PyResult<Bound<'_, PyAny>> {
    fn first<T: bytemuck::Pod>(bytes: [u8; 8]) -> T {
        bytemuck::pod_read_unaligned(&bytes[..size_of::<T>()])
    }
    match dtype {
        Dtype::F64 => first::<f64>(bytes).into_bound_py_any(py),
        Dtype::F32 => first::<f32>(bytes).into_bound_py_any(py),
        Dtype::I64 => first::<i64>(bytes).into_bound_py_any(py),
        Dtype::I32 => first::<i32>(bytes).into_bound_py_any(py),
        Dtype::I16 => first::<i16>(bytes).into_bound_py_any(py),
        Dtype::I8 => first::<i8>(bytes).into_bound_py_any(py),
        Dtype::U64 => first::<u64>(bytes).into_bound_py_any(py),
        Dtype::U32 => first::<u32>(bytes).into_bound_py_any(py),
        Dtype::U16 => first::<u16>(bytes).into_bound_py_any(py),
        Dtype::U8 => bytes[0].into_bound_py_any(py),
        Dtype::Bool => (bytes[0] != 0).into_bound_py_any(py),
    }
}

/// Takes over the new array that a NumPy function returned, or its error.
///
/// # Safety
/// `array` is such a result.
pub unsafe fn adopt(py: Python<'_>, array: *mut pyo3::ffi::PyObject) -> PyResult<NumpyArray<'_>> {
    // SAFETY: promised by the caller.
    unsafe { Ok(Bound::from_owned_ptr_or_err(py, array)?.cast_into_unchecked()) }
}

/// The array that NumPy makes of `value`, in a `dtype` or else in its own, under NumPy's `flags`.
pub fn as_array<'py>(
    value: &Bound<'py, PyAny>,
    dtype: Option<Bound<PyArrayDescr>>,
    flags: c_int,
) -> PyResult<NumpyArray<'py>> {
    let (py, dtype) = (
        value.py(),
        dtype.map_or(null_mut(), |own| own.into_dtype_ptr()),
    );
    // SAFETY: any object may be passed, and NumPy takes over the descriptor.
    unsafe {
        let array =
            PY_ARRAY_API.PyArray_FromAny(py, value.as_ptr(), dtype, 0, 0, flags, null_mut());
        adopt(py, array)
    }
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
#[inline]
pub fn filled<'py>(
    py: Python<'py>,
    shape: &[usize],
    output: Output,
    fill: impl FnOnce(&mut [u64]) -> Result<()>,
) -> Result<Bound<'py, PyAny>> {
    let array = empty(py, shape, Dtype::native(output))?;
    // SAFETY: a new array is aligned and contiguous, nobody else has it, and this dtype has 64 bits.
    fill(unsafe { std::slice::from_raw_parts_mut(data(&array).cast(), array.len()) })?;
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
