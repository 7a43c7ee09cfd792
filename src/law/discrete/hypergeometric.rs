//! The hypergeometric law: inversion for a small mean, and the ratio of uniforms for a large one
//! (Stadlober, "The ratio of uniforms approach for generating discrete random variates", 1990).
//!
//! Both count the rarer colour in the smaller of the sample and what it leaves.

use crate::error::Error;
use crate::law::frame::search::{Masses, SMALL_MEAN, Table, search};
use crate::law::frame::{Domain, Kernel, Law, Param, Rule, Tile, branch, reject};
use crate::math::{
    Mass, at_least, at_most, count_to_real, exp, integer_in, open_unit, small_to_integer,
};
use crate::simd::{Arg, Derived, Marked};

pub const BALLS: Domain = Domain::integers(0, 999_999_999, "from 0 to 999999999");
const PARAMS: &[Param] = &[
    BALLS.of("ngood"),
    BALLS.of("nbad"),
    Domain::COUNT.of("nsample"),
];

pub const HYPERGEOMETRIC: Law = Law::integer("hypergeometric", PARAMS, 2, fill)
    .ruled(&[ENOUGH])
    .with_cache(table);

const ENOUGH: Rule = Rule {
    broken: |count, params| {
        let (good, bad, sample) = (params[0], params[1], params[2]);
        cases!(
            count,
            [good, bad, sample],
            integer_in(sample) > integer_in(good).wrapping_add(integer_in(bad))
        )
    },
    text: "nsample must not exceed ngood + nbad",
    error: Error::Value,
};

/// 2 sqrt(2 / e) and 3 - 2 sqrt(3 / e), which give the width of Stadlober's hat.
const WIDTH_SLOPE: f64 = 1.715_527_769_921_413_5;
const WIDTH_BASE: f64 = 0.898_916_162_058_898_8;

/// `drawn` of `total` balls, of which `rare` are counted. Neither exceeds half the total.
#[derive(Clone, Copy)]
struct Urn {
    rare: f64,
    drawn: f64,
    total: f64,
}

impl Urn {
    #[inline(always)]
    fn new(good: f64, bad: f64, sample: f64) -> Self {
        Self {
            rare: at_most(good, bad),
            drawn: at_most(sample, good + bad - sample),
            total: at_least(good + bad, 1.0),
        }
    }

    #[inline(always)]
    fn mean(self) -> f64 {
        self.rare * self.drawn / self.total
    }

    /// The mass at k but for a constant: a Poisson mass for each cell of the two-by-two table.
    #[inline(always)]
    fn cells(self, k: f64) -> Mass {
        let Self { rare, drawn, total } = self;
        let (mean, rest) = (self.mean(), total - rare - drawn);
        Mass::poisson(k, mean, k - mean)
            .times(Mass::poisson(rare - k, rare - mean, mean - k))
            .times(Mass::poisson(drawn - k, drawn - mean, mean - k))
            .times(Mass::poisson(rest + k, rest + mean, k - mean))
    }

    #[inline(always)]
    fn mass_at_zero(self) -> f64 {
        let Self { rare, drawn, total } = self;
        let margins = Mass::at_mean(rare)
            .times(Mass::at_mean(total - rare))
            .times(Mass::at_mean(drawn))
            .times(Mass::at_mean(total - drawn));
        exp(self
            .cells(0.0)
            .times(Mass::at_mean(total))
            .over(margins)
            .ln())
    }

    #[inline(always)]
    fn width(self) -> f64 {
        let Self { rare, drawn, total } = self;
        let variance = self.mean() * (total - rare) * (total - drawn) / (total * (total - 1.0));
        (variance + 0.5).sqrt().mul_add(WIDTH_SLOPE, WIDTH_BASE)
    }

    #[inline(always)]
    fn mode(self) -> f64 {
        ((self.rare + 1.0) * (self.drawn + 1.0) / (self.total + 2.0)).floor()
    }
}

impl Masses<3> for Urn {
    #[inline(always)]
    fn growth([rare, drawn, total]: [f64; 3], k: f64) -> f64 {
        (rare - k) * (drawn - k) / (total - rare - drawn + (k + 1.0))
    }
}

/// The good balls in the sample are `origin + sign * k`, for the count k of [`Urn::new`].
#[inline(always)]
fn placing(good: f64, bad: f64, sample: f64) -> (f64, f64) {
    let left = good + bad - sample;
    let (origin, sign) = if good > bad {
        (at_most(sample, left), -1.0)
    } else {
        (0.0, 1.0)
    };
    if sample > left {
        (good - origin, -sign)
    } else {
        (origin, sign)
    }
}

fn table(params: &[f64]) -> Option<Box<dyn Kernel>> {
    let [good, bad, sample] = [0, 1, 2].map(|i| integer_in(params[i]) as f64);
    let urn @ Urn { rare, drawn, total } = Urn::new(good, bad, sample);
    let (origin, sign) = placing(good, bad, sample);
    let build = || {
        Table::<2>::boxed::<Urn, 3>(
            urn.mass_at_zero(),
            [rare, drawn, total],
            (origin as i64, sign as i64),
        )
    };
    (urn.mean() < SMALL_MEAN).then(build)?
}

fn small([word, _]: [&[u64]; 2], urn @ [rare, drawn, total]: [Arg; 3], out: &mut [i64]) {
    let first = derived!(
        out.len(),
        [rare, drawn, total],
        Urn { rare, drawn, total }.mass_at_zero()
    );
    search::<Urn, 3>(word, first.arg(), urn, out);
}

fn large(words: [&[u64]; 2], [rare, drawn, total]: [Arg; 3], out: &mut [i64]) {
    let peak = derived!(out.len(), [rare, drawn, total], {
        let urn = Urn { rare, drawn, total };
        urn.cells(urn.mode()).ln()
    });
    reject(
        words,
        [rare, drawn, total, peak.arg()],
        out,
        |[height, place], [rare, drawn, total, peak], out| {
            map!(out, [rare, drawn, total, peak], |height, place| {
                let urn = Urn { rare, drawn, total };
                let (u, v) = (open_unit(height), open_unit(place) - 0.5);
                let k = urn.width().mul_add(v / u, urn.mean() + 0.5).floor();
                let above = urn.cells(k).over(Mass::from_ln(peak)).is_below(u * u);
                small_to_integer(k).unless((k < 0.0) | (k > at_most(rare, drawn)) | above)
            });
        },
    );
}

/// The good balls in each sample. All three parameters are whole doubles.
pub fn hypergeometrics(words: [&[u64]; 2], [good, bad, sample]: [Arg; 3], out: &mut [i64]) {
    let count = out.len();
    let urn = [
        derived!(count, [good, bad, sample], Urn::new(good, bad, sample).rare),
        derived!(
            count,
            [good, bad, sample],
            Urn::new(good, bad, sample).drawn
        ),
        derived!(
            count,
            [good, bad, sample],
            Urn::new(good, bad, sample).total
        ),
    ];
    let urn @ [rare, drawn, total] = urn.each_ref().map(Derived::arg);
    let cases = cases!(
        count,
        [rare, drawn, total],
        Urn { rare, drawn, total }.mean() < SMALL_MEAN
    );
    branch(cases, words, urn, out, [small, large]);
    crate::update!(out, [good, bad, sample], |k| {
        let (origin, sign) = placing(good, bad, sample);
        small_to_integer(sign * count_to_real(k) + origin)
    });
}

fn fill(tile: Tile, out: &mut [i64]) {
    let params = tile
        .args()
        .map(|balls| derived!(tile.count, [balls], count_to_real(integer_in(balls))));
    tile.with_words(|words| hypergeometrics(words, params.each_ref().map(Derived::arg), out));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hat_lies_above_the_masses() {
        for total in [128.0, 131.0, 200.0, 1001.0, 1e5, 2e9] {
            for share in (1..=40).map(|step| f64::from(step) / 80.0) {
                for mean in [32.0, 32.3, 33.7, 50.0, 249.5, 1e4] {
                    let rare: f64 = (total * share).floor();
                    let urn = Urn {
                        rare,
                        drawn: (mean * total / rare).ceil(),
                        total,
                    };
                    if urn.drawn > total / 2.0 {
                        continue;
                    }
                    let centre = urn.mean() + 0.5;
                    for k in (0..=at_most(urn.drawn, rare).min(2.0 * mean) as u32).map(f64::from) {
                        let reach = (k - centre).abs().max((k + 1.0 - centre).abs());
                        let height = exp(0.5 * urn.cells(k).over(urn.cells(urn.mode())).ln());
                        assert!(height <= 1.0 + 1e-12 && reach * height <= 0.5 * urn.width());
                    }
                }
            }
        }
    }
}
