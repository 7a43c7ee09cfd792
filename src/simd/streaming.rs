//! Stores that bypass the cache.
//!
//! A burst of them stalls the core until memory has taken it. Spread through a loop that is busy
//! with arithmetic, they cost almost nothing.

/// A copy that is yet to be made. [`fence`] must follow it before anything reads the destination.
#[derive(Default)]
pub struct StreamingCopy<'a> {
    bytes: &'a [u8],
    slots: &'a mut [u8],
}

pub const LINE: usize = 64;

impl<'a> StreamingCopy<'a> {
    pub fn new(bytes: &'a [u8], slots: &'a mut [u8]) -> Self {
        assert_eq!(bytes.len(), slots.len());
        Self { bytes, slots }
    }

    /// Hands over up to `most` whole cache lines, for the caller to copy.
    pub fn lines(&mut self, most: usize) -> (&'a [[u8; LINE]], &'a mut [[u8; LINE]]) {
        let aligned = self.slots.as_ptr().addr().is_multiple_of(LINE);
        let len = if aligned {
            most.min(self.bytes.len() / LINE) * LINE
        } else {
            0
        };
        let (bytes, slots);
        (bytes, self.bytes) = self.bytes.split_at(len);
        (slots, self.slots) = std::mem::take(&mut self.slots).split_at_mut(len);
        (bytes.as_chunks().0, slots.as_chunks_mut().0)
    }

    /// Copies what is left.
    #[cfg(target_arch = "x86_64")]
    pub fn finish(self) {
        use std::arch::x86_64::{__m128i, _mm_stream_si128};
        let (head, middle, tail) = bytemuck::pod_align_to_mut::<u8, __m128i>(self.slots);
        let (chunks, rest) = self.bytes[head.len()..].as_chunks::<16>();
        head.copy_from_slice(&self.bytes[..head.len()]);
        for (slot, &chunk) in middle.iter_mut().zip(chunks) {
            // SAFETY: the slot is valid and aligned, and a fence comes before anything reads it.
            unsafe { _mm_stream_si128(slot, bytemuck::cast(chunk)) };
        }
        tail.copy_from_slice(rest);
    }

    #[cfg(not(target_arch = "x86_64"))]
    pub fn finish(self) {
        self.slots.copy_from_slice(self.bytes);
    }
}

/// Makes what this thread has stored this way visible to all.
pub fn fence() {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64.
    unsafe {
        std::arch::x86_64::_mm_sfence()
    };
}
