//! A sum tree that Python may change while it is drawn from.
//!
//! The mutex is held only by a thread that stays attached to the interpreter and runs no Python
//! code, so no signal handler or fork can find it held.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use numpy::{
    Element, PyArray1, PyArrayDyn, PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArrayMethods,
};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyList;

use super::arrays::{filled, to_vec};
use super::kernels::Kernel;
use super::parameters::{is_integer, plain_number};
use crate::error::{reserve, show_index};
use crate::law::declaration::{Number, Output};
use crate::sampler::{self, Versions};
use crate::simd::mode::briefly_in_default_mode;
use crate::state::Host;

#[pyclass(frozen, module = "variates._core")]
pub struct SumTree {
    versions: Mutex<Versions>,
    len: usize,
    logarithms: bool,
}

/// An array that can be read as a slice of this type.
fn plain_array<'py, T: Element>(value: &Bound<'py, PyAny>) -> Option<PyReadonlyArrayDyn<'py, T>> {
    // Exactly, because a subclass may have a mask.
    let is_array = value.is_exact_instance(&value.py().get_type::<PyArrayDyn<T>>());
    let array = is_array.then(|| value.cast::<PyArrayDyn<T>>().ok())??;
    (array.is_c_contiguous() && array.is_aligned()).then(|| array.try_readonly().ok())?
}

/// The elements of a list, if `element` takes them all.
fn plain_list<T>(
    value: &Bound<PyAny>,
    element: impl Fn(&Bound<PyAny>) -> Option<T>,
) -> Option<Vec<T>> {
    let list = value.cast_exact::<PyList>().ok()?;
    let mut elements = reserve(list.len(), "a copy of a list").ok()?;
    for own in list {
        elements.push(element(&own)?);
    }
    Some(elements)
}

fn plain_real(value: &Bound<PyAny>) -> Option<f64> {
    plain_number(Number::Real, value).map(f64::from_bits)
}

fn plain_index(value: &Bound<PyAny>) -> Option<i64> {
    is_integer(value).then(|| value.extract().ok())?
}

impl SumTree {
    fn lock(&self) -> MutexGuard<'_, Versions> {
        self.versions.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn snapshot(&self) -> Arc<sampler::SumTree> {
        self.lock().current().clone()
    }

    /// The item for the index at this place in an array of this `shape`.
    #[inline]
    fn item(&self, index: i64, at: usize, shape: &[usize]) -> PyResult<usize> {
        let item = usize::try_from(index).ok().filter(|&item| item < self.len);
        item.ok_or_else(|| {
            let (place, last) = (show_index(at, shape), self.len - 1);
            PyIndexError::new_err(format!(
                "indices{place} must be from 0 to {last}, got {index}"
            ))
        })
    }

    fn items(&self, indices: Vec<i64>, shape: &[usize]) -> PyResult<Vec<usize>> {
        (indices.into_iter().enumerate())
            .map(|(at, index)| self.item(index, at, shape))
            .collect()
    }

    fn change(&self, items: &[usize], numbers: &mut [f64], shape: &[usize]) -> PyResult<()> {
        let domain = sampler::SumTree::domain(self.logarithms);
        if let Some(at) = domain.offender(numbers) {
            let name = sampler::SumTree::name(self.logarithms);
            let name = format!("{name}{}", show_index(at, shape));
            let complaint = briefly_in_default_mode(|| domain.complaint(&name, numbers[at]));
            let item = items[at];
            return Err(PyValueError::new_err(format!(
                "{complaint}, for item {item}"
            )));
        }
        Ok(briefly_in_default_mode(|| {
            self.lock().update(items, numbers)
        })?)
    }
}

#[pymethods]
impl SumTree {
    #[new]
    fn new(numbers: PyReadonlyArrayDyn<f64>, logarithms: bool) -> PyResult<Self> {
        let (py, numbers) = (numbers.py(), to_vec(&numbers)?);
        let tree = py.compute(5.0 * numbers.len() as f64, |interrupt| {
            sampler::SumTree::new(&numbers, logarithms, interrupt)
        })?;
        Ok(Self {
            len: tree.items(),
            versions: Mutex::new(Versions::new(tree)),
            logarithms,
        })
    }

    fn __len__(&self) -> usize {
        self.len
    }

    /// The kernel of the weights as they are now.
    fn kernel(&self) -> Kernel {
        self.snapshot().into()
    }

    fn total(&self) -> f64 {
        briefly_in_default_mode(|| self.lock().current().total())
    }

    fn log_total(&self) -> f64 {
        briefly_in_default_mode(|| self.lock().current().log_total())
    }

    /// The numbers of some items, or of all.
    fn get<'py>(
        &self,
        py: Python<'py>,
        indices: Option<PyReadonlyArrayDyn<i64>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let items = (indices.as_ref()).map(|own| self.items(to_vec(own)?, own.shape()));
        let items = items.transpose()?;
        let shape = indices.map_or_else(|| vec![self.len], |own| own.shape().to_vec());
        Ok(filled(py, &shape, Output::Real, |out| {
            let tree = self.snapshot();
            for (i, slot) in out.iter_mut().enumerate() {
                *slot = tree.get(items.as_ref().map_or(i, |own| own[i])).to_bits();
            }
            Ok(())
        })?)
    }

    /// The number of one item, or `None` unless `index` is a plain integer.
    fn get_one(&self, index: &Bound<PyAny>) -> PyResult<Option<f64>> {
        let item = plain_index(index).map(|index| self.item(index, 0, &[]));
        Ok(item
            .transpose()?
            .map(|item| self.lock().current().get(item)))
    }

    /// Every number in the tree, for checking it.
    fn contents<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_iter(py, self.snapshot().contents())
    }

    /// Says whether it took the arguments: an integer and a number, lists of as many of each, or
    /// int64 and float64 arrays of one shape. The caller converts any others.
    fn update(&self, indices: &Bound<PyAny>, numbers: &Bound<PyAny>) -> PyResult<bool> {
        if let Some(index) = plain_index(indices)
            && let Some(number) = plain_real(numbers)
        {
            self.change(&[self.item(index, 0, &[])?], &mut [number], &[])?;
        } else if let Some(indices) = plain_list(indices, plain_index)
            && let Some(mut numbers) = plain_list(numbers, plain_real)
            && indices.len() == numbers.len()
        {
            let shape = &[numbers.len()];
            self.change(&self.items(indices, shape)?, &mut numbers, shape)?;
        } else if let Some(indices) = plain_array(indices)
            && let Some(numbers) = plain_array(numbers)
            && indices.shape() == numbers.shape()
        {
            let items = self.items(to_vec(&indices)?, indices.shape())?;
            self.change(&items, &mut to_vec(&numbers)?, numbers.shape())?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }
}
