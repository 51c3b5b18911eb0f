//! A function of one variable, and the one walk that evaluates it in any arithmetic.

mod build;
mod dense_polynomial;
mod expansion;
mod identity;
mod limit;
mod point;
mod range;
mod taylor_model;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::sync::Arc;

use dense_polynomial::DensePolynomial;
pub(crate) use identity::Symmetry;

use super::functions::{EXP, Function, LOG};
use super::syntax::ComparisonOperator;
use super::{Real, Symbolic};
use crate::numbers::{Ball, EvaluationError, Rational, to_rational};

#[derive(Clone, Debug)]
pub(crate) enum Expression {
    Constant(Symbolic),
    /// A constant of which only a ball is known.
    Enclosure(Ball),
    Variable,
    Negative(Box<Self>),
    Sum(Vec<Self>),
    /// Each factor, and whether it divides.
    Product(Vec<(Self, bool)>),
    /// Square roots too.
    Power(Box<Self>, Rational),
    /// A base that varies, to a power that is no fraction.
    GeneralPower(Box<[Self; 2]>),
    Call(&'static Function, Box<Self>),
    Abs(Box<Self>),
    Max(Box<[Self; 2]>),
    /// The second if the first compares so with zero, and otherwise the third.
    If(ComparisonOperator, Box<[Self; 3]>),
    Polynomial(Arc<DensePolynomial>, Box<Self>),
}

type ArithmeticResult<A> = Result<<A as Arithmetic>::Value, EvaluationError>;

/// A way to enclose functions over some set of arguments.
pub(crate) trait Arithmetic {
    type Value: Clone;

    fn bits(&self) -> u32;
    fn variable(&self) -> Self::Value;
    fn constant(&self, value: &Real) -> ArithmeticResult<Self>;
    fn negative(&self, a: Self::Value) -> Self::Value;
    fn sum(&self, a: Self::Value, b: Self::Value) -> ArithmeticResult<Self>;
    fn product(&self, a: Self::Value, b: Self::Value) -> ArithmeticResult<Self>;
    fn quotient(&self, a: Self::Value, b: Self::Value) -> ArithmeticResult<Self>;
    fn power(&self, a: Self::Value, exponent: &Rational) -> ArithmeticResult<Self>;
    fn call(&self, function: &'static Function, a: Self::Value) -> ArithmeticResult<Self>;

    /// How the value compares with zero, if that is the same over the whole set.
    fn sign(&self, a: &Self::Value) -> Result<Ordering, EvaluationError>;

    fn max(&self, a: Self::Value, b: Self::Value) -> ArithmeticResult<Self> {
        let difference = self.sum(a.clone(), self.negative(b.clone()))?;
        Ok(if self.sign(&difference)?.is_lt() { b } else { a })
    }

    fn abs(&self, a: Self::Value) -> ArithmeticResult<Self> {
        Ok(if self.sign(&a)?.is_lt() { self.negative(a) } else { a })
    }

    /// An `if`. Only a branch that is asked for is evaluated.
    fn conditional(
        &self,
        test: Self::Value,
        comparison: ComparisonOperator,
        branch: &dyn Fn(bool) -> ArithmeticResult<Self>,
    ) -> ArithmeticResult<Self> {
        branch(comparison.holds(self.sign(&test)?))
    }

    fn polynomial(&self, polynomial: &DensePolynomial, a: Self::Value) -> ArithmeticResult<Self> {
        let mut sum = self.constant(&Real::rational(&to_rational(0), self.bits()))?;
        for coefficient in polynomial.coefficients().rev() {
            let coefficient = self.constant(&Real::rational(&coefficient, self.bits()))?;
            sum = self.sum(self.product(sum, a.clone())?, coefficient)?;
        }
        Ok(sum)
    }
}

impl Expression {
    pub fn evaluate<A: Arithmetic>(&self, arithmetic: &A) -> ArithmeticResult<A> {
        self.evaluate_at(arithmetic, &arithmetic.variable())
    }

    pub fn evaluate_at<A: Arithmetic>(&self, a: &A, x: &A::Value) -> ArithmeticResult<A> {
        let value = |part: &Self| part.evaluate_at(a, x);
        let integer = |value: i32| a.constant(&Real::rational(&to_rational(value), a.bits()));
        match self {
            Self::Constant(exact) => a.constant(&Real::from_exact(exact.clone(), a.bits())?),
            Self::Enclosure(ball) => a.constant(&ball.with_bits(a.bits()).require_finite()?.into()),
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
            Self::GeneralPower(parts) => {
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
            Self::If(comparison, parts) => {
                a.conditional(value(&parts[0])?, *comparison, &|holds| {
                    value(&parts[Self::branch_index(holds)])
                })
            }
            Self::Polynomial(polynomial, argument) => a.polynomial(polynomial, value(argument)?),
        }
    }

    pub fn children(&self) -> Vec<&Self> {
        match self {
            Self::Constant(_) | Self::Enclosure(_) | Self::Variable => Vec::new(),
            Self::Negative(inner) | Self::Abs(inner) | Self::Power(inner, _) => vec![inner],
            Self::Call(_, inner) | Self::Polynomial(_, inner) => vec![inner],
            Self::Sum(terms) => terms.iter().collect(),
            Self::Product(factors) => factors.iter().map(|(factor, _)| factor).collect(),
            Self::GeneralPower(parts) | Self::Max(parts) => parts.iter().collect(),
            Self::If(_, parts) => parts.iter().collect(),
        }
    }

    /// Returns the position, among the operands of an `If`, of the branch that is taken.
    fn branch_index(comparison_holds: bool) -> usize {
        if comparison_holds { 1 } else { 2 }
    }

    /// Returns the same operation applied to transformed operands. Constants are not folded.
    fn try_map_children<E>(
        &self,
        mut transform: impl FnMut(&Self) -> Result<Self, E>,
    ) -> Result<Self, E> {
        Ok(match self {
            Self::Constant(_) | Self::Enclosure(_) | Self::Variable => self.clone(),
            Self::Negative(inner) => Self::Negative(transform(inner)?.into()),
            Self::Sum(terms) => Self::Sum(terms.iter().map(transform).collect::<Result<_, E>>()?),
            Self::Product(factors) => {
                let transformed =
                    factors.iter().map(|(factor, divides)| Ok((transform(factor)?, *divides)));
                Self::Product(transformed.collect::<Result<_, E>>()?)
            }
            Self::Power(base, exponent) => Self::Power(transform(base)?.into(), exponent.clone()),
            Self::GeneralPower(operands) => {
                Self::GeneralPower([transform(&operands[0])?, transform(&operands[1])?].into())
            }
            Self::Call(function, argument) => Self::Call(function, transform(argument)?.into()),
            Self::Abs(inner) => Self::Abs(transform(inner)?.into()),
            Self::Max(operands) => {
                Self::Max([transform(&operands[0])?, transform(&operands[1])?].into())
            }
            Self::If(comparison, operands) => {
                let [test, then, otherwise] = &**operands;
                let operands = [transform(test)?, transform(then)?, transform(otherwise)?];
                Self::If(*comparison, operands.into())
            }
            Self::Polynomial(polynomial, argument) => {
                Self::Polynomial(Arc::clone(polynomial), transform(argument)?.into())
            }
        })
    }

    /// This expression and all those inside it.
    pub fn subexpressions(&self) -> Vec<&Self> {
        [self]
            .into_iter()
            .chain(self.children().into_iter().flat_map(Self::subexpressions))
            .collect()
    }
}
