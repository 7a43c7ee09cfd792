//! Threads that are inside the core when the interpreter shuts down.
//!
//! Before 3.14, CPython ends a daemon thread by `pthread_exit` the next time that it wants the GIL.
//! That can be in any Python code or NumPy function that the core has called. glibc then unwinds
//! the stack, and unwinding through Rust's frames aborts the process. So such a thread is put to
//! sleep for good instead, as 3.14 does with all of them. Other C libraries do not unwind.

/// Whether the interpreter has begun to shut down.
pub fn has_begun() -> bool {
    // SAFETY: it may be called at any time.
    unsafe { pyo3::ffi::Py_IsInitialized() == 0 }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn guarded<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Runs `work`, within which `pthread_exit` sleeps for good.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[inline]
pub fn guarded<R>(work: impl FnOnce() -> R) -> R {
    let _guard = glibc::Guard::new();
    work()
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod glibc {
    use std::cell::{Cell, UnsafeCell};
    use std::ffi::{c_int, c_void};
    use std::ptr::null_mut;

    /// Room for a `struct _pthread_cleanup_buffer`.
    type Record = [usize; 4];

    unsafe extern "C" {
        fn _pthread_cleanup_push(
            record: *mut Record,
            handler: extern "C" fn(*mut c_void),
            argument: *mut c_void,
        );
        fn _pthread_cleanup_pop(record: *mut Record, execute: c_int);
    }

    struct Cleanup {
        /// glibc runs a handler once the unwinding has passed its record. One on the heap counts as
        /// passed from the start, so its handler runs before any frame is unwound.
        record: Box<UnsafeCell<Record>>,
        guards: Cell<usize>,
    }

    thread_local! {
        static CLEANUP: Cleanup = Cleanup { record: Box::default(), guards: Cell::new(0) };
    }

    extern "C" fn sleep_for_good(_: *mut c_void) {
        loop {
            std::thread::park();
        }
    }

    /// The handler is registered while this thread has any of these.
    pub struct Guard(*const Cleanup);

    impl Guard {
        /// `None` while the thread ends.
        #[inline]
        pub fn new() -> Option<Self> {
            let register = |own: &Cleanup| {
                if own.guards.replace(own.guards.get() + 1) == 0 {
                    // SAFETY: the record stays in place until the last guard takes it off the list.
                    unsafe { _pthread_cleanup_push(own.record.get(), sleep_for_good, null_mut()) };
                }
                Self(own)
            };
            CLEANUP.try_with(register).ok()
        }
    }

    impl Drop for Guard {
        #[inline]
        fn drop(&mut self) {
            // SAFETY: a guard stays on its thread's stack, and so does not outlive its variables.
            let own = unsafe { &*self.0 };
            if own.guards.replace(own.guards.get() - 1) == 1 {
                // SAFETY: the first guard registered this record.
                unsafe { _pthread_cleanup_pop(own.record.get(), 0) };
            }
        }
    }
}
