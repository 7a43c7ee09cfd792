//! The log-normal law, from its definition.

use crate::law::frame::{Domain, Law, Tile, normals_into};
use crate::math::exp;

pub const LOGNORMAL: Law = Law::real(
    "lognormal",
    &[Domain::REAL.of("mean"), Domain::NON_NEGATIVE.of("sigma")],
    1,
    fill,
);

fn fill(tile: Tile, out: &mut [f64]) {
    let [mean, sigma] = tile.args();
    normals_into(tile.inputs, out);
    crate::update!(out, [mean, sigma], |z| exp(z.mul_add(sigma, mean)));
}
