//! The shuffle of Bays and Durham (1976): each output picks the slot that yields the next.

use crate::engine::{Engine, Traits};
use crate::error::{Result, require};
use crate::math::two_to;

const MOST_SLOTS: u128 = 1 << 16;

#[derive(Clone)]
pub struct Shuffled {
    source: Box<dyn Engine>,
    slots: Vec<u64>,
    last: u64,
    traits: Traits,
}

impl Shuffled {
    pub fn new(source: Box<dyn Engine>, slots: u128) -> Result<Self> {
        require!(
            (1..=MOST_SLOTS).contains(&slots),
            "slots must be from 1 to {MOST_SLOTS}, got {slots}"
        );
        // A uniform here is one raw output, which may have fewer bits than the source's uniforms.
        let own = source.traits();
        let bits = if source.fraction(1) == two_to(-32) {
            32
        } else {
            own.uniform_bits
        };
        let traits = super::of_uniforms(bits, 10.0 + own.word_cost, None);
        let mut engine = Self {
            source,
            slots: vec![0; slots as usize],
            last: 0,
            traits,
        };
        engine.fill_slots();
        Ok(engine)
    }

    /// Fills the slots in order, and takes one more output to pick the first.
    fn fill_slots(&mut self) {
        self.source.raws(&mut self.slots);
        self.last = self.source.next_raw();
    }
}

impl Engine for Shuffled {
    fn traits(&self) -> Traits {
        self.traits
    }

    fn next_raw(&mut self) -> u64 {
        let count = self.slots.len();
        let slot = ((self.fraction(self.last) * count as f64) as usize).min(count - 1);
        self.last = std::mem::replace(&mut self.slots[slot], self.source.next_raw());
        self.last
    }

    fn next_word(&mut self) -> u64 {
        super::word_of_uniforms(self)
    }

    fn next_uniform(&mut self) -> f64 {
        let raw = self.next_raw();
        self.fraction(raw)
    }

    fn fraction(&self, raw: u64) -> f64 {
        self.source.fraction(raw)
    }

    fn save(&self) -> Vec<u64> {
        [&self.slots[..], &[self.last], &self.source.save()].concat()
    }

    fn load(&mut self, state: &[u64]) -> Result<()> {
        require!(
            state.len() > self.slots.len(),
            "the state is too short for the slots"
        );
        let (own, source) = state.split_at(self.slots.len() + 1);
        for (slot, &raw) in self.slots.iter_mut().chain([&mut self.last]).zip(own) {
            require!(
                (0.0..1.0).contains(&self.source.fraction(raw)),
                "the slot {raw} is no output of the engine"
            );
            *slot = raw;
        }
        self.source.load(source)
    }

    fn seed(&mut self, entropy: &mut dyn FnMut() -> u64) {
        self.source.seed(entropy);
        self.fill_slots();
    }
}
