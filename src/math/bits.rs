//! Conversions between words, integers and doubles that AVX2 has no instruction for.

use super::at_most;

/// Adding this to a double below 2^51 rounds it to an integer, and leaves that in the low bits.
pub const ROUNDER: f64 = (3u64 << 51) as f64;
const TWO_52: f64 = (1u64 << 52) as f64;
pub const SIGN: u64 = 1 << 63;
pub const FRACTION: u64 = (1 << 52) - 1;
/// Half a step of the grid that [`open_unit`] uses, and a whole step of [`unit`]'s.
pub const HALF_EPSILON: f64 = f64::EPSILON / 2.0;

/// 2^k, for a normal result.
#[inline(always)]
pub const fn two_to(k: i64) -> f64 {
    f64::from_bits(((k + 1023) as u64) << 52)
}

/// The top 53 bits of a word times 2^-53, in [0, 1).
#[inline(always)]
pub fn unit(word: u64) -> f64 {
    // The top bit lands in the exponent: clear, it gives 1/2 + u, and set, it gives 2 u.
    let folded = f64::from_bits(word >> 11 | 0.5f64.to_bits());
    at_most(folded - 0.5, folded * 0.5)
}

/// The middle of one of 2^52 equal cells of (0, 1), chosen by the top bits of a word.
#[inline(always)]
pub fn open_unit(word: u64) -> f64 {
    f64::from_bits(word >> 12 | 1f64.to_bits()) - (1.0 - HALF_EPSILON)
}

/// `x`, negated if the highest bit that [`open_unit`] leaves unused is set.
#[inline(always)]
pub fn signed(x: f64, word: u64) -> f64 {
    f64::from_bits(x.to_bits() ^ (word << 52 & SIGN))
}

/// An integer below 2^52 as a double.
#[inline(always)]
pub fn small_to_real(k: u64) -> f64 {
    f64::from_bits(k | TWO_52.to_bits()) - TWO_52
}

/// The nearest integer to a double below 2^51 in magnitude.
#[inline(always)]
pub fn small_to_integer(x: f64) -> i64 {
    (x + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i64
}

/// A count as the nearest double.
#[inline(always)]
pub fn count_to_real(k: i64) -> f64 {
    let k = k as u64;
    small_to_real(k >> 32) * two_to(32) + small_to_real(k & 0xFFFF_FFFF)
}

/// A non-negative whole double as a count; from 2^63 on, and for NaN, the largest one.
#[inline(always)]
pub fn real_to_count(x: f64) -> i64 {
    let high = (x * two_to(-32)).floor();
    let count =
        (small_to_integer(high) << 32).wrapping_add(small_to_integer(x - high * two_to(32)));
    if x < two_to(63) { count } else { i64::MAX }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn conversions_agree_with_casts(word: u64, shift in 0..64u32) {
            for word in [word >> shift, !(word >> shift)] {
                prop_assert_eq!(unit(word), (word >> 11) as f64 * HALF_EPSILON);
                prop_assert_eq!(open_unit(word), (word >> 11 | 1) as f64 * HALF_EPSILON);
                prop_assert_eq!(real_to_count(word as f64), word as f64 as i64);
                prop_assert_eq!(count_to_real((word >> 1) as i64), (word >> 1) as f64);
            }
        }
    }
}
