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
/// With so many bits for each item, few places share a bit by chance.
const BITS_PER_ITEM: u64 = 16;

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
    for (first, slots) in (0..).step_by(TILE).zip(out.chunks_mut(TILE)) {
        let mut words = Buffer::<[u64; 2]>::new(slots.len());
        engine.words(words.as_flattened_mut());
        for ((i, slot), &words) in (first..).zip(slots).zip(words.iter()) {
            *slot = (i + up_to(population - 1 - i, words)) as i64;
        }
        interrupt(3.0 * TILE as f64)?;
    }
    if population <= DENSE * size as u64 {
        swap_densely(population, out, interrupt)
    } else {
        swap_sparsely(population, out, interrupt)
    }
}

/// Replaces the partner of each step with the item that the step finds there.
fn swap_densely(population: u64, partners: &mut [i64], interrupt: Interrupt) -> Result<()> {
    let mut items = reserve(population as usize, "the population")?;
    items.extend(0..population as i64);
    for (first, slots) in (0..).step_by(TILE).zip(partners.chunks_mut(TILE)) {
        for &partner in slots.iter() {
            prefetch(items.as_ptr().wrapping_add(partner as usize));
        }
        for (i, slot) in (first..).zip(slots) {
            items.swap(i, *slot as usize);
            *slot = items[i];
        }
        interrupt(10.0 * TILE as f64)?;
    }
    Ok(())
}

/// The same without the population. Most places are visited just once, and so still hold their own
/// number and need no record. A bitmap by the low bits of a place finds the others, and a few more.
fn swap_sparsely(population: u64, partners: &mut [i64], interrupt: Interrupt) -> Result<()> {
    let size = partners.len();
    let bits = population.min(BITS_PER_ITEM * size as u64);
    let len = (bits.div_ceil(64) as usize).next_power_of_two();
    let mut visits = reserve(len, "the sample")?;
    visits.resize(len, [0u64; 2]);
    let mark_of = |place: i64| ((place as usize / 64) & (len - 1), 1u64 << (place & 63));
    // An upper bound on the places that need a record.
    let mut records = 0;
    for part in partners.chunks(TILE) {
        for &place in part {
            let (word, bit) = mark_of(place);
            let [once, again] = &mut visits[word];
            // Each of the first places is also visited by its own step.
            let repeat = bit & if place < size as i64 { bit } else { *once };
            (*once, *again) = (*once | bit, *again | repeat);
            records += 2 * usize::from(repeat != 0);
        }
        interrupt(3.0 * TILE as f64)?;
    }
    let mut moved = FxHashMap::default();
    moved
        .try_reserve(records.min(size))
        .map_err(|_| Error::Memory(format!("cannot allocate a table for {size} items")))?;
    for (first, slots) in (0..).step_by(TILE).zip(partners.chunks_mut(TILE)) {
        for (i, slot) in (first..).zip(slots) {
            let (word, bit) = mark_of(*slot);
            if visits[word][1] & bit != 0 {
                let displaced = moved.get(&i).copied().unwrap_or(i);
                *slot = moved.insert(*slot, displaced).unwrap_or(*slot);
            }
        }
        interrupt(5.0 * TILE as f64)?;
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
