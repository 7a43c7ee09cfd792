//! An engine's outputs, read one at a time or in runs from a block that was made ahead.

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::Bits;
use crate::simd::Buffer;

/// In 64-bit words.
const BLOCK: usize = 1024;
const SMALL_BLOCK: usize = 8;

/// What NumPy draws at a time. It takes bytes and 16-bit units from a half, low bits first, and
/// drops the rest of the last half at the end of a call.
pub trait Unit: Pod + Send + Sync + Into<u64> {
    const BITS: u32 = 8 * size_of::<Self>() as u32;

    fn truncated(value: u64) -> Self;

    /// Writes at least one of the next units, and at most about `wanted`. Returns how many.
    #[inline]
    fn make(bits: &mut dyn Bits, room: &mut [u64], wanted: usize) -> usize {
        let (halves, per_half): (&mut [u32], _) = (cast_slice_mut(room), 4 / size_of::<Self>());
        let count = wanted.div_ceil(per_half).min(halves.len());
        let made = bits.halves(&mut halves[..count]);
        if cfg!(target_endian = "big") {
            let units: &mut [Self] = cast_slice_mut(&mut halves[..made]);
            units.chunks_mut(per_half).for_each(<[Self]>::reverse);
        }
        made * per_half
    }

    #[inline]
    fn unread(bits: &mut dyn Bits, block: &[Self], used: usize) {
        let (halves, used) = (cast_slice(block), (used * size_of::<Self>()).div_ceil(4));
        if used < halves.len() {
            bits.unread_halves(halves, used);
        }
    }

    /// For the units that are whole halves or words.
    fn skip(bits: &mut dyn Bits, count: usize) {
        bits.skip_halves(count);
    }
}

macro_rules! units_of_halves {
    ($($unit:ty),+) => {$(
        impl Unit for $unit {
            #[inline(always)]
            fn truncated(value: u64) -> Self {
                value as Self
            }
        }
    )+};
}
units_of_halves!(u8, u16, u32);

impl Unit for u64 {
    #[inline(always)]
    fn truncated(value: u64) -> Self {
        value
    }

    #[inline]
    fn make(bits: &mut dyn Bits, room: &mut [u64], wanted: usize) -> usize {
        let count = wanted.min(room.len());
        bits.words(&mut room[..count])
    }

    #[inline]
    fn unread(bits: &mut dyn Bits, block: &[u64], used: usize) {
        bits.unread_words(block, used);
    }

    fn skip(bits: &mut dyn Bits, count: usize) {
        bits.skip_words(count);
    }
}

pub struct Reader<'a, T> {
    bits: &'a mut dyn Bits,
    room: &'a mut [T],
    /// The block is `room[..end]`, of which `next` have been read.
    next: usize,
    end: usize,
    /// The units in all earlier blocks.
    earlier: usize,
    /// About how many the call needs in all.
    expected: usize,
}

/// Gives `work` a reader, and afterwards leaves the engine just past what it has read.
#[inline(always)]
pub fn with_reader<T: Unit, R>(
    bits: &mut dyn Bits,
    expected: usize,
    work: impl FnOnce(&mut Reader<T>) -> R,
) -> R {
    let (mut small, mut large);
    let room: &mut [u64] = if expected <= SMALL_BLOCK {
        small = [0; SMALL_BLOCK];
        &mut small
    } else {
        large = Buffer::new(BLOCK);
        &mut large
    };
    let mut reader = Reader {
        bits,
        room: cast_slice_mut(room),
        next: 0,
        end: 0,
        earlier: 0,
        expected,
    };
    let result = work(&mut reader);
    if reader.next < reader.end {
        T::unread(reader.bits, &reader.room[..reader.end], reader.next);
    }
    result
}

impl<T: Unit> Reader<'_, T> {
    #[inline(never)]
    fn refill(&mut self) {
        self.earlier += self.end;
        // Past the estimate, blocks grow with the call, so that little is ever made in vain.
        let wanted = (self.expected.saturating_sub(self.earlier)).max(1 + self.earlier / 8);
        (self.next, self.end) = (0, T::make(self.bits, cast_slice_mut(self.room), wanted));
    }

    #[inline(always)]
    pub fn next(&mut self) -> T {
        if self.next == self.end {
            self.refill();
        }
        self.next += 1;
        self.room[self.next - 1]
    }

    /// From one to `most` of the next units. At least one must be consumed before the reader ends.
    #[inline(always)]
    pub fn peek(&mut self, most: usize) -> &[T] {
        if self.next == self.end {
            self.refill();
        }
        &self.room[self.next..self.end.min(self.next.saturating_add(most))]
    }

    #[inline(always)]
    pub fn consume(&mut self, count: usize) {
        self.next += count;
    }

    /// From one to `most` of the next units.
    #[inline(always)]
    pub fn take(&mut self, most: usize) -> &[T] {
        let count = self.peek(most).len();
        self.next += count;
        &self.room[self.next - count..self.next]
    }

    /// From one to `most` pairs of the next units. One that straddles two blocks goes in `room`.
    #[inline(always)]
    pub fn take_pairs<'r>(&'r mut self, most: usize, room: &'r mut [T; 2]) -> &'r [T] {
        match self.peek(2 * most).len() / 2 {
            0 => {
                room.fill_with(|| self.next());
                room
            }
            count => self.take(2 * count),
        }
    }

    /// The units that have been read.
    #[inline(always)]
    pub fn position(&self) -> usize {
        self.earlier + self.next
    }
}
