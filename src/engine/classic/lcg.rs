//! The linear congruential generator, x <- (a x + c) mod m.

use num_bigint::BigUint;

use super::Residues;
use crate::engine::modular::Affine;
use crate::engine::{Engine, Traits, exactly, in_range};
use crate::error::{Interrupt, Result, require, uninterrupted};

#[derive(Clone)]
pub struct Lcg {
    step: Affine,
    residues: Residues,
    x: u64,
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Lcg {
    pub fn new(a: u128, c: u128, m: u128) -> Result<Self> {
        let residues = Residues::new(m)?;
        require!(
            (1..m).contains(&a),
            "a must be from 1 to m - 1 = {}, got {a}",
            m - 1
        );
        require!(c < m, "c must be from 0 to m - 1 = {}, got {c}", m - 1);
        let step = Affine {
            a: a as u64,
            c: c as u64,
            m,
        };
        let engine = Self {
            step,
            residues,
            x: 0,
        };
        // The map is affine, so if it leaves both 0 and 1 stuck it leaves every state so.
        require!(
            !(engine.sticks(0) && engine.sticks(1)),
            "with a = {a}, c = {c} and m = {m} every seed ends in a constant stream"
        );
        Ok(engine)
    }

    /// Whether the stream from x ends at a fixed point. It is on its cycle within 64 steps.
    fn sticks(&self, x: u64) -> bool {
        let later = uninterrupted(|never| self.step.repeated(&64u8.into(), never)).apply(x);
        self.step.apply(later) == later
    }
}

impl Engine for Lcg {
    fn traits(&self) -> Traits {
        self.residues.traits(4.0, 1_000.0)
    }

    fn next_raw(&mut self) -> u64 {
        self.x = self.step.apply(self.x);
        self.x
    }

    fn next_word(&mut self) -> u64 {
        self.residues.word(|| self.next_raw())
    }

    fn next_uniform(&mut self) -> f64 {
        self.residues.uniform(self.next_raw())
    }

    fn grid_step(&self) -> f64 {
        self.residues.uniform(1)
    }

    fn jump(&mut self, raws: &BigUint, interrupt: Interrupt) -> Result<()> {
        self.x = self.step.repeated(raws, interrupt)?.apply(self.x);
        Ok(())
    }

    fn fraction(&self, raw: u64) -> f64 {
        self.residues.uniform(raw)
    }

    fn save(&self) -> Vec<u64> {
        vec![self.x]
    }

    fn load(&mut self, state: &[u64]) -> Result<()> {
        let [x] = exactly(state)?;
        self.x = in_range("x", x, 0..=(self.step.m - 1) as u64)?;
        require!(!self.sticks(x), "x = {x} ends in a constant stream");
        Ok(())
    }

    /// Takes a state with the longest period that the parameters allow. The period from x depends
    /// only on the factor that its first difference shares with m, and is longest for the least.
    fn seed(&mut self, entropy: &mut dyn FnMut() -> u64) {
        let Affine { a, c, m } = self.step;
        let least = gcd(gcd((a - 1).into(), c.into()), m);
        loop {
            self.x = (u128::from(entropy()) % m) as u64;
            if gcd(Affine { a: a - 1, c, m }.apply(self.x).into(), m) == least {
                return;
            }
        }
    }
}
