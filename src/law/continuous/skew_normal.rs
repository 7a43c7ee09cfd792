//! The skew-normal law, as (a |X| + Y) / sqrt(1 + a^2) for two normals.

use crate::law::declaration::{Domain, Law, Param, Tile};
use crate::law::rejection::normals;
use crate::math::within;

const PARAMS: &[Param] = &[
    Domain::FINITE.named("a"),
    Domain::FINITE.named("loc"),
    Domain::POSITIVE_FINITE.named("scale"),
];

pub const SKEW_NORMAL: Law = Law::real("skew_normal", PARAMS, 2, fill);

/// Y is lost to rounding long before this, and its square is finite.
const STEEPEST: f64 = 1e100;

fn fill(tile: Tile, out: &mut [f64]) {
    let [a, loc, scale] = tile.args();
    let normals = normals(tile.inputs);
    let pair = normals.as_chunks::<2>().0;
    map!(out, [a, loc, scale], |pair| {
        let a = within(a, -STEEPEST, STEEPEST);
        let z = a.mul_add(pair[0].abs(), pair[1]) * (1.0 / a.mul_add(a, 1.0).sqrt());
        z.mul_add(scale, loc)
    });
}
