//! A bit generator from NumPy or another package, driven through NumPy's C interface.

use std::ffi::c_void;

use super::{Engine, Traits};

/// NumPy's `bitgen_t`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct BitGen {
    pub state: *mut c_void,
    pub next_uint64: Option<unsafe extern "C" fn(*mut c_void) -> u64>,
    pub next_uint32: Option<unsafe extern "C" fn(*mut c_void) -> u32>,
    pub next_double: Option<unsafe extern "C" fn(*mut c_void) -> f64>,
    pub next_raw: Option<unsafe extern "C" fn(*mut c_void) -> u64>,
}

/// A duplicate shares the state with its original, so only the state's owner can undo a draw.
#[derive(Clone)]
pub struct ExternalEngine {
    state: *mut c_void,
    word: unsafe extern "C" fn(*mut c_void) -> u64,
    uniform: unsafe extern "C" fn(*mut c_void) -> f64,
}

// SAFETY: NumPy lets any thread call a bit generator, one at a time, which `new` demands.
unsafe impl Send for ExternalEngine {}
// SAFETY: nothing is called through a shared reference.
unsafe impl Sync for ExternalEngine {}

impl ExternalEngine {
    /// `None` if the bit generator lacks a function.
    ///
    /// # Safety
    /// The bit generator must outlive every duplicate, and its lock be held while one draws.
    pub unsafe fn new(source: BitGen) -> Option<Self> {
        Some(Self {
            state: source.state,
            word: source.next_uint64?,
            uniform: source.next_double?,
        })
    }
}

impl Engine for ExternalEngine {
    fn traits(&self) -> Traits {
        Traits {
            raws_per_word: 1,
            raws_per_uniform: 1,
            uniform_bits: 53,
            word_cost: 2.0,
            jump_cost: None,
        }
    }

    fn next_raw(&mut self) -> u64 {
        self.next_word()
    }

    fn next_word(&mut self) -> u64 {
        // SAFETY: promised by the caller of `new`.
        unsafe { (self.word)(self.state) }
    }

    fn next_uniform(&mut self) -> f64 {
        // SAFETY: promised by the caller of `new`.
        let u = unsafe { (self.uniform)(self.state) };
        // Tables are indexed by uniforms, so a faulty generator must not get one past them.
        if (0.0..1.0).contains(&u) { u } else { 0.0 }
    }
}
