//! The Weibull law, as an exponential to the power 1 / a. As in NumPy, a = 0 gives 0.

use crate::law::frame::{Domain, Law, Tile, exponentials_into};
use crate::math::{exp, ln_normal};

pub const WEIBULL: Law = Law::real("weibull", &[Domain::NON_NEGATIVE.of("a")], 1, fill);

fn fill(tile: Tile, out: &mut [f64]) {
    let [a] = tile.args();
    exponentials_into(tile.inputs, out);
    crate::update!(out, [a], |e| ln_normal(e) / a);
    crate::update!(out, [a], |log| if a == 0.0 { 0.0 } else { exp(log) });
}
