//! [`Alias::value`] for whole vectors. Cells come by plain loads, because gathers are slow on many
//! CPUs. In place of a mark, a word that falls on the fringe sets its bit of `on_fringe`.

use std::arch::x86_64::*;

use bytemuck::{cast, cast_slice_mut};

use super::{Alias, CODE_BITS, FULL, PLACE, Reader, SHIFT_BITS};
use crate::simd::{Buffer, Level, Marked, level, set_bits};

const SHIFT_AT: u32 = u64::BITS - CODE_BITS;
const SHIFT: i64 = (1 << SHIFT_BITS) - 1;

/// Does [`Alias::fill`], given a CPU with vectors and enough words for one.
pub fn fill(alias: &Alias, words: &[u64], out: &mut [i64]) -> Option<Buffer<usize>> {
    let (groups, rest) = words.as_chunks::<8>();
    let kernel = match level() {
        _ if groups.is_empty() => return None,
        Level::Baseline => return None,
        Level::Avx2 => avx2,
        Level::Avx512 => avx512,
    };
    let (slots, last_slots) = out.as_chunks_mut::<8>();
    let mut masks = Buffer::<u64>::new(words.len().div_ceil(64));
    *masks.last_mut()? = 0;
    let on_fringe: &mut [u8] = cast_slice_mut(&mut masks);
    // SAFETY: the level says that the CPU has the kernel's features.
    unsafe { kernel(alias, groups, slots, on_fringe) };
    for (i, (slot, &word)) in last_slots.iter_mut().zip(rest).enumerate() {
        *slot = alias.value(word);
        on_fringe[groups.len()] |= u8::from(*slot == i64::MARK) << i;
    }
    Some(set_bits(&masks))
}

/// The cells of four words. `cells` and `reader` are those of one [`Alias`].
#[inline]
#[target_feature(enable = "avx2,bmi2")]
fn cells_of(cells: &[u64], reader: Reader, words: &[u64; 4]) -> __m256i {
    let cell = |i: usize| {
        // SAFETY: a reference is valid. Volatile, or the index is extracted from the vector.
        let word = unsafe { std::ptr::read_volatile(&words[i]) };
        // SAFETY: the cells are a power of two, and `cell_of` leaves a word just that many bits.
        let cell = unsafe { *cells.get_unchecked(reader.cell_of(word)) };
        _mm256_set1_epi64x(cell as i64)
    };
    _mm256_blend_epi32::<0xF0>(
        _mm256_blend_epi32::<0x0C>(cell(0), cell(1)),
        _mm256_blend_epi32::<0xC0>(cell(2), cell(3)),
    )
}

#[target_feature(enable = "avx2,bmi2")]
fn avx2(alias: &Alias, words: &[[u64; 8]], out: &mut [[i64; 8]], on_fringe: &mut [u8]) {
    let all = |bits: i64| _mm256_set1_epi64x(bits);
    let (cells, reader) = (&alias.cells[..], alias.reader);
    let (coin, place) = (all(FULL as i64 - 1), all(PLACE as i64));
    let four = |group: &[u64; 4]| {
        let (word, cell) = (cast(*group), cells_of(cells, reader, group));
        let quantum = _mm256_srlv_epi64(word, all(reader.below_quantum.into()));
        let is_first = _mm256_cmpgt_epi64(
            _mm256_and_si256(cell, coin),
            _mm256_and_si256(quantum, coin),
        );
        let code = _mm256_sllv_epi64(cell, _mm256_andnot_si256(is_first, all(CODE_BITS.into())));
        let unused = _mm256_and_si256(_mm256_srli_epi64::<{ SHIFT_AT as i32 }>(code), all(SHIFT));
        let joined = _mm256_or_si256(
            _mm256_andnot_si256(place, code),
            _mm256_and_si256(place, word),
        );
        // There is no signed shift, so a negative number is complemented before and after.
        let negative = _mm256_cmpgt_epi64(all(0), code);
        let shifted = _mm256_srlv_epi64(_mm256_xor_si256(joined, negative), unused);
        let value = _mm256_add_epi64(_mm256_xor_si256(shifted, negative), all(reader.mode));
        let left = _mm256_cmpgt_epi64(all(reader.fringe_quanta), quantum);
        (value, _mm256_movemask_pd(cast(left)) as u8)
    };
    for ((group, slot), bits) in words.iter().zip(out).zip(on_fringe) {
        let halves = group.as_chunks::<4>().0;
        let (low, high) = (four(&halves[0]), four(&halves[1]));
        (*slot, *bits) = (cast([low.0, high.0]), low.1 | high.1 << 4);
    }
}

#[target_feature(enable = "avx2,bmi2,avx512f")]
fn avx512(alias: &Alias, words: &[[u64; 8]], out: &mut [[i64; 8]], on_fringe: &mut [u8]) {
    /// The truth table of "the second where the first is set, and the third elsewhere".
    const SELECT: i32 = 0xCA;
    let all = |bits: i64| _mm512_set1_epi64(bits);
    let (cells, reader) = (&alias.cells[..], alias.reader);
    let (coin, place) = (all(FULL as i64 - 1), all(PLACE as i64));
    for ((group, slot), bits) in words.iter().zip(out).zip(on_fringe) {
        let halves = group.as_chunks::<4>().0;
        let cell: __m512i = cast([
            cells_of(cells, reader, &halves[0]),
            cells_of(cells, reader, &halves[1]),
        ]);
        let word = cast(*group);
        let quantum = _mm512_srlv_epi64(word, all(reader.below_quantum.into()));
        let is_second = _mm512_cmple_epi64_mask(
            _mm512_and_si512(cell, coin),
            _mm512_and_si512(quantum, coin),
        );
        let code = _mm512_mask_slli_epi64::<CODE_BITS>(cell, is_second, cell);
        let unused = _mm512_and_si512(_mm512_srli_epi64::<SHIFT_AT>(code), all(SHIFT));
        let joined = _mm512_ternarylogic_epi64::<SELECT>(place, word, code);
        let offset = _mm512_srav_epi64(joined, unused);
        *slot = cast(_mm512_add_epi64(offset, all(reader.mode)));
        *bits = _mm512_cmpgt_epi64_mask(all(reader.fringe_quanta), quantum);
    }
}
