//! An expression as a Taylor model, over an interval on which it is smooth.

use std::cmp::Ordering;

use num_traits::{Signed, ToPrimitive};

use super::{Arithmetic, ArithmeticResult, DensePolynomial, Expression};
use crate::formula::Real;
use crate::formula::functions::{Function, series};
use crate::numbers::{
    Ball, EvaluationError, Interval, Magnitude, Rational, TaylorModel, TaylorPrecision,
};

/// Over x = centre + radius s.
struct TaylorArithmetic<'a> {
    centre: &'a Ball,
    radius: Magnitude,
    detail: TaylorPrecision,
}

impl Expression {
    /// A model in s, for x = centre + radius s and any centre in the ball. It fails with `NoSeries`
    /// wherever there may be a kink or a root.
    pub fn taylor_model(
        &self,
        centre: &Ball,
        radius: Magnitude,
        detail: TaylorPrecision,
    ) -> Result<TaylorModel, EvaluationError> {
        let model = self.evaluate(&TaylorArithmetic { centre, radius, detail })?;
        if model.deviation_bound().is_finite() {
            Ok(model)
        } else {
            Err(EvaluationError::Undecided)
        }
    }
}

impl TaylorArithmetic<'_> {
    fn flat(&self, value: Ball) -> TaylorModel {
        TaylorModel::from_coefficients(&[value], self.detail)
    }

    /// A function of the model, given its Taylor coefficients over any ball.
    fn composed(
        &self,
        a: &TaylorModel,
        series: impl Fn(&Ball, usize) -> Result<Vec<Ball>, EvaluationError>,
    ) -> ArithmeticResult<Self> {
        let (range, order) = (a.range(), self.detail.order);
        if a.is_constant() {
            return Ok(self.flat(series(&range, 0)?.remove(0)));
        }
        // Lagrange's remainder is the next coefficient at some point of the range, times the next
        // power. Few of its bits matter.
        let narrowness = (-range.relative_radius().exponent()).clamp(0, self.detail.bits.into());
        let wide =
            series(&range.with_bits(56 + narrowness as u32), order + 1).map_err(|failure| {
                if failure == EvaluationError::Undecided {
                    EvaluationError::NotAnalytic
                } else {
                    failure
                }
            })?;
        let remainder =
            (0..=order).fold(wide[order + 1].abs_upper(), |bound, _| bound * a.deviation_bound());
        if remainder > wide[0].radius() {
            // The function's range says more than its series does.
            return Ok(self
                .flat(wide[0].clone().midpoint())
                .with_truncation_error(wide[0].radius()));
        }
        Ok(a.substituted_into(&series(&a.constant_term(), order)?).with_truncation_error(remainder))
    }
}

impl Arithmetic for TaylorArithmetic<'_> {
    type Value = TaylorModel;

    fn bits(&self) -> u32 {
        self.detail.bits
    }

    fn variable(&self) -> TaylorModel {
        TaylorModel::from_coefficients(
            &[self.centre.clone(), Ball::from_magnitude(self.radius, 64)],
            self.detail,
        )
    }

    fn constant(&self, value: &Real) -> ArithmeticResult<Self> {
        Ok(self.flat(value.ball.clone()))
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

    fn power(&self, a: TaylorModel, exponent: &Rational) -> ArithmeticResult<Self> {
        let Some(count) = exponent.numer().abs().to_u16().filter(|_| exponent.is_integer()) else {
            return self.composed(&a, |x, order| {
                let value = Interval::from_ball(x)?.pow_rational(exponent)?.to_ball();
                let terms = match order {
                    0 => vec![value.into()],
                    _ => series::power(&x.clone().into(), value.into(), exponent, order)?,
                };
                terms.into_iter().map(|term| term.ball.require_finite()).collect()
            });
        };
        let one = self.flat(Ball::integer(1, self.bits()));
        let base = if exponent.is_negative() { one.divided_by(&a)? } else { a };
        Ok((0..u16::BITS - count.leading_zeros()).rev().fold(one, |power, bit| {
            let square = power.times(&power);
            if count >> bit & 1 == 1 { square.times(&base) } else { square }
        }))
    }

    fn call(&self, function: &'static Function, a: TaylorModel) -> ArithmeticResult<Self> {
        self.composed(&a, |x, order| function.series(x, order))
    }

    fn sign(&self, a: &TaylorModel) -> Result<Ordering, EvaluationError> {
        a.range().cmp_zero().map_err(|_| EvaluationError::NotAnalytic)
    }

    fn max(&self, a: TaylorModel, b: TaylorModel) -> ArithmeticResult<Self> {
        let difference = a.plus(&b.clone().negated());
        let distance = difference.range().abs_upper();
        match self.sign(&difference) {
            Ok(side) => Ok(if side.is_lt() { b } else { a }),
            // The two are as good as equal, so no narrower interval need tell them apart.
            Err(_) if distance <= difference.remainder.total().mul_pow2(1) => {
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
