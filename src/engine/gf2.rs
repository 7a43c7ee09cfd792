//! Jump arithmetic for recurrences that are linear over the two-element field.

use num_bigint::BigUint;

use super::modular::power;
use crate::error::{Interrupt, Result};

/// A linear map on up to 64 bits, as the image of each bit.
#[derive(Clone)]
pub struct BitMatrix(Vec<u64>);

impl BitMatrix {
    pub fn of(bits: u32, map: impl Fn(u64) -> u64) -> Self {
        Self((0..bits).map(|bit| map(1 << bit)).collect())
    }

    pub fn apply(&self, x: u64) -> u64 {
        let images = self.0.iter().enumerate();
        images.fold(0, |sum, (bit, image)| sum ^ (image * (x >> bit & 1)))
    }

    pub fn repeated(&self, times: &BigUint, interrupt: Interrupt) -> Result<Self> {
        let identity = Self::of(self.0.len() as u32, |x| x);
        let compose = |outer: &Self, inner: &Self| {
            Self(inner.0.iter().map(|&image| outer.apply(image)).collect())
        };
        power((identity, self), times, compose, (2_000.0, interrupt))
    }
}

/// Whether a polynomial, stored lowest word first, has the term x^exponent.
#[inline(always)]
pub fn has_term(polynomial: &[u64], exponent: usize) -> bool {
    polynomial[exponent / 64] >> (exponent % 64) & 1 == 1
}

/// Adds the polynomial `words` times x^shift.
#[inline(always)]
fn add_shifted(polynomial: &mut [u64], words: &[u64], shift: usize) {
    let (target, bits) = (&mut polynomial[shift / 64..][..=words.len()], shift % 64);
    let mut carry = 0;
    for (slot, &word) in target.iter_mut().zip(words) {
        *slot ^= word << bits | carry;
        carry = word >> 1 >> (63 - bits);
    }
    target[words.len()] ^= carry;
}

/// The square of a polynomial of 32 terms: its bits, spread to the even places.
fn spread(half: u32) -> u64 {
    [16, 8, 4, 2, 1].iter().fold(u64::from(half), |bits, gap| {
        (bits | bits << gap) & (u64::MAX / ((1 << gap) + 1))
    })
}

/// The Mersenne Twister's polynomial has no term within 622 of its degree.
const SPARSE_WORDS: usize = 9;

/// The characteristic polynomial of a recurrence.
pub struct Modulus {
    degree: usize,
    words: Vec<u64>,
    /// The exponents below the degree, if they all lie `SPARSE_WORDS` below it.
    sparse: Option<Vec<usize>>,
}

impl Modulus {
    pub fn new(polynomial: &BigUint) -> Self {
        let degree = polynomial.bits() as usize - 1;
        let words = polynomial.to_u64_digits();
        let lower: Vec<_> = (0..degree).filter(|&k| has_term(&words, k)).collect();
        let sparse = lower
            .iter()
            .all(|k| k + 64 * SPARSE_WORDS <= degree)
            .then_some(lower);
        Self {
            degree,
            words,
            sparse,
        }
    }

    /// The polynomial of the shortest recurrence that yields `bits` (Massey, 1969).
    pub fn of_sequence(bits: impl Iterator<Item = bool>) -> Self {
        let one = BigUint::from(1u8);
        let (mut current, mut earlier, mut recent) = (one.clone(), one, BigUint::ZERO);
        let mut length = 0;
        for (n, bit) in (0..).zip(bits) {
            recent = recent << 1 | BigUint::from(bit);
            earlier <<= 1;
            if (&current & &recent).count_ones() % 2 == 1 {
                let corrected = &current ^ &earlier;
                if 2 * length <= n {
                    (length, earlier) = (n + 1 - length, current);
                }
                current = corrected;
            }
        }
        let mut reversed = BigUint::ZERO;
        for exponent in 0..=length {
            reversed.set_bit(exponent, current.bit(length - exponent));
        }
        Self::new(&reversed)
    }

    /// Reduces a polynomial whose last word is zero.
    fn reduce(&self, polynomial: &mut [u64]) {
        let mut end = polynomial.len() - 1;
        if let Some(exponents) = &self.sparse {
            // Several words at a time, as far as they go.
            while 64 * end >= self.degree + 64 * SPARSE_WORDS {
                end -= SPARSE_WORDS;
                let top: [u64; SPARSE_WORDS] =
                    std::array::from_fn(|i| std::mem::take(&mut polynomial[end + i]));
                for exponent in exponents {
                    add_shifted(polynomial, &top, 64 * end - self.degree + exponent);
                }
            }
        }
        for index in (self.degree / 64..end).rev() {
            let lowest = self.degree.max(64 * index);
            while let top @ 1.. = polynomial[index] >> (lowest % 64) {
                if let Some(exponents) = &self.sparse {
                    for exponent in exponents.iter().chain([&self.degree]) {
                        add_shifted(polynomial, &[top], lowest - self.degree + exponent);
                    }
                } else {
                    add_shifted(
                        polynomial,
                        &self.words,
                        lowest + top.ilog2() as usize - self.degree,
                    );
                }
            }
        }
    }

    /// x^steps modulo this polynomial. Its terms say which of the next states sum to the one
    /// `steps` ahead (Haramoto, Matsumoto, Nishimura, Panneton and L'Ecuyer, 2008).
    pub fn jump(&self, steps: &BigUint, interrupt: Interrupt) -> Result<Vec<u64>> {
        let mut result = vec![0; self.words.len()];
        result[0] = 1;
        let mut square = vec![0; 2 * result.len() + 1];
        for bit in (0..steps.bits()).rev() {
            // A square has only even terms, so multiplying it by x carries out of no word.
            let shift = u32::from(steps.bit(bit));
            for (pair, &word) in square.chunks_exact_mut(2).zip(&result) {
                pair[0] = spread(word as u32) << shift;
                pair[1] = spread((word >> 32) as u32) << shift;
            }
            self.reduce(&mut square);
            result.copy_from_slice(&square[..self.words.len()]);
            interrupt(self.degree as f64)?;
        }
        Ok(result)
    }
}
