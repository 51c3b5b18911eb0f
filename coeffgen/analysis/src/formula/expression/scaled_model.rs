//! Extends Taylor models to intervals over which a term grows or decays exponentially.
//!
//! No polynomial follows e^x over a wide interval, so plain Taylor models of log(1 + e^x), or of erfc x
//! over its asymptote, hold only on tiny subintervals. Here such a value is kept as e^L M, with one
//! model for the exponent L and another for the factor M. Products and quotients add and subtract the
//! exponents, so that they can cancel, and a logarithm brings its exponent down. A sum takes the
//! exponent of its larger term, beside which the smaller one needs only a rough enclosure. An exact
//! constant is not added in until that is needed, so that 1 - erf x and log(1 + e^x) keep their tails.
//!
//! A value whose exponent varies little is multiplied out, and is then a plain Taylor model again.

use std::cmp::Ordering;

use super::taylor_model::{SeriesOnBall, TaylorArithmetic};
use super::{Arithmetic, ArithmeticResult, DensePolynomial, Expression};
use crate::formula::functions::{EXP, ExponentialForm, Function, LOG, LOG1P, Parity};
use crate::formula::{Real, Symbolic};
use crate::numbers::{
    Ball, EvaluationError, Interval, Magnitude, PowerSeries, Rational, TaylorModel, TaylorPrecision,
};

/// An exponent is kept apart if it may be further than this from its value at the centre. The range of
/// a plain model of the exponential would include 0 soon beyond that.
const MAX_PLAIN_DEVIATION: Magnitude = Magnitude::ONE;
/// A function that vanishes at 0 is taken to first order for an argument below this.
const MAX_TINY_ARGUMENT: Magnitude = Magnitude::power_of_two(-8);

/// The functions c + e^L M, where `exponent` encloses L and `factor` encloses M. A plain model has only
/// a factor.
#[derive(Clone)]
struct ScaledModel {
    /// The constant c, which is kept apart until it is known not to cancel.
    offset: Option<Ball>,
    exponent: Option<TaylorModel>,
    factor: TaylorModel,
}

struct ScaledArithmetic<'a> {
    plain: TaylorArithmetic<'a>,
    /// If this is not set, every value is a plain model.
    keeps_exponents: bool,
}

impl Expression {
    /// Returns a Taylor model in s for x = centre + radius s, which holds for any centre in the ball.
    /// Fails with `NotAnalytic` if the interval may contain a kink, a jump or a branch point.
    pub fn taylor_model(
        &self,
        centre: &Ball,
        radius: Magnitude,
        precision: TaylorPrecision,
    ) -> Result<TaylorModel, EvaluationError> {
        self.scaled_taylor_model(centre, radius, precision, false)
    }

    /// Does the same. With `keeps_exponents` it may also succeed where exponentials vary too much for that.
    ///
    /// It succeeds wherever a plain model does. A scaled model computes values that the formula does not
    /// have, such as e^2x for tanh x, so only a plain one may report an overflow, a pole or a domain error.
    pub(crate) fn scaled_taylor_model(
        &self,
        centre: &Ball,
        radius: Magnitude,
        precision: TaylorPrecision,
        keeps_exponents: bool,
    ) -> Result<TaylorModel, EvaluationError> {
        let attempt = |keeps_exponents| {
            let plain = TaylorArithmetic { centre, radius, precision };
            let arithmetic = ScaledArithmetic { plain, keeps_exponents };
            let model = arithmetic.multiplied_out(self.evaluate(&arithmetic)?)?;
            if model.deviation_bound().is_finite() {
                Ok(model)
            } else {
                Err(EvaluationError::Undecided)
            }
        };
        match attempt(keeps_exponents) {
            // A narrower interval may still have a scaled model, so this failure must not become final.
            Err(failure @ (EvaluationError::Undecided | EvaluationError::NotAnalytic))
                if keeps_exponents =>
            {
                attempt(false).or(Err(failure))
            }
            Err(_) if keeps_exponents => attempt(false),
            outcome => outcome,
        }
    }

    /// Returns whether keeping exponents apart can make any difference to this expression.
    pub(crate) fn has_exponential(&self) -> bool {
        let is_exponential = match self {
            Self::Call(function, _) => {
                **function == EXP
                    || !matches!(
                        function.exponential_form,
                        ExponentialForm::None | ExponentialForm::Logarithmic
                    )
            }
            other => matches!(other, Self::GeneralPower(_)),
        };
        is_exponential || self.children().into_iter().any(Self::has_exponential)
    }
}

fn is_exact_constant(a: &ScaledModel) -> bool {
    a.exponent.is_none() && a.factor.deviation_bound().is_zero()
}

fn unscaled(factor: TaylorModel) -> ScaledModel {
    ScaledModel { offset: None, exponent: None, factor }
}

fn is_wide(exponent: &TaylorModel) -> bool {
    exponent.deviation_bound() > MAX_PLAIN_DEVIATION
}

fn sum_of_exponents(a: Option<TaylorModel>, b: Option<TaylorModel>) -> Option<TaylorModel> {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.plus(&b)),
        (only, None) | (None, only) => only,
    }
}

impl ScaledArithmetic<'_> {
    fn integer(&self, value: i32) -> TaylorModel {
        self.plain.constant_model(Ball::integer(value, self.bits()))
    }

    /// Returns a plain model of the same functions.
    fn multiplied_out(&self, a: ScaledModel) -> Result<TaylorModel, EvaluationError> {
        let Some(exponent) = a.exponent else { return Ok(a.factor) };
        let term = self.plain.call(&EXP, exponent)?.times(&a.factor);
        Ok(match a.offset {
            Some(offset) => self.plain.constant_model(offset).plus(&term),
            None => term,
        })
    }

    /// Returns e^`exponent` times `factor`, multiplied out unless the exponent is wide.
    fn scaled(&self, exponent: Option<TaylorModel>, factor: TaylorModel) -> ArithmeticResult<Self> {
        let value = ScaledModel { offset: None, exponent, factor };
        match &value.exponent {
            Some(exponent) if !is_wide(exponent) => self.multiplied_out(value).map(unscaled),
            _ => Ok(value),
        }
    }

    /// Adds two values that have no offsets.
    ///
    /// Either exponent gives a valid result, by e^K M + e^L N = e^K (M + e^(L - K) N). If neither term
    /// is the larger throughout, a plain one keeps its form.
    fn sum_of_terms(&self, a: ScaledModel, b: ScaledModel) -> ArithmeticResult<Self> {
        let negated_exponent = a.exponent.clone().map(TaylorModel::negated);
        let Some(difference) = sum_of_exponents(b.exponent.clone(), negated_exponent) else {
            return Ok(unscaled(a.factor.plus(&b.factor)));
        };
        // This is the logarithm of |b/a|, in which each bit of the factors counts for about 2/3.
        let factor_bits = |term: &ScaledModel| term.factor.range().abs_upper().exponent();
        let log_ratio = difference.range().add_integer((factor_bits(&b) - factor_bits(&a)) * 2 / 3);
        let keeps_b = log_ratio.cmp_zero().map_or(b.exponent.is_none(), Ordering::is_gt);
        let (kept, other, exponent) =
            if keeps_b { (b, a, difference.negated()) } else { (a, b, difference) };
        // The ratio of the terms is no value of the formula, so its overflow proves nothing.
        let ratio = self.plain.call(&EXP, exponent).map_err(|_| EvaluationError::Undecided)?;
        let factor = kept.factor.plus(&ratio.times(&other.factor));
        Ok(ScaledModel { offset: None, exponent: kept.exponent, factor })
    }

    /// Returns the same functions with no offset.
    fn merged(&self, mut a: ScaledModel) -> ArithmeticResult<Self> {
        match a.offset.take() {
            Some(offset) => self.sum_of_terms(unscaled(self.plain.constant_model(offset)), a),
            None => Ok(a),
        }
    }

    /// Returns f(a) as a f'(ξ), by the mean value theorem, if f(0) = 0 and `a` is tiny and has no offset.
    fn near_zero(&self, function: &'static Function, a: &ScaledModel) -> Option<ScaledModel> {
        function.exact(&0.into()).filter(Symbolic::is_zero)?;
        let size = self.multiplied_out(a.clone()).ok()?.range().abs_upper();
        if size > MAX_TINY_ARGUMENT {
            return None;
        }
        let slope = function.series(&Ball::around_zero(size, self.bits()), 1).ok()?.remove(1);
        let slope = self
            .plain
            .constant_model(slope.clone().midpoint())
            .with_truncation_error(slope.radius());
        Some(ScaledModel { factor: a.factor.times(&slope), ..a.clone() })
    }

    /// Returns f(a) as e^q(a) g(a), where q(x) = `rates[0]` x + `rates[1]` x², if that exponent is wide
    /// and the argument is positive, or can be made so by the parity of f. `majorant` takes an exact
    /// x > 0 and an order. The absolute values of the numbers that it returns bound the Taylor coefficients
    /// of g at x and at every larger point.
    fn tail(
        &self,
        function: &'static Function,
        rates: [i32; 2],
        majorant: &SeriesOnBall,
        a: &TaylorModel,
    ) -> Option<ScaledModel> {
        let is_reflected = a.range().cmp_zero().ok()?.is_lt();
        let is_negated = is_reflected && function.parity? == Parity::Odd;
        let a = if is_reflected { a.clone().negated() } else { a.clone() };
        let exponent = a.times(&self.integer(rates[1])).plus(&self.integer(rates[0])).times(&a);
        if !is_wide(&exponent) {
            return None;
        }
        let series_of_g = |x: &Ball, order| {
            if x.radius().is_zero() {
                return tail_series(function, rates, x, order);
            }
            let mut series = majorant(&Interval::from_ball(x)?.low, order)?;
            for coefficient in &mut series {
                *coefficient = Ball::around_zero(coefficient.abs_upper(), x.bits());
            }
            Ok(series)
        };
        let factor = self.plain.compose(&a, &series_of_g).ok()?;
        let factor = if is_negated { factor.negated() } else { factor };
        Some(ScaledModel { offset: None, exponent: Some(exponent), factor })
    }
}

/// Encloses the Taylor coefficients of g(x) = e^-q(x) f(x) at an exact x > 0, with q as in `tail`.
fn tail_series(
    function: &'static Function,
    [linear, quadratic]: [i32; 2],
    x: &Ball,
    order: usize,
) -> Result<Vec<Ball>, EvaluationError> {
    if !x.cmp_zero()?.is_gt() {
        return Err(EvaluationError::Undecided);
    }
    // Coefficient k is about x^-k times the first, and is a sum of terms up to about (2x)^k times it.
    let cancelled_bits = (order as i64 + 1) * 2 * (x.abs_midpoint().exponent().clamp(0, 64) + 2);
    let (bits, x) = (x.bits(), x.with_bits(x.bits() + cancelled_bits as u32));
    let of_f = PowerSeries(function.series(&x, order)?);
    let curvature = Ball::integer(-quadratic, x.bits());
    let mean_slope = (&curvature * &x).add_integer((-linear).into());
    let mut of_minus_q = vec![&mean_slope * &x, mean_slope + &curvature * &x, curvature];
    of_minus_q.resize(order + 1, Ball::integer(0, x.bits()));
    let mut series = (&of_f * &PowerSeries(of_minus_q).exp()).0;
    for coefficient in &mut series {
        *coefficient = coefficient.with_bits(bits).require_finite()?;
    }
    Ok(series)
}

impl Arithmetic for ScaledArithmetic<'_> {
    type Value = ScaledModel;

    fn bits(&self) -> u32 {
        self.plain.bits()
    }

    fn variable(&self) -> ScaledModel {
        unscaled(self.plain.variable())
    }

    fn constant(&self, value: &Real) -> ArithmeticResult<Self> {
        self.plain.constant(value).map(unscaled)
    }

    fn negative(&self, a: ScaledModel) -> ScaledModel {
        let offset = a.offset.map(|offset| -offset);
        ScaledModel { offset, exponent: a.exponent, factor: a.factor.negated() }
    }

    fn sum(&self, mut a: ScaledModel, mut b: ScaledModel) -> ArithmeticResult<Self> {
        if a.exponent.is_none() && b.exponent.is_none() {
            return Ok(unscaled(a.factor.plus(&b.factor)));
        }
        let zero = || Ball::integer(0, 64);
        let offset = a.offset.take().unwrap_or_else(zero) + b.offset.take().unwrap_or_else(zero);
        let (offset, term) = match (a, b) {
            (constant, term) | (term, constant)
                if term.exponent.is_some() && is_exact_constant(&constant) =>
            {
                (offset + constant.factor.constant_term(), term)
            }
            (a, b) => (offset, self.sum_of_terms(a, b)?),
        };
        if term.exponent.is_none() {
            return Ok(unscaled(self.plain.constant_model(offset).plus(&term.factor)));
        }
        Ok(ScaledModel { offset: (!offset.is_zero()).then_some(offset), ..term })
    }

    fn product(&self, a: ScaledModel, b: ScaledModel) -> ArithmeticResult<Self> {
        let (a, b) = (self.merged(a)?, self.merged(b)?);
        self.scaled(sum_of_exponents(a.exponent, b.exponent), a.factor.times(&b.factor))
    }

    fn quotient(&self, a: ScaledModel, b: ScaledModel) -> ArithmeticResult<Self> {
        let (a, b) = (self.merged(a)?, self.merged(b)?);
        let exponent = sum_of_exponents(a.exponent, b.exponent.map(TaylorModel::negated));
        self.scaled(exponent, a.factor.divided_by(&b.factor)?)
    }

    fn power(&self, a: ScaledModel, power: &Rational) -> ArithmeticResult<Self> {
        let a = self.merged(a)?;
        let multiplier = || self.plain.constant_model(Ball::rational(power, self.bits()));
        let exponent = a.exponent.map(|exponent| exponent.times(&multiplier()));
        self.scaled(exponent, self.plain.power(a.factor, power)?)
    }

    fn call(&self, function: &'static Function, a: ScaledModel) -> ArithmeticResult<Self> {
        if !self.keeps_exponents {
            return self.plain.call(function, a.factor).map(unscaled);
        }
        if *function == LOG
            && a.offset.as_ref().is_some_and(|offset| offset.add_integer(-1).is_zero())
            && let Some(value) = self.near_zero(&LOG1P, &ScaledModel { offset: None, ..a.clone() })
        {
            return Ok(value);
        }
        let a = self.merged(a)?;
        if let Some(exponent) = &a.exponent {
            if let Some(value) = self.near_zero(function, &a) {
                return Ok(value);
            }
            if *function == LOG {
                return Ok(unscaled(exponent.plus(&self.plain.call(&LOG, a.factor)?)));
            }
            if let ExponentialForm::Logarithmic = function.exponential_form
                && let Some(rewritten) = function.rewritten_near(f64::INFINITY)
                && let Ok(value) = rewritten.evaluate_at(self, &a)
            {
                return Ok(value);
            }
        }
        let a = self.multiplied_out(a)?;
        match function.exponential_form {
            _ if *function == EXP && is_wide(&a) => {
                return Ok(ScaledModel {
                    offset: None,
                    exponent: Some(a),
                    factor: self.integer(1),
                });
            }
            // The exponent may be as steep as the square of the argument.
            ExponentialForm::Identity(rewrite)
                if a.deviation_bound() * a.range().abs_upper() > MAX_PLAIN_DEVIATION =>
            {
                let is_positive = a.range().cmp_zero().is_ok_and(Ordering::is_gt);
                if let Some(rewritten) = rewrite(Expression::Variable, is_positive)
                    && let Ok(value) = rewritten.evaluate_at(self, &unscaled(a.clone()))
                {
                    return Ok(value);
                }
            }
            ExponentialForm::Tail { rates, majorant } => {
                // The majorant's coefficients fall in absolute value, so those at the left end bound all.
                let majorant =
                    |x: &Ball, order| tail_series(majorant.unwrap_or(function), rates, x, order);
                if let Some(value) = self.tail(function, rates, &majorant, &a) {
                    return Ok(value);
                }
            }
            #[cfg(feature = "special")]
            ExponentialForm::Growth { coefficient_bound, below_zero } => {
                let majorant = |x: &Ball, order| {
                    if !x.cmp_zero()?.is_gt() {
                        return Err(EvaluationError::Undecided);
                    }
                    let bound =
                        |k| Ball::from_magnitude(coefficient_bound(x.abs_lower().recip(), k), 64);
                    Ok((0..=order).map(bound).collect())
                };
                let value = match a.range().cmp_zero() {
                    Ok(Ordering::Less) if is_wide(&a) => below_zero(Expression::Variable)
                        .evaluate_at(self, &unscaled(a.clone()))
                        .ok(),
                    Ok(Ordering::Greater) => self.tail(function, [1, 0], &majorant, &a),
                    _ => None,
                };
                if let Some(value) = value {
                    return Ok(value);
                }
            }
            _ => {}
        }
        self.plain.call(function, a).map(unscaled)
    }

    #[cfg(feature = "special")]
    fn implicit(
        &self,
        function: &super::ImplicitFunction,
        a: ScaledModel,
    ) -> ArithmeticResult<Self> {
        self.plain.implicit(function, self.multiplied_out(a)?).map(unscaled)
    }

    fn sign(&self, a: &ScaledModel) -> Result<Ordering, EvaluationError> {
        match a.offset {
            Some(_) => self.plain.sign(&self.merged(a.clone())?.factor),
            None => self.plain.sign(&a.factor),
        }
    }

    fn max(&self, a: ScaledModel, b: ScaledModel) -> ArithmeticResult<Self> {
        if (a.exponent.is_some() || b.exponent.is_some())
            && let Ok(sign) = self.sign(&self.sum(a.clone(), self.negative(b.clone()))?)
        {
            return Ok(if sign.is_lt() { b } else { a });
        }
        self.plain.max(self.multiplied_out(a)?, self.multiplied_out(b)?).map(unscaled)
    }

    fn abs(&self, a: ScaledModel) -> ArithmeticResult<Self> {
        let a = self.merged(a)?;
        Ok(ScaledModel { offset: None, exponent: a.exponent, factor: self.plain.abs(a.factor)? })
    }

    fn polynomial(&self, polynomial: &DensePolynomial, a: ScaledModel) -> ArithmeticResult<Self> {
        self.plain.polynomial(polynomial, self.multiplied_out(a)?).map(unscaled)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Formula;

    /// At 10^20, e^2x overflows, and tanh x is 1 to far more than the working precision.
    #[test]
    fn an_overflow_in_a_rewritten_form_does_not_lose_the_model() {
        let precision = TaylorPrecision { bits: 126, order: 4 };
        for (text, limit) in [("tanh(x)", 1), ("tanh(-x)", -1), ("2 + tanh(x)*tanh(-3*x)", 1)] {
            let f = Expression::new(&Formula::read(text).unwrap().tree);
            for radius in [1e-3, 15.0].map(Magnitude::from_f64) {
                let model = f.scaled_taylor_model(&Ball::float(1e20, 126), radius, precision, true);
                let error = model.unwrap().range().add_integer(-limit);
                assert!(error.abs_lower().is_zero(), "{text}");
                assert!(error.radius() < Magnitude::power_of_two(-100), "{text}");
            }
        }
    }

    /// The low order makes the remainders large, so that a wrong one would show.
    #[test]
    fn wide_models_are_narrow_and_hold_the_value_at_each_point() {
        let formulas = [
            "log1p(exp2(x)) - x",
            "sqrt(sinh(x)^2 + cosh(x))*exp(-x)",
            "max(exp(x), x^3)/expm1(x) + abs(-exp10(-x))",
            "cbrt(-exp(3*x))*exp(-x)",
            "erfc(x)*exp(x^2)",
            "log(1 + exp(-x))*exp(x) + sin(exp(-x))*sinh(x)",
            "(1 + tanh(-x))*exp(2*x) + (3 - exp(-x))^2",
            "log(erfc(x/3))",
            "i0(-x)/cosh(x)",
            "i1(-x)/i0(x)",
            "gamma(x)*exp(x)/x^x",
            #[cfg(feature = "special")]
            "k0(x)/k1(x) + x*e1(x)*exp(x)",
            #[cfg(feature = "special")]
            "x*ei(x)*exp(-x)",
            #[cfg(feature = "special")]
            "ei(-x)*exp(x)",
        ];
        for text in formulas {
            let f = Expression::new(&Formula::read(text).unwrap().tree);
            for (centre, radius) in [(200, 20.0), (700, 50.0)] {
                let (centre, precision) =
                    (Ball::integer(centre, 126), TaylorPrecision { bits: 126, order: 4 });
                let model = f
                    .scaled_taylor_model(&centre, Magnitude::from_f64(radius), precision, true)
                    .unwrap();
                let coefficients: Vec<Ball> = model.coefficients().collect();
                for s in [-1.0, -0.3, 0.0, 1.0].map(|s| Ball::float(s, 126)) {
                    let x = &centre + &s * Ball::float(radius, 64);
                    let value = f
                        .value_on_ball(&x.with_bits(if text.contains("(1 + ") {
                            2200
                        } else {
                            126
                        }))
                        .unwrap();
                    let sum =
                        coefficients.iter().rev().fold(Ball::integer(0, 64), |sum, c| sum * &s + c);
                    assert!((sum - &value).abs_lower() <= model.remainder.total(), "{text}");
                    assert!(model.remainder.total() < value.abs_lower().mul_pow2(-3), "{text}");
                }
            }
        }
    }
}
