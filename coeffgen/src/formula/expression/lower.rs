//! Building expressions, from a formula's tree or by operators. Constant parts are folded.

use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;

use super::point::Point;
use super::{Dense, Expression};
use crate::formula::functions::{EXP, Function, LOG, SQRT};
use crate::formula::{Form, Node, Real, Symbolic};
use crate::numbers::{Failure, Rational, ratio};

/// Enough to decide the signs in a usual constant.
const FOLDING_BITS: u32 = 128;

impl Expression {
    /// For a formula in x, or a constant one.
    pub fn new(node: &Node) -> Self {
        Self::lower(node, &mut |_| None)
    }

    /// `known` is asked first at each node. It must answer for what is discrete, and for all
    /// variables but one.
    pub fn lower(node: &Node, known: &mut dyn FnMut(&Node) -> Option<Self>) -> Self {
        if let Some(expression) = known(node) {
            return expression;
        }
        let mut lower = |node: &Node| Self::lower(node, known);
        match &node.form {
            Form::Number(value) => value.clone().into(),
            Form::Pi => Self::Constant(Symbolic::pi()),
            Form::E => Self::Constant(Symbolic::from(1).exp()),
            Form::Variable(_) => Self::Variable,
            Form::Parentheses(inner) => lower(inner),
            Form::Negative(inner) => -lower(inner),
            Form::Sum(terms) => {
                let signed = |(term, is_taken): &(Node, bool)| {
                    if *is_taken { -lower(term) } else { lower(term) }
                };
                Self::Sum(terms.iter().map(signed).collect()).folded()
            }
            Form::Product(factors) => Self::Product(
                factors.iter().map(|(node, divides)| (lower(node), *divides)).collect(),
            )
            .folded(),
            Form::Power(base, exponent) => lower(base).raised(lower(exponent)),
            Form::Call(function, argument) => lower(argument).call(function),
            Form::Abs(inner) => Self::Abs(lower(inner).into()).folded(),
            Form::Min(a, b) => -Self::Max([-lower(a), -lower(b)].into()).folded(),
            Form::Max(a, b) => Self::Max([lower(a), lower(b)].into()).folded(),
            Form::If(choice) => {
                let test = lower(&choice.left) - lower(&choice.right);
                let parts = [test, lower(&choice.then), lower(&choice.otherwise)];
                Self::If(choice.comparison, parts.into()).folded()
            }
            Form::Discrete(_) => unreachable!("only a formula of indices is discrete"),
        }
    }

    /// Σ coefficients[k] argument^k.
    pub fn polynomial(coefficients: &[Rational], argument: Self) -> Self {
        Self::Polynomial(Arc::new(Dense::powers(coefficients)), argument.into())
    }

    /// Σ coefficients[k] T_k(argument).
    pub fn chebyshev(coefficients: &[Rational], argument: Self) -> Self {
        Self::Polynomial(Arc::new(Dense::chebyshev(coefficients)), argument.into())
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
            (_, Self::Constant(exact)) if exact.rational().is_some() => {
                self.power(exact.rational().unwrap_or_default())
            }
            (Self::Constant(base), _) if !base.is_zero() => match self.call(&LOG) {
                Self::Constant(log) if log == 1.into() => exponent.call(&EXP),
                log => (exponent * log).call(&EXP),
            },
            _ => Self::Raised([self, exponent].into()).folded(),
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

    fn exact_constant(&self, bits: u32) -> Result<Symbolic, Failure> {
        let unused = Real::of(0.into(), bits)?;
        self.evaluate(&Point(unused))?.exact.ok_or(Failure::TooLarge)
    }

    /// The value of an expression with no variable.
    #[cfg(test)]
    pub fn constant(&self) -> Result<Symbolic, Failure> {
        match self.exact_constant(FOLDING_BITS) {
            Err(Failure::Unsure) => self.exact_constant(32 * FOLDING_BITS),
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
        value.exact.map_or(Self::Near(value.ball), Self::Constant)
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
