//! Keys and their streams for code that Numba has compiled, as C functions that need no interpreter.
//!
//! Numba's caches outlive a release, and call these functions by name. So a name keeps its
//! signature for good, and compiled code knows neither a stream's layout nor a law's place in a list.

mod ciphers;
mod laws;
mod stream;

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::slice;

use pyo3::prelude::*;

use super::laws::Law;
use crate::engine::aes::{Key, halves, joined};
use crate::error::{Error, Result};
use crate::simd::mode::briefly_in_default_mode;
use stream::Stream;

/// How a call ended: well, or with the exception that `variates/_numba/core.py` raises.
#[repr(u32)]
enum Status {
    Done = 0,
    ValueError = 1,
    OverflowError = 2,
    RuntimeError = 3,
}

thread_local! {
    /// Why this thread's last failed call failed.
    static MESSAGE: RefCell<String> = const { RefCell::new(String::new()) };
}

#[cold]
fn failed(error: Error) -> Status {
    _ = MESSAGE.try_with(|message| message.replace(error.to_string()));
    match error {
        Error::Value(_) | Error::Matrix(_) => Status::ValueError,
        Error::Overflow(_) => Status::OverflowError,
        _ => Status::RuntimeError,
    }
}

/// Lets no panic out, since one that met a C function would end the process.
#[inline(always)]
fn guarded(work: impl FnOnce() -> Result<()>) -> Status {
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        work().map_or_else(failed, |()| Status::Done)
    }));
    outcome.unwrap_or_else(|_| failed(Error::Stuck("a bug in variates made it panic".into())))
}

/// A key's bytes as two little-endian words.
type KeyWords = [u64; 2];

fn key_of(words: &KeyWords) -> Key {
    Key(joined(*words).to_le_bytes())
}

fn replace(words: &mut KeyWords, change: impl FnOnce(Key) -> Key) -> Status {
    guarded(|| {
        *words = halves(u128::from_le_bytes(change(key_of(words)).0));
        Ok(())
    })
}

extern "C" fn child_by_signed(key: &mut KeyWords, label: i64) -> Status {
    replace(key, |key| key.child_by_integer(label))
}

extern "C" fn child_by_unsigned(key: &mut KeyWords, label: u64) -> Status {
    replace(key, |key| key.child_by_integer(label))
}

/// # Safety
/// `label` points to `len` bytes.
unsafe extern "C" fn child_by_text(key: &mut KeyWords, label: *const u8, len: usize) -> Status {
    // SAFETY: the caller's promise.
    let label = unsafe { slice::from_raw_parts(label, len) };
    replace(key, |key| {
        key.child_by_text(&String::from_utf8_lossy(label))
    })
}

extern "C" fn stream_size() -> usize {
    size_of::<Stream>()
}

/// Room for a stream: [`stream_size`] bytes, aligned as a word is.
type Room = std::mem::MaybeUninit<Stream>;

extern "C" fn stream_of_id(room: &mut Room, key: &KeyWords, id: u64) -> Status {
    room.write(Stream::new(key_of(key), Key::counter(id)));
    Status::Done
}

extern "C" fn stream_of_pair(room: &mut Room, key: &KeyWords, first: u64, second: u64) -> Status {
    guarded(|| {
        let (key, number) = (key_of(key), Key::pair_number(first, second));
        let counter = ciphers::of_pairs(key, |cipher| cipher.encrypt(number));
        room.write(Stream::new(key, counter));
        Ok(())
    })
}

/// Writes the bits of the stream's next value. A failed call leaves the stream where it was.
///
/// # Safety
/// `params` points to `len` words.
unsafe extern "C" fn draw(
    stream: &mut Stream,
    law: laws::Id,
    params: *const u64,
    len: usize,
    value: &mut u64,
) -> Status {
    // SAFETY: the caller's promise.
    let params = unsafe { slice::from_raw_parts(params, len) };
    if let Some(ready) = stream.take_ready(law, params) {
        *value = ready;
        return Status::Done;
    }
    briefly_in_default_mode(|| guarded(|| stream.draw(law, params, value)))
}

/// Copies as much of the last failure's message as fits, as ASCII, and returns its length.
///
/// # Safety
/// `text` points to room for `room` bytes.
unsafe extern "C" fn message(text: *mut u8, room: usize) -> usize {
    let mut message = MESSAGE.try_with(RefCell::take).unwrap_or_default();
    message.retain(|character| character.is_ascii());
    let len = message.len().min(room);
    // SAFETY: the caller's promise.
    unsafe { text.copy_from_nonoverlapping(message.as_ptr(), len) };
    len
}

/// The address of each function that compiled code calls, by its name.
#[pyfunction]
pub fn compiled_functions() -> Vec<(&'static str, usize)> {
    let functions = [
        ("child_by_signed", child_by_signed as *const ()),
        ("child_by_text", child_by_text as *const ()),
        ("child_by_unsigned", child_by_unsigned as *const ()),
        ("draw", draw as *const ()),
        ("message", message as *const ()),
        ("stream_of_id", stream_of_id as *const ()),
        ("stream_of_pair", stream_of_pair as *const ()),
        ("stream_size", stream_size as *const ()),
    ];
    Vec::from(functions.map(|(name, function)| (name, function.expose_provenance())))
}

/// The number by which compiled code names a law and its method.
#[pyfunction]
pub fn compiled_id(law: &Law) -> laws::Id {
    laws::id(law.law, law.method)
}
