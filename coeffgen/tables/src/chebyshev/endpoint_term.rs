//! Defines the terms into which `split.rs` divides a formula: powers and logarithms that are
//! singular at the ends of the interval, times a factor that should be analytic on all of it.
//!
//! The same function can be written with different powers, if the factor makes up the difference.
//! The methods here move zeros and poles at an end between the factor and the power. End 0 is the
//! lower end of the interval, and end 1 the upper.
//!
//! This serves the Chebyshev series of a formula, in which each such term is expanded separately.

use std::cmp::Ordering;

use num_traits::{One, Zero};

use super::cover::DiscCover;
use super::disc::{ComplexDisc, DiscModel};
use super::{ExactInterval, NotAnalyticError, NotAnalyticReason, ZeroPattern, enclosure};
use crate::collect::MapEach;
use crate::formula::{Expression, Real, Symbolic};
use crate::numbers::{Ball, EvaluationError, Magnitude, Rational, to_rational};

/// A model at a point stops being lengthened past this many terms, as exact arithmetic is slow.
const MAX_MODEL_TERMS: usize = 20;

/// A model at a point has 2 to this power as its radius, so that no other singularity is on its disc.
const POINT_RADIUS_EXPONENT: i64 = -10_000;

/// The function t^p (1 - t)^q (-log t)^j (-log(1 - t))^k times `factor`, where t runs from 0 to 1
/// over the interval, `powers` holds p and q, and `logs` holds j and k.
#[derive(Clone)]
pub struct EndpointTerm {
    pub powers: [Rational; 2],
    /// What is added to p and to q if they are irrational. Only `split_with_irrational_powers` gives
    /// such terms.
    pub(super) irrational_powers: [Option<Symbolic>; 2],
    pub logs: [usize; 2],
    pub factor: SmoothFactor,
}

/// A formula that has at most a pole at each end. It is not yet proven analytic between them.
#[derive(Clone)]
pub struct SmoothFactor {
    pub(super) expression: Expression,
    /// For each end, whether the formula is written with the square root of the distance to it. The
    /// formula is then even in that root, as cos(√x) is, and so has no branch point.
    pub(super) has_root: [bool; 2],
    /// The number of operations in the formula, by which its growth is limited.
    pub(super) operation_count: usize,
}

impl From<Expression> for SmoothFactor {
    fn from(expression: Expression) -> Self {
        Self { expression, has_root: [false; 2], operation_count: 1 }
    }
}

impl SmoothFactor {
    /// Returns whether the formula is the constant 0, as written.
    pub(super) fn is_literal_zero(&self) -> bool {
        matches!(&self.expression, Expression::Constant(value) if value.is_zero())
    }

    /// Applies a unary operation to the formula.
    pub(super) fn map(self, operation: impl FnOnce(Expression) -> Expression) -> Self {
        Self {
            expression: operation(self.expression),
            operation_count: self.operation_count + 1,
            ..self
        }
    }

    /// Combines two factors by a binary operation.
    pub(super) fn with(
        self,
        other: Self,
        operation: fn(Expression, Expression) -> Expression,
    ) -> Self {
        Self {
            expression: operation(self.expression, other.expression),
            has_root: [0, 1].map_each(|end| self.has_root[end] || other.has_root[end]),
            operation_count: self.operation_count + other.operation_count + 1,
        }
    }

    /// Returns the Taylor model on a tiny disc around the exact point x, with at least `terms`
    /// known terms if they can be had.
    pub(super) fn model_at(
        &self,
        x: &Symbolic,
        interval: &ExactInterval,
        terms: usize,
    ) -> Result<(ComplexDisc, DiscModel), EvaluationError> {
        let [centre, half_width] = interval.centre_and_half_width(256);
        let end_with_root = (0..2).find(|&end| self.has_root[end] && interval.ends[end] == *x);
        let mut disc = ComplexDisc {
            centre: Real::from_exact(x.clone(), centre.bits())?,
            radius: half_width.abs_midpoint().min(Magnitude::ONE).mul_pow2(POINT_RADIUS_EXPONENT),
            max_terms: terms + 2,
            sqrt_sign: end_with_root.map(|end| [1, -1][end]),
        };
        // Each zero that cancels uses up a term, so the model is lengthened until enough are left.
        loop {
            match self.expression.evaluate(&disc) {
                Ok(model) if model.known_terms() >= terms || disc.max_terms > MAX_MODEL_TERMS => {
                    return Ok((disc, model));
                }
                Err(error)
                    if error != EvaluationError::Undecided || disc.max_terms > MAX_MODEL_TERMS =>
                {
                    return Err(error);
                }
                _ => disc.max_terms *= 2,
            }
        }
    }

    /// Returns the exact zero of each linear subexpression, such as x - log(2).
    pub(super) fn zeros_of_linear_parts(
        &self,
        interval: &ExactInterval,
    ) -> impl Iterator<Item = Symbolic> {
        self.expression.subexpressions().into_iter().filter_map(|part| {
            (matches!(part, Expression::Sum(_))
                && ZeroPattern::from_structure(part, interval).len() == 2)
                .then_some(())?;
            let [zero, one] = [0, 1].map_each(|x| part.value_at(&x.into(), 64).ok()?.exact);
            zero.as_ref()?.checked_div(&(zero.as_ref()? - &one?))
        })
    }

    /// Proves that the factor has one sign on the closed interval, and returns it.
    ///
    /// If both the factor and its reciprocal are analytic, it has no zero, and any point gives the
    /// sign.
    pub fn sign(&self, interval: &ExactInterval) -> Result<Ordering, NotAnalyticError> {
        DiscCover::new(self, interval)?;
        let inverse = self.clone().map(|factor| Expression::from(to_rational(1)) / factor);
        DiscCover::new(&inverse, interval).map_err(|error| match error.reason {
            NotAnalyticReason::Exhausted => error,
            _ => NotAnalyticError { reason: NotAnalyticReason::Kink, ..error },
        })?;
        let sign_at = |&(bits, t): &(u32, f64)| {
            let [centre, half_width] = interval.centre_and_half_width(bits);
            self.expression
                .value_on_ball(&(centre + half_width * Ball::float(t, 64)))
                .ok()?
                .cmp_zero()
                .ok()
        };
        [(128, 0.3), (128, -0.7), (1024, 0.3), (1024, -0.7)]
            .iter()
            .find_map(sign_at)
            .ok_or(NotAnalyticReason::Unresolved.into())
    }
}

impl From<SmoothFactor> for EndpointTerm {
    fn from(factor: SmoothFactor) -> Self {
        Self { powers: Default::default(), irrational_powers: [None, None], logs: [0; 2], factor }
    }
}

impl EndpointTerm {
    /// Returns whether the term has a logarithm or a power that is no integer at this end.
    pub fn is_singular_at(&self, end: usize) -> bool {
        self.logs[end] > 0
            || !self.powers[end].is_integer()
            || self.irrational_powers[end].is_some()
    }

    /// Returns the whole power at this end.
    pub fn power(&self, end: usize) -> Symbolic {
        let rational = Symbolic::from(self.powers[end].clone());
        self.irrational_powers[end].iter().fold(rational, |sum, irrational| &sum + irrational)
    }

    /// Returns the term with this factor, these logarithms and these whole powers.
    pub(super) fn new(powers: [Symbolic; 2], logs: [usize; 2], factor: SmoothFactor) -> Self {
        Self {
            powers: powers.each_ref().map_each(|power| power.to_rational().unwrap_or_default()),
            irrational_powers: powers
                .map_each(|power| power.to_rational().is_none().then_some(power)),
            logs,
            factor,
        }
    }

    /// Returns the same function, with a zero or a pole of the factor at this end moved into the
    /// power.
    pub fn without_zero_at(
        self,
        end: usize,
        interval: &ExactInterval,
    ) -> Result<Self, NotAnalyticError> {
        let mut term = self.without_linear_zero_at(end, interval);
        let x = enclosure(&interval.ends[end], 128);
        if term.factor.expression.value_on_ball(&x).is_ok_and(|value| !value.abs_lower().is_zero())
        {
            return Ok(term);
        }
        let expansion = term.factor.model_at(&interval.ends[end], interval, 1);
        let (disc, model) = expansion.map_err(|error| interval.error_at_end(end, error.into()))?;
        // A model in the square root of the distance has twice the order. The factor is even in
        // that root, so a leading term of odd order is a zero that was not recognised.
        let order =
            if disc.sqrt_sign.is_some() { (model.order + 1).div_euclid(2) } else { model.order };
        if model.is_zero() {
            term.factor = Expression::from(to_rational(0)).into();
        }
        let power = &term.powers[end] + to_rational(order);
        Ok(term.with_power(end, power, interval))
    }

    /// Returns the same function, with a linear factor that vanishes at this end moved into the
    /// power. This is the cheap and common case of `without_zero_at`.
    pub(super) fn without_linear_zero_at(mut self, end: usize, interval: &ExactInterval) -> Self {
        let value = |end: usize| self.factor.expression.value_at(&interval.ends[end], 64).ok();
        if ZeroPattern::from_structure(&self.factor.expression, interval).len() == 2
            && value(end).is_some_and(|value| value.is_zero())
            && let Some(slope) = value(1 - end).and_then(|value| value.exact)
        {
            self.factor = Expression::Constant(slope).into();
            self.powers[end] += to_rational(1);
        }
        self
    }

    /// Returns the same function with this power at one end. The factor makes up the difference.
    pub fn with_power(mut self, end: usize, power: Rational, interval: &ExactInterval) -> Self {
        let excess = std::mem::replace(&mut self.powers[end], power) - &self.powers[end];
        if !excess.is_zero() {
            self.factor.has_root[end] |= !excess.is_integer();
            self.factor =
                self.factor.map(|factor| factor * power_of(interval.distance(end), &excess));
        }
        self
    }

    /// Returns the same function with these powers at the two ends.
    pub fn with_powers(self, [first, second]: [Rational; 2], interval: &ExactInterval) -> Self {
        self.with_power(0, first, interval).with_power(1, second, interval)
    }

    /// Returns whether the factor is proven to be zero everywhere, as that of the logarithm is in
    /// k0(x) + log(x) i0(x). An algebraic identity holds only where the factor is defined, and would
    /// make log(-1) zero. So it counts only if the factor is also proven to be analytic.
    pub fn is_zero(&self, interval: &ExactInterval) -> bool {
        ZeroPattern::from_structure(&self.factor.expression, interval).len() == 0
            || self.factor.expression.is_identically_zero()
                && DiscCover::new(&self.factor, interval).is_ok()
    }
}

/// Returns base^exponent, without a needless power of 1.
pub(super) fn power_of(base: Expression, exponent: &Rational) -> Expression {
    if exponent.is_one() { base } else { base.power(exponent.clone()) }
}
