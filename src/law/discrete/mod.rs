//! Distributions of one integer.

pub mod bernoulli;
pub mod beta_binomial;
pub mod binomial;
pub mod geometric;
pub mod hypergeometric;
pub mod integers;
pub mod logseries;
pub mod negative_binomial;
pub mod poisson;
mod quantile_search;
pub(super) mod sequential_search;
pub mod truncated_poisson;
pub mod zipf;

/// The largest mean of a Poisson count: ten standard deviations below 2^63, as in NumPy.
pub const LARGEST_MEAN: f64 = 9.223_372_006_484_771e18;
