//! NumPy's binomial: inversion up to a mean of 30, and from there BTPE (Kachitvichyanukul and
//! Schmeiser, 1988). Above p = 1/2 it counts the failures.

use super::attempts::fill_by_pairs;
use super::draws::{CLOSE, Draws, Variant, mul_add, plain_floor};
use crate::simd::{Buffer, count, vectorised};

/// The most counts that inversion tries: 30, and ten deviations more.
const MOST_TRIED: usize = 88;
/// BTPE finds the masses this near the mode by their recurrence.
const NEAR: i64 = 20;

#[derive(Clone, Copy)]
pub struct Binomial {
    n: i64,
    counts_failures: bool,
    method: Method,
}

#[derive(Clone, Copy)]
enum Method {
    Zero,
    Inversion(Inversion),
    Btpe(Btpe),
}

#[derive(Clone, Copy)]
pub struct Inversion {
    pub p: f64,
    pub first_mass: f64,
    /// A uniform that is not used up by this count is drawn again.
    pub last: i64,
}

/// The hat is a triangle, two parallelograms and two exponential tails, whose areas add up to each
/// of `areas` in turn.
#[derive(Clone, Copy)]
struct Btpe {
    p: f64,
    mode: i64,
    /// Where the triangle starts, peaks and ends.
    left: f64,
    middle: f64,
    right: f64,
    height: f64,
    rates: [f64; 2],
    areas: [f64; 4],
}

impl Binomial {
    /// `ln_q` keeps a logarithm that depends on `p` alone, from one set-up to the next.
    #[inline(always)]
    pub fn new(n: i64, p: f64, ln_q: &mut Option<f64>, draws: &mut Draws) -> Self {
        let (variant, counts_failures) = (draws.variant, !(p <= 0.5));
        let is_empty = variant.skips_empty_binomial && (n == 0 || p == 0.0);
        let p = if counts_failures { 1.0 - p } else { p };
        let method = match p * n as f64 <= Inversion::MOST_MEAN {
            _ if is_empty => Method::Zero,
            true => Method::Inversion(Inversion::new(n, p, ln_q, variant)),
            false => Method::Btpe(Btpe::new(n, p, draws)),
        };
        Self {
            n,
            counts_failures,
            method,
        }
    }

    #[inline(always)]
    fn oriented(&self, count: i64) -> i64 {
        if self.counts_failures {
            self.n - count
        } else {
            count
        }
    }

    #[inline(always)]
    pub fn draw(&self, draws: &mut Draws) -> i64 {
        self.oriented(match &self.method {
            Method::Zero => 0,
            Method::Inversion(inversion) => inversion.recalled(self.n, draws).draw(self.n, draws),
            Method::Btpe(btpe) => {
                *draws.inverted = None;
                btpe.draw(self.n, draws)
            }
        })
    }

    /// Many values, which repay tables.
    pub fn fill(&self, draws: &mut Draws, out: &mut [i64]) {
        match &self.method {
            Method::Zero => out.fill(0),
            Method::Inversion(inversion) => {
                inversion.recalled(self.n, draws).fill(self.n, draws, out)
            }
            Method::Btpe(btpe) => {
                *draws.inverted = None;
                btpe.fill(self.n, draws, out);
            }
        }
        if self.counts_failures {
            let n = self.n;
            crate::update!(out, |count| n - count);
        }
    }
}

impl Inversion {
    pub const MOST_MEAN: f64 = 30.0;

    #[inline(always)]
    fn new(n: i64, p: f64, ln_q: &mut Option<f64>, variant: Variant) -> Self {
        let (trials, q) = (n as f64, 1.0 - p);
        let ln_q = *ln_q.get_or_insert_with(|| match variant.has_log1p_binomial {
            true => (-p).ln_1p(),
            false => q.ln(),
        });
        let far = mul_add(10.0, mul_add(trials * p, q, 1.0).sqrt(), trials * p);
        Self {
            p,
            first_mass: (trials * ln_q).exp(),
            last: if trials < far { n } else { far as i64 },
        }
    }

    /// Makes this the latest set-up, or else returns that one if NumPy would reuse it.
    #[inline(always)]
    fn recalled(self, n: i64, draws: &mut Draws) -> Self {
        match *draws.inverted {
            _ if !draws.variant.shares_binomial => {}
            Some((trials, latest)) if (trials, latest.p) == (n, self.p) => return latest,
            _ => *draws.inverted = Some((n, self)),
        }
        self
    }

    /// The mass of `count`, from that of the count before.
    #[inline(always)]
    fn next_mass(&self, n: i64, count: i64, mass: f64) -> f64 {
        (n - count + 1) as f64 * self.p * mass / (count as f64 * (1.0 - self.p))
    }

    /// Whether `last` is one more or less can depend on what was fused.
    #[inline(always)]
    fn doubt_if_last(&self, n: i64, count: i64, draws: &mut Draws) {
        if self.last < n && count >= self.last {
            draws.doubt_if_tied(0.0, 0.0, 0.0);
        }
    }

    #[inline(always)]
    fn draw(&self, n: i64, draws: &mut Draws) -> i64 {
        loop {
            let (mut u, mut count, mut mass) = (draws.uniform(), 0, self.first_mass);
            while u > mass && count < self.last {
                count += 1;
                (u, mass) = (u - mass, self.next_mass(n, count, mass));
            }
            self.doubt_if_last(n, count, draws);
            if !(u > mass) {
                return count;
            }
        }
    }

    /// Takes each mass from many uniforms at once, with no branch on any of them.
    fn fill(&self, n: i64, draws: &mut Draws, mut out: &mut [i64]) {
        const LANES: usize = 16;
        let (mut masses, last) = ([self.first_mass; MOST_TRIED], self.last);
        for count in 1..=last {
            masses[count as usize] = self.next_mass(n, count, masses[count as usize - 1]);
        }
        let (masses, uniforms) = (&masses[..=last as usize], draws.uniforms);
        while !out.is_empty() {
            let words = draws.words.take(out.len());
            let mut rest = Buffer::<f64>::new(words.len().next_multiple_of(LANES));
            rest[words.len()..].fill(0.0);
            map!(rest[..words.len()], |words| uniforms.of_word(words));
            let mut kept = words.len();
            vectorised(
                &mut rest[..],
                #[inline(always)]
                |rest| {
                    for lanes in rest.as_chunks_mut::<LANES>().0 {
                        *lanes = bytemuck::cast(counts_of(*lanes, masses));
                    }
                },
            );
            let counts: &[i64] = bytemuck::cast_slice(&rest[..kept]);
            if count(counts, |count| count >= last + i64::from(last == n)) == 0 {
                out[..kept].copy_from_slice(counts);
            } else {
                self.doubt_if_last(n, last, draws);
                let good = counts.iter().filter(|&&count| count <= last);
                kept = good
                    .zip(out.iter_mut())
                    .map(|(&count, slot)| *slot = count)
                    .count();
            }
            out = &mut out[kept..];
        }
    }
}

/// How many of the `masses` each uniform outlasts. Once it has stopped, it is never above 0 again.
#[inline(always)]
fn counts_of<const L: usize>(mut rest: [f64; L], masses: &[f64]) -> [i64; L] {
    let mut counts = [0; L];
    for some in masses.chunks(4) {
        for mass in some {
            for lane in 0..L {
                rest[lane] -= mass;
                counts[lane] += i64::from(rest[lane] > 0.0);
            }
        }
        if rest.iter().fold(true, |all, &own| all & (own <= 0.0)) {
            break;
        }
    }
    counts
}

impl Btpe {
    #[inline(always)]
    fn new(n: i64, p: f64, draws: &mut Draws) -> Self {
        let (trials, q) = (n as f64, 1.0 - p);
        let peak = trials * p + p;
        // Unless the product is rounded, it does not matter whether it was fused.
        let mode = match super::FUSED && trials.mul_add(p, -(trials * p)) != 0.0 {
            true => draws.floor(peak, peak),
            false => peak as i64,
        };
        let half_width =
            draws.floor(2.195 * (trials * p * q).sqrt() - 4.6 * q, trials.sqrt()) as f64 + 0.5;
        let middle = mode as f64 + 0.5;
        let (left, right) = (middle - half_width, middle + half_width);
        let height = 0.134 + 20.5 / (15.3 + mode as f64);
        let slopes = [
            (peak - left) / (peak - left * p),
            (right - peak) / (right * q),
        ];
        let rates = slopes.map(|slope| slope * (1.0 + slope / 2.0));
        let with_sides = half_width * (1.0 + 2.0 * height);
        let with_left = with_sides + height / rates[0];
        Self {
            p,
            mode,
            left,
            middle,
            right,
            height,
            rates,
            areas: [
                half_width,
                with_sides,
                with_left,
                with_left + height / rates[1],
            ],
        }
    }

    #[inline(always)]
    fn draw(&self, n: i64, draws: &mut Draws) -> i64 {
        loop {
            let (u, v) = (draws.uniform(), draws.uniform());
            if let Some(count) = self.attempt(n, draws, [u, v], &mut []) {
                return count;
            }
        }
    }

    fn fill(self, n: i64, draws: &mut Draws, out: &mut [i64]) {
        let masses = &mut [f64::NAN; 2 * NEAR as usize + 1];
        let [triangle, .., all] = self.areas;
        fill_by_pairs(
            draws,
            out,
            #[inline(always)]
            move |u, v| {
                let is_inside = u * all < triangle - CLOSE * self.right;
                plain_floor(self.middle - triangle * v + u * all, self.right, is_inside)
            },
            #[inline(always)]
            |draws, u, v| self.attempt(n, draws, [u, v], masses),
        );
    }

    /// `masses` remembers those near the mode, unless it is empty. NaN is one that is not yet known.
    #[inline(always)]
    fn attempt(
        &self,
        n: i64,
        draws: &mut Draws,
        [u, v]: [f64; 2],
        masses: &mut [f64],
    ) -> Option<i64> {
        let ([triangle, with_sides, with_left, all], size) = (self.areas, self.right);
        let u = u * all;
        if !draws.is_below(triangle, u, size) {
            return Some(draws.floor(self.middle - triangle * v + u, size));
        }
        let (count, height) = if !draws.is_below(with_sides, u, size) {
            let x = self.left + (u - triangle) / self.height;
            let height = v * self.height + 1.0 - (self.mode as f64 - x + 0.5).abs() / triangle;
            if draws.is_below(1.0, height, triangle) {
                return None;
            }
            (draws.floor(x, size), height)
        } else if v == 0.0 {
            return None;
        } else if !draws.is_below(with_left, u, size) {
            let x = self.left + v.ln() / self.rates[0];
            (draws.floor(x, size), v * (u - with_sides) * self.rates[0])
        } else {
            let x = self.right - v.ln() / self.rates[1];
            (draws.floor(x, size), v * (u - with_left) * self.rates[1])
        };
        ((0..=n).contains(&count) && self.accepts(n, count, height, draws, masses)).then_some(count)
    }

    /// The mass of `count` over that of the mode.
    fn relative_mass(&self, n: i64, count: i64) -> f64 {
        let odds = self.p / (1.0 - self.p);
        let scale = odds * (n + 1) as f64;
        let ratio = |i: i64| scale / i as f64 - odds;
        let above = (self.mode + 1..count + 1).fold(1.0, |mass, i| mass * ratio(i));
        (count + 1..self.mode + 1).fold(above, |mass, i| mass / ratio(i))
    }

    #[inline(always)]
    fn accepts(
        &self,
        n: i64,
        count: i64,
        height: f64,
        draws: &mut Draws,
        masses: &mut [f64],
    ) -> bool {
        let (distance, variance) = (
            (count - self.mode).abs(),
            n as f64 * self.p * (1.0 - self.p),
        );
        let (k, size) = (distance as f64, self.areas[0]);
        if !(distance > NEAR && k < variance / 2.0 - 1.0) {
            let mass = match masses.get_mut((count - self.mode + NEAR) as usize) {
                Some(&mut known) if !known.is_nan() => known,
                Some(slot) => {
                    *slot = self.relative_mass(n, count);
                    *slot
                }
                None => self.relative_mass(n, count),
            };
            return !draws.is_below(mass, height, size);
        }
        let error = k / variance * ((k * (k / 3.0 + 0.625) + 1.0 / 6.0) / variance + 0.5);
        let normal = -(distance.wrapping_mul(distance)) as f64 / (2.0 * variance);
        // A rounding of the height counts for more in its logarithm.
        let (log, size) = (height.ln(), size / height);
        if draws.is_below(log, normal - error, size) {
            return true;
        }
        !draws.is_below(normal + error, log, size)
            && !draws.is_below(
                self.ln_relative_mass(n, count, draws.variant),
                log,
                size + n as f64,
            )
    }

    /// By Stirling's series. Until NumPy 2.5 one coefficient and two signs were misprints.
    #[inline(never)]
    fn ln_relative_mass(&self, n: i64, count: i64, variant: Variant) -> f64 {
        let (leading, sign) = match variant.has_corrected_btpe {
            true => (13860.0, -1.0),
            false => (13680.0, 1.0),
        };
        let series = |x: f64| {
            let square = x * x;
            (leading - (462.0 - (132.0 - (99.0 - 140.0 / square) / square) / square) / square)
                / x
                / 166320.0
        };
        let [of_count, of_mode, rest_of_mode, rest_of_count] =
            [count + 1, self.mode + 1, n + 1 - self.mode, n + 1 - count].map(|own| own as f64);
        self.middle * (of_mode / of_count).ln()
            + ((n - self.mode) as f64 + 0.5) * (rest_of_mode / rest_of_count).ln()
            + (count - self.mode) as f64
                * (rest_of_count * self.p / (of_count * (1.0 - self.p))).ln()
            + series(of_mode)
            + series(rest_of_mode)
            + sign * series(of_count)
            + sign * series(rest_of_count)
    }
}
