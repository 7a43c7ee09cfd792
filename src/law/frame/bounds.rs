//! Keeping values inside their law's bounds when they are stored in single precision.

use crate::simd::{Arg, vectorised};

/// Replaces each value that would round out of [`low`, `high`] with the nearest single inside, if
/// the range holds one.
pub fn confine(values: &mut [f64], low: Arg, high: Arg) {
    #[inline(always)]
    fn strays(x: f64, low: f64, high: f64) -> bool {
        let rounded = f64::from(x as f32);
        (rounded < low) | (rounded > high)
    }

    if let (Arg::One(low), Arg::One(high)) = (low, high) {
        let count = vectorised(
            values,
            #[inline(always)]
            |values| {
                values
                    .iter()
                    .map(|&x| usize::from(strays(x, low, high)))
                    .sum::<usize>()
            },
        );
        if count == 0 {
            return;
        }
    }
    for (i, x) in values.iter_mut().enumerate() {
        let (low, high) = (low.at(i), high.at(i));
        if strays(*x, low, high) {
            let rounded = *x as f32;
            let inner = f64::from(if f64::from(rounded) < low {
                rounded.next_up()
            } else {
                rounded.next_down()
            });
            if !strays(inner, low, high) {
                *x = inner;
            }
        }
    }
}
