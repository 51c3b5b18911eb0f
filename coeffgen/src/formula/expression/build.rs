//! Building expressions, from a formula's tree or by operators. Constant parts are folded.

use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;

use super::point::PointArithmetic;
use super::{DensePolynomial, Expression};
use crate::formula::functions::{EXP, Function, LOG, SQRT};
use crate::formula::{NodeKind, Real, Symbolic, SyntaxNode};
use crate::numbers::{EvaluationError, Rational, ratio};

/// Enough to decide the signs in a usual constant.
const FOLDING_BITS: u32 = 128;

impl Expression {
    /// For a formula in x, or a constant one.
    pub fn new(node: &SyntaxNode) -> Self {
        Self::lower(node, &mut |_| None)
    }

    /// `known` is asked first at each node. It must answer for what is discrete, and for all
    /// variables but one.
    pub fn lower(node: &SyntaxNode, known: &mut dyn FnMut(&SyntaxNode) -> Option<Self>) -> Self {
        if let Some(expression) = known(node) {
            return expression;
        }
        let mut lower = |node: &SyntaxNode| Self::lower(node, known);
        match &node.kind {
            NodeKind::Number(value) => value.clone().into(),
            NodeKind::Pi => Self::Constant(Symbolic::pi()),
            NodeKind::E => Self::Constant(Symbolic::from(1).exp()),
            NodeKind::Variable(_) => Self::Variable,
            NodeKind::Parentheses(inner) => lower(inner),
            NodeKind::Negative(inner) => -lower(inner),
            NodeKind::Sum(terms) => {
                let signed = |(term, is_taken): &(SyntaxNode, bool)| {
                    if *is_taken { -lower(term) } else { lower(term) }
                };
                Self::Sum(terms.iter().map(signed).collect()).folded()
            }
            NodeKind::Product(factors) => Self::Product(
                factors.iter().map(|(node, divides)| (lower(node), *divides)).collect(),
            )
            .folded(),
            NodeKind::Power(base, exponent) => lower(base).raised(lower(exponent)),
            NodeKind::Call(function, argument) => lower(argument).call(function),
            NodeKind::Abs(inner) => Self::Abs(lower(inner).into()).folded(),
            NodeKind::Min(a, b) => -Self::Max([-lower(a), -lower(b)].into()).folded(),
            NodeKind::Max(a, b) => Self::Max([lower(a), lower(b)].into()).folded(),
            NodeKind::If(choice) => {
                let test = lower(&choice.left) - lower(&choice.right);
                let parts = [test, lower(&choice.then), lower(&choice.otherwise)];
                Self::If(choice.comparison, parts.into()).folded()
            }
            NodeKind::Discrete(_) => unreachable!("only a formula of indices is discrete"),
        }
    }

    /// Σ coefficients[k] argument^k.
    pub fn polynomial(coefficients: &[Rational], argument: Self) -> Self {
        Self::Polynomial(Arc::new(DensePolynomial::powers(coefficients)), argument.into())
    }

    /// Σ coefficients[k] T_k(argument).
    pub fn chebyshev(coefficients: &[Rational], argument: Self) -> Self {
        Self::Polynomial(Arc::new(DensePolynomial::chebyshev(coefficients)), argument.into())
    }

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

    fn raised(self, exponent: Self) -> Self {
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

    fn folded(self) -> Self {
        if !self.children().iter().all(|child| matches!(child, Self::Constant(_))) {
            return self;
        }
        // The exact form of tanh(1e20) has no enclosure, though the function has.
        let exact = self.exact_constant(FOLDING_BITS).ok().filter(|exact| exact.ball(64).is_ok());
        exact.map_or(self, Self::Constant)
    }

    fn exact_constant(&self, bits: u32) -> Result<Symbolic, EvaluationError> {
        let unused = Real::from_exact(0.into(), bits)?;
        self.evaluate(&PointArithmetic(unused))?.exact.ok_or(EvaluationError::TooLarge)
    }

    /// The value of an expression with no variable.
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
