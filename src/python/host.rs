//! The interpreter as the core's host, and the floating-point mode of Python code.

use pyo3::prelude::*;

use super::exit;
use crate::error::Result;
use crate::simd::mode::{self, in_callers_mode, in_default_mode};
use crate::state::Host;

impl Host for Python<'_> {
    fn detach<R: Send>(self, work: impl FnOnce() -> R + Send) -> R {
        Python::detach(self, work)
    }

    fn run_signal_handlers() -> Result<()> {
        let handled = Python::try_attach(|py| in_callers_mode(|| py.check_signals()));
        Ok(handled.unwrap_or(Ok(()))?)
    }

    fn is_exiting(self) -> bool {
        exit::has_begun()
    }
}

/// Wraps all work that computes, and on the way may run Python code or call NumPy.
#[inline]
pub fn with_callbacks<R>(work: impl FnOnce() -> R) -> R {
    exit::guarded(|| in_default_mode(work))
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
