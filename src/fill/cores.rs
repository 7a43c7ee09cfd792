//! How many threads a call may use. It is settled anew for each, since a process's share can change.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

/// What a library such as threadpoolctl has limited the default to, or zero.
static LIMIT: AtomicUsize = AtomicUsize::new(0);

#[derive(Clone, Copy)]
pub enum Threads {
    /// The caller's own choice.
    Chosen(usize),
    /// This many by default, or else the cores that the process may use.
    Default(Option<usize>),
}

impl Threads {
    pub fn new(chosen: Option<usize>, default: Option<usize>) -> Self {
        chosen.map_or(Threads::Default(default), Threads::Chosen)
    }

    pub fn count(self) -> usize {
        match (self, LIMIT.load(Relaxed)) {
            (Threads::Chosen(count), _) => count,
            (Threads::Default(count), 0) => count.unwrap_or_else(cores),
            (Threads::Default(count), limit) => count.unwrap_or_else(cores).min(limit),
        }
    }

    pub fn limit(limit: Option<usize>) {
        LIMIT.store(limit.unwrap_or(0), Relaxed);
    }
}

/// The cores that affinity and any container's quota leave to this thread.
fn cores() -> usize {
    /// The count, below the affinity for which it was found: reading the quota is slow.
    static KNOWN: AtomicU64 = AtomicU64::new(0);
    let (affinity, known) = (affinity(), KNOWN.load(Relaxed));
    if known >> 32 == affinity && known != 0 {
        return known as u32 as usize;
    }
    let count = std::thread::available_parallelism().map_or(1, usize::from);
    KNOWN.store(affinity << 32 | count as u64, Relaxed);
    count
}

#[cfg(target_os = "linux")]
fn affinity() -> u64 {
    // SAFETY: any bits are a set of CPUs, and the call is told its size.
    unsafe {
        let mut set = std::mem::zeroed();
        libc::sched_getaffinity(0, size_of::<libc::cpu_set_t>(), &mut set);
        libc::CPU_COUNT(&set) as u64
    }
}

#[cfg(not(target_os = "linux"))]
fn affinity() -> u64 {
    0
}
