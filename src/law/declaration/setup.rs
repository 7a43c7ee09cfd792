//! The work that a distribution does once for a call, before any value is drawn.

use super::{Kernel, Layout, Param, Params};
use crate::error::Interrupt;
use crate::simd::Buffer;

/// All the values of a call's parameters.
pub trait Given {
    /// The number of different vectors or matrices that a parameter has.
    fn count(&self, param: usize) -> usize;

    /// The elements of one of them, and its subscript.
    fn block(&self, param: usize, index: usize) -> (Buffer<f64>, String);

    /// The elements of several, one after another.
    fn blocks(&self, param: usize, indices: std::ops::Range<usize>) -> Buffer<f64>;
}

/// What a law may read while it prepares.
pub struct Setup<'a> {
    pub params: &'static [Param],
    /// The lengths of the core dimensions, in the order of their mention.
    pub lengths: &'a [usize],
    pub layout: Layout,
    /// The parameters that are one number for the whole call.
    pub settings: Params<'a>,
    pub given: &'a dyn Given,
    pub interrupt: Interrupt<'a>,
}

/// What a law makes of all its parameters before any value is drawn.
#[derive(Default)]
pub struct Prepared {
    /// A kernel for the same values that holds the work done, and takes only the first parameters.
    pub kernel: Option<Box<dyn Kernel>>,
    pub warning: Option<String>,
}
