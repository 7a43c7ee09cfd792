//! Packing some positions of a tile together, and putting the results back.

/// Sets `packed[i]` to `source[positions[i]]`, for as many as both have.
#[inline(always)]
pub fn gather<T: Copy>(source: &[T], positions: &[usize], packed: &mut [T]) {
    for (slot, &position) in packed.iter_mut().zip(positions) {
        *slot = source[position];
    }
}

/// The reverse of [`gather`].
#[inline(always)]
pub fn scatter<T: Copy>(packed: &[T], positions: &[usize], out: &mut [T]) {
    for (&position, &value) in positions.iter().zip(packed) {
        out[position] = value;
    }
}
