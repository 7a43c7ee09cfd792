//! The C functions that compiled code calls. They need no interpreter.

pub mod bit_generator;
mod ciphers;
pub mod laws;
pub mod numba;
mod stream;
