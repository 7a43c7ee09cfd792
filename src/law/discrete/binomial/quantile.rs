//! The quantiles of the binomial and negative binomial laws, whose cdfs are incomplete beta functions.
//!
//! Most binomials need no such function. As for the Poisson law, a small mean sums its first masses
//! and a large one expands about the normal quantile, each with a bound on its error. Both count the
//! rarer outcome. What they leave in doubt is searched for, as every negative binomial is.
//!
//! The search's guess is the quantile of a smooth law with the same three moments, rounded down.
//! The tail there, with the masses on either side of it, nearly always settles whether the answer
//! is that count or the next. If not, Newton's steps on the tail's logarithm follow, inside a
//! bracket, and at last bisection.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::law::declaration::{Params, Probabilities};
use crate::law::quantile::gamma::{normal_scores, smaller_tails};
use crate::math::beta::{
    Brackets, ColumnBuffer, Point, UNDERFLOWING, lift, log_peaks, lower_tails, refine,
};
use crate::math::{
    at_least, at_most, count_to_real, exp, exp_m1, ln, ln_1p_inside, normal_quantile,
    real_to_count, two_to, within,
};
use crate::simd::packing::{apply, choose, countdown};
use crate::simd::{Arg, Buffer, Marked, count, marked};

/// A cdf this near to u, relatively, has reached it. So a tie, such as the median of an odd number
/// of fair coins, does not hang on rounding.
const TIE: f64 = two_to(-45);
/// More than the relative error of a mass over a tail.
const MARGIN: f64 = 1e-11;
/// Steps of the cdf that are relatively smaller than this cannot be told apart.
const RESOLUTION: f64 = 1e-13;
const NEWTON_ROUNDS: usize = 24;

/// The masses are summed below this mean of the rarer outcome.
const SMALL_MEAN: f64 = 16.0;
/// So many of them, which leave at most 4e-7 above.
const MASSES: f64 = 40.0;
/// More than the relative error of their sum and [`TIE`] together.
const SUM_ROUNDING: f64 = 1e-13;
/// A bound on the error that rounding gives the expansion, over the mean.
const EXPANSION_ROUNDING: f64 = 4e-15;

/// Counts travel in columns of doubles as their bits.
#[inline(always)]
fn to_cell(count: i64) -> f64 {
    f64::from_bits(count as u64)
}

#[inline(always)]
fn to_count(cell: f64) -> i64 {
    cell.to_bits() as i64
}

/// Two doubles whose sum is the count exactly. The second is zero if one will do.
#[inline(always)]
fn split(count: i64) -> (f64, f64) {
    let low = if count >> 53 == 0 { 0 } else { count & 0x7FF };
    (count_to_real(count - low), count_to_real(low))
}

/// A law with the parameters n and p, neither of which makes it a single point.
trait Counts {
    /// The mean, the variance, and the third central moment over the variance.
    fn moments(n: f64, p: f64) -> [f64; 3];

    fn greatest(n: f64) -> i64;

    /// Where the incomplete beta function is the cdf at k, and what its density there must be
    /// divided by to give the masses at k and at k + 1.
    fn at(k: i64, n: f64, p: f64) -> (Point, [f64; 2]);
}

/// Its n is a count's cell.
struct Binomial;

impl Counts for Binomial {
    #[inline(always)]
    fn moments(n: f64, p: f64) -> [f64; 3] {
        let mean = count_to_real(to_count(n)) * p;
        [mean, mean * (1.0 - p), 1.0 - 2.0 * p]
    }

    #[inline(always)]
    fn greatest(n: f64) -> i64 {
        to_count(n)
    }

    #[inline(always)]
    fn at(k: i64, n: f64, p: f64) -> (Point, [f64; 2]) {
        let (n, q) = (to_count(n), 1.0 - p);
        // The mean less k is found for the rarer outcome, whose chance is exact.
        let (rare, chance, sign) = if p > 0.5 {
            (n - k, q, -1.0)
        } else {
            (k, p, 1.0)
        };
        let ((n_high, n_low), (high, low)) = (split(n), split(rare));
        let shortfall = sign * (n_high.mul_add(chance, -high) + n_low.mul_add(chance, -low));
        let (a, b) = (count_to_real(n - k), count_to_real(k + 1));
        let point = Point {
            a,
            b,
            x: q,
            y: p,
            lambda: shortfall - q,
            logit: -ln(p),
        };
        (point, [a * p, b * q])
    }
}

/// Only a p that is [`UNDERFLOWING`] needs its logarithm, and `TINY` says whether any is.
struct NegativeBinomial<const TINY: bool>;

impl<const TINY: bool> Counts for NegativeBinomial<TINY> {
    #[inline(always)]
    fn moments(n: f64, p: f64) -> [f64; 3] {
        let inverse = 1.0 / p;
        let mean = n * (1.0 - p) * inverse;
        [mean, mean * inverse, (2.0 - p) * inverse]
    }

    #[inline(always)]
    fn greatest(_n: f64) -> i64 {
        i64::MAX
    }

    #[inline(always)]
    fn at(k: i64, n: f64, p: f64) -> (Point, [f64; 2]) {
        let q = 1.0 - p;
        let product = n * q;
        let lost = n.mul_add((1.0 - q) - p, n.mul_add(q, -product));
        let (high, low) = split(k + 1);
        let b = high + low;
        let point = Point {
            a: n,
            b,
            x: p,
            y: q,
            lambda: high.mul_add(-p, product) + low.mul_add(-p, lost),
            logit: if TINY { ln(p) } else { 0.0 },
        };
        (point, [(n + count_to_real(k)) * q, b])
    }
}

/// The quantile at the normal deviate z of a shifted gamma, by Wilson and Hilferty's cube root.
#[inline(always)]
fn smooth_quantile([mean, variance, lean]: [f64; 3], z: f64) -> f64 {
    /// A sixth of the skewness, beyond which the cube root is no guide.
    const MOST_TILT: f64 = 1.0;
    let deviation = variance.sqrt();
    let tilt = within(lean / (6.0 * deviation), -MOST_TILT, MOST_TILT);
    let t = tilt * (z - tilt);
    (deviation * (z - tilt)).mul_add(t.mul_add(t.mul_add(1.0 / 3.0, 1.0), 1.0), mean)
}

/// Narrows the bracket by what the tail at k says, and guesses again. The answer is from `low` to
/// `high`, and k is below `high`. `side` is 1 if the tail is the cdf and -1 if it is the rest; `rise`
/// is ln u less its logarithm; `here` and `next` are the masses at k and k + 1 over it.
#[inline(always)]
fn narrow([k, low, high]: [i64; 3], [side, rise, here, next]: [f64; 4], bisect: bool) -> [f64; 4] {
    let is_reached = side * rise <= TIE;
    let mass = if is_reached { here } else { next };
    let change = exp_m1(rise - side * TIE);
    let is_adjacent = change.abs() < mass * (1.0 - MARGIN);
    let is_blurred = (change.abs() < RESOLUTION) & (mass < RESOLUTION);
    let is_settled = is_adjacent | is_blurred;
    let (low, high) = if is_reached {
        (if is_settled { k } else { low }, k)
    } else {
        (k + 1, if is_settled { k + 1 } else { high })
    };

    let slope = ln_1p_inside(within(mass.copysign(rise), MARGIN - 1.0, f64::MAX));
    let steps = real_to_count(at_least((rise / slope + 0.5).floor(), 1.0));
    let newton = if is_reached {
        k - steps.min(k - low)
    } else {
        k + steps.min(high - 1 - k)
    };
    let guess = if bisect {
        low + (high - low) / 2
    } else {
        newton
    };
    let guess = if low == high { low } else { guess };
    Brackets::row(to_cell(guess), [to_cell(low), to_cell(high)], low == high)
}

fn improve<L: Counts>(problems: &ColumnBuffer<4>, search: &Brackets, round: usize) -> Brackets {
    let ([n, p, side, log_u], [k, low, high, _]) = (problems.each(), search.each());
    let places = ColumnBuffer::map(
        [k, n, p, side],
        #[inline(always)]
        |[k, n, p, side]| {
            let (point, [here, next]) = L::at(to_count(k), n, p);
            let [a, b, x, y, lambda, logit] = point.mirrored_if(side < 0.0).row();
            [a, b, x, y, lambda, logit, here, next]
        },
    );
    let [points @ .., here, next] = places.each();
    let log_peak = log_peaks(k.len(), Arg::Each(points[0]), Arg::Each(points[1]));
    let tails = lower_tails(points, log_peak.arg().spread(k.len(), &mut None));
    let [log_tail, density] = tails.each();
    let columns = [k, low, high, side, log_u, log_tail, density, here, next];
    narrow_all(columns, round >= NEWTON_ROUNDS)
}

fn narrow_all(columns: [&[f64]; 9], bisect: bool) -> Brackets {
    ColumnBuffer::map(
        columns,
        #[inline(always)]
        move |[k, low, high, side, log_u, log_tail, density, here, next]| {
            let counts = [to_count(k), to_count(low), to_count(high)];
            let tail = [side, log_u - log_tail, density / here, density / next];
            narrow(counts, tail, bisect)
        },
    )
}

/// The counts' cells, from their [`smaller_tails`].
fn search<L: Counts>([tail, n, p]: [&[f64]; 3], out: &mut [f64]) {
    let problems = ColumnBuffer::map(
        [tail, n, p],
        #[inline(always)]
        |[tail, n, p]| [n, p, 1f64.copysign(tail), ln(tail.abs())],
    );
    let search = ColumnBuffer::map(
        [tail, n, p],
        #[inline(always)]
        |[tail, n, p]| {
            let z = normal_quantile(tail.abs()).copysign(-tail);
            // The cdf at k is about the smooth law's at k + 1/2.
            let smooth = smooth_quantile(L::moments(n, p), z);
            let greatest = L::greatest(n);
            let guess = real_to_count(at_least(smooth.floor(), 0.0)).min(greatest - 1);
            Brackets::row(to_cell(guess), [to_cell(0), to_cell(greatest)], false)
        },
    );
    refine(problems, search, out, improve::<L>);
}

/// A chance of 0 or 1 is searched as a half, and its result replaced.
#[inline(always)]
fn uncertain(p: f64) -> f64 {
    if (p == 0.0) | (p == 1.0) { 0.5 } else { p }
}

#[inline(always)]
fn binomial_ends(n: i64, p: f64) -> [i64; 2] {
    [if p == 1.0 { n } else { 0 }, if p == 0.0 { 0 } else { n }]
}

fn search_binomial([tail, n, p]: [&[f64]; 3], out: &mut [f64]) {
    let trials = mapped!(|n| to_cell(to_count(n).max(1)));
    search::<Binomial>([tail, &trials, &mapped!(|p| uncertain(p))], out);
    crate::update!(out, |k, n, p| {
        let [least, greatest] = binomial_ends(to_count(n), p);
        to_cell(to_count(k).max(least).min(greatest))
    });
}

#[expect(
    unused_assignments,
    reason = "the last of the unrolled steps adds a mass too many"
)]
fn by_summing([n, p, tail, _]: [&[f64]; 4], out: &mut [f64]) {
    // The mass below, on the scale on which the mass at 0 is 1.
    map!(out, |n, p, tail| {
        let below = if tail > 0.0 { tail } else { 1.0 + tail };
        below * exp(-n * ln_1p_inside(-p))
    });
    crate::update!(out, |target, n, p| {
        let (low, high) = (target * (1.0 - SUM_ROUNDING), target * (1.0 + SUM_ROUNDING));
        let odds = p / (1.0 - p);
        // The mass at k times k!, and the sum up to it.
        let (mut product, mut factorial, mut sum) = (1.0, 1.0, 1.0);
        // How many sums fall short of `high`, and the last of them.
        let (mut count, mut short) = (0.0, -1.0);
        countdown!([32, 24, 16, 8, 0], |left| {
            let k = MASSES + 1.0 - left;
            (count, short) = if sum < high { (k, sum) } else { (count, short) };
            product *= (n - (k - 1.0)) * odds;
            factorial *= k;
            sum = product.mul_add(1.0 / factorial, sum);
        });
        count.unless((short >= low) | (count == MASSES))
    });
}

/// The count is the floor of the real k at which I_q(n + 1 - k, k) is the mass below. This is k's
/// Cornish-Fisher series in 1 / deviation. The bound on the rest was found numerically for
/// z^2 < variance: it is nearest in the Poisson limit, where the error reaches 0.8 of it.
fn by_expanding([n, p, _, z]: [&[f64]; 4], out: &mut [f64]) {
    map!(out, |n, p, z| {
        let (mean, q, square) = (n * p, 1.0 - p, z * z);
        let (variance, pq) = (mean * q, p * q);
        let deviation = variance.sqrt();
        let inverse = 1.0 / deviation;
        let second = (q - p).mul_add(square, p.mul_add(2.0, 2.0)) * (1.0 / 6.0);
        let third = pq
            .mul_add(-2.0, -1.0)
            .mul_add(square, pq.mul_add(14.0, -2.0));
        let k = mean + z.mul_add(third.mul_add(inverse * (1.0 / 72.0), deviation), second);
        let rest = square.mul_add(square + 2.0, 4.0) * (1.0 / 128.0) * (inverse * inverse);
        let error = mean.mul_add(EXPANSION_ROUNDING, rest);
        let least = (k - error).floor();
        least.unless((k + error >= least + 1.0) | (square >= variance))
    });
}

/// The count of the rarer outcome, or a mark where that is in doubt.
fn rarer_counts(tail: &[f64], z: &[f64], n: &[i64], p: &[f64]) -> Buffer<f64> {
    let tail = mapped!(|tail, p| if p > 0.5 { -tail } else { tail });
    let z = mapped!(|z, p| if p > 0.5 { -z } else { z });
    let (n, p) = (
        mapped!(|n| count_to_real(n)),
        mapped!(|p| at_most(p, 1.0 - p)),
    );
    let choices = mapped!(|n, p| u64::from(n * p >= SMALL_MEAN));
    let (columns, mut counts) = ([&n[..], &p, &tail, &z], Buffer::new(n.len()));
    choose(&choices, columns, &mut counts, &[by_summing, by_expanding]);
    counts
}

pub fn binomial(given: Probabilities, params: Params, out: &mut [i64]) {
    let (mut room_n, mut room_p) = (None, None);
    let n = params.integer(0).spread(out.len(), &mut room_n);
    let p = params.real(1).spread(out.len(), &mut room_p);
    let tail = smaller_tails(given);
    let rare = rarer_counts(&tail, &normal_scores(given), n, p);
    map!(out, |rare, n, p| {
        let rare = real_to_count(rare);
        if p > 0.5 { n.wrapping_sub(rare) } else { rare }
    });
    let columns = [&tail[..], cast_slice(n), p];
    apply(
        &marked(&rare),
        columns,
        cast_slice_mut(out),
        search_binomial,
    );
}

pub fn binomial_support(params: Params, at: usize) -> [i64; 2] {
    binomial_ends(params.integer(0).at(at), params.real(1).at(at))
}

pub fn negative_binomial(given: Probabilities, params: Params, out: &mut [i64]) {
    /// From here on every quantile is beyond int64, unless p is 1.
    const GREATEST_N: f64 = 1e36;
    let (mut room_n, mut room_p) = (None, None);
    let n = params.real(0).spread(out.len(), &mut room_n);
    let p = params.real(1).spread(out.len(), &mut room_p);
    let factor = mapped!(|n| lift(n));
    let shape = mapped!(|n, p, factor| {
        let shape = at_most(n * factor, GREATEST_N);
        if p == 1.0 { 1.0 } else { shape }
    });
    let (mut tail, chance) = (smaller_tails(given), mapped!(|p| uncertain(p)));
    crate::update!(tail, |tail, factor| {
        let above = at_least(tail * factor, -0.5);
        if tail < 0.0 { above } else { tail }
    });
    let search = match count(&chance, |p| p < UNDERFLOWING) {
        0 => search::<NegativeBinomial<false>>,
        _ => search::<NegativeBinomial<true>>,
    };
    search([&tail, &shape, &chance], cast_slice_mut(out));
    crate::update!(out, |k, p| if p == 1.0 { 0 } else { k });
}

pub fn negative_binomial_support(params: Params, at: usize) -> [i64; 2] {
    let is_point = params.real(1).at(at) == 1.0;
    [0, if is_point { 0 } else { i64::MAX }]
}
