//! Student's t, as a normal over the root of a chi-square over its degrees of freedom.

use super::gamma::{half, stored};
use crate::law::frame::{Domain, Law, Tile, normals};
use crate::math::{exp, ln};

pub const STANDARD_T: Law = Law::real("standard_t", &[Domain::POSITIVE.of("df")], 3, fill);

fn fill(tile: Tile, out: &mut [f64]) {
    let [df] = tile.args();
    let a = derived!(tile.count, [df], half(df));
    let a = a.arg();
    let (small, z) = tile.with_words(|[w0, w1, w2]| (stored([w0, w1], a, out), normals(w2)));
    if small {
        crate::update!(out, [a], |x, z| z * if a < 1.0 {
            exp(0.5 * (ln(a) - x / a))
        } else {
            (a / x).sqrt()
        });
    } else {
        crate::update!(out, [a], |x, z| z * (a / x).sqrt());
    }
}
