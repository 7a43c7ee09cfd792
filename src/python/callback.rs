//! A compiled function of doubles, called over arrays without the interpreter.

use std::ffi::{c_int, c_void};
use std::mem::transmute;

use numpy::{PyArray1, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use pyo3::{PyTraverseError, PyVisit};

use super::arrays::to_vec;
use super::exit;
use crate::error::{Interrupt, require, reserve};
use crate::simd::mode::in_callers_mode;
use crate::state::Host;

#[derive(Clone, Copy)]
enum Signature {
    /// So many doubles.
    Doubles(usize),
    WithData,
    /// The number of arguments and a pointer to them.
    Packed,
    PackedWithData,
}

#[pyclass(frozen, module = "variates._core")]
pub struct CompiledCallback {
    address: usize,
    data: usize,
    signature: Signature,
    capsule: Py<PyCapsule>,
}

impl CompiledCallback {
    /// # Safety
    /// `arguments` are as many as the signature has.
    unsafe fn call(&self, arguments: &mut [f64]) -> f64 {
        let (f, data) = (self.address as *const c_void, self.data as *mut c_void);
        let (count, packed) = (arguments.len() as c_int, arguments.as_mut_ptr());
        macro_rules! call {
            ($($argument:expr => $type:ty),+) => {
                // SAFETY: the capsule's name says that the function has this type.
                unsafe { transmute::<*const c_void, unsafe extern "C" fn($($type),+) -> f64>(f)($($argument),+) }
            };
        }
        match (self.signature, &*arguments) {
            (Signature::Packed, _) => call!(count => c_int, packed => *mut f64),
            (Signature::PackedWithData, _) => {
                call!(count => c_int, packed => *mut f64, data => *mut c_void)
            }
            (Signature::WithData, &[x]) => call!(x => f64, data => *mut c_void),
            (_, &[x]) => call!(x => f64),
            (_, &[x, a]) => call!(x => f64, a => f64),
            (_, &[x, a, b]) => call!(x => f64, a => f64, b => f64),
            (_, &[x, a, b, c]) => call!(x => f64, a => f64, b => f64, c => f64),
            _ => f64::NAN,
        }
    }
}

#[pymethods]
impl CompiledCallback {
    /// From the capsule of a `scipy.LowLevelCallable`, whose name is the function's signature.
    #[new]
    fn new(capsule: Bound<PyCapsule>) -> PyResult<Self> {
        // SAFETY: the name is used at once, while the capsule is held.
        let name = capsule
            .name()?
            .map(|name| unsafe { name.as_cstr() }.to_owned())
            .unwrap_or_default();
        let signature = match name.to_string_lossy().replace(' ', "").as_str() {
            "double(double)" => Signature::Doubles(1),
            "double(double,double)" => Signature::Doubles(2),
            "double(double,double,double)" => Signature::Doubles(3),
            "double(double,double,double,double)" => Signature::Doubles(4),
            "double(double,void*)" => Signature::WithData,
            "double(int,double*)" => Signature::Packed,
            "double(int,double*,void*)" => Signature::PackedWithData,
            _ => {
                return Err(PyTypeError::new_err(format!(
                    "a compiled callback must return a double, and take one to four doubles, (double, void *), \
                     (int, double *) or (int, double *, void *); got {name:?}"
                )));
            }
        };
        let address = capsule.pointer_checked(Some(&name))?.as_ptr() as usize;
        Ok(Self {
            address,
            data: capsule.context()? as usize,
            signature,
            capsule: capsule.unbind(),
        })
    }

    fn __traverse__(&self, visit: PyVisit) -> Result<(), PyTraverseError> {
        visit.call(&self.capsule)
    }

    /// The function of each row of the matrix `arguments`.
    fn __call__<'py>(
        &self,
        arguments: PyReadonlyArrayDyn<'py, f64>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let width = arguments.shape().get(1).copied().unwrap_or(1).max(1);
        let takes = match self.signature {
            Signature::Doubles(count) => count,
            Signature::WithData => 1,
            _ => width,
        };
        require!(
            width == takes,
            "the compiled callback takes {takes} numbers, but would be given {width}"
        );
        let mut rows = to_vec(&arguments)?;
        let evaluate = |interrupt: Interrupt| {
            let mut values = reserve(rows.len() / width, "a callback's values")?;
            in_callers_mode(|| {
                for row in rows.chunks_exact_mut(width) {
                    // SAFETY: the width was checked above.
                    values.push(unsafe { self.call(row) });
                    interrupt(1_000.0)?;
                }
                Ok(values)
            })
        };
        // The function may be Python's, behind ctypes.
        let values = exit::guarded(|| arguments.py().compute_detached(evaluate))?;
        Ok(PyArray1::from_vec(arguments.py(), values))
    }
}
