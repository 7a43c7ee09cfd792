//! NumPy's C interface to a bit generator, in both directions.

use std::ffi::c_void;
use std::ptr::NonNull;

use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::engine::{BitGen, Engine};
use crate::fill::Stream;
use crate::simd::mode::briefly_in_default_mode;

/// The structure that a bit generator's capsule points to.
pub fn bitgen(bit_generator: &Bound<PyAny>) -> PyResult<NonNull<BitGen>> {
    let capsule = bit_generator.getattr("capsule")?;
    Ok(capsule
        .cast::<PyCapsule>()?
        .pointer_checked(Some(c"BitGenerator"))?
        .cast())
}

/// The functions through which NumPy and Numba draw from `stream`.
pub fn interface(stream: *mut Stream) -> BitGen {
    /// # Safety
    /// `state` is the stream, and the caller has it to itself, as with any bit generator.
    unsafe fn engine<'a>(state: *mut c_void) -> &'a mut dyn Engine {
        // SAFETY: promised by the caller.
        unsafe { (*state.cast::<Stream>()).plain() }
    }
    macro_rules! calling {
        ($method:ident -> $output:ty) => {{
            unsafe extern "C" fn $method(state: *mut c_void) -> $output {
                // SAFETY: NumPy passes the `state` that is stored beside this function.
                briefly_in_default_mode(|| unsafe { engine(state) }.$method())
            }
            Some($method)
        }};
    }
    BitGen {
        state: stream.cast(),
        next_uint64: calling!(next_word -> u64),
        next_uint32: calling!(next_half_word -> u32),
        next_double: calling!(next_uniform -> f64),
        next_raw: calling!(next_raw -> u64),
    }
}
