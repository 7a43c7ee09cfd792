//! Marsaglia's 64-bit KISS of 2009: multiply-with-carry, xorshift and congruential parts, added.

use num_bigint::BigUint;

use super::gf2::BitMatrix;
use super::modular::{Affine, power};
use super::{Engine, Traits, exactly, seed_by_trial};
use crate::error::{Interrupt, Result, require};
use crate::math::unit;

const CARRY_MULTIPLIER: u64 = (1 << 58) + 1;
/// A multiply-with-carry step multiplies 2^64 c + x modulo this prime.
const CARRY_MODULUS: u128 = ((CARRY_MULTIPLIER as u128) << 64) - 1;
const CONGRUENTIAL: Affine = Affine {
    a: 6_906_969_069,
    c: 1_234_567,
    m: 1 << 64,
};

#[derive(Clone, Copy, Default)]
pub struct Kiss64 {
    x: u64,
    c: u64,
    y: u64,
    z: u64,
}

#[inline(always)]
fn xorshift(mut y: u64) -> u64 {
    y ^= y << 13;
    y ^= y >> 17;
    y ^ y << 43
}

impl Kiss64 {
    fn carry_state(&self) -> u128 {
        u128::from(self.c) << 64 | u128::from(self.x)
    }
}

impl Engine for Kiss64 {
    fn traits(&self) -> Traits {
        Traits {
            raws_per_word: 1,
            raws_per_uniform: 1,
            uniform_bits: 53,
            word_cost: 1.9,
            jump_cost: Some(100_000.0),
        }
    }

    #[inline(always)]
    fn next_raw(&mut self) -> u64 {
        let (x, carried) = self.x.overflowing_add((self.x << 58).wrapping_add(self.c));
        self.c = (self.x >> 6) + u64::from(carried);
        self.x = x;
        self.y = xorshift(self.y);
        self.z = CONGRUENTIAL.apply(self.z);
        x.wrapping_add(self.y).wrapping_add(self.z)
    }

    #[inline]
    fn next_word(&mut self) -> u64 {
        self.next_raw()
    }

    #[inline]
    fn next_uniform(&mut self) -> f64 {
        unit(self.next_raw())
    }

    fn jump(&mut self, raws: &BigUint, interrupt: Interrupt) -> Result<()> {
        if *raws == BigUint::ZERO {
            return Ok(());
        }
        // A seed may have a carry too large for the multiplication to hold; one step mends it.
        self.next_raw();
        let raws = raws - 1u8;
        let multiply = |a: &BigUint, b: &BigUint| a * b % CARRY_MODULUS;
        let (one, multiplier) = (BigUint::from(1u8), BigUint::from(CARRY_MULTIPLIER));
        let factor = power((one, &multiplier), &raws, multiply, (200.0, interrupt))?;
        let carry = u128::try_from(factor * self.carry_state() % CARRY_MODULUS).unwrap_or(0);
        (self.x, self.c) = (carry as u64, (carry >> 64) as u64);
        self.y = BitMatrix::of(64, xorshift)
            .repeated(&raws, interrupt)?
            .apply(self.y);
        self.z = CONGRUENTIAL.repeated(&raws, interrupt)?.apply(self.z);
        Ok(())
    }

    fn fraction(&self, raw: u64) -> f64 {
        unit(raw)
    }

    fn save(&self) -> Vec<u64> {
        vec![self.x, self.c, self.y, self.z]
    }

    fn load(&mut self, state: &[u64]) -> Result<()> {
        let [x, c, y, z] = exactly(state)?;
        *self = Kiss64 { x, c, y, z };
        require!(y != 0, "y must not be zero");
        let mut next = *self;
        next.next_raw();
        require!(
            !next.carry_state().is_multiple_of(CARRY_MODULUS),
            "x = {x} and c = {c} would leave the multiply-with-carry part constant"
        );
        Ok(())
    }

    fn seed(&mut self, entropy: &mut dyn FnMut() -> u64) {
        seed_by_trial(self, || [entropy(), entropy() >> 6, entropy(), entropy()]);
    }
}
