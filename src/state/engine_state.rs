//! An engine with its spare value, and how each kind of input is drawn from it or skipped.

use num_bigint::BigUint;

use crate::engine::Engine;
use crate::error::{Interrupt, Result, require};
use crate::law::declaration::{Feed, Layout, Pair};
use crate::simd::{Buffer, TILE};

/// An engine that cannot jump would take hours to pass more outputs than this.
const LONGEST_WALK: u64 = 1 << 40;

/// What an odd count leaves of a pair of values. Only the method that made it may use it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spare {
    Normal(Pair, f64),
    /// A word with its halves exchanged, so that the unused one is the low one.
    Half(u64),
}

#[derive(Clone)]
pub struct EngineState {
    pub engine: Box<dyn Engine>,
    pub spare: Option<Spare>,
}

/// Draws a kernel's inputs: the part of the work that must be done in the order of the stream.
#[inline]
pub fn draw_inputs(engine: &mut dyn Engine, feed: Feed, inputs: &mut [u64]) {
    match feed {
        Feed::Words | Feed::Halves => engine.words(inputs),
        Feed::Raws => engine.raws(inputs),
        Feed::Uniforms | Feed::Normals(_) => engine.uniforms(bytemuck::cast_slice_mut(inputs)),
    }
}

/// The raw outputs of one value, or of the two that share a word.
pub fn raws_per_value(engine: &dyn Engine, layout: Layout) -> u128 {
    let each = match layout.feed {
        Feed::Words | Feed::Halves => engine.traits().raws_per_word,
        Feed::Raws => 1,
        Feed::Uniforms | Feed::Normals(_) => engine.traits().raws_per_uniform,
    };
    u128::from(each) * layout.inputs as u128
}

impl EngineState {
    pub fn new(engine: Box<dyn Engine>) -> Self {
        Self {
            engine,
            spare: None,
        }
    }

    /// The engine, for any draw that does not make pairs. Such a draw discards the spare.
    #[inline]
    pub fn without_spare(&mut self) -> &mut dyn Engine {
        self.spare = None;
        &mut *self.engine
    }

    /// The spare, if it is this feed's to use. Either way it is gone.
    pub fn take_spare(&mut self, feed: Feed) -> Option<u64> {
        match self.spare.take()? {
            Spare::Normal(pair, z) => (feed == Feed::Normals(pair)).then_some(z.to_bits()),
            Spare::Half(word) => (feed == Feed::Halves).then_some(word),
        }
    }

    /// The input of the first value of a new pair, whose second becomes the spare.
    pub fn split_pair(&mut self, feed: Feed) -> u64 {
        let Feed::Normals(pair) = feed else {
            let word = self.engine.next_word();
            self.spare = Some(Spare::Half(word.rotate_left(32)));
            return word;
        };
        let mut both = [0.0; 2];
        self.engine.uniforms(&mut both);
        pair.to_normals(&mut both, 0.5 * self.engine.grid_step());
        self.spare = Some(Spare::Normal(pair, both[1]));
        both[0].to_bits()
    }

    /// Discards raw outputs.
    pub fn advance(&mut self, raws: &BigUint, interrupt: Interrupt) -> Result<()> {
        let engine = self.without_spare();
        if engine.traits().jump_cost.is_some() {
            return match u128::try_from(raws) {
                Ok(raws) => {
                    engine.skip(raws);
                    Ok(())
                }
                Err(_) => engine.jump(raws, interrupt),
            };
        }
        let mut left = u64::try_from(raws).unwrap_or(u64::MAX);
        require!(
            left <= LONGEST_WALK,
            "this engine cannot jump, and stepping over more than 2**40 outputs would take hours; use spawn() for independent streams"
        );
        while left > 0 {
            let count = left.min(TILE as u64);
            engine.raws(&mut Buffer::new(count as usize));
            left -= count;
            interrupt(count as f64 * engine.traits().word_cost)?;
        }
        Ok(())
    }

    /// Fails unless any value can be reached by a jump.
    pub fn require_jumps(&self, layout: Layout) -> Result<()> {
        require!(
            !layout.feed.is_sequential(),
            "method='polar' cannot jump to a value; use 'ziggurat', 'box_muller' or 'inversion'"
        );
        require!(
            self.engine.traits().jump_cost.is_some(),
            "this engine cannot jump; use Xoshiro256x8, AES128, MRG32k3a, MT19937, KISS or KISS64"
        );
        Ok(())
    }

    /// Moves on as a draw of `count` values would, by a jump if it can.
    pub fn skip_values(&mut self, layout: Layout, count: u128, interrupt: Interrupt) -> Result<()> {
        if count == 0 {
            return Ok(());
        }
        let count = count - u128::from(self.take_spare(layout.feed).is_some());
        let splits_a_pair = layout.feed.is_paired() && count % 2 == 1;
        let whole = (count - u128::from(splits_a_pair)) / layout.sharing() as u128;
        let raws = BigUint::from(whole) * raws_per_value(&*self.engine, layout);
        self.advance(&raws, interrupt)?;
        if splits_a_pair {
            self.split_pair(layout.feed);
        }
        Ok(())
    }
}
