//! Keys and their streams for code that Numba has compiled.
//!
//! Numba's caches outlive a release, and call these functions by name. So a name keeps its
//! signature for good, and compiled code knows neither a stream's layout nor a law's place in a list.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::slice;

use super::stream::KeyedStream;
use super::{ciphers, laws};
use crate::call::array::Dtype;
use crate::call::bind::SharedParams;
use crate::engine::aes::{Key, halves, joined};
use crate::error::{Error, Result};
use crate::simd::mode::briefly_in_default_mode;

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
    size_of::<KeyedStream>()
}

/// Room for a stream: [`stream_size`] bytes, aligned as a word is.
type Room = std::mem::MaybeUninit<KeyedStream>;

extern "C" fn stream_of_id(room: &mut Room, key: &KeyWords, id: u64) -> Status {
    room.write(KeyedStream::new(key_of(key), Key::counter(id)));
    Status::Done
}

extern "C" fn stream_of_pair(room: &mut Room, key: &KeyWords, first: u64, second: u64) -> Status {
    guarded(|| {
        let (key, number) = (key_of(key), Key::pair_number(first, second));
        let counter = ciphers::of_pairs(key, |cipher| cipher.encrypt(number));
        room.write(KeyedStream::new(key, counter));
        Ok(())
    })
}

/// Writes the bits of the stream's next value. A failed call leaves the stream where it was.
///
/// # Safety
/// `params` points to `len` words.
unsafe extern "C" fn draw(
    stream: &mut KeyedStream,
    law: laws::Id,
    params: *const u64,
    len: usize,
    value: &mut u64,
) -> Status {
    // SAFETY: the caller's promise.
    let params = unsafe { slice::from_raw_parts(params, len) };
    stream.next_value(law, params, value, |stream, value| {
        let kernel = laws::find(law)?.of_scalars.as_ref();
        let mut given = SharedParams::of_numbers(params);
        stream.draw(&given.bind(kernel.ok_or_else(laws::unknown)?)?, value)
    })
}

/// The arguments of `integers`, as compiled code has them.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct IntegerArguments {
    low: u64,
    high: u64,
    endpoint: u64,
    /// NumPy's character for the kind of `low`, of `high` (or 0 for `None`) and of the dtype.
    kinds: [u8; 3],
    dtype_size: u8,
    unused: [u8; 4],
}

/// The same as [`draw`] for `integers`, whose bounds depend on its dtype.
extern "C" fn draw_integer(
    stream: &mut KeyedStream,
    law: laws::Id,
    arguments: &[u64; 4],
    _len: usize,
    value: &mut u64,
) -> Status {
    stream.next_value(law, arguments, value, |stream, value| {
        let given: IntegerArguments = bytemuck::cast(*arguments);
        let widened = |bits: u64, kind| match kind {
            b'i' => i128::from(bits.cast_signed()),
            _ => bits.into(),
        };
        let [low, high, dtype] = given.kinds;
        let limits = (
            widened(given.low, low),
            (high != 0).then(|| widened(given.high, high)),
        );
        let dtype = Dtype::of_kind(dtype, given.dtype_size.into()).ok_or_else(laws::unknown)?;
        let range = laws::find(law)?.integer_range(limits, given.endpoint != 0, dtype)?;
        let mut params = SharedParams::of_numbers(&range.numbers());
        stream.draw(&params.bind(range.kernel)?, value)
    })
}

impl KeyedStream {
    /// Writes a value that was made ahead for these `arguments`, or else has `draw` write one.
    #[inline(always)]
    fn next_value(
        &mut self,
        law: laws::Id,
        arguments: &[u64],
        value: &mut u64,
        draw: impl FnOnce(&mut Self, &mut u64) -> Result<()>,
    ) -> Status {
        if let Some(ready) = self.take_ready(law, arguments) {
            *value = ready;
            return Status::Done;
        }
        briefly_in_default_mode(|| {
            guarded(|| {
                self.note_call(law, arguments);
                draw(self, value)
            })
        })
    }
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
pub fn functions() -> Vec<(&'static str, usize)> {
    let functions = [
        ("child_by_signed", child_by_signed as *const ()),
        ("child_by_text", child_by_text as *const ()),
        ("child_by_unsigned", child_by_unsigned as *const ()),
        ("draw", draw as *const ()),
        ("draw_integer", draw_integer as *const ()),
        ("message", message as *const ()),
        ("stream_of_id", stream_of_id as *const ()),
        ("stream_of_pair", stream_of_pair as *const ()),
        ("stream_size", stream_size as *const ()),
    ];
    Vec::from(functions.map(|(name, function)| (name, function.expose_provenance())))
}
