//! The `size`, `dtype` and `out` of a call and its parameters, ready for the driver.

use numpy::{PyArrayDescr, PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use smallvec::SmallVec;

use super::convert::{self, NumpyArray, describe};
use crate::error::require;
use crate::fill::{Array, Dtype, Operand, Shape, batch_shape};
use crate::law::frame::{Kernel, Output};

/// What the caller said of the result.
pub struct Wish<'a, 'py> {
    pub size: Option<&'a Bound<'py, PyAny>>,
    pub dtype: Option<&'a Bound<'py, PyAny>>,
    pub out: Option<&'a Bound<'py, PyAny>>,
}

pub struct Request<'a> {
    pub operands: &'a [Operand],
    pub batch: &'a [usize],
    pub out: &'a Array,
}

fn output_dtype(descriptor: &Bound<PyArrayDescr>, output: Output, name: &str) -> PyResult<Dtype> {
    let real = output == Output::Real;
    let allowed = if real {
        "float64 or float32"
    } else {
        "an integer type or bool"
    };
    let dtype = Dtype::of_kind(descriptor.kind(), descriptor.itemsize())
        .filter(|dtype| dtype.is_real() == real);
    let dtype = dtype.ok_or_else(|| {
        PyTypeError::new_err(format!("{name} must be {allowed}, got {descriptor}"))
    })?;
    require!(
        convert::known_dtype(descriptor).is_some(),
        "{name} must be in native byte order, got {descriptor}"
    );
    Ok(dtype)
}

impl<'py> Wish<'_, 'py> {
    fn given(&self, output: Output) -> PyResult<(Dtype, Option<NumpyArray<'py>>)> {
        let asked = self
            .dtype
            .map(|dtype| output_dtype(&PyArrayDescr::new(dtype.py(), dtype)?, output, "dtype"))
            .transpose()?;
        let Some(out) = self.out else {
            return Ok((asked.unwrap_or(Dtype::native(output)), None));
        };
        let not_an_array =
            |_| PyTypeError::new_err(format!("out must be a NumPy array, got {}", out.get_type()));
        let out = out.cast::<PyUntypedArray>().map_err(not_an_array)?;
        convert::require_writable(out, "out")?;
        let dtype = output_dtype(&out.dtype(), output, "the dtype of out")?;
        if let Some(asked) = asked.filter(|&asked| asked != dtype) {
            return Err(PyTypeError::new_err(format!(
                "dtype is {}, but out holds {}",
                asked.name(),
                dtype.name()
            )));
        }
        Ok((dtype, Some(out.clone())))
    }

    /// Has `fill` fill the result, which is a Python number if nothing asked for an array.
    #[inline]
    pub fn grant(
        &self,
        py: Python<'py>,
        kernel: &dyn Kernel,
        params: impl ExactSizeIterator<Item = Bound<'py, PyAny>>,
        fill: impl FnOnce(Request) -> PyResult<()>,
    ) -> PyResult<Bound<'py, PyAny>> {
        require!(
            params.len() == kernel.params().len(),
            "expected {} parameters",
            kernel.params().len()
        );
        let layout = kernel.layout();
        let size = self.size.map(convert::shape).transpose()?;
        let (dtype, given) = self.given(layout.output)?;
        // SAFETY: `given` lives to the end of this function, and has this dtype.
        let described = given
            .as_ref()
            .map(|given| unsafe { describe(given, dtype) });
        require!(
            !described.as_ref().is_some_and(Array::repeats),
            "out must not overlap itself, and has a stride of 0"
        );

        let (mut operands, mut owners) = (
            SmallVec::<[Operand; 4]>::new(),
            SmallVec::<[NumpyArray; 4]>::new(),
        );
        for (param, value) in kernel.params().iter().zip(params) {
            let (mut operand, mut owner) = convert::operand(param, &value)?;
            if let (Operand::Array(array), Some(out), Some(shared)) = (&operand, &described, &owner)
                && array.is_spoilt_by(out)
            {
                (operand, owner) = convert::operand(param, convert::copy(shared)?.as_any())?;
            }
            operands.push(operand);
            owners.extend(owner);
        }

        let wants_array = size.is_some() || layout.width.is_some();
        let batch = batch_shape(
            kernel,
            &operands,
            size,
            described.as_ref().map(Array::shape),
        )?;
        let (result, out) = match given.zip(described) {
            Some(both) => both,
            None if wants_array || !batch.is_empty() => {
                let shape: Shape = batch.iter().copied().chain(layout.width).collect();
                let new = convert::empty(py, &shape, dtype)?;
                // SAFETY: `new` lives to the end of this function, and has this dtype.
                let out = unsafe { describe(&new, dtype) };
                (new, out)
            }
            None => {
                let mut slot = 0u64;
                // SAFETY: the slot outlives the array, and no dtype is larger.
                let out = unsafe { Array::new((&raw mut slot).cast(), dtype, &[], &[]) };
                fill(Request {
                    operands: &operands,
                    batch: &batch,
                    out: &out,
                })?;
                return number(py, slot.to_ne_bytes(), dtype);
            }
        };
        fill(Request {
            operands: &operands,
            batch: &batch,
            out: &out,
        })?;
        Ok(result.into_any())
    }
}

/// The Python number for the element that `bytes` start with.
pub fn number(py: Python<'_>, bytes: [u8; 8], dtype: Dtype) -> PyResult<Bound<'_, PyAny>> {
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
