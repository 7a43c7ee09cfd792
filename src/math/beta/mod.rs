//! The incomplete beta function I_x(a, b) and its inverse, a tile at a time.
//!
//! Both work in the logit z = ln(x / y), where y = 1 - x. That keeps x and y accurate together, and
//! goes on where either underflows. The density of z is K = x^a y^b / B(a, b), which is log-concave
//! for all shapes. Its mode is at x = a / (a + b), and w = z - ln(a / b) is the distance from there.
//! The slope of ln K is lambda = a y - b x.

// A function that is passed as it is gets a wrapper that may not be inlined, and then not vectorised.
#![allow(clippy::redundant_closure)]

mod coefficients;
mod fraction;
mod inverse;
mod iteration;
mod point;
mod series;
mod start;
pub mod student;
mod student_coefficients;
pub mod symmetric;
mod tail;
mod uniform;

pub use inverse::{log_odds, offsets, shares};
pub use iteration::{Brackets, bracket, refine};
pub use point::{Point, UNDERFLOWING};
pub use tail::{lift, log_peaks, lower_tails};
