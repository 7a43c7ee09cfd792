//! The quantile functions that have no closed form.

pub mod beta;
pub mod binomial;
pub mod gamma;
pub mod poisson;
pub mod truncated_normal;
