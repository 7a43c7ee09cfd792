//! The method `half_word`: two values from each word, the low half first, in 32-bit lanes.
//!
//! A value is a function of its own half and, where 32 bits are too few, of a hash of both. The
//! second value of a word is thus the first value of that word with its halves exchanged.

pub mod reals;

use crate::law::declaration::RetryStream;

/// The private stream of the value whose half is `halves[i]`.
#[inline(always)]
pub fn retry_stream(halves: &[u32], i: usize) -> RetryStream {
    RetryStream::new([u64::from(halves[i ^ 1]) << 32 | u64::from(halves[i])])
}
