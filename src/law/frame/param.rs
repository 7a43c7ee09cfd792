//! Parameters are declared, and the driver checks them. The limits, and which let NaN through to
//! give NaN values, are NumPy's.

use crate::math::integer_in;
use crate::simd::count;

/// What a parameter's 64 bits are. An integer travels in the bits of a double.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    Real,
    Signed,
    Unsigned,
}

impl Number {
    pub fn show(self, value: f64) -> String {
        match self {
            Number::Real => format!("{value:?}").replace("NaN", "nan"),
            Number::Signed => integer_in(value).to_string(),
            Number::Unsigned => value.to_bits().to_string(),
        }
    }
}

/// A closed range, in an order in which -0.0 lies below 0.0.
#[derive(Clone, Copy, Debug)]
pub struct Domain {
    pub number: Number,
    low: i64,
    high: i64,
    nan: bool,
    /// Completes "x must be".
    pub text: &'static str,
}

#[inline(always)]
const fn rank(x: f64) -> i64 {
    let bits = x.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

const TINIEST: f64 = 0f64.next_up();

impl Domain {
    pub const REAL: Self = Self::reals(f64::NEG_INFINITY, f64::INFINITY, "real").or_nan();
    pub const NUMBER: Self = Self::reals(f64::NEG_INFINITY, f64::INFINITY, "a number");
    pub const FINITE: Self = Self::reals(f64::MIN, f64::MAX, "finite");
    pub const NON_NEGATIVE: Self = Self::reals(0.0, f64::INFINITY, "non-negative").or_nan();
    pub const POSITIVE: Self = Self::POSITIVE_NUMBER.or_nan();
    pub const POSITIVE_NUMBER: Self = Self::reals(TINIEST, f64::INFINITY, "positive");
    pub const POSITIVE_FINITE: Self = Self::reals(TINIEST, f64::MAX, "positive and finite");
    pub const PROBABILITY: Self = Self::reals(-0.0, 1.0, "in [0, 1]");
    pub const POSITIVE_PROBABILITY: Self = Self::reals(TINIEST, 1.0, "in (0, 1]");
    pub const WEIGHT: Self = Self::reals(-0.0, f64::MAX, "non-negative and finite");
    pub const LOG_WEIGHT: Self = Self::reals(f64::NEG_INFINITY, f64::MAX, "finite or -inf");
    pub const COUNT: Self = Self::integers(0, i64::MAX, "non-negative");
    pub const SIGNED: Self = Self::integers(i64::MIN, i64::MAX, "an integer");
    pub const UNSIGNED: Self = Self {
        number: Number::Unsigned,
        ..Self::SIGNED
    };

    pub const fn reals(low: f64, high: f64, text: &'static str) -> Self {
        Self {
            number: Number::Real,
            ..Self::integers(rank(low), rank(high), text)
        }
    }

    pub const fn integers(low: i64, high: i64, text: &'static str) -> Self {
        Self {
            number: Number::Signed,
            low,
            high,
            nan: false,
            text,
        }
    }

    pub const fn or_nan(self) -> Self {
        Self { nan: true, ..self }
    }

    pub const fn of(self, name: &'static str) -> Param {
        Param {
            name,
            domain: self,
            width: None,
        }
    }

    pub fn is_everything(&self) -> bool {
        let reals = self.nan && (self.low, self.high) == (Self::REAL.low, Self::REAL.high);
        reals || (self.low, self.high) == (i64::MIN, i64::MAX)
    }

    #[inline(always)]
    pub fn allows(&self, x: f64) -> bool {
        let rank = if self.number == Number::Real {
            rank(x)
        } else {
            integer_in(x)
        };
        (self.low <= rank) & (rank <= self.high) | self.nan & x.is_nan()
    }

    /// The position of the first value outside the domain.
    pub fn offender(&self, values: &[f64]) -> Option<usize> {
        let domain = *self;
        let allowed = match self.number {
            Number::Real => count(values, |x| {
                Self {
                    number: Number::Real,
                    ..domain
                }
                .allows(x)
            }),
            _ => count(values, |x| {
                Self {
                    number: Number::Signed,
                    ..domain
                }
                .allows(x)
            }),
        };
        if allowed == values.len() {
            return None;
        }
        values.iter().position(|&x| !self.allows(x))
    }

    /// The message for an offender, whose `name` includes its index.
    pub fn complaint(&self, name: &str, value: f64) -> String {
        format!(
            "{name} must be {}, got {}",
            self.text,
            self.number.show(value)
        )
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Param {
    pub name: &'static str,
    pub domain: Domain,
    /// The length of the last axis, where each value takes a whole row of the parameter.
    pub width: Option<usize>,
}

impl Param {
    pub const fn row(self, width: usize) -> Self {
        Self {
            width: Some(width),
            ..self
        }
    }

    /// The numbers that one value takes.
    pub fn elements(&self) -> usize {
        self.width.unwrap_or(1)
    }
}
