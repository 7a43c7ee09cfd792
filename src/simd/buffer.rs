//! Scratch columns that cost neither an allocation nor a clearing pass.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;

use super::{LINE, gather};

/// As long as a cache line, but not aligned to one: a buffer skips to the first boundary. The system
/// can then give a vast buffer already cleared, so no time passes before the first interrupt check.
type Line = [u64; LINE / 8];

/// A buffer of more cache lines than this goes back to the allocator.
const MOST_LINES_KEPT: usize = 2048;

thread_local! {
    /// Dropped buffers. Last in, first out, so that the next one is the most likely to be in cache.
    static FREE_LIST: RefCell<Vec<Box<[Line]>>> = const { RefCell::new(Vec::new()) };
}

/// A slice aligned to a cache line. A new one holds whatever its last user left.
pub struct Buffer<T> {
    lines: Box<[Line]>,
    len: usize,
    items: PhantomData<T>,
}

#[inline(always)]
fn on_line(address: usize) -> usize {
    (address + LINE - 1) & !(LINE - 1)
}

#[cold]
fn new_lines(count: usize) -> Box<[Line]> {
    vec![[0; LINE / 8]; count].into()
}

#[inline(never)]
fn borrow_lines(count: usize) -> Box<[Line]> {
    let free = FREE_LIST.try_with(|free| free.borrow_mut().pop());
    match free {
        Ok(Some(lines)) if lines.len() >= count => lines,
        _ => new_lines(count),
    }
}

#[inline(never)]
fn return_lines(lines: Box<[Line]>) {
    if lines.len() <= MOST_LINES_KEPT {
        // The pool is gone only while its thread ends, and then the lines are simply freed.
        let _ = FREE_LIST.try_with(|free| free.borrow_mut().push(lines));
    }
}

impl<T: Pod> Buffer<T> {
    #[inline]
    pub fn new(len: usize) -> Self {
        const { assert!(align_of::<T>() <= LINE) };
        Self {
            lines: borrow_lines(
                1 + len
                    .saturating_mul(size_of::<T>())
                    .div_ceil(size_of::<Line>()),
            ),
            len,
            items: PhantomData,
        }
    }

    #[inline]
    pub fn empty() -> Self {
        Self {
            lines: Box::default(),
            len: 0,
            items: PhantomData,
        }
    }

    #[inline(always)]
    pub fn from_fn(len: usize, mut item: impl FnMut(usize) -> T) -> Self {
        let mut buffer = Self::new(len);
        for (i, slot) in buffer.iter_mut().enumerate() {
            *slot = item(i);
        }
        buffer
    }

    pub fn filled(len: usize, item: T) -> Self {
        let mut buffer = Self::new(len);
        super::vectorised(&mut *buffer, |slots| slots.fill(item));
        buffer
    }

    /// The items of `source` at `positions`.
    #[inline]
    pub fn gathered(source: &[T], positions: &[usize]) -> Self {
        let mut buffer = Self::new(positions.len());
        gather(source, positions, &mut buffer);
        buffer
    }

    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }
}

impl<T: Pod> Default for Buffer<T> {
    fn default() -> Self {
        Self::empty()
    }
}

impl<T> Drop for Buffer<T> {
    #[inline]
    fn drop(&mut self) {
        if !self.lines.is_empty() {
            return_lines(std::mem::take(&mut self.lines));
        }
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: `new` took a line more than `len` items need, which any bits are.
        unsafe {
            std::slice::from_raw_parts(self.lines.as_ptr().map_addr(on_line).cast(), self.len)
        }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as for `deref`.
        unsafe {
            std::slice::from_raw_parts_mut(
                self.lines.as_mut_ptr().map_addr(on_line).cast(),
                self.len,
            )
        }
    }
}
