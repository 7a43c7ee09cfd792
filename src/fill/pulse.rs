//! Letting long work be interrupted, without a look at the clock for every tile.

use std::time::{Duration, Instant};

use crate::error::{Interrupt, Result};

/// Often enough for Ctrl-C to feel immediate, and seldom enough that waiting for the interpreter
/// each time costs little.
pub const INTERVAL: Duration = Duration::from_millis(40);
/// Estimated nanoseconds of work between looks at the clock.
const WORK_BETWEEN_LOOKS: f64 = 50_000.0;

pub struct Pulse<'a> {
    interrupt: Interrupt<'a>,
    work: f64,
    last: Option<Instant>,
}

impl<'a> Pulse<'a> {
    pub fn new(interrupt: Interrupt<'a>) -> Self {
        Self {
            interrupt,
            work: 0.0,
            last: None,
        }
    }

    /// Notes about this many nanoseconds of work, and fails if the work must stop.
    #[inline]
    pub fn beat(&mut self, work: f64) -> Result<()> {
        self.work += work;
        if self.work < WORK_BETWEEN_LOOKS {
            Ok(())
        } else {
            self.look()
        }
    }

    pub fn look(&mut self) -> Result<()> {
        self.work = 0.0;
        if self.last.get_or_insert_with(Instant::now).elapsed() >= INTERVAL {
            (self.interrupt)()?;
            self.last = None;
        }
        Ok(())
    }
}
