//! Which Chebyshev coefficients of a formula are zero by symmetry, or by its being a polynomial.

use std::cmp::Ordering;

use num_traits::ToPrimitive;

use super::ExactInterval;
use crate::formula::functions::{Function, Parity};
use crate::formula::{Arithmetic, Expression, Real, Symmetry};
use crate::numbers::{EvaluationError, Rational, to_rational};

/// For the even part about the midpoint and for the odd: c_n is zero from this n on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ZeroPattern([usize; 2]);

const ENDLESS: usize = usize::MAX;

impl ZeroPattern {
    const CONSTANT: Self = Self([1, 0]);
    const EVEN: Self = Self([ENDLESS, 0]);
    const ODD: Self = Self([0, ENDLESS]);
    const ANY: Self = Self([ENDLESS; 2]);

    pub fn new(expression: &Expression, frame: &ExactInterval) -> Self {
        let Self([even, odd]) = Self::from_structure(expression, frame);
        if even == 0 || odd == 0 {
            return Self([even, odd]);
        }
        Self(match expression.symmetry(&frame.centre) {
            Some(Symmetry::Even) => [even, 0],
            Some(Symmetry::Odd) => [0, odd],
            Some(Symmetry::OddPlusConstant) => [1, odd],
            None => [even, odd],
        })
    }

    /// What the operations alone show.
    pub(super) fn from_structure(expression: &Expression, frame: &ExactInterval) -> Self {
        expression
            .evaluate(&ZeroPatternArithmetic { is_centred: frame.centre.is_zero() })
            .unwrap_or(Self::ANY)
    }

    pub fn is_zero_at(self, n: usize) -> bool {
        n >= self.0[n % 2]
    }

    /// Whether the terms of this parity are all zero.
    pub(super) fn lacks(self, parity: usize) -> bool {
        self.0[parity] == 0
    }

    /// Every coefficient from here on is zero.
    pub(super) fn len(self) -> usize {
        self.0[0].max(self.0[1])
    }

    fn times(self, other: Self) -> Self {
        let length = |i: usize, j: usize| match (self.0[i], other.0[j]) {
            (0, _) | (_, 0) => 0,
            (first, second) => first.saturating_add(second - 1),
        };
        Self([length(0, 0).max(length(1, 1)), length(0, 1).max(length(1, 0))])
    }

    /// Of a function of this, which may have a parity.
    fn mapped(self, parity: Option<Parity>) -> Self {
        match (self.0, parity) {
            ([..=1, 0], _) => Self::CONSTANT,
            ([_, 0], _) | ([0, _], Some(Parity::Even)) => Self::EVEN,
            ([0, _], Some(Parity::Odd)) => Self::ODD,
            _ => Self::ANY,
        }
    }
}

struct ZeroPatternArithmetic {
    is_centred: bool,
}

impl Arithmetic for ZeroPatternArithmetic {
    type Value = ZeroPattern;

    fn bits(&self) -> u32 {
        64
    }

    fn variable(&self) -> ZeroPattern {
        ZeroPattern([usize::from(!self.is_centred), 2])
    }

    fn constant(&self, value: &Real) -> Result<ZeroPattern, EvaluationError> {
        Ok(ZeroPattern([usize::from(!value.is_zero()), 0]))
    }

    fn negative(&self, a: ZeroPattern) -> ZeroPattern {
        a
    }

    fn sum(&self, a: ZeroPattern, b: ZeroPattern) -> Result<ZeroPattern, EvaluationError> {
        Ok(ZeroPattern([0, 1].map(|parity| a.0[parity].max(b.0[parity]))))
    }

    fn product(&self, a: ZeroPattern, b: ZeroPattern) -> Result<ZeroPattern, EvaluationError> {
        Ok(a.times(b))
    }

    fn quotient(&self, a: ZeroPattern, b: ZeroPattern) -> Result<ZeroPattern, EvaluationError> {
        Ok(a.times(self.power(b, &to_rational(-1))?))
    }

    fn power(&self, a: ZeroPattern, exponent: &Rational) -> Result<ZeroPattern, EvaluationError> {
        let parity = if exponent.numer().bit(0) { Parity::Odd } else { Parity::Even };
        Ok(match exponent.to_u16().filter(|_| exponent.is_integer()) {
            Some(count) => (0..count).fold(ZeroPattern::CONSTANT, |power, _| power.times(a)),
            None => a.mapped(exponent.is_integer().then_some(parity)),
        })
    }

    fn call(
        &self,
        function: &'static Function,
        a: ZeroPattern,
    ) -> Result<ZeroPattern, EvaluationError> {
        Ok(a.mapped(function.parity))
    }

    fn sign(&self, _: &ZeroPattern) -> Result<Ordering, EvaluationError> {
        Err(EvaluationError::Undecided)
    }
}
