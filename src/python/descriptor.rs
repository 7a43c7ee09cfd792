//! The type that holds a [`Shortcut`] in a class.
//!
//! The interpreter calls it as it would a method written in C, with no bound method and no tuple
//! made, which PyO3's classes cannot ask for.

use std::ffi::{CStr, c_int, c_void};
use std::mem::offset_of;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::null_mut;

use pyo3::exceptions::PyRuntimeError;
use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyString, PyTuple};

use super::short::Outcome;
use super::shortcut::Shortcut;

/// These are in the stable ABI from Python 3.12, and mean the same in 3.11.
const HAVE_VECTORCALL: u32 = 1 << 11;
const ARGUMENTS_OFFSET: usize = 1 << (usize::BITS - 1);

type Vectorcall = unsafe extern "C" fn(
    *mut PyObject,
    *const *mut PyObject,
    usize,
    *mut PyObject,
) -> *mut PyObject;

/// Each is made at import, and is never freed.
#[repr(C)]
struct Descriptor {
    base: PyObject,
    vectorcall: Vectorcall,
    /// The interpreter's list, which starts as null.
    weak_references: *mut PyObject,
    function: Py<PyAny>,
    /// Its attributes are this object's.
    face: Py<PyAny>,
    method_type: Py<PyAny>,
    shortcut: Box<Shortcut>,
}

/// The arguments of a call: those by position, `self` first, and then those that have `names`.
pub struct Call<'a, 'py> {
    pub py: Python<'py>,
    pub positional: usize,
    values: &'a [*mut PyObject],
    names: Option<Borrowed<'a, 'py, PyTuple>>,
}

impl<'a, 'py> Call<'a, 'py> {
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

    /// Tells PyO3 that the thread is attached, without which it puts off releasing references.
    pub fn attached<R>(&self, work: impl FnOnce() -> R) -> R {
        Python::attach(|_| work())
    }

    /// An attribute of `self`, if it has it.
    #[inline(always)]
    pub fn own_attribute(&self, name: &Bound<PyString>) -> Option<Bound<'py, PyAny>> {
        // SAFETY: both are live objects, and the result is a new reference, or null with an error.
        unsafe {
            let found = ffi::PyObject_GetAttr(self.value(0).as_ptr(), name.as_ptr());
            if found.is_null() {
                ffi::PyErr_Clear();
            }
            Bound::from_owned_ptr_or_opt(self.py, found)
        }
    }

    #[inline(never)]
    fn pass_to(&self, function: &Bound<'py, PyAny>) -> Outcome<'py> {
        let values = (0..self.positional).map(|index| self.value(index));
        let keywords = self.names.map(|_| PyDict::new(self.py));
        if let Some(keywords) = &keywords {
            for (name, value) in self.keywords() {
                keywords.set_item(name, value)?;
            }
        }
        Ok(function.call(PyTuple::new(self.py, values)?, keywords.as_ref())?)
    }
}

/// Does the work of one of the type's slots, and returns its result as C wants it.
///
/// # Safety
/// The interpreter has called that slot of `own`.
#[inline(always)]
unsafe fn slot<'py>(
    own: *mut PyObject,
    work: impl FnOnce(Python<'py>, &'py Descriptor) -> Outcome<'py>,
) -> *mut PyObject {
    // SAFETY: promised by the caller.
    let (py, own) = unsafe { (Python::assume_attached(), &*own.cast()) };
    let result = catch_unwind(AssertUnwindSafe(|| work(py, own)))
        .unwrap_or_else(|_| Err(PyRuntimeError::new_err("the core has panicked").into()));
    result.map_or_else(
        |error| {
            Python::attach(|py| error.restore(py));
            null_mut()
        },
        Bound::into_ptr,
    )
}

unsafe extern "C" fn vectorcall(
    own: *mut PyObject,
    values: *const *mut PyObject,
    positional: usize,
    names: *mut PyObject,
) -> *mut PyObject {
    // SAFETY: by the protocol, `names` is null or a tuple, and there is a value for each.
    unsafe {
        slot(own, |py, own| {
            let positional = positional & !ARGUMENTS_OFFSET;
            let names =
                Borrowed::from_ptr_or_opt(py, names).map(|own| own.cast_unchecked::<PyTuple>());
            let values = match positional + names.map_or(0, |names| names.len()) {
                0 => &[],
                count => std::slice::from_raw_parts(values, count),
            };
            let call = Call {
                py,
                positional,
                values,
                names,
            };
            let attempt = own.shortcut.attempt(&call);
            attempt.unwrap_or_else(|| call.pass_to(own.function.bind(py)))
        })
    }
}

unsafe extern "C" fn call(
    own: *mut PyObject,
    values: *mut PyObject,
    keywords: *mut PyObject,
) -> *mut PyObject {
    // SAFETY: the arguments are those of a call.
    unsafe {
        ffi::PyObject_Call(
            (*own.cast::<Descriptor>()).function.as_ptr(),
            values,
            keywords,
        )
    }
}

unsafe extern "C" fn get(
    this: *mut PyObject,
    instance: *mut PyObject,
    _: *mut PyObject,
) -> *mut PyObject {
    // SAFETY: `instance` is null or an object.
    unsafe {
        slot(this, |py, own| {
            match Borrowed::from_ptr_or_opt(py, instance) {
                Some(instance) => {
                    Ok((own.method_type.bind(py))
                        .call1((Borrowed::from_ptr(py, this), instance))?)
                }
                None => Ok(own.function.bind(py).clone()),
            }
        })
    }
}

unsafe extern "C" fn attribute(own: *mut PyObject, name: *mut PyObject) -> *mut PyObject {
    // SAFETY: the arguments are those of a look-up.
    unsafe { ffi::PyObject_GetAttr((*own.cast::<Descriptor>()).face.as_ptr(), name) }
}

fn make_type(py: Python) -> PyResult<Py<PyAny>> {
    let offset = |name: &'static CStr, offset: usize| ffi::PyMemberDef {
        name: name.as_ptr(),
        type_code: ffi::Py_T_PYSSIZET,
        offset: offset as _,
        flags: ffi::Py_READONLY,
        doc: std::ptr::null(),
    };
    // The type keeps pointers to these.
    let members = Box::leak(Box::new([
        offset(c"__vectorcalloffset__", offset_of!(Descriptor, vectorcall)),
        offset(
            c"__weaklistoffset__",
            offset_of!(Descriptor, weak_references),
        ),
        ffi::PyMemberDef::default(),
    ]));
    let slots: [(c_int, *mut c_void); 5] = [
        (ffi::Py_tp_members, members.as_mut_ptr().cast()),
        (ffi::Py_tp_call, call as _),
        (ffi::Py_tp_descr_get, get as _),
        (ffi::Py_tp_getattro, attribute as _),
        (0, null_mut()),
    ];
    let mut slots = slots.map(|(slot, pfunc)| ffi::PyType_Slot { slot, pfunc });
    let flags = ffi::Py_TPFLAGS_METHOD_DESCRIPTOR
        | ffi::Py_TPFLAGS_IMMUTABLETYPE
        | ffi::Py_TPFLAGS_DISALLOW_INSTANTIATION;
    let mut spec = ffi::PyType_Spec {
        name: c"variates._core.Shortcut".as_ptr(),
        basicsize: size_of::<Descriptor>() as _,
        itemsize: 0,
        flags: flags as u32 | HAVE_VECTORCALL,
        slots: slots.as_mut_ptr(),
    };
    // SAFETY: the specification is complete, and its slots have the types that they must.
    unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyType_FromSpec(&raw mut spec)) }
        .map(Bound::unbind)
}

pub fn new<'py>(face: Bound<'py, PyAny>, shortcut: Shortcut) -> PyResult<Bound<'py, PyAny>> {
    static TYPE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let (py, function) = (face.py(), face.getattr("__wrapped__")?);
    let kind = TYPE.get_or_try_init(py, || make_type(py))?;
    let method_type = py.import("types")?.getattr("MethodType")?.unbind();
    // SAFETY: the type's objects are of this size, and each field is written before any is read.
    unsafe {
        let new = ffi::PyType_GenericAlloc(kind.as_ptr().cast(), 0);
        let object = Bound::from_owned_ptr_or_err(py, new)?;
        let new = new.cast::<Descriptor>();
        (&raw mut (*new).vectorcall).write(vectorcall);
        (&raw mut (*new).function).write(function.unbind());
        (&raw mut (*new).face).write(face.unbind());
        (&raw mut (*new).method_type).write(method_type);
        (&raw mut (*new).shortcut).write(Box::new(shortcut));
        std::mem::forget(object.clone());
        Ok(object)
    }
}
