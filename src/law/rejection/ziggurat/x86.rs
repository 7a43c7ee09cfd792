//! [`Table::first_attempt`] in intrinsics. Both edges of a layer come in one load, which beats two
//! gathers: by far on Intel's CPUs whose microcode slows those.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{LAYERS, Table};
use crate::math::HALF_EPSILON;
use crate::simd::{Level, level};

/// Does whole vectors, if the CPU has the means, and says how many values that was.
pub fn first_attempts<const NORMAL: bool>(table: &Table, words: &[u64], out: &mut [f64]) -> usize {
    match level() {
        // SAFETY: the level says that the CPU has these features.
        Level::Avx512 => unsafe { avx512::<NORMAL>(table, words, out) },
        // SAFETY: as above.
        Level::Avx2 => unsafe { avx2::<NORMAL>(table, words, out) },
        Level::Baseline => 0,
    }
}

/// The two edges of the layer of `words[0]`, and then those of `words[2]`.
#[inline]
#[target_feature(enable = "avx2")]
fn edges(table: &Table, words: &[u64]) -> __m256d {
    let of = |word: &u64| -> __m128d {
        // SAFETY: a reference is valid. Volatile, or the index is extracted from the vector.
        let layer = unsafe { std::ptr::read_volatile(word) } as usize % LAYERS;
        cast([table.edges[layer], table.edges[layer + 1]])
    };
    _mm256_set_m128d(of(&words[2]), of(&words[0]))
}

#[target_feature(enable = "avx2")]
fn avx2<const NORMAL: bool>(table: &Table, words: &[u64], out: &mut [f64]) -> usize {
    let (groups, slots) = (words.as_chunks::<4>().0, out.as_chunks_mut::<4>().0);
    for (group, slot) in groups.iter().zip(slots) {
        let (even, odd) = (edges(table, group), edges(table, &group[1..]));
        let words: __m256i = cast(*group);
        let place = _mm256_or_pd(cast(_mm256_srli_epi64::<12>(words)), _mm256_set1_pd(1.0));
        let place = _mm256_sub_pd(place, _mm256_set1_pd(1.0 - HALF_EPSILON));
        let mut x = _mm256_mul_pd(place, _mm256_unpacklo_pd(even, odd));
        let outside = _mm256_cmp_pd::<_CMP_GE_OQ>(x, _mm256_unpackhi_pd(even, odd));
        if NORMAL {
            let sign = _mm256_and_pd(cast(_mm256_slli_epi64::<52>(words)), _mm256_set1_pd(-0.0));
            x = _mm256_or_pd(x, sign);
        }
        *slot = cast(_mm256_or_pd(x, outside));
    }
    4 * groups.len()
}

#[target_feature(enable = "avx512f,avx512dq")]
fn avx512<const NORMAL: bool>(table: &Table, words: &[u64], out: &mut [f64]) -> usize {
    let (groups, slots) = (words.as_chunks::<8>().0, out.as_chunks_mut::<8>().0);
    for (group, slot) in groups.iter().zip(slots) {
        let alternate = |first: usize| {
            let low = _mm512_castpd256_pd512(edges(table, &group[first..]));
            _mm512_insertf64x4::<1>(low, edges(table, &group[first + 4..]))
        };
        let (even, odd) = (alternate(0), alternate(1));
        let words: __m512i = cast(*group);
        let place = _mm512_or_pd(cast(_mm512_srli_epi64::<12>(words)), _mm512_set1_pd(1.0));
        let place = _mm512_sub_pd(place, _mm512_set1_pd(1.0 - HALF_EPSILON));
        let mut x = _mm512_mul_pd(place, _mm512_unpacklo_pd(even, odd));
        let outside = _mm512_cmp_pd_mask::<_CMP_GE_OQ>(x, _mm512_unpackhi_pd(even, odd));
        if NORMAL {
            let sign = _mm512_and_pd(cast(_mm512_slli_epi64::<52>(words)), _mm512_set1_pd(-0.0));
            x = _mm512_or_pd(x, sign);
        }
        *slot = cast(_mm512_mask_mov_pd(x, outside, cast([u64::MAX; 8])));
    }
    8 * groups.len()
}
