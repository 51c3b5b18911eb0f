//! Evaluates an expression on one side of a point where it is not smooth, such as a 0/0 or a kink.
//!
//! The input is an expression, an exact point and a side. The output is the range of the expression
//! near the point, which the prover needs, or its one-sided limit, which defines the value at a 0/0.
//!
//! The method is the arithmetic of truncated log-power series, which generalise Puiseux series. With
//! x = point ± t for a small t > 0, every value is a sum of terms c t^p L^q, where L = -log t, and the
//! last term encloses the remainder. The coefficients stay exact for as long as they can. So a term
//! that cancels is known to be zero and disappears, and sin(t)/t is found to start with 1.

#[cfg(feature = "special")]
mod integral;
#[cfg(feature = "special")]
mod oscillating;
mod terms;

use std::cmp::Ordering;

#[cfg(feature = "special")]
pub(super) use integral::{ConvergentTerms, IntegrableExpansion};
use num_traits::{Signed, ToPrimitive, Zero};
#[cfg(feature = "special")]
pub(super) use oscillating::OscillatingTailError;
use terms::{AsymptoticExpansion, AsymptoticScale};

use super::{Arithmetic, ArithmeticResult, Expression};
use crate::collect::{CollectVec, PushAll};
use crate::formula::functions::{EXP, Function, LOG, LOG1P, series};
use crate::formula::{Real, Symbolic};
use crate::numbers::EvaluationError::{self, NotAnalytic, OutsideDomain, Pole, Undecided};
use crate::numbers::rational::factorial;
use crate::numbers::{Ball, Interval, Magnitude, Rational, to_rational};
use crate::work;

/// A limit is tried with each of these numbers of terms. Most need only the first, and the last is
/// enough for a quotient in which a zero of order 20 or so cancels.
const LIMIT_TERM_COUNTS: [usize; 3] = [4, 10, 24];

/// A limit uses a width of 2^-(bits × this). At that width, a remainder of the order of t^(1/1000) is
/// still far below the working precision.
const LIMIT_HALVINGS_PER_BIT: i64 = 1 << 16;

/// An enclosure counts as a limit only if its absolute or relative radius is below about 2 to this
/// power. A wider one stands for something that oscillates, as sin(1/x) does.
const LIMIT_RADIUS_EXPONENT: i64 = -8;

/// Integer powers up to this are multiplied out, which is cheaper than the binomial series.
const MAX_MULTIPLIED_POWER: u8 = 3;

/// An irrational power of t is bounded by a rational power that agrees with it to this many bits.
const IRRATIONAL_POWER_BITS: u32 = 16;

/// The arithmetic of expansions for x = point + direction × t, with t in (0, width].
struct ExpansionArithmetic {
    point: Real,
    /// This is 1 on the right of the point, and -1 on the left.
    direction: i32,
    width: Magnitude,
    /// The number of terms that are kept, including the remainder.
    max_terms: usize,
    purpose: ExpansionPurpose,
}

/// What an expansion is made for.
#[derive(Clone, Copy, PartialEq)]
enum ExpansionPurpose {
    /// The values on all of (0, width].
    Range,
    /// The behaviour as t tends to 0.
    Limit,
    /// The integral over (0, width], in which a decaying exponential must outweigh any power.
    #[cfg(feature = "special")]
    Integral,
}

/// The expansion of an expression on one side of a point, which leaves the point itself out.
pub struct OneSidedExpansion {
    arithmetic: ExpansionArithmetic,
    expansion: AsymptoticExpansion,
}

impl OneSidedExpansion {
    /// Encloses the values of the expression.
    pub fn range(&self) -> Result<Interval, EvaluationError> {
        self.expansion.range(self.arithmetic.width, self.arithmetic.bits())
    }

    /// Returns the sign, if it is proven to be the same throughout. Unlike a range, this decides the
    /// sign of a function that tends to 0.
    pub fn sign(&self) -> Result<Ordering, EvaluationError> {
        self.arithmetic.sign(&self.expansion)
    }

    /// Encloses every number that the values approach at the point, provided that they have a range.
    pub fn into_limit(mut self) -> Real {
        self.arithmetic.take_constant_term(&mut self.expansion)
    }
}

impl Expression {
    /// Expands the expression within `width` of the point, on its right if `direction` is 1 and on its
    /// left if it is -1.
    pub fn expansion_beside(
        &self,
        point: &Symbolic,
        direction: i32,
        width: Magnitude,
        max_terms: usize,
        bits: u32,
    ) -> Result<OneSidedExpansion, EvaluationError> {
        let point = Real::from_exact(point.clone(), bits)?;
        let arithmetic = ExpansionArithmetic {
            point,
            direction,
            width,
            max_terms,
            purpose: ExpansionPurpose::Range,
        };
        Ok(OneSidedExpansion { expansion: self.evaluate(&arithmetic)?, arithmetic })
    }

    /// Returns the limit at the point, from the right if `direction` is 1 and from the left if it is
    /// -1. Fails with `Pole` if the expression is unbounded there or divides by zero throughout.
    pub(super) fn one_sided_limit(
        &self,
        point: &Real,
        direction: i32,
    ) -> Result<Real, EvaluationError> {
        let width = Magnitude::power_of_two(-i64::from(point.bits()) * LIMIT_HALVINGS_PER_BIT);
        let limit_with = |max_terms| {
            let side = ExpansionArithmetic {
                point: point.clone(),
                direction,
                width,
                max_terms,
                purpose: ExpansionPurpose::Limit,
            };
            let mut expansion = self.evaluate(&side)?;
            // Once the expansion is known to be bounded, all its terms but the constant tend to 0.
            expansion.range(width, point.bits())?;
            let limit = side.take_constant_term(&mut expansion);
            let radius = limit.ball.radius().min(limit.ball.relative_radius());
            if radius.exponent() < LIMIT_RADIUS_EXPONENT { Ok(limit) } else { Err(Undecided) }
        };
        let mut attempts = LIMIT_TERM_COUNTS.into_iter().map(limit_with);
        attempts.find(|limit| !matches!(limit, Err(Undecided))).unwrap_or(Err(Undecided))
    }
}

/// An expansion written as coefficient × scale × (1 + rest), where the coefficient has a definite
/// sign and 1 + rest is positive for all t in (0, width].
struct LeadingFactor {
    coefficient: Real,
    scale: AsymptoticScale,
    rest: AsymptoticExpansion,
}

impl ExpansionArithmetic {
    fn integer(&self, value: i32) -> Real {
        self.point.integer(value)
    }

    /// Removes the constant term from the expansion and returns it, or returns 0 if there is none.
    fn take_constant_term(&self, a: &mut AsymptoticExpansion) -> Real {
        a.remove_constant_term().unwrap_or_else(|| self.integer(0))
    }

    /// Returns a coefficient of which it is only known that it lies between 0 and `bound`.
    fn between_zero_and(&self, bound: Magnitude) -> Real {
        Ball::from_magnitude(bound, self.bits()).widened(bound).mul_pow2(-1).into()
    }

    /// Factors out the dominant term. Fails with `Pole` if the expansion is exactly zero, and with
    /// `Undecided` if it may be zero for some t.
    fn factor_leading_term(
        &self,
        mut a: AsymptoticExpansion,
    ) -> Result<LeadingFactor, EvaluationError> {
        if a.is_zero() {
            return Err(Pole);
        }
        let (scale, coefficient) = a.terms.remove(0);
        let reciprocal = self.integer(1).divided_by(&coefficient)?;
        let rest =
            self.product(a, AsymptoticExpansion::single_term(scale.inverse(), reciprocal))?;
        match rest.range(self.width, self.bits())?.low.add_integer(1).cmp_zero() {
            Ok(Ordering::Greater) => Ok(LeadingFactor { coefficient, scale, rest }),
            _ => Err(Undecided),
        }
    }

    /// Returns g(centre + offset) by Taylor's theorem, for an offset that tends to 0. The closure
    /// `series_of_g` encloses the Taylor coefficients of g up to an order, at every point of a ball.
    fn compose(
        &self,
        centre: &Real,
        offset: AsymptoticExpansion,
        series_of_g: impl Fn(&Real, usize) -> Result<Vec<Real>, EvaluationError>,
    ) -> ArithmeticResult<Self> {
        if offset.is_zero() {
            return Ok(AsymptoticExpansion::constant(series_of_g(centre, 0)?.remove(0)));
        }
        // The last coefficient is Lagrange's remainder, so it is taken over the argument's whole
        // range. That range is an overestimate, so a failure on it proves nothing.
        let range = &centre.ball + offset.range(self.width, self.bits())?.to_ball();
        let mut over_range = series_of_g(&range.into(), self.max_terms).map_err(|_| Undecided)?;
        let mut sum = AsymptoticExpansion::constant(over_range.remove(self.max_terms).ball.into());
        for coefficient in series_of_g(centre, self.max_terms - 1)?.into_iter().rev() {
            let product = self.product(sum, offset.clone())?;
            sum = self.sum(product, AsymptoticExpansion::constant(coefficient))?;
        }
        Ok(sum)
    }

    /// Returns the logarithm, by log(c t^p (1 + rest)) = log c - p L + log(1 + rest).
    fn log(&self, a: AsymptoticExpansion) -> ArithmeticResult<Self> {
        let LeadingFactor { coefficient, scale, rest } = self.factor_leading_term(a)?;
        let constant = AsymptoticExpansion::constant(coefficient.call(&LOG)?);
        // No scale represents log L. This is also the only place where L arises, so the condition on
        // the width ensures that t < 1 and L > 0 wherever an expansion contains L.
        if !scale.inverse_log_power.is_zero() || self.width.exponent() >= -1 {
            return Err(Undecided);
        }
        let multiple_of_log = Real::rational(&-scale.power, self.bits());
        let log_term = AsymptoticExpansion::single_term(AsymptoticScale::log(), multiple_of_log);
        self.sum(self.sum(log_term, constant)?, self.call(&LOG1P, rest)?)
    }

    /// Returns exp(a) for an argument whose dominant scale is unbounded.
    fn exp_of_unbounded(&self, mut a: AsymptoticExpansion) -> ArithmeticResult<Self> {
        if a.terms[0].0 != AsymptoticScale::log() {
            if self.sign(&a)?.is_gt() {
                // No scale represents a growth such as that of exp(1/t).
                return Err(Undecided);
            }
            // For u = -a > 0 and any k, exp(u) > u^k / k!, and so 0 < exp(a) < k! / u^k.
            let k = match self.purpose {
                #[cfg(feature = "special")]
                ExpansionPurpose::Integral => self.order_of_decay(&a)?,
                _ => self.max_terms,
            };
            let coefficient =
                self.between_zero_and(Magnitude::from_integer_up(factorial(k).magnitude()));
            let inverse_power = self.power(self.negative(a), &-to_rational(k))?;
            return self.product(inverse_power, AsymptoticExpansion::constant(coefficient));
        }
        // The dominant term is -p L, whose exponential is t^p.
        let p = -&a.terms.remove(0).1;
        let (power, coefficient) = match p.to_rational() {
            Some(power) => (power, self.integer(1)),
            None => {
                // For a rational r <= p, t^p is t^r times t^(p - r), which lies in (0, 1] as t < 1.
                let coarse = Interval::from_ball(&p.ball.with_bits(IRRATIONAL_POWER_BITS))?;
                let r = coarse.low.midpoint_to_rational().ok_or(Undecided)?;
                (r, self.between_zero_and(Magnitude::ONE))
            }
        };
        let factor =
            AsymptoticExpansion::single_term(AsymptoticScale::power_of_t(power), coefficient);
        self.product(factor, self.call(&EXP, a)?)
    }
}

impl Arithmetic for ExpansionArithmetic {
    type Value = AsymptoticExpansion;

    fn bits(&self) -> u32 {
        self.point.bits()
    }

    fn variable(&self) -> AsymptoticExpansion {
        let mut x = AsymptoticExpansion::constant(self.point.clone());
        x.terms.push((AsymptoticScale::power_of_t(to_rational(1)), self.integer(self.direction)));
        x
    }

    fn constant(&self, value: &Real) -> ArithmeticResult<Self> {
        Ok(AsymptoticExpansion::constant(value.clone()))
    }

    fn negative(&self, a: AsymptoticExpansion) -> AsymptoticExpansion {
        let negated = a.terms.into_iter().map(|(scale, coefficient)| (scale, -&coefficient));
        AsymptoticExpansion { terms: negated.collect_vec() }
    }

    fn sum(&self, mut a: AsymptoticExpansion, b: AsymptoticExpansion) -> ArithmeticResult<Self> {
        a.terms.push_all(b.terms);
        Ok(AsymptoticExpansion::from_unsorted(a.terms, self.max_terms, self.width))
    }

    fn product(&self, a: AsymptoticExpansion, b: AsymptoticExpansion) -> ArithmeticResult<Self> {
        // Past the work limit every result is discarded, so any failure will do to stop early.
        work::check().map_err(|_| Undecided)?;
        let mut terms = Vec::new();
        for (i, (a_scale, x)) in a.terms.iter().enumerate() {
            for (j, (b_scale, y)) in b.terms.iter().enumerate() {
                // At least i + j scales come before this one. If it will probably be absorbed into
                // the remainder, its exact value is not worth computing.
                let product =
                    if i + j < self.max_terms { x * y } else { (&x.ball * &y.ball).into() };
                terms.push((a_scale.times(b_scale), product));
            }
        }
        Ok(AsymptoticExpansion::from_unsorted(terms, self.max_terms, self.width))
    }

    fn quotient(&self, a: AsymptoticExpansion, b: AsymptoticExpansion) -> ArithmeticResult<Self> {
        self.product(a, self.power(b, &to_rational(-1))?)
    }

    /// In general this raises the dominant term, and applies the binomial series to 1 + rest.
    fn power(&self, a: AsymptoticExpansion, exponent: &Rational) -> ArithmeticResult<Self> {
        // Multiplying out also works for a base that may change sign, which cannot be factored.
        if let Some(count) = exponent.to_u8().filter(|_| exponent.is_integer())
            && (count <= MAX_MULTIPLIED_POWER || self.sign(&a).is_err())
        {
            let one = AsymptoticExpansion::constant(self.integer(1));
            return (0..count).try_fold(one, |power, _| self.product(power, a.clone()));
        }
        if a.is_zero() && exponent.is_positive() {
            return Ok(a);
        }
        let LeadingFactor { coefficient, scale, rest } = self.factor_leading_term(a)?;
        let leading =
            AsymptoticExpansion::single_term(scale.pow(exponent), coefficient.power(exponent)?);
        let binomial = |x: &Real, order| series::power(x, x.power(exponent)?, exponent, order);
        self.product(leading, self.compose(&self.integer(1), rest, binomial)?)
    }

    /// Uses the function's Taylor series if the argument tends to a point where it has one. Otherwise
    /// the function is rewritten in terms of powers, exponentials and logarithms.
    fn call(&self, function: &'static Function, a: AsymptoticExpansion) -> ArithmeticResult<Self> {
        let mut offset = a.clone();
        let centre = self.take_constant_term(&mut offset);
        let singular_argument = if a.is_bounded() {
            match function.exact_series(&centre, 1) {
                Err(Pole | NotAnalytic) if !offset.is_zero() => centre.ball.to_f64(),
                // The argument tends to a point outside the domain, so it is outside for small t.
                Err(OutsideDomain) if self.purpose == ExpansionPurpose::Limit => {
                    return Err(OutsideDomain);
                }
                _ => {
                    return self
                        .compose(&centre, offset, |x, order| function.exact_series(x, order));
                }
            }
        } else if *function == EXP {
            return self.exp_of_unbounded(a);
        } else if function.is_oscillating() {
            // These have the same bounds towards either infinity, so the sign is not needed.
            f64::INFINITY
        } else {
            f64::INFINITY * f64::from(self.sign(&a)? as i8)
        };
        if *function == LOG {
            return self.log(a);
        }
        function.rewritten_near(singular_argument).ok_or(Undecided)?.evaluate_at(self, &a)
    }

    /// Uses the function's Taylor series if it has one, and otherwise only its range.
    #[cfg(feature = "special")]
    fn implicit(
        &self,
        function: &super::ImplicitFunction,
        a: AsymptoticExpansion,
    ) -> ArithmeticResult<Self> {
        let mut offset = a;
        let centre = self.take_constant_term(&mut offset);
        if offset.is_zero() {
            return self.constant(&function.value(&centre)?);
        }
        // The centre may be an end of the function's domain, so the range must not reach past it.
        let reach = offset.range(self.width, self.bits()).map_err(|_| Undecided)?;
        let [low, high] = [(reach.low, Ordering::Greater), (reach.high, Ordering::Less)].map(
            |(end, other_side)| {
                if self.sign(&offset) == Ok(other_side) {
                    centre.clone()
                } else {
                    (&centre.ball + end).into()
                }
            },
        );
        let values = Real::from(function.range(&low, &high).map_err(|_| Undecided)?.to_ball());
        let series = |x: &Real, order| {
            let is_remainder = order == self.max_terms;
            let value = if is_remainder { values.clone() } else { function.value(x)? };
            function.series_with_value(x, value, order)
        };
        self.compose(&centre, offset, series).or_else(|_| self.constant(&values))
    }

    fn sign(&self, a: &AsymptoticExpansion) -> Result<Ordering, EvaluationError> {
        if a.is_zero() {
            return Ok(Ordering::Equal);
        }
        self.factor_leading_term(a.clone())?.coefficient.sign()
    }
}
