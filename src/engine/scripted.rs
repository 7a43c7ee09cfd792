//! An engine that repeats given words, with which tests force the rare branches of a law.

use super::{Engine, Traits, exactly, in_range};
use crate::error::{Result, require};
use crate::math::unit;

#[derive(Clone)]
pub struct Scripted {
    words: Vec<u64>,
    pos: usize,
}

impl Scripted {
    pub fn new(words: &[u128]) -> Result<Self> {
        require!(!words.is_empty(), "the script must not be empty");
        let words = words.iter().map(|&word| word as u64).collect();
        Ok(Self { words, pos: 0 })
    }
}

impl Engine for Scripted {
    fn traits(&self) -> Traits {
        Traits {
            raws_per_word: 1,
            raws_per_uniform: 1,
            uniform_bits: 53,
            word_cost: 1.0,
            jump_cost: None,
        }
    }

    fn next_raw(&mut self) -> u64 {
        let word = self.words[self.pos];
        self.pos = (self.pos + 1) % self.words.len();
        word
    }

    fn next_word(&mut self) -> u64 {
        self.next_raw()
    }

    fn next_uniform(&mut self) -> f64 {
        unit(self.next_raw())
    }

    fn fraction(&self, raw: u64) -> f64 {
        unit(raw)
    }

    fn save(&self) -> Vec<u64> {
        vec![self.pos as u64]
    }

    fn load(&mut self, state: &[u64]) -> Result<()> {
        let [pos] = exactly(state)?;
        self.pos = in_range("pos", pos, 0..=self.words.len() as u64 - 1)? as usize;
        Ok(())
    }

    fn seed(&mut self, _: &mut dyn FnMut() -> u64) {
        self.pos = 0;
    }
}
