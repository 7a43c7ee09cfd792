//! Scaling two words to a range of integers.

/// A uniform integer from 0 to `last`.
#[inline(always)]
pub fn up_to(last: u64, [leading, trailing]: [u64; 2]) -> u64 {
    let times_range = |word: u64| u128::from(word) * u128::from(last) + u128::from(word);
    ((times_range(leading) + (times_range(trailing) >> 64)) >> 64) as u64
}

/// The same for a range below 2^32, in the 32-bit products that vector units have.
#[inline(always)]
pub fn below(range: u32, leading: u64, trailing: u64) -> u64 {
    let digits = [
        trailing as u32,
        (trailing >> 32) as u32,
        leading as u32,
        (leading >> 32) as u32,
    ];
    digits.iter().fold(0, |carry, &digit| {
        (u64::from(digit) * u64::from(range) + carry) >> 32
    })
}

/// The same for any range: long multiplication in base 2^32, of which only the carry is kept.
#[inline(always)]
pub fn up_to_by_halves(last: u64, [leading, trailing]: [u64; 2]) -> u64 {
    const HALF: u64 = u32::MAX as u64;
    let digits = [
        trailing & HALF,
        trailing >> 32,
        leading & HALF,
        leading >> 32,
    ];
    digits.iter().fold(0, |carry, &digit| {
        // The range is `last + 1`, so the digit is added once more.
        let lower = digit * (last & HALF) + digit + (carry & HALF);
        digit * (last >> 32) + (lower >> 32) + (carry >> 32)
    })
}

/// The number of outcomes, less one.
#[inline(always)]
pub fn span(low: i64, high: i64, endpoint: i64) -> u64 {
    high.wrapping_sub(low)
        .wrapping_add(endpoint)
        .wrapping_sub(1) as u64
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn both_ways_scale_the_whole_fraction(fraction: u128, last: u64, outcome: u32) {
            let range = (last as u32).max(1);
            // Either side of a boundary between outcomes, where the last bit decides.
            let boundary = (BigUint::from(outcome % range) << 128u8) / range;
            let boundary = u128::try_from(boundary).unwrap();
            for fraction in [fraction, boundary, boundary + 1, u128::MAX] {
                let words = [(fraction >> 64) as u64, fraction as u64];
                let exact = |range: u128| u64::try_from((BigUint::from(fraction) * range) >> 128u8).unwrap();
                prop_assert_eq!(up_to(last, words), exact(u128::from(last) + 1));
                prop_assert_eq!(up_to_by_halves(last, words), up_to(last, words));
                prop_assert_eq!(up_to_by_halves(u64::MAX, words), words[0]);
                prop_assert_eq!(up_to(u64::MAX, words), words[0]);
                prop_assert_eq!(below(range, words[0], words[1]), exact(range.into()));
            }
        }
    }
}
