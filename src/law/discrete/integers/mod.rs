//! Uniform integers. Two words are a 128-bit fraction, which is scaled to the range without
//! rejection: no outcome's probability is off by more than a part in 2^64.

mod half_word;

use crate::error::Error;
use crate::law::declaration::{Domain, Feed, Law, Output, Param, Role, Rule, Tile};
use crate::simd::{Arg, Cases};

pub const RAW: Law = Law::verbatim("raw", Feed::Raws, Output::Unsigned);
pub const WORDS: Law = Law::verbatim("words", Feed::Words, Output::Unsigned);

const ENDPOINT: Param = Domain::integers(0, 1, "True or False")
    .named("endpoint")
    .with_role(Role::Setting);

pub const INTEGERS: Law = Law::integer(
    "integers",
    &[
        Domain::SIGNED.named("low"),
        Domain::SIGNED.named("high"),
        ENDPOINT,
    ],
    2,
    fill,
)
.with_methods(&[half_word::INTEGERS])
.with_rules(&[not_empty::<0>()])
.with_forms(&[UNSIGNED]);

/// The same values for bounds that the facade has chosen, which need not fit the dtype.
pub const INDICES: Law = INTEGERS.with_name("indices").with_forms(&[]);

const UNSIGNED: Law = Law::integer(
    "integers",
    &[
        Domain::UNSIGNED.named("low"),
        Domain::UNSIGNED.named("high"),
        ENDPOINT,
    ],
    2,
    fill,
)
.with_output(Output::Unsigned)
.with_methods(&[half_word::INTEGERS])
.with_rules(&[not_empty::<{ i64::MIN }>()]);

/// Flipping the bits of `BIAS` makes the integers compare as signed ones.
const fn not_empty<const BIAS: i64>() -> Rule {
    Rule {
        broken: |count, params| {
            let [low, high, endpoint] = params.integers();
            cases!(count, [low, high, endpoint], {
                let (low, high) = (low ^ BIAS, high ^ BIAS);
                (low > high) | (low == high) & (endpoint == 0)
            })
        },
        text: "low must be below high, or equal to it with endpoint=True",
        error: Error::Value,
    }
}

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
fn up_to_by_halves(last: u64, [leading, trailing]: [u64; 2]) -> u64 {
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

#[inline(always)]
pub fn span(low: i64, high: i64, endpoint: i64) -> u64 {
    high.wrapping_sub(low)
        .wrapping_add(endpoint)
        .wrapping_sub(1) as u64
}

fn fill(tile: Tile, out: &mut [i64]) {
    let [low, high, endpoint]: [_; 3] = tile.params.integers();
    let words = tile.inputs.as_chunks::<2>().0;
    if let (Arg::One(low), Arg::One(high), Arg::One(endpoint)) = (low, high, endpoint)
        && let last = span(low, high, endpoint)
        && last != 0
        && last & last.wrapping_add(1) == 0
    {
        // For a power of two, the leading bits are the value.
        let spare = last.leading_zeros();
        return map!(out, |words| low.wrapping_add((words[0] >> spare) as i64));
    }
    let wide = cases!(
        tile.count,
        [low, high, endpoint],
        span(low, high, endpoint) >= u32::MAX.into()
    );
    if matches!(wide, Cases::Nowhere) {
        map!(out, [low, high, endpoint], |words| {
            let range = (span(low, high, endpoint) as u32).wrapping_add(1);
            low.wrapping_add(below(range, words[0], words[1]) as i64)
        });
    } else {
        map!(out, [low, high, endpoint], |words| {
            low.wrapping_add(up_to_by_halves(span(low, high, endpoint), words) as i64)
        });
    }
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
