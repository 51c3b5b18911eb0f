//! Evaluates an expression at a single argument, operation by operation.
//!
//! The values are `Real`s: balls that also carry an exact form if the argument has one. No limits are
//! taken here, so 0/0 fails with `Pole`. The file `limit.rs` builds on this to give such points values.

use std::cmp::Ordering;

use super::{Arithmetic, ArithmeticResult, Expression};
use crate::formula::Real;
use crate::formula::functions::Function;
use crate::numbers::{Ball, EvaluationError, Rational};

/// The arithmetic of `Real`s, with this value for the variable.
pub(super) struct PointArithmetic(pub Real);

impl Expression {
    /// Returns a ball that contains the value for every argument in `x`, which should be narrow.
    /// This is the quickest way to evaluate, as it neither keeps exact forms nor takes limits.
    pub fn value_on_ball(&self, x: &Ball) -> Result<Ball, EvaluationError> {
        self.evaluate(&PointArithmetic(x.clone().into()))?.ball.require_finite()
    }
}

impl Arithmetic for PointArithmetic {
    type Value = Real;

    fn bits(&self) -> u32 {
        self.0.bits()
    }

    fn variable(&self) -> Real {
        self.0.clone()
    }

    /// Exact arithmetic is slow, so a constant keeps its exact form only if the argument has one.
    fn constant(&self, value: &Real) -> ArithmeticResult<Self> {
        Ok(if self.0.exact.is_some() { value.clone() } else { value.ball.clone().into() })
    }

    fn negative(&self, a: Real) -> Real {
        -&a
    }

    fn sum(&self, a: Real, b: Real) -> ArithmeticResult<Self> {
        Ok(&a + &b)
    }

    fn product(&self, a: Real, b: Real) -> ArithmeticResult<Self> {
        Ok(&a * &b)
    }

    fn quotient(&self, a: Real, b: Real) -> ArithmeticResult<Self> {
        a.divided_by(&b)
    }

    fn power(&self, a: Real, exponent: &Rational) -> ArithmeticResult<Self> {
        a.power(exponent)
    }

    fn call(&self, function: &'static Function, a: Real) -> ArithmeticResult<Self> {
        a.call(function)
    }

    #[cfg(feature = "special")]
    fn implicit(&self, function: &super::ImplicitFunction, a: Real) -> ArithmeticResult<Self> {
        function.value(&a)
    }

    fn sign(&self, a: &Real) -> Result<Ordering, EvaluationError> {
        a.sign()
    }

    fn abs(&self, a: Real) -> ArithmeticResult<Self> {
        a.abs()
    }

    fn max(&self, a: Real, b: Real) -> ArithmeticResult<Self> {
        Ok(match (&a - &b).sign() {
            Ok(Ordering::Less) => b,
            Ok(_) => a,
            // The order is undecided, but either way the maximum is within |a - b| of a.
            Err(_) => a.ball.clone().widened((a.ball - b.ball).abs_upper()).into(),
        })
    }
}
