//! The quantiles of the gamma and chi-square laws.

use crate::law::continuous::gamma::half_df;
use crate::law::continuous::normal;
use crate::law::declaration::{Params, Probabilities};
use crate::math::{self};
use crate::simd::{Arg, Buffer};

/// The smaller of the masses on the two sides of each quantile: positive if it is that below, and
/// negative if it is that above.
pub fn smaller_tails(given: Probabilities) -> Buffer<f64> {
    let (u, sign) = (given.u, given.sign());
    mapped!(|u| sign * if u <= 0.5 { u } else { u - 1.0 })
}

/// The quantiles of a standard normal.
pub fn normal_scores(given: Probabilities) -> Buffer<f64> {
    let (mut z, sign) = (Buffer::new(given.u.len()), given.sign());
    normal::quantiles(given.u, 0f64.next_up(), &mut z);
    crate::update!(z, |z| sign * z);
    z
}

fn quantiles(given: Probabilities, shape: Arg, scale: Arg, out: &mut [f64]) {
    let (mut shapes, mut scales) = (None, None);
    math::gamma::quantiles(
        shape.spread(out.len(), &mut shapes),
        &smaller_tails(given),
        &normal_scores(given),
        scale.spread(out.len(), &mut scales),
        out,
    );
}

pub fn gamma(given: Probabilities, params: Params, out: &mut [f64]) {
    let [shape, scale] = params.reals();
    quantiles(given, shape, scale, out);
}

pub fn chisquare(given: Probabilities, params: Params, out: &mut [f64]) {
    let [df] = params.reals();
    let shape = derived!(out.len(), [df], half_df(df));
    quantiles(given, shape.arg(), Arg::One(2.0), out);
}
