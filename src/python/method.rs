//! A distribution's method with no Python frame, which would cost more than a draw.
//!
//! Python declares its signature. This matches a call's arguments to that, and hands them on.

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};
use pyo3::{PyTraverseError, PyVisit};

use super::draw::{Draw, Drawn};
use super::driver::Driver;
use super::errors::Showing;
use super::exit;
use super::laws::Law;
use super::output::OutputArguments;
use super::vectorcall::Arguments;
use crate::call::array::MOST_PARAMS;
use crate::call::bind::LawMethod;

/// A call's arguments are put in slots: these, and then the distribution's parameters.
const COMMON: [&str; 4] = ["size", "dtype", "out", "method"];
const SLOTS: usize = COMMON.len() + MOST_PARAMS;

type Slots<'a, 'py> = [Borrowed<'a, 'py, PyAny>; SLOTS];

struct Argument {
    name: Py<PyString>,
    slot: usize,
    is_required: bool,
}

#[pyclass(frozen, module = "variates._core")]
pub struct NativeMethod {
    /// Those after `self`, of which the first `positional` may be given by position.
    arguments: Vec<Argument>,
    positional: usize,
    defaults: [Py<PyAny>; SLOTS],
    /// The distribution by each name of each of its methods. The first is the default.
    methods: Vec<(Py<PyString>, LawMethod)>,
    /// A function with the same signature, which raises Python's own error for a wrong call.
    declaration: Py<PyAny>,
    converter: Option<Py<PyAny>>,
    /// The name of a generator's driver.
    driver: Py<PyString>,
    none: Py<PyAny>,
}

/// The place of `name` among `names`, which are interned, as it nearly always is too.
#[inline(always)]
fn position<'a>(
    name: &Bound<PyAny>,
    mut names: impl Iterator<Item = &'a Py<PyString>> + Clone,
) -> Option<usize> {
    names.clone().position(|own| own.is(name)).or_else(|| {
        let text = name.cast::<PyString>().ok()?.to_str().ok()?;
        names.position(|own| own.bind(name.py()) == text)
    })
}

impl NativeMethod {
    /// `None` if the call does not match the signature.
    #[inline(always)]
    fn slots<'a, 'py>(&'a self, given: &Arguments<'a, 'py>) -> Option<Slots<'a, 'py>> {
        let mut slots = self
            .defaults
            .each_ref()
            .map(|own| own.bind_borrowed(given.py));
        let by_position = given.positional.checked_sub(1)?;
        if by_position > self.positional {
            return None;
        }
        let (first, rest) = self.arguments.split_at(by_position);
        for (i, argument) in first.iter().enumerate() {
            slots[argument.slot] = given.value(1 + i);
        }
        // The required arguments come first.
        let mut missing = rest.iter().take_while(|own| own.is_required).count();
        for (name, value) in given.keywords() {
            let argument = &rest[position(&name, rest.iter().map(|own| &own.name))?];
            slots[argument.slot] = value;
            missing = missing.saturating_sub(argument.is_required.into());
        }
        (missing == 0).then_some(slots)
    }

    #[inline(always)]
    pub fn call<'py>(&self, given: &Arguments<'_, 'py>) -> Drawn<'py> {
        let Some([size, dtype, out, method, params @ ..]) = &self.slots(given) else {
            return Err(self.wrong_call(given).into());
        };
        let Some(chosen) = position(method, self.methods.iter().map(|own| &own.0)) else {
            return Err(self.unknown_method(method).into());
        };
        let law = &self.methods[chosen].1;
        let driver = match given.own_attribute(&self.driver) {
            Some(driver) => driver,
            None => self.delegated_driver(given)?,
        };
        let [size, dtype, out] =
            [size, dtype, out].map(|own| (!own.is(&self.none)).then_some(&**own));
        let draw = Draw {
            py: given.py,
            context: &driver
                .cast_exact::<Driver>()
                .map_err(PyErr::from)?
                .get()
                .context,
            output: OutputArguments { size, dtype, out },
            params: &params[..law.law.given().len()],
            converter: self.converter.as_ref(),
        };
        draw.of_law(law)
    }

    #[cold]
    fn wrong_call(&self, given: &Arguments) -> PyErr {
        let call = || {
            let values = (0..given.positional).map(|index| given.value(index));
            let keywords = PyDict::new(given.py);
            for (name, value) in given.keywords() {
                keywords.set_item(name, value)?;
            }
            (self.declaration).call(given.py, PyTuple::new(given.py, values)?, Some(&keywords))
        };
        let accepted = || PyRuntimeError::new_err("self must be given by position");
        exit::guarded(call).err().unwrap_or_else(accepted)
    }

    /// The driver of a `self` that stands for a generator, as a weak proxy does.
    #[cold]
    fn delegated_driver<'py>(&self, given: &Arguments<'_, 'py>) -> PyResult<Bound<'py, PyAny>> {
        exit::guarded(|| {
            drop(PyErr::take(given.py));
            given.value(0).getattr(&self.driver)
        })
    }

    #[cold]
    fn unknown_method(&self, method: &Bound<PyAny>) -> PyErr {
        let names = self.methods.iter().map(|own| format!("'{}'", own.0));
        let wanted = format!(
            "method must be one of {}",
            names.collect::<Vec<_>>().join(", ")
        );
        PyValueError::new_err(Showing::new(&wanted, method, ""))
    }
}

#[pymethods]
impl NativeMethod {
    /// `positional` and `keywords` name the arguments after `self`. See `_generator/native.py`.
    #[new]
    fn new(
        law: &Law,
        positional: Vec<String>,
        keywords: Vec<String>,
        defaults: &Bound<PyDict>,
        declaration: Py<PyAny>,
        converter: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let (py, law) = (defaults.py(), law.0.law);
        let slot_of = |name: &str| {
            let params = law.given().iter().map(|param| param.name);
            let slot = COMMON.into_iter().chain(params).position(|own| own == name);
            slot.ok_or_else(|| PyValueError::new_err(format!("{} has no {name}", law.name)))
        };
        let argument = |name: &String| {
            Ok(Argument {
                name: PyString::intern(py, name).unbind(),
                slot: slot_of(name)?,
                is_required: !defaults.contains(name)?,
            })
        };
        let mut slots = std::array::from_fn(|_| py.None());
        slots[slot_of("method")?] = PyString::intern(py, law.default.name).into_any().unbind();
        for (name, value) in defaults {
            slots[slot_of(name.extract()?)?] = value.unbind();
        }
        let methods = law.methods().flat_map(|method| {
            let names = [method.name].into_iter().chain(method.alias);
            names.map(move |name| {
                (
                    PyString::intern(py, name).unbind(),
                    LawMethod::new(law, method),
                )
            })
        });
        Ok(Self {
            arguments: (positional.iter().chain(&keywords).map(argument))
                .collect::<PyResult<_>>()?,
            positional: positional.len(),
            defaults: slots,
            methods: methods.collect(),
            declaration,
            converter,
            driver: PyString::intern(py, "_variates_driver").unbind(),
            none: py.None(),
        })
    }

    fn __traverse__(&self, visit: PyVisit) -> Result<(), PyTraverseError> {
        self.defaults.iter().try_for_each(|own| visit.call(own))?;
        visit.call(&self.converter)?;
        visit.call(&self.declaration)
    }
}
