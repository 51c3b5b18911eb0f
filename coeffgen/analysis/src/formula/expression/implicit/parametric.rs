//! The function of a parameter p that an inner `integral` or `solve` defines, when its term or its
//! equation depends on p. That is the variable of the form around it.
//!
//! A value or a range comes from fixing p, and solving the ordinary problem that is left. An outer
//! `solve` also needs a slope. That of an integral is the integral of the term's derivative in p.
//! An outer `integral` needs Taylor models. Those of an integral come from `cubature`, and those of
//! a root from the series of the implicit function.

use super::cubature::QuadratureInParameter;
use super::{ImplicitError, Integrand, InverseFunction, constant_value, exact_zero};
use crate::collect::MapEach;
use crate::formula::syntax::IntegralEnd;
use crate::formula::{Expression, Real};
use crate::numbers::{EvaluationError, Interval};

/// A form whose ends are constants.
#[derive(Debug)]
pub enum ParametricForm {
    Integral(Box<ParametricIntegral>),
    /// The solution of g = 0.
    Root {
        g: Expression,
        ends: Box<[Expression; 2]>,
    },
}

#[derive(Debug)]
pub struct ParametricIntegral {
    pub(super) term: Expression,
    /// The term's derivative with respect to the parameter, unless it may jump.
    slope: Option<Expression>,
    ends: [IntegralEnd<Expression>; 2],
    pub(super) quadrature: QuadratureInParameter,
}

impl ParametricIntegral {
    /// Ends that depend on the parameter are made constant by a linear substitution. The second
    /// result is its derivative, by which the new integral is to be multiplied.
    pub fn new(mut term: Expression, mut ends: [IntegralEnd<Expression>; 2]) -> (Self, Expression) {
        let mut length = Expression::from(1);
        if ends.iter().filter_map(IntegralEnd::finite).any(Expression::has_parameter) {
            let constant = |value: i32| IntegralEnd::Finite(value.into());
            (term, ends) = match ends {
                [IntegralEnd::Finite(a), IntegralEnd::Finite(b)] => {
                    length = b - a.clone();
                    let t = a + length.clone() * Expression::Variable;
                    (term.with_argument(&t), [constant(0), constant(1)])
                }
                [IntegralEnd::Finite(a), end] => {
                    (term.with_argument(&(a + Expression::Variable)), [constant(0), end])
                }
                [start, IntegralEnd::Finite(b)] => {
                    (term.with_argument(&(b + Expression::Variable)), [start, constant(0)])
                }
                infinite => (term, infinite),
            };
        }
        let slope = term.parameter_derivative();
        (Self { term, slope, ends, quadrature: QuadratureInParameter::new() }, length)
    }

    pub(super) fn ends(&self, bits: u32) -> Result<[IntegralEnd<Real>; 2], EvaluationError> {
        let [a, b] = self.ends.each_ref().map_each(|end| end.map(|end| constant_value(end, bits)));
        Ok([a.transpose()?, b.transpose()?])
    }

    /// Integrates a term in which the parameter has been replaced.
    pub(super) fn integrate(
        &self,
        term: Expression,
        bits: u32,
        wants_exact: bool,
    ) -> Result<Real, ImplicitError> {
        Integrand::new(term).integral(self.ends(bits)?, bits, wants_exact)
    }
}

impl ParametricForm {
    /// Encloses the function at every point of p's ball.
    pub fn value(&self, p: &Real) -> Result<Real, ImplicitError> {
        let body = self.body().with_parameter(p)?;
        self.evaluate(body, p.bits(), p.exact.is_some())
    }

    /// Encloses the function on an interval.
    pub fn range(&self, p: &Interval) -> Result<Real, ImplicitError> {
        self.evaluate(self.body().with_parameter_in(p), p.low.bits(), false)
    }

    fn body(&self) -> &Expression {
        match self {
            Self::Integral(integral) => &integral.term,
            Self::Root { g, .. } => g,
        }
    }

    fn evaluate(
        &self,
        body: Expression,
        bits: u32,
        wants_exact: bool,
    ) -> Result<Real, ImplicitError> {
        match self {
            Self::Integral(integral) => integral.integrate(body, bits, wants_exact),
            Self::Root { ends, .. } => {
                let zero = exact_zero(bits);
                let zero = if wants_exact { zero } else { zero.ball.into() };
                InverseFunction::new(body, (**ends).clone()).value(&zero)
            }
        }
    }

    /// Returns the highest order of the Taylor coefficients that can be computed.
    pub fn max_order(&self) -> usize {
        if matches!(self, Self::Integral(_)) { 1 } else { usize::MAX }
    }

    /// Encloses the Taylor coefficients from 1 to `order` at every point of p's ball, given the
    /// function's values there.
    pub fn derivatives(
        &self,
        p: &Real,
        value: &Real,
        order: usize,
    ) -> Result<Vec<Real>, EvaluationError> {
        match self {
            // A difference quotient of the integral is the integral of those of the term. Each of
            // those lies in the enclosure of the term's derivative over the ball.
            Self::Integral(integral) => {
                let slope = integral.slope.as_ref().filter(|_| order == 1);
                let slope = slope.ok_or(EvaluationError::NotAnalytic)?.with_parameter(p)?;
                let slope = integral.integrate(slope, p.bits(), false);
                Ok(vec![slope.map_err(ImplicitError::in_expression)?])
            }
            // Put the series t(ε) up to order k - 1 and p + ε into g. Coefficient k of the result
            // lacks only t_k times the derivative of g in t, and with it the coefficient is zero.
            Self::Root { g, .. } => {
                let (p, mut t) = (Real::from(p.ball.clone()), vec![value.ball.clone().into()]);
                let line = |start: &Real| [start.clone(), p.integer(1)];
                let slope = g.coefficient_along(&line(&t[0]), std::slice::from_ref(&p), 1)?;
                for k in 1..=order {
                    t.push(-&g.coefficient_along(&t, &line(&p), k)?.divided_by(&slope)?);
                }
                Ok(t.split_off(1))
            }
        }
    }
}
