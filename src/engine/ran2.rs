//! `ran2` of Numerical Recipes (second edition): L'Ecuyer's two multiplicative generators of 1988
//! under a Bays-Durham shuffle. The shuffle is why it cannot jump.

use super::digits::word_of_digits;
use super::{Engine, Traits, exactly, in_range};
use crate::error::Result;

const M1: u64 = 2_147_483_563;
const M2: u64 = 2_147_483_399;
const A1: u64 = 40_014;
const A2: u64 = 40_692;
const SLOTS: usize = 32;
const SLOT_WIDTH: u64 = 1 + (M1 - 1) / SLOTS as u64;
const WARM_UP: usize = 8;

#[derive(Clone, Copy, Default)]
pub struct Ran2 {
    v: u64,
    w: u64,
    y: u64,
    slots: [u64; SLOTS],
}

/// a x mod m, for an m just below 2^31 and a small a: 2^31 is congruent to the little it exceeds m by.
#[inline(always)]
fn multiply(a: u64, x: u64, m: u64) -> u64 {
    let product = a * x;
    let folded = (product >> 31) * ((1 << 31) - m) + product % (1 << 31);
    folded.min(folded.wrapping_sub(m))
}

impl Ran2 {
    fn start(&mut self, v: u64, w: u64) {
        (self.v, self.w) = (v, w);
        for turn in (0..SLOTS + WARM_UP).rev() {
            self.v = multiply(A1, self.v, M1);
            self.slots[turn % SLOTS] = self.v;
        }
        self.y = self.slots[0];
    }
}

impl Engine for Ran2 {
    fn traits(&self) -> Traits {
        Traits {
            raws_per_word: 3,
            raws_per_uniform: 1,
            uniform_bits: 31,
            word_cost: 11.0,
            jump_cost: None,
        }
    }

    #[inline(always)]
    fn next_raw(&mut self) -> u64 {
        self.v = multiply(A1, self.v, M1);
        self.w = multiply(A2, self.w, M2);
        // Knowing that y is below 2^31 shortens the division, which each output waits for.
        let slot = &mut self.slots[(self.y % (1 << 31) / SLOT_WIDTH) as usize % SLOTS];
        let held = std::mem::replace(slot, self.v);
        let wrapped = held + (M1 - 1 - self.w);
        self.y = std::hint::select_unpredictable(held > self.w, held.wrapping_sub(self.w), wrapped);
        self.y
    }

    #[inline]
    fn next_word(&mut self) -> u64 {
        word_of_digits(M1 - 1, 3, || self.next_raw() - 1)
    }

    #[inline]
    fn next_uniform(&mut self) -> f64 {
        f64::from(self.next_raw() as i32) / M1 as f64
    }

    fn save(&self) -> Vec<u64> {
        [&[self.v, self.w, self.y], &self.slots[..]].concat()
    }

    fn load(&mut self, state: &[u64]) -> Result<()> {
        let [v, w, y, slots @ ..] = exactly::<{ SLOTS + 3 }>(state)?;
        self.v = in_range("v", v, 1..=M1 - 1)?;
        self.w = in_range("w", w, 1..=M2 - 1)?;
        self.y = in_range("y", y, 1..=M1 - 1)?;
        for (own, slot) in self.slots.iter_mut().zip(slots) {
            *own = in_range("each slot", slot, 1..=M1 - 1)?;
        }
        Ok(())
    }

    fn seed(&mut self, entropy: &mut dyn FnMut() -> u64) {
        self.start(1 + entropy() % (M1 - 1), 1 + entropy() % (M2 - 1));
    }

    fn seed_classic(&mut self, seed: &[u64]) -> Result<()> {
        let [seed] = exactly(seed)?;
        in_range("seed", seed, 1..=(1 << 31) - 1)?;
        self.start(seed % M1, seed % M2);
        self.load(&self.save())
    }
}
