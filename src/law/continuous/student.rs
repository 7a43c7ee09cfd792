//! Student's t, as a normal over the root of a chi-square over its degrees of freedom.

use super::gamma::{gammas_or_logs, half_df};
use crate::law::declaration::{Domain, Law, Tile};
use crate::law::quantile;
use crate::law::rejection::normals;
use crate::law::table::continuous::{Density, Slope, draw_standard, is_moderate, scalars};
use crate::math::{exp, ln, ln_1p};

pub const STANDARD_T: Law = Law::real("standard_t", &[Domain::POSITIVE.named("df")], 3, fill)
    .with_iterative_quantile(quantile::beta::student, |_, _| {
        [f64::NEG_INFINITY, f64::INFINITY]
    })
    .with_table_method(by_table);

fn fill(tile: Tile, out: &mut [f64]) {
    let [df] = tile.args();
    let a = derived!(tile.count, [df], half_df(df));
    let a = a.arg();
    let (small, z) =
        tile.with_words(|[w0, w1, w2]| (gammas_or_logs([w0, w1], a, out), normals(w2)));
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

pub fn density([df]: [f64; 1]) -> Option<Density> {
    let (power, per_df) = (-0.5 * (df + 1.0), 1.0 / df);
    is_moderate(0.25 * df).then(|| {
        Density::new(
            Slope::whole_line(),
            #[inline(always)]
            move |x| power * ln_1p(x * x * per_df),
        )
    })
}

fn by_table(tile: Tile, out: &mut [u64]) -> bool {
    draw_standard(density, scalars(tile), tile, out).is_some()
}
