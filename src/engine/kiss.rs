//! Marsaglia's KISS of 1999: two multiply-with-carry generators, a xorshift and a congruential one.
//!
//! Each part has a cheap jump, so a block of outputs is made by lanes that start a stretch apart.

use crate::lazy::Lazy;

use bytemuck::Zeroable;
use num_bigint::BigUint;

use super::digits::{halves_to_uniforms, uniform_of_halves};
use super::gf2::BitMatrix;
use super::modular::Affine;
use super::{Engine, Traits, exactly, in_range, seed_by_trial};
use crate::error::{Interrupt, Result, require, uninterrupted};
use crate::simd::vectorised_without_gathers;

const CARRY_MULTIPLIERS: [u32; 2] = [36_969, 18_000];
/// Below its modulus, a multiply-with-carry step is a multiplication modulo that prime.
const CARRY_MODULI: [u32; 2] = [(36_969 << 16) - 1, (18_000 << 16) - 1];
const CONGRUENTIAL: Affine = Affine {
    a: 69_069,
    c: 1_234_567,
    m: 1 << 32,
};
/// The published order of the shifts does not give the full period. Nearly all states lie on cycles
/// of this length, which is the product of the two below over their common factor, 4.
const LONGEST_CYCLE: u32 = 306_706_140;
/// Every cycle of fewer than 76 million steps divides one of these.
const SHORT_CYCLES: [u32; 2] = [2_340, 524_284];
const LANES: usize = 16;
/// The words that each lane makes in a block.
const STRETCH: usize = 32;

#[derive(Clone, Copy, Default)]
pub struct Kiss {
    carries: [u32; 2],
    jsr: u32,
    jcong: u32,
}

#[inline(always)]
fn xorshift(mut x: u32) -> u32 {
    x ^= x << 17;
    x ^= x >> 13;
    x ^ x << 5
}

#[inline(always)]
fn step(z: &mut u32, w: &mut u32, jsr: &mut u32, jcong: &mut u32) -> u32 {
    *z = CARRY_MULTIPLIERS[0] * (*z & 0xFFFF) + (*z >> 16);
    *w = CARRY_MULTIPLIERS[1] * (*w & 0xFFFF) + (*w >> 16);
    *jsr = xorshift(*jsr);
    *jcong = jcong
        .wrapping_mul(CONGRUENTIAL.a as u32)
        .wrapping_add(CONGRUENTIAL.c as u32);
    ((*z << 16).wrapping_add(*w) ^ *jcong).wrapping_add(*jsr)
}

fn xorshift_matrix() -> BitMatrix {
    BitMatrix::of(32, |x| xorshift(x as u32).into())
}

fn xorshift_leap(steps: &BigUint) -> BitMatrix {
    uninterrupted(|never| xorshift_matrix().repeated(steps, never))
}

/// A fixed number of steps of every part.
struct Leap {
    carries: [Affine; 2],
    xorshift: BitMatrix,
    congruential: Affine,
}

impl Leap {
    fn new(steps: &BigUint, interrupt: Interrupt) -> Result<Self> {
        let [z, w] = [0, 1].map(|part| Affine {
            a: CARRY_MULTIPLIERS[part].into(),
            c: 0,
            m: CARRY_MODULI[part].into(),
        });
        Ok(Self {
            carries: [z.repeated(steps, interrupt)?, w.repeated(steps, interrupt)?],
            xorshift: xorshift_matrix().repeated(steps, interrupt)?,
            congruential: CONGRUENTIAL.repeated(steps, interrupt)?,
        })
    }
}

/// The leaps to the start of each lane, laid out lane by lane.
#[derive(Zeroable)]
struct LaneStarts {
    carries: [[u32; LANES]; 2],
    xorshift: [[u32; LANES]; 32],
    multipliers: [u32; LANES],
    increments: [u32; LANES],
}

static LANE_STARTS: Lazy<LaneStarts> = Lazy::new(|| {
    let mut starts: Box<LaneStarts> = bytemuck::zeroed_box();
    for lane in 0..LANES {
        let leap = uninterrupted(|never| Leap::new(&(2 * STRETCH * lane).into(), never));
        for part in 0..2 {
            starts.carries[part][lane] = leap.carries[part].a as u32;
        }
        for bit in 0..32 {
            starts.xorshift[bit][lane] = leap.xorshift.apply(1 << bit) as u32;
        }
        starts.multipliers[lane] = leap.congruential.a as u32;
        starts.increments[lane] = leap.congruential.c as u32;
    }
    starts
});

static SHORT_LEAPS: Lazy<[BitMatrix; 2]> = Lazy::new(|| {
    SHORT_CYCLES
        .map(|length| xorshift_leap(&length.into()))
        .into()
});
static HALF_CYCLE: Lazy<BitMatrix> =
    Lazy::new(|| xorshift_leap(&(LONGEST_CYCLE / 2).into()).into());

impl Kiss {
    /// A seed may start above a modulus, but is below it within a few steps and stays there.
    fn can_leap(&self) -> bool {
        self.carries[0] < CARRY_MODULI[0] && self.carries[1] < CARRY_MODULI[1]
    }

    #[inline(always)]
    fn block(&mut self, starts: &LaneStarts, out: &mut [u64; LANES * STRETCH]) {
        let [mut z, mut w, mut jsr, mut jcong] = [[0; LANES]; 4];
        let carry = |part: usize, lane: usize| {
            let product = u64::from(starts.carries[part][lane]) * u64::from(self.carries[part]);
            (product % u64::from(CARRY_MODULI[part])) as u32
        };
        for lane in 0..LANES {
            (z[lane], w[lane]) = (carry(0, lane), carry(1, lane));
            jcong[lane] = self
                .jcong
                .wrapping_mul(starts.multipliers[lane])
                .wrapping_add(starts.increments[lane]);
        }
        for (bit, images) in starts.xorshift.iter().enumerate() {
            let mask = (self.jsr >> bit & 1).wrapping_neg();
            for lane in 0..LANES {
                jsr[lane] ^= images[lane] & mask;
            }
        }
        let mut raws = [[0; LANES]; 2 * STRETCH];
        for round in &mut raws {
            for lane in 0..LANES {
                round[lane] = step(&mut z[lane], &mut w[lane], &mut jsr[lane], &mut jcong[lane]);
            }
        }
        pair_up(&raws, out);
        *self = Kiss {
            carries: [z[LANES - 1], w[LANES - 1]],
            jsr: jsr[LANES - 1],
            jcong: jcong[LANES - 1],
        };
    }
}

/// Joins each lane's outputs into words, and puts the lanes one after another.
#[inline(always)]
fn pair_up(raws: &[[u32; LANES]; 2 * STRETCH], out: &mut [u64; LANES * STRETCH]) {
    for (i, [first, second]) in raws.as_chunks().0.iter().enumerate() {
        for lane in 0..LANES {
            out[lane * STRETCH + i] = u64::from(first[lane]) << 32 | u64::from(second[lane]);
        }
    }
}

impl Engine for Kiss {
    fn traits(&self) -> Traits {
        Traits {
            raws_per_word: 2,
            raws_per_uniform: 2,
            uniform_bits: 53,
            word_cost: 0.8,
            jump_cost: Some(25_000.0),
        }
    }

    #[inline]
    fn next_raw(&mut self) -> u64 {
        let [z, w] = &mut self.carries;
        step(z, w, &mut self.jsr, &mut self.jcong).into()
    }

    #[inline]
    fn next_word(&mut self) -> u64 {
        self.next_raw() << 32 | self.next_raw()
    }

    fn next_uniform(&mut self) -> f64 {
        uniform_of_halves(self.next_word())
    }

    fn next_half_word(&mut self) -> u32 {
        self.next_raw() as u32
    }

    fn words(&mut self, out: &mut [u64]) {
        let (blocks, rest) = out.as_chunks_mut();
        for block in blocks {
            if self.can_leap() {
                vectorised_without_gathers(
                    block,
                    #[inline(always)]
                    |block| self.block(&LANE_STARTS, block),
                );
            } else {
                block.fill_with(|| self.next_word());
            }
        }
        rest.fill_with(|| self.next_word());
    }

    fn uniforms(&mut self, out: &mut [f64]) {
        let out = bytemuck::cast_slice_mut(out);
        self.words(out);
        halves_to_uniforms(out);
    }

    fn jump(&mut self, raws: &BigUint, interrupt: Interrupt) -> Result<()> {
        let mut raws = raws.clone();
        while !self.can_leap() {
            if raws == BigUint::ZERO {
                return Ok(());
            }
            self.next_raw();
            raws -= 1u8;
        }
        let leap = Leap::new(&raws, interrupt)?;
        self.carries =
            [0, 1].map(|part| leap.carries[part].apply(self.carries[part].into()) as u32);
        self.jsr = leap.xorshift.apply(self.jsr.into()) as u32;
        self.jcong = leap.congruential.apply(self.jcong.into()) as u32;
        Ok(())
    }

    fn save(&self) -> Vec<u64> {
        [self.carries[0], self.carries[1], self.jsr, self.jcong]
            .map(u64::from)
            .into()
    }

    fn load(&mut self, state: &[u64]) -> Result<()> {
        let state @ [z, w, jsr, jcong] = exactly(state)?;
        for (name, word) in ["z", "w", "jsr", "jcong"].iter().zip(state) {
            in_range(name, word, 0..=u32::MAX.into())?;
        }
        for ((name, word), m) in ["z", "w"].iter().zip(state).zip(CARRY_MODULI) {
            require!(
                word % u64::from(m) != 0,
                "{name} must not be a multiple of {m}, got {word}"
            );
        }
        let short = SHORT_LEAPS.iter().any(|leap| leap.apply(jsr) == jsr);
        require!(
            !short,
            "jsr = {jsr} lies on a very short cycle of the xorshift; choose another"
        );
        *self = Kiss {
            carries: [z as u32, w as u32],
            jsr: jsr as u32,
            jcong: jcong as u32,
        };
        Ok(())
    }

    fn seed(&mut self, entropy: &mut dyn FnMut() -> u64) {
        seed_by_trial(self, || {
            let [z, w] = CARRY_MODULI.map(|m| entropy() % u64::from(m));
            let mut jsr = 0;
            while HALF_CYCLE.apply(jsr) == jsr {
                jsr = entropy() >> 32;
            }
            [z, w, jsr, entropy() >> 32]
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_xorshift_cycle_divides_the_longest() {
        let leap = xorshift_leap(&LONGEST_CYCLE.into());
        assert!((0..32).all(|bit| leap.apply(1 << bit) == 1 << bit));
    }
}
