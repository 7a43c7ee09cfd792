//! The quantiles of the beta, F and t laws, which are all functions of one ratio of gammas.
//!
//! An infinite parameter gives the limit. A beta with two infinite shapes has none, and gives NaN.

use super::gamma::normal_scores;
use crate::law::continuous::gamma::half_df;
use crate::law::declaration::{Params, Probabilities};
use crate::math::beta::{log_odds, offsets, shares, student, symmetric};
use crate::math::{at_most, exp};
use crate::simd::packing::{apply, choose};
use crate::simd::{Arg, marked};

pub fn beta(given: Probabilities, params: Params, out: &mut [f64]) {
    let (u, [a, b]) = (given.u, params.reals());
    offsets(u, given.upper, [a, b], out);
    crate::update!(out, [a, b], |w, u| {
        let (x, _) = shares(w + log_odds(a, b));
        let x = if (a == b) & (u == 0.5) { 0.5 } else { x };
        let x = if b == f64::INFINITY { 0.0 } else { x };
        let x = if a == f64::INFINITY { 1.0 } else { x };
        let is_defined = !(a - b).is_nan();
        if is_defined { x } else { f64::NAN }
    });
}

pub fn fisher(given: Probabilities, params: Params, out: &mut [f64]) {
    let [a, b] = params
        .reals()
        .map(|df| derived!(out.len(), [df], half_df(df)));
    let (u, a, b) = (given.u, a.arg(), b.arg());
    offsets(u, given.upper, [a, b], out);
    crate::update!(out, [a, b], |w, u| {
        let f = exp(if (a == b) & (u == 0.5) { 0.0 } else { w });
        if (a + b).is_nan() { f64::NAN } else { f }
    });
}

/// The size of t, whose square is an F with one degree of freedom on top.
fn by_inversion([u, _, df]: [&[f64]; 3], out: &mut [f64]) {
    // The median's result is not used.
    let both_tails = mapped!(|u| if u == 0.5 {
        0.5
    } else {
        2.0 * at_most(u, 1.0 - u)
    });
    let b = mapped!(|df| half_df(df));
    offsets(&both_tails, true, [Arg::One(0.5), Arg::Each(&b)], out);
    crate::update!(out, |w| exp(0.5 * w));
}

fn by_expansion([_, z, df]: [&[f64]; 3], out: &mut [f64]) {
    map!(out, |z, df| student::from_normal(z, df));
}

fn by_two_steps(columns: [&[f64]; 3], out: &mut [f64]) {
    symmetric::sizes(columns, out);
    apply(&marked(out), columns, out, by_inversion);
}

pub fn student(given: Probabilities, params: Params, out: &mut [f64]) {
    let (u, sign, mut room) = (given.u, given.sign(), None);
    let df = params.real(0).spread(out.len(), &mut room);
    let z = normal_scores(given);
    let choices = mapped!(|z, df| if student::holds(z, df) {
        2
    } else {
        u64::from(symmetric::holds(z, df))
    });
    let formulas = [by_inversion, by_two_steps, by_expansion];
    choose(&choices, [u, &z, df], out, &formulas);
    crate::update!(out, |size, u, z, df| {
        let size = if df == f64::INFINITY { z } else { size };
        let t = sign * size.copysign(u - 0.5);
        let t = if u == 0.5 { 0.0 } else { t };
        if df.is_nan() { f64::NAN } else { t }
    });
}
