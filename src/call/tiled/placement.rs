//! Where in the stream a job's values get their inputs, if not from the engine's next outputs.

use std::ops::Range;
use std::sync::Arc;

use super::Job;
use crate::call::array::Shape;
use crate::error::{Interrupt, Result, require, show_shape};
use crate::law::declaration::Layout;
use crate::state::{EngineState, Skip};

pub trait Placement: Send + Sync {
    /// What moves the engine as making the values in `range` would.
    fn skip(&self, job: &Job, range: Range<usize>) -> Skip;

    /// Makes the values in `range`. Successive calls take successive ranges. If this fails, `state`
    /// is to be discarded.
    fn fill(
        &self,
        job: &Job,
        range: Range<usize>,
        state: &mut EngineState,
        threads: usize,
        interrupt: Interrupt,
    ) -> Result<()>;
}

pub(super) fn skip_of(layout: Layout, count: u128) -> Skip {
    Arc::new(move |state, interrupt| state.skip_values(layout, count, interrupt))
}

/// The job is one block of a larger array, and the values outside it are jumped over. Its last
/// range leaves the stream where the whole array would.
pub struct Block {
    /// The shape of the whole array, and the index in it of the block's first value.
    whole: Shape,
    corner: Shape,
    total: u128,
}

impl Block {
    pub fn new(whole: Shape, corner: Shape) -> Result<Self> {
        let total = whole
            .iter()
            .try_fold(1u64, |total, &len| total.checked_mul(len as u64));
        require!(
            total.is_some(),
            "size {} has more than 2**64 values",
            show_shape(&whole)
        );
        let total = total.unwrap_or(0).into();
        Ok(Self {
            whole,
            corner,
            total,
        })
    }
}

impl Placement for Block {
    fn skip(&self, job: &Job, _: Range<usize>) -> Skip {
        skip_of(job.layout, self.total)
    }

    fn fill(
        &self,
        job: &Job,
        range: Range<usize>,
        state: &mut EngineState,
        threads: usize,
        interrupt: Interrupt,
    ) -> Result<()> {
        state.require_jumps(job.layout)?;
        let batch = job.batch;
        let rank = self.whole.len();
        let inside =
            |axis: usize| self.corner[axis].saturating_add(batch[axis]) <= self.whole[axis];
        require!(
            batch.len() == rank && self.corner.len() == rank && (0..rank).all(inside),
            "a block of shape {} at {} does not lie in an array of shape {}",
            show_shape(batch),
            show_shape(&self.corner),
            show_shape(&self.whole)
        );
        // Values follow one another in the stream as far out as the block spans whole axes.
        let first_partial = (0..rank)
            .rfind(|&axis| batch[axis] != self.whole[axis])
            .unwrap_or(0);
        let run = batch[first_partial..].iter().product::<usize>().max(1);
        let place_of = |mut rest: usize| {
            let (mut place, mut scale) = (0, 1);
            for axis in (0..rank).rev() {
                place += (self.corner[axis] + rest % batch[axis]) as u128 * scale;
                rest /= batch[axis];
                scale *= self.whole[axis] as u128;
            }
            place
        };
        let mut start = range.start;
        let mut position = start.checked_sub(1).map_or(0, |last| place_of(last) + 1);
        while start < range.end {
            let (place, end) = (
                place_of(start),
                range.end.min((start + 1).next_multiple_of(run)),
            );
            state.skip_values(job.layout, place - position, interrupt)?;
            job.run(state, start..end, threads, interrupt)?;
            (start, position) = (end, place + (end - start) as u128);
            interrupt(1_000.0)?;
        }
        if range.end < job.count {
            return Ok(());
        }
        state.skip_values(job.layout, self.total - position, interrupt)
    }
}
