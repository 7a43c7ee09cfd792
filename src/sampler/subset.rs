//! Samples without replacement, in memory that follows the sample and not the population.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::weighted::check_weights;
use crate::engine::Engine;
use crate::error::{Error, Interrupt, Result, require, reserve};
use crate::law::discrete::integers::up_to;
use crate::law::frame::exponentials;
use crate::math::{SIGN, ln, ln_normal};
use crate::simd::{Buffer, TILE, prefetch};

/// A population no more than this many times the sample is written out, which is faster.
const DENSE: u64 = 8;

/// Fills `out` with distinct integers below `population`, in random order: the first steps of a
/// shuffle, at two words a step, that remembers only the places it has changed.
pub fn uniform(
    engine: &mut dyn Engine,
    population: u64,
    out: &mut [i64],
    interrupt: Interrupt,
) -> Result<()> {
    let size = out.len();
    require!(
        size as u64 <= population,
        "cannot take {size} of {population} items without replacement"
    );
    let dense = population <= DENSE * size as u64;
    let written = if dense { population as usize } else { 0 };
    let mut items = reserve(written, "the population")?;
    items.extend(0..written as u64);
    let mut moved = FxHashMap::default();
    moved
        .try_reserve(if dense { 0 } else { size })
        .map_err(|_| Error::Memory(format!("cannot allocate a table for {size} items")))?;
    for (first, slots) in (0..).step_by(TILE).zip(out.chunks_mut(TILE)) {
        let mut words = Buffer::<[u64; 2]>::new(slots.len());
        engine.words(words.as_flattened_mut());
        for ((i, slot), &words) in (first..).zip(slots.iter_mut()).zip(words.iter()) {
            *slot = (i + up_to(population - 1 - i, words)) as i64;
            if dense {
                prefetch(items.as_ptr().wrapping_add(*slot as usize));
            }
        }
        for (i, slot) in (first..).zip(slots.iter_mut()) {
            let partner = *slot as u64;
            *slot = if dense {
                items.swap(i as usize, partner as usize);
                items[i as usize]
            } else {
                let displaced = moved.get(&i).copied().unwrap_or(i);
                moved.insert(partner, displaced).unwrap_or(partner)
            } as i64;
        }
        interrupt(10.0 * TILE as f64)?;
    }
    Ok(())
}

/// Fills `out` with distinct indices, each drawn in proportion to the weights that remain: they are
/// the first to arrive, if each arrives at an exponential time with its weight as the rate
/// (Efraimidis and Spirakis, "Weighted random sampling with a reservoir", 2006). A word an index.
pub fn weighted(
    engine: &mut dyn Engine,
    weights: &[f64],
    out: &mut [i64],
    interrupt: Interrupt,
) -> Result<()> {
    check_weights("p", weights, false)?;
    let (size, possible) = (
        out.len(),
        weights.iter().filter(|&&weight| weight > 0.0).count(),
    );
    require!(
        size <= possible,
        "cannot take {size} items without replacement where only {possible} of p are positive"
    );
    if size == 0 {
        return Ok(());
    }
    let mut earliest = BinaryHeap::from(reserve::<(u64, usize)>(size, "the sample")?);
    for (first, weights) in (0..).step_by(TILE).zip(weights.chunks(TILE)) {
        let mut words = Buffer::new(weights.len());
        engine.words(&mut words);
        let time = exponentials(&words);
        // Logarithms, which a subnormal weight cannot overflow, as integers in the same order.
        let keys = mapped!(|time, weights| {
            let bits = (ln_normal(time) - ln(weights)).to_bits();
            if bits & SIGN == 0 { bits | SIGN } else { !bits }
        });
        for (index, &key) in (first..).zip(keys.iter()) {
            if earliest.len() < size {
                earliest.push((key, index));
            } else if let Some(mut latest) = earliest.peek_mut()
                && key < latest.0
            {
                *latest = (key, index);
            }
        }
        interrupt(10.0 * TILE as f64)?;
    }
    // Popped one by one, and not sorted, so that this too can be interrupted.
    for slot in out.iter_mut().rev() {
        *slot = earliest.pop().map_or(0, |(_, index)| index as i64);
        interrupt(50.0)?;
    }
    Ok(())
}
