//! The first steps of a shuffle, in memory that follows the sample and not the population. Step i
//! swaps place i with its partner, a place from i on, and takes the item that it finds there.

use rustc_hash::FxHashMap;

use crate::error::{Error, Interrupt, Result, reserve};
use crate::law::discrete::integers::up_to;
use crate::simd::{TILE, prefetch};

/// A population no more than this many times the sample is written out, which is faster.
const DENSE: u64 = 8;
/// With so many bits for each item, few places share a bit by chance.
const BITS_PER_ITEM: u64 = 16;

#[inline(always)]
pub fn partner(population: u64, step: u64, words: [u64; 2]) -> i64 {
    (step + up_to(population - 1 - step, words)) as i64
}

/// Replaces the partner of each step with the item that the step finds there.
pub fn swap(population: u64, partners: &mut [i64], interrupt: Interrupt) -> Result<()> {
    if population <= DENSE * partners.len() as u64 {
        swap_densely(population, partners, interrupt)
    } else {
        swap_sparsely(population, partners, interrupt)
    }
}

/// The same for many shuffles of `len` steps, one after another; `steps` numbers the steps of each.
/// An item is traced back through the earlier swaps to the place where it began, which is its number.
pub fn trace_back(partners: &[i64], steps: &[i64], len: usize, out: &mut [i64]) {
    out.copy_from_slice(partners);
    for back in 1..len {
        let (places, steps) = (&mut out[back..], &steps[back..]);
        crate::update!(places, |place, partners, steps| {
            let earlier = steps - back as i64;
            let was_swapped = (earlier >= 0) & (place == partners);
            if was_swapped { earlier } else { place }
        });
    }
}

/// With the population written out.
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

/// Without the population. Most places are visited just once, and so still hold their own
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
