//! The triangular law, by inversion.

use crate::error::Error;
use crate::law::frame::{Domain, Law, Param, Rule, Tile, confine};
use crate::math::{open_unit, within};

const PARAMS: &[Param] = &[
    Domain::REAL.of("left"),
    Domain::REAL.of("mode"),
    Domain::REAL.of("right"),
];

pub const TRIANGULAR: Law = Law::real("triangular", PARAMS, 1, fill)
    .ruled(&[ORDERED])
    .confined(|params, values| confine(values, params.real(0), params.real(2)));

const ORDERED: Rule = Rule {
    broken: |count, params| {
        let [left, mode, right] = params.reals();
        cases!(
            count,
            [left, mode, right],
            (left > mode) | (mode > right) | (left == right)
        )
    },
    text: "left <= mode <= right and left < right are required",
    error: Error::Value,
};

fn fill(tile: Tile, out: &mut [f64]) {
    let [left, mode, right] = tile.args();
    let word = tile.inputs;
    map!(out, [left, mode, right], |word| {
        // Lengths are halved where the base would overflow.
        let (shrink, restore) = if right - left > f64::MAX {
            (0.5, 2.0)
        } else {
            (1.0, 1.0)
        };
        let (low, peak, high) = (shrink * left, shrink * mode, shrink * right);
        let (base, u) = (high - low, open_unit(word));
        let rising = (peak - low) / base;
        let (end, reach, share) = if u <= rising {
            (low, base, u * rising)
        } else {
            (high, -base, (1.0 - u) * (1.0 - rising))
        };
        let x = within(restore * reach.mul_add(share.sqrt(), end), left, right);
        // As in NumPy.
        if (left == f64::NEG_INFINITY) & right.is_finite() & (mode < right) {
            left
        } else {
            x
        }
    });
}
