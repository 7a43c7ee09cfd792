//! L'Ecuyer's combined multiple recursive generator ("Good parameters and implementations for
//! combined multiple recursive random number generators", 1999).
//!
//! Every later term of a component is a fixed combination of its three state words. A table of
//! those combinations turns a block of outputs into independent sums, which vectorise.

use crate::lazy::Lazy;

use num_bigint::BigUint;

use super::digits::word_of_three;
use super::modular::Recurrence;
use super::{Engine, Traits, exactly, in_range, seed_by_trial};
use crate::error::{Interrupt, Result, require};
use crate::math::{ROUNDER, small_to_integer};
use crate::simd::{Buffer, Level, TILE, level, vectorised};

const M1: u64 = (1 << 32) - 209;
const M2: u64 = (1 << 32) - 22853;
const MODULI: [u64; 2] = [M1, M2];
/// Of the oldest term first.
const WEIGHTS: [[i64; 3]; 2] = [[-810_728, 1_403_580, 0], [-1_370_589, 0, 527_612]];
/// The published 1 / (M1 + 1).
const NORM: f64 = 2.328_306_549_295_728e-10;
const BLOCK: usize = 256;

#[derive(Clone, Default)]
pub struct Mrg32k3a {
    /// The last three terms of each component, oldest first.
    windows: [[u64; 3]; 2],
}

fn recurrence(component: usize) -> Recurrence {
    let m = MODULI[component];
    Recurrence {
        weights: WEIGHTS[component]
            .map(|a| a.rem_euclid(m as i64) as u64)
            .into(),
        m: m.into(),
    }
}

/// For each component, and each 16-bit half of a state word, its weight in each term of a block.
/// Halves keep the sums below 2^51, where doubles are exact.
#[derive(bytemuck::Zeroable)]
#[repr(align(64))]
struct Table([[[f64; BLOCK]; 6]; 2]);

static TABLE: Lazy<Table> = Lazy::new(|| {
    let mut table: Box<Table> = bytemuck::zeroed_box();
    for (component, halves) in table.0.iter_mut().enumerate() {
        let recurrence = recurrence(component);
        for (half, weights) in halves.iter_mut().enumerate() {
            let mut window = [0; 3];
            window[half / 2] = 1 << (16 * (half % 2));
            weights.fill_with(|| recurrence.step(&mut window) as f64);
        }
    }
    table
});

#[inline(always)]
fn term(weights: &[[f64; BLOCK]; 6], halves: &[f64; 6], m: f64, i: usize) -> f64 {
    let mut sum = weights[0][i] * halves[0];
    for half in 1..6 {
        sum = weights[half][i].mul_add(halves[half], sum);
    }
    let residue = (sum.mul_add(1.0 / m, ROUNDER) - ROUNDER).mul_add(-m, sum);
    residue + if residue < 0.0 { m } else { 0.0 }
}

impl Mrg32k3a {
    /// Fills `out` with raw outputs times `scale`.
    fn scaled(&mut self, out: &mut [f64], scale: f64) {
        // Without a hardware fused multiply-add the plain recurrence is faster.
        let tabled = level() > Level::Baseline || cfg!(target_arch = "aarch64");
        let (blocks, rest) = out.split_at_mut(if tabled { out.len() / 8 * 8 } else { 0 });
        let (table, windows) = (&TABLE.0, &mut self.windows);
        vectorised(
            blocks,
            #[inline(always)]
            |blocks| {
                let mut halves = windows.map(split);
                for block in blocks.chunks_mut(BLOCK) {
                    let [x, y] = halves;
                    let terms = |i: usize| {
                        [
                            term(&table[0], &x, M1 as f64, i),
                            term(&table[1], &y, M2 as f64, i),
                        ]
                    };
                    // The next state comes first, so that the next block need not wait for it.
                    for age in 0..3 {
                        let [x, y] = terms(block.len() - 3 + age);
                        windows[0][age] = small_to_integer(x) as u64;
                        windows[1][age] = small_to_integer(y) as u64;
                    }
                    halves = [split(windows[0]), split(windows[1])];
                    for i in 0..block.len().min(BLOCK) {
                        let [x, y] = terms(i);
                        block[i] = (x - y + if x > y { 0.0 } else { M1 as f64 }) * scale;
                    }
                }
            },
        );
        rest.fill_with(|| self.next_raw() as f64 * scale);
    }
}

#[inline(always)]
fn split(window: [u64; 3]) -> [f64; 6] {
    std::array::from_fn(|half| f64::from((window[half / 2] >> (16 * (half % 2))) as u16))
}

impl Engine for Mrg32k3a {
    fn traits(&self) -> Traits {
        Traits {
            raws_per_word: 3,
            raws_per_uniform: 1,
            uniform_bits: 32,
            word_cost: 2.5,
            jump_cost: Some(15_000.0),
        }
    }

    #[inline]
    fn next_raw(&mut self) -> u64 {
        let mut step = |component: usize| {
            let [a, b, c] = self.windows[component];
            let [wa, wb, wc] = WEIGHTS[component];
            let m = MODULI[component];
            let sum = wa * (a as i64 - m as i64) + wb * b as i64 + wc * c as i64;
            self.windows[component] = [b, c, sum as u64 % m];
            sum as u64 % m
        };
        let (x, y) = (step(0), step(1));
        if x > y { x - y } else { x + M1 - y }
    }

    fn next_word(&mut self) -> u64 {
        word_of_three(M1, [(); 3].map(|()| self.next_raw()))
    }

    fn next_uniform(&mut self) -> f64 {
        self.next_raw() as f64 * NORM
    }

    fn words(&mut self, out: &mut [u64]) {
        for words in out.chunks_mut(TILE / 4) {
            let mut raws = Buffer::<[f64; 3]>::new(words.len());
            self.scaled(raws.as_flattened_mut(), 1.0);
            map!(words, |raws| word_of_three(
                M1,
                raws.map(|raw| small_to_integer(raw) as u64)
            ));
        }
    }

    fn uniforms(&mut self, out: &mut [f64]) {
        self.scaled(out, NORM);
    }

    fn jump(&mut self, raws: &BigUint, interrupt: Interrupt) -> Result<()> {
        for (component, window) in self.windows.iter_mut().enumerate() {
            recurrence(component).jump(window, raws, interrupt)?;
        }
        Ok(())
    }

    fn fraction(&self, raw: u64) -> f64 {
        raw as f64 * NORM
    }

    fn save(&self) -> Vec<u64> {
        self.windows.concat()
    }

    fn load(&mut self, state: &[u64]) -> Result<()> {
        self.windows = bytemuck::cast(exactly::<6>(state)?);
        for ((name, window), m) in ["x", "y"].iter().zip(self.windows).zip(MODULI) {
            for word in window {
                in_range(&format!("each word of {name}"), word, 0..=m - 1)?;
            }
            require!(
                window != [0; 3],
                "the three words of {name} must not all be zero"
            );
        }
        Ok(())
    }

    fn seed(&mut self, entropy: &mut dyn FnMut() -> u64) {
        seed_by_trial(self, || [M1, M1, M1, M2, M2, M2].map(|m| entropy() % m));
    }
}
