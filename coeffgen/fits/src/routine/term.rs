//! The expressions on the right-hand sides of a routine's assignments.
//!
//! Each kind of term has the same meaning in Rust and in C, so that one analysis covers both. The
//! arithmetic operators of Rust are overloaded to build terms, and they omit what a person would:
//! adding 0, multiplying by 1, shifting by 0, and adding a negative constant.

use std::ops::{Add, Div, Mul, Neg, Shl, Shr, Sub};

use super::ScalarType;

/// A binary operator. Both operands have the same type, except for the count of a shift.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    /// Division of floats. Routines never divide integers.
    Divide,
    /// Addition of unsigned integers, modulo 2 to the power of their width.
    WrappingAdd,
    /// Subtraction of unsigned integers, modulo 2 to the power of their width.
    WrappingSubtract,
    /// Multiplication of unsigned integers, modulo 2 to the power of their width.
    WrappingMultiply,
    /// A left shift of an unsigned integer, which discards the bits that leave the type.
    ShiftLeft,
    /// A right shift, which rounds towards minus infinity.
    ShiftRight,
    And,
    Or,
    Less,
    Greater,
    Equal,
    LessOrEqual,
}

/// An expression over constants and the names that earlier steps have assigned.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Local(&'static str),
    /// A constant of the routine's working float type.
    Float(f64),
    Integer(i128),
    /// An unsigned integer constant that is printed in hexadecimal.
    BitPattern(u64),
    Binary(Operator, Box<[Term; 2]>),
    /// The negative of a float.
    Negate(Box<Term>),
    /// The absolute value of a float.
    Abs(Box<Term>),
    /// A float, and an unsigned word that is either 0 or the sign bit. The float is negated if the
    /// word is not 0.
    FlipSign(Box<[Term; 2]>),
    /// A condition, the value if it holds, and the value if it does not.
    Conditional(Box<[Term; 3]>),
    /// A conditional of two floats that is printed with bit masks in C, because gcc does not
    /// vectorise `?:` on floats.
    Blend(Box<[Term; 3]>),
    /// The first of two constants, or the second if the named condition holds. It is printed as a
    /// table lookup, because a branch on the condition could not be predicted. It must be a whole
    /// step, and not part of a larger term.
    TableSelect(&'static str, Box<[Term; 2]>),
    /// A conversion between two integer types, which wraps, or between two float types, which
    /// rounds to nearest.
    Cast(ScalarType, Box<Term>),
    /// The bit pattern of a float, as an unsigned integer of the same width.
    BitsOf(Box<Term>),
    /// The float that has the given bit pattern.
    FloatFromBits(Box<Term>),
    /// The position of the highest set bit of the named positive integer. It must be a whole step.
    Log2(&'static str),
    /// The row of the coefficient table that has the given index. It must be a whole step, and the
    /// type of that step is the type of the table's entries.
    Row(Box<Term>),
    /// The entry at the given position in the named row.
    Entry(&'static str, usize),
    /// The entry of a table of one dimension, at the named index. It must be the routine's result.
    Lookup(&'static str),
}

impl Term {
    /// Returns `self operator other`, without simplifying it.
    pub fn with(self, operator: Operator, other: Self) -> Self {
        Self::Binary(operator, Box::new([self, other]))
    }

    /// Returns the term that is `then` if the condition `self` holds, and `otherwise` if not.
    pub fn select(self, then: Self, otherwise: Self) -> Self {
        Self::Conditional(Box::new([self, then, otherwise]))
    }

    /// Converts a term of the type `from` to the type `to`.
    pub fn cast(self, from: ScalarType, to: ScalarType) -> Self {
        if from == to { self } else { Self::Cast(to, Box::new(self)) }
    }

    /// Returns the bit pattern of a float term.
    pub fn bit_pattern(self) -> Self {
        Self::BitsOf(Box::new(self))
    }

    /// Returns the float whose bit pattern is this unsigned term.
    pub fn reinterpreted_as_float(self) -> Self {
        Self::FloatFromBits(Box::new(self))
    }

    /// Limits the term to a minimum and a maximum, each of which is optional. NaN passes through.
    pub fn clamped(self, minimum: Option<Self>, maximum: Option<Self>) -> Self {
        let mut clamped = self.clone();
        for (is_beyond, limit) in [(Operator::Greater, maximum), (Operator::Less, minimum)] {
            if let Some(limit) = limit {
                clamped = self.clone().with(is_beyond, limit.clone()).select(limit, clamped);
            }
        }
        clamped
    }

    /// Returns the immediate subterms.
    pub fn operands(&self) -> &[Self] {
        match self {
            Self::Binary(_, pair) | Self::FlipSign(pair) | Self::TableSelect(_, pair) => &pair[..],
            Self::Conditional(triple) | Self::Blend(triple) => &triple[..],
            Self::Negate(inner) | Self::Abs(inner) | Self::Cast(_, inner) => {
                std::slice::from_ref(inner)
            }
            Self::BitsOf(inner) | Self::FloatFromBits(inner) | Self::Row(inner) => {
                std::slice::from_ref(inner)
            }
            Self::Local(_) | Self::Log2(_) | Self::Entry(..) | Self::Lookup(_) => &[],
            Self::Float(_) | Self::Integer(_) | Self::BitPattern(_) => &[],
        }
    }

    /// Returns whether this term or any of its subterms satisfies `predicate`.
    #[cfg(feature = "emit")]
    pub fn contains(&self, predicate: &dyn Fn(&Self) -> bool) -> bool {
        predicate(self) || self.operands().iter().any(|operand| operand.contains(predicate))
    }

    /// Returns the absolute value of a negative constant, and `None` for any other term.
    fn abs_of_negative_constant(&self) -> Option<Self> {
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

impl Neg for Term {
    type Output = Self;

    fn neg(self) -> Self {
        match self {
            Self::Float(value) => Self::Float(-value),
            Self::Negate(inner) => *inner,
            other => Self::Negate(Box::new(other)),
        }
    }
}

impl Add for Term {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        match other.abs_of_negative_constant() {
            Some(positive) => self.with(Operator::Subtract, positive),
            None if other.is_zero() => self,
            None => self.with(Operator::Add, other),
        }
    }
}

impl Sub for Term {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        match other.abs_of_negative_constant() {
            Some(positive) => self.with(Operator::Add, positive),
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
