//! NumPy's C interface to a bit generator, through which NumPy and Numba draw from our engines.

use std::ffi::c_void;

use crate::engine::{BitGen, Engine};
use crate::simd::mode::briefly_in_default_mode;
use crate::state::EngineState;

/// The functions through which NumPy and Numba draw from `state`.
pub fn interface(state: *mut EngineState) -> BitGen {
    /// # Safety
    /// `state` is the engine's, and the caller has it to itself, as with any bit generator.
    unsafe fn engine<'a>(state: *mut c_void) -> &'a mut dyn Engine {
        // SAFETY: promised by the caller.
        unsafe { (*state.cast::<EngineState>()).without_spare() }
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
        state: state.cast(),
        next_uint64: calling!(next_word -> u64),
        next_uint32: calling!(next_half_word -> u32),
        next_double: calling!(next_uniform -> f64),
        next_raw: calling!(next_raw -> u64),
    }
}
