//! The binding. Nothing outside this folder knows Python.

mod ars;
mod capsule;
mod convert;
mod drawer;
mod engine;
mod functions;
mod kernels;
mod native;
mod request;
mod sequences;

use pyo3::exceptions::{PyMemoryError, PyOverflowError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::error::Error;
use crate::simd::{Level, cap_level, level};

impl From<Error> for PyErr {
    fn from(error: Error) -> PyErr {
        match error {
            Error::Value(message) => PyValueError::new_err(message),
            Error::Overflow(message) => PyOverflowError::new_err(message),
            Error::Memory(message) => PyMemoryError::new_err(message),
            Error::Stuck(message) => PyRuntimeError::new_err(message),
            Error::Caller(raised) => match raised.downcast::<PyErr>() {
                Ok(raised) => *raised,
                Err(other) => PyRuntimeError::new_err(other.to_string()),
            },
        }
    }
}

impl From<PyErr> for Error {
    fn from(raised: PyErr) -> Error {
        Error::Caller(Box::new(raised))
    }
}

/// Runs the signal handlers, from a thread that may have let go of the interpreter.
fn check_signals() -> crate::error::Result<()> {
    Ok(Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()))?)
}

/// Return the instruction set in use: ``"avx512"``, ``"avx2"`` or ``"baseline"``.
///
/// It is the best that the CPU has, unless the environment variable ``VARIATES_CPU`` named a lower
/// one when the package was imported. It changes the speed, and never a value.
///
/// Examples
/// --------
/// >>> va.cpu_level() in {"avx512", "avx2", "baseline"}
/// True
#[pyfunction]
fn cpu_level() -> &'static str {
    level().name()
}

/// The cores that affinity and any container's quota leave to this process.
#[pyfunction]
fn available_cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

fn apply_level_cap() -> PyResult<()> {
    let Some(name) = std::env::var_os("VARIATES_CPU").filter(|name| !name.is_empty()) else {
        return Ok(());
    };
    let cap = Level::ALL
        .into_iter()
        .find(|level| name.eq_ignore_ascii_case(level.name()));
    let wrong = || {
        PyValueError::new_err(format!(
            "VARIATES_CPU must be baseline, avx2 or avx512, got {name:?}"
        ))
    };
    cap_level(cap.ok_or_else(wrong)?);
    Ok(())
}

/// An engine's state is guarded by its lock and by the interpreter's, so the latter must exist.
#[pymodule(gil_used = true)]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    apply_level_cap()?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("MOST_NOISE", crate::sampler::noise::MOST_NOISE)?;
    module.add("LAWS", kernels::laws(module.py())?)?;
    module.add_class::<ars::Hull>()?;
    module.add_class::<drawer::Drawer>()?;
    module.add_class::<drawer::Transaction>()?;
    module.add_class::<engine::Stream>()?;
    module.add_class::<kernels::Kernel>()?;
    module.add_class::<native::Native>()?;
    module.add_function(wrap_pyfunction!(ars::draw_each, module)?)?;
    module.add_function(wrap_pyfunction!(ars::measure_noise, module)?)?;
    module.add_function(wrap_pyfunction!(available_cores, module)?)?;
    module.add_function(wrap_pyfunction!(cpu_level, module)?)?;
    module.add_function(wrap_pyfunction!(functions::evaluate, module)?)?;
    module.add_function(wrap_pyfunction!(sequences::shuffle, module)?)?;
    module.add_function(wrap_pyfunction!(sequences::subset, module)?)?;
    Ok(())
}
