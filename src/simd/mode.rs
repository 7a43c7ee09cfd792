//! The floating-point mode. Another library may leave a thread flushing subnormal numbers to zero,
//! or rounding some other way than to nearest, and every value would change with it.

use std::cell::Cell;

#[cfg(target_arch = "x86_64")]
mod register {
    use std::arch::asm;

    /// All exceptions masked, rounding to nearest, and no flushing.
    pub const DEFAULT: u64 = 0x1F80;
    /// The bits that only record exceptions.
    const FLAGS: u32 = 0x3F;

    #[inline]
    pub fn get() -> u64 {
        let mut csr = 0u32;
        // SAFETY: it writes the four bytes that it is given.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut csr, options(nostack, preserves_flags)) };
        (csr & !FLAGS).into()
    }

    #[inline]
    pub fn set(mode: u64) {
        let csr = mode as u32;
        // SAFETY: the mode is the default, or one that was read from this register.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const csr, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    pub const DEFAULT: u64 = 0;

    #[inline]
    pub fn get() -> u64 {
        let mode;
        // SAFETY: any program may read this register.
        unsafe { asm!("mrs {}, fpcr", out(reg) mode, options(nostack, preserves_flags)) };
        mode
    }

    #[inline]
    pub fn set(mode: u64) {
        // SAFETY: the mode is the default, or one that was read from this register.
        unsafe { asm!("msr fpcr, {}", in(reg) mode, options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub const DEFAULT: u64 = 0;

    pub fn get() -> u64 {
        DEFAULT
    }

    pub fn set(_: u64) {}
}

thread_local! {
    /// The mode to give back, while this thread computes in the default one.
    static CALLERS: Cell<Option<u64>> = const { Cell::new(None) };
}

#[inline]
pub fn is_default() -> bool {
    register::get() == register::DEFAULT
}

/// Changes the mode, and returns the one before.
#[inline]
fn switch(to: u64) -> u64 {
    let from = register::get();
    if from != to {
        register::set(to);
    }
    from
}

/// Starts computing in the default mode. Says whether this thread was not doing so already.
#[inline]
pub fn enter() -> bool {
    CALLERS.with(|callers| {
        let outermost = callers.get().is_none();
        if outermost {
            callers.set(Some(switch(register::DEFAULT)));
        }
        outermost
    })
}

/// Gives the caller's mode back. Says whether there was one to give.
#[inline]
pub fn leave() -> bool {
    CALLERS.take().map(switch).is_some()
}

/// The compiler assumes one mode, so only a call keeps it from moving arithmetic across a switch.
#[inline(never)]
fn apart<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[inline]
pub fn in_default_mode<R>(work: impl FnOnce() -> R) -> R {
    let entered = enter();
    let result = apart(work);
    if entered {
        leave();
    }
    result
}

/// The same for work that calls nobody back, and so need leave no record.
#[inline]
pub fn briefly_in_default_mode<R>(work: impl FnOnce() -> R) -> R {
    let callers = switch(register::DEFAULT);
    let result = apart(work);
    if callers != register::DEFAULT {
        register::set(callers);
    }
    result
}

/// Runs the caller's own code in the caller's own mode, which that code may change for good.
pub fn in_callers_mode<R>(callback: impl FnOnce() -> R) -> R {
    let left = leave();
    let result = apart(callback);
    if left {
        enter();
    }
    result
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests {
    use std::hint::black_box;

    use super::*;

    const FLUSHING: u64 = if cfg!(target_arch = "x86_64") {
        0x9FC0
    } else {
        1 << 24
    };

    fn flushes() -> bool {
        apart(|| black_box(black_box(f64::MIN_POSITIVE) * 0.5).to_bits() == 0)
    }

    #[test]
    fn the_callers_mode_is_left_out_and_given_back() {
        switch(FLUSHING);
        let inside = in_default_mode(|| [flushes(), in_callers_mode(flushes), flushes()]);
        let seen = (inside, briefly_in_default_mode(flushes), flushes());
        switch(register::DEFAULT);
        assert_eq!(seen, ([false, true, false], false, true));
    }

    #[test]
    fn a_callback_may_change_the_callers_mode() {
        let inside = in_default_mode(|| {
            in_callers_mode(|| switch(FLUSHING));
            flushes()
        });
        assert_eq!((inside, switch(register::DEFAULT)), (false, FLUSHING));
    }
}
