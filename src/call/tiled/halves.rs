//! Storing the values of a kernel that is fed halves, which writes the output's own type.

use super::store::Target;
use crate::call::array::Dtype;
use crate::error::Result;
use crate::law::declaration::{Integers, Kernel, Slots, Tile};

/// Puts the low half of each word first in memory.
pub fn order_halves(words: &mut [u64]) {
    if cfg!(target_endian = "big") {
        crate::update!(words, |word| word.rotate_left(32));
    }
}

pub fn write_halves(kernel: &dyn Kernel, tile: Tile, target: &Target) -> Result<()> {
    let (first, count) = (tile.first, tile.count);
    let integers = |out: Integers| kernel.fill_from_halves(tile, Slots::Integers(out));
    match (target.dtype(), target.dtype().size()) {
        (Dtype::F32, _) => target.write_as(first, count, |out| {
            kernel.fill_from_halves(tile, Slots::Singles(out))
        }),
        (_, 1) => target.write_as(first, count, |out| integers(Integers::Of8(out))),
        (_, 2) => target.write_as(first, count, |out| integers(Integers::Of16(out))),
        (_, 4) => target.write_as(first, count, |out| integers(Integers::Of32(out))),
        _ => target.write_as(first, count, |out| integers(Integers::Of64(out))),
    }
}
