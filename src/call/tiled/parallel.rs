//! How threads share the values of a job.

use std::ops::Range;

use super::job::{Job, draw_in_parts};
use crate::call::threads::ParallelWork;
use crate::engine::Engine;
use crate::error::{Interrupt, NEVER, Result};
use crate::state::raws_per_value;

impl ParallelWork for Job<'_> {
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

    fn raws(&self, engine: &dyn Engine, items: usize) -> u128 {
        raws_per_value(engine, self.layout) * (items / self.layout.sharing()) as u128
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
