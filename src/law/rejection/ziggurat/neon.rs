//! [`Table::first_attempt`] in NEON. With no gathers, the compiler leaves the normal's loop scalar.

use std::arch::aarch64::*;

use super::{LAYERS, Table};
use crate::math::{HALF_EPSILON, SIGN};
use crate::simd::neon::{load, reread, unload};

/// Does whole groups of four, and says how many values that was.
#[target_feature(enable = "neon")]
pub fn first_attempts<const NORMAL: bool>(table: &Table, words: &[u64], out: &mut [f64]) -> usize {
    let edges = |word: &u64| {
        let layer = reread(word) as usize % LAYERS;
        vreinterpretq_f64_u64(load([table.edges[layer], table.edges[layer + 1]]))
    };
    let two = |pair: &[u64; 2]| -> [f64; 2] {
        let (words, first, second) = (load(*pair), edges(&pair[0]), edges(&pair[1]));
        let place = vreinterpretq_f64_u64(vsraq_n_u64::<12>(load([1f64; 2]), words));
        let place = vsubq_f64(place, vdupq_n_f64(1.0 - HALF_EPSILON));
        let x = vmulq_f64(place, vzip1q_f64(first, second));
        let outside = vcgeq_f64(x, vzip2q_f64(first, second));
        let mut bits = vreinterpretq_u64_f64(x);
        if NORMAL {
            bits = vorrq_u64(bits, vandq_u64(vshlq_n_u64::<52>(words), vdupq_n_u64(SIGN)));
        }
        unload(vorrq_u64(bits, outside))
    };
    let (groups, slots) = (words.as_chunks::<4>().0, out.as_chunks_mut::<4>().0);
    for (group, slot) in groups.iter().zip(slots) {
        let pairs = group.as_chunks().0;
        *slot = bytemuck::cast([two(&pairs[0]), two(&pairs[1])]);
    }
    4 * groups.len()
}
