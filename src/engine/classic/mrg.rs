//! The multiple recursive generator, x[n] = (a[1] x[n - 1] + ... + a[k] x[n - k]) mod m.

use num_bigint::BigUint;

use super::Residues;
use crate::engine::modular::Recurrence;
use crate::engine::{Engine, Traits, in_range};
use crate::error::{Interrupt, Result, require};

/// A jump takes time quadratic in the order, and cannot be interrupted.
pub const HIGHEST_ORDER: usize = 128;

#[derive(Clone)]
pub struct Mrg {
    recurrence: Recurrence,
    residues: Residues,
    /// The last k terms, oldest first.
    window: Vec<u64>,
}

impl Mrg {
    pub fn new(coefficients: &[u128], m: u128) -> Result<Self> {
        let residues = Residues::new(m)?;
        let order = coefficients.len();
        require!(
            (1..=HIGHEST_ORDER).contains(&order),
            "there must be from 1 to {HIGHEST_ORDER} coefficients, got {order}"
        );
        let weights: Vec<u64> = coefficients.iter().rev().map(|a| (a % m) as u64).collect();
        require!(
            weights[0] != 0,
            "the last coefficient must not be a multiple of m"
        );
        let mut window = vec![0; order];
        window[order - 1] = 1;
        let recurrence = Recurrence { weights, m };
        let engine = Self {
            recurrence,
            residues,
            window,
        };
        // Every stream is a combination of shifts of this one.
        require!(
            !engine.sticks(),
            "with these coefficients every seed ends in a constant stream"
        );
        Ok(engine)
    }

    /// Whether the stream ends at a fixed point. It is on its cycle within 64 k steps.
    fn sticks(&self) -> bool {
        let mut later = self.window.clone();
        for _ in 0..64 * later.len() {
            self.recurrence.step(&mut later);
        }
        let before = later.clone();
        self.recurrence.step(&mut later);
        later == before
    }
}

impl Engine for Mrg {
    fn traits(&self) -> Traits {
        let order = self.window.len() as f64;
        self.residues
            .traits(8.0 + 2.0 * order, 5_000.0 + 400.0 * order * order)
    }

    fn next_raw(&mut self) -> u64 {
        self.recurrence.step(&mut self.window)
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
        self.recurrence.jump(&mut self.window, raws, interrupt)?;
        Ok(())
    }

    fn fraction(&self, raw: u64) -> f64 {
        self.residues.uniform(raw)
    }

    fn save(&self) -> Vec<u64> {
        self.window.clone()
    }

    fn load(&mut self, state: &[u64]) -> Result<()> {
        let order = self.window.len();
        require!(
            state.len() == order,
            "expected {order} integers, got {}",
            state.len()
        );
        for (own, &term) in self.window.iter_mut().zip(state) {
            *own = in_range("each term", term, 0..=(self.residues.m - 1) as u64)?;
        }
        require!(!self.sticks(), "these terms end in a constant stream");
        Ok(())
    }

    fn seed(&mut self, entropy: &mut dyn FnMut() -> u64) {
        let m = self.residues.m;
        loop {
            self.window.fill_with(|| (u128::from(entropy()) % m) as u64);
            // Modulo a power of two, the longest period needs an odd term.
            self.window[0] |= u64::from(m.is_power_of_two());
            if !self.sticks() {
                return;
            }
        }
    }
}
