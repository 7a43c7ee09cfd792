//! Student's t, as a normal over the root of a chi-square over its degrees of freedom.

use super::gamma::{gammas_or_logs, half_df};
use super::normal::normal_scores;
use crate::law::declaration::{Domain, Law, Params, Probabilities, Tile};
use crate::law::rejection::normals;
use crate::law::table::continuous::{Density, Slope, draw_standard, is_moderate, scalars};
use crate::math::beta::{offsets, student, symmetric};
use crate::math::{at_most, exp, ln, ln_1p};
use crate::simd::packing::{apply, choose};
use crate::simd::{Arg, marked};

pub const STANDARD_T: Law = Law::real("standard_t", &[Domain::POSITIVE.named("df")], 3, fill)
    .with_iterative_quantile(quantile, |_, _| [f64::NEG_INFINITY, f64::INFINITY])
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

/// The size of t, whose square is an F with one degree of freedom on top.
fn size_by_inversion([u, _, df]: [&[f64]; 3], out: &mut [f64]) {
    // The median's result is not used.
    let both_tails = mapped!(|u| if u == 0.5 {
        0.5
    } else {
        2.0 * at_most(u, 1.0 - u)
    });
    let b = mapped!(|df| half_df(df));
    offsets(&both_tails, true, [Arg::One(0.5), Arg::Each(&b)], out);
    crate::update!(out, |w| exp(0.5 * w));
}

fn size_by_expansion([_, z, df]: [&[f64]; 3], out: &mut [f64]) {
    map!(out, |z, df| student::from_normal(z, df));
}

fn size_by_two_steps(columns: [&[f64]; 3], out: &mut [f64]) {
    symmetric::sizes(columns, out);
    apply(&marked(out), columns, out, size_by_inversion);
}

fn quantile(given: Probabilities, params: Params, out: &mut [f64]) {
    let (u, sign, mut room) = (given.u, given.sign(), None);
    let df = params.real(0).spread(out.len(), &mut room);
    let z = normal_scores(given);
    let choices = mapped!(|z, df| if student::holds(z, df) {
        2
    } else {
        u64::from(symmetric::holds(z, df))
    });
    let formulas = [size_by_inversion, size_by_two_steps, size_by_expansion];
    choose(&choices, [u, &z, df], out, &formulas);
    crate::update!(out, |size, u, z, df| {
        let size = if df == f64::INFINITY { z } else { size };
        let t = sign * size.copysign(u - 0.5);
        let t = if u == 0.5 { 0.0 } else { t };
        if df.is_nan() { f64::NAN } else { t }
    });
}
