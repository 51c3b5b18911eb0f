//! A function of one variable, and the one walk that evaluates it in any arithmetic.

mod dense;
mod germ;
mod identity;
mod lower;
mod model;
mod point;
mod range;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::sync::Arc;

use dense::Dense;
pub(crate) use identity::Symmetry;

use super::functions::{EXP, Function, LOG};
use super::syntax::Comparison;
use super::{Real, Symbolic};
use crate::numbers::{Ball, Failure, Rational, whole};

#[derive(Clone, Debug)]
pub(crate) enum Expression {
    Constant(Symbolic),
    /// A constant of which only a ball is known.
    Near(Ball),
    Variable,
    Negative(Box<Self>),
    Sum(Vec<Self>),
    /// Each factor, and whether it divides.
    Product(Vec<(Self, bool)>),
    /// Square roots too.
    Power(Box<Self>, Rational),
    /// A base that varies, to a power that is no fraction.
    Raised(Box<[Self; 2]>),
    Call(&'static Function, Box<Self>),
    Abs(Box<Self>),
    Max(Box<[Self; 2]>),
    /// The second if the first compares so with zero, and otherwise the third.
    If(Comparison, Box<[Self; 3]>),
    Polynomial(Arc<Dense>, Box<Self>),
}

type Outcome<A> = Result<<A as Arithmetic>::Value, Failure>;

/// A way to enclose functions over some set of arguments.
pub(crate) trait Arithmetic {
    type Value: Clone;

    fn bits(&self) -> u32;
    fn variable(&self) -> Self::Value;
    fn constant(&self, value: &Real) -> Outcome<Self>;
    fn negative(&self, a: Self::Value) -> Self::Value;
    fn sum(&self, a: Self::Value, b: Self::Value) -> Outcome<Self>;
    fn product(&self, a: Self::Value, b: Self::Value) -> Outcome<Self>;
    fn quotient(&self, a: Self::Value, b: Self::Value) -> Outcome<Self>;
    fn power(&self, a: Self::Value, exponent: &Rational) -> Outcome<Self>;
    fn call(&self, function: &'static Function, a: Self::Value) -> Outcome<Self>;

    /// How the value compares with zero, if that is the same over the whole set.
    fn sign(&self, a: &Self::Value) -> Result<Ordering, Failure>;

    fn max(&self, a: Self::Value, b: Self::Value) -> Outcome<Self> {
        let difference = self.sum(a.clone(), self.negative(b.clone()))?;
        Ok(if self.sign(&difference)?.is_lt() { b } else { a })
    }

    fn abs(&self, a: Self::Value) -> Outcome<Self> {
        Ok(if self.sign(&a)?.is_lt() { self.negative(a) } else { a })
    }

    /// An `if`. Only a branch that is asked for is evaluated.
    fn choice(
        &self,
        test: Self::Value,
        comparison: Comparison,
        branch: &dyn Fn(bool) -> Outcome<Self>,
    ) -> Outcome<Self> {
        branch(comparison.holds(self.sign(&test)?))
    }

    fn polynomial(&self, polynomial: &Dense, a: Self::Value) -> Outcome<Self> {
        let mut sum = self.constant(&Real::rational(&whole(0), self.bits()))?;
        for coefficient in polynomial.coefficients().rev() {
            let coefficient = self.constant(&Real::rational(&coefficient, self.bits()))?;
            sum = self.sum(self.product(sum, a.clone())?, coefficient)?;
        }
        Ok(sum)
    }
}

impl Expression {
    pub fn evaluate<A: Arithmetic>(&self, arithmetic: &A) -> Outcome<A> {
        self.evaluate_at(arithmetic, &arithmetic.variable())
    }

    pub fn evaluate_at<A: Arithmetic>(&self, a: &A, x: &A::Value) -> Outcome<A> {
        let value = |part: &Self| part.evaluate_at(a, x);
        let integer = |value: i32| a.constant(&Real::rational(&whole(value), a.bits()));
        match self {
            Self::Constant(exact) => a.constant(&Real::of(exact.clone(), a.bits())?),
            Self::Near(ball) => a.constant(&ball.with_bits(a.bits()).known()?.into()),
            Self::Variable => Ok(x.clone()),
            Self::Negative(inner) => Ok(a.negative(value(inner)?)),
            Self::Sum(terms) => match terms.split_first() {
                None => integer(0),
                Some((first, rest)) => {
                    rest.iter().try_fold(value(first)?, |sum, term| a.sum(sum, value(term)?))
                }
            },
            Self::Product(factors) => {
                // Dividing last loses least where a zero cancels.
                let those =
                    |divides| factors.iter().filter(move |f| f.1 == divides).map(|f| value(&f.0));
                let mut multipliers = those(false);
                let first = multipliers.next().unwrap_or_else(|| integer(1))?;
                let top = multipliers.try_fold(first, |top, factor| a.product(top, factor?))?;
                those(true).try_fold(top, |top, divisor| a.quotient(top, divisor?))
            }
            Self::Power(base, exponent) => a.power(value(base)?, exponent),
            Self::Raised(parts) => {
                let (base, exponent) = (value(&parts[0])?, value(&parts[1])?);
                if a.sign(&base) == Ok(Ordering::Equal) {
                    match a.sign(&exponent)? {
                        Ordering::Greater => return Ok(base),
                        Ordering::Equal => return integer(1),
                        Ordering::Less => {}
                    }
                }
                a.call(&EXP, a.product(exponent, a.call(&LOG, base)?)?)
            }
            Self::Call(function, argument) => a.call(function, value(argument)?),
            Self::Abs(inner) => a.abs(value(inner)?),
            Self::Max(parts) => a.max(value(&parts[0])?, value(&parts[1])?),
            Self::If(comparison, parts) => a.choice(value(&parts[0])?, *comparison, &|holds| {
                value(&parts[2 - usize::from(holds)])
            }),
            Self::Polynomial(polynomial, argument) => a.polynomial(polynomial, value(argument)?),
        }
    }

    pub fn children(&self) -> Vec<&Self> {
        match self {
            Self::Constant(_) | Self::Near(_) | Self::Variable => Vec::new(),
            Self::Negative(inner) | Self::Abs(inner) | Self::Power(inner, _) => vec![inner],
            Self::Call(_, inner) | Self::Polynomial(_, inner) => vec![inner],
            Self::Sum(terms) => terms.iter().collect(),
            Self::Product(factors) => factors.iter().map(|(factor, _)| factor).collect(),
            Self::Raised(parts) | Self::Max(parts) => parts.iter().collect(),
            Self::If(_, parts) => parts.iter().collect(),
        }
    }

    /// This expression and all those inside it.
    pub fn parts(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.children().into_iter().flat_map(Self::parts)).collect()
    }
}
