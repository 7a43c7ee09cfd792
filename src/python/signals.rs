//! Python's signal handlers and the floating-point mode, around the core's long work.

use pyo3::prelude::*;

use crate::error::{Interrupt, NEVER, Result};
use crate::fill::with_interrupt_check;
use crate::simd::mode::{self, in_callers_mode, in_default_mode};

/// Work of fewer nanoseconds than this keeps the interpreter, which costs less than letting it go.
pub const BRIEF: f64 = 10_000.0;

pub fn run_handlers(py: Python) -> PyResult<()> {
    in_callers_mode(|| py.check_signals())
}

/// Does `work` without the interpreter, to which it comes back now and then for a `check`.
pub fn detached_with<R: Send>(
    py: Python,
    check: impl Fn(Python) -> PyResult<()> + Sync,
    work: impl FnOnce(Interrupt) -> Result<R> + Send,
) -> PyResult<R> {
    let check = || Ok(Python::try_attach(&check).unwrap_or(Ok(()))?);
    Ok(py.detach(|| in_default_mode(|| with_interrupt_check(check, work)))?)
}

/// Does `work` without the interpreter, in the default mode, and lets a signal handler stop it.
pub fn detached<R: Send>(
    py: Python,
    work: impl FnOnce(Interrupt) -> Result<R> + Send,
) -> PyResult<R> {
    detached_with(py, run_handlers, work)
}

/// The same, unless its `cost` is so low that keeping the interpreter is cheaper.
pub fn detached_if_long<R: Send>(
    py: Python,
    cost: f64,
    work: impl FnOnce(Interrupt) -> Result<R> + Send,
) -> PyResult<R> {
    if cost < BRIEF {
        Ok(in_default_mode(|| work(NEVER))?)
    } else {
        detached(py, work)
    }
}

/// A context in which Python code computes in the default floating-point mode, or else in the mode
/// that the caller had outside such a context. It is for one use.
#[pyclass(module = "variates._core")]
pub struct FloatMode {
    default: bool,
    changed: bool,
}

fn switch_to(default: bool) -> bool {
    if default {
        mode::enter()
    } else {
        mode::leave()
    }
}

#[pymethods]
impl FloatMode {
    #[new]
    pub fn new(default: bool) -> Self {
        Self {
            default,
            changed: false,
        }
    }

    pub fn __enter__(&mut self) {
        self.changed = switch_to(self.default);
    }

    #[pyo3(signature = (*_details))]
    fn __exit__(&mut self, _details: Bound<PyAny>) {
        self.undo();
    }
}

impl FloatMode {
    pub fn undo(&mut self) {
        if std::mem::take(&mut self.changed) {
            switch_to(!self.default);
        }
    }
}
