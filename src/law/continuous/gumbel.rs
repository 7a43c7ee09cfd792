//! The Gumbel law of maxima, as minus the logarithm of an exponential.

use super::LOC_SCALE;
use crate::law::frame::{Law, Tile, exponentials_into};
use crate::math::ln_normal;

pub const GUMBEL: Law = Law::real("gumbel", LOC_SCALE, 1, fill);

fn fill(tile: Tile, out: &mut [f64]) {
    let [loc, scale] = tile.args();
    exponentials_into(tile.inputs, out);
    crate::update!(out, [loc, scale], |e| ln_normal(e).mul_add(-scale, loc));
}
