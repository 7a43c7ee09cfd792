//! Shuffling the lanes of an array in place, a word for each element (Durstenfeld, 1964).

use super::Array;
use super::view::Axis;
use crate::engine::Engine;
use crate::error::{Interrupt, Result};
use crate::law::frame::RetryStream;
use crate::simd::{Buffer, TILE, prefetch};

/// How many swaps ahead a partner is fetched.
const AHEAD: usize = 32;

/// A uniform integer below `range` (Lemire, "Fast random integer generation in an interval", 2019).
#[inline(always)]
fn below(range: u64, word: u64) -> u64 {
    let mut product = u128::from(word) * u128::from(range);
    if (product as u64) < range {
        let mut stream = RetryStream::new([word]);
        while (product as u64) < range.wrapping_neg() % range {
            product = u128::from(stream.word()) * u128::from(range);
        }
    }
    (product >> 64) as u64
}

/// Swaps the items from `first` on with later ones that `words` choose.
///
/// # Safety
/// `lane` has `axis.len` items of `size` bytes, any two the same or apart, and `words` no more than
/// are left from `first`.
#[inline(always)]
unsafe fn swap_run(lane: *mut u8, axis: Axis, size: usize, first: usize, words: &mut [u64]) {
    let item = |i: u64| lane.wrapping_offset(i as isize * axis.stride);
    for (i, word) in (first..).zip(words.iter_mut()) {
        *word = i as u64 + below((axis.len - i) as u64, *word);
    }
    let partners = &*words;
    let far = axis.len > TILE;
    if far {
        partners
            .iter()
            .take(AHEAD)
            .for_each(|&partner| prefetch(item(partner)));
    }
    for (n, &partner) in partners.iter().enumerate() {
        if far && let Some(&later) = partners.get(n + AHEAD) {
            prefetch(item(later));
        }
        let (a, b) = (item((first + n) as u64), item(partner));
        // SAFETY: both are items of the lane, and so do not overlap if they differ.
        unsafe {
            match size {
                8 => std::ptr::swap(a.cast::<[u8; 8]>(), b.cast()),
                4 => std::ptr::swap(a.cast::<[u8; 4]>(), b.cast()),
                _ if a != b => std::ptr::swap_nonoverlapping(a, b, size),
                _ => {}
            }
        }
    }
}

/// Shuffles each lane along the last axis of `array`, in C order.
///
/// # Safety
/// Each element of `array` is the start of a writable item of `size` bytes that holds no Python
/// object, and the stride of the last axis is no less than that.
pub unsafe fn shuffle(
    engine: &mut dyn Engine,
    array: &Array,
    size: usize,
    interrupt: Interrupt,
) -> Result<()> {
    let Some((axis, lanes)) = array.lanes() else {
        return Ok(());
    };
    // Words are drawn a tile at a time across lanes, but never more than will be used.
    let mut undrawn = lanes.len * axis.len;
    let mut words = Buffer::new(TILE.min(undrawn));
    let mut unused = 0..0;
    let mut shuffle_lane = |lane: *mut u8| {
        let mut first = 0;
        while first < axis.len {
            if unused.is_empty() {
                unused = 0..TILE.min(undrawn);
                undrawn -= unused.len();
                engine.words(&mut words[unused.clone()]);
            }
            // Large items go a few at a time, so that an interrupt is not kept waiting.
            let count = unused
                .len()
                .min(axis.len - first)
                .min(1 + (1 << 24) / size.max(1));
            // SAFETY: promised by the caller.
            unsafe { swap_run(lane, axis, size, first, &mut words[unused.start..][..count]) };
            (first, unused.start) = (first + count, unused.start + count);
            interrupt((count * (2 + size / 8)) as f64)?;
        }
        Ok(())
    };
    let mut result = Ok(());
    lanes.runs(0, lanes.len, |address, stride, run| {
        if result.is_ok() {
            result = (0..run.len())
                .try_for_each(|i| shuffle_lane(address.wrapping_offset(i as isize * stride)));
        }
    });
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_in_the_uneven_remainder_is_redrawn() {
        // 2^64 mod 3 is 1, so the word 0 alone is left over; redrawn, it goes where its stream says.
        let redrawn = (u128::from(RetryStream::new([0]).word()) * 3) >> 64;
        assert_ne!(redrawn, 0);
        assert_eq!([below(3, 0), below(3, 1)], [redrawn as u64, 0]);
    }
}
