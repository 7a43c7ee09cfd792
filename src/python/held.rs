//! An engine whose lock is held: the only way to its state. A call finishes, or leaves no trace.

use std::cell::UnsafeCell;

use pyo3::prelude::*;

use super::foreign::Foreign;
use super::lock::RawLock;
use super::signals::{BRIEF, detached_with, run_handlers};
use crate::error::{Interrupt, NEVER, Result};
use crate::fill::{self, Distance};
use crate::simd::mode::briefly_in_default_mode;

#[derive(Clone)]
struct State {
    stream: fill::Stream,
    /// The outputs that a long call is using, on a copy of the stream. A signal handler that draws
    /// meanwhile first moves past them.
    reserved: Option<Distance>,
    /// Whether a handler has set out to move past them.
    is_passing: bool,
}

pub struct Guarded {
    pub lock: RawLock,
    state: UnsafeCell<State>,
    pub foreign: Option<Foreign>,
}

// SAFETY: the cell is reached through `Held`, and through the capsule, whose users must hold the
// lock too, as with any bit generator.
unsafe impl Sync for Guarded {}

impl Guarded {
    pub fn new(stream: fill::Stream, foreign: Option<Foreign>) -> Self {
        let state = State {
            stream,
            reserved: None,
            is_passing: false,
        }
        .into();
        Self {
            lock: RawLock::default(),
            state,
            foreign,
        }
    }

    pub fn stream_address(&self) -> *mut fill::Stream {
        // SAFETY: it only finds a field.
        unsafe { &raw mut (*self.state.get()).stream }
    }

    #[inline(always)]
    pub fn hold<'a>(&'a self, py: Python<'a>) -> PyResult<Held<'a>> {
        if let Some(foreign) = &self.foreign {
            foreign.begin(py)?;
            self.lock
                .acquire(py, None)
                .inspect_err(|_| foreign.end(py))?;
        } else {
            self.lock.acquire(py, None)?;
        }
        // SAFETY: the locks were just taken.
        Ok(unsafe { self.newly_held(py) })
    }

    /// # Safety
    /// This thread has just taken the locks.
    #[inline]
    pub unsafe fn newly_held<'a>(&'a self, py: Python<'a>) -> Held<'a> {
        let held = Held { own: self, py };
        if self.lock.depth() == 1 && held.with(|state| state.reserved.is_some()) {
            // The call was that of a thread which a fork left behind, and so never happened.
            held.with(|state| state.reserved = None);
        }
        held
    }

    /// Takes back a hold that was forgotten, so that it could outlast a call from Python.
    pub fn resume<'a>(&'a self, py: Python<'a>) -> Option<Held<'a>> {
        self.lock.is_mine().then(|| Held { own: self, py })
    }
}

pub struct Held<'a> {
    own: &'a Guarded,
    py: Python<'a>,
}

impl Drop for Held<'_> {
    #[inline]
    fn drop(&mut self) {
        self.own.lock.release();
        if let Some(foreign) = &self.own.foreign {
            foreign.end(self.py);
        }
    }
}

/// All that a draw can change.
pub struct Snapshot {
    state: State,
    foreign: Option<Py<PyAny>>,
}

impl Held<'_> {
    /// `work` must not run Python code, which could come back here.
    #[inline]
    fn with<R>(&self, work: impl FnOnce(&mut State) -> R) -> R {
        // SAFETY: the lock keeps other threads out, and nothing in `work` re-enters.
        work(unsafe { &mut *self.own.state.get() })
    }

    pub fn look<R>(&self, work: impl FnOnce(&fill::Stream) -> R) -> R {
        self.with(|state| work(&state.stream))
    }

    /// The engine stays where it is, since C code may point to it.
    fn commit(&self, copy: &fill::Stream, reserved: Option<Distance>) {
        self.with(|state| {
            state.stream.engine.assign(&*copy.engine);
            (state.stream.spare, state.reserved) = (copy.spare, reserved);
        });
    }

    /// Replaces the state with what `change` makes of a copy, unless that fails.
    pub fn replace(&self, change: impl FnOnce(&mut fill::Stream) -> Result<()>) -> PyResult<()> {
        let mut copy = self.look(Clone::clone);
        briefly_in_default_mode(|| change(&mut copy))?;
        self.commit(&copy, None);
        Ok(())
    }

    /// Moves past the outputs that an interrupted call is using.
    #[inline]
    pub fn settle(&self) -> PyResult<()> {
        match self.own.lock.depth() {
            1 => Ok(()),
            _ => self.pass_reserved(),
        }
    }

    #[inline(never)]
    fn pass_reserved(&self) -> PyResult<()> {
        let Some(distance) = self.with(|state| state.reserved.clone()) else {
            return Ok(());
        };
        // A handler that interrupts this starts anew. It is not interrupted in its turn, or a timer
        // could keep them all from ever finishing.
        let is_first = !self.with(|state| std::mem::replace(&mut state.is_passing, true));
        let check = |py: Python| if is_first { run_handlers(py) } else { Ok(()) };
        let mut copy = self.look(Clone::clone);
        detached_with(self.py, check, |interrupt| copy.pass(&distance, interrupt))?;
        if self.with(|state| state.reserved.is_some()) {
            self.commit(&copy, None);
        }
        Ok(())
    }

    pub fn snapshot(&self) -> PyResult<Snapshot> {
        let foreign = self.own.foreign.as_ref().map(|own| own.state(self.py));
        Ok(Snapshot {
            state: self.with(|state| state.clone()),
            foreign: foreign.transpose()?.flatten(),
        })
    }

    pub fn restore(&self, snapshot: &Snapshot) -> PyResult<()> {
        self.commit(&snapshot.state.stream, snapshot.state.reserved.clone());
        match (&self.own.foreign, &snapshot.foreign) {
            (Some(own), Some(state)) => own.set_state(self.py, state),
            _ => Ok(()),
        }
    }

    /// Runs `work`, and puts the engine back if it fails.
    pub fn undoing<R>(&self, work: impl FnOnce() -> PyResult<R>) -> PyResult<R> {
        let snapshot = self.snapshot()?;
        work().or_else(|error| self.restore(&snapshot).and(Err(error)))
    }

    #[inline(always)]
    pub fn exclusively(&self, work: impl FnOnce() -> PyResult<()>) -> PyResult<()> {
        match &self.own.foreign {
            Some(foreign) => foreign.exclusively(self.py, work),
            None => work(),
        }
    }

    /// Draws briefly, by `work` that cannot fail once it has begun.
    #[inline(always)]
    pub fn draw(&self, work: impl FnOnce(&mut fill::Stream) -> Result<()>) -> PyResult<()> {
        self.settle()?;
        self.exclusively(|| Ok(self.with(|state| work(&mut state.stream))?))
    }

    /// Does `work` of about this `cost` wholly or not at all. It moves the stream by `distance`.
    pub fn atomically(
        &self,
        cost: f64,
        distance: impl FnOnce() -> Distance,
        work: impl FnOnce(&mut fill::Stream, Interrupt) -> Result<()> + Send,
    ) -> PyResult<()> {
        let (py, foreign) = (self.py, self.own.foreign.as_ref());
        self.exclusively(|| {
            self.undoing(|| {
                self.settle()?;
                if cost < BRIEF {
                    let brief = || self.with(|state| work(&mut state.stream, NEVER));
                    return Ok(briefly_in_default_mode(brief)?);
                }
                // On a copy, because a signal handler or a forked child may look at the engine. A
                // copy of NumPy's shares its state, so a handler's draws just come between ours.
                let mut copy = self.look(Clone::clone);
                self.with(|state| {
                    (state.reserved, state.is_passing) = (foreign.is_none().then(distance), false);
                });
                let check = |py: Python| {
                    foreign.map_or_else(|| run_handlers(py), |own| own.run_handlers(py))
                };
                detached_with(py, check, |interrupt| work(&mut copy, interrupt))?;
                check(py)?;
                if foreign.is_some() || self.with(|state| state.reserved.is_some()) {
                    self.commit(&copy, None);
                }
                Ok(())
            })
        })
    }
}
