//! Intervals with exact ends, for arguments too wide for a ball, or that touch the end of a domain.

use std::cmp::Ordering;

use num_bigint::Sign;
use num_traits::Signed;

use super::{Ball, EvaluationError, Magnitude, Rational};

/// The numbers from `low` to `high`, whose radii are zero.
#[derive(Clone, Debug)]
pub(crate) struct Interval {
    pub low: Ball,
    pub high: Ball,
}

impl Ball {
    /// The order of the midpoints.
    pub fn cmp_midpoints(&self, other: &Self) -> Ordering {
        let sign = |difference: Self| difference.mantissa.sign().cmp(&Sign::NoSign);
        if self.exponent.min(other.exponent) > -(1 << 32) {
            return sign(self - other);
        }
        // Of a difference that is far below 1, a ball keeps only the size.
        let shift = -self.abs_midpoint().max(other.abs_midpoint()).exponent().clamp(-(1 << 56), 0);
        sign(self.clone().midpoint().mul_pow2(shift) - other.clone().midpoint().mul_pow2(shift))
    }

    /// How every number in the ball compares with zero.
    pub fn cmp_zero(&self) -> Result<Ordering, EvaluationError> {
        self.sign().map(|sign| sign.cmp(&Sign::NoSign)).ok_or(EvaluationError::Undecided)
    }
}

impl Interval {
    pub fn from_ball(ball: &Ball) -> Result<Self, EvaluationError> {
        let (low, high, exponent) = ball.dyadic_endpoints().ok_or(EvaluationError::Undecided)?;
        let end = |mantissa| Ball::dyadic(mantissa, exponent, ball.bits());
        Ok(Self { low: end(low), high: end(high) })
    }

    /// Holds both balls, and what lies between them.
    pub fn hull_of_balls(first: &Ball, second: &Ball) -> Result<Self, EvaluationError> {
        Ok(Self::from_ball(first)?.hull(&Self::from_ball(second)?))
    }

    pub fn hull(&self, other: &Self) -> Self {
        Self {
            low: std::cmp::min_by(&self.low, &other.low, |a, b| a.cmp_midpoints(b)).clone(),
            high: std::cmp::max_by(&self.high, &other.high, |a, b| a.cmp_midpoints(b)).clone(),
        }
    }

    /// What is left of the interval when each number is moved into `bounds`.
    pub fn clamped(&self, bounds: &Self) -> Self {
        let clamp = |x| {
            let raised = std::cmp::max_by(x, &bounds.low, |a, b| a.cmp_midpoints(b));
            std::cmp::min_by(raised, &bounds.high, |a, b| a.cmp_midpoints(b)).clone()
        };
        Self { low: clamp(&self.low), high: clamp(&self.high) }
    }

    pub fn to_ball(&self) -> Ball {
        (&self.low + &self.high).widened((&self.high - &self.low).abs_upper()).mul_pow2(-1)
    }

    /// A bound on the absolute values.
    pub fn abs_upper(&self) -> Magnitude {
        self.low.abs_upper().max(self.high.abs_upper())
    }

    /// No number in the interval has a smaller absolute value.
    pub fn abs_lower(&self) -> Magnitude {
        if self.low.midpoint_is_negative() == self.high.midpoint_is_negative() {
            self.low.abs_lower().min(self.high.abs_lower())
        } else {
            Magnitude::ZERO
        }
    }

    pub fn plus(&self, other: &Self) -> Result<Self, EvaluationError> {
        Self::hull_of_balls(&(&self.low + &other.low), &(&self.high + &other.high))
    }

    pub fn negated(&self) -> Self {
        Self { low: -self.high.clone(), high: -self.low.clone() }
    }

    pub fn times(&self, other: &Self) -> Result<Self, EvaluationError> {
        let scaled = |end: &Ball| Self::hull_of_balls(&(end * &other.low), &(end * &other.high));
        Ok(scaled(&self.low)?.hull(&scaled(&self.high)?))
    }

    pub fn abs(&self) -> Self {
        let both = self.hull(&self.negated());
        let low = match (self.low.midpoint_is_negative(), self.high.midpoint_is_negative()) {
            (false, _) => self.low.clone(),
            (true, true) => -self.high.clone(),
            (true, false) => Ball::integer(0, self.low.bits()),
        };
        Self { low, high: both.high }
    }

    /// A power that is no integer is defined from zero on.
    pub fn pow_rational(&self, exponent: &Rational) -> Result<Self, EvaluationError> {
        if !exponent.is_integer() && self.low.midpoint_is_negative() {
            return Err(if self.high.midpoint_is_negative() {
                EvaluationError::OutsideDomain
            } else {
                EvaluationError::Undecided
            });
        }
        if !exponent.is_positive() && self.abs_lower().is_zero() {
            return Err(if self.abs_upper().is_zero() {
                EvaluationError::Pole
            } else {
                EvaluationError::Undecided
            });
        }
        // What is left is monotonic.
        let base = if exponent.numer().bit(0) { self.clone() } else { self.abs() };
        let raised =
            |end: &Ball| if end.is_zero() { end.clone() } else { end.pow_rational(exponent) };
        Self::hull_of_balls(&raised(&base.low), &raised(&base.high))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tiniest_numbers_keep_their_order() {
        let tiny = |mantissa: i32| Ball::dyadic(mantissa.into(), -(1 << 55) - 9, 64);
        let order = [(2, 3), (3, 3), (3, 0)].map(|(a, b)| tiny(a).cmp_midpoints(&tiny(b)));
        assert_eq!(order, [Ordering::Less, Ordering::Equal, Ordering::Greater]);
    }
}
