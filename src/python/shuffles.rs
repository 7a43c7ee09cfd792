//! Shuffles of arrays and lists, in place. Each is one value.

use numpy::npyffi::{NPY_ORDER, PY_ARRAY_API};
use numpy::{PyArrayDescrMethods, PyUntypedArrayMethods};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::sync::critical_section::with_critical_section;
use pyo3::types::PyList;
use smallvec::SmallVec;

use super::convert::{self, NumpyArray};
use super::driver::Driver;
use super::held::Held;
use super::signals::BRIEF;
use crate::engine::Engine;
use crate::error::{Interrupt, NEVER, Result, require, reserve};
use crate::fill::{Array, Distance, Dtype, Lanes, permute};
use crate::simd::mode::briefly_in_default_mode;

const OVERLAP: &str = "x must have an axis along which its items do not overlap";

/// Does a shuffle of about this `cost`, which takes so many `words`.
fn run(
    held: &Held,
    (cost, words): (f64, usize),
    shuffle: impl FnOnce(&mut dyn Engine, Interrupt) -> Result<()> + Send,
) -> PyResult<()> {
    if cost < BRIEF {
        return held.draw(|own| briefly_in_default_mode(|| shuffle(own.plain(), NEVER)));
    }
    held.atomically(
        cost,
        || Distance::words(words),
        |own, interrupt| shuffle(own.plain(), interrupt),
    )
}

/// The same for an array of objects. It keeps the interpreter, so that no other thread sees a
/// reference in mid-swap.
fn run_on_objects(
    held: &Held,
    array: &NumpyArray,
    shuffle: impl FnOnce(&mut dyn Engine) -> Result<()>,
) -> PyResult<()> {
    held.draw(|own| {
        with_critical_section(array, || briefly_in_default_mode(|| shuffle(own.plain())))
    })
}

/// Shuffles each lane on its own.
fn run_on_threads(driver: &Driver, held: &Held, lanes: &Lanes) -> PyResult<()> {
    let (cost, words) = (lanes.cost(), lanes.count() * lanes.length());
    let threads = driver.threads_for(cost);
    run(held, (cost, words), |engine, interrupt| {
        permute(lanes, engine, threads, interrupt)
    })
}

/// The lanes along `axis`, or else the whole of a C-contiguous array as one. `None` for an empty
/// array, and for items that only their dtype can move.
///
/// # Safety
/// `array` must outlive the result, and be writable if it is shuffled. Objects may be moved only by
/// [`run_on_objects`].
unsafe fn lanes_of(array: &NumpyArray, axis: Option<usize>) -> PyResult<Option<Lanes>> {
    let (dtype, size) = (array.dtype(), array.dtype().itemsize());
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
            strides = SmallVec::from_elem(size as isize, 1);
        }
        None => return Ok(None),
    }
    // SAFETY: these are the array's own items. If they have no size, no byte is touched.
    Ok(unsafe {
        let base = (*array.as_array_ptr()).fields.data.cast();
        Lanes::new(&Array::new(base, Dtype::U8, &shape, &strides), size)
    })
}

/// Shuffles each lane along `axis` on its own, or else all items together. Says whether it could.
#[pyfunction]
pub fn shuffle_lanes(driver: &Driver, array: &NumpyArray, axis: Option<usize>) -> PyResult<bool> {
    convert::require_writable(array, "x")?;
    let held = driver.hold(array.py())?;
    // SAFETY: the array outlives this function, and objects go their own way.
    let Some(lanes) = (unsafe { lanes_of(array, axis) })? else {
        return Ok(false);
    };
    if array.dtype().has_object() {
        if !lanes.are_apart() {
            return Ok(false);
        }
        run_on_objects(&held, array, |engine| permute(&lanes, engine, 1, NEVER))?;
    } else {
        require!(!lanes.items_overlap(), "{OVERLAP}");
        run_on_threads(driver, &held, &lanes)?;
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
    let held = driver.hold(py)?;
    if array.ndim().checked_sub(1) != Some(axis)
        || !array.is_c_contiguous()
        || array.dtype().has_object()
    {
        return Ok(None);
    }
    // SAFETY: NumPy returns an array like this one, or an error. Both outlive the lanes, and only
    // the new one is written.
    let (copy, lanes) = unsafe {
        let order = NPY_ORDER::NPY_CORDER;
        let copy = PY_ARRAY_API.PyArray_NewLikeArray(
            py,
            array.as_array_ptr(),
            order,
            std::ptr::null_mut(),
            0,
        );
        let copy: NumpyArray = Bound::from_owned_ptr_or_err(py, copy)?.cast_into_unchecked();
        let both = lanes_of(&copy, Some(axis))?.zip(lanes_of(array, Some(axis))?);
        (
            copy,
            both.map(|(lanes, originals)| lanes.copying(originals)),
        )
    };
    lanes
        .map(|lanes| run_on_threads(driver, &held, &lanes).map(|()| copy))
        .transpose()
}

/// Shuffles the whole slices along `axis`. Says whether it could.
#[pyfunction]
pub fn shuffle_slices(driver: &Driver, array: &NumpyArray, axis: usize) -> PyResult<bool> {
    convert::require_writable(array, "x")?;
    let held = driver.hold(array.py())?;
    // SAFETY: the array outlives this function, and objects go their own way.
    let Some(lanes) = unsafe { lanes_of(array, Some(axis)) }?.map(Lanes::joined) else {
        return Ok(false);
    };
    let objects = array.dtype().has_object();
    if !lanes.are_apart() {
        require!(objects || lanes.count() > 1, "{OVERLAP}");
        return Ok(false);
    }
    if objects {
        run_on_objects(&held, array, |engine| lanes.shuffle_alike(engine, NEVER))?;
    } else {
        run(
            &held,
            (lanes.cost(), lanes.length()),
            |engine, interrupt| lanes.shuffle_alike(engine, interrupt),
        )?;
    }
    Ok(true)
}

/// Shuffles references of its own, and then stores them all, so that an interrupt loses no item.
#[pyfunction]
pub fn shuffle_list(driver: &Driver, list: &Bound<PyList>) -> PyResult<()> {
    let held = driver.hold(list.py())?;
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
        Lanes::new(&array, size)
    };
    let Some(lanes) = lanes else {
        return Ok(());
    };
    let shuffle = || {
        run(&held, (lanes.cost(), len), |engine, interrupt| {
            lanes.shuffle_alike(engine, interrupt)
        })?;
        with_critical_section(list, || {
            if list.len() != len {
                return Err(PyRuntimeError::new_err(
                    "x changed size while it was shuffled",
                ));
            }
            (0..)
                .zip(items)
                .try_for_each(|(i, item)| list.set_item(i, item))
        })
    };
    // Only a long shuffle lets other code run meanwhile.
    if lanes.cost() < BRIEF {
        shuffle()
    } else {
        held.undoing(shuffle)
    }
}
