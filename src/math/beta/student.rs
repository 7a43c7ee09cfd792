//! The quantile of Student's t with many degrees of freedom, with no iteration.
//!
//! With A = df - 1/2, define y by y^2 / A = ln(1 + t^2 / df). Then y is nearly normal, and has an
//! asymptotic series in 1 / A^2 whose terms are polynomials in the normal quantile z.

use super::student_coefficients::stretch;
use crate::math::{at_most, exp_m1, polynomial};

/// From here on, and for z^2 <= df / 2, the terms that are left out are below 1e-13.
const LEAST_DF: f64 = 12.0;
/// From here on, the law is the normal to rounding.
const GREATEST_DF: f64 = 1e36;

#[inline(always)]
pub fn holds(z: f64, df: f64) -> bool {
    (df >= LEAST_DF) & (z * z <= 0.5 * df)
}

/// The size of the t that has the same tail as the normal deviate z.
#[inline(always)]
pub fn from_normal(z: f64, df: f64) -> f64 {
    let df = at_most(df, GREATEST_DF);
    let inverse = 1.0 / (df - 0.5);
    let y = z * polynomial(inverse * inverse, stretch(z * z));
    (df * exp_m1(y * y * inverse)).sqrt()
}
