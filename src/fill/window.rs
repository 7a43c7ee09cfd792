//! Drawing one block of a larger array, by jumping over the values outside it.

use std::ops::Range;

use super::shape::show_shape;
use super::{Job, Pulse, Shape, Stream};
use crate::error::{Result, require};

#[derive(Clone)]
pub struct Window {
    /// The shape of the whole array, and the index in it of the block's first value.
    pub whole: Shape,
    pub corner: Shape,
}

impl Window {
    /// Makes the values in `range` of the block, which has the shape `batch`. Successive calls take
    /// successive ranges, and the last leaves the stream where the whole array would.
    pub fn fill(
        &self,
        job: &Job,
        batch: &[usize],
        range: Range<usize>,
        stream: &mut Stream,
        threads: usize,
        pulse: &mut Pulse,
    ) -> Result<()> {
        let rank = self.whole.len();
        let inside =
            |axis: usize| self.corner[axis].saturating_add(batch[axis]) <= self.whole[axis];
        let total = self
            .whole
            .iter()
            .try_fold(1u64, |total, &len| total.checked_mul(len as u64));
        require!(
            total.is_some(),
            "size {} has more than 2**64 values",
            show_shape(&self.whole)
        );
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
            stream.pass(job.layout, place - position)?;
            job.run(stream, start..end, threads, pulse)?;
            (start, position) = (end, place + (end - start) as u128);
            pulse.beat(1_000.0)?;
        }
        if range.end < job.count {
            return Ok(());
        }
        stream.pass(job.layout, u128::from(total.unwrap_or(0)) - position)
    }
}
