//! An expression at one point.

use std::cmp::Ordering;

use super::{Arithmetic, Expression, Outcome};
use crate::formula::functions::Function;
use crate::formula::{Real, Symbolic};
use crate::numbers::{Ball, Failure, Rational};

/// At this value of the variable. Constants are exact if it is.
pub(super) struct Point(pub Real);

impl Expression {
    /// The value for every number in a narrow ball. It takes no limits.
    pub fn ball(&self, x: &Ball) -> Result<Ball, Failure> {
        self.evaluate(&Point(x.clone().into()))?.ball.known()
    }

    /// The value, or the limit where there is a division by zero or the logarithm of zero.
    pub fn at(&self, x: &Symbolic, bits: u32) -> Result<Real, Failure> {
        self.approached(x, None, bits)
    }

    /// The same on an interval, at whose ends a limit is from inside.
    pub fn within(&self, x: &Symbolic, ends: [&Symbolic; 2], bits: u32) -> Result<Real, Failure> {
        let inwards = ends.iter().position(|end| *end == x).map(|end| [1, -1][end]);
        self.approached(x, inwards, bits)
    }

    /// A limit is from one `direction`, or else from both.
    fn approached(&self, x: &Symbolic, direction: Option<i32>, bits: u32) -> Result<Real, Failure> {
        let x = Real::of(x.clone(), bits)?;
        match (self.evaluate(&Point(x.clone())), direction) {
            (Err(Failure::Pole), Some(direction)) => self.limit_from(&x, direction),
            (Err(Failure::Pole), None) => self.limit(&x),
            (outcome, _) => outcome,
        }
    }
}

impl Arithmetic for Point {
    type Value = Real;

    fn bits(&self) -> u32 {
        self.0.bits()
    }

    fn variable(&self) -> Real {
        self.0.clone()
    }

    fn constant(&self, value: &Real) -> Outcome<Self> {
        Ok(if self.0.exact.is_some() { value.clone() } else { value.ball.clone().into() })
    }

    fn negative(&self, a: Real) -> Real {
        -&a
    }

    fn sum(&self, a: Real, b: Real) -> Outcome<Self> {
        Ok(&a + &b)
    }

    fn product(&self, a: Real, b: Real) -> Outcome<Self> {
        Ok(&a * &b)
    }

    fn quotient(&self, a: Real, b: Real) -> Outcome<Self> {
        a.over(&b)
    }

    fn power(&self, a: Real, exponent: &Rational) -> Outcome<Self> {
        a.power(exponent)
    }

    fn call(&self, function: &'static Function, a: Real) -> Outcome<Self> {
        a.call(function)
    }

    fn sign(&self, a: &Real) -> Result<Ordering, Failure> {
        a.sign()
    }

    fn abs(&self, a: Real) -> Outcome<Self> {
        a.abs()
    }

    fn max(&self, a: Real, b: Real) -> Outcome<Self> {
        Ok(match (&a - &b).sign() {
            Ok(Ordering::Less) => b,
            Ok(_) => a,
            Err(_) => a.ball.clone().widened((a.ball - b.ball).upper()).into(),
        })
    }
}
