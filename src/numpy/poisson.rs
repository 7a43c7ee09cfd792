//! NumPy's Poisson (a product of uniforms, or from a mean of 10 Hörmann's PTRS, 1993) and geometric.

use std::hint::select_unpredictable;

use super::attempts::fill_by_pairs;
use super::draws::{Draws, mul_add, plain_floor};
use crate::lazy::Lazy;
use crate::simd::vectorised;

/// Stirling's series for the logarithm of the gamma function, as NumPy has rounded it.
const STIRLING: [f64; 10] = [
    8.333333333333333e-02,
    -2.777777777777778e-03,
    7.936507936507937e-04,
    -5.952380952380952e-04,
    8.417508417508418e-04,
    -1.917526917526918e-03,
    6.41025641025641e-03,
    -2.955065359477124e-02,
    1.796443723688307e-01,
    -1.3924322169059e+00,
];
const LN_TWO_PI: f64 = 1.8378770664093453;

fn ln_factorial(k: i64) -> f64 {
    if k < 2 {
        return 0.0;
    }
    // The series is used from 7 on, and the recurrence below that.
    let x = (k as f64 + 1.0).max(7.0);
    let inverse_square = (1.0 / x) * (1.0 / x);
    let series = STIRLING.iter().rev().copied();
    let series = series
        .reduce(|sum, term| sum * inverse_square + term)
        .unwrap_or(0.0);
    let at_x = series / x + 0.5 * LN_TWO_PI + (x - 0.5) * x.ln() - x;
    (k.min(6) + 1..7)
        .rev()
        .fold(at_x, |sum, j| sum - (j as f64).ln())
}

static LN_FACTORIALS: Lazy<Vec<f64>> =
    Lazy::new(|| Box::new((0..2048).map(ln_factorial).collect()));

#[derive(Clone, Copy)]
pub struct Poisson {
    mean: f64,
    /// exp(-mean) below a mean of 10, and from there the height below which PTRS accepts at once.
    limit: f64,
    a: f64,
    b: f64,
    /// The logarithm of the mean, which most values do not need.
    ln_mean: Option<f64>,
}

impl Poisson {
    #[inline(always)]
    pub fn new(mean: f64) -> Self {
        let (limit, a, b) = if mean < 10.0 {
            ((-mean).exp(), 0.0, 0.0)
        } else {
            let b = mul_add(2.53, mean.sqrt(), 0.931);
            (0.9277 - 3.6224 / (b - 2.0), mul_add(0.02483, b, -0.059), b)
        };
        Self {
            mean,
            limit,
            a,
            b,
            ln_mean: None,
        }
    }

    #[inline(always)]
    pub fn draw(&mut self, draws: &mut Draws) -> i64 {
        if self.mean >= 10.0 {
            return self.draw_by_rejection(draws);
        }
        if self.mean == 0.0 {
            return 0;
        }
        let (mut count, mut product) = (0, draws.uniform());
        while product > self.limit {
            (count, product) = (count + 1, product * draws.uniform());
        }
        count
    }

    pub fn fill(&self, draws: &mut Draws, out: &mut [i64]) {
        let (quick, mut full) = (*self, *self);
        match self.mean {
            0.0 => out.fill(0),
            ..10.0 => self.fill_by_products(draws, out),
            _ => fill_by_pairs(
                draws,
                out,
                #[inline(always)]
                move |u, v| {
                    let (x, margin) = quick.candidate(u);
                    plain_floor(x, quick.mean, quick.is_squeezed(margin, v))
                },
                #[inline(always)]
                |draws, u, v| full.attempt(draws, u, v),
            ),
        }
    }

    /// Takes the uniforms in one loop, with no branch where a value ends.
    fn fill_by_products(&self, draws: &mut Draws, mut out: &mut [i64]) {
        let (uniforms, limit, mut product, mut count) = (draws.uniforms, self.limit, 1.0, 0);
        while !out.is_empty() {
            let words = draws.words.take(out.len());
            let factors = mapped!(|words| uniforms.of_word(words));
            let done;
            (done, product, count) = vectorised(
                out,
                #[inline(always)]
                |out| {
                    let (mut done, mut count, mut before) = (0, count, product);
                    let mut has_ended = false;
                    for &factor in factors.iter() {
                        before = select_unpredictable(has_ended, factor, before * factor);
                        (out[done], has_ended) = (count, before <= limit);
                        done += usize::from(has_ended);
                        count = select_unpredictable(has_ended, 0, count + 1);
                    }
                    (done, if has_ended { 1.0 } else { before }, count)
                },
            );
            out = &mut out[done..];
        }
    }

    /// The number whose floor PTRS tries, and the distance of its uniform from the nearer end.
    #[inline(always)]
    fn candidate(&self, u: f64) -> (f64, f64) {
        let margin = 0.5 - (u - 0.5).abs();
        let x = mul_add(2.0 * self.a / margin + self.b, u - 0.5, self.mean) + 0.43;
        (x, margin)
    }

    #[inline(always)]
    fn is_squeezed(&self, margin: f64, v: f64) -> bool {
        (margin >= 0.07) & (v <= self.limit)
    }

    #[inline(always)]
    fn attempt(&mut self, draws: &mut Draws, u: f64, v: f64) -> Option<i64> {
        let (x, margin) = self.candidate(u);
        let k = draws.floor(x, self.mean);
        if self.is_squeezed(margin, v) {
            return Some(k);
        }
        if (k < 0) | (margin < 0.013) & (v > margin) {
            return None;
        }
        self.accepts(draws, k, margin, v).then_some(k)
    }

    #[inline(always)]
    fn draw_by_rejection(&mut self, draws: &mut Draws) -> i64 {
        loop {
            let (u, v) = (draws.uniform(), draws.uniform());
            if let Some(k) = self.attempt(draws, u, v) {
                return k;
            }
        }
    }

    #[inline(always)]
    fn accepts(&mut self, draws: &mut Draws, k: i64, margin: f64, v: f64) -> bool {
        let (mean, a, b) = (self.mean, self.a, self.b);
        let ln_mean = *self.ln_mean.get_or_insert_with(|| mean.ln());
        let (scale, slope) = (1.1239 + 1.1328 / (b - 3.4), a / (margin * margin) + b);
        let known = LN_FACTORIALS.get(k as usize).copied();
        let ln_factorial = known.unwrap_or_else(|| ln_factorial(k));
        let mass = mul_add(k as f64, ln_mean, -mean) - ln_factorial;
        // One logarithm serves for NumPy's three, unless their rounding could decide.
        let mut height = (v * scale / slope).ln();
        if !((height - mass).abs() > 1e-11) {
            height = v.ln() + scale.ln() - slope.ln();
        }
        draws.doubt_if_tied(height, mass, ln_factorial + 10.0);
        height <= mass
    }
}

#[derive(Clone, Copy)]
pub struct Geometric {
    p: f64,
    /// The logarithm of 1 - p, if that is needed.
    ln_q: f64,
}

impl Geometric {
    const LEAST_SEARCHED: f64 = 1.0 / 3.0;

    #[inline(always)]
    pub fn new(p: f64, is_legacy: bool) -> Self {
        let ln_q = match is_legacy {
            _ if p >= Self::LEAST_SEARCHED => 0.0,
            true => (1.0 - p).ln(),
            false => (-p).ln_1p(),
        };
        Self { p, ln_q }
    }

    #[inline(always)]
    pub fn draw(&self, draws: &mut Draws) -> i64 {
        if self.p < Self::LEAST_SEARCHED {
            let log = match draws.variant.is_legacy {
                true => (-draws.uniform()).ln_1p(),
                false => -draws.exponential(),
            };
            let trials = log / self.ln_q;
            return trials as i64 + i64::from((trials as i64 as f64) < trials);
        }
        let (u, mut trials, mut mass, mut sum) = (draws.uniform(), 1, self.p, self.p);
        while u > sum {
            mass *= 1.0 - self.p;
            (trials, sum) = (trials + 1, sum + mass);
        }
        trials
    }
}
