//! The quantiles of the binomial and negative binomial laws, whose cdfs are incomplete beta functions.
//!
//! The guess is the quantile of a smooth law with the same three moments, rounded down.
//! The tail there, with the masses on either side of it, nearly always settles whether the answer
//! is that count or the next. If not, Newton's steps on the tail's logarithm follow, inside a
//! bracket, and at last bisection.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::law::frame::{Params, Probabilities};
use crate::math::beta::{Columns, LEAST_SHAPE, Point, Search, log_peaks, lower_tails, refine};
use crate::math::{
    at_least, at_most, count_to_real, exp_m1, ln, ln_1p_inside, normal_quantile, real_to_count,
    two_to, within,
};
use crate::simd::Arg;

/// A cdf this near to u, relatively, has reached it. So a tie, such as the median of an odd number
/// of fair coins, does not hang on rounding.
const TIE: f64 = two_to(-45);
/// More than the relative error of a mass over a tail.
const MARGIN: f64 = 1e-11;
/// Steps of the cdf that are relatively smaller than this cannot be told apart.
const RESOLUTION: f64 = 1e-13;
const NEWTON_ROUNDS: usize = 24;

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

struct NegativeBinomial;

impl Counts for NegativeBinomial {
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
            // The law's rule keeps p far from underflow.
            logit: 0.0,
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
    Search::row(to_cell(guess), [to_cell(low), to_cell(high)], low == high)
}

fn improve<L: Counts>(problems: &Columns<4>, search: &Search, round: usize) -> Search {
    let ([n, p, side, log_u], [k, low, high, _]) = (problems.each(), search.each());
    let places = Columns::map(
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

fn narrow_all(columns: [&[f64]; 9], bisect: bool) -> Search {
    Columns::map(
        columns,
        #[inline(always)]
        move |[k, low, high, side, log_u, log_tail, density, here, next]| {
            let counts = [to_count(k), to_count(low), to_count(high)];
            let tail = [side, log_u - log_tail, density / here, density / next];
            narrow(counts, tail, bisect)
        },
    )
}

fn search<L: Counts>(given: Probabilities, n: &[f64], p: &[f64], out: &mut [i64]) {
    let (u, sign) = (given.u, given.sign());
    let problems = Columns::map(
        [u, n, p],
        #[inline(always)]
        move |[u, n, p]| {
            let side = if u > 0.5 { -sign } else { sign };
            [n, p, side, ln(at_most(u, 1.0 - u))]
        },
    );
    let search = Columns::map(
        [u, n, p],
        #[inline(always)]
        move |[u, n, p]| {
            // The cdf at k is about the smooth law's at k + 1/2.
            let smooth = smooth_quantile(L::moments(n, p), sign * normal_quantile(u));
            let greatest = L::greatest(n);
            let guess = real_to_count(at_least(smooth.floor(), 0.0)).min(greatest - 1);
            Search::row(to_cell(guess), [to_cell(0), to_cell(greatest)], false)
        },
    );
    refine(problems, search, cast_slice_mut(out), improve::<L>);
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

pub fn binomial(given: Probabilities, params: Params, out: &mut [i64]) {
    let (mut room_n, mut room_p) = (None, None);
    let n = params.integer(0).spread(out.len(), &mut room_n);
    let p = params.real(1).spread(out.len(), &mut room_p);
    let trials = mapped!(|n| n.max(1));
    let chance = mapped!(|p| uncertain(p));
    search::<Binomial>(given, cast_slice::<i64, _>(&trials), &chance, out);
    crate::update!(out, |k, n, p| {
        let [least, greatest] = binomial_ends(n, p);
        k.max(least).min(greatest)
    });
}

pub fn binomial_support(params: Params, at: usize) -> [i64; 2] {
    binomial_ends(params.integer(0).at(at), params.real(1).at(at))
}

pub fn negative_binomial(given: Probabilities, params: Params, out: &mut [i64]) {
    let (mut room_n, mut room_p) = (None, None);
    let n = params.real(0).spread(out.len(), &mut room_n);
    let p = params.real(1).spread(out.len(), &mut room_p);
    let shape = mapped!(|n, p| at_least(if p == 1.0 { 1.0 } else { n }, LEAST_SHAPE));
    search::<NegativeBinomial>(given, &shape, &mapped!(|p| uncertain(p)), out);
    crate::update!(out, |k, p| if p == 1.0 { 0 } else { k });
}

pub fn negative_binomial_support(params: Params, at: usize) -> [i64; 2] {
    let is_point = params.real(1).at(at) == 1.0;
    [0, if is_point { 0 } else { i64::MAX }]
}
