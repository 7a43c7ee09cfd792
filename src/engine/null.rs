//! What stands in for an engine where a job takes no inputs, so that threads share it as any other.

use num_bigint::BigUint;

use super::{Engine, Traits};
use crate::error::{Interrupt, Result};

#[derive(Clone)]
pub struct NullEngine;

impl Engine for NullEngine {
    fn traits(&self) -> Traits {
        Traits {
            raws_per_word: 1,
            raws_per_uniform: 1,
            uniform_bits: 53,
            word_cost: 0.0,
            jump_cost: Some(1.0),
        }
    }

    fn next_raw(&mut self) -> u64 {
        0
    }

    fn next_word(&mut self) -> u64 {
        0
    }

    fn next_uniform(&mut self) -> f64 {
        0.0
    }

    fn jump(&mut self, _: &BigUint, _: Interrupt) -> Result<()> {
        Ok(())
    }
}
