//! Encloses the Taylor coefficients of an expression at every point of a ball, by automatic
//! differentiation: each value is a truncated power series, and each operation acts on series.
//!
//! Unlike a Taylor model, this bounds the derivatives themselves. That is needed to prove that a
//! function is monotonic, and for Lagrange's remainder of an inverse or an antiderivative.

use std::cmp::Ordering;

use num_traits::{Signed, ToPrimitive};

use super::ImplicitFunction;
use crate::collect::{CollectVec, MapEach};
use crate::formula::Real;
use crate::formula::expression::{Arithmetic, ArithmeticResult, Expression};
use crate::formula::functions::{Function, series};
use crate::formula::syntax::ComparisonOperator;
use crate::numbers::{Ball, EvaluationError, Interval, Rational};

/// The arithmetic of power series about any point of a ball. A series may be shorter than the
/// order, and its missing coefficients are then zero.
struct DerivativeArithmetic<'a> {
    x: &'a Real,
    order: usize,
    /// Whether `abs` and `max` may enclose both of their branches where they have a kink.
    joins_kinks: bool,
    /// Whether an `if` may do so, which requires that it is known not to jump.
    joins_branches: bool,
    /// The series that stands for the parameter, if the expression has one.
    parameter: Option<&'a [Real]>,
}

impl Expression {
    /// Encloses the coefficients from 0 to `order`. Fails unless that derivative is proven to be
    /// continuous on the ball.
    pub(super) fn taylor_coefficients(
        &self,
        x: &Real,
        order: usize,
    ) -> Result<Vec<Real>, EvaluationError> {
        let joins_kinks = order == 0;
        let arithmetic =
            DerivativeArithmetic { x, order, joins_kinks, joins_branches: false, parameter: None };
        let mut series = self.evaluate(&arithmetic)?;
        series.resize(order + 1, x.integer(0));
        let is_finite = series.iter().all(|coefficient| coefficient.ball.is_finite());
        if is_finite { Ok(series) } else { Err(EvaluationError::Undecided) }
    }

    /// Encloses every difference quotient on the ball, which also proves continuity there. Kinks
    /// are allowed, since a difference quotient is a mean of the slopes of the branches.
    pub(super) fn slope(&self, x: &Ball, has_no_jump: bool) -> Result<Ball, EvaluationError> {
        let x = &x.clone().into();
        let arithmetic = DerivativeArithmetic {
            x,
            order: 1,
            joins_kinks: true,
            joins_branches: has_no_jump,
            parameter: None,
        };
        let slope = self.evaluate(&arithmetic)?.into_iter().nth(1);
        slope.unwrap_or_else(|| x.integer(0)).ball.require_finite()
    }

    /// Encloses one Taylor coefficient of the expression along a curve, on which the variable and
    /// the parameter are the given series.
    pub(super) fn coefficient_along(
        &self,
        variable: &[Real],
        parameter: &[Real],
        order: usize,
    ) -> Result<Real, EvaluationError> {
        let (x, parameter) = (&variable[0], Some(parameter));
        let arithmetic =
            DerivativeArithmetic { x, order, joins_kinks: false, joins_branches: false, parameter };
        let coefficient = self.evaluate_at(&arithmetic, &variable.to_vec())?.into_iter().nth(order);
        Ok(coefficient.unwrap_or_else(|| x.integer(0)).ball.require_finite()?.into())
    }

    /// Returns a bound on the degree, if the expression is written as a polynomial.
    pub(super) fn polynomial_degree(&self) -> Option<u16> {
        match self {
            Self::Constant(_) | Self::Enclosure(_) => Some(0),
            Self::Variable => Some(1),
            Self::Negative(inner) => inner.polynomial_degree(),
            Self::Sum(terms) => {
                terms.iter().try_fold(0, |most, term| Some(term.polynomial_degree()?.max(most)))
            }
            Self::Product(factors) => factors.iter().try_fold(0, |sum, (factor, divides)| {
                let degree =
                    factor.polynomial_degree().filter(|&degree| !divides || degree == 0)?;
                degree.checked_add(sum)
            }),
            Self::Power(base, exponent) if exponent.is_integer() => {
                base.polynomial_degree()?.checked_mul(exponent.to_u16()?)
            }
            _ => None,
        }
    }
}

/// Returns the product of two series, up to `order`.
fn multiply(a: &[Real], b: &[Real], order: usize) -> Vec<Real> {
    let coefficient = |k: usize| {
        let indices = k.saturating_sub(b.len() - 1)..=k.min(a.len() - 1);
        let products = indices.map(|i| &a[i] * &b[k - i]);
        products.reduce(|sum, product| &sum + &product).expect("no series is empty")
    };
    (0..=order.min(a.len() + b.len() - 2)).map_to_vec(coefficient)
}

/// Returns the quotient of two series up to `order`, by long division.
fn divide(a: &[Real], b: &[Real], order: usize) -> Result<Vec<Real>, EvaluationError> {
    let mut quotient: Vec<Real> = Vec::new();
    for k in 0..if b.len() == 1 { a.len() } else { order + 1 } {
        let dividend = a.get(k).cloned().unwrap_or_else(|| a[0].integer(0));
        let known = b[1..].iter().zip(quotient.iter().rev());
        quotient.push(known.fold(dividend, |rest, (b, q)| &rest - &(b * q)).divided_by(&b[0])?);
    }
    Ok(quotient)
}

/// Returns the coefficients from 1 on of the inverse of the series g, by Lagrange's inversion
/// theorem: coefficient n is that of s^(n-1) in (s / (g(s) - g(0)))^n, divided by n.
pub(super) fn revert(g: &[Real]) -> Result<Vec<Real>, EvaluationError> {
    let order = g.len() - 1;
    let mut power = vec![g[0].integer(1)];
    let mut ratio = divide(&power, &g[1..], order - 1)?;
    ratio.resize(order, g[0].integer(0));
    let coefficient = |n: usize| {
        power = multiply(&power, &ratio, order - 1);
        power[n - 1].scaled(1, n)
    };
    Ok((1..=order).map_to_vec(coefficient))
}

impl DerivativeArithmetic<'_> {
    /// Returns g(a) by Horner's rule, given the Taylor coefficients of g at a's constant term.
    fn compose(
        &self,
        a: &[Real],
        series_of_g: impl FnOnce(&Real, usize) -> Result<Vec<Real>, EvaluationError>,
    ) -> ArithmeticResult<Self> {
        let order = if a.len() == 1 { 0 } else { self.order };
        let mut g = series_of_g(&a[0], order)?;
        let mut sum = g.split_off(order);
        for (k, coefficient) in g.into_iter().enumerate().rev() {
            sum = multiply(&sum, &a[1..], order - k - 1);
            sum.insert(0, coefficient);
        }
        Ok(sum)
    }

    /// Returns a series whose coefficients enclose those of both arguments.
    fn hull(&self, a: &[Real], b: &[Real]) -> ArithmeticResult<Self> {
        let zero = self.x.integer(0);
        let hull = |k| {
            let [a, b] = [a, b].map_each(|series| &series.get(k).unwrap_or(&zero).ball);
            Ok(Interval::hull_of_balls(a, b)?.to_ball().into())
        };
        (0..a.len().max(b.len())).try_map_to_vec(hull)
    }
}

impl Arithmetic for DerivativeArithmetic<'_> {
    type Value = Vec<Real>;

    fn bits(&self) -> u32 {
        self.x.bits()
    }

    fn variable(&self) -> Vec<Real> {
        [self.x.clone(), self.x.integer(1)].into_iter().take(self.order + 1).collect_vec()
    }

    fn constant(&self, value: &Real) -> ArithmeticResult<Self> {
        Ok(vec![if self.x.exact.is_some() { value.clone() } else { value.ball.clone().into() }])
    }

    fn negative(&self, a: Vec<Real>) -> Vec<Real> {
        a.iter().map_to_vec(|coefficient| -coefficient)
    }

    fn sum(&self, a: Vec<Real>, b: Vec<Real>) -> ArithmeticResult<Self> {
        let (mut long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
        long.iter_mut().zip(&short).for_each(|(sum, term)| *sum = &*sum + term);
        Ok(long)
    }

    fn product(&self, a: Vec<Real>, b: Vec<Real>) -> ArithmeticResult<Self> {
        Ok(multiply(&a, &b, self.order))
    }

    fn quotient(&self, a: Vec<Real>, b: Vec<Real>) -> ArithmeticResult<Self> {
        divide(&a, &b, self.order)
    }

    /// A natural power is multiplied out, which also works where the base passes through zero.
    fn power(&self, a: Vec<Real>, exponent: &Rational) -> ArithmeticResult<Self> {
        let is_natural = exponent.is_integer() && !exponent.is_negative();
        let Some(count) = exponent.to_u16().filter(|_| is_natural) else {
            return self.compose(&a, |x, order| match order {
                0 => Ok(vec![x.power(exponent)?]),
                _ => series::power(x, x.power(exponent)?, exponent, order),
            });
        };
        let mut power = vec![self.x.integer(1)];
        for bit in (0..u16::BITS - count.leading_zeros()).rev() {
            power = multiply(&power, &power, self.order);
            if (count >> bit) & 1 == 1 {
                power = multiply(&power, &a, self.order);
            }
        }
        Ok(power)
    }

    fn call(&self, function: &'static Function, a: Vec<Real>) -> ArithmeticResult<Self> {
        self.compose(&a, |x, order| function.exact_series(x, order))
    }

    fn implicit(&self, function: &ImplicitFunction, a: Vec<Real>) -> ArithmeticResult<Self> {
        match (function, self.parameter) {
            (ImplicitFunction::Parameter, Some(series)) => Ok(series.to_vec()),
            _ => self.compose(&a, |x, order| function.series(x, order)),
        }
    }

    /// A value of zero may change sign next to the point, so it has no sign here.
    fn sign(&self, a: &Vec<Real>) -> Result<Ordering, EvaluationError> {
        a[0].sign().ok().filter(|sign| sign.is_ne()).ok_or(EvaluationError::NotAnalytic)
    }

    fn max(&self, a: Vec<Real>, b: Vec<Real>) -> ArithmeticResult<Self> {
        match self.sign(&vec![&a[0] - &b[0]]) {
            Ok(sign) => Ok(if sign.is_lt() { b } else { a }),
            Err(_) if self.joins_kinks => self.hull(&a, &b),
            Err(error) => Err(error),
        }
    }

    fn abs(&self, a: Vec<Real>) -> ArithmeticResult<Self> {
        self.max(self.negative(a.clone()), a)
    }

    fn conditional(
        &self,
        test: Vec<Real>,
        comparison: ComparisonOperator,
        branch: &dyn Fn(bool) -> ArithmeticResult<Self>,
    ) -> ArithmeticResult<Self> {
        match self.sign(&test) {
            Ok(sign) => branch(comparison.holds(sign)),
            Err(_) if self.joins_branches => self.hull(&branch(true)?, &branch(false)?),
            Err(error) => Err(error),
        }
    }
}
