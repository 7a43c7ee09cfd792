//! How a branch-free pass says "not this one", and how those places are found again.

use bytemuck::Pod;

use super::Buffer;

/// All ones: a NaN as a float, and -1 as a count, so never a finished value.
pub const MARK: u64 = u64::MAX;

/// A 64-bit value that can be replaced by the mark.
pub trait Marked: Pod {
    const MARK: Self;

    /// The value, or the mark if it is `rejected`.
    #[inline(always)]
    fn unless(self, rejected: bool) -> Self {
        if rejected { Self::MARK } else { self }
    }

    #[inline(always)]
    fn is_mark(self) -> bool {
        bytemuck::cast::<Self, u64>(self) == MARK
    }
}

impl Marked for f64 {
    const MARK: f64 = f64::from_bits(MARK);
}

impl Marked for i64 {
    const MARK: i64 = MARK as i64;
}

impl Marked for u64 {
    const MARK: u64 = MARK;
}

/// The positions of the marks, in order.
#[inline]
pub fn marked<T: Marked>(values: &[T]) -> Buffer<usize> {
    find(bytemuck::cast_slice(values))
}

/// Positions are written this many at a time, wanted or not: a loop that ran once for each would
/// be mispredicted in nearly every block.
const BURST: usize = 4;

fn find(values: &[u64]) -> Buffer<usize> {
    let mut positions = Buffer::new(values.len() + BURST);
    let count = match super::level() {
        // SAFETY: both levels have these features.
        #[cfg(target_arch = "x86_64")]
        super::Level::Avx2 | super::Level::Avx512 => unsafe { avx2::list(values, &mut positions) },
        _ => list(values, &mut positions, |block| mask(block)),
    };
    positions.truncate(count);
    positions
}

#[inline(always)]
fn mask(values: &[u64]) -> u64 {
    let bits = values.iter().enumerate();
    bits.fold(0, |mask, (i, &value)| mask | u64::from(value == MARK) << i)
}

#[inline(always)]
fn list(values: &[u64], positions: &mut [usize], block_mask: impl Fn(&[u64; 64]) -> u64) -> usize {
    let mut count = 0;
    for (index, block) in values.chunks(64).enumerate() {
        let mut bits = match block.try_into() {
            Ok(whole) => block_mask(whole),
            Err(_) => mask(block),
        };
        let mut next = count;
        count += bits.count_ones() as usize;
        loop {
            for slot in &mut positions[next..next + BURST] {
                *slot = 64 * index + bits.trailing_zeros() as usize;
                bits &= bits.wrapping_sub(1);
            }
            next += BURST;
            if bits == 0 {
                break;
            }
        }
    }
    count
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    pub fn list(values: &[u64], positions: &mut [usize]) -> usize {
        super::list(values, positions, |block| {
            let mut mask = 0;
            for (i, &four) in block.as_chunks::<4>().0.iter().enumerate() {
                let equal = _mm256_cmpeq_epi64(bytemuck::cast(four), _mm256_set1_epi64x(-1));
                mask |= (_mm256_movemask_pd(_mm256_castsi256_pd(equal)) as u64) << (4 * i);
            }
            mask
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::simd::at_every_level;

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn finds_exactly_the_marks(
            values in prop::collection::vec(prop_oneof![Just(MARK), Just(MARK - 1), any::<u64>()], 0..300)
        ) {
            let expected: Vec<_> = (0..values.len()).filter(|&i| values[i] == MARK).collect();
            prop_assert_eq!(at_every_level(|| marked(&values).to_vec()), expected);
        }
    }
}
