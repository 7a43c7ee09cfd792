//! The Poisson law: inversion for a small mean, and Hörmann's PTRS for a large one.

use crate::law::frame::search::{Masses, SMALL_MEAN, Table, search};
use crate::law::frame::transformed::{Hat, Point};
use crate::law::frame::{Domain, Kernel, Law, Tile, branch, mend};
use crate::math::{Mass, exp};
use crate::simd::{Arg, Marked};

/// Ten standard deviations below 2^63, as in NumPy.
pub const LARGEST_MEAN: f64 = 9.223_372_006_484_771e18;

const MEAN: Domain = Domain::reals(-0.0, LARGEST_MEAN, "from 0 to 9.223372006484771e18");

pub const POISSON: Law = Law::integer("poisson", &[MEAN.of("lam")], 2, fill).with_cache(table);

struct Poisson;

impl Masses<1> for Poisson {
    #[inline(always)]
    fn growth([mean]: [f64; 1], _: f64) -> f64 {
        mean
    }
}

fn table(params: &[f64]) -> Option<Box<dyn Kernel>> {
    let mean = params[0];
    (mean < SMALL_MEAN).then(|| Table::<2>::boxed::<Poisson, 1>(exp(-mean), [mean], (0, 1)))?
}

fn small([word, _]: [&[u64]; 2], [mean]: [Arg; 1], out: &mut [i64]) {
    search::<Poisson, 1>(
        word,
        derived!(out.len(), [mean], exp(-mean)).arg(),
        [mean],
        out,
    );
}

/// The paper has 1.1328 for 1.25 and 3.6224 for 3.8. Its hat then dips below the masses, and its
/// squeeze rises above them, by up to 0.6% at some means below a few thousand.
#[inline(always)]
fn hat(mean: f64) -> Hat {
    let b = mean.sqrt().mul_add(2.53, 0.931);
    Hat {
        mean,
        shift: 0.43,
        a: b.mul_add(0.02483, -0.059),
        b,
        area: 1.1239 + 1.25 / (b - 3.4),
        squeeze: 0.9277 - 3.8 / (b - 2.0),
    }
}

#[inline(always)]
fn mass(point: Point, mean: f64) -> Mass {
    Mass::poisson(point.k, mean, point.excess)
}

fn large([place, height]: [&[u64]; 2], [mean]: [Arg; 1], out: &mut [i64]) {
    map!(out, [mean], |place, height| {
        let point = hat(mean).point(place, height);
        point.count.unless(!point.squeezed)
    });
    mend(
        [place, height],
        [mean],
        out,
        |[place, height], [mean], out| {
            map!(out, [mean], |place, height| {
                let point = hat(mean).point(place, height);
                point
                    .count
                    .unless((point.k < 0.0) | mass(point, mean).is_below(point.height))
            });
        },
    );
}

pub fn poissons(words: [&[u64]; 2], mean: Arg, out: &mut [i64]) {
    branch(
        cases!(out.len(), [mean], mean < SMALL_MEAN),
        words,
        [mean],
        out,
        [small, large],
    );
}

fn fill(tile: Tile, out: &mut [i64]) {
    let [mean] = tile.args();
    tile.with_words(|words| poissons(words, mean, out));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hat_and_the_squeeze_enclose_the_masses() {
        let near = (0..4000).map(|step| SMALL_MEAN + 0.0271 * f64::from(step));
        let far = (0..300).map(|step| 140.0 * 1.07f64.powi(step));
        for mean in near.chain(far) {
            hat(mean).assert_encloses(|point| {
                if point.k < 0.0 {
                    0.0
                } else {
                    exp(mass(point, mean).ln())
                }
            });
        }
    }
}
