//! Rounds in AVX2. Without a vector rotation the compiler leaves the portable loop scalar.

use std::arch::x86_64::*;

use bytemuck::{Pod, cast};

use super::{LANES, Lanes, StreamingCopy, TOP_SINGLE, UNIFORMS, WORDS};

#[inline]
#[target_feature(enable = "avx2")]
fn rotate<const LEFT: i32, const RIGHT: i32>(x: __m256i) -> __m256i {
    _mm256_or_si256(_mm256_slli_epi64::<LEFT>(x), _mm256_srli_epi64::<RIGHT>(x))
}

/// As [`crate::math::unit`].
#[inline]
#[target_feature(enable = "avx2")]
fn unit(words: __m256i) -> __m256i {
    let half = _mm256_set1_pd(0.5);
    let folded = _mm256_or_pd(cast(_mm256_srli_epi64::<11>(words)), half);
    cast(_mm256_min_pd(
        _mm256_sub_pd(folded, half),
        _mm256_mul_pd(folded, half),
    ))
}

#[inline]
#[target_feature(enable = "avx2")]
fn round<const FORM: u8, T: Pod>([a, b, c, d]: &mut [[__m256i; 2]; 4], out: &mut [T; LANES]) {
    for (half, slots) in out.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        let (s0, s1, s2, s3) = (a[half], b[half], c[half], d[half]);
        let raw = _mm256_add_epi64(rotate::<23, 41>(_mm256_add_epi64(s0, s3)), s0);
        let (even, odd) = (_mm256_xor_si256(s2, s0), _mm256_xor_si256(s3, s1));
        a[half] = _mm256_xor_si256(s0, odd);
        b[half] = _mm256_xor_si256(s1, even);
        c[half] = _mm256_xor_si256(even, _mm256_slli_epi64::<17>(s1));
        d[half] = rotate::<45, 19>(odd);
        *slots = match FORM {
            WORDS => cast(raw),
            UNIFORMS => cast(unit(raw)),
            _ => cast(_mm_min_ps(
                _mm256_cvtpd_ps(cast(unit(raw))),
                _mm_set1_ps(TOP_SINGLE),
            )),
        };
    }
}

/// A cache line of the copy goes with each round.
#[target_feature(enable = "avx2")]
pub fn rounds<const FORM: u8, T: Pod>(
    lanes: &mut Lanes<LANES>,
    out: &mut [[T; LANES]],
    copy: &mut StreamingCopy,
) {
    let mut state = cast(*lanes);
    let (lines, slots) = copy.lines(out.len());
    let (beside, alone) = out.split_at_mut(lines.len());
    for ((out, &line), slot) in beside.iter_mut().zip(lines).zip(slots) {
        round::<FORM, T>(&mut state, out);
        for (half, bytes) in cast::<_, [__m256i; 2]>(line).into_iter().enumerate() {
            // SAFETY: a line is aligned and holds two vectors, and the copy's owner fences.
            unsafe { _mm256_stream_si256(slot.as_mut_ptr().cast::<__m256i>().add(half), bytes) };
        }
    }
    for out in alone {
        round::<FORM, T>(&mut state, out);
    }
    *lanes = cast(state);
}
