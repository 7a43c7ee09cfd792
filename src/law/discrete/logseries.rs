//! The logarithmic series law, as a geometric whose chance of success is (1 - p)^u for a uniform u
//! (Kemp, "Efficient generation of logarithmically distributed pseudo-random variables", 1981).

use super::geometric::geometrics;
use crate::law::frame::{Domain, Law, Tile};
use crate::math::{exp, ln_1p, open_unit};
use crate::simd::Arg;

const BELOW_ONE: Domain = Domain::reals(-0.0, 1f64.next_down(), "in [0, 1)");

pub const LOGSERIES: Law = Law::integer("logseries", &[BELOW_ONE.of("p")], 3, fill);

fn fill(tile: Tile, out: &mut [i64]) {
    let [p] = tile.args();
    let log = derived!(tile.count, [p], ln_1p(-p));
    let log = log.arg();
    tile.with_words(|[word, w1, w2]| {
        let mut rate = mapped!([log], |word| exp(open_unit(word) * log));
        crate::update!(rate, |success| -ln_1p(-success));
        geometrics([w1, w2], Arg::Each(&rate), out);
    });
}
