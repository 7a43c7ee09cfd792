//! The short way through a call: a few values, of parameters that are plain numbers.
//!
//! It explains nothing. What it does not recognise as right goes the long way.

use numpy::{PyArrayDescr, PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt};

use super::convert::{self, NumpyArray, describe, filled};
use super::driver::Driver;
use super::request::{OutputSpec, number};
use crate::fill::{Array, Dtype, MOST_PARAMS, SHORT, Short, Stream};
use crate::law::frame::{Kernel, Number, Params, Values, to_bits};
use crate::simd::mode::briefly_in_default_mode;

/// `None` if the call must go the long way. Nothing has then been drawn.
pub type Attempt<'py> = Option<Outcome<'py>>;

/// It fits in registers. Copying a `PyResult` from frame to frame takes longer than a draw.
pub type Outcome<'py> = Result<Bound<'py, PyAny>, Box<PyErr>>;

/// Whether this is an `int`, or the integer that NumPy's arrays yield.
#[inline]
pub fn is_integer(value: &Bound<PyAny>) -> bool {
    value.is_exact_instance_of::<PyInt>()
        || value.is_exact_instance(numpy::dtype::<i64>(value.py()).typeobj().as_any())
}

#[inline(always)]
pub fn plain(number: Number, value: &Bound<PyAny>) -> Option<u64> {
    if number == Number::Real && value.is_exact_instance_of::<PyFloat>() {
        return Some(value.cast_exact::<PyFloat>().ok()?.value().to_bits());
    }
    if number == Number::Signed && value.is_exact_instance_of::<PyInt>() {
        return value.extract::<i64>().ok().map(to_bits);
    }
    converted(number, value)
}

#[inline(never)]
fn converted(number: Number, value: &Bound<PyAny>) -> Option<u64> {
    convert::constant(number, value)
        .or_else(|| is_integer(value).then(|| convert::number_of(number, value)))?
        .ok()
}

/// The dtype that a `dtype` argument names.
fn named_dtype(name: &Bound<PyAny>) -> Option<Dtype> {
    convert::known_dtype(&PyArrayDescr::new(name.py(), name).ok()?)
}

/// Where the values go.
pub enum Destination<'a, 'py> {
    Scalar,
    New(&'a Bound<'py, PyAny>),
    Given(&'a NumpyArray<'py>),
}

impl<'a, 'py> Destination<'a, 'py> {
    /// With its dtype, if the caller chose one.
    #[inline(always)]
    pub fn of(spec: OutputSpec<'a, 'py>) -> Option<(Self, Option<Dtype>)> {
        let asked = match spec.dtype {
            Some(name) => Some(named_dtype(name)?),
            None => None,
        };
        let Some(out) = spec.out else {
            return Some((spec.size.map_or(Self::Scalar, Self::New), asked));
        };
        let out = out.cast::<PyUntypedArray>().ok()?;
        let dtype = convert::known_dtype(&out.dtype())?;
        let agrees = asked.is_none_or(|asked| asked == dtype)
            && spec.size.is_none_or(|size| {
                convert::plain_shape(size).is_some_and(|shape| *shape == *out.shape())
            });
        let simple = out.is_c_contiguous() && convert::is_writable(out);
        (agrees && simple).then_some((Self::Given(out), Some(dtype)))
    }
}

fn is_few(shape: &[usize]) -> bool {
    let count = shape.iter().try_fold(1, |all, &len| len.checked_mul(all));
    count.is_some_and(|count| (1..=SHORT).contains(&count))
}

impl Driver {
    /// The kernel's last parameters are `implied`.
    #[inline]
    pub fn short<'py, K: Kernel + ?Sized>(
        &self,
        py: Python<'py>,
        (kernel, implied): (&K, &[f64]),
        spec: OutputSpec<'_, 'py>,
        params: &[Borrowed<'_, 'py, PyAny>],
    ) -> Attempt<'py> {
        briefly_in_default_mode(|| {
            let mut values = [Values::One(0); MOST_PARAMS];
            let values = values.get_mut(..params.len() + implied.len())?;
            for ((slot, param), value) in values.iter_mut().zip(kernel.params()).zip(params) {
                *slot = Values::One(plain(param.domain.number, value)?);
            }
            for (slot, &value) in values[params.len()..].iter_mut().zip(implied) {
                *slot = Values::One(to_bits(value));
            }
            let short = Short::new(kernel, Params(values))?;
            let (destination, asked) = Destination::of(spec)?;
            let native = Dtype::native(short.layout.output);
            // A narrower integer could overflow, and the draw would have to be undone.
            let dtype = Some(asked.unwrap_or(native))
                .filter(|&dtype| dtype == native || dtype.is_real() && native.is_real())?;
            self.deliver(py, &short, (destination, dtype), number)
        })
    }

    /// Every value fits the `dtype`. `scalar` makes the object for a single one.
    #[inline(always)]
    pub fn deliver<'py, K: Kernel + ?Sized>(
        &self,
        py: Python<'py>,
        short: &Short<K>,
        (destination, dtype): (Destination<'_, 'py>, Dtype),
        scalar: impl FnOnce(Python<'py>, [u8; 8], Dtype) -> PyResult<Bound<'py, PyAny>>,
    ) -> Attempt<'py> {
        if !self.takes_next_outputs() {
            return None;
        }
        let output = short.layout.output;
        let is_native = dtype == Dtype::native(output);
        let fill = |out: &mut [u64]| self.briefly(py, |own| short.draw(own, out.len(), out));
        let store = |out: &Array| self.briefly(py, |own| short.store(own, out));
        let store_in = |array: NumpyArray<'py>| {
            // SAFETY: the array outlives the draw, and has this dtype.
            store(&unsafe { describe(&array, dtype) }).map(|()| array.into_any())
        };
        Some(match destination {
            Destination::Scalar => {
                let mut one = [0];
                let drawn = if is_native {
                    fill(&mut one)
                } else {
                    // SAFETY: the slot outlives the array, and no dtype is larger.
                    store(&unsafe { Array::new(one.as_mut_ptr().cast(), dtype, &[], &[]) })
                };
                drawn.and_then(|()| Ok(scalar(py, one[0].to_ne_bytes(), dtype)?))
            }
            Destination::New(size) => {
                let shape = convert::plain_shape(size).filter(|shape| is_few(shape))?;
                match is_native {
                    true => filled(py, &shape, output, |out| fill(out).map_err(|error| *error))
                        .map_err(Box::new),
                    false => {
                        (convert::empty(py, &shape, dtype).map_err(Box::new)).and_then(store_in)
                    }
                }
            }
            Destination::Given(out) => store_in(is_few(out.shape()).then(|| out.clone())?),
        })
    }

    #[inline(always)]
    pub fn briefly(
        &self,
        py: Python,
        work: impl FnOnce(&mut Stream) -> crate::error::Result<()>,
    ) -> Result<(), Box<PyErr>> {
        Ok(self.hold(py)?.draw(work)?)
    }
}
