//! Jump arithmetic for recurrences modulo m <= 2^64.

use num_bigint::BigUint;

use crate::error::{Interrupt, Result};

/// `base` composed with itself `exponent` times, by squaring. One composition takes about `cost`.
pub fn power<T>(
    (identity, base): (T, &T),
    exponent: &BigUint,
    compose: impl Fn(&T, &T) -> T,
    (cost, interrupt): (f64, Interrupt),
) -> Result<T> {
    (0..exponent.bits())
        .rev()
        .try_fold(identity, |partial, bit| {
            interrupt(cost)?;
            let square = compose(&partial, &partial);
            Ok(if exponent.bit(bit) {
                compose(&square, base)
            } else {
                square
            })
        })
}

/// The map x -> (a x + c) mod m.
#[derive(Clone, Copy)]
pub struct Affine {
    pub a: u64,
    pub c: u64,
    pub m: u128,
}

impl Affine {
    #[inline]
    pub fn apply(self, x: u64) -> u64 {
        let sum = u128::from(self.a) * u128::from(x) + u128::from(self.c);
        if self.m.is_power_of_two() {
            (sum & (self.m - 1)) as u64
        } else {
            (sum % self.m) as u64
        }
    }

    pub fn repeated(self, times: &BigUint, interrupt: Interrupt) -> Result<Affine> {
        let identity = Affine { a: 1, c: 0, ..self };
        let compose = |outer: &Affine, inner: &Affine| Affine {
            a: Affine { c: 0, ..*outer }.apply(inner.a),
            c: outer.apply(inner.c),
            m: self.m,
        };
        power((identity, &self), times, compose, (20.0, interrupt))
    }
}

/// The recurrence x[n] = (sum of `weights[j]` x[n - k + j]) mod m, of order k: oldest first.
#[derive(Clone)]
pub struct Recurrence {
    pub weights: Vec<u64>,
    pub m: u128,
}

impl Recurrence {
    fn add_product(&self, sum: u64, a: u64, b: u64) -> u64 {
        Affine {
            a,
            c: sum,
            m: self.m,
        }
        .apply(b)
    }

    fn dot(&self, a: &[u64], b: &[u64]) -> u64 {
        let pairs = a.iter().zip(b).filter(|&(&a, _)| a != 0);
        pairs.fold(0, |sum, (&a, &b)| self.add_product(sum, a, b))
    }

    /// Moves the last k terms on by one, and returns the new term.
    pub fn step(&self, window: &mut [u64]) -> u64 {
        let next = self.dot(&self.weights, window);
        window.copy_within(1.., 0);
        window[window.len() - 1] = next;
        next
    }

    /// The product of two polynomials modulo the characteristic one.
    fn product(&self, a: &[u64], b: &[u64]) -> Vec<u64> {
        let order = self.weights.len();
        let mut terms = vec![0; (a.len() + b.len()).max(order)];
        for (j, &b) in b.iter().enumerate() {
            for (term, &a) in terms[j..].iter_mut().zip(a) {
                *term = self.add_product(*term, a, b);
            }
        }
        for top in (order..terms.len()).rev() {
            let lead = terms[top];
            for (term, &weight) in terms[top - order..].iter_mut().zip(&self.weights) {
                *term = self.add_product(*term, weight, lead);
            }
        }
        terms.truncate(order);
        terms
    }

    /// Moves the last k terms on by `steps`. The coefficients of t^steps, modulo the
    /// characteristic polynomial, combine any k successive terms into the one `steps` later.
    pub fn jump(&self, window: &mut [u64], steps: &BigUint, interrupt: Interrupt) -> Result<()> {
        let cost = 10.0 * (window.len() * window.len()) as f64;
        let product = |a: &Vec<u64>, b: &Vec<u64>| self.product(a, b);
        let combination = power((vec![1], &vec![0, 1]), steps, product, (cost, interrupt))?;
        let mut moving = window.to_vec();
        for term in window {
            *term = self.dot(&combination, &moving);
            self.step(&mut moving);
        }
        Ok(())
    }
}
