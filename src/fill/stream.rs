//! An engine with its spare, and how each kind of feed is drawn from it.

use num_bigint::BigUint;

use crate::engine::Engine;
use crate::error::{Error, Interrupt, Result, require};
use crate::law::frame::{Feed, Layout, Output, Pair};
use crate::simd::{Buffer, TILE};

/// The polar method rejects 21% of a working engine's pairs.
const MOST_MISSES: usize = 1000;
/// An engine that cannot jump would take hours to pass more outputs than this.
const LONGEST_WALK: u64 = 1 << 40;

/// How far some work moves a stream.
#[derive(Clone)]
pub enum Distance {
    Raws(BigUint),
    Values(Layout, u128),
}

impl Distance {
    pub fn words(count: usize) -> Self {
        Self::Values(Layout::of_words(1, Output::Unsigned), count as u128)
    }
}

/// The input of the second value of a pair, which only the feed that made it may use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spare {
    Normal(Pair, f64),
    /// A word with its halves exchanged, so that the unused one is the low one.
    Half(u64),
}

#[derive(Clone)]
pub struct Stream {
    pub engine: Box<dyn Engine>,
    pub spare: Option<Spare>,
}

/// Draws a feed's inputs: the part of the work that must be done in the order of the stream.
pub(super) fn draw(engine: &mut dyn Engine, feed: Feed, inputs: &mut [u64]) -> Result<()> {
    match feed {
        Feed::Words | Feed::Halves => engine.words(inputs),
        Feed::Raws => engine.raws(inputs),
        Feed::Uniforms | Feed::Normals(Pair::BoxMuller) => {
            engine.uniforms(bytemuck::cast_slice_mut(inputs))
        }
        Feed::Normals(Pair::Polar) => {
            let mut wanted: &mut [[f64; 2]] = bytemuck::cast_slice_mut(inputs);
            let mut misses = 0;
            // An attempt gives at most one pair, so this never draws beyond the last one needed.
            while !wanted.is_empty() {
                let len = wanted.len().min(TILE / 2);
                let attempts = &mut wanted[..len];
                engine.uniforms(attempts.as_flattened_mut());
                let kept = Pair::keep_in_disc(attempts, &mut misses, MOST_MISSES).ok_or_else(|| {
                    Error::Stuck(format!("the polar method rejected {MOST_MISSES} pairs in a row: the engine is stuck"))
                })?;
                wanted = &mut wanted[kept..];
            }
        }
    }
    Ok(())
}

/// The same for a tile that may be one very long vector.
#[inline]
pub(super) fn draw_in_parts(
    engine: &mut dyn Engine,
    feed: Feed,
    inputs: &mut [u64],
    interrupt: Interrupt,
) -> Result<()> {
    const PART: usize = 64 * TILE;
    for part in inputs.chunks_mut(PART) {
        draw(engine, feed, part)?;
        if part.len() == PART {
            interrupt(PART as f64)?;
        }
    }
    Ok(())
}

/// The raw outputs of one value, or of the two that share a word, unless that is a matter of luck.
pub(super) fn raws_per_value(engine: &dyn Engine, layout: Layout) -> Option<u128> {
    let each = match layout.feed {
        Feed::Words | Feed::Halves => engine.traits().raws_per_word,
        Feed::Raws => 1,
        Feed::Uniforms | Feed::Normals(Pair::BoxMuller) => engine.traits().raws_per_uniform,
        Feed::Normals(Pair::Polar) => return None,
    };
    Some(u128::from(each) * layout.inputs as u128)
}

impl Stream {
    pub fn new(engine: Box<dyn Engine>) -> Self {
        Self {
            engine,
            spare: None,
        }
    }

    /// The engine, for a draw that is not of a pair method.
    pub fn plain(&mut self) -> &mut dyn Engine {
        self.spare = None;
        &mut *self.engine
    }

    /// The spare, if it is this feed's to use. Either way it is gone.
    pub(super) fn take_spare(&mut self, feed: Feed) -> Option<u64> {
        match self.spare.take()? {
            Spare::Normal(pair, z) => (feed == Feed::Normals(pair)).then_some(z.to_bits()),
            Spare::Half(word) => (feed == Feed::Halves).then_some(word),
        }
    }

    /// The input of the first value of a new pair, whose second becomes the spare.
    pub(super) fn split_pair(&mut self, feed: Feed) -> Result<u64> {
        let Feed::Normals(pair) = feed else {
            let mut word = [0];
            draw(&mut *self.engine, feed, &mut word)?;
            self.spare = Some(Spare::Half(word[0].rotate_left(32)));
            return Ok(word[0]);
        };
        let mut both = [0.0; 2];
        draw(&mut *self.engine, feed, bytemuck::cast_slice_mut(&mut both))?;
        pair.to_normals(&mut both, 0.5 * self.engine.grid_step());
        self.spare = Some(Spare::Normal(pair, both[1]));
        Ok(both[0].to_bits())
    }

    /// Discards raw outputs.
    pub fn advance(&mut self, raws: &BigUint, interrupt: Interrupt) -> Result<()> {
        let engine = self.plain();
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
            raws_per_value(&*self.engine, layout).is_some(),
            "method='polar' cannot jump to a value; use 'ziggurat', 'box_muller' or 'inversion'"
        );
        require!(
            self.engine.traits().jump_cost.is_some(),
            "this engine cannot jump; use Xoshiro256x8, AES128, MRG32k3a, MT19937, KISS or KISS64"
        );
        Ok(())
    }

    /// Moves on as the work would, by a jump if it can.
    pub fn pass(&mut self, distance: &Distance, interrupt: Interrupt) -> Result<()> {
        let (layout, mut values) = match *distance {
            Distance::Raws(ref raws) => return self.advance(raws, interrupt),
            Distance::Values(_, 0) => return Ok(()),
            Distance::Values(layout, values) => (layout, values),
        };
        values -= u128::from(self.take_spare(layout.feed).is_some());
        let split = layout.feed.is_paired() && values % 2 == 1;
        values -= u128::from(split);
        match raws_per_value(&*self.engine, layout) {
            Some(each) => {
                let raws = BigUint::from(values / layout.sharing() as u128) * each;
                self.advance(&raws, interrupt)?;
            }
            None => {
                for done in (0..values).step_by(TILE) {
                    let count = (values - done).min(TILE as u128) as usize;
                    draw(&mut *self.engine, layout.feed, &mut Buffer::new(count))?;
                    interrupt(count as f64)?;
                }
            }
        }
        if split {
            self.split_pair(layout.feed)?;
        }
        Ok(())
    }
}
