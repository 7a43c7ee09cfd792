//! The state of one engine, as Python holds it.

use std::cell::UnsafeCell;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use super::capsule;
use crate::engine::{Foreign, build};
use crate::error::{Result, require};
use crate::fill;
use crate::law::frame::{Pair, Private};

/// Callers hold the engine's lock. It is not a mutex of ours, because NumPy takes it too.
#[pyclass(frozen, module = "variates._core")]
pub struct Stream {
    inner: UnsafeCell<fill::Stream>,
    /// The NumPy bit generator that is drawn from, if the engine is not ours.
    pub foreign: Option<Py<PyAny>>,
}

// SAFETY: the cell is reached through `with`, which needs the interpreter's lock, and through the
// capsule, whose users must hold the engine's lock as the callers of `with` do.
unsafe impl Sync for Stream {}

impl Stream {
    /// `work` must not run Python code that could come back here.
    pub fn with<R>(&self, _: Python, work: impl FnOnce(&mut fill::Stream) -> R) -> R {
        // SAFETY: see the implementation of `Sync`.
        work(unsafe { &mut *self.inner.get() })
    }

    pub fn copy(&self, py: Python) -> fill::Stream {
        self.with(py, |own| own.clone())
    }

    /// Takes on the state of a copy. The engine stays where it is, since C code may point to it.
    pub fn commit(&self, py: Python, copy: &fill::Stream) {
        self.with(py, |own| {
            own.engine.assign(&*copy.engine);
            own.spare = copy.spare;
        });
    }

    fn change(
        &self,
        py: Python,
        change: impl FnOnce(&mut fill::Stream) -> Result<()>,
    ) -> PyResult<()> {
        let mut copy = self.copy(py);
        change(&mut copy)?;
        self.commit(py, &copy);
        Ok(())
    }
}

fn parse_spare(spare: Option<(String, f64)>) -> Result<Option<(Pair, f64)>> {
    let Some((name, z)) = spare else {
        return Ok(None);
    };
    let pair = Pair::ALL.into_iter().find(|pair| pair.name() == name);
    require!(
        pair.is_some() && z.is_finite(),
        "the spare must be a finite normal of 'polar' or 'box_muller', got {z:?} of {name:?}"
    );
    Ok(pair.map(|pair| (pair, z)))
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
        let parts: Vec<_> = parts
            .iter()
            .map(|part| part.get().copy(py).engine)
            .collect();
        let simple = parts.is_empty();
        let mut engine = build(name, &parameters, parts)?;
        if simple {
            let mut entropy = Private::new([0]);
            engine.seed(&mut || entropy.word());
        }
        Ok(Self {
            inner: fill::Stream::new(engine).into(),
            foreign: None,
        })
    }

    #[staticmethod]
    fn of_bit_generator(bit_generator: Bound<PyAny>) -> PyResult<Self> {
        // SAFETY: the capsule's name vouches for the structure. The bit generator is kept below, and
        // a `Drawer` holds its lock.
        let engine = unsafe { Foreign::new(capsule::bitgen(&bit_generator)?.read()) };
        let engine = engine.ok_or_else(|| {
            PyTypeError::new_err("the bit generator does not implement NumPy's C interface")
        })?;
        Ok(Self {
            inner: fill::Stream::new(Box::new(engine)).into(),
            foreign: Some(bit_generator.unbind()),
        })
    }

    /// Makes `bit_generator`, which must keep this object for life, draw from it.
    fn serve(&self, bit_generator: &Bound<PyAny>) -> PyResult<()> {
        if self.foreign.is_some() {
            return Err(PyValueError::new_err(
                "only an engine of ours can serve a bit generator",
            ));
        }
        // SAFETY: NumPy leaves this structure for the subclass to fill in.
        unsafe { capsule::bitgen(bit_generator)?.write(capsule::interface(self.inner.get())) };
        Ok(())
    }

    /// Seeds from `entropy`, which is extended should a degenerate state be drawn.
    fn seed(&self, py: Python, entropy: Vec<u64>) {
        let mut more = Private::new([entropy.iter().fold(0, |sum, word| sum ^ word)]);
        let mut given = entropy.into_iter();
        self.with(py, |own| {
            own.plain()
                .seed(&mut || given.next().unwrap_or_else(|| more.word()))
        });
    }

    fn seed_classic(&self, py: Python, seed: Vec<u64>) -> PyResult<()> {
        self.change(py, |copy| copy.plain().seed_classic(&seed))
    }

    fn save(&self, py: Python) -> Vec<u64> {
        self.with(py, |own| own.engine.save())
    }

    fn load(&self, py: Python, state: Vec<u64>, spare: Option<(String, f64)>) -> PyResult<()> {
        self.change(py, |copy| {
            copy.spare = parse_spare(spare)?;
            copy.engine.load(&state)
        })
    }

    #[getter]
    fn spare(&self, py: Python) -> Option<(&'static str, f64)> {
        self.with(py, |own| own.spare.map(|(pair, z)| (pair.name(), z)))
    }

    #[setter]
    fn set_spare(&self, py: Python, spare: Option<(String, f64)>) -> PyResult<()> {
        let spare = parse_spare(spare)?;
        self.with(py, |own| own.spare = spare);
        Ok(())
    }

    #[getter]
    fn can_jump(&self, py: Python) -> bool {
        self.with(py, |own| own.engine.traits().jump_cost.is_some())
    }

    #[getter]
    fn uniform_bits(&self, py: Python) -> u32 {
        self.with(py, |own| own.engine.traits().uniform_bits)
    }
}
