//! `ran2` of Numerical Recipes (second edition): L'Ecuyer's two multiplicative generators of 1988
//! under a Bays-Durham shuffle. The shuffle is why it cannot jump.

use crate::lazy::Lazy;

use super::digits::word_of_three;
use super::{Engine, Traits, exactly, in_range};
use crate::error::Result;
use crate::math::small_to_real;
use crate::simd::Buffer;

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

/// a x mod m, for an m just below 2^31: that power is congruent to the little it exceeds m by.
#[inline(always)]
fn multiply(a: u64, x: u64, m: u64) -> u64 {
    let narrow = |x: u64| u64::from(x as u32);
    let fold = |x: u64| narrow(x >> 31) * ((1 << 31) - m) + x % (1 << 31);
    let folded = fold(fold(narrow(a) * narrow(x)));
    if (folded as i64) < m as i64 {
        folded
    } else {
        folded - m
    }
}

const BLOCK: usize = 256;

/// The first powers of each multiplier, which turn a block of its steps into a vector loop.
static POWERS: Lazy<[[u64; BLOCK]; 2]> = Lazy::new(|| {
    [(A1, M1), (A2, M2)]
        .map(|(a, m)| {
            let mut power = 1;
            [(); BLOCK].map(|()| {
                power = multiply(a, power, m);
                power
            })
        })
        .into()
});

#[inline(always)]
fn difference(held: u64, w: u64) -> u64 {
    held + if held as i64 > w as i64 { 0 } else { M1 - 1 } - w
}

#[inline(always)]
fn slot_of(y: u64) -> usize {
    (y as u32 / SLOT_WIDTH as u32) as usize % SLOTS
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

    fn block(&mut self, out: &mut [u64]) {
        let (last, Self { v, w, .. }) = (out.len() - 1, *self);
        let (first, second) = (&POWERS[0][..=last], &POWERS[1][..=last]);
        // Both are kept at the top of their words, where a difference wraps modulo 2^31 and one
        // shift gives its leading bits.
        const UP: u32 = 33;
        map!(out, |first| multiply(first, v, M1) << UP);
        let w = mapped!(|second| multiply(second, w, M2) << UP);
        (self.v, self.w) = (out[last] >> UP, w[last] >> UP);
        // Each output waits for the one before. Its slot is the leading bits of that difference,
        // unless that is very near the edge of a slot; a predictable branch catches those.
        const MARGIN: u64 = 256 << UP;
        let (mut slots, mut slot) = (self.slots.map(|held| held << UP), slot_of(self.y));
        for (held, &w) in out.iter_mut().zip(w.iter()) {
            std::mem::swap(held, &mut slots[slot]);
            let rough = held.wrapping_sub(w);
            slot = (rough >> 59) as usize;
            if rough.wrapping_add(MARGIN) % (1 << 59) < 2 * MARGIN {
                std::hint::cold_path();
                slot = slot_of(difference(*held >> UP, w >> UP));
            }
        }
        self.slots = slots.map(|held| held >> UP);
        crate::update!(out, |held, w| difference(held >> UP, w >> UP));
        self.y = out[last];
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
        self.y = difference(
            std::mem::replace(&mut self.slots[slot_of(self.y)], self.v),
            self.w,
        );
        self.y
    }

    #[inline]
    fn next_word(&mut self) -> u64 {
        word_of_three(M1 - 1, [(); 3].map(|()| self.next_raw()))
    }

    #[inline]
    fn next_uniform(&mut self) -> f64 {
        let raw = self.next_raw();
        self.fraction(raw)
    }

    fn raws(&mut self, out: &mut [u64]) {
        if out.len() < 16 {
            return out.fill_with(|| self.next_raw());
        }
        out.chunks_mut(BLOCK).for_each(|block| self.block(block));
    }

    fn words(&mut self, out: &mut [u64]) {
        for words in out.chunks_mut(BLOCK) {
            let mut raws = Buffer::<[u64; 3]>::new(words.len());
            self.raws(raws.as_flattened_mut());
            map!(words, |raws| word_of_three(M1 - 1, raws));
        }
    }

    fn uniforms(&mut self, out: &mut [f64]) {
        let out = bytemuck::cast_slice_mut(out);
        self.raws(out);
        crate::update!(out, |y| (small_to_real(y) / M1 as f64).to_bits());
    }

    fn fraction(&self, raw: u64) -> f64 {
        raw as f64 / M1 as f64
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
