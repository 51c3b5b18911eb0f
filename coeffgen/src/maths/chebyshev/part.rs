//! One term of a formula: powers and logarithms that are singular at the ends, times a factor.

use std::cmp::Ordering;

use num_traits::{One, Zero};

use super::cover::DiscCover;
use super::disc::{ComplexDisc, DiscModel};
use super::{ExactInterval, NotAnalyticError, NotAnalyticReason, ZeroPattern, enclosure};
use crate::formula::{Expression, Real, Symbolic};
use crate::numbers::{Ball, EvaluationError, Magnitude, Rational, to_rational};

/// t^powers[0] (1 - t)^powers[1] (-log t)^logs[0] (-log(1 - t))^logs[1] times the factor, where t
/// runs from 0 to 1 over the interval.
#[derive(Clone)]
pub(crate) struct EndpointTerm {
    pub powers: [Rational; 2],
    pub logs: [usize; 2],
    pub factor: SmoothFactor,
}

/// A formula that has at most a pole at each end.
#[derive(Clone)]
pub(crate) struct SmoothFactor {
    pub(super) expression: Expression,
    /// Whether it is written with the root of the distance to that end, in which it is even.
    pub(super) has_root: [bool; 2],
    /// The operations that went into it.
    pub(super) operation_count: usize,
}

impl From<Expression> for SmoothFactor {
    fn from(expression: Expression) -> Self {
        Self { expression, has_root: [false; 2], operation_count: 1 }
    }
}

impl SmoothFactor {
    pub(super) fn is_plain_zero(&self) -> bool {
        matches!(&self.expression, Expression::Constant(value) if value.is_zero())
    }

    pub(super) fn map(self, operation: impl FnOnce(Expression) -> Expression) -> Self {
        Self {
            expression: operation(self.expression),
            operation_count: self.operation_count + 1,
            ..self
        }
    }

    pub(super) fn with(
        self,
        other: Self,
        operation: fn(Expression, Expression) -> Expression,
    ) -> Self {
        Self {
            expression: operation(self.expression, other.expression),
            has_root: [0, 1].map(|end| self.has_root[end] || other.has_root[end]),
            operation_count: self.operation_count + other.operation_count + 1,
        }
    }

    /// Its model on a tiny disc around an exact point, with so many terms if they can be had.
    pub(super) fn model_at(
        &self,
        x: &Symbolic,
        frame: &ExactInterval,
        terms: usize,
    ) -> Result<(ComplexDisc, DiscModel), EvaluationError> {
        let [centre, half_width] = frame.centre_and_half_width(256);
        let folded = (0..2).find(|&end| self.has_root[end] && frame.ends[end] == *x);
        let mut disc = ComplexDisc {
            centre: Real::from_exact(x.clone(), centre.bits())?,
            radius: half_width.abs_midpoint().min(Magnitude::ONE).mul_pow2(-10_000),
            length: terms + 2,
            fold: folded.map(|end| [1, -1][end]),
        };
        // Each zero that cancels takes a term.
        loop {
            match self.expression.evaluate(&disc) {
                Ok(model) if model.known() >= terms || disc.length > 20 => {
                    return Ok((disc, model));
                }
                Err(failure) if failure != EvaluationError::Undecided || disc.length > 20 => {
                    return Err(failure);
                }
                _ => disc.length *= 2,
            }
        }
    }

    /// Where each part that is linear vanishes, such as x - log(2).
    pub(super) fn roots_of_lines(&self, frame: &ExactInterval) -> impl Iterator<Item = Symbolic> {
        self.expression.subexpressions().into_iter().filter_map(|part| {
            (matches!(part, Expression::Sum(_))
                && ZeroPattern::from_structure(part, frame).len() == 2)
                .then_some(())?;
            let [zero, one] = [0, 1].map(|x| part.value_at(&x.into(), 64).ok()?.exact);
            zero.as_ref()?.checked_div(&(zero.as_ref()? - &one?))
        })
    }

    /// The sign that it has on the whole closed interval.
    pub fn sign(&self, frame: &ExactInterval) -> Result<Ordering, NotAnalyticError> {
        DiscCover::new(self, frame)?;
        let inverse = self.clone().map(|factor| Expression::from(to_rational(1)) / factor);
        DiscCover::new(&inverse, frame).map_err(|rough| match rough.reason {
            NotAnalyticReason::Exhausted => rough,
            _ => NotAnalyticError { reason: NotAnalyticReason::Kink, ..rough },
        })?;
        let signs = [128, 1024].into_iter().flat_map(|bits| [0.3, -0.7].map(|t| (bits, t)));
        let mut signs = signs.filter_map(|(bits, t)| {
            let [centre, half_width] = frame.centre_and_half_width(bits);
            self.expression
                .value_on_ball(&(centre + half_width * Ball::float(t, 64)))
                .ok()?
                .cmp_zero()
                .ok()
        });
        signs.next().ok_or(NotAnalyticReason::Unresolved.into())
    }
}

impl From<SmoothFactor> for EndpointTerm {
    fn from(factor: SmoothFactor) -> Self {
        Self { powers: Default::default(), logs: [0; 2], factor }
    }
}

impl EndpointTerm {
    pub fn is_singular_at(&self, end: usize) -> bool {
        self.logs[end] > 0 || !self.powers[end].is_integer()
    }

    /// The same function, with a zero or a pole of the factor at that end moved into the power.
    pub fn without_zero_at(
        self,
        end: usize,
        frame: &ExactInterval,
    ) -> Result<Self, NotAnalyticError> {
        let mut part = self.without_linear_zero_at(end, frame);
        let x = enclosure(&frame.ends[end], 128);
        if part.factor.expression.value_on_ball(&x).is_ok_and(|value| !value.abs_lower().is_zero())
        {
            return Ok(part);
        }
        let near = part.factor.model_at(&frame.ends[end], frame, 1);
        let (disc, model) = near.map_err(|failure| frame.error_at_end(end, failure.into()))?;
        // In a folded disc the factor is even, so an odd order is followed by a zero.
        let order = if disc.fold.is_some() { (model.order + 1).div_euclid(2) } else { model.order };
        if model.is_zero() {
            part.factor = Expression::from(to_rational(0)).into();
        }
        let power = &part.powers[end] + to_rational(order);
        Ok(part.with_power(end, power, frame))
    }

    /// The same function, with a factor that is linear and zero at that end made a constant.
    pub(super) fn without_linear_zero_at(mut self, end: usize, frame: &ExactInterval) -> Self {
        let value = |end: usize| self.factor.expression.value_at(&frame.ends[end], 64).ok();
        if ZeroPattern::from_structure(&self.factor.expression, frame).len() == 2
            && value(end).is_some_and(|value| value.is_zero())
            && let Some(slope) = value(1 - end).and_then(|value| value.exact)
        {
            self.factor = Expression::Constant(slope).into();
            self.powers[end] += to_rational(1);
        }
        self
    }

    /// The same function with another power at that end, for which the factor makes up.
    pub fn with_power(mut self, end: usize, power: Rational, frame: &ExactInterval) -> Self {
        let excess = std::mem::replace(&mut self.powers[end], power) - &self.powers[end];
        if !excess.is_zero() {
            self.factor.has_root[end] |= !excess.is_integer();
            self.factor = self.factor.map(|factor| factor * raised(frame.distance(end), &excess));
        }
        self
    }

    pub fn with_powers(self, [first, second]: [Rational; 2], frame: &ExactInterval) -> Self {
        self.with_power(0, first, frame).with_power(1, second, frame)
    }

    pub fn is_zero(&self, frame: &ExactInterval) -> bool {
        ZeroPattern::from_structure(&self.factor.expression, frame).len() == 0
    }
}

pub(super) fn raised(base: Expression, exponent: &Rational) -> Expression {
    if exponent.is_one() { base } else { base.power(exponent.clone()) }
}
