//! The quantile functions that have no closed form.

pub mod beta;
pub mod gamma;
