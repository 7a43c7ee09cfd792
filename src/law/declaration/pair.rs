//! The methods that make two normals from two uniforms.

use crate::math::{ln_normal, sin_cos_turns};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pair {
    /// Box and Muller, 1958.
    BoxMuller,
    /// Marsaglia and Bray, 1964.
    Polar,
}

/// The point of the square that two uniforms stand for, and its squared distance from the centre.
/// The sum is not fused, because the programs that the polar method reproduces do not fuse it.
#[inline(always)]
fn in_square([u, v]: [f64; 2]) -> (f64, f64, f64) {
    let (x, y) = (2.0 * u - 1.0, 2.0 * v - 1.0);
    (x, y, x * x + y * y)
}

impl Pair {
    pub const ALL: [Pair; 2] = [Pair::BoxMuller, Pair::Polar];

    pub fn name(self) -> &'static str {
        match self {
            Pair::BoxMuller => "box_muller",
            Pair::Polar => "polar",
        }
    }

    /// Moves the pairs that the polar method accepts to the front, and counts them; or fails if it
    /// rejects `limit` in a row. `misses` is the number rejected since the last one accepted.
    pub fn keep_in_disc(pairs: &mut [[f64; 2]], misses: &mut usize, limit: usize) -> Option<usize> {
        let inside = mapped!(|pairs| {
            let (_, _, square) = in_square(pairs);
            usize::from((square < 1.0) & (square > 0.0))
        });
        let mut kept = 0;
        for (i, &inside) in inside.iter().enumerate() {
            pairs[kept] = pairs[i];
            kept += inside;
        }
        let mut runs = inside.split(|&inside| inside == 1).map(<[usize]>::len);
        if *misses + pairs.len() - kept >= limit {
            let leading = *misses + runs.clone().next()?;
            runs.clone()
                .chain([leading])
                .all(|run| run < limit)
                .then_some(())?;
        }
        *misses = runs.next_back()? + if kept == 0 { *misses } else { 0 };
        Some(kept)
    }

    /// Turns pairs of uniforms, which for the polar method are accepted ones, into normals.
    pub fn to_normals(self, values: &mut [f64], least: f64) {
        let pairs = values.as_chunks_mut::<2>().0;
        // In two passes, whose shorter chains of dependent steps overlap better than one long one.
        match self {
            Pair::BoxMuller => {
                let radius = mapped!(|pairs| (-2.0
                    * ln_normal(if pairs[0] == 0.0 { least } else { pairs[0] }))
                .sqrt());
                crate::update!(pairs, |pair, radius| {
                    let (sin, cos) = sin_cos_turns(pair[1]);
                    [radius * cos, radius * sin]
                });
            }
            Pair::Polar => {
                let log = mapped!(|pairs| ln_normal(in_square(pairs).2));
                crate::update!(pairs, |pair, log| {
                    let (x, y, square) = in_square(pair);
                    let factor = (-2.0 * log / square).sqrt();
                    [factor * y, factor * x]
                });
            }
        }
    }
}
