//! The Laplace law, as an exponential with the sign bit that its ziggurat leaves unused.

use super::LOC_SCALE;
use crate::law::frame::{Law, Tile, exponentials_into};
use crate::math::signed;

pub const LAPLACE: Law = Law::real("laplace", LOC_SCALE, 1, fill);

fn fill(tile: Tile, out: &mut [f64]) {
    let [loc, scale] = tile.args();
    let word = tile.inputs;
    exponentials_into(word, out);
    crate::update!(out, [loc, scale], |e, word| signed(e, word)
        .mul_add(scale, loc));
}
