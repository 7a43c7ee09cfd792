//! Checking for interrupts during long work, without a look at the clock for every tile.

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::error::{Interrupt, Result};

/// Often enough for Ctrl-C to feel immediate, and seldom enough that waiting for the interpreter
/// each time costs little.
pub const INTERVAL: Duration = Duration::from_millis(40);
/// Estimated nanoseconds of work between looks at the clock.
const WORK_BETWEEN_LOOKS: f64 = 50_000.0;

/// Runs `work` with an interrupt that makes this `check` at intervals.
pub fn with_interrupt_check<R>(
    check: impl Fn() -> Result<()>,
    work: impl FnOnce(Interrupt) -> R,
) -> R {
    let (done, last) = (Cell::new(0.0), Cell::new(None));
    work(&|more| {
        done.set(done.get() + more);
        if done.get() < WORK_BETWEEN_LOOKS {
            return Ok(());
        }
        done.set(0.0);
        let since: Instant = last.get().unwrap_or_else(Instant::now);
        let due = since.elapsed() >= INTERVAL;
        last.set((!due).then_some(since));
        if due { check() } else { Ok(()) }
    })
}
