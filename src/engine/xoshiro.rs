//! Eight interleaved copies of xoshiro256++ (Blackman and Vigna, "Scrambled linear pseudorandom
//! number generators", 2021), each 2^128 steps ahead of the one before.

use crate::lazy::Lazy;

use num_bigint::BigUint;

use super::gf2::{Modulus, has_term};
use super::{Engine, Traits, exactly, in_range, seed_by_trial};
use crate::error::{Interrupt, Result, require, uninterrupted};
use crate::math::unit;
use crate::simd::{StreamingCopy, vectorised};

const LANES: usize = 8;

/// The four state words of each of `N` generators.
type Lanes<const N: usize> = [[u64; N]; 4];

#[derive(Clone, Default)]
pub struct Xoshiro256x8 {
    lanes: Lanes<LANES>,
    /// The lane of the next output. Those before it are one step further on.
    turn: usize,
    /// Lane 0 is stored this many places back, so that a long run can start on a whole round.
    shift: usize,
}

static MODULUS: Lazy<Modulus> = Lazy::new(|| {
    let mut state = [[1], [0], [0], [0]];
    Modulus::of_sequence((0..512).map(|_| {
        step(&mut state, 0);
        state[0][0] & 1 == 1
    }))
    .into()
});

static LANE_DISTANCE: Lazy<Vec<u64>> =
    Lazy::new(|| uninterrupted(|never| MODULUS.jump(&(BigUint::from(1u8) << 128), never)).into());

#[inline(always)]
fn step<const N: usize>([a, b, c, d]: &mut Lanes<N>, lane: usize) -> u64 {
    let (s0, s1, s2, s3) = (a[lane], b[lane], c[lane], d[lane]);
    a[lane] = s0 ^ s3 ^ s1;
    b[lane] = s1 ^ s2 ^ s0;
    c[lane] = s2 ^ s0 ^ s1 << 17;
    d[lane] = (s3 ^ s1).rotate_left(45);
    s0.wrapping_add(s3).rotate_left(23).wrapping_add(s0)
}

#[inline(always)]
fn jumped<const N: usize>(mut lanes: Lanes<N>, polynomial: &[u64]) -> Lanes<N> {
    let mut sum = [[0; N]; 4];
    for exponent in 0..256 {
        let mask = u64::from(has_term(polynomial, exponent)).wrapping_neg();
        for lane in 0..N {
            for word in 0..4 {
                sum[word][lane] ^= lanes[word][lane] & mask;
            }
            step(&mut lanes, lane);
        }
    }
    sum
}

/// An output as a word, or as the bits of a uniform.
#[inline(always)]
fn finish<const UNIFORM: bool>(raw: u64) -> u64 {
    if UNIFORM { unit(raw).to_bits() } else { raw }
}

#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
fn rounds<const UNIFORM: bool>(
    lanes: &mut Lanes<LANES>,
    out: &mut [[u64; LANES]],
    copy: &mut StreamingCopy,
) {
    match crate::simd::level() {
        // SAFETY: the level says that the CPU has these features.
        #[cfg(target_arch = "x86_64")]
        crate::simd::Level::Avx2 => unsafe { avx2::rounds::<UNIFORM>(lanes, out, copy) },
        _ => {
            let mut local = *lanes;
            *lanes = vectorised(
                out,
                #[inline(always)]
                move |out| {
                    for round in out {
                        for lane in 0..LANES {
                            round[lane] = finish::<UNIFORM>(step(&mut local, lane));
                        }
                    }
                    local
                },
            );
        }
    }
}

/// Without a vector rotation the compiler judges the portable loop not worth vectorising.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::{LANES, Lanes, StreamingCopy};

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
    fn round<const UNIFORM: bool>([a, b, c, d]: &mut [[__m256i; 2]; 4], out: &mut [u64; LANES]) {
        for (half, slots) in out.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let (s0, s1, s2, s3) = (a[half], b[half], c[half], d[half]);
            let raw = _mm256_add_epi64(rotate::<23, 41>(_mm256_add_epi64(s0, s3)), s0);
            let (even, odd) = (_mm256_xor_si256(s2, s0), _mm256_xor_si256(s3, s1));
            a[half] = _mm256_xor_si256(s0, odd);
            b[half] = _mm256_xor_si256(s1, even);
            c[half] = _mm256_xor_si256(even, _mm256_slli_epi64::<17>(s1));
            d[half] = rotate::<45, 19>(odd);
            *slots = cast(if UNIFORM { unit(raw) } else { raw });
        }
    }

    /// A cache line of the copy goes with each round.
    #[target_feature(enable = "avx2")]
    pub fn rounds<const UNIFORM: bool>(
        lanes: &mut Lanes<LANES>,
        out: &mut [[u64; LANES]],
        copy: &mut StreamingCopy,
    ) {
        let mut state = cast(*lanes);
        let (lines, slots) = copy.lines(out.len());
        let (beside, alone) = out.split_at_mut(lines.len());
        for ((out, &line), slot) in beside.iter_mut().zip(lines).zip(slots) {
            round::<UNIFORM>(&mut state, out);
            for (half, bytes) in cast::<_, [__m256i; 2]>(line).into_iter().enumerate() {
                // SAFETY: a line is aligned and holds two vectors, and the copy's owner fences.
                unsafe {
                    _mm256_stream_si256(slot.as_mut_ptr().cast::<__m256i>().add(half), bytes)
                };
            }
        }
        for out in alone {
            round::<UNIFORM>(&mut state, out);
        }
        *lanes = cast(state);
    }
}

impl Xoshiro256x8 {
    #[inline]
    fn fill<const UNIFORM: bool>(&mut self, out: &mut [u64], copy: &mut StreamingCopy) {
        if self.turn != 0 && out.len() >= 16 * LANES {
            self.lanes
                .iter_mut()
                .for_each(|word| word.rotate_left(self.turn));
            (self.shift, self.turn) = ((self.shift + self.turn) % LANES, 0);
        }
        let to_first_lane = (LANES - self.turn) % LANES;
        let (head, rest) = out.split_at_mut(to_first_lane.min(out.len()));
        let (whole, tail) = rest.as_chunks_mut();
        head.fill_with(|| finish::<UNIFORM>(self.next_raw()));
        if !whole.is_empty() {
            rounds::<UNIFORM>(&mut self.lanes, whole, copy);
        }
        tail.fill_with(|| finish::<UNIFORM>(self.next_raw()));
    }
}

impl Engine for Xoshiro256x8 {
    fn traits(&self) -> Traits {
        Traits {
            raws_per_word: 1,
            raws_per_uniform: 1,
            uniform_bits: 53,
            word_cost: 0.3,
            jump_cost: Some(10_000.0),
        }
    }

    #[inline]
    fn next_raw(&mut self) -> u64 {
        let lane = self.turn % LANES;
        self.turn = (lane + 1) % LANES;
        step(&mut self.lanes, lane)
    }

    fn next_word(&mut self) -> u64 {
        self.next_raw()
    }

    fn next_uniform(&mut self) -> f64 {
        unit(self.next_raw())
    }

    fn raws(&mut self, out: &mut [u64]) {
        self.words(out);
    }

    fn words(&mut self, out: &mut [u64]) {
        self.fill::<false>(out, &mut StreamingCopy::default());
    }

    fn uniforms(&mut self, out: &mut [f64]) {
        self.fill::<true>(bytemuck::cast_slice_mut(out), &mut StreamingCopy::default());
    }

    fn fill_while_copying(&mut self, uniforms: bool, out: &mut [u64], copy: &mut StreamingCopy) {
        if uniforms {
            self.fill::<true>(out, copy)
        } else {
            self.fill::<false>(out, copy)
        }
    }

    fn jump(&mut self, raws: &BigUint, interrupt: Interrupt) -> Result<()> {
        let polynomial = MODULUS.jump(&(raws / LANES), interrupt)?;
        vectorised(
            &mut self.lanes,
            #[inline(always)]
            |lanes| *lanes = jumped(*lanes, &polynomial),
        );
        for _ in 0..raws.iter_u64_digits().next().unwrap_or(0) % LANES as u64 {
            self.next_raw();
        }
        Ok(())
    }

    fn fraction(&self, raw: u64) -> f64 {
        unit(raw)
    }

    fn save(&self) -> Vec<u64> {
        let words = (0..LANES).flat_map(|lane| {
            self.lanes
                .map(|word| word[(lane + LANES - self.shift) % LANES])
        });
        words
            .chain([((self.turn + self.shift) % LANES) as u64])
            .collect()
    }

    fn load(&mut self, state: &[u64]) -> Result<()> {
        let [words @ .., turn] = exactly::<{ 4 * LANES + 1 }>(state)?;
        let lanes = words.as_chunks::<4>().0;
        for (lane, words) in lanes.iter().enumerate() {
            require!(
                *words != [0; 4],
                "lane {lane} is all zero, and would stay so"
            );
            require!(
                !lanes[..lane].contains(words),
                "lane {lane} repeats an earlier lane"
            );
            for word in 0..4 {
                self.lanes[word][lane] = words[word];
            }
        }
        self.shift = 0;
        self.turn = in_range("pos", turn, 0..=LANES as u64 - 1)? as usize;
        Ok(())
    }

    fn seed(&mut self, entropy: &mut dyn FnMut() -> u64) {
        seed_by_trial(self, || [(); 4].map(|()| entropy()));
    }

    /// The four words of lane 0.
    fn seed_classic(&mut self, seed: &[u64]) -> Result<()> {
        let first = exactly::<4>(seed)?.map(|word| [word]);
        let lanes = std::iter::successors(Some(first), |&lane| Some(jumped(lane, &LANE_DISTANCE)));
        let state: Vec<u64> = lanes.take(LANES).flatten().flatten().chain([0]).collect();
        self.load(&state)
    }
}
