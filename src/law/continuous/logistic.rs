//! The logistic law, as the log-odds of a uniform.

use super::LOC_SCALE;
use crate::law::frame::{Law, Tile};
use crate::math::{ln_normal, open_unit};

pub const LOGISTIC: Law = Law::real("logistic", LOC_SCALE, 1, fill);

fn fill(tile: Tile, out: &mut [f64]) {
    let [loc, scale] = tile.args();
    let word = tile.inputs;
    map!(out, [loc, scale], |word| {
        let u = open_unit(word);
        ln_normal(u / (1.0 - u)).mul_add(scale, loc)
    });
}
