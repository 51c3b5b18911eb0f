//! Builds expressions, either from a formula's syntax tree or with Rust's arithmetic operators.
//!
//! An operation on constants is folded into one exact constant where possible. That saves work in every
//! later evaluation, and lets the prover find singular points such as the 1/3 in abs(x - 1/3).

use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;

use super::point::PointArithmetic;
use super::{DensePolynomial, Expression};
use crate::collect::CollectVec;
use crate::formula::functions::{EXP, Function, LOG, SQRT};
use crate::formula::{NodeKind, Real, Symbolic, SyntaxNode};
use crate::numbers::{EvaluationError, Rational, ratio};

/// Constants are folded at this precision, which decides the signs in any ordinary constant. One
/// that needs more is left as an operation, and is evaluated at the precision of each later use.
const FOLDING_BITS: u32 = 128;

impl Expression {
    /// Converts a formula in x, or a constant formula.
    pub fn new(node: &SyntaxNode) -> Self {
        Self::lower(node, &mut |_| None)
    }

    /// Converts a syntax tree, but uses the result of `substitute` for any node where it gives one.
    ///
    /// An expression has one variable and no functions of integers. So `substitute` must handle all
    /// other variables, and every discrete node, such as a factorial or a sum over an index.
    pub fn lower(
        node: &SyntaxNode,
        substitute: &mut dyn FnMut(&SyntaxNode) -> Option<Self>,
    ) -> Self {
        if let Some(expression) = substitute(node) {
            return expression;
        }
        let mut lower = |node: &SyntaxNode| Self::lower(node, substitute);
        match &node.kind {
            NodeKind::Number(value) => value.clone().into(),
            NodeKind::Pi => Self::Constant(Symbolic::pi()),
            NodeKind::E => Self::Constant(Symbolic::from(1).exp()),
            NodeKind::Variable(_) => Self::Variable,
            NodeKind::Parentheses(inner) => lower(inner),
            NodeKind::Negative(inner) => -lower(inner),
            NodeKind::Sum(terms) => {
                let signed = |(term, is_subtracted): &(SyntaxNode, bool)| {
                    if *is_subtracted { -lower(term) } else { lower(term) }
                };
                Self::Sum(terms.iter().map_to_vec(signed)).folded()
            }
            NodeKind::Product(factors) => {
                Self::Product(factors.iter().map_to_vec(|(node, divides)| (lower(node), *divides)))
                    .folded()
            }
            NodeKind::Power(base, exponent) => lower(base).general_power(lower(exponent)),
            NodeKind::Call(function, argument) => lower(argument).call(function),
            NodeKind::Abs(inner) => Self::Abs(lower(inner).into()).folded(),
            NodeKind::Min(a, b) => -Self::Max([-lower(a), -lower(b)].into()).folded(),
            NodeKind::Max(a, b) => Self::Max([lower(a), lower(b)].into()).folded(),
            NodeKind::If(conditional) => {
                let test = lower(&conditional.left) - lower(&conditional.right);
                let operands = [test, lower(&conditional.then), lower(&conditional.otherwise)];
                Self::If(conditional.comparison, operands.into()).folded()
            }
            #[cfg(feature = "special")]
            NodeKind::Implicit(form) => {
                Self::lower_form(form, super::implicit::MAX_BITS_IN_PROOFS, &mut lower)
            }
            NodeKind::Discrete(_) => unreachable!("only a formula of indices is discrete"),
        }
    }

    /// Returns the polynomial Σ coefficients[k] argument^k.
    pub fn polynomial(coefficients: &[Rational], argument: Self) -> Self {
        Self::Polynomial(
            Arc::new(DensePolynomial::from_monomial_basis(coefficients)),
            argument.into(),
        )
    }

    /// Returns the Chebyshev series Σ coefficients[k] T_k(argument).
    pub fn chebyshev(coefficients: &[Rational], argument: Self) -> Self {
        Self::Polynomial(
            Arc::new(DensePolynomial::from_chebyshev_basis(coefficients)),
            argument.into(),
        )
    }

    /// Returns the expression with `argument` in place of its variable.
    #[cfg(any(feature = "function", feature = "special"))]
    pub fn with_argument(&self, argument: &Self) -> Self {
        if matches!(self, Self::Variable) {
            return argument.clone();
        }
        let substitute =
            |child: &Self| Ok::<_, std::convert::Infallible>(child.with_argument(argument));
        let Ok(substituted) = self.try_map_children(substitute);
        substituted
    }

    /// Applies a function. A square root becomes the power 1/2, so that it has only one form.
    pub fn call(self, function: &'static Function) -> Self {
        if *function == SQRT {
            self.power(ratio(1, 2))
        } else {
            Self::Call(function, self.into()).folded()
        }
    }

    pub fn power(self, exponent: Rational) -> Self {
        Self::Power(self.into(), exponent).folded()
    }

    /// Raises to an arbitrary exponent, in the simplest form that applies. That is a rational
    /// power, or exp(exponent × log(base)) for a constant base other than zero, or else a general
    /// power.
    fn general_power(self, exponent: Self) -> Self {
        match (&self, &exponent) {
            (_, Self::Constant(exact)) if exact.to_rational().is_some() => {
                self.power(exact.to_rational().unwrap_or_default())
            }
            (Self::Constant(base), _) if !base.is_zero() => match self.call(&LOG) {
                Self::Constant(log) if log == 1.into() => exponent.call(&EXP),
                log => (exponent * log).call(&EXP),
            },
            _ => Self::GeneralPower([self, exponent].into()).folded(),
        }
    }

    /// Replaces an operation on constants by its exact value. If that fails, the operation is kept,
    /// and any error in it is reported when it is evaluated.
    fn folded(self) -> Self {
        if !self.children().iter().all(|child| matches!(child, Self::Constant(_))) {
            return self;
        }
        // An exact form is useless if it cannot be enclosed. That of tanh(1e20), for example, is a
        // quotient of exponentials that overflow.
        let exact = self.exact_constant(FOLDING_BITS).ok().filter(|exact| exact.ball(64).is_ok());
        exact.map_or(self, Self::Constant)
    }

    /// Returns the exact value of an expression with no variable. Fails with `TooLarge` if the
    /// exact form is too long to keep.
    fn exact_constant(&self, bits: u32) -> Result<Symbolic, EvaluationError> {
        let unused_argument = Real::from_exact(0.into(), bits)?;
        self.evaluate(&PointArithmetic(unused_argument))?.exact.ok_or(EvaluationError::TooLarge)
    }

    /// Returns the exact value of an expression with no variable, with more bits if it needs them.
    #[cfg(test)]
    pub fn constant(&self) -> Result<Symbolic, EvaluationError> {
        match self.exact_constant(FOLDING_BITS) {
            Err(EvaluationError::Undecided) => self.exact_constant(32 * FOLDING_BITS),
            outcome => outcome,
        }
    }
}

impl From<Rational> for Expression {
    fn from(value: Rational) -> Self {
        Self::Constant(value.into())
    }
}

impl From<i32> for Expression {
    fn from(value: i32) -> Self {
        Self::Constant(value.into())
    }
}

impl From<Real> for Expression {
    fn from(value: Real) -> Self {
        value.exact.map_or(Self::Enclosure(value.ball), Self::Constant)
    }
}

impl Neg for Expression {
    type Output = Self;

    fn neg(self) -> Self {
        match self {
            Self::Constant(exact) => Self::Constant(-&exact),
            Self::Negative(inner) => *inner,
            other => Self::Negative(other.into()),
        }
    }
}

impl Add for Expression {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::Sum(vec![self, other]).folded()
    }
}

impl Sub for Expression {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Expression {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::Product(vec![(self, false), (other, false)]).folded()
    }
}

impl Div for Expression {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self::Product(vec![(self, false), (other, true)]).folded()
    }
}
