//! Shuffling an array in place, a word for each item (Durstenfeld, 1964).

use std::ops::Range;

use crate::call::array::{Array, ArrayMut, Axis, View};
use crate::call::threads::{self, ParallelWork};
use crate::engine::Engine;
use crate::error::{Interrupt, NEVER, Result};
use crate::law::declaration::RetryStream;
use crate::simd::{Buffer, TILE, prefetch};

/// The bytes that are taken to stay in the nearest cache.
const CACHED: usize = 1 << 14;
/// Large items go about this many bytes at a time, so that an interrupt is not kept waiting.
const BETWEEN_INTERRUPTS: usize = 1 << 24;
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

/// # Safety
/// Both are writable items of `size` bytes, the same or apart.
#[inline(always)]
unsafe fn swap(a: *mut u8, b: *mut u8, size: usize) {
    // SAFETY: promised by the caller.
    unsafe {
        match size {
            8 => std::ptr::swap(a.cast::<[u8; 8]>(), b.cast()),
            4 => std::ptr::swap(a.cast::<[u8; 4]>(), b.cast()),
            1 => std::ptr::swap(a, b),
            _ if a != b => std::ptr::swap_nonoverlapping(a, b, size),
            _ => {}
        }
    }
}

/// Swaps the items from `last` down with their `partners`, none of which is after `last`.
///
/// # Safety
/// `lane` is the start of such items of `size` bytes, which are writable and do not overlap.
#[inline(always)]
unsafe fn swap_run_down(lane: *mut u8, stride: isize, size: usize, last: usize, partners: &[u32]) {
    let item = |i: usize| lane.wrapping_offset(i as isize * stride);
    let is_far = last * stride.unsigned_abs() > 8 * CACHED;
    if is_far {
        partners
            .iter()
            .take(AHEAD)
            .for_each(|&partner| prefetch(item(partner as usize)));
    }
    for (n, &partner) in partners.iter().enumerate() {
        if is_far && let Some(&later) = partners.get(n + AHEAD) {
            prefetch(item(later as usize));
        }
        // SAFETY: both are items of the lane, since there are no more partners than items.
        unsafe { swap(item(last - n), item(last.min(partner as usize)), size) };
    }
}

/// Swaps the items from `last` down with their `partners`, as NumPy's shuffles do.
#[inline]
pub fn swap_down<T>(items: &mut [T], last: usize, partners: &[u32]) {
    assert!(last < items.len() && partners.len() <= last + 1);
    let size = size_of::<T>();
    // SAFETY: the items are those of the slice.
    unsafe {
        swap_run_down(
            items.as_mut_ptr().cast(),
            size as isize,
            size,
            last,
            partners,
        )
    };
}

/// The lanes of an array along one axis, in C order.
pub struct Lanes<'a> {
    axis: Axis,
    starts: View<'a>,
    /// The bytes in an item.
    size: usize,
    /// The starts of the lanes that these are yet to be copied from.
    originals: Option<View<'a>>,
}

impl<'a> Lanes<'a> {
    /// The lanes along the last axis. `None` if the array is empty.
    ///
    /// # Safety
    /// Each element of `array` is the start of an item of `size` bytes that may be moved as bytes.
    pub unsafe fn new(array: ArrayMut<'a>, size: usize) -> Option<Self> {
        let (axis, starts) = array.lanes().filter(|(_, starts)| starts.len > 0)?;
        Some(Self {
            axis,
            starts,
            size,
            originals: None,
        })
    }

    /// Leaves it to the thread that shuffles a lane to copy it first.
    ///
    /// # Safety
    /// Both have one shape and size of item, each is contiguous in C order, and they are apart.
    pub unsafe fn copied_from(self, originals: &Array<'a>) -> Self {
        Self {
            originals: originals.lanes().map(|(_, starts)| starts),
            ..self
        }
    }

    fn copy(&self, range: Range<usize>) {
        let Some(originals) = &self.originals else {
            return;
        };
        let bytes = range.len() * self.axis.len * self.size;
        originals.runs(range.start, range.len().min(1), |from, _, _| {
            self.starts.runs(range.start, 1, |to, _, _| {
                // SAFETY: `copied_from` was promised that the lanes of both follow one another.
                unsafe { std::ptr::copy_nonoverlapping(from, to, bytes) }
            });
        });
    }

    /// The same items as fewer lanes of larger ones, where lanes lie side by side.
    pub fn joined(mut self) -> Self {
        self.size = self.starts.join(self.size);
        self
    }

    pub fn count(&self) -> usize {
        self.starts.len
    }

    /// The items in one lane.
    pub fn length(&self) -> usize {
        self.axis.len
    }

    /// Roughly, the nanoseconds that a swap takes.
    fn swap_cost(&self) -> f64 {
        (2 + self.size / 8) as f64
    }

    /// Likewise for shuffling every lane.
    pub fn cost(&self) -> f64 {
        self.count() as f64 * self.length() as f64 * self.swap_cost()
    }

    /// Whether the items of one lane overlap. They then cannot be shuffled.
    pub fn items_overlap(&self) -> bool {
        self.axis.len > 1 && self.axis.stride.unsigned_abs() < self.size
    }

    /// Whether it is certain that no two items overlap, in any lanes.
    pub fn are_apart(&self) -> bool {
        self.starts.is_apart(self.axis, self.size)
    }

    /// Turns the words of the items from `first` on into the later items that they change with.
    #[inline(always)]
    fn choose_partners(&self, first: usize, words: &mut [u64]) {
        for (i, word) in (first..).zip(words) {
            *word = i as u64 + below((self.axis.len - i) as u64, *word);
        }
    }

    /// Swaps the items from `first` on with their `partners`.
    ///
    /// # Safety
    /// `lane` is the start of a lane whose items do not overlap, and the partners are in it.
    #[inline(always)]
    unsafe fn swap_run(&self, lane: *mut u8, first: usize, partners: &[u64]) {
        let (axis, size) = (self.axis, self.size);
        let item = |i: u64| lane.wrapping_offset(i as isize * axis.stride);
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
            // SAFETY: both are items of the lane.
            unsafe { swap(item((first + n) as u64), item(partner), size) };
        }
    }

    /// Does [`swap_down`] in each of these lanes.
    pub fn swap_down(&self, range: Range<usize>, last: usize, partners: &[u32]) {
        assert!(!self.items_overlap() && last < self.axis.len && partners.len() <= last + 1);
        let step = self.axis.stride;
        self.starts
            .runs(range.start, range.len(), |address, stride, run| {
                for lane in (0..run.len()).map(|i| address.wrapping_offset(i as isize * stride)) {
                    // SAFETY: the items were checked above. The usual sizes get loops of their own.
                    unsafe {
                        match self.size {
                            8 => swap_run_down(lane, step, 8, last, partners),
                            4 => swap_run_down(lane, step, 4, last, partners),
                            size => swap_run_down(lane, step, size, last, partners),
                        }
                    }
                }
            });
    }

    /// Shuffles each lane in `range` on its own, with the words that `draw` gives.
    fn shuffle_each(
        &self,
        range: Range<usize>,
        draw: &mut dyn FnMut(&mut [u64]),
        interrupt: Interrupt,
    ) -> Result<()> {
        assert!(!self.items_overlap());
        self.copy(range.clone());
        // Words are drawn a tile at a time across lanes, but never more than will be used.
        let mut undrawn = range.len() * self.axis.len;
        let tile = TILE.min(1 + BETWEEN_INTERRUPTS / self.size.max(1));
        let mut words = Buffer::new(tile.min(undrawn));
        let (mut unused, mut result) = (0..0, Ok(()));
        self.starts
            .runs(range.start, range.len(), |address, stride, run| {
                for i in 0..run.len() {
                    let (lane, mut first) = (address.wrapping_offset(i as isize * stride), 0);
                    while first < self.axis.len {
                        if unused.is_empty() {
                            if result.is_ok() {
                                result = interrupt(unused.end as f64 * self.swap_cost());
                            }
                            if result.is_err() {
                                return;
                            }
                            unused = 0..tile.min(undrawn);
                            undrawn -= unused.len();
                            draw(&mut words[unused.clone()]);
                        }
                        let count = unused.len().min(self.axis.len - first);
                        let partners = &mut words[unused.start..][..count];
                        self.choose_partners(first, partners);
                        // SAFETY: the items were checked above, and these partners were chosen for them.
                        unsafe { self.swap_run(lane, first, partners) };
                        (first, unused.start) = (first + count, unused.start + count);
                    }
                }
            });
        result
    }

    /// Puts all lanes into one random order. An interrupt finds them all in the same order.
    pub(super) fn shuffle_together(
        &self,
        engine: &mut dyn Engine,
        interrupt: Interrupt,
    ) -> Result<()> {
        if self.count() == 1 {
            return self.shuffle_each(0..1, &mut |words| engine.words(words), interrupt);
        }
        assert!(self.are_apart());
        let mut words = Buffer::new(TILE.min(self.axis.len));
        for first in (0..self.axis.len).step_by(TILE) {
            let partners = &mut words[..TILE.min(self.axis.len - first)];
            engine.words(partners);
            self.choose_partners(first, partners);
            self.starts.runs(0, self.count(), |address, stride, run| {
                let len = run.len();
                // SAFETY: these are lanes, which are apart, and the partners were chosen for them.
                unsafe { self.swap_across(address, Axis { len, stride }, first, partners) };
            });
            interrupt((partners.len() * self.count()) as f64 * self.swap_cost())?;
        }
        Ok(())
    }

    /// Makes the same swaps in a `run` of lanes, in as many at once as share the cache well.
    ///
    /// # Safety
    /// As for [`Self::swap_run`], for each lane.
    unsafe fn swap_across(&self, start: *mut u8, run: Axis, first: usize, partners: &[u64]) {
        let (step, size) = (self.axis.stride, self.size);
        let group = if run.stride.unsigned_abs() < step.unsigned_abs() {
            run.len
        } else {
            CACHED / (self.axis.len * step.unsigned_abs()).max(1)
        };
        let lane = |i: usize| start.wrapping_offset(i as isize * run.stride);
        if group < AHEAD {
            // SAFETY: promised by the caller.
            return (0..run.len).for_each(|i| unsafe { self.swap_run(lane(i), first, partners) });
        }
        for from in (0..run.len).step_by(group) {
            for (item, &partner) in (first as isize..).zip(partners) {
                if item == partner as isize {
                    continue;
                }
                let (a, b) = (item * step, partner as isize * step);
                for lane in (from..run.len.min(from + group)).map(lane) {
                    // SAFETY: both are items of the lane.
                    unsafe { swap(lane.wrapping_offset(a), lane.wrapping_offset(b), size) };
                }
            }
        }
    }
}

impl ParallelWork for Lanes<'_> {
    fn item_cost(&self, _: &dyn Engine) -> f64 {
        self.length() as f64 * self.swap_cost()
    }

    fn step(&self) -> usize {
        1
    }

    fn raws(&self, engine: &dyn Engine, items: usize) -> u128 {
        (items * self.length()) as u128 * u128::from(engine.traits().raws_per_word)
    }

    fn inputs(&self, items: usize) -> Option<usize> {
        Some(items * self.length())
    }

    fn draw(&self, engine: &mut dyn Engine, inputs: &mut [u64], _: Interrupt) -> Result<()> {
        engine.words(inputs);
        Ok(())
    }

    fn make_from(&self, items: Range<usize>, inputs: &mut [u64], _: f64) -> Result<()> {
        let mut used = 0;
        let mut draw = |words: &mut [u64]| {
            words.copy_from_slice(&inputs[used..][..words.len()]);
            used += words.len();
        };
        self.shuffle_each(items, &mut draw, NEVER)
    }

    fn make_here(
        &self,
        engine: &mut dyn Engine,
        items: Range<usize>,
        interrupt: Interrupt,
    ) -> Result<()> {
        self.shuffle_each(items, &mut |words| engine.words(words), interrupt)
    }
}

/// Shuffles each lane with its own words of the stream, so the number of threads changes nothing.
pub(in crate::call) fn permute(
    lanes: &Lanes,
    engine: &mut dyn Engine,
    threads: usize,
    interrupt: Interrupt,
) -> Result<()> {
    // Lanes that share memory must be shuffled one after another.
    let threads = if threads > 1 && lanes.are_apart() {
        threads
    } else {
        1
    };
    threads::run(lanes, engine, 0..lanes.count(), threads, interrupt)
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
