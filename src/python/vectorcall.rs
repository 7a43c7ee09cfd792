//! The arguments of a call by the vectorcall protocol, which makes no tuple and no dict.

use pyo3::ffi::{self, Py_ssize_t, PyObject};
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

/// These are in the stable ABI from Python 3.12, and mean the same in 3.11.
pub const HAVE_VECTORCALL: u32 = 1 << 11;
const ARGUMENTS_OFFSET: usize = 1 << (usize::BITS - 1);

/// The arguments of a call: those by position, `self` first, and then those that have `names`.
pub struct Arguments<'a, 'py> {
    pub py: Python<'py>,
    pub positional: usize,
    values: &'a [*mut PyObject],
    names: Option<Borrowed<'a, 'py, PyTuple>>,
}

impl<'a, 'py> Arguments<'a, 'py> {
    /// # Safety
    /// These are the arguments of a vectorcall that lasts for `'a`.
    #[inline(always)]
    pub unsafe fn new(
        py: Python<'py>,
        values: *const *mut PyObject,
        positional: Py_ssize_t,
        names: *mut PyObject,
    ) -> Self {
        let positional = positional.cast_unsigned() & !ARGUMENTS_OFFSET;
        // SAFETY: by the protocol, `names` is null or a tuple, and there is a value for each.
        unsafe {
            let names =
                Borrowed::from_ptr_or_opt(py, names).map(|own| own.cast_unchecked::<PyTuple>());
            let values = match positional + names.map_or(0, |names| names.len()) {
                0 => &[],
                count => std::slice::from_raw_parts(values, count),
            };
            Self {
                py,
                positional,
                values,
                names,
            }
        }
    }

    #[inline]
    pub fn value(&self, index: usize) -> Borrowed<'a, 'py, PyAny> {
        // SAFETY: the caller keeps its arguments alive for the call.
        unsafe { Borrowed::from_ptr(self.py, self.values[index]) }
    }

    #[inline]
    pub fn keywords(
        &self,
    ) -> impl Iterator<Item = (Borrowed<'_, 'py, PyAny>, Borrowed<'a, 'py, PyAny>)> {
        let names = self.names.iter().flat_map(|names| names.iter_borrowed());
        names.zip((self.positional..self.values.len()).map(|index| self.value(index)))
    }

    /// An attribute of `self`, found without the hooks of its class, which are Python code.
    #[inline(always)]
    pub fn own_attribute(&self, name: &Py<PyString>) -> Option<Bound<'py, PyAny>> {
        // SAFETY: both are live objects, and the result is a new reference, or null with an error.
        unsafe {
            let found = ffi::PyObject_GenericGetAttr(self.value(0).as_ptr(), name.as_ptr());
            Bound::from_owned_ptr_or_opt(self.py, found)
        }
    }
}
