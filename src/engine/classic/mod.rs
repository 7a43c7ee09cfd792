//! Engines for reproducing old work and for teaching. They are plain, not fast.

pub mod combined;
pub mod lagged;
pub mod lcg;
pub mod logistic;
pub mod mrg;
pub mod shuffled;
pub mod super_duper;

use super::{Engine, Traits};
use crate::error::{Result, require};

/// The largest double below 1.
const BELOW_ONE: f64 = 1f64.next_down();

/// How outputs that are residues modulo m become words and uniforms.
#[derive(Clone, Copy)]
struct Residues {
    m: u128,
}

impl Residues {
    fn new(m: u128) -> Result<Self> {
        require!(
            (2..=1 << 64).contains(&m),
            "m must be from 2 to 2**64, got {m}"
        );
        Ok(Self { m })
    }

    /// For a power of two, the number of low bits, which have short periods, that words leave out.
    fn dropped_bits(self) -> u32 {
        if self.m.is_power_of_two() {
            self.m.ilog2() / 2
        } else {
            0
        }
    }

    fn digits_per_word(self) -> u64 {
        let kept = self.m.ilog2() - self.dropped_bits();
        // Any other base needs digits to spare for their remainder modulo 2^64 to be even.
        let wanted: u32 = if self.m.is_power_of_two() { 64 } else { 90 };
        wanted.div_ceil(kept).into()
    }

    fn word(self, mut raw: impl FnMut() -> u64) -> u64 {
        let dropped = self.dropped_bits();
        super::digits::word_of_digits((self.m >> dropped) as u64, self.digits_per_word(), || {
            raw() >> dropped
        })
    }

    fn uniform(self, raw: u64) -> f64 {
        (raw as f64 / self.m as f64).min(BELOW_ONE)
    }

    fn traits(self, raw_cost: f64, jump_cost: f64) -> Traits {
        Traits {
            raws_per_word: self.digits_per_word(),
            raws_per_uniform: 1,
            uniform_bits: ((self.m - 1).ilog2() + 1).min(53),
            word_cost: raw_cost * self.digits_per_word() as f64,
            jump_cost: Some(jump_cost),
        }
    }
}

/// The traits of an engine whose word is two 32-bit outputs, and whose uniform is one.
fn two_halves(uniform_bits: u32, word_cost: f64, jump_cost: Option<f64>) -> Traits {
    Traits {
        raws_per_word: 2,
        raws_per_uniform: 1,
        uniform_bits,
        word_cost,
        jump_cost,
    }
}

/// The raw output of an engine whose state is a float.
fn raw_of(uniform: f64) -> u64 {
    (uniform * (1u64 << 32) as f64) as u64
}

/// The leading bits of each uniform that go into a word, in an engine made of other engines: half
/// of those it has, because a uniform may have fewer than 32 and its last ones may be poor.
fn leading_bits(uniform_bits: u32) -> u32 {
    uniform_bits.div_ceil(2)
}

/// The traits of an engine that is made of other engines' uniforms.
fn of_uniforms(uniform_bits: u32, word_cost: f64, jump_cost: Option<f64>) -> Traits {
    Traits {
        raws_per_word: 64u32.div_ceil(leading_bits(uniform_bits)).into(),
        ..two_halves(uniform_bits, word_cost, jump_cost)
    }
}

fn word_of_uniforms(engine: &mut impl Engine) -> u64 {
    let traits = engine.traits();
    let bits = leading_bits(traits.uniform_bits);
    super::digits::word_of_digits(1 << bits, traits.raws_per_word, || {
        raw_of(engine.next_uniform()) >> (32 - bits)
    })
}
