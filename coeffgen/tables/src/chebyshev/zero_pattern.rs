//! Finds which Chebyshev coefficients c_n of a formula are exactly zero, because the formula is
//! even or odd about the interval's midpoint, or is a polynomial. No numerical enclosure could show
//! that, and a correctly rounded table needs it.
//!
//! The formula is evaluated in an abstract arithmetic whose values are patterns of zeros. The
//! result is conservative: a coefficient that it does not report may still be zero.

use std::cmp::Ordering;

use num_traits::ToPrimitive;

use super::ExactInterval;
use crate::collect::MapEach;
use crate::formula::functions::{Function, Parity};
use crate::formula::{Arithmetic, Expression, Real, Symmetry};
use crate::numbers::{EvaluationError, Rational, to_rational};

/// For the even n and for the odd n, the index from which every c_n of that parity is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ZeroPattern([usize; 2]);

/// The index that stands for "no coefficient of this parity is known to be zero".
const UNBOUNDED: usize = usize::MAX;

impl ZeroPattern {
    const CONSTANT: Self = Self([1, 0]);
    const EVEN: Self = Self([UNBOUNDED, 0]);
    const ODD: Self = Self([0, UNBOUNDED]);
    const ANY: Self = Self([UNBOUNDED; 2]);

    /// Returns the pattern from the formula's structure and from its symmetry about the midpoint.
    pub fn new(expression: &Expression, interval: &ExactInterval) -> Self {
        let Self([even, odd]) = Self::from_structure(expression, interval);
        if even == 0 || odd == 0 {
            return Self([even, odd]);
        }
        Self(match expression.symmetry(&interval.centre) {
            Some(Symmetry::Even) => [even, 0],
            Some(Symmetry::Odd) => [0, odd],
            Some(Symmetry::OddPlusConstant) => [1, odd],
            None => [even, odd],
        })
    }

    /// Returns the pattern that the formula's operations alone show, which is the cheaper test.
    pub(super) fn from_structure(expression: &Expression, interval: &ExactInterval) -> Self {
        expression
            .evaluate(&ZeroPatternArithmetic { is_centred: interval.centre.is_zero() })
            .unwrap_or(Self::ANY)
    }

    pub fn is_zero_at(self, n: usize) -> bool {
        n >= self.0[n % 2]
    }

    /// Returns whether all coefficients of this parity (0 for even, 1 for odd) are zero.
    pub(super) fn lacks_parity(self, parity: usize) -> bool {
        self.0[parity] == 0
    }

    /// Returns the index from which all coefficients are zero. For a polynomial it is the degree
    /// plus 1.
    pub(super) fn len(self) -> usize {
        self.0[0].max(self.0[1])
    }

    /// Returns the pattern of a product, in which degrees add and so do parities.
    fn times(self, other: Self) -> Self {
        let length = |i: usize, j: usize| match (self.0[i], other.0[j]) {
            (0, _) | (_, 0) => 0,
            (first, second) => first.saturating_add(second - 1),
        };
        Self([length(0, 0).max(length(1, 1)), length(0, 1).max(length(1, 0))])
    }

    /// Returns the pattern of g(f), where f has this pattern and g has this parity, if any.
    fn after_function(self, parity: Option<Parity>) -> Self {
        match (self.0, parity) {
            ([..=1, 0], _) => Self::CONSTANT,
            ([_, 0], _) | ([0, _], Some(Parity::Even)) => Self::EVEN,
            ([0, _], Some(Parity::Odd)) => Self::ODD,
            _ => Self::ANY,
        }
    }
}

/// The arithmetic of patterns.
struct ZeroPatternArithmetic {
    /// Whether the midpoint is 0, so that x itself is odd.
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
        Ok(ZeroPattern([0, 1].map_each(|parity| a.0[parity].max(b.0[parity]))))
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
            None => a.after_function(exponent.is_integer().then_some(parity)),
        })
    }

    fn call(
        &self,
        function: &'static Function,
        a: ZeroPattern,
    ) -> Result<ZeroPattern, EvaluationError> {
        Ok(a.after_function(function.parity))
    }

    /// A pattern has no sign, so a formula with branches gets no pattern from its structure.
    fn sign(&self, _: &ZeroPattern) -> Result<Ordering, EvaluationError> {
        Err(EvaluationError::Undecided)
    }
}
