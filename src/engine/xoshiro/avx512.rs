//! Rounds in AVX-512, where one vector is a word of every lane.

use std::arch::x86_64::*;

use bytemuck::{Pod, cast};

use super::{LANES, Lanes, StreamingCopy, TOP_SINGLE, UNIFORMS, WORDS};
use crate::math::two_to;

/// The truth table of `a ^ b ^ c`.
const XOR3: i32 = 0x96;

#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
fn round<const FORM: u8, T: Pod>(state: &mut [__m512i; 4]) -> [T; LANES] {
    let [s0, s1, s2, s3] = *state;
    let raw = _mm512_add_epi64(_mm512_rol_epi64::<23>(_mm512_add_epi64(s0, s3)), s0);
    let odd = _mm512_xor_si512(s3, s1);
    *state = [
        _mm512_xor_si512(s0, odd),
        _mm512_ternarylogic_epi64::<XOR3>(s1, s2, s0),
        _mm512_ternarylogic_epi64::<XOR3>(s2, s0, _mm512_slli_epi64::<17>(s1)),
        _mm512_rol_epi64::<45>(odd),
    ];
    // A double holds 53 bits exactly, so rounding them straight to a single is rounding it.
    let (top, step) = (_mm512_srli_epi64::<11>(raw), two_to(-53));
    match FORM {
        WORDS => cast(raw),
        UNIFORMS => cast(_mm512_mul_pd(_mm512_cvtepi64_pd(top), _mm512_set1_pd(step))),
        _ => {
            let rounded = _mm256_mul_ps(_mm512_cvtepi64_ps(top), _mm256_set1_ps(step as f32));
            cast(_mm256_min_ps(rounded, _mm256_set1_ps(TOP_SINGLE)))
        }
    }
}

/// A cache line of the copy goes with each round.
#[target_feature(enable = "avx512f,avx512dq")]
pub fn rounds<const FORM: u8, T: Pod>(
    lanes: &mut Lanes<LANES>,
    out: &mut [[T; LANES]],
    copy: &mut StreamingCopy,
) {
    let mut state = cast(*lanes);
    let (lines, slots) = copy.lines(out.len());
    let (beside, alone) = out.split_at_mut(lines.len());
    for ((out, &line), slot) in beside.iter_mut().zip(lines).zip(slots) {
        *out = round::<FORM, T>(&mut state);
        // SAFETY: a line is aligned, and the copy's owner fences.
        unsafe { _mm512_stream_si512(slot.as_mut_ptr().cast(), cast(line)) };
    }
    for out in alone {
        *out = round::<FORM, T>(&mut state);
    }
    *lanes = cast(state);
}
