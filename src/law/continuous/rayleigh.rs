//! The Rayleigh law, as the root of twice an exponential.

use super::SCALE;
use crate::law::frame::{Law, Tile, exponentials_into};

pub const RAYLEIGH: Law = Law::real("rayleigh", SCALE, 1, fill);

fn fill(tile: Tile, out: &mut [f64]) {
    let [scale] = tile.args();
    exponentials_into(tile.inputs, out);
    crate::update!(out, [scale], |e| scale * (2.0 * e).sqrt());
}
