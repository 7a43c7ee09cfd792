//! Laws on the integers.

pub mod bernoulli;
pub mod beta_binomial;
pub mod binomial;
pub mod geometric;
pub mod hypergeometric;
pub mod integers;
pub mod logseries;
pub mod negative_binomial;
pub mod poisson;
pub(super) mod sequential_search;
pub mod truncated_poisson;
pub mod zipf;
