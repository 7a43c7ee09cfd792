//! The element types of arrays, and conversion to and from the 64 bits that kernels work in.

use crate::law::declaration::Output;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dtype {
    F64,
    F32,
    I64,
    I32,
    I16,
    I8,
    U64,
    U32,
    U16,
    U8,
    Bool,
}

/// Evaluates `$body` with `$T` standing for the Rust type of a dtype.
macro_rules! with_type {
    ($dtype:expr, $T:ident => $body:expr) => {
        with_type!(@ $dtype, $T, $body, F64 f64, F32 f32, I64 i64, I32 i32, I16 i16, I8 i8,
            U64 u64, U32 u32, U16 u16, U8 u8, Bool u8)
    };
    (@ $dtype:expr, $T:ident, $body:expr, $($variant:ident $type:ty),+) => {
        match $dtype {
            $(Dtype::$variant => {
                type $T = $type;
                #[allow(clippy::unnecessary_cast)]
                $body
            })+
        }
    };
}
pub(in crate::call) use with_type;

impl Dtype {
    pub const ALL: [Self; 11] = {
        use Dtype::*;
        [F32, I32, F64, I64, I16, I8, U64, U32, U16, U8, Bool]
    };

    /// From NumPy's kind character and item size.
    #[inline]
    pub fn of_kind(kind: u8, size: usize) -> Option<Self> {
        Some(match (kind, size) {
            (b'f', 8) => Dtype::F64,
            (b'f', 4) => Dtype::F32,
            (b'i', 8) => Dtype::I64,
            (b'i', 4) => Dtype::I32,
            (b'i', 2) => Dtype::I16,
            (b'i', 1) => Dtype::I8,
            (b'u', 8) => Dtype::U64,
            (b'u', 4) => Dtype::U32,
            (b'u', 2) => Dtype::U16,
            (b'u', 1) => Dtype::U8,
            (b'b', 1) => Dtype::Bool,
            _ => return None,
        })
    }

    /// The dtype that holds a kernel's values as they are.
    #[inline]
    pub fn native(output: Output) -> Self {
        match output {
            Output::Real => Dtype::F64,
            Output::Signed | Output::Boolean => Dtype::I64,
            Output::Unsigned => Dtype::U64,
        }
    }

    /// Bytes that start with the element for a kernel's value, which fits.
    #[inline(always)]
    pub fn element(self, bits: u64) -> [u8; 8] {
        let mut bytes = [0; 8];
        match self {
            Dtype::F64 | Dtype::I64 | Dtype::U64 => bytes = bits.to_ne_bytes(),
            Dtype::F32 => bytes[..4].copy_from_slice(&(f64::from_bits(bits) as f32).to_ne_bytes()),
            _ => with_type!(self, T => {
                bytes[..size_of::<T>()].copy_from_slice(&(bits as T).to_ne_bytes())
            }),
        }
        bytes
    }

    pub fn size(self) -> usize {
        with_type!(self, T => size_of::<T>())
    }

    #[inline]
    pub fn is_real(self) -> bool {
        matches!(self, Dtype::F64 | Dtype::F32)
    }

    pub fn name(self) -> String {
        let kind = match self {
            Dtype::Bool => return "bool".into(),
            _ if self.is_real() => "float",
            _ if self.range().0 < 0 => "int",
            _ => "uint",
        };
        format!("{kind}{}", 8 * self.size())
    }

    /// The least and the greatest value of an integer dtype.
    #[inline]
    pub fn range(self) -> (i128, i128) {
        match self {
            Dtype::Bool => (0, 1),
            _ => with_type!(self, T => (T::MIN as i128, T::MAX as i128)),
        }
    }
}
