//! Whether there is room for scratch. A buffer that cannot be allocated aborts the process, so the
//! memory for long vectors and large matrices is asked for beforehand. Sizes are in 64-bit words.

use crate::error::{Error, Result};

/// Less than this is taken for granted, as Python takes its own small objects.
const SMALL: f64 = (1 << 17) as f64;
/// For the small buffers that no estimate counts, and for what the allocator wastes.
const SLACK: f64 = (1 << 19) as f64;
const WASTE: f64 = 1.03;
/// Threads are used only with this many times their need to spare. A kernel may ask for more once
/// it has seen its parameters, and must not take what another thread counts on.
const HEADROOM: f64 = 5.0;
/// The addresses that a new thread's stack and heap take.
const THREAD: f64 = (1 << 24) as f64;

/// Whether `words` can be allocated, and be filled along with `beside` that already are allocated.
#[cold]
fn is_available(words: f64, beside: f64) -> bool {
    let mut trial = Vec::<u64>::new();
    let is_granted = trial
        .try_reserve_exact((WASTE * words + SLACK) as usize)
        .is_ok();
    // The compiler may otherwise drop an allocation that nothing uses.
    std::hint::black_box(&mut trial);
    is_granted && words + beside <= installed()
}

/// Linux grants each request that alone is below this, and kills a process that then uses more.
#[cfg(target_os = "linux")]
fn installed() -> f64 {
    // SAFETY: any bits are such a record, and the call only fills it in.
    let (status, info) = unsafe {
        let mut info: libc::sysinfo = std::mem::zeroed();
        (libc::sysinfo(&mut info), info)
    };
    match status {
        0 => (info.totalram as f64 + info.totalswap as f64) * f64::from(info.mem_unit) / 8.0,
        _ => f64::INFINITY,
    }
}

#[cfg(not(target_os = "linux"))]
fn installed() -> f64 {
    f64::INFINITY
}

/// Fails unless there is room for `words` of scratch.
#[inline]
pub fn require_room(words: f64) -> Result<()> {
    threads_with_room(1, words, 0.0).map(drop)
}

/// How many of `threads` can each hold `words` of scratch and fill `output`. Fails if none can.
#[inline]
pub fn threads_with_room(mut threads: usize, words: f64, output: f64) -> Result<usize> {
    if words < SMALL {
        return Ok(threads);
    }
    while threads > 1 {
        let count = threads as f64;
        if is_available(count * (HEADROOM * words + THREAD), count * output) {
            return Ok(threads);
        }
        threads /= 2;
    }
    if is_available(words, output) {
        return Ok(1);
    }
    Err(Error::Memory(format!(
        "cannot allocate {:.0} MB for the scratch space of one value",
        8e-6 * words
    )))
}
