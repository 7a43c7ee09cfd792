//! A law's method as one step from the interpreter to the driver, with no Python frame between.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyInt, PyString};

use super::convert;
use super::descriptor::{self, Call};
use super::driver::Driver;
use super::laws::Law;
use super::request::{OutputSpec, number};
use super::short::{Attempt, Destination, is_integer};
use crate::fill::{Dtype, MOST_PARAMS, Short};
use crate::law::discrete::integers::INTEGERS;
use crate::law::frame::{Instance, Params, Values};
use crate::simd::mode::briefly_in_default_mode;

/// A call's arguments are put in slots: these, and then the law's parameters.
const COMMON: [&str; 4] = ["size", "dtype", "out", "method"];
const SLOTS: usize = COMMON.len() + MOST_PARAMS;

type Slots<'a, 'py> = [Borrowed<'a, 'py, PyAny>; SLOTS];

struct Argument {
    name: Py<PyString>,
    slot: usize,
    default: Option<Py<PyAny>>,
}

pub struct Shortcut {
    law: Py<Law>,
    /// Those after `self`, of which the first `positional` may be given by position.
    arguments: Vec<Argument>,
    positional: usize,
    settings: Vec<(usize, Py<PyAny>)>,
    none: Py<PyAny>,
    /// The name of a generator's driver.
    driver: Py<PyString>,
    /// The default of `method`, or `None` if there is no such argument.
    method: Py<PyAny>,
    /// The law by each name of its methods, but for those that leave a spare.
    others: Vec<(Py<PyString>, Py<Law>)>,
    /// For `integers` alone, its form for uint64.
    unsigned: Option<Instance>,
}

/// An argument's name, whether it is a keyword only, and a list of its default if it has one.
type Declared = (String, bool, Vec<Py<PyAny>>);

/// Return what stands in a class for `face.__wrapped__`, a function that does nothing but draw
/// `law`. Calls on an instance skip the function, unless they need it. `settings` are the parameters
/// that the function itself adds to plain arguments.
#[pyfunction]
pub fn shortcut<'py>(
    face: Bound<'py, PyAny>,
    law: Py<Law>,
    arguments: Vec<Declared>,
    settings: Vec<(String, Py<PyAny>)>,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, declared) = (face.py(), law.get().law);
    let positional = arguments.iter().filter(|argument| !argument.1).count();
    let slot_of = |name: &str| {
        let params = declared.given().iter().map(|param| param.name);
        let slot = COMMON.into_iter().chain(params).position(|own| own == name);
        slot.ok_or_else(|| PyValueError::new_err(format!("{} has no {name}", declared.name)))
    };
    let method = arguments.iter().find(|argument| argument.0 == "method");
    let method = method.and_then(|(_, _, default)| default.first());
    let method = method.map_or(py.None(), |name| name.clone_ref(py));
    let argument = |(name, _, mut default): Declared| {
        Ok(Argument {
            slot: slot_of(&name)?,
            name: PyString::intern(py, &name).unbind(),
            default: default.pop(),
        })
    };
    let setting = |(name, value): (String, _)| Ok((slot_of(&name)?, value));
    let forms = declared
        .forms
        .iter()
        .filter(|_| declared.name == INTEGERS.name);
    let mut others = Vec::new();
    for own in declared.methods().filter(|own| !own.feed.is_paired()) {
        for name in [own.name].into_iter().chain(own.alias) {
            let name = PyString::intern(py, name).unbind();
            others.push((name, Py::new(py, Law::new(declared, own))?));
        }
    }
    let shortcut = Shortcut {
        others,
        arguments: arguments
            .into_iter()
            .map(argument)
            .collect::<PyResult<_>>()?,
        positional,
        settings: settings.into_iter().map(setting).collect::<PyResult<_>>()?,
        none: py.None(),
        driver: PyString::intern(py, "_driver").unbind(),
        method,
        unsigned: forms
            .filter_map(|form| Instance::of_scalars(form, &form.default))
            .next(),
        law,
    };
    descriptor::new(face, shortcut)
}

impl Shortcut {
    /// `None` if the call is wrong, or names an argument by a string that is not interned.
    #[inline(always)]
    fn bind<'a, 'py>(&'a self, call: &Call<'a, 'py>) -> Option<Slots<'a, 'py>> {
        let py = call.py;
        let mut slots = [self.none.bind_borrowed(py); SLOTS];
        let by_position = call.positional.checked_sub(1)?;
        if by_position > self.positional {
            return None;
        }
        let (given, rest) = self.arguments.split_at(by_position);
        for (i, argument) in given.iter().enumerate() {
            slots[argument.slot] = call.value(1 + i);
        }
        let mut named = 0u32;
        for (name, value) in call.keywords() {
            let at = rest.iter().position(|argument| argument.name.is(&*name))?;
            slots[rest[at].slot] = value;
            named |= 1 << at;
        }
        for (at, argument) in rest.iter().enumerate() {
            if named >> at & 1 == 0 {
                slots[argument.slot] = argument.default.as_ref()?.bind_borrowed(py);
            }
        }
        for (slot, value) in &self.settings {
            slots[*slot] = value.bind_borrowed(py);
        }
        Some(slots)
    }

    /// The call's result, or `None` if it is the function's to make.
    #[inline]
    pub fn attempt<'py>(&self, call: &Call<'_, 'py>) -> Attempt<'py> {
        let py = call.py;
        let [size, dtype, out, method, params @ ..] = &self.bind(call)?;
        let chosen = match method.is(&self.method) {
            true => &self.law,
            false => &self.others.iter().find(|own| method.is(&own.0))?.1,
        };
        let law = chosen.get();
        let [size, dtype, out] =
            [size, dtype, out].map(|own| (!own.is(&self.none)).then_some(&**own));
        let spec = OutputSpec { size, dtype, out };
        let driver = call.own_attribute(self.driver.bind(py))?;
        let driver = driver.cast_exact::<Driver>().ok()?.get();
        let params = &params[..law.law.given().len()];
        let Some(instance) = &law.of_scalars else {
            return driver.short_vectors(py, law, spec, params);
        };
        if let Some(unsigned) = &self.unsigned {
            return integers(driver, [instance, unsigned], spec, params);
        }
        driver
            .short(py, (instance, law.law.implied), spec, params)
            .or_else(|| {
                // What `None` means is for the function to say.
                let is_plain = !params.iter().any(|own| own.is_none());
                is_plain
                    .then(|| call.attached(|| Ok(driver.long(chosen.bind(py), spec, params)?)))
            })
    }
}

/// A few integers between plain bounds that the dtype holds.
#[inline(never)]
fn integers<'py>(
    driver: &Driver,
    [signed, unsigned]: [&Instance; 2],
    spec: OutputSpec<'_, 'py>,
    params: &[Borrowed<'_, 'py, PyAny>],
) -> Attempt<'py> {
    let [low, high, endpoint] = params else {
        return None;
    };
    let py = low.py();
    let bound = |value: &Bound<PyAny>| {
        let value = is_integer(value).then_some(value)?;
        let narrow = value.extract::<i64>().ok().map(i128::from);
        narrow.or_else(|| value.extract().ok())
    };
    let (low, high) = match high.is_none() {
        true => (0, bound(low)?),
        false => (bound(low)?, bound(high)?),
    };
    let last = high.checked_sub((!endpoint.cast::<PyBool>().ok()?.is_true()).into())?;
    let (destination, asked) = Destination::of(spec)?;
    let dtype = Some(asked.unwrap_or(Dtype::I64)).filter(|dtype| !dtype.is_real())?;
    let (least, most) = dtype.range();
    if !(least <= low && low <= last && last <= most) {
        return None;
    }
    // As in NumPy, one value is of the dtype's own type, unless Python's was asked for.
    let is_pythons =
        |name: &Bound<PyAny>| name.is(py.get_type::<PyInt>()) || name.is(py.get_type::<PyBool>());
    let is_typed =
        matches!(destination, Destination::Scalar) && !spec.dtype.is_some_and(is_pythons);
    let values = [low as u64, last as u64, 1].map(Values::One);
    let instance = if dtype == Dtype::U64 {
        unsigned
    } else {
        signed
    };
    briefly_in_default_mode(|| {
        let short = Short::new(instance, Params(&values))?;
        let scalar = if is_typed { convert::scalar } else { number };
        driver.deliver(py, &short, (destination, dtype), scalar)
    })
}
