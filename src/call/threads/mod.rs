//! Sharing work among threads. The calling thread works too, and alone watches for interrupts.

mod cores;
mod pool;

use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::mpsc::{RecvTimeoutError, TryRecvError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::engine::Engine;
use crate::error::{Error, Interrupt, Result};
use crate::simd::Buffer;
use crate::simd::mode::in_default_mode;
use crate::state::INTERVAL;
pub use cores::Threads;
pub use pool::prepare_for_forks;
use pool::with_pool;

/// The nanoseconds of work that make a thread worth waking.
const WORK_PER_THREAD: f64 = 150_000.0;
const WORTH_THREADS: f64 = 2.0 * WORK_PER_THREAD;
/// Work is cut finer than one share a thread, so that a slow core holds the others up less, while
/// jumps stay below about this share of it.
const JUMP_SHARE: f64 = 0.02;
const MOST_CHUNKS_PER_THREAD: usize = 16;
/// The inputs that a thread draws in one turn at an engine that cannot jump.
const TURN: usize = 1 << 14;
/// Waits shorter than this are spun out, because sleeping and waking would take longer.
const SHORT_WAIT: Duration = Duration::from_micros(300);

impl Threads {
    /// The threads for work of about `cost` nanoseconds. Counting cores is too slow for brief work.
    pub(super) fn for_cost(self, cost: f64) -> usize {
        if cost < WORTH_THREADS {
            1
        } else {
            self.count()
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    let start = Instant::now();
    while start.elapsed() < SHORT_WAIT {
        match mutex.try_lock() {
            Ok(guard) => return guard,
            Err(_) => std::thread::yield_now(),
        }
    }
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Work that threads can share: a row of items, each of which takes the engine's next outputs.
pub(super) trait ParallelWork: Sync {
    /// Roughly the nanoseconds that an item takes.
    fn item_cost(&self, engine: &dyn Engine) -> f64;

    /// A thread is given a multiple of this many items.
    fn step(&self) -> usize;

    /// The first item from this one on at which a thread had best start.
    fn good_start(&self, item: usize) -> usize {
        item
    }

    /// The raw outputs that so many items take.
    fn raws(&self, engine: &dyn Engine, items: usize) -> u128;

    /// The inputs of so many items; `None` if drawing them is all the work.
    fn inputs(&self, items: usize) -> Option<usize>;

    fn draw(&self, engine: &mut dyn Engine, inputs: &mut [u64], interrupt: Interrupt)
    -> Result<()>;

    /// Makes items from the inputs that were drawn for them. `least` is what a uniform of 0 counts as.
    fn make_from(&self, items: Range<usize>, inputs: &mut [u64], least: f64) -> Result<()>;

    /// Draws and makes items on this thread.
    fn make_here(
        &self,
        engine: &mut dyn Engine,
        items: Range<usize>,
        interrupt: Interrupt,
    ) -> Result<()>;
}

pub(super) fn run(
    job: &impl ParallelWork,
    engine: &mut dyn Engine,
    range: Range<usize>,
    threads: usize,
    interrupt: Interrupt,
) -> Result<()> {
    let work = range.len() as f64 * job.item_cost(engine);
    if threads > 1 && work >= WORTH_THREADS {
        let jump = engine.traits().jump_cost;
        let worthwhile = work / (WORK_PER_THREAD + 2.0 * jump.unwrap_or(0.0));
        let threads = threads
            .min(worthwhile as usize)
            .min(range.len().div_ceil(job.step()));
        match (jump, job.inputs(1)) {
            (Some(cost), _) if threads > 1 => {
                let each = (work * JUMP_SHARE / cost) as usize / threads;
                let chunks = threads * each.clamp(1, MOST_CHUNKS_PER_THREAD);
                return by_jumps(job, engine, range, (threads, chunks), interrupt);
            }
            (None, Some(each @ ..=TURN)) if threads > 1 => {
                let len = (TURN / each.max(1)).next_multiple_of(job.step());
                return by_turns(job, engine, range, (threads, len), interrupt);
            }
            _ => {}
        }
    }
    job.make_here(engine, range, interrupt)
}

/// Each thread has its own engine, and jumps it to each chunk that it claims.
fn by_jumps(
    job: &impl ParallelWork,
    engine: &mut dyn Engine,
    range: Range<usize>,
    (threads, chunks): (usize, usize),
    interrupt: Interrupt,
) -> Result<()> {
    let len = range.len().div_ceil(chunks).next_multiple_of(job.step());
    let start_of = |chunk: usize| match chunk {
        0 => range.start,
        _ => range.end.min(job.good_start(range.start + chunk * len)),
    };
    let (origin, next) = (engine.duplicate(), AtomicUsize::new(0));
    let engine = Mutex::new(engine);
    together(threads, interrupt, |interrupt| {
        let (mut own, mut position) = (origin.clone(), range.start);
        loop {
            let chunk = next.fetch_add(1, Relaxed);
            let start = start_of(chunk);
            if start == range.end {
                return Ok(());
            }
            own.skip(job.raws(&*own, start - position));
            position = start_of(chunk + 1);
            job.make_here(&mut *own, start..position, interrupt)?;
            if position == range.end {
                lock(&engine).assign(&*own);
            }
        }
    })
}

/// Threads take turns at the one engine, for `len` items, and each makes what it drew while another
/// draws.
fn by_turns(
    job: &impl ParallelWork,
    engine: &mut dyn Engine,
    range: Range<usize>,
    (threads, len): (usize, usize),
    interrupt: Interrupt,
) -> Result<()> {
    let (least, cost) = (0.5 * engine.grid_step(), job.item_cost(engine));
    let shared = Mutex::new((engine, range.start));
    together(threads, interrupt, |interrupt| {
        let mut inputs = Buffer::new(job.inputs(len).unwrap_or(0));
        loop {
            let turn = {
                let (engine, next) = &mut *lock(&shared);
                // With the engine held, since a signal handler may draw from one that is NumPy's.
                interrupt(len as f64 * cost)?;
                let turn = *next..range.end.min(*next + len);
                *next = turn.end;
                inputs.truncate(job.inputs(turn.len()).unwrap_or(0));
                job.draw(*engine, &mut inputs, interrupt)?;
                turn
            };
            if turn.is_empty() {
                return Ok(());
            }
            job.make_from(turn, &mut inputs, least)?;
        }
    })
}

/// Runs `work` on this many threads at once. The first failure stops them all, and is returned.
pub fn together(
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
