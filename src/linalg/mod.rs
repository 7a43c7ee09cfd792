//! Factors and products of matrices. They are our own, with a fixed order of operations, because the
//! bits of BLAS and LAPACK differ from one machine to the next.

#[macro_use]
pub mod lanes;

mod blocks;
pub mod cholesky;
mod correlations;
mod covariance;
pub mod covariance_lanes;
pub mod definite;
mod factor;
mod nearest;
pub mod product;

pub use blocks::{Blocks, across_rows, largest};
pub use factor::{Factor, UNDETECTABLE};
