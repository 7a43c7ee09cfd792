//! The parameters of a tile. They are stored as bare bits, which only this file gives a type.

use bytemuck::{Pod, cast, cast_slice};

use crate::simd::{Arg, Buffer};

/// One parameter over a tile.
#[derive(Clone, Copy)]
pub enum Values<'a> {
    One(u64),
    Each(&'a [u64]),
    /// The elements of a vector or a matrix: for each value in turn, or once for all.
    Blocks(Blocks<'a, u64>),
}

/// The bits of a parameter that is a real number or an integer.
#[inline(always)]
pub fn to_bits<T: Pod>(value: T) -> u64 {
    cast(value)
}

#[derive(Clone, Copy, Default)]
pub struct Params<'a>(pub &'a [Values<'a>]);

impl<'a> Params<'a> {
    #[inline(always)]
    fn typed<T: Pod>(self, i: usize) -> Arg<'a, T> {
        match self.0[i] {
            Values::One(bits) => Arg::One(cast(bits)),
            Values::Each(bits) | Values::Blocks(Blocks { distinct: bits, .. }) => {
                Arg::Each(cast_slice(bits))
            }
        }
    }

    #[inline(always)]
    pub fn real(self, i: usize) -> Arg<'a> {
        self.typed(i)
    }

    /// An unsigned one wraps round.
    #[inline(always)]
    pub fn integer(self, i: usize) -> Arg<'a, i64> {
        self.typed(i)
    }

    #[inline(always)]
    pub fn reals<const N: usize>(self) -> [Arg<'a>; N] {
        std::array::from_fn(|i| self.real(i))
    }

    #[inline(always)]
    pub fn integers<const N: usize>(self) -> [Arg<'a, i64>; N] {
        std::array::from_fn(|i| self.integer(i))
    }

    /// A parameter that is declared with core dimensions.
    pub fn blocks<T: Pod>(self, i: usize) -> Blocks<'a, T> {
        let (bits, len, width) = match self.0[i] {
            Values::Blocks(Blocks {
                distinct,
                len,
                width,
            }) => (distinct, len, width),
            _ => (&[][..], 0, 0),
        };
        Blocks {
            distinct: cast_slice(bits),
            len,
            width,
        }
    }
}

/// The vectors or matrices of a tile, each of `len` elements.
#[derive(Clone, Copy)]
pub struct Blocks<'a, T = f64> {
    /// One after another; only one, if every value has the same.
    pub distinct: &'a [T],
    pub len: usize,
    /// The length of a row.
    pub width: usize,
}

impl<'a, T: Pod> Blocks<'a, T> {
    /// One row, which every value has.
    pub fn of_row(row: &'a [T]) -> Self {
        Self {
            distinct: row,
            len: row.len(),
            width: row.len(),
        }
    }

    pub fn is_shared(&self) -> bool {
        self.distinct.len() == self.len
    }

    #[inline]
    pub fn of(&self, value: usize) -> &'a [T] {
        let start = if self.is_shared() {
            0
        } else {
            value * self.len
        };
        &self.distinct[start..][..self.len]
    }

    /// Those of `count` values, written out.
    pub fn expanded(&self, count: usize) -> Buffer<T> {
        let mut all = Buffer::new(count * self.len);
        let mut done = self.distinct.len();
        all[..done].copy_from_slice(self.distinct);
        while done < all.len() {
            let more = done.min(all.len() - done);
            all.copy_within(..more, done);
            done += more;
        }
        all
    }
}
