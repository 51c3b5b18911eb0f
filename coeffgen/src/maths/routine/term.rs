//! The expressions of a routine. Each means the same in Rust and in C.

use std::ops::{Add, Div, Mul, Shl, Shr, Sub};

use crate::numbers::{Magnitude, NativeFloat};

/// The type of a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ScalarType {
    F32,
    F64,
    Integer { bits: u32, is_signed: bool },
    Boolean,
}

impl ScalarType {
    pub const fn signed(bits: u32) -> Self {
        Self::Integer { bits, is_signed: true }
    }

    pub const fn unsigned(bits: u32) -> Self {
        Self::Integer { bits, is_signed: false }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    pub fn bits(self) -> u32 {
        match self {
            Self::F32 => 32,
            Self::F64 => 64,
            Self::Integer { bits, .. } => bits,
            Self::Boolean => 1,
        }
    }

    /// The least and the greatest value of an integer type.
    pub fn limits(self) -> (i128, i128) {
        let count = 1 << self.bits();
        match self {
            Self::Integer { is_signed: true, .. } => (-count / 2, count / 2 - 1),
            _ => (0, count - 1),
        }
    }

    /// The bits of a float type's significand.
    pub fn precision(self) -> u32 {
        if self == Self::F32 { f32::MANTISSA_DIGITS } else { f64::MANTISSA_DIGITS }
    }

    /// The greatest value of a float type.
    pub fn largest(self) -> f64 {
        if self == Self::F32 { f32::MAX.into() } else { f64::MAX }
    }

    /// The most that rounding to a float type moves a number no larger than `size`.
    pub fn half_ulp(self, size: Magnitude) -> Magnitude {
        if self == Self::F32 {
            f32::max_rounding_error(size)
        } else {
            f64::max_rounding_error(size)
        }
    }

    /// The nearest value of a float type.
    pub fn nearest(self, value: f64) -> f64 {
        if self == Self::F32 { f64::from(value as f32) } else { value }
    }

    /// The least normal number of a float type.
    pub fn least_normal(self) -> f64 {
        if self == Self::F32 { f32::MIN_POSITIVE.into() } else { f64::MIN_POSITIVE }
    }

    /// Counts the values of a float type in order, with both zeros at 0.
    pub fn ordinal(self, value: f64) -> i128 {
        let size = match self {
            Self::F32 => (value.abs() as f32).to_bits().into(),
            _ => i128::from(value.abs().to_bits()),
        };
        if value < 0.0 { -size } else { size }
    }

    /// The inverse of [`ordinal`](Self::ordinal).
    pub fn float_at(self, ordinal: i128) -> f64 {
        let size = match self {
            Self::F32 => f32::from_bits(ordinal.unsigned_abs() as u32).into(),
            _ => f64::from_bits(ordinal.unsigned_abs() as u64),
        };
        if ordinal < 0 { -size } else { size }
    }
}

/// Both operands are of one type, but for the count of a shift.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    /// Of floats only.
    Divide,
    /// Of unsigned integers, modulo their range.
    WrappingAdd,
    WrappingSubtract,
    /// Bits that leave an unsigned type are lost.
    ShiftLeft,
    /// Rounds down.
    ShiftRight,
    And,
    Or,
    Less,
    Greater,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Local(&'static str),
    /// A value of the routine's float type.
    Float(f64),
    Integer(i128),
    /// An integer that reads best in hexadecimal.
    BitPattern(u64),
    Binary(Operator, Box<[Term; 2]>),
    /// A condition, the value if it holds, and the value if not.
    Conditional(Box<[Term; 3]>),
    /// The first of two constants, or the second if a named truth holds. It takes no branch, as
    /// none could be predicted. It is a whole step.
    TableSelect(&'static str, Box<[Term; 2]>),
    /// From one integer type to another, modulo its range.
    Cast(ScalarType, Box<Term>),
    /// The bits of a named float. It is a whole step.
    Bits(&'static str),
    /// The float with these named bits. It is a whole step.
    FromBits(&'static str),
    /// The place of the highest set bit of a named integer above 0. It is a whole step.
    Log2(&'static str),
    /// A row of the table. It is a whole step, whose type is that of the entries.
    Row(Box<Term>),
    /// An entry of a named row.
    Entry(&'static str, usize),
}

impl Term {
    pub fn with(self, operator: Operator, other: Self) -> Self {
        Self::Binary(operator, Box::new([self, other]))
    }

    /// `then` if this condition holds.
    pub fn select(self, then: Self, otherwise: Self) -> Self {
        Self::Conditional(Box::new([self, then, otherwise]))
    }

    pub fn cast(self, from: ScalarType, to: ScalarType) -> Self {
        if from == to { self } else { Self::Cast(to, Box::new(self)) }
    }

    /// The nearest value between two constants, of which either may be left out. NaN stays.
    pub fn clamped(self, least: Option<Self>, most: Option<Self>) -> Self {
        let limit = |inner, (operator, end): (Operator, Option<Self>)| match end {
            Some(end) => self.clone().with(operator, end.clone()).select(end, inner),
            None => inner,
        };
        [(Operator::Greater, most), (Operator::Less, least)].into_iter().fold(self.clone(), limit)
    }

    /// The size of a constant that is negative.
    fn negated(&self) -> Option<Self> {
        match *self {
            Self::Float(value) if value < 0.0 => Some(Self::Float(-value)),
            Self::Integer(value) if value < 0 => Some(Self::Integer(-value)),
            _ => None,
        }
    }

    fn is_zero(&self) -> bool {
        matches!(self, Self::Float(0.0) | Self::Integer(0) | Self::BitPattern(0))
    }
}

// The operators leave out what a person would: a term of 0, a factor of 1, and two signs in a row.

impl Add for Term {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        match other.negated() {
            Some(size) => self.with(Operator::Subtract, size),
            None if other.is_zero() => self,
            None => self.with(Operator::Add, other),
        }
    }
}

impl Sub for Term {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        match other.negated() {
            Some(size) => self.with(Operator::Add, size),
            None if other.is_zero() => self,
            None => self.with(Operator::Subtract, other),
        }
    }
}

impl Mul for Term {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        match (self, other) {
            (Self::Float(1.0), factor) | (factor, Self::Float(1.0)) => factor,
            (left, right) => left.with(Operator::Multiply, right),
        }
    }
}

impl Div for Term {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        self.with(Operator::Divide, other)
    }
}

impl Shl<u32> for Term {
    type Output = Self;

    fn shl(self, count: u32) -> Self {
        if count == 0 { self } else { self.with(Operator::ShiftLeft, Self::Integer(count.into())) }
    }
}

impl Shr<u32> for Term {
    type Output = Self;

    fn shr(self, count: u32) -> Self {
        if count == 0 { self } else { self.with(Operator::ShiftRight, Self::Integer(count.into())) }
    }
}
