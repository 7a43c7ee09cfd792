//! A law of scalars, declared as a constant.

use super::{Feed, Kernel, Layout, Output, Param, Refusal, Tile};
use crate::error::{Error, Result};
use crate::simd::{Arg, Cases};

#[derive(Clone, Copy)]
enum Fill {
    Real(fn(Tile, &mut [f64])),
    Integer(fn(Tile, &mut [i64])),
}

/// A condition on several parameters together.
#[derive(Clone, Copy)]
pub struct Rule {
    /// Where, among this many values, the condition fails.
    pub broken: fn(usize, &[Arg]) -> Cases,
    pub text: &'static str,
    pub error: fn(String) -> Error,
}

type Cache = fn(&[f64], usize) -> Option<Box<dyn Kernel>>;
type Confine = fn(&[Arg], &mut [f64]);

/// Fewer values than this do not repay a table.
const WORTH_A_TABLE: usize = 256;

#[derive(Clone, Copy)]
pub struct Law {
    pub name: &'static str,
    params: &'static [Param],
    layout: Layout,
    fill: Fill,
    rules: &'static [Rule],
    cache: Option<Cache>,
    confine: Option<Confine>,
}

impl Law {
    pub const fn real(
        name: &'static str,
        params: &'static [Param],
        words: usize,
        fill: fn(Tile, &mut [f64]),
    ) -> Self {
        Self {
            name,
            params,
            layout: Layout::of_words(words, Output::Real),
            fill: Fill::Real(fill),
            rules: &[],
            cache: None,
            confine: None,
        }
    }

    pub const fn integer(
        name: &'static str,
        params: &'static [Param],
        words: usize,
        fill: fn(Tile, &mut [i64]),
    ) -> Self {
        Self {
            layout: Layout::of_words(words, Output::Signed),
            fill: Fill::Integer(fill),
            ..Self::real(name, params, words, |_, _| {})
        }
    }

    /// The engine's outputs as they come.
    pub const fn verbatim(name: &'static str, feed: Feed, output: Output) -> Self {
        let mut law = Self::real(name, &[], 1, |tile, out| out.copy_from_slice(tile.reals()));
        (law.layout.verbatim, law.layout.cost) = (true, 0.1);
        law.fed(feed).giving(output)
    }

    pub const fn fed(mut self, feed: Feed) -> Self {
        self.layout.feed = feed;
        self
    }

    pub const fn giving(mut self, output: Output) -> Self {
        self.layout.output = output;
        self
    }

    pub const fn ruled(self, rules: &'static [Rule]) -> Self {
        Self { rules, ..self }
    }

    pub const fn with_cache(self, cache: Cache) -> Self {
        Self {
            cache: Some(cache),
            ..self
        }
    }

    /// For a law with a bound that single precision may not hold exactly, or that is open.
    pub const fn confined(self, confine: Confine) -> Self {
        Self {
            confine: Some(confine),
            ..self
        }
    }
}

impl Kernel for Law {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn fill(&self, tile: Tile, out: &mut [u64]) -> Result<()> {
        match self.fill {
            Fill::Real(fill) => fill(tile, bytemuck::cast_slice_mut(out)),
            Fill::Integer(fill) => fill(tile, bytemuck::cast_slice_mut(out)),
        }
        Ok(())
    }

    fn params(&self) -> &[Param] {
        self.params
    }

    fn has_rules(&self) -> bool {
        !self.rules.is_empty()
    }

    fn refusal(&self, count: usize, params: &[Arg]) -> Option<Refusal> {
        self.rules.iter().find_map(|rule| {
            let at = match (rule.broken)(count, params) {
                Cases::Nowhere => return None,
                Cases::Everywhere => 0,
                Cases::Mixed { holds, .. } => holds[0],
            };
            let values = self.params.iter().zip(params).map(|(param, values)| {
                format!(
                    "{} = {}",
                    param.name,
                    param.domain.number.show(values.at(at))
                )
            });
            Some(Refusal {
                at,
                reason: format!(
                    "{}, got {}",
                    rule.text,
                    values.collect::<Vec<_>>().join(", ")
                ),
                error: rule.error,
            })
        })
    }

    fn cached(&self, params: &[f64], count: usize) -> Option<Box<dyn Kernel>> {
        self.cache.filter(|_| count >= WORTH_A_TABLE)?(params, count)
    }

    fn confine(&self, params: &[Arg], values: &mut [f64]) {
        if let Some(confine) = self.confine {
            confine(params, values);
        }
    }
}
