//! Sharing a job among threads. The calling thread works too, and alone watches for interrupts.

use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::mpsc::{RecvTimeoutError, TryRecvError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::pool::with_pool;
use super::stream::{draw_in_parts, raws_per_value};
use super::{Job, interrupt::INTERVAL};
use crate::engine::Engine;
use crate::error::{Error, Interrupt, NEVER, Result};
use crate::simd::Buffer;
use crate::simd::mode::in_default_mode;

/// The nanoseconds of work that make a thread worth waking.
pub(super) const WORK_PER_THREAD: f64 = 150_000.0;
pub const WORTH_THREADS: f64 = 2.0 * WORK_PER_THREAD;
/// Work is cut finer than one share a thread, so that a slow core holds the others up less, while
/// jumps stay below about this share of it.
pub(super) const JUMP_SHARE: f64 = 0.02;
pub(super) const MOST_CHUNKS_PER_THREAD: usize = 16;
/// The inputs that a thread draws in one turn at an engine that cannot jump.
pub(super) const TURN: usize = 1 << 14;
/// Waits shorter than this are spun out, because sleeping and waking would take longer.
const SHORT_WAIT: Duration = Duration::from_micros(300);

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    let start = Instant::now();
    while start.elapsed() < SHORT_WAIT {
        match mutex.try_lock() {
            Ok(guard) => return guard,
            Err(_) => std::thread::yield_now(),
        }
    }
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn run(
    job: &Job,
    engine: &mut dyn Engine,
    range: Range<usize>,
    threads: usize,
    interrupt: Interrupt,
) -> Result<()> {
    let work = range.len() as f64 * job.cost(engine);
    if threads > 1 && work >= WORTH_THREADS {
        let jump = engine
            .traits()
            .jump_cost
            .zip(raws_per_value(engine, job.layout));
        let worthwhile = work / (WORK_PER_THREAD + 2.0 * jump.map_or(0.0, |(cost, _)| cost));
        let threads = threads
            .min(worthwhile as usize)
            .min(range.len().div_ceil(job.step));
        match jump {
            Some((cost, raws)) if threads > 1 => {
                let each = (work * JUMP_SHARE / cost) as usize / threads;
                let chunks = threads * each.clamp(1, MOST_CHUNKS_PER_THREAD);
                return by_jumps(job, engine, range, (threads, chunks), raws, interrupt);
            }
            None if threads > 1 && !job.layout.verbatim && job.layout.inputs <= TURN => {
                return by_turns(job, engine, range, threads, interrupt);
            }
            _ => {}
        }
    }
    job.run_here(engine, range, interrupt)
}

/// Each thread has its own engine, and jumps it to each chunk that it claims.
fn by_jumps(
    job: &Job,
    engine: &mut dyn Engine,
    range: Range<usize>,
    (threads, chunks): (usize, usize),
    raws_per_value: u128,
    interrupt: Interrupt,
) -> Result<()> {
    let len = range.len().div_ceil(chunks).next_multiple_of(job.step);
    let (origin, next) = (engine.duplicate(), AtomicUsize::new(range.start));
    let engine = Mutex::new(engine);
    together(threads, interrupt, |interrupt| {
        let (mut own, mut position) = (origin.clone(), range.start);
        loop {
            let start = next.fetch_add(len, Relaxed);
            if start >= range.end {
                return Ok(());
            }
            own.skip(((start - position) / job.layout.sharing()) as u128 * raws_per_value);
            position = range.end.min(start + len);
            job.run_here(&mut *own, start..position, interrupt)?;
            if position == range.end {
                lock(&engine).assign(&*own);
            }
        }
    })
}

/// Threads take turns at the one engine, and each transforms what it drew while another draws.
fn by_turns(
    job: &Job,
    engine: &mut dyn Engine,
    range: Range<usize>,
    threads: usize,
    interrupt: Interrupt,
) -> Result<()> {
    let (least, cost, layout) = (0.5 * engine.grid_step(), job.cost(engine), job.layout);
    let len = (TURN / layout.inputs.max(1))
        .max(1)
        .next_multiple_of(job.step);
    let shared = Mutex::new((engine, range.start));
    together(threads, interrupt, |interrupt| {
        let mut inputs = Buffer::new(layout.inputs_of(len));
        loop {
            let turn = {
                let (engine, next) = &mut *lock(&shared);
                // With the engine held, since a signal handler may draw from one that is NumPy's.
                interrupt(len as f64 * cost)?;
                let turn = *next..range.end.min(*next + len);
                *next = turn.end;
                draw_in_parts(
                    *engine,
                    job.layout.feed,
                    &mut inputs[..layout.inputs_of(turn.len())],
                    interrupt,
                )?;
                turn
            };
            if turn.is_empty() {
                return Ok(());
            }
            let made = job.tiles(turn.clone()).try_for_each(|tile| {
                let [start, end] = [tile.start, tile.end].map(|i| layout.inputs_of(i - turn.start));
                let own = &mut inputs[start..end];
                job.transform(tile, own, least, NEVER)
            });
            job.target.publish();
            made?;
        }
    })
}

/// Runs `work` on this many threads at once. The first failure stops them all, and is returned.
pub(super) fn together(
    threads: usize,
    interrupt: Interrupt,
    work: impl Fn(Interrupt) -> Result<()> + Sync,
) -> Result<()> {
    let (stopped, failure) = (AtomicBool::new(false), Mutex::new(None));
    let report = |result: Result<()>| {
        if let Err(error) = result {
            lock(&failure).get_or_insert(error);
            stopped.store(true, Release);
        }
    };
    // This error is never seen: the one that caused it is already recorded.
    let go_on = || {
        if stopped.load(Acquire) {
            Err(Error::Stuck(String::new()))
        } else {
            Ok(())
        }
    };
    with_pool(threads - 1, |pool| {
        let Some(pool) = pool else {
            return report(work(interrupt));
        };
        pool.in_place_scope(|scope| {
            // Nothing is sent: the channel closes when the last helper has finished.
            let (busy, finished) = channel::<()>();
            for busy in std::iter::repeat_n(busy, threads - 1) {
                let (report, work, go_on) = (&report, &work, &go_on);
                scope.spawn(move |_| {
                    report(in_default_mode(|| work(&|_| go_on())));
                    drop(busy);
                });
            }
            report(work(&|cost| go_on().and_then(|()| interrupt(cost))));
            let start = Instant::now();
            while finished.try_recv() == Err(TryRecvError::Empty) && start.elapsed() < SHORT_WAIT {
                std::thread::yield_now();
            }
            while finished.recv_timeout(INTERVAL / 2) == Err(RecvTimeoutError::Timeout) {
                report(go_on().and_then(|()| interrupt(f64::INFINITY)));
            }
        });
    });
    lock(&failure).take().map_or(Ok(()), Err)
}
