//! Keeping values inside their law's bounds when they are stored in single precision.

use crate::simd::{Arg, count, vectorised};

/// Replaces each value that would round out of [`low`, `high`] with the nearest single inside, if
/// the range holds one.
pub fn confine(values: &mut [f64], low: Arg, high: Arg) {
    #[inline(always)]
    fn strays(x: f64, low: f64, high: f64) -> bool {
        let rounded = f64::from(x as f32);
        (rounded < low) | (rounded > high)
    }

    let none_stray = match (low, high) {
        (Arg::One(low), Arg::One(high)) => {
            // What lies between two singles in the range cannot round out of it.
            let (least, most) = (low as f32, high as f32);
            let least = f64::from(if f64::from(least) < low {
                least.next_up()
            } else {
                least
            });
            let most = f64::from(if f64::from(most) > high {
                most.next_down()
            } else {
                most
            });
            vectorised(
                &mut (),
                #[inline(always)]
                |_| (values.iter()).fold(true, |all, &x| all & (least <= x) & (x <= most)),
            )
        }
        _ => {
            count(
                &mapped!([low, high], |values| u64::from(strays(values, low, high))),
                |stray| stray != 0,
            ) == 0
        }
    };
    if none_stray {
        return;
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
