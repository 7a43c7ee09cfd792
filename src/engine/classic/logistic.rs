//! The logistic map x <- 4 x (1 - x): chaotic, evenly spread once transformed, and not random.

use std::f64::consts::FRAC_2_PI;

use super::{BELOW_ONE, raw_of, two_halves};
use crate::engine::{Engine, Traits, exactly, seed_by_trial};
use crate::error::{Result, require};
use crate::math::{atan, open_unit};

#[derive(Clone, Default)]
pub struct LogisticMap {
    x: f64,
}

fn map(x: f64) -> f64 {
    4.0 * x * (1.0 - x)
}

impl Engine for LogisticMap {
    fn traits(&self) -> Traits {
        two_halves(53, 60.0, None)
    }

    fn next_raw(&mut self) -> u64 {
        raw_of(self.next_uniform())
    }

    fn next_word(&mut self) -> u64 {
        self.next_raw() << 32 | self.next_raw()
    }

    fn next_uniform(&mut self) -> f64 {
        self.x = map(self.x);
        // This is 1/2 + asin(2 x - 1) / pi.
        (FRAC_2_PI * atan((self.x / (1.0 - self.x)).sqrt())).min(BELOW_ONE)
    }

    fn save(&self) -> Vec<u64> {
        vec![self.x.to_bits()]
    }

    /// Rounding can carry any orbit to 0, so that is a state, though not a seed.
    fn load(&mut self, state: &[u64]) -> Result<()> {
        let [x] = exactly(state)?.map(f64::from_bits);
        require!((0.0..=1.0).contains(&x), "x must be from 0 to 1, got {x:?}");
        self.x = x;
        Ok(())
    }

    fn seed(&mut self, entropy: &mut dyn FnMut() -> u64) {
        seed_by_trial(self, || [open_unit(entropy()).to_bits()]);
    }

    fn seed_classic(&mut self, seed: &[u64]) -> Result<()> {
        self.load(seed)?;
        let later = (0..64).fold(self.x, |x, _| map(x));
        require!(
            map(later) != later,
            "x = {:?} leads to a fixed point of the map",
            self.x
        );
        Ok(())
    }
}
