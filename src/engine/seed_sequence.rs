//! The output stage of NumPy's `SeedSequence`, whose own takes longer than all the rest of seeding.

/// What `generate_state(count, uint64)` gives for this `pool`.
pub fn generate_state(pool: &[u32], count: usize) -> Vec<u64> {
    let mut multiplier = 0x8b51_f9dd_u32;
    let mut halves = pool.iter().cycle().map(|half| {
        let salted = half ^ multiplier;
        multiplier = multiplier.wrapping_mul(0x58f3_8ded);
        let mixed = salted.wrapping_mul(multiplier);
        u64::from(mixed ^ mixed >> 16)
    });
    std::iter::from_fn(|| Some(halves.next()? | halves.next()? << 32))
        .take(count)
        .collect()
}
