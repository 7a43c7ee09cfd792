//! Arrays and lists as the lanes that the core shuffles in place.

use numpy::npyffi::{NPY_ORDER, PY_ARRAY_API};
use numpy::{PyArrayDescrMethods, PyUntypedArrayMethods};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::sync::critical_section::with_critical_section;
use pyo3::types::PyList;
use smallvec::SmallVec;

use super::arrays::{self, NumpyArray};
use super::driver::Driver;
use crate::call::array::{Array, ArrayMut, Dtype};
use crate::call::sequential::Lanes;
use crate::error::{require, reserve};

const OVERLAP: &str = "x must have an axis along which its items do not overlap";

/// The first byte of each item, with `axis` last; or else the whole of a C-contiguous array along
/// one axis. `None` for items that only their dtype can move.
fn items_of<'a>(array: &'a NumpyArray, axis: Option<usize>) -> PyResult<Option<Array<'a>>> {
    let dtype = array.dtype();
    if dtype.has_object() && !matches!(dtype.kind(), b'O' | b'V') {
        return Ok(None);
    }
    let mut shape = SmallVec::<[usize; 4]>::from_slice(array.shape());
    let mut strides = SmallVec::<[isize; 4]>::from_slice(array.strides());
    match axis {
        Some(axis) => {
            require!(axis < shape.len(), "x has no axis {axis}");
            shape[axis..].rotate_left(1);
            strides[axis..].rotate_left(1);
        }
        None if array.is_c_contiguous() => {
            shape = SmallVec::from_elem(array.len(), 1);
            strides = SmallVec::from_elem(dtype.itemsize() as isize, 1);
        }
        None => return Ok(None),
    }
    // SAFETY: these are the array's own items. If they have no size, no byte is touched.
    Ok(Some(unsafe {
        Array::new(arrays::data(array), Dtype::U8, &shape, &strides)
    }))
}

/// The lanes of those items. `None` also for an empty array.
///
/// # Safety
/// Objects may be moved only by `shuffle_objects`, in a critical section on the array.
pub unsafe fn lanes_of<'a>(
    array: &'a NumpyArray,
    axis: Option<usize>,
) -> PyResult<Option<Lanes<'a>>> {
    arrays::require_writable(array, "x")?;
    let size = array.dtype().itemsize();
    // SAFETY: the array is writable, and its items are of this size.
    Ok(items_of(array, axis)?.and_then(|items| unsafe { Lanes::new(ArrayMut::new(items), size) }))
}

/// Shuffles each lane along `axis` on its own, or else all items together. Says whether it could.
#[pyfunction]
pub fn shuffle_lanes(driver: &Driver, array: &NumpyArray, axis: Option<usize>) -> PyResult<bool> {
    let sequential = driver.context.driver(array.py()).sequential()?;
    // SAFETY: objects go their own way.
    let Some(lanes) = (unsafe { lanes_of(array, axis) })? else {
        return Ok(false);
    };
    if !array.dtype().has_object() {
        require!(!lanes.items_overlap(), "{OVERLAP}");
        sequential.shuffle_each(&lanes)?;
    } else if lanes.are_apart() {
        with_critical_section(array, || sequential.shuffle_objects(&lanes, false))?;
    } else {
        return Ok(false);
    }
    Ok(true)
}

/// A copy in which each lane along `axis` is shuffled on its own, with the copying shared among the
/// threads too. `None` unless the lanes are the rows of a C-contiguous array without objects.
#[pyfunction]
pub fn permuted_rows<'py>(
    driver: &Driver,
    array: &NumpyArray<'py>,
    axis: usize,
) -> PyResult<Option<NumpyArray<'py>>> {
    let py = array.py();
    let sequential = driver.context.driver(py).sequential()?;
    if array.ndim().checked_sub(1) != Some(axis)
        || !array.is_c_contiguous()
        || array.dtype().has_object()
    {
        return Ok(None);
    }
    let (order, same_dtype) = (NPY_ORDER::NPY_CORDER, std::ptr::null_mut());
    // SAFETY: NumPy returns an array like this one, or an error.
    let copy = unsafe {
        let like = array.as_array_ptr();
        arrays::adopt(
            py,
            PY_ARRAY_API.PyArray_NewLikeArray(py, like, order, same_dtype, 0),
        )?
    };
    // SAFETY: there are no objects, and the two arrays are alike and apart.
    let lanes = unsafe {
        let both = lanes_of(&copy, Some(axis))?.zip(items_of(array, Some(axis))?);
        both.map(|(lanes, originals)| lanes.copied_from(&originals))
    };
    let shuffled = lanes.map(|lanes| sequential.shuffle_each(&lanes));
    Ok(shuffled.transpose()?.map(|()| copy))
}

/// Shuffles the whole slices along `axis`. Says whether it could.
#[pyfunction]
pub fn shuffle_slices(driver: &Driver, array: &NumpyArray, axis: usize) -> PyResult<bool> {
    let sequential = driver.context.driver(array.py()).sequential()?;
    // SAFETY: objects go their own way.
    let Some(lanes) = unsafe { lanes_of(array, Some(axis)) }?.map(Lanes::joined) else {
        return Ok(false);
    };
    let objects = array.dtype().has_object();
    if !lanes.are_apart() {
        require!(objects || lanes.count() > 1, "{OVERLAP}");
        return Ok(false);
    }
    match objects {
        true => with_critical_section(array, || sequential.shuffle_objects(&lanes, true))?,
        false => sequential.shuffle_together(&lanes)?,
    }
    Ok(true)
}

/// Shuffles references of its own, and then stores them all, so that an interrupt loses no item.
#[pyfunction]
pub fn shuffle_list(driver: &Driver, list: &Bound<PyList>) -> PyResult<()> {
    let sequential = driver.context.driver(list.py()).sequential()?;
    let mut items: Vec<Bound<PyAny>> = reserve(list.len(), "the items of x")?;
    items.extend(list.iter());
    let (len, size) = (items.len(), size_of::<Bound<PyAny>>());
    // SAFETY: nobody else has these references, and the lanes are not used once they are stored.
    let lanes = unsafe {
        let array = Array::new(
            items.as_mut_ptr().cast(),
            Dtype::U8,
            &[len],
            &[size as isize],
        );
        Lanes::new(ArrayMut::new(array), size)
    };
    let Some(lanes) = lanes else {
        return Ok(());
    };
    let store = || {
        if list.len() != len {
            return Err(PyRuntimeError::new_err(
                "x changed size while it was shuffled",
            ));
        }
        (0..)
            .zip(items)
            .try_for_each(|(i, item)| list.set_item(i, item))
    };
    // Only a long shuffle lets other code run meanwhile.
    Ok(sequential.undoing_if_long(lanes.cost(), || {
        sequential.shuffle_together(&lanes)?;
        Ok(with_critical_section(list, store)?)
    })?)
}
