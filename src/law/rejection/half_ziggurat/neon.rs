//! [`Table::first_attempt`] in NEON, which loads the widths lane by lane.

use std::arch::aarch64::*;

use super::{ALMOST_ONE, BLOCK, GOLDEN, SHARE_BITS, TURN, Table, entry_bits};
use crate::simd::neon::{bit_mask, load, reread, unload};

/// Does whole blocks, and says how many that was.
#[target_feature(enable = "neon")]
pub fn first_attempts<const NORMAL: bool>(
    table: &Table<NORMAL>,
    halves: &[u32],
    out: &mut [f32],
    masks: &mut [u64],
) -> usize {
    let four = |halves: &[u32; 4], slots: &mut [f32; 4]| {
        let half = vreinterpretq_u32_u64(load(*halves));
        let cells = halves.each_ref().map(|half| table.cell(reread(half)));
        let cell = vreinterpretq_f32_u64(load(cells));
        let other = vrev64q_u32(half);
        let other =
            vsriq_n_u32::<{ 32 - TURN as i32 }>(vshlq_n_u32::<{ TURN as i32 }>(other), other);
        let hash = vmulq_n_u32(veorq_u32(half, other), GOLDEN);
        let place = vreinterpretq_f32_u32(vsraq_n_u32::<9>(vdupq_n_u32(1f32.to_bits()), hash));
        let place = vsubq_f32(place, vdupq_n_f32(ALMOST_ONE));
        let whole_cells = vcvtq_f32_u32(vshlq_u32(half, vdupq_n_s32(-(entry_bits(NORMAL) as i32))));
        let x = vfmaq_f32(vmulq_f32(place, cell), whole_cells, cell);
        *slots = unload(vreinterpretq_u64_f32(x));
        let core = vshlq_n_u32::<{ 32 - SHARE_BITS as i32 }>(vreinterpretq_u32_f32(cell));
        vcgeq_u32(half, core)
    };
    let blocks = out.len() / BLOCK;
    let slots = out[..blocks * BLOCK].as_chunks_mut::<16>().0;
    let groups = halves.as_chunks::<16>().0.iter().zip(slots);
    for ((halves, slots), mask) in groups.zip(bytemuck::cast_slice_mut::<_, u16>(masks)) {
        let (halves, slots) = (halves.as_chunks().0, slots.as_chunks_mut().0);
        let mut outside = [vdupq_n_u32(0); 4];
        for i in 0..4 {
            outside[i] = four(&halves[i], &mut slots[i]);
        }
        *mask = bit_mask(outside);
    }
    blocks
}
