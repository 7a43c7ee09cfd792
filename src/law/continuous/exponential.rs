//! The exponential law, by the ziggurat or as -ln(1 - u).

use super::SCALE;
use crate::law::frame::{Feed, Law, Tile, exponentials_into};
use crate::math::ln_1p_inside;

pub const EXPONENTIAL: Law = Law::real("exponential", SCALE, 1, ziggurat);
pub const EXPONENTIAL_INVERSION: Law =
    Law::real("exponential_inversion", SCALE, 1, inversion).fed(Feed::Uniforms);

fn ziggurat(tile: Tile, out: &mut [f64]) {
    let [scale] = tile.args();
    exponentials_into(tile.inputs, out);
    if !scale.is(1.0) {
        crate::update!(out, [scale], |e| e * scale);
    }
}

fn inversion(tile: Tile, out: &mut [f64]) {
    let [scale] = tile.args();
    let u = tile.reals();
    map!(out, [scale], |u| scale * (0.0 - ln_1p_inside(-u)));
}
