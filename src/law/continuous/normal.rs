//! The normal law, by four methods.

use super::LOC_SCALE;
use crate::law::frame::{Feed, Law, Pair, Tile, normals_into};
use crate::math::{central_quantile, normal_quantile};
use crate::simd::{Buffer, Marked, marked};

pub const NORMAL: Law = Law::real("normal", LOC_SCALE, 1, ziggurat);
pub const NORMAL_INVERSION: Law =
    Law::real("normal_inversion", LOC_SCALE, 1, inversion).fed(Feed::Uniforms);
pub const BOX_MULLER: Law =
    Law::real("normal_box_muller", LOC_SCALE, 1, paired).fed(Feed::Normals(Pair::BoxMuller));
pub const POLAR: Law =
    Law::real("normal_polar", LOC_SCALE, 1, paired).fed(Feed::Normals(Pair::Polar));

fn locate(tile: Tile, out: &mut [f64]) {
    let [loc, scale] = tile.args();
    if !(loc.is(0.0) && scale.is(1.0)) {
        crate::update!(out, [loc, scale], |z| z.mul_add(scale, loc));
    }
}

fn ziggurat(tile: Tile, out: &mut [f64]) {
    normals_into(tile.inputs, out);
    locate(tile, out);
}

fn paired(tile: Tile, out: &mut [f64]) {
    let [loc, scale] = tile.args();
    let z = tile.reals();
    map!(out, [loc, scale], |z| z.mul_add(scale, loc));
}

/// The normal quantile of each u in [0, 1), where 0 counts as `least`.
pub fn quantiles(u: &[f64], least: f64, out: &mut [f64]) {
    map!(out, |u| {
        let (z, holds) = central_quantile(u);
        z.unless(!holds)
    });
    let tails = marked(out);
    let mut packed = Buffer::gathered(u, &tails);
    crate::update!(packed, |u| normal_quantile(if u == 0.0 {
        least
    } else {
        u
    }));
    for (&i, &z) in tails.iter().zip(packed.iter()) {
        out[i] = z;
    }
}

fn inversion(tile: Tile, out: &mut [f64]) {
    quantiles(tile.reals(), tile.least, out);
    locate(tile, out);
}
