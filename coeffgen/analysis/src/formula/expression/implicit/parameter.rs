//! Lets the term of an inner `solve` or `integral` depend on the variable of the form around it.
//!
//! An expression has one variable, so in such a term the outer one is a placeholder, the parameter.
//! The term cannot be evaluated until that is replaced by a number, by an enclosure of a range of
//! numbers, or by the variable. This file has those replacements, and the derivative with respect
//! to the parameter. `parametric` has the functions that are built on them.

use std::sync::Arc;

use super::ImplicitFunction;
use crate::collect::{CollectVec, PushAll};
use crate::formula::expression::point::PointArithmetic;
use crate::formula::functions::{
    ATAN, COS, COSH, ERF, ERFC, EXP, EXPM1, LOG, LOG1P, SIN, SINH, TANH,
};
use crate::formula::syntax::ComparisonOperator;
use crate::formula::{Expression, Real, Symbolic};
use crate::numbers::{EvaluationError, Interval, ratio, to_rational};

impl Expression {
    pub fn parameter() -> Self {
        Self::Implicit(Arc::new(ImplicitFunction::Parameter), Box::new(0.into()))
    }

    fn is_parameter(&self) -> bool {
        matches!(self, Self::Implicit(function, _) if matches!(**function, ImplicitFunction::Parameter))
    }

    pub(super) fn has_parameter(&self) -> bool {
        self.subexpressions().into_iter().any(Self::is_parameter)
    }

    pub(super) fn has_variable(&self) -> bool {
        self.subexpressions().iter().any(|part| matches!(part, Self::Variable))
    }

    /// Returns whether the expression has a form whose term depends on this expression's variable.
    pub(super) fn has_parametric_form(&self) -> bool {
        self.subexpressions().iter().any(|part| {
            matches!(part, Self::Implicit(function, _) if matches!(**function, ImplicitFunction::Parametric(_)))
        })
    }

    /// Replaces the parameter by the variable. The expression should have no variable before.
    pub(super) fn with_parameter_as_variable(&self) -> Self {
        if self.is_parameter() {
            return Self::Variable;
        }
        self.map_children(&Self::with_parameter_as_variable)
    }

    /// Replaces the parameter by a number, or by any one number in a ball.
    pub(super) fn with_parameter(&self, value: &Real) -> Result<Self, EvaluationError> {
        if value.exact.is_none() && !value.ball.radius().is_zero() {
            return Ok(self.with_parameter_in(&Interval::from_ball(&value.ball)?));
        }
        let evaluate = |part: &Self| part.evaluate(&PointArithmetic(value.clone()));
        Ok(self.with_parts_evaluated(&evaluate))
    }

    /// Replaces the parameter by any one number in an interval.
    pub(super) fn with_parameter_in(&self, values: &Interval) -> Self {
        self.with_parts_evaluated(&|part| Ok(part.range(values)?.to_ball().into()))
    }

    /// Replaces each largest part that depends on the parameter alone by its value. That is tighter
    /// than replacing the parameter itself, and saves work. A part that has no value is split, as
    /// it may be in a branch that is not taken.
    fn with_parts_evaluated(
        &self,
        evaluate: &dyn Fn(&Self) -> Result<Real, EvaluationError>,
    ) -> Self {
        if !self.has_parameter() {
            return self.clone();
        }
        if !self.has_variable()
            && let Ok(value) = evaluate(&self.with_parameter_as_variable())
        {
            return value.into();
        }
        self.map_children(&|child| child.with_parts_evaluated(evaluate))
    }

    fn map_children(&self, transform: &dyn Fn(&Self) -> Self) -> Self {
        let infallible = |child: &Self| Ok::<_, std::convert::Infallible>(transform(child));
        let Ok(transformed) = self.try_map_children(infallible);
        transformed
    }

    /// Returns the derivative with respect to the parameter. At a kink it is one of the one-sided
    /// derivatives. Returns `None` if the expression may jump as the parameter changes.
    pub(super) fn parameter_derivative(&self) -> Option<Self> {
        if !self.has_parameter() {
            return Some(0.into());
        }
        let choose = |comparison, test: Self, then: Self, otherwise: Self| {
            Self::If(comparison, [test, then, otherwise].into())
        };
        let children = self.children();
        let slopes = children.iter().map(|child| child.parameter_derivative());
        let slopes = slopes.collect_all_some()?;
        let (inner, slope) = (children[0].clone(), slopes[0].clone());
        // A term that is zero is left out, as its other factors may be singular.
        let varying = (0..children.len()).filter(|&k| children[k].has_parameter());
        Some(match self {
            _ if self.is_parameter() => 1.into(),
            Self::Negative(_) => -slope,
            Self::Sum(_) => Self::Sum(varying.map_to_vec(|k| slopes[k].clone())),
            Self::Product(factors) => {
                let term = |k: usize| {
                    let mut product = factors.clone();
                    if factors[k].1 {
                        product.push_all([factors[k].clone(), (-slopes[k].clone(), false)]);
                    } else {
                        product[k].0 = slopes[k].clone();
                    }
                    Self::Product(product)
                };
                Self::Sum(varying.map_to_vec(term))
            }
            Self::Power(_, exponent) => {
                Self::from(exponent.clone()) * inner.power(exponent - to_rational(1)) * slope
            }
            Self::GeneralPower(operands) => {
                let exponent = &operands[1];
                let term = |k: usize| match k {
                    0 => exponent.clone() * slope.clone() / inner.clone(),
                    _ => slopes[1].clone() * inner.clone().call(&LOG),
                };
                self.clone() * Self::Sum(varying.map_to_vec(term))
            }
            Self::Abs(_) => choose(ComparisonOperator::Greater, inner, slope.clone(), -slope),
            Self::Max(operands) => {
                let test = inner - operands[1].clone();
                choose(ComparisonOperator::Greater, test, slope, slopes[1].clone())
            }
            Self::If(comparison, _) if !inner.has_parameter() => {
                choose(*comparison, inner, slopes[1].clone(), slopes[2].clone())
            }
            Self::Call(..) | Self::Implicit(..) => {
                let outer = self.map_children(&|_| Self::Variable);
                outer_derivative(outer).with_argument(&inner) * slope
            }
            _ => return None,
        })
    }
}

/// Returns the derivative of one function of the variable. It is written out for the functions
/// that commonly meet a singular or an infinite end, where an expansion needs their identities.
fn outer_derivative(outer: Expression) -> Expression {
    let (x, one) = (Expression::Variable, Expression::from(1));
    let called = if let Expression::Call(function, _) = outer { Some(function) } else { None };
    let gaussian = |factor: i32| {
        let root_of_pi = Expression::Constant(Symbolic::pi()).power(ratio(1, 2));
        Expression::from(factor) / root_of_pi * (-x.clone().power(to_rational(2))).call(&EXP)
    };
    match called {
        Some(f) if *f == EXP || *f == EXPM1 => x.call(&EXP),
        Some(f) if *f == LOG => one / x,
        Some(f) if *f == LOG1P => one.clone() / (one + x),
        Some(f) if *f == SIN => x.call(&COS),
        Some(f) if *f == COS => -x.call(&SIN),
        Some(f) if *f == ATAN => one.clone() / (one + x.power(to_rational(2))),
        Some(f) if *f == SINH => x.call(&COSH),
        Some(f) if *f == COSH => x.call(&SINH),
        Some(f) if *f == TANH => x.call(&COSH).power(to_rational(-2)),
        Some(f) if *f == ERF => gaussian(2),
        Some(f) if *f == ERFC => gaussian(-2),
        _ => Expression::Implicit(Arc::new(ImplicitFunction::Derivative(outer)), x.into()),
    }
}
