//! The exponential law, by the ziggurat or as -ln(1 - u).

use super::{SCALE, half_line};
use crate::law::declaration::{Feed, Law, Method, Params, Probabilities, Tile};
use crate::law::rejection::{exponentials_into, half_ziggurat};
use crate::math::ln_1p_inside;

pub const EXPONENTIAL: Law = Law::real("exponential", SCALE, 1, ziggurat)
    .with_default_method_name("ziggurat")
    .with_methods(METHODS)
    .with_alias("zig")
    .with_quantile(quantile, half_line::<1>);
pub const STANDARD_EXPONENTIAL: Law = EXPONENTIAL
    .with_name("standard_exponential")
    .with_implied_params(&[1.0]);

const METHODS: &[Method] = &[
    Method::real("inversion", Feed::Uniforms, 1, inversion).with_alias("inv"),
    Method::real_halves(by_half_words),
];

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
    // Unlike other laws', this keeps a uniform of 0, as the programs that it reproduces do.
    map!(out, [scale], |u| scale * (0.0 - ln_1p_inside(-u)));
}

fn quantile(given: Probabilities, params: Params, out: &mut [f64]) {
    let [scale] = params.reals();
    given.exponentials(out);
    crate::update!(out, [scale], |e| scale * e);
}

/// The parameters are applied as doubles, and only the result is rounded to float32.
fn by_half_words(tile: Tile, out: &mut [f32]) {
    let [scale] = tile.args();
    half_ziggurat::exponentials_into(tile.halves(), out);
    if !scale.is(1.0) {
        crate::update!(out, [scale], |e| (f64::from(e) * scale) as f32);
    }
}
