//! The state of one engine, as Python holds it.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;

use super::capsule;
use super::foreign::Foreign;
use super::held::{Guarded, Held, Snapshot};
use super::signals::FloatMode;
use crate::engine::{self, build};
use crate::error::require;
use crate::fill::{self, Spare};
use crate::law::frame::{Feed, Pair, RetryStream};
use crate::simd::mode::in_default_mode;

#[pyclass(frozen, module = "variates._core")]
pub struct Stream(pub Guarded);

/// The name of a method, and a normal or a word.
type NamedSpare<'py> = Option<(String, Bound<'py, PyAny>)>;

fn parse_spare(spare: NamedSpare) -> PyResult<Option<Spare>> {
    let Some((name, value)) = spare else {
        return Ok(None);
    };
    if name == Feed::HALF_WORD {
        let word = value.extract().ok();
        require!(
            word.is_some(),
            "the spare of 'half_word' must be an integer from 0 to 2**64 - 1, got {value:?}"
        );
        return Ok(word.map(Spare::Half));
    }
    let z: f64 = value.extract()?;
    let pair = Pair::ALL.into_iter().find(|pair| pair.name() == name);
    require!(
        pair.is_some() && z.is_finite(),
        "the spare must be a finite normal of 'polar' or 'box_muller', got {z:?} of {name:?}"
    );
    Ok(pair.map(|pair| Spare::Normal(pair, z)))
}

#[pymethods]
impl Stream {
    /// The engine is first given a fixed valid state, unless its parts bring their own.
    #[new]
    fn new(
        py: Python,
        name: &str,
        parameters: Vec<u128>,
        parts: Vec<Py<Stream>>,
    ) -> PyResult<Self> {
        let copy = |part: &Py<Stream>| Ok(part.get().0.hold(py)?.look(|own| own.engine.clone()));
        let parts: Vec<_> = parts.iter().map(copy).collect::<PyResult<_>>()?;
        in_default_mode(|| {
            let simple = parts.is_empty();
            let mut engine = build(name, &parameters, parts)?;
            if simple {
                let mut entropy = RetryStream::new([0]);
                engine.seed(&mut || entropy.word());
            }
            Ok(Self(Guarded::new(fill::Stream::new(engine), None)))
        })
    }

    #[staticmethod]
    fn of_bit_generator(bit_generator: Bound<PyAny>) -> PyResult<Self> {
        // SAFETY: the capsule's name vouches for the structure. `Foreign` keeps the bit generator,
        // and holds its lock for every draw.
        let engine = unsafe { engine::Foreign::new(capsule::bitgen(&bit_generator)?.read()) };
        let engine = engine.ok_or_else(|| {
            PyTypeError::new_err("the bit generator does not implement NumPy's C interface")
        })?;
        let (stream, foreign) = (
            fill::Stream::new(Box::new(engine)),
            Foreign::new(bit_generator)?,
        );
        Ok(Self(Guarded::new(stream, Some(foreign))))
    }

    /// Makes `bit_generator`, which must keep this object for life, draw from it. Returns the lock
    /// that it must then have.
    fn serve(this: Py<Self>, bit_generator: &Bound<PyAny>) -> PyResult<Lock> {
        let own = &this.get().0;
        if own.foreign.is_some() {
            return Err(PyValueError::new_err(
                "only an engine of ours can serve a bit generator",
            ));
        }
        // SAFETY: NumPy leaves this structure for the subclass to fill in.
        unsafe { capsule::bitgen(bit_generator)?.write(capsule::interface(own.stream_address())) };
        Ok(Lock(this))
    }

    /// Seeds from `entropy`, which is extended should a degenerate state be drawn.
    fn seed(&self, py: Python, entropy: Vec<u64>) -> PyResult<()> {
        let mut more = RetryStream::new([entropy.iter().fold(0, |sum, word| sum ^ word)]);
        let mut given = entropy.into_iter();
        self.0.hold(py)?.replace(|own| {
            own.plain()
                .seed(&mut || given.next().unwrap_or_else(|| more.word()));
            Ok(())
        })
    }

    fn seed_classic(&self, py: Python, seed: Vec<u64>) -> PyResult<()> {
        self.0
            .hold(py)?
            .replace(|own| own.plain().seed_classic(&seed))
    }

    fn save(&self, py: Python) -> PyResult<Vec<u64>> {
        Ok(self.0.hold(py)?.look(|own| own.engine.save()))
    }

    fn load(&self, py: Python, state: Vec<u64>, spare: NamedSpare) -> PyResult<()> {
        let spare = parse_spare(spare)?;
        self.0.hold(py)?.replace(|own| {
            own.spare = spare;
            own.engine.load(&state)
        })
    }

    #[getter]
    fn spare<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let spare = self.0.hold(py)?.look(|own| own.spare);
        match spare {
            None => Ok(py.None().into_bound(py)),
            Some(Spare::Normal(pair, z)) => (pair.name(), z).into_bound_py_any(py),
            Some(Spare::Half(word)) => (Feed::HALF_WORD, word).into_bound_py_any(py),
        }
    }

    #[setter]
    fn set_spare(&self, py: Python, spare: NamedSpare) -> PyResult<()> {
        let spare = parse_spare(spare)?;
        self.0.hold(py)?.replace(|own| {
            own.spare = spare;
            Ok(())
        })
    }

    #[getter]
    fn can_jump(&self, py: Python) -> PyResult<bool> {
        Ok(self
            .0
            .hold(py)?
            .look(|own| own.engine.traits().jump_cost.is_some()))
    }

    #[getter]
    fn uniform_bits(&self, py: Python) -> PyResult<u32> {
        Ok(self
            .0
            .hold(py)?
            .look(|own| own.engine.traits().uniform_bits))
    }

    /// A context in which the lock is held and the floating-point mode is the default, and which an
    /// exception leaves as it was found.
    fn transaction(this: Py<Self>) -> Transaction {
        Transaction {
            stream: this,
            open: Mutex::default(),
        }
    }
}

fn resumed<'a>(stream: &'a Py<Stream>, py: Python<'a>) -> PyResult<Held<'a>> {
    let held = stream.get().0.resume(py);
    held.ok_or_else(|| PyRuntimeError::new_err("cannot release un-acquired lock"))
}

#[pyclass(frozen, module = "variates._core")]
pub struct Transaction {
    stream: Py<Stream>,
    open: Mutex<Vec<(Snapshot, FloatMode)>>,
}

#[pymethods]
impl Transaction {
    fn __enter__(&self, py: Python) -> PyResult<()> {
        let held = self.stream.get().0.hold(py)?;
        let (snapshot, mut mode) = (held.snapshot()?, FloatMode::new(true));
        mode.__enter__();
        self.open
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push((snapshot, mode));
        std::mem::forget(held);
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
        let held = resumed(&self.stream, py)?;
        let Some((snapshot, mut mode)) = self
            .open
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .pop()
        else {
            return Ok(());
        };
        mode.undo();
        kind.map_or(Ok(()), |_| held.exclusively(|| held.restore(&snapshot)))
    }
}

/// An engine's lock as NumPy and the caller take it, with the methods of `threading.RLock`.
#[pyclass(frozen, weakref, module = "variates._core")]
pub struct Lock(Py<Stream>);

#[pymethods]
impl Lock {
    #[pyo3(signature = (blocking=true, timeout=-1.0))]
    fn acquire(&self, py: Python, blocking: bool, timeout: f64) -> PyResult<bool> {
        let own = &self.0.get().0;
        let timeout = Duration::try_from_secs_f64(if blocking { timeout } else { 0.0 }).ok();
        if !own.lock.acquire(py, timeout)? {
            return Ok(false);
        }
        // SAFETY: the lock was just taken, and an engine of ours has no other.
        let held = unsafe { own.newly_held(py) };
        held.settle()?;
        std::mem::forget(held);
        Ok(true)
    }

    fn release(&self, py: Python) -> PyResult<()> {
        resumed(&self.0, py).map(drop)
    }

    fn __enter__(&self, py: Python) -> PyResult<bool> {
        self.acquire(py, true, -1.0)
    }

    #[pyo3(signature = (_kind, _error, _traceback, /))]
    fn __exit__(
        &self,
        py: Python,
        _kind: &Bound<PyAny>,
        _error: &Bound<PyAny>,
        _traceback: &Bound<PyAny>,
    ) -> PyResult<()> {
        self.release(py)
    }

    fn locked(&self) -> bool {
        self.0.get().0.lock.is_held()
    }

    fn _is_owned(&self) -> bool {
        self.0.get().0.lock.is_mine()
    }
}
