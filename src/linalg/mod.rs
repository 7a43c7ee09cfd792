//! Factors and products of matrices. They are our own, with a fixed order of operations, because the
//! bits of BLAS and LAPACK differ from one machine to the next.

#[macro_use]
pub mod lanes;

pub mod cholesky;
mod correlations;
pub mod covariance;
pub mod covariance_lanes;
pub mod definite;
mod nearest;
pub mod product;
