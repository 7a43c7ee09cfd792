//! The generalised inverse Gaussian law, with density proportional to
//! x^(p - 1) exp(-(a x + b / x) / 2). Its logarithm has a log-concave density, and is drawn from
//! under a flat top and two tangents, as by Devroye ("Random variate generation for the generalized
//! inverse Gaussian distribution", 2014), though the tangents touch elsewhere.
//!
//! The reciprocal has the parameters (-p, b, a), so let p >= 0. With A = (p + sqrt(p^2 + a b)) / 2
//! and B = a b / (4 A), which is no more than A, t = ln(a x / (2 A)) has a density proportional to
//! exp(-A g(t) - B g(-t)), where g(t) = exp(t) - 1 - t. These two terms are the walls. One method
//! serves for all parameters, and for b = 0, where the left wall is gone.

use std::f64::consts::LN_2;
// An `if` between two columns would be compiled to a gather.
use std::hint::select_unpredictable as select;

use crate::error::Error;
use crate::law::frame::{Domain, Law, Rule, Tile, exponentials_into, reject};
use crate::math::coefficients::EXP;
use crate::math::{at_least, at_most, exp, ln, ln_normal, open_unit, polynomial, two_to};
use crate::simd::{Arg, Buffer, Derived, Marked, vectorised};

pub const GENERALIZED_INVERSE_GAUSSIAN: Law = Law::real(
    "generalized_inverse_gaussian",
    &[
        Domain::FINITE.of("p"),
        Domain::WEIGHT.of("a"),
        Domain::WEIGHT.of("b"),
    ],
    2,
    fill,
)
.ruled(&[PROPER])
.costing(|_| 30.0);

const PROPER: Rule = Rule {
    broken: |count, params| {
        let [p, a, b] = params.reals();
        cases!(
            count,
            [p, a, b],
            (a == 0.0) & (p >= 0.0) | (b == 0.0) & (p <= 0.0)
        )
    },
    text: "a = 0 requires p < 0, and b = 0 requires p > 0",
    error: Error::Value,
};

/// With a wall of this weight, exp(t) is 1 to the last bit.
const HEAVIEST: f64 = two_to(200);
/// A left wall this far out stands for none: it cuts off only values that underflow.
const FARTHEST: f64 = two_to(100);
/// exp(t) is a normal number up to this |t|.
const NORMAL_RANGE: f64 = 700.0;

/// A weight times g(t). The weight may have underflowed where the product does not, so its
/// logarithm is kept too.
#[derive(Clone, Copy)]
struct Wall(f64, f64);

impl Wall {
    /// Its height and its slope.
    #[inline(always)]
    fn at(self, t: f64) -> (f64, f64) {
        let Wall(weight, log) = self;
        let near = weight * (t * t) * polynomial(t, EXP);
        let slope = exp(log + t) - weight;
        if t.abs() < 0.5 * LN_2 {
            (near, weight.mul_add(t, near))
        } else {
            ((-weight).mul_add(t, slope), slope)
        }
    }

    /// Roughly where a light wall reaches a height of 1.
    #[inline(always)]
    fn reach(self) -> f64 {
        1.0 + at_least(-self.1, 0.0)
    }
}

/// How far the log-density has fallen at a distance t towards the wall `ahead`, and its rate of fall.
#[inline(always)]
fn fall(ahead: Wall, behind: Wall, t: f64) -> (f64, f64) {
    let ((rising, rate), (trailing, counter)) = (ahead.at(t), behind.at(-t));
    (rising + trailing, rate - counter)
}

/// A distance at which the fall is about 1. Any would give a hat, and these give a small one.
#[inline(always)]
fn contact<const LEFT: bool>(ahead: Wall, behind: Wall) -> f64 {
    let quadratic = (2.0 / (ahead.0 + behind.0)).sqrt();
    // Only on the left can the wall behind, which grows linearly, be the one that matters.
    let linear = if LEFT { 1.0 / behind.0 } else { 0.0 };
    at_most(quadratic + linear, ahead.reach())
}

/// For one side: where the tangent meets the flat top, and the area beyond that.
#[inline(always)]
fn tangent<const LEFT: bool>(ahead: Wall, behind: Wall) -> (f64, f64) {
    let t = contact::<LEFT>(ahead, behind);
    let (height, rate) = fall(ahead, behind, t);
    let tail = 1.0 / rate;
    ((-height).mul_add(tail, t), tail)
}

/// The two results of [`tangent`] over a tile.
fn tangents<const LEFT: bool>(count: usize, walls: [Arg; 4]) -> [Derived; 2] {
    if let [Arg::One(a), Arg::One(ln_a), Arg::One(b), Arg::One(ln_b)] = walls {
        let (edge, tail) = vectorised(
            &mut (),
            #[inline(always)]
            |_| tangent::<LEFT>(Wall(a, ln_a), Wall(b, ln_b)),
        );
        return [edge, tail].map(Derived::One);
    }
    let mut rooms = [const { None }; 4];
    let mut rooms = rooms.iter_mut();
    let columns = walls.map(|wall| wall.spread(count, rooms.next().expect("a room for each")));
    let mut results = [(); 2].map(|()| Buffer::<f64>::new(count));
    vectorised(
        &mut results.each_mut().map(|result| &mut result[..]),
        #[inline(always)]
        move |[edge, tail]| {
            let (edge, tail) = (&mut edge[..count], &mut tail[..count]);
            let [a, ln_a, b, ln_b] = columns;
            let (a, ln_a, b, ln_b) = (&a[..count], &ln_a[..count], &b[..count], &ln_b[..count]);
            for i in 0..count {
                (edge[i], tail[i]) = tangent::<LEFT>(Wall(a[i], ln_a[i]), Wall(b[i], ln_b[i]));
            }
        },
    );
    results.map(Derived::Each)
}

/// Writes each accepted t.
fn attempt([place, word]: [&[u64]; 2], args: [Arg; 8], out: &mut [f64]) {
    let [a, ln_a, b, ln_b, left, left_tail, right, right_tail] = args;
    // The hat's area outside the place, negative on the left of the mode.
    let spot = mapped!([left, left_tail, right, right_tail], |place| {
        let (u, area) = (open_unit(place), (left + left_tail) + (right + right_tail));
        let is_left = u * area < left + left_tail;
        area * if is_left { -u } else { 1.0 - u }
    });
    // How far the hat has fallen there.
    let drop = mapped!([left_tail, right_tail], |spot| {
        let tail = select(spot < 0.0, left_tail, right_tail);
        -ln_normal(at_most(spot.abs() / tail, 1.0))
    });
    let t = mapped!([left, left_tail, right, right_tail], |spot, drop| {
        let edge = select(spot < 0.0, left, right);
        let tail = select(spot < 0.0, left_tail, right_tail);
        1f64.copysign(spot) * tail.mul_add(drop, edge - at_least(spot.abs() - tail, 0.0))
    });
    exponentials_into(word, out);
    crate::update!(out, [a, ln_a, b, ln_b], |e, t, drop| {
        let (height, _) = fall(Wall(a, ln_a), Wall(b, ln_b), t);
        t.unless(height > e + drop)
    });
}

/// A / 2, which cannot overflow. A floor keeps it normal, and moves p by less than 1e-307.
#[inline(always)]
fn half_weight(p: f64, quarter_root: f64) -> f64 {
    let quarter = 0.25 * p.abs();
    let larger = at_least(at_least(quarter, quarter_root), f64::MIN_POSITIVE);
    let ratio = at_most(quarter, quarter_root) / larger;
    larger.mul_add(ratio.mul_add(ratio, 1.0).sqrt(), quarter)
}

fn fill(tile: Tile, out: &mut [f64]) {
    let ([p, a, b], count) = (tile.args(), tile.count);
    let root = derived!(count, [a, b], (0.25 * a.sqrt()) * b.sqrt());
    let root = root.arg();
    let half = derived!(count, [p, root], half_weight(p, root));
    let half = half.arg();
    let heavy = derived!(count, [half], at_most(2.0 * half, HEAVIEST));
    let light = derived!(
        count,
        [root, half],
        at_most(2.0 * (root * (root / half)), HEAVIEST)
    );
    let ln_heavy = derived!(count, [half], ln_normal(half) + LN_2);
    let ln_heavy = ln_heavy.arg();
    // The logarithm of the x at which t is 0, or for a negative p of its reciprocal.
    let ln_centre = derived!(
        count,
        [p, a, b, ln_heavy],
        ln_heavy + LN_2 - ln(select(p < 0.0, b, a))
    );
    let ln_centre = ln_centre.arg();
    let ln_light = derived!(
        count,
        [p, a, b, ln_centre],
        at_least(ln(select(p < 0.0, a, b)) - LN_2 - ln_centre, -FARTHEST)
    );
    let (heavy, light, ln_light) = (heavy.arg(), light.arg(), ln_light.arg());

    let left = tangents::<true>(count, [light, ln_light, heavy, ln_heavy]);
    let right = tangents::<false>(count, [heavy, ln_heavy, light, ln_light]);
    let [left, left_tail] = left.each_ref().map(Derived::arg);
    let [right, right_tail] = right.each_ref().map(Derived::arg);
    let args = [
        heavy, ln_heavy, light, ln_light, left, left_tail, right, right_tail,
    ];
    tile.with_words(|words| reject(words, args, out, attempt));

    crate::update!(out, [p, a, b, half, ln_centre], |t| {
        let (top, bottom) = (select(p < 0.0, b, half), select(p < 0.0, half, a));
        let (factor, sign) = if p < 0.0 { (0.25, -1.0) } else { (4.0, 1.0) };
        let centre = factor * (top / bottom);
        // The product keeps the digits of a narrow law, and the sum the range of a wide one.
        let is_plain = centre.is_normal() & (t.abs() < NORMAL_RANGE);
        let (scale, power) = if is_plain {
            (centre, t)
        } else {
            (1.0, t + ln_centre)
        };
        scale * exp(sign * power)
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_covers<const LEFT: bool>(ahead: Wall, behind: Wall) {
        let (edge, tail) = tangent::<LEFT>(ahead, behind);
        let step = (edge + 8.0 * tail) / 2000.0;
        let mut area = 0.0;
        for t in (0..2000).map(|i| step * (f64::from(i) + 0.5)) {
            let (height, _) = fall(ahead, behind, t);
            assert!(height >= at_least((t - edge) / tail, 0.0) - 1e-9, "{t}");
            area += step * (-height).exp();
        }
        assert!(area > 0.6 * (edge + tail), "{} {}", ahead.1, behind.1);
    }

    #[test]
    fn the_hat_dominates_and_is_small() {
        let logs = [-700.0, -40.0, -9.0, -3.0, -1.0, 0.0, 0.7, 2.0, 5.0, 100.0];
        for log in logs {
            for gap in [0.0, 0.5, 2.0, 6.0, 50.0, 1400.0] {
                let [heavy, light] = [log, log - gap].map(|log: f64| Wall(log.exp(), log));
                assert_covers::<true>(light, heavy);
                assert_covers::<false>(heavy, light);
            }
        }
    }
}
