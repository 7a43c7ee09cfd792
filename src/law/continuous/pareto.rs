//! The Pareto law of the second kind, or Lomax law, as exp(E / a) - 1 for an exponential E.

use crate::law::frame::{Domain, Law, Tile, exponentials_into};
use crate::math::exp_m1;

pub const PARETO: Law = Law::real("pareto", &[Domain::POSITIVE.of("a")], 1, fill);

fn fill(tile: Tile, out: &mut [f64]) {
    let [a] = tile.args();
    exponentials_into(tile.inputs, out);
    crate::update!(out, [a], |e| exp_m1(e / a));
}
