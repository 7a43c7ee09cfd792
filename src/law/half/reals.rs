//! Uniforms, normals and exponentials in single precision. Parameters are not rounded to it: they
//! are applied as doubles, and the result is rounded.

use crate::law::continuous::uniform::highest;
use crate::law::declaration::{Method, Tile};
use crate::law::rejection::half_ziggurat::{exponentials_into, normals_into};
use crate::math::{at_least, at_most, two_to};

pub const RANDOM: Method = Method::real_halves(random);
pub const UNIFORM: Method = Method::real_halves(uniform);
pub const NORMAL: Method = Method::real_halves(normal);
pub const EXPONENTIAL: Method = Method::real_halves(exponential);

/// The top 24 bits of a half, as NumPy takes them.
fn random(tile: Tile, out: &mut [f32]) {
    const STEP: f32 = two_to(-24) as f32;
    let half = tile.halves();
    map!(out, |half| (half >> 8) as i32 as f32 * STEP);
}

/// The least single that is not below `x`.
#[inline(always)]
fn single_from(x: f64) -> f64 {
    let nearest = x as f32;
    let is_below = f64::from(nearest) < x;
    f64::from(if is_below { nearest.next_up() } else { nearest })
}

/// The first and the last single in [`low`, `high`), or no limits if there is none.
#[inline(always)]
fn limits(low: f64, high: f64) -> [f64; 2] {
    let (first, last) = (single_from(low), -single_from(-highest(low, high)));
    if first <= last {
        [first, last]
    } else {
        [f64::NEG_INFINITY, f64::INFINITY]
    }
}

/// All 32 bits are used, or neighbouring singles would get very unequal shares of the grid.
fn uniform(tile: Tile, out: &mut [f32]) {
    let [low, high] = tile.args();
    let first = derived!(out.len(), [low, high], limits(low, high)[0]);
    let last = derived!(out.len(), [low, high], limits(low, high)[1]);
    let (first, last, half) = (first.arg(), last.arg(), tile.halves());
    map!(out, [low, high, first, last], |half| {
        let u = f64::from(half).mul_add(two_to(-32), two_to(-33));
        at_most(at_least(u.mul_add(high - low, low), first), last) as f32
    });
}

fn normal(tile: Tile, out: &mut [f32]) {
    let [loc, scale] = tile.args();
    normals_into(tile.halves(), out);
    if !(loc.is(0.0) && scale.is(1.0)) {
        crate::update!(out, [loc, scale], |z| f64::from(z).mul_add(scale, loc)
            as f32);
    }
}

fn exponential(tile: Tile, out: &mut [f32]) {
    let [scale] = tile.args();
    exponentials_into(tile.halves(), out);
    if !scale.is(1.0) {
        crate::update!(out, [scale], |e| (f64::from(e) * scale) as f32);
    }
}
