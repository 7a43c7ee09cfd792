//! The Pareto law of the second kind, or Lomax law, as exp(E / a) - 1 for an exponential E.

use super::half_line;
use crate::law::declaration::{Domain, Law, Params, Probabilities, Tile};
use crate::law::rejection::exponentials_into;
use crate::math::exp_m1;

pub const PARETO: Law = Law::real("pareto", &[Domain::POSITIVE.named("a")], 1, fill)
    .with_quantile(quantile, half_line::<1>);

fn from_exponentials(params: Params, out: &mut [f64]) {
    let [a] = params.reals();
    crate::update!(out, [a], |e| exp_m1(e / a));
}

fn fill(tile: Tile, out: &mut [f64]) {
    exponentials_into(tile.inputs, out);
    from_exponentials(tile.params, out);
}

fn quantile(given: Probabilities, params: Params, out: &mut [f64]) {
    given.exponentials(out);
    from_exponentials(params, out);
}
