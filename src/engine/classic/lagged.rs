//! The subtractive lagged Fibonacci generator, u[n] = u[n - r] - u[n - s], plus 1 if negative.
//!
//! On multiples of 2^-53 that arithmetic is exact, so it is a recurrence modulo 2^53 and can jump.

use std::collections::VecDeque;

use num_bigint::BigUint;

use super::mrg::HIGHEST_ORDER;
use super::{raw_of, two_halves};
use crate::engine::modular::Recurrence;
use crate::engine::{Engine, Traits, in_range};
use crate::error::{Interrupt, Result, require};
use crate::math::HALF_EPSILON;

const GRID: u64 = 1 << 53;

#[derive(Clone)]
pub struct LaggedFibonacci {
    /// The last r terms times 2^53, oldest first.
    window: VecDeque<u64>,
    /// Where in the window the term at lag s is.
    tap: usize,
}

impl LaggedFibonacci {
    pub fn new(r: u128, s: u128) -> Result<Self> {
        require!(
            0 < s && s < r && r <= HIGHEST_ORDER as u128,
            "lags must be (r, s) with 0 < s < r <= {HIGHEST_ORDER}, got ({r}, {s})"
        );
        Ok(Self {
            window: vec![0; r as usize].into(),
            tap: (r - s) as usize,
        })
    }
}

impl Engine for LaggedFibonacci {
    fn traits(&self) -> Traits {
        let order = self.window.len() as f64;
        two_halves(53, 6.0, Some(5_000.0 + 100.0 * order * order))
    }

    fn next_raw(&mut self) -> u64 {
        raw_of(self.next_uniform())
    }

    fn next_word(&mut self) -> u64 {
        self.next_raw() << 32 | self.next_raw()
    }

    fn next_uniform(&mut self) -> f64 {
        let next = self.window[0].wrapping_sub(self.window[self.tap]) % GRID;
        self.window.pop_front();
        self.window.push_back(next);
        next as f64 * HALF_EPSILON
    }

    fn jump(&mut self, raws: &BigUint, interrupt: Interrupt) -> Result<()> {
        let mut weights = vec![0; self.window.len()];
        (weights[0], weights[self.tap]) = (1, GRID - 1);
        let recurrence = Recurrence {
            weights,
            m: GRID.into(),
        };
        recurrence.jump(self.window.make_contiguous(), raws, interrupt)?;
        Ok(())
    }

    fn save(&self) -> Vec<u64> {
        self.window.clone().into()
    }

    fn load(&mut self, state: &[u64]) -> Result<()> {
        let order = self.window.len();
        require!(
            state.len() == order,
            "expected {order} terms, got {}",
            state.len()
        );
        require!(
            state.iter().any(|&term| term != 0),
            "the terms must not all be zero"
        );
        for (own, &term) in self.window.iter_mut().zip(state) {
            *own = in_range("each term", term, 0..=GRID - 1)?;
        }
        Ok(())
    }

    fn seed(&mut self, entropy: &mut dyn FnMut() -> u64) {
        self.window.make_contiguous().fill_with(|| entropy() % GRID);
        // The longest period needs an odd term.
        self.window[0] |= 1;
    }
}
