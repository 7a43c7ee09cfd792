//! Where NumPy's generators keep their engine, their lock and their cached normal.
//!
//! The layout is private to NumPy, so nothing is assumed of it. Each place is found by searching an
//! object for a pointer that is known to be there, and Python compares what is read with the public
//! `state` before anything is written.

use std::ffi::{c_int, c_void};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyType;
use pyo3::{PyTraverseError, PyVisit, intern};

use super::binomial::LatestBinomial;
use crate::engine::BitGen;
use crate::error::Result;
use crate::numpy::{Bits, CachedNormal, FUSED, Generator, Pcg, Twister, Variant};
use crate::python::numpy_engine::bitgen;
use crate::simd::mode;

/// `MT19937`, `PCG64` and `PCG64DXSM`, in that order.
pub const ENGINES: usize = 3;
const TWISTER: usize = 0;
const DXSM: usize = 2;

/// NumPy's `pcg64_state`, and what that points to. A compiler without 128-bit integers has the high
/// word of each number first.
#[repr(C)]
struct PcgHeader {
    numbers: *mut [[u64; 2]; 2],
    has_half: c_int,
    half: u32,
}

const HIGH: usize = cfg!(all(
    target_endian = "little",
    target_pointer_width = "64",
    not(target_env = "msvc")
)) as usize;

#[pyclass(frozen, module = "variates._core")]
pub struct NumpyLayout {
    /// NumPy's own class.
    pub class: Py<PyType>,
    /// These are in words from the start of an instance.
    engine: usize,
    functions: usize,
    lock: usize,
    normal: Option<usize>,
    binomial: Option<usize>,
    /// The address of each engine's `next_uint64`, which tells its kind.
    kinds: [usize; ENGINES],
    /// The type of NumPy's locks, and a word in one that is zero only while it is free.
    lock_flag: Option<(Py<PyType>, usize)>,
}

/// Finds the word of a lock that shows whether it is held.
fn flag_of(lock: &Bound<PyAny>) -> PyResult<Option<(Py<PyType>, usize)>> {
    let before = words_of(lock)?.to_vec();
    lock.call_method0("acquire")?;
    let held = words_of(lock)?.to_vec();
    lock.call_method0("release")?;
    let after = words_of(lock)?;
    let flag = (0..before.len()).find(|&at| before[at] | after[at] == 0 && held[at] != 0);
    Ok(flag.map(|at| (lock.get_type().unbind(), at)))
}

/// The memory of an object, as words.
fn words_of<'a>(object: &'a Bound<PyAny>) -> PyResult<&'a [usize]> {
    let size: usize = object.get_type().getattr("__basicsize__")?.extract()?;
    // SAFETY: an instance is of this size and aligned, and nobody else has the ones that are probed.
    Ok(unsafe { std::slice::from_raw_parts(object.as_ptr().cast(), size / size_of::<usize>()) })
}

fn unknown() -> PyErr {
    PyRuntimeError::new_err("NumPy's generators are not laid out as expected")
}

/// Whether a `T` at this address lies inside an object.
fn is_inside<T>(address: *const T, object: &[usize]) -> bool {
    let range = object.as_ptr_range();
    range.start.addr() <= address.addr() && address.addr() + size_of::<T>() <= range.end.addr()
}

/// The function by which an engine is known, once its state has been found where it should be.
fn kind_of(index: usize, engine: &Bound<PyAny>) -> PyResult<usize> {
    // SAFETY: the capsule's name vouches for the structure.
    let (functions, memory) = (unsafe { bitgen(engine)?.read() }, words_of(engine)?);
    let header = functions.state.cast::<PcgHeader>();
    let is_found = match index {
        TWISTER => is_inside(functions.state.cast::<Twister>(), memory),
        // SAFETY: the header is inside the object.
        _ => is_inside(header, memory) && is_inside(unsafe { (*header).numbers }, memory),
    };
    let function = functions.next_uint64.filter(|_| is_found);
    function.map(|own| own as usize).ok_or_else(unknown)
}

/// Has a `RandomState` set up a binomial, and finds where.
fn binomial_in(probe: &Bound<PyAny>) -> PyResult<usize> {
    probe.call_method1("binomial", LatestBinomial::PROBE)?;
    let memory = words_of(probe)?;
    let is_there = |&at: &usize| {
        let place = memory[at..].as_ptr().cast::<LatestBinomial>();
        // SAFETY: it is inside the object, and any bits are a valid one.
        place.is_aligned() && is_inside(place, memory) && unsafe { &*place }.is_probe()
    };
    (0..memory.len()).find(is_there).ok_or_else(unknown)
}

#[pymethods]
impl NumpyLayout {
    /// `probes` are new instances of one of NumPy's classes, on each of the engines in turn.
    #[new]
    fn new(probes: [Bound<PyAny>; ENGINES], is_legacy: bool, has_gil: bool) -> PyResult<Self> {
        let (probe, mut kinds) = (&probes[0], [0; ENGINES]);
        for (index, own) in probes.iter().enumerate() {
            kinds[index] = kind_of(index, &own.getattr("_bit_generator")?)?;
        }
        let binomial = is_legacy.then(|| binomial_in(probe)).transpose()?;
        let (memory, engine) = (words_of(probe)?, probe.getattr("_bit_generator")?);
        let find = |word: usize| {
            memory
                .iter()
                .position(|&own| own == word)
                .ok_or_else(unknown)
        };
        // SAFETY: the capsule's name vouches for the structure.
        let functions = find(unsafe { bitgen(&engine)?.read() }.state.addr())?;
        if memory.get(functions + 1) != Some(&kinds[0]) {
            return Err(unknown());
        }
        // The cached normal comes after a pointer to the functions.
        let normal = is_legacy.then(|| find(memory[functions..].as_ptr().addr()).map(|at| at + 1));
        let normal = normal.transpose()?;
        if normal.is_some_and(|at| !is_inside(memory[at..].as_ptr().cast::<CachedNormal>(), memory))
        {
            return Err(unknown());
        }
        Ok(Self {
            class: probe.get_type().unbind(),
            engine: find(engine.as_ptr().addr())?,
            functions,
            lock: find(engine.getattr("lock")?.as_ptr().addr())?,
            normal,
            binomial,
            kinds,
            lock_flag: flag_of(&engine.getattr("lock")?)?.filter(|_| has_gil),
        })
    }

    /// The numbers of a generator's state, and its cached normal, as they are found.
    fn read(&self, generator: &Bound<PyAny>) -> PyResult<(Vec<u128>, (c_int, f64))> {
        let found = self.locate(generator).ok_or_else(unknown)?;
        // SAFETY: the places are those of this engine's kind, and Python gives only its own probes.
        let numbers = unsafe {
            if found.kind == TWISTER {
                let Twister { key, pos } = &*found.state.cast();
                key.iter()
                    .map(|&own| own.into())
                    .chain([*pos as u128])
                    .collect()
            } else {
                let own = found.pcg();
                vec![
                    own.state,
                    own.increment,
                    own.has_half.into(),
                    own.half.into(),
                ]
            }
        };
        // SAFETY: as above.
        let normal = found
            .normal
            .map(|at| unsafe { at.read_unaligned() })
            .unwrap_or_default();
        Ok((numbers, (normal.is_unused, normal.value)))
    }

    fn __traverse__(&self, visit: PyVisit) -> std::result::Result<(), PyTraverseError> {
        visit.call(self.lock_flag.as_ref().map(|own| &own.0))?;
        visit.call(&self.class)
    }
}

/// A generator on one of the fast engines.
pub struct Located<'py> {
    pub kind: usize,
    state: *mut c_void,
    normal: Option<*mut CachedNormal>,
    binomial: Option<*mut LatestBinomial>,
    lock: Bound<'py, PyAny>,
    /// See [`NumpyLayout::lock_flag`].
    lock_flag: Option<*const usize>,
    /// They keep the memory alive, even if the generator is given another engine meanwhile.
    _owners: [Bound<'py, PyAny>; 2],
}

impl NumpyLayout {
    /// `None` for anything but an initialised generator on a fast engine. The same goes for another
    /// floating-point mode than the default, which NumPy's values follow and the core's may not.
    #[inline(always)]
    pub fn locate<'py>(&self, generator: &Bound<'py, PyAny>) -> Option<Located<'py>> {
        let py = generator.py();
        // SAFETY: the test is of the real type, and instances of the class have these words.
        unsafe {
            if pyo3::ffi::PyObject_TypeCheck(generator.as_ptr(), self.class.as_ptr().cast()) == 0
                || !mode::is_default()
            {
                return None;
            }
            let word = |at: usize| generator.as_ptr().cast::<usize>().add(at);
            let object = |at: usize| Bound::from_borrowed_ptr_or_opt(py, *word(at).cast());
            let functions = &*word(self.functions).cast::<BitGen>();
            let function = functions.next_uint64? as usize;
            let lock = object(self.lock)?;
            let is_known = |own: &&(Py<PyType>, _)| own.0.as_ptr() == lock.get_type_ptr().cast();
            let flag = self.lock_flag.as_ref().filter(is_known);
            Some(Located {
                lock_flag: flag.map(|own| lock.as_ptr().cast_const().cast::<usize>().add(own.1)),
                kind: self.kinds.iter().position(|&own| own == function)?,
                state: functions.state,
                normal: self.normal.map(|at| word(at).cast()),
                binomial: self.binomial.map(|at| word(at).cast()),
                lock,
                _owners: [generator.clone(), object(self.engine)?],
            })
        }
    }
}

impl Located<'_> {
    /// # Safety
    /// The engine is one of the two PCGs.
    #[inline(always)]
    unsafe fn pcg(&self) -> Pcg {
        // SAFETY: promised by the caller.
        let (header, numbers) = unsafe {
            let header = &*self.state.cast::<PcgHeader>();
            (header, header.numbers.read_unaligned())
        };
        let [state, increment] =
            numbers.map(|own| u128::from(own[HIGH]) << 64 | u128::from(own[1 - HIGH]));
        Pcg::new(
            state,
            increment,
            self.kind == DXSM,
            header.has_half != 0,
            header.half,
        )
    }

    /// # Safety
    /// As for [`Self::pcg`], and the lock is held.
    #[inline(always)]
    unsafe fn set_pcg(&self, pcg: &Pcg, before: &Pcg) {
        let mut words = [pcg.state as u64; 2];
        words[HIGH] = (pcg.state >> 64) as u64;
        // SAFETY: promised by the caller.
        unsafe {
            let header = &mut *self.state.cast::<PcgHeader>();
            header.numbers.cast::<[u64; 2]>().write_unaligned(words);
            // NumPy takes any number for true, and keeps it.
            if (pcg.has_half, pcg.half) != (before.has_half, before.half) {
                (header.has_half, header.half) = (pcg.has_half.into(), pcg.half);
            }
        }
    }

    /// Does `work` under NumPy's lock, and detached if it `is_long`. Returns `None`, with the state
    /// as it was, if the call must be left to NumPy after all.
    #[inline(always)]
    pub fn draw<R: Send>(
        &self,
        variant: Variant,
        is_long: bool,
        work: impl FnOnce(&mut Generator) -> R + Send,
    ) -> Result<Option<R>> {
        let (mut work, mut result) = (Some(work), None);
        let is_good = self.locked(variant, is_long, &mut |generator| {
            result = work.take().map(|work| work(generator));
        })?;
        Ok(result.filter(|_| is_good))
    }

    fn locked(
        &self,
        variant: Variant,
        is_long: bool,
        work: &mut (dyn FnMut(&mut Generator) + Send),
    ) -> Result<bool> {
        /// Releases the lock even after a panic.
        struct Release<'a, 'py>(&'a Bound<'py, PyAny>);

        impl Drop for Release<'_, '_> {
            fn drop(&mut self) {
                if let Err(error) = self.0.call_method0(intern!(self.0.py(), "release")) {
                    error.write_unraisable(self.0.py(), None);
                }
            }
        }

        let py = self.lock.py();
        // Whoever takes a free lock needs the GIL to go on, and short work never lets that go.
        // SAFETY: the word is in the lock.
        let is_alone = !is_long
            && self
                .lock_flag
                .is_some_and(|at| unsafe { at.read_volatile() } == 0);
        let _release = match is_alone {
            true => None,
            false => {
                self.lock.call_method0(intern!(py, "acquire"))?;
                Some(Release(&self.lock))
            }
        };
        let binomial = self.binomial.filter(|_| variant.shares_binomial);
        let mut run = |bits: &mut dyn Bits| {
            let mut generator = Generator {
                bits,
                variant,
                // SAFETY: the place is in the generator, and the lock is held.
                normal: self
                    .normal
                    .map(|at| unsafe { at.read_unaligned() })
                    .unwrap_or_default(),
                // SAFETY: as above.
                inverted: binomial.and_then(|at| unsafe { &*at }.read()),
                is_in_doubt: false,
            };
            match is_long {
                true => py.detach(|| work(&mut generator)),
                false => work(&mut generator),
            }
            if let Some(at) = self.normal.filter(|_| !generator.is_in_doubt) {
                // SAFETY: as above.
                unsafe { at.write_unaligned(generator.normal) };
                // SAFETY: as above.
                binomial.inspect(|&at| unsafe { &mut *at }.write(generator.inverted));
            }
            !generator.is_in_doubt
        };
        if self.kind != TWISTER {
            // SAFETY: it is a PCG, and the lock is held.
            let before = unsafe { self.pcg() };
            let mut pcg = before.clone();
            // SAFETY: as above.
            return Ok(run(&mut pcg)
                .then(|| unsafe { self.set_pcg(&pcg, &before) })
                .is_some());
        }
        // SAFETY: it is a Mersenne Twister, and the lock is held.
        let twister = unsafe { &mut *self.state.cast::<Twister>() };
        if !twister.is_valid() {
            return Ok(false);
        }
        // A long call works on a copy, since NumPy sets a state without the lock.
        if !FUSED && !is_long {
            return Ok(run(twister));
        }
        let mut copy = Box::new(twister.clone());
        Ok(run(&mut *copy).then(|| twister.clone_from(&copy)).is_some())
    }
}
