//! The Rayleigh law, as the root of twice an exponential.

use super::{SCALE, half_line};
use crate::law::declaration::{Law, Params, Probabilities, Tile};
use crate::law::rejection::exponentials_into;

pub const RAYLEIGH: Law =
    Law::real("rayleigh", SCALE, 1, fill).with_quantile(quantile, half_line::<1>);

fn from_exponentials(params: Params, out: &mut [f64]) {
    let [scale] = params.reals();
    crate::update!(out, [scale], |e| scale * (2.0 * e).sqrt());
}

fn fill(tile: Tile, out: &mut [f64]) {
    exponentials_into(tile.inputs, out);
    from_exponentials(tile.params, out);
}

fn quantile(given: Probabilities, params: Params, out: &mut [f64]) {
    given.exponentials(out);
    from_exponentials(params, out);
}
