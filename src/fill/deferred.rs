//! Filling from an adaptive rejection sampler. Threads make the values that the squeeze decides;
//! the few that need the density wait, and the calling thread evaluates it for all of them at once.

use std::ops::Range;

use super::{Array, Job};
use crate::error::Result;
use crate::sampler::ars::{Ars, Density};

/// Runs a range of a job. The stream is not held between calls, because the density may draw too.
pub type Run<'a> = &'a mut dyn FnMut(&Job, Range<usize>) -> Result<()>;

pub fn fill_adaptively(
    sampler: &mut Ars,
    density: &mut dyn Density,
    out: &Array,
    run: Run,
) -> Result<()> {
    let shape = out.shape();
    let count: usize = shape.iter().product();
    let mut done = 0;
    // Even an empty job is run, since the block of a larger array still moves the stream.
    loop {
        let batch = sampler.batch(count - done)?;
        let job = Job::new(&batch, &[], &shape, out);
        run(&job, done..done + batch.len)?;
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
