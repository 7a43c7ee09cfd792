//! NumPy's shuffles and its four kinds of `choice`, for up to 2^32 items.
//!
//! A shuffle swaps each item, from the last down, with one at or before it. The partners of many
//! items are chosen ahead, so that their memory can be fetched meanwhile.

use rustc_hash::{FxHashMap, FxHashSet};

use super::draws::Generator;
use super::integers::{bounded, mask_of};
use super::reader::{Reader, with_reader};
use super::standard::Standard;
use crate::call::sequential::Lanes;
use crate::error::{NEVER, Result, reserve};
use crate::law::declaration::Domain;
use crate::math::cutpoint::Cutpoints;
use crate::math::{rough_sum, two_to};
use crate::simd::{Buffer, TILE, count, keep_masked, vectorised};

pub const MOST_ITEMS: usize = u32::MAX as usize;
/// Below this the mask changes too often to be worth keeping.
const SHORT: usize = 128;

/// From here on, the last item moves so little in a stretch of attempts that it seldom decides any.
const LONG: usize = 4096;

/// Takes the last item for fixed. Returns the number of partners, unless that has let one through.
fn partners_at_once(halves: &[u32], last: u32, out: &mut [u32]) -> Option<usize> {
    let count = keep_masked(halves, mask_of(last.into()) as u32, last, out);
    let is_right = vectorised(
        &mut out[..count],
        #[inline(always)]
        |kept| {
            (0..)
                .zip(kept)
                .fold(true, |all, (i, own)| all & (*own <= last - i))
        },
    );
    is_right.then_some(count)
}

/// Writes the partners of the items from `last` down, by masked rejection. None of them is item 0.
fn partners_down(reader: &mut Reader<u32>, mut last: usize, out: &mut [u32]) {
    let mut done = 0;
    while done < out.len() {
        let mask = mask_of(last as u64) as u32;
        if last < SHORT {
            for &half in reader.take(out.len() - done) {
                out[done] = half & u32::MAX >> (last as u32 | 1).leading_zeros();
                let is_accepted = usize::from(out[done] as usize <= last);
                (done, last) = (done + is_accepted, last - is_accepted);
            }
        } else {
            // So few attempts cannot reach an item with a shorter mask.
            let most = (out.len() - done).min(last - mask as usize / 2);
            let stretch = if last < LONG {
                most
            } else {
                1 << ((mask.ilog2() - 2) / 2)
            };
            let halves = reader.take(most.min(stretch));
            if last >= LONG
                && let Some(count) = partners_at_once(halves, last as u32, &mut out[done..])
            {
                (done, last) = (done + count, last - count);
                continue;
            }
            for &half in halves {
                out[done] = half & mask;
                let is_accepted = usize::from((half & mask) as usize <= last);
                (done, last) = (done + is_accepted, last - is_accepted);
            }
        }
    }
}

/// Hands `swap` the partners of `len` items, a tile at a time, with the item of the first.
#[inline]
fn for_partners(
    reader: &mut Reader<u32>,
    len: usize,
    room: &mut [u32],
    mut swap: impl FnMut(usize, &[u32]),
) {
    let mut last = len.saturating_sub(1);
    while last > 0 {
        let count = last.min(room.len());
        partners_down(reader, last, &mut room[..count]);
        swap(last, &room[..count]);
        last -= count;
    }
}

fn with_halves<R>(
    generator: &mut Generator,
    items: usize,
    work: impl FnOnce(&mut Reader<u32>, &mut [u32]) -> R,
) -> R {
    let mut room = Buffer::new(items.clamp(1, 4 * TILE));
    with_reader(generator.bits, items + items / 4, |reader| {
        work(reader, &mut room)
    })
}

/// Puts all lanes into one order, or else each into its own.
pub fn shuffle(generator: &mut Generator, lanes: &Lanes, together: bool) {
    let (groups, each) = if together {
        (1, lanes.count())
    } else {
        (lanes.count(), 1)
    };
    with_halves(generator, groups * lanes.length(), |reader, room| {
        for group in 0..groups {
            for_partners(reader, lanes.length(), room, |last, partners| {
                lanes.swap_down(group * each..(group + 1) * each, last, partners);
            });
        }
    });
}

pub fn shuffle_slice<T>(generator: &mut Generator, items: &mut [T]) {
    with_halves(generator, items.len(), |reader, room| {
        for_partners(reader, items.len(), room, |last, partners| {
            crate::call::sequential::swap_down(items, last, partners);
        });
    });
}

/// Fills `out` with a shuffled `0..out.len()`.
pub fn permutation(generator: &mut Generator, out: &mut [i64]) {
    // The swaps go faster in half the memory. Then the items are widened in place, from the last.
    let len = out.len();
    let halves: &mut [u32] = bytemuck::cast_slice_mut(out);
    (0..)
        .zip(&mut halves[..len])
        .for_each(|(item, slot)| *slot = item);
    shuffle_slice(generator, &mut halves[..len]);
    let mut end = len;
    while end > 1 {
        let start = end.div_ceil(2);
        let (narrow, wide) = out[..end].split_at_mut(start);
        let narrow = &bytemuck::cast_slice::<_, u32>(narrow)[start..end];
        map!(wide, |narrow| i64::from(narrow));
        end = start;
    }
    out[0] = bytemuck::cast::<_, [u32; 2]>(out[0])[0].into();
}

/// The first items of a shuffled `0..population`, as `RandomState` takes a sample.
pub fn start_of_permutation(
    generator: &mut Generator,
    population: usize,
    out: &mut [i64],
) -> Result<()> {
    let mut all = reserve::<u32>(population, "the population")?;
    if out.len() > population / 32 {
        all.extend(0..population as u32);
        shuffle_slice(generator, &mut all);
        out.iter_mut()
            .zip(all)
            .for_each(|(slot, item)| *slot = item.into());
        return Ok(());
    }
    // Only the few places that are wanted are traced back through the swaps, from the last made.
    let mut is_traced = reserve::<u64>(population.div_ceil(64), "the population")?;
    is_traced.resize(population.div_ceil(64), 0);
    all.resize(population - 1, 0);
    with_reader(generator.bits, population + population / 4, |reader| {
        partners_down(reader, population - 1, &mut all);
    });
    let (far, near) = all.split_at(population - out.len());
    let mut slots: Vec<usize> = (0..out.len()).collect();
    for (item, &partner) in (1..).zip(near.iter().rev()) {
        slots.swap(item, partner as usize);
    }
    let mut slot_at: FxHashMap<usize, usize> = (0..).zip(slots).collect();
    (0..out.len()).for_each(|place| is_traced[place / 64] |= 1 << (place % 64));
    let mut swaps = far.iter();
    let is_set = |bits: &[u64], place: u32| bits[place as usize / 64] >> (place % 64) & 1 == 1;
    while let Some(&partner) = swaps.rfind(|&&own| is_set(&is_traced, own)) {
        let (item, partner) = (population - 1 - swaps.len(), partner as usize);
        if let Some(slot) = slot_at.remove(&partner) {
            slot_at.insert(item, slot);
            is_traced[partner / 64] ^= 1 << (partner % 64);
            is_traced[item / 64] ^= 1 << (item % 64);
        }
    }
    slot_at
        .into_iter()
        .for_each(|(place, slot)| out[slot] = place as i64);
    Ok(())
}

/// Swaps each of the items from `first` on, from the last down, by Lemire's method.
fn shuffle_tail<T>(reader: &mut Reader<u32>, items: &mut [T], first: usize) {
    let (mut room, mut end) = (Buffer::new(items.len().min(TILE)), items.len());
    while end > first {
        let partners = &mut room[..(end - first).min(TILE)];
        for (slot, item) in partners.iter_mut().zip((0..end).rev()) {
            *slot = bounded(reader, item as u64, false) as u32;
        }
        crate::call::sequential::swap_down(items, end - 1, partners);
        end -= partners.len();
    }
}

/// A sample as `Generator` takes it: the tail of a shuffle if it is large, and else by Floyd's method.
pub fn sample(
    generator: &mut Generator,
    population: usize,
    is_shuffled: bool,
    out: &mut [i64],
) -> Result<()> {
    let (size, share) = (out.len(), if is_shuffled { 50 } else { 20 });
    if population > 10_000 && size > population / share {
        let mut all = reserve::<u32>(population, "the population")?;
        all.extend(0..population as u32);
        with_reader(generator.bits, size, |reader| {
            shuffle_tail(reader, &mut all, (population - size).max(1))
        });
        out.iter_mut()
            .zip(&all[population - size..])
            .for_each(|(slot, &item)| *slot = item.into());
        return Ok(());
    }
    let mut taken = FxHashSet::<u32>::default();
    taken
        .try_reserve(size)
        .map_err(|error| crate::error::Error::Memory(error.to_string()))?;
    with_reader(
        generator.bits,
        size * (1 + usize::from(is_shuffled)),
        |reader| {
            for (slot, last) in out.iter_mut().zip(population - size..) {
                let mut item = bounded(reader, last as u64, false) as u32;
                if !taken.insert(item) {
                    item = last as u32;
                    taken.insert(item);
                }
                *slot = item.into();
            }
            if is_shuffled {
                shuffle_tail(reader, out, 1);
            }
        },
    );
    Ok(())
}

/// Whether NumPy surely takes these for probabilities, which were computed to within `epsilon`.
pub fn are_probabilities(p: &[f64], epsilon: f64) -> bool {
    let tolerance = epsilon.sqrt() / 2.0 - p.len() as f64 * two_to(-52);
    p.len() <= i32::MAX as usize
        && Domain::WEIGHT.offender(p).is_none()
        // NumPy may warn that these underflow.
        && count(p, |chance| (chance > 0.0) & (chance < 1e-300)) == 0
        && (rough_sum(p) - 1.0).abs() < tolerance
}

/// The table for `count` draws. NumPy's sums are plain ones, however they drift.
fn table_of(p: &[f64], count: usize) -> Result<Cutpoints> {
    let (mut cdf, mut total) = (reserve(p.len(), "the probabilities")?, 0.0);
    cdf.extend(p.iter().map(|chance| {
        total += chance;
        total
    }));
    crate::update!(cdf, |sum| sum / total);
    Cutpoints::new(cdf, Cutpoints::cells_for(p.len()).min(count), NEVER)
}

/// Inverts the table at the next uniforms.
fn invert(generator: &mut Generator, table: &Cutpoints, out: &mut [i64]) {
    Standard::<f64>::UNIFORM.fill_here(
        generator.bits,
        0,
        bytemuck::cast_slice_mut(out),
        &|_, tile| {
            let uniforms = Buffer::from_fn(tile.len(), |i| tile[i]);
            table.invert(&uniforms, bytemuck::cast_slice_mut(tile));
        },
    );
}

pub fn weighted(generator: &mut Generator, p: &[f64], out: &mut [i64]) -> Result<()> {
    invert(generator, &table_of(p, out.len())?, out);
    Ok(())
}

/// Draws as many as are missing, keeps the new items, and starts again without all that it has. At
/// least `out.len()` of the probabilities are positive.
pub fn weighted_sample(generator: &mut Generator, p: &[f64], out: &mut [i64]) -> Result<()> {
    let mut left = reserve(p.len(), "the probabilities")?;
    left.extend_from_slice(p);
    let mut found = 0;
    while found < out.len() {
        let first = found;
        weighted(generator, &left, &mut out[first..])?;
        for i in first..out.len() {
            let item = out[i];
            out[found] = item;
            found += usize::from(std::mem::take(&mut left[item as usize]) != 0.0);
        }
    }
    Ok(())
}
