//! Laws on the real line.

pub mod beta;
pub mod cauchy;
pub mod chisquare;
pub mod exponential;
pub mod exponential_power;
pub mod fisher;
pub mod gamma;
pub mod gumbel;
pub mod laplace;
pub mod logistic;
pub mod lognormal;
pub mod normal;
pub mod pareto;
pub mod power;
pub mod rayleigh;
pub mod student;
pub mod triangular;
pub mod truncated_normal;
pub mod uniform;
pub mod vonmises;
pub mod wald;
pub mod weibull;

use super::frame::{Domain, Param};

const LOC_SCALE: &[Param] = &[Domain::REAL.of("loc"), Domain::NON_NEGATIVE.of("scale")];
const SCALE: &[Param] = &[Domain::NON_NEGATIVE.of("scale")];
