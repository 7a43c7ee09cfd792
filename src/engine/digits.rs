//! Words and uniforms from outputs of fewer than 64 bits.

use crate::math::unit;

/// `count` digits in this `base`, the first the most significant, modulo 2^64.
#[inline(always)]
pub fn word_of_digits(base: u64, count: u64, mut digit: impl FnMut() -> u64) -> u64 {
    (0..count).fold(0, |word, _| word.wrapping_mul(base).wrapping_add(digit()))
}

/// The same for three outputs that run from 1 to `base`.
#[inline(always)]
pub fn word_of_three(base: u64, [first, second, third]: [u64; 3]) -> u64 {
    ((first - 1) * base + (second - 1))
        .wrapping_mul(base)
        .wrapping_add(third - 1)
}

/// The Mersenne Twister's double, from a word that holds two 32-bit outputs: 27 bits of the first
/// and 26 of the second.
#[inline(always)]
pub fn uniform_of_halves(word: u64) -> f64 {
    const FIRST: u64 = !0 << 37;
    unit(word & FIRST | word << 5 & !FIRST)
}

/// Turns each word of two outputs into the bits of its double.
pub fn halves_to_uniforms(words: &mut [u64]) {
    crate::update!(words, |word| uniform_of_halves(word).to_bits());
}
