//! Thread pools that survive a fork, and that no two draws share.
//!
//! A draw takes a pool for itself, so that it never waits behind another draw's work.

use std::sync::Mutex;

use rayon::{ThreadPool, ThreadPoolBuilder};

/// With the process that made each. It is only ever tried, because a fork can leave it locked.
static IDLE: Mutex<Vec<(u32, ThreadPool)>> = Mutex::new(Vec::new());

fn take(helpers: usize) -> Option<ThreadPool> {
    let mut idle = IDLE.try_lock().ok()?;
    while let Some((process, pool)) = idle.pop() {
        if process != std::process::id() {
            // Its threads do not exist here, and dropping it would try to wake them.
            std::mem::forget(pool);
        } else if pool.current_num_threads() >= helpers {
            return Some(pool);
        }
    }
    None
}

/// Runs `work` with a pool of at least this many threads, or with none if the system refuses them.
pub fn with_pool<R>(helpers: usize, work: impl FnOnce(Option<&ThreadPool>) -> R) -> R {
    let build = || {
        ThreadPoolBuilder::new()
            .num_threads(helpers)
            .thread_name(|i| format!("variates-{i}"))
            .build()
            .ok()
    };
    let pool = take(helpers).or_else(build);
    let result = work(pool.as_ref());
    if let (Some(pool), Ok(mut idle)) = (pool, IDLE.try_lock()) {
        idle.push((std::process::id(), pool));
    }
    result
}

/// Makes what all pools share. A thread that was making it at a fork would leave the child waiting.
pub fn prepare_for_forks() {
    crossbeam_epoch::default_collector();
}
