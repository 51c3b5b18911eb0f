//! Represents a function of one real variable, and evaluates it in any kind of arithmetic.
//!
//! An `Expression` is built from a formula's syntax tree, or with operators (`build`). One recursive
//! evaluator walks it, and is generic over the trait `Arithmetic`, which says what a value is. So the
//! meaning of a formula is written once, and each arithmetic gives a rigorous enclosure of it:
//!
//! | File | Result |
//! |---|---|
//! | `point` | The value at one argument, in ball arithmetic with exact forms |
//! | `range` | The range over an interval, in interval arithmetic |
//! | `taylor_model` | A polynomial with a remainder bound, over an interval where it is smooth |
//! | `scaled_model` | The same, where some terms grow or decay exponentially over the interval |
//! | `expansion` | A series in powers and logarithms, on one side of a singular point |
//!
//! `limit` defines the value at points such as a 0/0, and `identity` proves that an expression is
//! zero or symmetric. `implicit` has the functions that `solve` and `integral` define. Other modules
//! implement `Arithmetic` for their own analyses.

mod build;
mod dense_polynomial;
mod expansion;
mod identity;
#[cfg(feature = "special")]
mod implicit;
mod limit;
mod point;
mod range;
mod scaled_model;
mod taylor_model;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::sync::Arc;

use dense_polynomial::DensePolynomial;
pub use identity::Symmetry;
#[cfg(feature = "special")]
pub use implicit::{ImplicitError, ImplicitFunction, Integrand, InverseFunction, MomentRange};

use super::functions::{EXP, Function, LOG};
use super::syntax::ComparisonOperator;
use super::{Real, Symbolic};
use crate::collect::CollectVec;
use crate::numbers::{Ball, EvaluationError, Rational, to_rational};

/// A function of one variable, as a tree of operations.
#[derive(Clone, Debug)]
pub enum Expression {
    /// A constant that is known exactly.
    Constant(Symbolic),
    /// An unknown number in this ball. It need not be the same number for every argument.
    Enclosure(Ball),
    Variable,
    Negative(Box<Self>),
    Sum(Vec<Self>),
    /// A product and quotient. Each factor comes with a flag that is `true` if it is a divisor.
    Product(Vec<(Self, bool)>),
    /// A base to a fixed rational power, which includes square roots.
    Power(Box<Self>, Rational),
    /// A base and an exponent, where the exponent is irrational or depends on the variable. The
    /// base must not be negative, and 0^0 is 1.
    GeneralPower(Box<[Self; 2]>),
    Call(&'static Function, Box<Self>),
    Abs(Box<Self>),
    Max(Box<[Self; 2]>),
    /// A test and two branches. The value is that of the first branch if the comparison of the test
    /// with zero holds, and otherwise that of the second.
    If(ComparisonOperator, Box<[Self; 3]>),
    /// A polynomial, applied to an argument.
    Polynomial(Arc<DensePolynomial>, Box<Self>),
    /// An inverse function or an antiderivative, applied to an argument.
    #[cfg(feature = "special")]
    Implicit(Arc<ImplicitFunction>, Box<Self>),
}

type ArithmeticResult<A> = Result<<A as Arithmetic>::Value, EvaluationError>;

/// The operations on one kind of enclosure, such as intervals or Taylor models.
///
/// An implementation fixes a set of arguments. Each `Value` encloses a function on that set, and
/// each operation must return an enclosure of the exact result, or fail.
pub trait Arithmetic {
    type Value: Clone;

    /// Returns the working precision, with which constants are enclosed.
    fn bits(&self) -> u32;
    /// Returns the enclosure of the variable itself.
    fn variable(&self) -> Self::Value;
    fn constant(&self, value: &Real) -> ArithmeticResult<Self>;
    fn negative(&self, a: Self::Value) -> Self::Value;
    fn sum(&self, a: Self::Value, b: Self::Value) -> ArithmeticResult<Self>;
    fn product(&self, a: Self::Value, b: Self::Value) -> ArithmeticResult<Self>;
    fn quotient(&self, a: Self::Value, b: Self::Value) -> ArithmeticResult<Self>;
    fn power(&self, a: Self::Value, exponent: &Rational) -> ArithmeticResult<Self>;
    fn call(&self, function: &'static Function, a: Self::Value) -> ArithmeticResult<Self>;

    /// Applies an inverse function or an antiderivative. By default, that is not attempted.
    #[cfg(feature = "special")]
    fn implicit(&self, _: &ImplicitFunction, _: Self::Value) -> ArithmeticResult<Self> {
        Err(EvaluationError::Undecided)
    }

    /// Returns how the value compares with zero. Fails unless that is proven to be the same for
    /// every argument.
    fn sign(&self, a: &Self::Value) -> Result<Ordering, EvaluationError>;

    fn max(&self, a: Self::Value, b: Self::Value) -> ArithmeticResult<Self> {
        let difference = self.sum(a.clone(), self.negative(b.clone()))?;
        Ok(if self.sign(&difference)?.is_lt() { b } else { a })
    }

    fn abs(&self, a: Self::Value) -> ArithmeticResult<Self> {
        Ok(if self.sign(&a)?.is_lt() { self.negative(a) } else { a })
    }

    /// Evaluates an `if`. The closure `branch` evaluates the branch for a given outcome of the
    /// comparison, so a branch that is not taken need not have a value.
    fn conditional(
        &self,
        test: Self::Value,
        comparison: ComparisonOperator,
        branch: &dyn Fn(bool) -> ArithmeticResult<Self>,
    ) -> ArithmeticResult<Self> {
        branch(comparison.holds(self.sign(&test)?))
    }

    /// Evaluates a polynomial. The default is Horner's rule.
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
    /// Encloses the expression on the arithmetic's set of arguments.
    pub fn evaluate<A: Arithmetic>(&self, arithmetic: &A) -> ArithmeticResult<A> {
        self.evaluate_at(arithmetic, &arithmetic.variable())
    }

    /// Encloses the expression with `x` substituted for the variable.
    pub fn evaluate_at<A: Arithmetic>(&self, arithmetic: &A, x: &A::Value) -> ArithmeticResult<A> {
        let bits = arithmetic.bits();
        let value = |operand: &Self| operand.evaluate_at(arithmetic, x);
        let integer = |n: i32| arithmetic.constant(&Real::rational(&to_rational(n), bits));
        match self {
            Self::Constant(exact) => arithmetic.constant(&Real::from_exact(exact.clone(), bits)?),
            Self::Enclosure(ball) => {
                arithmetic.constant(&ball.with_bits(bits).require_finite()?.into())
            }
            Self::Variable => Ok(x.clone()),
            Self::Negative(inner) => Ok(arithmetic.negative(value(inner)?)),
            Self::Sum(terms) => {
                let Some((first, rest)) = terms.split_first() else { return integer(0) };
                let mut sum = value(first)?;
                for term in rest {
                    sum = arithmetic.sum(sum, value(term)?)?;
                }
                Ok(sum)
            }
            Self::Product(factors) => {
                // Dividing last keeps the most terms of a series where a zero cancels.
                let mut product = None;
                for factor in factors {
                    let (multiplier, false) = factor else { continue };
                    product = Some(match product {
                        Some(product) => arithmetic.product(product, value(multiplier)?)?,
                        None => value(multiplier)?,
                    });
                }
                let mut product = match product {
                    Some(product) => product,
                    None => integer(1)?,
                };
                for factor in factors {
                    let (divisor, true) = factor else { continue };
                    product = arithmetic.quotient(product, value(divisor)?)?;
                }
                Ok(product)
            }
            Self::Power(base, exponent) => arithmetic.power(value(base)?, exponent),
            Self::GeneralPower(operands) => {
                let (base, exponent) = (value(&operands[0])?, value(&operands[1])?);
                if arithmetic.sign(&base) == Ok(Ordering::Equal) {
                    match arithmetic.sign(&exponent)? {
                        Ordering::Greater => return Ok(base),
                        Ordering::Equal => return integer(1),
                        Ordering::Less => {}
                    }
                }
                // b^y = exp(y log b). The logarithm fails unless the base is proven to be positive.
                let log = arithmetic.call(&LOG, base)?;
                arithmetic.call(&EXP, arithmetic.product(exponent, log)?)
            }
            Self::Call(function, argument) => arithmetic.call(function, value(argument)?),
            #[cfg(feature = "special")]
            Self::Implicit(function, argument) => arithmetic.implicit(function, value(argument)?),
            Self::Abs(inner) => arithmetic.abs(value(inner)?),
            Self::Max(operands) => arithmetic.max(value(&operands[0])?, value(&operands[1])?),
            Self::If(comparison, operands) => {
                let branch = |holds| value(&operands[Self::branch_index(holds)]);
                arithmetic.conditional(value(&operands[0])?, *comparison, &branch)
            }
            Self::Polynomial(polynomial, argument) => {
                arithmetic.polynomial(polynomial, value(argument)?)
            }
        }
    }

    /// Returns the operands of the outermost operation.
    pub fn children(&self) -> Vec<&Self> {
        match self {
            Self::Constant(_) | Self::Enclosure(_) | Self::Variable => Vec::new(),
            Self::Negative(inner) | Self::Abs(inner) | Self::Power(inner, _) => vec![inner],
            Self::Call(_, inner) | Self::Polynomial(_, inner) => vec![inner],
            #[cfg(feature = "special")]
            Self::Implicit(_, inner) => vec![inner],
            Self::Sum(terms) => terms.iter().collect_vec(),
            Self::Product(factors) => factors.iter().map_to_vec(|(factor, _)| factor),
            Self::GeneralPower(operands) | Self::Max(operands) => operands.iter().collect_vec(),
            Self::If(_, operands) => operands.iter().collect_vec(),
        }
    }

    /// Returns the position, among the operands of an `If`, of the branch that is taken.
    fn branch_index(comparison_holds: bool) -> usize {
        if comparison_holds { 1 } else { 2 }
    }

    /// Returns the same operation applied to other operands, which are in the order of
    /// [`children`](Self::children). Constants are not folded.
    #[cfg(feature = "function")]
    pub fn with_children(&self, operands: Vec<Self>) -> Self {
        let mut operands = operands.into_iter();
        self.try_map_children(|_| operands.next().ok_or(())).expect("each child has a replacement")
    }

    /// Returns the same operation applied to transformed operands. Constants are not folded.
    fn try_map_children<E>(
        &self,
        mut transform: impl FnMut(&Self) -> Result<Self, E>,
    ) -> Result<Self, E> {
        Ok(match self {
            Self::Constant(_) | Self::Enclosure(_) | Self::Variable => self.clone(),
            Self::Negative(inner) => Self::Negative(transform(inner)?.into()),
            Self::Sum(terms) => Self::Sum(terms.iter().try_map_to_vec(transform)?),
            Self::Product(factors) => {
                let transformed =
                    factors.iter().map(|(factor, divides)| Ok((transform(factor)?, *divides)));
                Self::Product(transformed.try_collect_vec()?)
            }
            Self::Power(base, exponent) => Self::Power(transform(base)?.into(), exponent.clone()),
            Self::GeneralPower(operands) => {
                Self::GeneralPower([transform(&operands[0])?, transform(&operands[1])?].into())
            }
            Self::Call(function, argument) => Self::Call(function, transform(argument)?.into()),
            #[cfg(feature = "special")]
            Self::Implicit(function, argument) => {
                Self::Implicit(Arc::clone(function), transform(argument)?.into())
            }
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

    /// Returns this expression and all those inside it, with each parent before its children.
    pub fn subexpressions(&self) -> Vec<&Self> {
        let mut all = vec![self];
        for child in self.children() {
            all.append(&mut child.subexpressions());
        }
        all
    }
}
