//! The power law on [0, 1], with density a x^(a - 1), as exp(-E / a) for an exponential E.

use crate::law::frame::{Domain, Law, Tile, exponentials_into};
use crate::math::exp;

pub const POWER: Law = Law::real("power", &[Domain::POSITIVE.of("a")], 1, fill);

fn fill(tile: Tile, out: &mut [f64]) {
    let [a] = tile.args();
    exponentials_into(tile.inputs, out);
    crate::update!(out, [a], |e| exp(-e / a));
}
