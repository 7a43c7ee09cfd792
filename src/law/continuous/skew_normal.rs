//! The skew-normal law, as (a |X| + Y) / sqrt(1 + a^2) for two normals. The pair is made in polar
//! form, where folding X only halves the range of the angle.

use crate::law::frame::{Domain, Law, Param, Tile};
use crate::math::{ln_normal, open_unit, sin_cos_turns, within};

const PARAMS: &[Param] = &[
    Domain::FINITE.of("a"),
    Domain::FINITE.of("loc"),
    Domain::POSITIVE_FINITE.of("scale"),
];

pub const SKEW_NORMAL: Law = Law::real("skew_normal", PARAMS, 2, fill);

/// Y is lost to rounding long before this, and its square is finite.
const STEEPEST: f64 = 1e100;

fn fill(tile: Tile, out: &mut [f64]) {
    let [a, loc, scale] = tile.args();
    tile.with_words(|[radius, angle]| {
        map!(out, |radius| -2.0 * ln_normal(open_unit(radius)));
        crate::update!(out, [a, loc, scale], |square, angle| {
            let a = within(a, -STEEPEST, STEEPEST);
            let (x, y) = sin_cos_turns(0.5 * open_unit(angle));
            let z = a.mul_add(x, y) * (square * (1.0 / a.mul_add(a, 1.0))).sqrt();
            z.mul_add(scale, loc)
        });
    });
}
