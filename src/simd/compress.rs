//! Keeping those of some 32-bit numbers that pass a test, packed together.

/// Writes each of `source & mask` that is at most `most` to `kept`, in order, and returns how many.
/// `kept` is as long as `source`, and the rest of it may be overwritten.
pub fn keep_masked(source: &[u32], mask: u32, most: u32, kept: &mut [u32]) -> usize {
    let kept = &mut kept[..source.len()];
    let (done, mut count) = match super::level() {
        // SAFETY: both levels have these features.
        #[cfg(target_arch = "x86_64")]
        super::Level::Avx2 | super::Level::Avx512 => unsafe {
            avx2::keep(source, mask, most, kept)
        },
        _ => (0, 0),
    };
    for &own in &source[done..] {
        kept[count] = own & mask;
        count += usize::from(own & mask <= most);
    }
    count
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    /// The positions of the set bits of each byte.
    static POSITIONS: [[u32; 8]; 256] = {
        let (mut table, mut byte) = ([[0; 8]; 256], 0usize);
        while byte < 256 {
            let (mut left, mut count) = (byte, 0);
            while left != 0 {
                table[byte][count] = left.trailing_zeros();
                (left, count) = (left & (left - 1), count + 1);
            }
            byte += 1;
        }
        table
    };

    /// Does the whole vectors. Returns how many numbers it has read, and how many kept.
    #[target_feature(enable = "avx2,popcnt")]
    pub fn keep(source: &[u32], mask: u32, most: u32, kept: &mut [u32]) -> (usize, usize) {
        let [mask, most] = [mask, most].map(|own| _mm256_set1_epi32(own.cast_signed()));
        let (vectors, mut count) = (source.as_chunks::<8>().0, 0);
        for &vector in vectors {
            let values = _mm256_and_si256(bytemuck::cast(vector), mask);
            let passes = _mm256_cmpeq_epi32(_mm256_min_epu32(values, most), values);
            let bits = _mm256_movemask_ps(_mm256_castsi256_ps(passes)) as u8;
            let order = bytemuck::cast(POSITIONS[usize::from(bits)]);
            let packed: [u32; 8] = bytemuck::cast(_mm256_permutevar8x32_epi32(values, order));
            kept[count..count + 8].copy_from_slice(&packed);
            count += bits.count_ones() as usize;
        }
        (8 * vectors.len(), count)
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
        fn keeps_what_a_filter_keeps(source in prop::collection::vec(any::<u32>(), 0..100), mask: u32, most: u32) {
            let expected: Vec<_> = source.iter().map(|own| own & mask).filter(|&own| own <= most).collect();
            let found = at_every_level(|| {
                let mut kept = vec![0; source.len()];
                let count = keep_masked(&source, mask, most, &mut kept);
                kept[..count].to_vec()
            });
            prop_assert_eq!(found, expected);
        }
    }
}
