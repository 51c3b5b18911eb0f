//! The types of the variables in an emitted function.
//!
//! These are the types that Rust and C have natively. The properties of the two float types come
//! from their [`FloatFormat`], and the ranges of the integer types from their [`FixedFormat`].

use crate::numbers::{FixedFormat, FloatFormat, Magnitude};

/// The type of a variable in a routine.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ScalarType {
    Float(FloatFormat),
    Integer { bits: u32, is_signed: bool },
    Boolean,
}

impl ScalarType {
    pub const F32: Self = Self::Float(FloatFormat::F32);
    pub const F64: Self = Self::Float(FloatFormat::F64);

    pub const fn signed(bits: u32) -> Self {
        Self::Integer { bits, is_signed: true }
    }

    pub const fn unsigned(bits: u32) -> Self {
        Self::Integer { bits, is_signed: false }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::Float(_))
    }

    /// Returns the width of the type in bits.
    pub fn bits(self) -> u32 {
        match self {
            Self::Float(format) => format.width(),
            Self::Integer { bits, .. } => bits,
            Self::Boolean => 1,
        }
    }

    /// Returns the minimum and the maximum value of an integer type.
    pub fn limits(self) -> (i128, i128) {
        let is_signed = matches!(self, Self::Integer { is_signed: true, .. });
        let format = FixedFormat::new(self.bits(), 0, is_signed);
        (format.min_integer(), format.max_integer())
    }

    /// Returns the format of a float type. For the other types it returns `f64`, in which their
    /// real values and error bounds are stated.
    pub fn float_format(self) -> FloatFormat {
        match self {
            Self::Float(format) => format,
            _ => FloatFormat::F64,
        }
    }

    /// Returns the number of bits in the significand of a float type.
    pub fn precision(self) -> u32 {
        self.float_format().precision() as u32
    }

    /// Returns the largest finite value of a float type.
    pub fn largest(self) -> f64 {
        self.float_format().max_value()
    }

    /// Returns the smallest positive normal value of a float type.
    pub fn least_normal(self) -> f64 {
        self.float_format().min_normal()
    }

    /// Returns the largest error of rounding a number of absolute value at most `bound`.
    pub fn half_ulp(self, bound: Magnitude) -> Magnitude {
        self.float_format().max_rounding_error(bound)
    }

    /// Rounds `value` to the nearest value of a float type.
    pub fn nearest(self, value: f64) -> f64 {
        self.float_format().nearest(value)
    }

    /// Returns the position of `value` among the values of a float type, with both zeros at 0.
    pub fn ordinal(self, value: f64) -> i128 {
        self.float_format().ordinal(value)
    }

    /// Returns the float whose [`ordinal`](Self::ordinal) is given.
    pub fn float_at(self, ordinal: i128) -> f64 {
        self.float_format().value_at(ordinal)
    }
}
