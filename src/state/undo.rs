//! A call finishes, or leaves no trace in its engine.
//!
//! The undo is a copy of the state, so it need not know how many outputs a call takes.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::shared::{Protected, Running};
use super::{BRIEF, EngineState, Host, Locked, SharedEngine, with_interrupt_check};
use crate::error::{Error, Interrupt, Result};
use crate::simd::mode::{briefly_in_default_mode, in_default_mode};

/// Moves a state past a call's outputs without making its values.
pub type Skip = Arc<dyn Fn(&mut EngineState, Interrupt) -> Result<()> + Send + Sync>;

/// Which threads have changed an engine. It is used only under that engine's lock.
#[derive(Default)]
pub struct WriteLog {
    writes: AtomicU64,
    /// The thread that made the latest write, and the count of writes before its unbroken run.
    latest_thread: AtomicU64,
    before_run: AtomicU64,
}

impl WriteLog {
    #[inline(always)]
    pub(super) fn record(&self, thread: u64) {
        let writes = self.writes.load(Relaxed);
        if self.latest_thread.load(Relaxed) != thread {
            self.latest_thread.store(thread, Relaxed);
            self.before_run.store(writes, Relaxed);
        }
        self.writes.store(writes + 1, Relaxed);
    }

    /// Whether `thread` made every write after the first `writes`.
    fn has_only(&self, thread: u64, writes: u64) -> bool {
        self.writes.load(Relaxed) == writes
            || self.latest_thread.load(Relaxed) == thread && self.before_run.load(Relaxed) <= writes
    }
}

/// All that a draw can change.
struct Snapshot {
    protected: Protected,
    external: Option<Box<dyn Any + Send + Sync>>,
}

/// The undo of a call that runs callbacks, and so cannot keep the lock from start to end.
pub struct Checkpoint {
    snapshot: Snapshot,
    writes: u64,
}

impl Checkpoint {
    pub fn new(engine: &SharedEngine, host: impl Host) -> Result<Self> {
        let locked = engine.lock(host)?;
        Ok(Self {
            snapshot: locked.snapshot()?,
            writes: locked.write_log().writes.load(Relaxed),
        })
    }

    /// Puts the engine back, unless another thread has drawn meanwhile: it would get the same
    /// values again.
    pub fn roll_back(&self, engine: &SharedEngine, host: impl Host) -> Result<()> {
        let locked = engine.lock(host)?;
        match locked.write_log().has_only(locked.thread, self.writes) {
            true => locked.restore(&self.snapshot),
            false => Ok(()),
        }
    }
}

impl<H: Host> Locked<'_, H> {
    fn snapshot(&self) -> Result<Snapshot> {
        let external = self.engine.external.as_ref().map(|own| own.save());
        Ok(Snapshot {
            external: external.transpose()?.flatten(),
            protected: self.with(|own| own.clone()),
        })
    }

    fn restore(&self, snapshot: &Snapshot) -> Result<()> {
        let saved = &snapshot.protected;
        self.commit(&saved.state);
        self.with(|own| {
            (own.running, own.spare_made_at) = (saved.running.clone(), saved.spare_made_at.clone());
        });
        match (&self.engine.external, &snapshot.external) {
            (Some(external), Some(saved)) => external.restore(&**saved),
            _ => Ok(()),
        }
    }

    /// What a thread, attached or not, calls to run the signal handlers.
    fn signal_check(&self) -> impl Fn() -> Result<()> + Sync + use<'_, H> {
        let external = self.engine.external.as_deref();
        move || external.map_or_else(H::run_signal_handlers, |own| own.run_signal_handlers())
    }

    /// Runs `work`, and puts the engine back if it fails. A signal that arrived meanwhile is handled
    /// here, since otherwise it would make the call raise after the engine had moved.
    pub fn undoing(&self, work: impl FnOnce() -> Result<()>) -> Result<()> {
        let snapshot = self.snapshot()?;
        let outcome = work().and_then(|()| self.signal_check()());
        outcome.or_else(|error| self.restore(&snapshot).and(Err(error)))
    }

    /// Does `work` of about `cost` nanoseconds, wholly or not at all.
    ///
    /// A signal handler may draw in the midst of it. From an external engine its draws come between
    /// the call's. From one of ours they come after them, by way of `skip`; without that they fail.
    pub fn atomically(
        &self,
        cost: f64,
        skip: impl FnOnce() -> Option<Skip>,
        work: impl FnOnce(&mut EngineState, Interrupt) -> Result<()> + Send,
    ) -> Result<()> {
        self.undoing(|| {
            if cost < BRIEF {
                let never = crate::error::NEVER;
                return self.draw(|state| briefly_in_default_mode(|| work(state, never)));
            }
            self.begin_draw()?;
            // On a copy, because a signal handler or a forked child may look at the engine. The
            // copy of an external engine shares its state.
            let mut copy = self.read(Clone::clone);
            let is_external = self.engine.external.is_some();
            if !is_external {
                let running = Running {
                    skip: skip(),
                    is_being_skipped: false,
                };
                self.with(|own| own.running = Some(running));
            }
            self.detached(self.signal_check(), |interrupt| work(&mut copy, interrupt))?;
            // A handler that drew, or set the state, has the last word.
            if is_external || self.with(|own| own.running.is_some()) {
                self.commit(&copy);
            }
            Ok(())
        })
    }

    fn detached(
        &self,
        check: impl Fn() -> Result<()> + Sync,
        work: impl FnOnce(Interrupt) -> Result<()> + Send,
    ) -> Result<()> {
        self.host
            .detach(|| in_default_mode(|| with_interrupt_check(&check, work)))
    }

    /// Moves past the outputs of the long call that a signal handler has interrupted.
    #[cold]
    pub(super) fn skip_running_call(&self) -> Result<()> {
        let begin = |running: &mut Running| {
            let is_first = !std::mem::replace(&mut running.is_being_skipped, true);
            Some((running.skip.clone()?, is_first))
        };
        let Some((skip, is_first)) = self.with(|own| own.running.as_mut().and_then(begin)) else {
            return Err(Error::Stuck(
                "a signal handler cannot draw from the engine of the call that it interrupts"
                    .into(),
            ));
        };
        // A handler that interrupts this starts anew. It is not interrupted in its turn, or a timer
        // could keep them all from ever finishing.
        let check = || match is_first {
            true => H::run_signal_handlers(),
            false => Ok(()),
        };
        let mut copy = self.read(Clone::clone);
        self.detached(check, |interrupt| skip(&mut copy, interrupt))?;
        if self.with(|own| own.running.is_some()) {
            self.commit(&copy);
        }
        Ok(())
    }
}
