//! Standard normals and exponentials from one word each (Marsaglia and Tsang, "The ziggurat method
//! for generating random variables", 2000), with 1024 layers.
//!
//! The low 10 bits of a word pick the layer, bit 11 the sign and the top 52 the place in the layer,
//! so no bit serves twice. No value is zero.

use crate::lazy::Lazy;

use super::RetryStream;
use crate::math::coefficients::{EXPONENTIAL_ZIGGURAT, NORMAL_ZIGGURAT};
use crate::math::{exp, ln, ln_normal, open_unit, signed};
use crate::simd::{Buffer, Marked, marked, vectorised};

pub const LAYERS: usize = 1024;

#[derive(bytemuck::Zeroable)]
#[repr(align(64))]
struct Table {
    /// Layer i is `edges[i]` wide, and lies wholly under the density as far as `edges[i + 1]`.
    /// Layer 0 is widened to stand for the tail.
    edges: [f64; LAYERS + 1],
    /// The density at each edge.
    heights: [f64; LAYERS + 1],
}

#[inline(always)]
pub fn density<const NORMAL: bool>(x: f64) -> f64 {
    exp(if NORMAL { -0.5 * x * x } else { -x })
}

/// Where the density has fallen to `height`.
pub fn width_at<const NORMAL: bool>(height: f64) -> f64 {
    let depth = -ln(height);
    if NORMAL { (2.0 * depth).sqrt() } else { depth }
}

impl Table {
    fn new<const NORMAL: bool>([base, area]: [f64; 2]) -> Box<Self> {
        let mut table: Box<Self> = bytemuck::zeroed_box();
        let Self { edges, heights } = &mut *table;
        heights[LAYERS] = 1.0;
        (edges[1], heights[1]) = (base, density::<NORMAL>(base));
        (edges[0], heights[0]) = (area / heights[1], 0.0);
        for i in 2..LAYERS {
            heights[i] = heights[i - 1] + area / edges[i - 1];
            edges[i] = width_at::<NORMAL>(heights[i]);
        }
        table
    }

    /// The layer, the distance from zero, and whether that lies beyond the layer's core.
    #[inline(always)]
    fn propose(&self, word: u64) -> (usize, f64, bool) {
        let layer = word as usize % LAYERS;
        let x = open_unit(word) * self.edges[layer];
        (layer, x, x >= self.edges[layer + 1])
    }

    /// Finishes a value whose word fell outside the core, as 0.4% of normals do.
    #[inline(always)]
    fn settle<const NORMAL: bool>(&self, mut word: u64) -> f64 {
        let mut stream = RetryStream::new([word]);
        let mut offset = 0.0;
        let x = loop {
            let (layer, x, outside) = self.propose(word);
            if !outside {
                break x;
            }
            if layer > 0 {
                let (floor, roof) = (self.heights[layer], self.heights[layer + 1]);
                if open_unit(stream.word()).mul_add(roof - floor, floor) < density::<NORMAL>(x) {
                    break x;
                }
            } else if NORMAL {
                break normal_tail(self.edges[1], &mut stream);
            } else {
                // An exponential's tail is an exponential again.
                offset += self.edges[1];
            }
            word = stream.word();
        };
        if NORMAL { signed(x, word) } else { offset + x }
    }

    #[inline(always)]
    fn first_attempt<const NORMAL: bool>(&self, word: u64) -> f64 {
        let (_, x, outside) = self.propose(word);
        if NORMAL { signed(x, word) } else { x }.unless(outside)
    }

    fn fill<const NORMAL: bool>(&self, words: &[u64], out: &mut [f64]) {
        let done = match crate::simd::level() {
            // SAFETY: the level says that the CPU has these features.
            #[cfg(target_arch = "x86_64")]
            crate::simd::Level::Avx2 => unsafe { avx2::first_attempts::<NORMAL>(self, words, out) },
            _ => 0,
        };
        let rest = &words[done..];
        map!(out[done..], |rest| self.first_attempt::<NORMAL>(rest));
        let outside = marked(out);
        vectorised(
            out,
            #[inline(always)]
            |out| {
                for &i in outside.iter() {
                    out[i] = self.settle::<NORMAL>(words[i]);
                }
            },
        );
    }
}

/// A normal beyond `start` (Marsaglia, 1964).
#[inline(always)]
pub fn normal_tail(start: f64, stream: &mut RetryStream) -> f64 {
    loop {
        let x = -ln_normal(open_unit(stream.word())) / start;
        if -2.0 * ln_normal(open_unit(stream.word())) > x * x {
            return start + x;
        }
    }
}

/// Both edges of a layer come in one load, which beats two gathers and the compiler's eight loads.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::{LAYERS, Table};
    use crate::math::HALF_EPSILON;

    /// Does [`Table::first_attempt`] for whole groups of four, and says how many values that was.
    #[target_feature(enable = "avx2")]
    pub fn first_attempts<const NORMAL: bool>(
        table: &Table,
        words: &[u64],
        out: &mut [f64],
    ) -> usize {
        let (groups, slots) = (words.as_chunks::<4>().0, out.as_chunks_mut::<4>().0);
        for (group, slot) in groups.iter().zip(slots) {
            let edges = |i: usize| -> __m128d {
                // SAFETY: a reference is valid. Volatile, or the index is extracted from the vector.
                let layer = unsafe { std::ptr::read_volatile(&group[i]) } as usize % LAYERS;
                cast([table.edges[layer], table.edges[layer + 1]])
            };
            let even = _mm256_set_m128d(edges(2), edges(0));
            let odd = _mm256_set_m128d(edges(3), edges(1));
            let words: __m256i = cast(*group);
            let place = _mm256_or_pd(cast(_mm256_srli_epi64::<12>(words)), _mm256_set1_pd(1.0));
            let place = _mm256_sub_pd(place, _mm256_set1_pd(1.0 - HALF_EPSILON));
            let mut x = _mm256_mul_pd(place, _mm256_unpacklo_pd(even, odd));
            let outside = _mm256_cmp_pd::<_CMP_GE_OQ>(x, _mm256_unpackhi_pd(even, odd));
            if NORMAL {
                let sign =
                    _mm256_and_pd(cast(_mm256_slli_epi64::<52>(words)), _mm256_set1_pd(-0.0));
                x = _mm256_or_pd(x, sign);
            }
            *slot = cast(_mm256_or_pd(x, outside));
        }
        4 * groups.len()
    }
}

static NORMAL: Lazy<Table> = Lazy::new(|| Table::new::<true>(NORMAL_ZIGGURAT));
static EXPONENTIAL: Lazy<Table> = Lazy::new(|| Table::new::<false>(EXPONENTIAL_ZIGGURAT));

/// The normal or the exponential of one word.
#[inline(always)]
pub fn one_value<const IS_NORMAL: bool>(word: u64) -> f64 {
    let table = if IS_NORMAL { &NORMAL } else { &EXPONENTIAL };
    table.settle::<IS_NORMAL>(word)
}

pub fn normals_into(words: &[u64], out: &mut [f64]) {
    NORMAL.fill::<true>(words, out);
}

pub fn exponentials_into(words: &[u64], out: &mut [f64]) {
    EXPONENTIAL.fill::<false>(words, out);
}

pub fn normals(words: &[u64]) -> Buffer<f64> {
    let mut values = Buffer::new(words.len());
    normals_into(words, &mut values);
    values
}

pub fn exponentials(words: &[u64]) -> Buffer<f64> {
    let mut values = Buffer::new(words.len());
    exponentials_into(words, &mut values);
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_top_layer_has_the_area_of_the_others() {
        for (table, [_, area]) in [
            (&*NORMAL, NORMAL_ZIGGURAT),
            (&*EXPONENTIAL, EXPONENTIAL_ZIGGURAT),
        ] {
            let top = table.edges[LAYERS - 1] * (1.0 - table.heights[LAYERS - 1]);
            assert!((top / area - 1.0).abs() < 1e-10, "{top} against {area}");
        }
    }
}
