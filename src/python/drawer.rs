//! Drawing from an engine under its lock, so that a call either finishes or leaves no trace.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use num_bigint::BigUint;
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyTuple};

use super::check_signals;
use super::convert::{constant, filled};
use super::engine::Stream;
use super::kernels::Kernel;
use super::request::{Wish, number};
use crate::error::Result;
use crate::fill::{self, Dtype, Job, Operand, Pulse, SHORT, Short, Window, check};
use crate::law::frame;
use crate::simd::Arg;

/// Work of fewer nanoseconds than this keeps the interpreter, which costs less than letting it go.
const BRIEF: f64 = 10_000.0;

#[pyclass(frozen, module = "variates._core")]
pub struct Drawer {
    stream: Py<Stream>,
    acquire: Py<PyAny>,
    release: Py<PyAny>,
    #[pyo3(get)]
    threads: usize,
    window: Option<Window>,
}

/// All that a draw can change.
struct Snapshot {
    stream: fill::Stream,
    foreign: Option<Py<PyAny>>,
}

impl Drawer {
    pub fn locked<R>(&self, py: Python, work: impl FnOnce() -> PyResult<R>) -> PyResult<R> {
        self.acquire.call0(py)?;
        let result = work();
        self.release.call0(py)?;
        result
    }

    fn snapshot(&self, py: Python) -> PyResult<Snapshot> {
        let stream = self.stream.get();
        // A bit generator written by a user need not expose its state, and then cannot be restored.
        let foreign = match stream.foreign.as_ref().map(|own| own.getattr(py, "state")) {
            Some(Err(error)) if !error.is_instance_of::<pyo3::exceptions::PyException>(py) => {
                return Err(error);
            }
            state => state.and_then(|state| state.ok()),
        };
        Ok(Snapshot {
            stream: stream.copy(py),
            foreign,
        })
    }

    fn restore(&self, py: Python, snapshot: &Snapshot) -> PyResult<()> {
        let stream = self.stream.get();
        stream.commit(py, &snapshot.stream);
        match (&stream.foreign, &snapshot.foreign) {
            (Some(own), Some(state)) => own.setattr(py, "state", state),
            _ => Ok(()),
        }
    }

    /// Runs `work`, and puts the engine back if it fails. The lock is held.
    pub fn undoing<R>(&self, py: Python, work: impl FnOnce() -> PyResult<R>) -> PyResult<R> {
        let snapshot = self.snapshot(py)?;
        work().or_else(|error| self.restore(py, &snapshot).and(Err(error)))
    }

    /// Lends the stream to `work` of about this `cost`, which may leave it spoilt. The lock is held.
    fn lend(
        &self,
        py: Python,
        cost: f64,
        work: impl FnOnce(&mut fill::Stream, &mut Pulse) -> Result<()> + Send,
    ) -> PyResult<()> {
        let stream = self.stream.get();
        if cost < BRIEF {
            return Ok(stream.with(py, |own| work(own, &mut Pulse::new(&mut || Ok(()))))?);
        }
        // On a copy, because a signal handler or a forked child may look at the engine meanwhile.
        let mut copy = stream.copy(py);
        py.detach(|| work(&mut copy, &mut Pulse::new(&mut check_signals)))?;
        py.check_signals()?;
        stream.commit(py, &copy);
        Ok(())
    }

    /// Takes the lock, and does `work` wholly or not at all.
    pub fn atomically(
        &self,
        py: Python,
        cost: f64,
        work: impl FnOnce(&mut fill::Stream, &mut Pulse) -> Result<()> + Send,
    ) -> PyResult<()> {
        self.locked(py, || self.undoing(py, || self.lend(py, cost, work)))
    }

    /// The values, if they can be had the short way.
    #[inline]
    fn short<'py>(
        &self,
        kernel: &dyn frame::Kernel,
        size: Option<&Bound<PyAny>>,
        params: &Bound<'py, PyTuple>,
    ) -> Option<PyResult<Bound<'py, PyAny>>> {
        let py = params.py();
        let len = match size {
            Some(size) => Some(
                size.cast_exact::<PyInt>()
                    .ok()?
                    .extract()
                    .ok()
                    .filter(|len| (1..=SHORT).contains(len))?,
            ),
            None => None,
        };
        let mut args = [Arg::One(0.0); 4];
        let args = args
            .get_mut(..params.len())
            .filter(|_| self.window.is_none())?;
        for ((arg, param), value) in args
            .iter_mut()
            .zip(kernel.params())
            .zip(params.iter_borrowed())
        {
            *arg = Arg::One(constant(param.domain.number, &value)?.ok()?);
        }
        let short = Short::new(kernel, args)?;
        let fill = |out: &mut [u64]| {
            self.locked(py, || {
                Ok(self.stream.get().with(py, |own| short.draw(own, out))?)
            })
        };
        let mut one = [0];
        Some(match len {
            Some(len) => filled(py, len, short.layout.output, fill),
            None => fill(&mut one).and_then(|()| {
                number(py, one[0].to_ne_bytes(), Dtype::native(short.layout.output))
            }),
        })
    }

    /// Makes the values in `range` of a job of shape `batch`, or else none. The lock is held.
    pub fn run(&self, py: Python, job: &Job, batch: &[usize], range: Range<usize>) -> PyResult<()> {
        let stream = self.stream.get();
        let cost = match self.window {
            Some(_) => BRIEF,
            None => range.len() as f64 * stream.with(py, |own| job.cost(&*own.engine)),
        };
        let draw = || {
            self.lend(py, cost, |stream, pulse| match &self.window {
                Some(window) => window.fill(job, batch, range, stream, self.threads, pulse),
                None => job.run(stream, range, self.threads, pulse),
            })
        };
        // Long work on an engine of ours is done on a copy, which is as good as a snapshot.
        let needs_snapshot = if cost < BRIEF {
            job.can_fail()
        } else {
            stream.foreign.is_some()
        };
        if needs_snapshot {
            self.undoing(py, draw)
        } else {
            draw()
        }
    }
}

#[pymethods]
impl Drawer {
    /// A `window` is the shape of a larger array and the corner of the block of it to draw.
    #[new]
    #[pyo3(signature = (stream, lock, threads, window=None))]
    fn new(
        stream: Py<Stream>,
        lock: &Bound<PyAny>,
        threads: usize,
        window: Option<(Vec<usize>, Vec<usize>)>,
    ) -> PyResult<Self> {
        Ok(Self {
            stream,
            acquire: lock.getattr("acquire")?.unbind(),
            release: lock.getattr("release")?.unbind(),
            threads,
            window: window.map(|(whole, corner)| Window {
                whole: whole.into(),
                corner: corner.into(),
            }),
        })
    }

    #[pyo3(signature = (kernel, size, dtype, out, /, *params))]
    fn draw<'py>(
        &self,
        kernel: &Bound<'py, Kernel>,
        size: Option<&Bound<'py, PyAny>>,
        dtype: Option<&Bound<'py, PyAny>>,
        out: Option<&Bound<'py, PyAny>>,
        params: &Bound<'py, PyTuple>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, kernel) = (kernel.py(), kernel.get().inner());
        if dtype.or(out).is_none()
            && let Some(value) = self.short(kernel, size, params)
        {
            return value;
        }
        Wish { size, dtype, out }.grant(py, kernel, params.iter(), |request| {
            let operands = request.operands;
            let elements = |operand: &Operand| match operand {
                Operand::Constant(_) => 1.0,
                Operand::Array(array) => array.shape().iter().map(|&len| len as f64).product(),
            };
            let checked = || check(kernel, operands, &mut Pulse::new(&mut check_signals));
            if operands.iter().map(elements).product::<f64>() < 10.0 * BRIEF {
                checked()
            } else {
                py.detach(checked)
            }?;
            let job = Job::new(kernel, operands, request.batch, request.out)?;
            self.locked(py, || self.run(py, &job, request.batch, 0..job.count))
        })
    }

    fn advance(&self, py: Python, raws: BigUint) -> PyResult<()> {
        self.atomically(py, BRIEF, |stream, pulse| stream.advance(&raws, pulse))
    }

    /// A context in which the lock is held, and which an exception leaves as it was found.
    fn transaction(this: Py<Self>) -> Transaction {
        Transaction {
            drawer: this,
            snapshots: Mutex::default(),
        }
    }
}

#[pyclass(frozen, module = "variates._core")]
pub struct Transaction {
    drawer: Py<Drawer>,
    snapshots: Mutex<Vec<Snapshot>>,
}

impl Transaction {
    fn snapshots(&self) -> MutexGuard<'_, Vec<Snapshot>> {
        self.snapshots
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Transaction {
    fn __enter__(&self, py: Python) -> PyResult<()> {
        let drawer = self.drawer.get();
        drawer.acquire.call0(py)?;
        let snapshot = drawer
            .snapshot(py)
            .or_else(|error| drawer.release.call0(py).and(Err(error)))?;
        self.snapshots().push(snapshot);
        Ok(())
    }

    #[pyo3(signature = (kind, _error, _traceback, /))]
    fn __exit__(
        &self,
        py: Python,
        kind: Option<Bound<PyAny>>,
        _error: Bound<PyAny>,
        _traceback: Bound<PyAny>,
    ) -> PyResult<()> {
        let (drawer, snapshot) = (self.drawer.get(), self.snapshots().pop());
        let restored = kind
            .and(snapshot)
            .map_or(Ok(()), |snapshot| drawer.restore(py, &snapshot));
        drawer.release.call0(py).and(restored)
    }
}
