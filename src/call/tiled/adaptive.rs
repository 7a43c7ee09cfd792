//! Filling from an adaptive rejection sampler. Threads make the values that the squeeze decides;
//! the few that need the density wait, and the calling thread evaluates it for all of them at once.

use super::Job;
use crate::call::Driver;
use crate::call::array::{ArrayMut, Shape};
use crate::error::Result;
use crate::sampler::ars::{Ars, Density};
use crate::state::{Checkpoint, Host};

impl<H: Host> Driver<'_, H> {
    /// The engine is not locked while the density is evaluated, since that is the caller's code.
    pub fn fill_adaptively(
        &self,
        sampler: &mut Ars,
        density: &mut dyn Density,
        out: &mut ArrayMut,
    ) -> Result<()> {
        let checkpoint = Checkpoint::new(self.engine, self.host)?;
        let filled = self.fill_in_batches(sampler, density, out);
        let outcome = filled.and_then(|()| H::run_signal_handlers());
        outcome.or_else(|error| checkpoint.roll_back(self.engine, self.host).and(Err(error)))
    }

    fn fill_in_batches(
        &self,
        sampler: &mut Ars,
        density: &mut dyn Density,
        out: &mut ArrayMut,
    ) -> Result<()> {
        let shape = Shape::from_slice(out.shape());
        let count: usize = shape.iter().product();
        let mut done = 0;
        // Even an empty job is run, since the block of a larger array still moves the engine.
        loop {
            let batch = sampler.batch(count - done)?;
            let job = Job::new(&batch, &[], &shape, out);
            self.tiled(&job, done..done + batch.len)?;
            done += batch.len;
            let stored = sampler.resolve(&batch, density, &mut |index, value| {
                job.store(index..index + 1, |slot| {
                    slot[0] = value;
                    Ok(())
                })
            });
            job.target.publish();
            stored?;
            if done == count {
                return Ok(());
            }
        }
    }
}
