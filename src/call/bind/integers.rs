//! The bounds of `integers`. They depend on the dtype, and `high` may be one past what that holds.

use super::{LawMethod, Operands};
use crate::call::array::{Array, Dtype, Operand, Shape};
use crate::error::{Error, NEVER, Result, reserve, show_index};
use crate::law::declaration::{Instance, Number};
use crate::simd::vectorised;

/// Stands for any integer too large for an `i128`, and its negative for any too small.
pub const HUGE: i128 = i128::MAX;

/// `low` or `high`: one integer, or an array of them.
pub trait Limit: Sized {
    /// The parameter that a kernel gets for it.
    type Param;

    fn zero() -> Self;

    /// Fails unless every element is `allowed`. Returns a number that none exceeds.
    fn check(&self, allowed: Allowed) -> Result<i128>;

    /// The bits of each element less `minus`, which then fits 64 of them.
    fn into_param(self, minus: i128) -> Result<Self::Param>;
}

#[derive(Clone, Copy)]
pub struct Allowed {
    name: &'static str,
    least: i128,
    most: i128,
    dtype: Dtype,
}

impl Allowed {
    #[inline(always)]
    fn holds(&self, value: i128) -> bool {
        (self.least..=self.most).contains(&value)
    }

    #[cold]
    fn complaint(self, index: &str, value: i128) -> Error {
        let value = match value.unsigned_abs() >= HUGE as u128 {
            true => "an integer of over 126 bits".into(),
            false => value.to_string(),
        };
        let (name, least, most, dtype) = (self.name, self.least, self.most, self.dtype.name());
        Error::Value(format!(
            "{name}{index} must be from {least} to {most} for dtype {dtype}, got {value}"
        ))
    }

    /// The greatest of `values`, the elements of an array of this `shape` from `start` on.
    fn scan(
        self,
        values: impl Iterator<Item = i128>,
        start: usize,
        shape: &[usize],
    ) -> Result<i128> {
        let mut values = (start..).zip(values);
        values.try_fold(self.least, |greatest, (at, value)| {
            match self.holds(value) {
                true => Ok(greatest.max(value)),
                false => Err(self.complaint(&show_index(at, shape), value)),
            }
        })
    }
}

/// The kernel of `integers` for a dtype, and its parameters. Every value fits that dtype.
pub struct Range<'a, P> {
    pub kernel: &'a Instance,
    pub low: P,
    pub high: P,
    pub endpoint: bool,
}

impl LawMethod {
    /// Whether this is `integers`, whose arguments go through [`Self::integer_range`].
    #[inline]
    pub fn takes_integer_range(&self) -> bool {
        self.unsigned.is_some()
    }

    /// Without a `high`, the range is from 0 to `low`.
    #[inline(always)]
    pub fn integer_range<L: Limit>(
        &self,
        (low, high): (L, Option<L>),
        endpoint: bool,
        dtype: Dtype,
    ) -> Result<Range<'_, L::Param>> {
        let (low, high) = match high {
            Some(high) => (low, high),
            None => (L::zero(), low),
        };
        let (kernel, widest) = match dtype {
            Dtype::U64 => (self.unsigned.as_deref(), u64::MAX.into()),
            _ => (self.of_scalars.as_ref(), i128::from(i64::MAX)),
        };
        let kernel = kernel.ok_or_else(|| Error::Type("only integers takes a range".into()))?;
        let allowed = |name, past: i128| Allowed {
            name,
            least: dtype.range().0 + past,
            most: dtype.range().1 + past,
            dtype,
        };
        low.check(allowed("low", 0))?;
        // A `high` that 64 bits cannot hold becomes the last value.
        let is_too_wide = high.check(allowed("high", (!endpoint).into()))? > widest;
        Ok(Range {
            kernel,
            low: low.into_param(0)?,
            high: high.into_param(is_too_wide.into())?,
            endpoint: endpoint | is_too_wide,
        })
    }
}

impl Limit for i128 {
    type Param = u64;

    #[inline(always)]
    fn zero() -> Self {
        0
    }

    #[inline(always)]
    fn check(&self, allowed: Allowed) -> Result<i128> {
        match allowed.holds(*self) {
            true => Ok(*self),
            false => Err(allowed.complaint("", *self)),
        }
    }

    #[inline(always)]
    fn into_param(self, minus: i128) -> Result<u64> {
        Ok((self - minus) as u64)
    }
}

impl Range<'_, u64> {
    #[inline(always)]
    pub fn numbers(&self) -> [u64; 3] {
        [self.low, self.high, self.endpoint.into()]
    }
}

/// A limit of any shape.
pub enum Limits<'a> {
    One(i128),
    /// Of an integer dtype.
    Array(Array<'a>),
    /// The elements, in C order, of an array that no one dtype need hold.
    Wide(&'a [i128], &'a [usize]),
}

pub enum LimitsParam<'a> {
    Given(Operand<'a>),
    Copied(Vec<u64>, Shape),
}

/// What the bits that were read from an array of this dtype stand for.
#[inline(always)]
fn widened(bits: u64, dtype: Dtype) -> i128 {
    match dtype {
        Dtype::U64 => bits.into(),
        _ => bits.cast_signed().into(),
    }
}

fn check_array(array: &Array, allowed: Allowed) -> Result<i128> {
    let (dtype, (least, most)) = (array.dtype, array.dtype.range());
    if allowed.holds(least) && allowed.holds(most) {
        return Ok(most);
    }
    // Flipping this bit makes the elements compare as signed integers.
    let flip = if dtype == Dtype::U64 { 1 << 63 } else { 0 };
    let (array, mut greatest) = (array.without_repeats(0), allowed.least);
    array.view().tiles(Number::Signed, NEVER, |start, tile| {
        let ends = vectorised(
            &mut (),
            #[inline(always)]
            |_| {
                let keys = tile.iter().map(|&bits| (bits ^ flip).cast_signed());
                keys.fold([i64::MAX, i64::MIN], |[low, high], key| {
                    [low.min(key), high.max(key)]
                })
            },
        );
        let [low, high] = ends.map(|key| widened(key.cast_unsigned() ^ flip, dtype));
        if !(allowed.holds(low) && allowed.holds(high)) {
            let values = tile.iter().map(|&bits| widened(bits, dtype));
            allowed.scan(values, start, array.shape())?;
        }
        greatest = greatest.max(high);
        Ok(())
    })?;
    Ok(greatest)
}

impl<'a> Limit for Limits<'a> {
    type Param = LimitsParam<'a>;

    fn zero() -> Self {
        Limits::One(0)
    }

    fn check(&self, allowed: Allowed) -> Result<i128> {
        match self {
            Limits::One(value) => value.check(allowed),
            Limits::Array(array) => check_array(array, allowed),
            Limits::Wide(values, shape) => allowed.scan(values.iter().copied(), 0, shape),
        }
    }

    fn into_param(self, minus: i128) -> Result<LimitsParam<'a>> {
        let room = |len| reserve(len, "the bounds of integers");
        Ok(match self {
            Limits::One(value) => LimitsParam::Given(Operand::Constant(value.into_param(minus)?)),
            Limits::Array(array) if minus == 0 => LimitsParam::Given(Operand::Array(array)),
            Limits::Array(array) => {
                let mut words = room(array.view().len)?;
                array.view().tiles(Number::Signed, NEVER, |_, tile| {
                    words.extend(tile.iter().map(|bits| bits.wrapping_sub(minus as u64)));
                    Ok(())
                })?;
                LimitsParam::Copied(words, array.shape().into())
            }
            Limits::Wide(values, shape) => {
                let mut words = room(values.len())?;
                words.extend(values.iter().map(|value| (value - minus) as u64));
                LimitsParam::Copied(words, shape.into())
            }
        })
    }
}

impl Range<'_, LimitsParam<'_>> {
    pub fn operands(&self) -> Operands<'_> {
        let limits = [&self.low, &self.high].map(|limit| match limit {
            LimitsParam::Given(operand) => operand.clone(),
            LimitsParam::Copied(words, shape) => Operand::Array(Array::of_words(words, shape)),
        });
        let endpoint = Operand::Constant(self.endpoint.into());
        limits.into_iter().chain([endpoint]).collect()
    }
}
