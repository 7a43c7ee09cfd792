//! The Gumbel law of maxima, as minus the logarithm of an exponential.

use super::{LOC_SCALE, scale_at, whole_line};
use crate::law::declaration::{Law, Params, Probabilities, Tile};
use crate::law::rejection::exponentials_into;
use crate::law::table::continuous::{Density, Slope, draw_standard, located, scalars};
use crate::math::{exp, ln, ln_normal};

pub const GUMBEL: Law = Law::real("gumbel", LOC_SCALE, 1, fill)
    .with_quantile(quantile, whole_line)
    .with_table_method(by_table);

fn fill(tile: Tile, out: &mut [f64]) {
    let [loc, scale] = tile.args();
    exponentials_into(tile.inputs, out);
    crate::update!(out, [loc, scale], |e| ln_normal(e).mul_add(-scale, loc));
}

fn quantile(given: Probabilities, params: Params, out: &mut [f64]) {
    let [loc, scale] = params.reals();
    given.flipped().exponentials(out);
    crate::update!(out, [loc, scale], |e| {
        let z = -ln(e);
        z.mul_add(scale_at(z, scale), loc)
    });
}

pub fn density([]: [f64; 0]) -> Option<Density> {
    Some(Density::new(
        Slope::whole_line(),
        #[inline(always)]
        |x| -x - exp(-x),
    ))
}

fn by_table(tile: Tile, out: &mut [u64]) -> bool {
    let [loc, scale] = scalars(tile);
    located(draw_standard(density, [], tile, out), loc, scale)
}
