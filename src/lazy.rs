//! Tables that are built on first use.

use std::ops::Deref;

use once_cell::race::OnceBox;

/// No thread ever waits for another to build it, since a fork may leave that other behind. Threads
/// that race each build their own, and all but one are dropped.
pub struct Lazy<T> {
    cell: OnceBox<T>,
    /// It builds on the heap, because a thread's stack may be smaller than a table.
    build: fn() -> Box<T>,
}

impl<T> Lazy<T> {
    pub const fn new(build: fn() -> Box<T>) -> Self {
        Self {
            cell: OnceBox::new(),
            build,
        }
    }
}

impl<T> Deref for Lazy<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.cell.get_or_init(self.build)
    }
}
