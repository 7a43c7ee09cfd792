//! The shuffle of Bays and Durham (1976): each output picks the slot that yields the next.
//!
//! What is shuffled is the other engine's uniforms, so the raw output is that of a float state.

use super::raw_of;
use crate::engine::{Engine, Traits};
use crate::error::{Result, require};

const MOST_SLOTS: u128 = 1 << 16;

#[derive(Clone)]
pub struct Shuffled {
    source: Box<dyn Engine>,
    slots: Vec<f64>,
    last: f64,
}

impl Shuffled {
    /// Fills the slots in order from `source`, and takes one more uniform to pick the first.
    pub fn new(mut source: Box<dyn Engine>, slots: u128) -> Result<Self> {
        require!(
            (1..=MOST_SLOTS).contains(&slots),
            "slots must be from 1 to {MOST_SLOTS}, got {slots}"
        );
        let slots = (0..slots).map(|_| source.next_uniform()).collect();
        let last = source.next_uniform();
        Ok(Self {
            source,
            slots,
            last,
        })
    }
}

impl Engine for Shuffled {
    fn traits(&self) -> Traits {
        let source = self.source.traits();
        super::of_uniforms(source.uniform_bits, 10.0 + source.word_cost, None)
    }

    fn next_raw(&mut self) -> u64 {
        raw_of(self.next_uniform())
    }

    fn next_word(&mut self) -> u64 {
        super::word_of_uniforms(self)
    }

    fn next_uniform(&mut self) -> f64 {
        let slot = ((self.last * self.slots.len() as f64) as usize).min(self.slots.len() - 1);
        self.last = std::mem::replace(&mut self.slots[slot], self.source.next_uniform());
        self.last
    }

    fn save(&self) -> Vec<u64> {
        let own = self.slots.iter().chain([&self.last]).map(|u| u.to_bits());
        own.chain(self.source.save()).collect()
    }

    fn load(&mut self, state: &[u64]) -> Result<()> {
        require!(
            state.len() > self.slots.len(),
            "the state is too short for the slots"
        );
        let (own, source) = state.split_at(self.slots.len() + 1);
        for (slot, &bits) in self.slots.iter_mut().chain([&mut self.last]).zip(own) {
            *slot = f64::from_bits(bits);
            require!(
                (0.0..1.0).contains(slot),
                "each slot must be in [0, 1), got {slot:?}"
            );
        }
        self.source.load(source)
    }

    fn seed(&mut self, entropy: &mut dyn FnMut() -> u64) {
        self.source.seed(entropy);
        self.source.uniforms(&mut self.slots);
        self.last = self.source.next_uniform();
    }
}
