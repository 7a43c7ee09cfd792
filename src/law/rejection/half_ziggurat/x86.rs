//! [`Table::first_attempt`] in intrinsics, which gather the widths and make the masks directly.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{ALMOST_ONE, BLOCK, GOLDEN, SHARE_BITS, TURN, Table, entry_bits};
use crate::simd::{Level, level};

/// The shuffle that exchanges the halves of each word.
const EXCHANGE: i32 = 0b10_11_00_01;

/// Does whole blocks, if the CPU has the means, and says how many that was.
pub fn first_attempts<const NORMAL: bool>(
    table: &Table<NORMAL>,
    halves: &[u32],
    out: &mut [f32],
    masks: &mut [u64],
) -> usize {
    let (halves, out) = (halves.as_chunks().0, out.as_chunks_mut().0);
    match level() {
        // SAFETY: the level says that the CPU has these features.
        Level::Avx512 => unsafe { avx512(table, halves, out, masks) },
        // SAFETY: as above.
        Level::Avx2 => unsafe { avx2(table, halves, out, masks) },
        Level::Baseline => return 0,
    }
    out.len()
}

#[target_feature(enable = "avx512f,avx512dq,avx512bw")]
fn avx512<const NORMAL: bool>(
    table: &Table<NORMAL>,
    halves: &[[u32; BLOCK]],
    out: &mut [[f32; BLOCK]],
    masks: &mut [u64],
) {
    let all = |bits: u32| _mm512_set1_epi32(bits as i32);
    let (halves, out) = (halves.as_flattened(), out.as_flattened_mut());
    let groups = halves
        .as_chunks::<16>()
        .0
        .iter()
        .zip(out.as_chunks_mut::<16>().0);
    for ((half, slots), mask) in groups.zip(bytemuck::cast_slice_mut::<_, u16>(masks)) {
        // SAFETY: the group is 16 halves.
        let half = unsafe { _mm512_loadu_si512(half.as_ptr().cast()) };
        let entry = _mm512_and_si512(half, all((1 << entry_bits(NORMAL)) - 1));
        // SAFETY: the table has an entry for any 11 bits.
        let cell = unsafe { _mm512_i32gather_ps::<4>(entry, table.cells.as_ptr()) };
        let other = _mm512_rol_epi32::<{ TURN as i32 }>(_mm512_shuffle_epi32::<EXCHANGE>(half));
        let hash = _mm512_mullo_epi32(_mm512_xor_si512(half, other), all(GOLDEN));
        let place = _mm512_or_si512(_mm512_srli_epi32::<9>(hash), all(1f32.to_bits()));
        let place = _mm512_sub_ps(_mm512_castsi512_ps(place), _mm512_set1_ps(ALMOST_ONE));
        let whole_cells = _mm512_cvtepi32_ps(_mm512_srlv_epi32(half, all(entry_bits(NORMAL))));
        let x = _mm512_fmadd_ps(whole_cells, cell, _mm512_mul_ps(place, cell));
        // SAFETY: there are 16 slots.
        unsafe { _mm512_storeu_ps(slots.as_mut_ptr(), x) };
        let core = _mm512_slli_epi32::<{ 32 - SHARE_BITS }>(_mm512_castps_si512(cell));
        *mask = _mm512_cmpge_epu32_mask(half, core);
    }
}

#[target_feature(enable = "avx2,fma")]
fn avx2<const NORMAL: bool>(
    table: &Table<NORMAL>,
    halves: &[[u32; BLOCK]],
    out: &mut [[f32; BLOCK]],
    masks: &mut [u64],
) {
    let all = |bits: u32| _mm256_set1_epi32(bits as i32);
    let (halves, out) = (halves.as_flattened(), out.as_flattened_mut());
    let groups = halves
        .as_chunks::<8>()
        .0
        .iter()
        .zip(out.as_chunks_mut::<8>().0);
    for ((&half, slots), mask) in groups.zip(bytemuck::cast_slice_mut::<_, u8>(masks)) {
        let half: __m256i = cast(half);
        let entry = _mm256_and_si256(half, all((1 << entry_bits(NORMAL)) - 1));
        // SAFETY: the table has an entry for any 11 bits.
        let cell = unsafe { _mm256_i32gather_ps::<4>(table.cells.as_ptr(), entry) };
        let other = _mm256_shuffle_epi32::<EXCHANGE>(half);
        let other = _mm256_or_si256(
            _mm256_slli_epi32::<{ TURN as i32 }>(other),
            _mm256_srli_epi32::<{ 32 - TURN as i32 }>(other),
        );
        let hash = _mm256_mullo_epi32(_mm256_xor_si256(half, other), all(GOLDEN));
        let place = _mm256_or_ps(cast(_mm256_srli_epi32::<9>(hash)), _mm256_set1_ps(1.0));
        let place = _mm256_sub_ps(place, _mm256_set1_ps(ALMOST_ONE));
        let whole_cells = _mm256_cvtepi32_ps(_mm256_srlv_epi32(half, all(entry_bits(NORMAL))));
        *slots = cast(_mm256_fmadd_ps(
            whole_cells,
            cell,
            _mm256_mul_ps(place, cell),
        ));
        let core = _mm256_slli_epi32::<{ 32 - SHARE_BITS as i32 }>(cast(cell));
        let outside = _mm256_cmpeq_epi32(_mm256_max_epu32(half, core), half);
        *mask = _mm256_movemask_ps(cast(outside)) as u8;
    }
}
