//! The two kinds of work that threads share: the values of a job, and the lanes of an array.

use std::ops::Range;

use super::stream::{draw_in_parts, raws_per_value};
use super::threads::{Divisible, run};
use super::{Job, Lanes};
use crate::engine::Engine;
use crate::error::{Interrupt, NEVER, Result};

impl Divisible for Job<'_> {
    fn item_cost(&self, engine: &dyn Engine) -> f64 {
        self.cost(engine)
    }

    fn step(&self) -> usize {
        self.step
    }

    /// Two threads that both reach a fresh huge page each have the system clear it. The distance is
    /// even, so that no pair is split.
    fn good_start(&self, item: usize) -> usize {
        match self.layout.elements {
            1 => item + (self.target.to_next_page(item & !1) & !1),
            _ => item,
        }
    }

    fn raws(&self, engine: &dyn Engine, items: usize) -> Option<u128> {
        Some(raws_per_value(engine, self.layout)? * (items / self.layout.sharing()) as u128)
    }

    fn inputs(&self, items: usize) -> Option<usize> {
        (!self.layout.verbatim).then(|| self.layout.inputs_of(items))
    }

    fn draw(
        &self,
        engine: &mut dyn Engine,
        inputs: &mut [u64],
        interrupt: Interrupt,
    ) -> Result<()> {
        draw_in_parts(engine, self.layout.feed, inputs, interrupt)
    }

    fn make_from(&self, items: Range<usize>, inputs: &mut [u64], least: f64) -> Result<()> {
        let made = self.tiles(items.clone()).try_for_each(|tile| {
            let [start, end] =
                [tile.start, tile.end].map(|i| self.layout.inputs_of(i - items.start));
            self.transform(tile, &mut inputs[start..end], least, NEVER)
        });
        self.target.publish();
        made
    }

    fn make_here(
        &self,
        engine: &mut dyn Engine,
        items: Range<usize>,
        interrupt: Interrupt,
    ) -> Result<()> {
        self.run_here(engine, items, interrupt)
    }
}

impl Divisible for Lanes {
    fn item_cost(&self, _: &dyn Engine) -> f64 {
        self.length() as f64 * self.swap_cost()
    }

    fn step(&self) -> usize {
        1
    }

    fn raws(&self, engine: &dyn Engine, items: usize) -> Option<u128> {
        Some((items * self.length()) as u128 * u128::from(engine.traits().raws_per_word))
    }

    fn inputs(&self, items: usize) -> Option<usize> {
        Some(items * self.length())
    }

    fn draw(&self, engine: &mut dyn Engine, inputs: &mut [u64], _: Interrupt) -> Result<()> {
        engine.words(inputs);
        Ok(())
    }

    fn make_from(&self, items: Range<usize>, inputs: &mut [u64], _: f64) -> Result<()> {
        let mut used = 0;
        let mut draw = |words: &mut [u64]| {
            words.copy_from_slice(&inputs[used..][..words.len()]);
            used += words.len();
        };
        self.shuffle_each(items, &mut draw, NEVER)
    }

    fn make_here(
        &self,
        engine: &mut dyn Engine,
        items: Range<usize>,
        interrupt: Interrupt,
    ) -> Result<()> {
        self.shuffle_each(items, &mut |words| engine.words(words), interrupt)
    }
}

/// Shuffles each lane with its own words of the stream, so the number of threads changes nothing.
pub fn permute(
    lanes: &Lanes,
    engine: &mut dyn Engine,
    threads: usize,
    interrupt: Interrupt,
) -> Result<()> {
    // Lanes that share memory must be shuffled one after another.
    let threads = if threads > 1 && lanes.are_apart() {
        threads
    } else {
        1
    };
    run(lanes, engine, 0..lanes.count(), threads, interrupt)
}
