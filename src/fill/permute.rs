//! Sharing the lanes of an array among threads, each lane to be shuffled on its own.

use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::Lanes;
use super::threads::{JUMP_SHARE, MOST_CHUNKS_PER_THREAD, TURN, WORK_PER_THREAD, lock, together};
use crate::engine::Engine;
use crate::error::{Interrupt, NEVER, Result};
use crate::simd::Buffer;

/// Shuffles each lane with its own words of the stream, so the number of threads changes nothing.
pub fn permute(
    lanes: &Lanes,
    engine: &mut dyn Engine,
    threads: usize,
    interrupt: Interrupt,
) -> Result<()> {
    // Lanes that share memory must be shuffled one after another.
    if threads > 1 && lanes.are_apart() {
        let (work, jump) = (lanes.cost(), engine.traits().jump_cost);
        let worthwhile = work / (WORK_PER_THREAD + 2.0 * jump.unwrap_or(0.0));
        let threads = threads.min(worthwhile as usize).min(lanes.count());
        match jump {
            Some(cost) if threads > 1 => {
                let each = (work * JUMP_SHARE / cost) as usize / threads;
                let chunks = threads * each.clamp(1, MOST_CHUNKS_PER_THREAD);
                return by_jumps(lanes, engine, (threads, chunks), interrupt);
            }
            None if threads > 1 && lanes.length() <= TURN => {
                return by_turns(lanes, engine, threads, interrupt);
            }
            _ => {}
        }
    }
    lanes.shuffle_each(
        0..lanes.count(),
        &mut |words| engine.words(words),
        interrupt,
    )
}

/// Each thread has its own engine, and jumps it to each chunk of lanes that it claims.
fn by_jumps(
    lanes: &Lanes,
    engine: &mut dyn Engine,
    (threads, chunks): (usize, usize),
    interrupt: Interrupt,
) -> Result<()> {
    let (count, len) = (lanes.count(), lanes.count().div_ceil(chunks));
    let raws_per_lane = lanes.length() as u128 * u128::from(engine.traits().raws_per_word);
    let (origin, next) = (engine.duplicate(), AtomicUsize::new(0));
    let engine = Mutex::new(engine);
    together(threads, interrupt, |interrupt| {
        let (mut own, mut position) = (origin.clone(), 0);
        loop {
            let start = next.fetch_add(len, Relaxed);
            if start >= count {
                return Ok(());
            }
            own.skip((start - position) as u128 * raws_per_lane);
            position = count.min(start + len);
            lanes.shuffle_each(start..position, &mut |words| own.words(words), interrupt)?;
            if position == count {
                lock(&engine).assign(&*own);
            }
        }
    })
}

/// Threads take turns at the one engine, and each shuffles with what it drew while another draws.
fn by_turns(
    lanes: &Lanes,
    engine: &mut dyn Engine,
    threads: usize,
    interrupt: Interrupt,
) -> Result<()> {
    let len = TURN / lanes.length();
    let shared = Mutex::new((engine, 0));
    together(threads, interrupt, |interrupt| {
        let mut drawn = Buffer::new(len * lanes.length());
        loop {
            let turn = {
                let (engine, next) = &mut *lock(&shared);
                // With the engine held, since a signal handler may draw from one that is NumPy's.
                interrupt(TURN as f64 * lanes.swap_cost())?;
                let turn = *next..lanes.count().min(*next + len);
                *next = turn.end;
                engine.words(&mut drawn[..turn.len() * lanes.length()]);
                turn
            };
            if turn.is_empty() {
                return Ok(());
            }
            let mut used = 0;
            let mut draw = |words: &mut [u64]| {
                words.copy_from_slice(&drawn[used..][..words.len()]);
                used += words.len();
            };
            lanes.shuffle_each(turn, &mut draw, NEVER)?;
        }
    })
}
