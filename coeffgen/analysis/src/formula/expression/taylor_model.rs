//! Evaluates an expression as a Taylor model, over an interval on which it is smooth.
//!
//! With x = centre + radius s, a Taylor model is a polynomial in s and a bound on its distance from
//! the expression for all s in [-1, 1]. Unlike an interval, it keeps track of how a value depends on
//! x, so the difference between a function and a good approximation comes out as small as it truly
//! is. This is the prover's main way of bounding an error. `scaled_model` evaluates an expression with these
//! operations, and takes over where an exponential varies too much for them.

use std::cmp::Ordering;

use num_traits::{Signed, ToPrimitive};

use super::{Arithmetic, ArithmeticResult, DensePolynomial};
use crate::collect::CollectVec;
use crate::formula::Real;
use crate::formula::functions::{Function, series};
use crate::numbers::{
    Ball, EvaluationError, Interval, Magnitude, Rational, TaylorModel, TaylorPrecision,
};

/// A remainder is only a bound, so it is computed with this many bits beyond those that are needed to
/// resolve the range of the argument.
const REMAINDER_BITS: u32 = 56;

/// Encloses the Taylor coefficients of a function up to an order, at every point of a ball.
pub(super) type SeriesOnBall<'a> = dyn Fn(&Ball, usize) -> Result<Vec<Ball>, EvaluationError> + 'a;

/// The arithmetic of Taylor models in s, for x = centre + radius s.
pub(super) struct TaylorArithmetic<'a> {
    pub centre: &'a Ball,
    pub radius: Magnitude,
    pub precision: TaylorPrecision,
}

impl TaylorArithmetic<'_> {
    pub fn constant_model(&self, value: Ball) -> TaylorModel {
        TaylorModel::from_coefficients(&[value], self.precision)
    }

    /// Returns a model of g(a), by Taylor's theorem about the constant term of `a`.
    pub fn compose(&self, a: &TaylorModel, series_of_g: &SeriesOnBall) -> ArithmeticResult<Self> {
        let (range, order) = (a.range(), self.precision.order);
        if a.is_constant() {
            return Ok(self.constant_model(series_of_g(&range, 0)?.remove(0)));
        }
        let resolving_bits =
            (-range.relative_radius().exponent()).clamp(0, self.precision.bits.into()) as u32;
        let coarse_range = range.with_bits(REMAINDER_BITS + resolving_bits);
        let over_range =
            series_of_g(&coarse_range, order + 1).map_err(|failure| match failure {
                // The range may contain a point at which g is not smooth.
                EvaluationError::Undecided => EvaluationError::NotAnalytic,
                other => other,
            })?;

        // Lagrange's remainder is the coefficient of order + 1 at some point of the range, times
        // that power of the distance from `a` to its constant term.
        let next_coefficient = over_range[order + 1].abs_upper();
        let remainder = (0..=order).fold(next_coefficient, |bound, _| bound * a.deviation_bound());
        let range_of_g = &over_range[0];
        if remainder > range_of_g.radius() {
            // The series converges so badly here that the plain range of g is the tighter model.
            let midpoint = self.constant_model(range_of_g.clone().midpoint());
            return Ok(midpoint.with_truncation_error(range_of_g.radius()));
        }
        let coefficients = series_of_g(&a.constant_term(), order)?;
        Ok(a.substituted_into(&coefficients).with_truncation_error(remainder))
    }
}

/// Encloses the Taylor coefficients of x^exponent up to `order`, at every point of the ball.
fn series_of_power(
    x: &Ball,
    exponent: &Rational,
    order: usize,
) -> Result<Vec<Ball>, EvaluationError> {
    let value = Interval::from_ball(x)?.pow_rational(exponent)?.to_ball();
    let coefficients = match order {
        0 => vec![value.into()],
        _ => series::power(&x.clone().into(), value.into(), exponent, order)?,
    };
    coefficients.into_iter().try_map_to_vec(|coefficient| coefficient.ball.require_finite())
}

impl Arithmetic for TaylorArithmetic<'_> {
    type Value = TaylorModel;

    fn bits(&self) -> u32 {
        self.precision.bits
    }

    fn variable(&self) -> TaylorModel {
        let coefficients = [self.centre.clone(), Ball::from_magnitude(self.radius, 64)];
        TaylorModel::from_coefficients(&coefficients, self.precision)
    }

    fn constant(&self, value: &Real) -> ArithmeticResult<Self> {
        Ok(self.constant_model(value.ball.clone()))
    }

    fn negative(&self, a: TaylorModel) -> TaylorModel {
        a.negated()
    }

    fn sum(&self, a: TaylorModel, b: TaylorModel) -> ArithmeticResult<Self> {
        Ok(a.plus(&b))
    }

    fn product(&self, a: TaylorModel, b: TaylorModel) -> ArithmeticResult<Self> {
        Ok(a.times(&b))
    }

    fn quotient(&self, a: TaylorModel, b: TaylorModel) -> ArithmeticResult<Self> {
        a.divided_by(&b)
    }

    /// An integer power of moderate size is found by squaring and multiplying, which also works where
    /// the base passes through zero. Any other power uses the binomial series.
    fn power(&self, a: TaylorModel, exponent: &Rational) -> ArithmeticResult<Self> {
        let Some(count) = exponent.numer().abs().to_u16().filter(|_| exponent.is_integer()) else {
            return self.compose(&a, &|x, order| series_of_power(x, exponent, order));
        };
        let mut power = self.constant_model(Ball::integer(1, self.bits()));
        let base = if exponent.is_negative() { power.divided_by(&a)? } else { a };
        for bit in (0..u16::BITS - count.leading_zeros()).rev() {
            power = power.times(&power);
            if (count >> bit) & 1 == 1 {
                power = power.times(&base);
            }
        }
        Ok(power)
    }

    fn call(&self, function: &'static Function, a: TaylorModel) -> ArithmeticResult<Self> {
        self.compose(&a, &|x, order| function.series(x, order))
    }

    #[cfg(feature = "special")]
    fn implicit(
        &self,
        function: &super::ImplicitFunction,
        a: TaylorModel,
    ) -> ArithmeticResult<Self> {
        if let Some(stand_in) = function.stand_in(&a.range(), self.precision) {
            return stand_in?.evaluate_at(self, &a);
        }
        self.compose(&a, &|x, order| {
            let series = function.series(&x.clone().into(), order)?;
            series.into_iter().try_map_to_vec(|coefficient| coefficient.ball.require_finite())
        })
    }

    /// A sign that may change means a possible kink or jump in whatever asks for it.
    fn sign(&self, a: &TaylorModel) -> Result<Ordering, EvaluationError> {
        a.range().cmp_zero().map_err(|_| EvaluationError::NotAnalytic)
    }

    fn max(&self, a: TaylorModel, b: TaylorModel) -> ArithmeticResult<Self> {
        let difference = a.plus(&b.clone().negated());
        let max_distance = difference.range().abs_upper();
        match self.sign(&difference) {
            Ok(sign) => Ok(if sign.is_lt() { b } else { a }),
            // The operands differ by at most twice the remainder, so the maximum is that close to a.
            // Without this case, the maximum of two equal functions would never get a model.
            Err(_) if max_distance <= difference.remainder.total().mul_pow2(1) => {
                Ok(a.widened(difference.remainder + difference.remainder))
            }
            Err(failure) => Err(failure),
        }
    }

    fn abs(&self, a: TaylorModel) -> ArithmeticResult<Self> {
        self.max(a.clone(), a.negated())
    }

    fn polynomial(&self, polynomial: &DensePolynomial, a: TaylorModel) -> ArithmeticResult<Self> {
        Ok(a.substituted_into(&polynomial.taylor_coefficients(&a.constant_term())))
    }
}
