//! A NumPy bit generator that is drawn from: its state, and its lock.

use pyo3::exceptions::PyException;
use pyo3::prelude::*;

use super::signals::run_handlers;

pub struct Foreign {
    engine: Py<PyAny>,
    acquire: Py<PyAny>,
    release: Py<PyAny>,
    /// Before NumPy 2.4 the lock is not. It is then held only while none of the caller's code runs.
    reentrant: bool,
}

impl Foreign {
    pub fn new(engine: Bound<PyAny>) -> PyResult<Self> {
        let lock = engine.getattr("lock")?;
        Ok(Self {
            acquire: lock.getattr("acquire")?.unbind(),
            release: lock.getattr("release")?.unbind(),
            reentrant: lock.hasattr("_is_owned")?,
            engine: engine.unbind(),
        })
    }

    /// Takes the lock for a whole call, if it can be.
    pub fn begin(&self, py: Python) -> PyResult<()> {
        if self.reentrant {
            self.acquire.call0(py)?;
        }
        Ok(())
    }

    pub fn end(&self, py: Python) {
        if self.reentrant
            && let Err(error) = self.release.call0(py)
        {
            error.write_unraisable(py, None);
        }
    }

    /// Does `work` on the engine itself, within a call.
    pub fn exclusively<R>(&self, py: Python, work: impl FnOnce() -> PyResult<R>) -> PyResult<R> {
        if self.reentrant {
            return work();
        }
        self.acquire.call0(py)?;
        let result = work();
        self.release.call0(py).and(result)
    }

    /// Runs the signal handlers, in the midst of such work.
    pub fn run_handlers(&self, py: Python) -> PyResult<()> {
        if self.reentrant {
            return run_handlers(py);
        }
        self.release.call0(py)?;
        let mut result = run_handlers(py);
        // A signal can cut the wait short, but the work must end with the lock held.
        while let Err(error) = self.acquire.call0(py) {
            result = Err(error);
        }
        result
    }

    /// `None` for a user's bit generator that does not expose it, and so cannot be restored.
    pub fn state(&self, py: Python) -> PyResult<Option<Py<PyAny>>> {
        match self.engine.getattr(py, "state") {
            Err(error) if error.is_instance_of::<PyException>(py) => Ok(None),
            state => state.map(Some),
        }
    }

    pub fn set_state(&self, py: Python, state: &Py<PyAny>) -> PyResult<()> {
        self.engine.setattr(py, "state", state)
    }
}
