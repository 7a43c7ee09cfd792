//! The sum of several engines' uniforms modulo 1, as in Wichmann and Hill (1982).

use num_bigint::BigUint;

use super::raw_of;
use crate::engine::{Engine, Traits};
use crate::error::{Interrupt, Result, require};

#[derive(Clone)]
pub struct Combined {
    parts: Vec<Box<dyn Engine>>,
}

impl Combined {
    pub fn new(parts: Vec<Box<dyn Engine>>) -> Result<Self> {
        require!(
            parts.len() >= 2,
            "Combined needs at least two engines, got {}",
            parts.len()
        );
        Ok(Self { parts })
    }
}

impl Engine for Combined {
    fn traits(&self) -> Traits {
        let parts = || self.parts.iter().map(|part| part.traits());
        super::of_uniforms(
            parts().map(|part| part.uniform_bits).max().unwrap_or(1),
            parts().map(|part| 5.0 + part.word_cost).sum(),
            parts().map(|part| part.jump_cost).sum(),
        )
    }

    fn next_raw(&mut self) -> u64 {
        raw_of(self.next_uniform())
    }

    fn next_word(&mut self) -> u64 {
        super::word_of_uniforms(self)
    }

    fn next_uniform(&mut self) -> f64 {
        let sum: f64 = self.parts.iter_mut().map(|part| part.next_uniform()).sum();
        sum.fract()
    }

    fn jump(&mut self, raws: &BigUint, interrupt: Interrupt) -> Result<()> {
        for part in &mut self.parts {
            part.jump(&(raws * part.traits().raws_per_uniform), interrupt)?;
        }
        Ok(())
    }

    fn save(&self) -> Vec<u64> {
        self.parts.iter().flat_map(|part| part.save()).collect()
    }

    fn load(&mut self, mut state: &[u64]) -> Result<()> {
        let length = self.save().len();
        require!(
            state.len() == length,
            "expected {length} integers, got {}",
            state.len()
        );
        for part in &mut self.parts {
            let (own, rest) = state.split_at(part.save().len());
            part.load(own)?;
            state = rest;
        }
        Ok(())
    }

    fn seed(&mut self, entropy: &mut dyn FnMut() -> u64) {
        for part in &mut self.parts {
            part.seed(entropy);
        }
    }
}
