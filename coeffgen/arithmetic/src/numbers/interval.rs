//! Interval arithmetic with exact endpoints.
//!
//! A [`Ball`] suits a number that is known to many digits. For a wide range of arguments it
//! overestimates badly, and rounding its radius pushes it past the end of a domain: a ball around
//! [0, 1] contains negative numbers, so it has no square root. An [`Interval`] stores both
//! endpoints exactly and has neither problem. Each operation returns an interval that contains
//! every possible result, or [`EvaluationError::Undecided`] if an endpoint has no finite enclosure.

use std::cmp::Ordering;

use num_bigint::Sign;
use num_traits::Signed;

use super::{Ball, EvaluationError, Magnitude, Rational};

/// The closed interval from `low` to `high`. Both endpoints are exact: they are balls of radius
/// zero.
#[derive(Clone, Debug)]
pub struct Interval {
    pub low: Ball,
    pub high: Ball,
}

impl Ball {
    /// Compares the midpoints of two balls exactly, ignoring their radii.
    pub fn cmp_midpoints(&self, other: &Self) -> Ordering {
        let sign = |difference: Self| difference.mantissa.sign().cmp(&Sign::NoSign);
        if self.exponent.min(other.exponent) > -(1 << 32) {
            return sign(self - other);
        }
        // A difference near the least exponent of a ball would become a ball around zero and lose
        // its sign, so tiny operands are first scaled up to about 1.
        let shift = -self.abs_midpoint().max(other.abs_midpoint()).exponent().clamp(-(1 << 56), 0);
        sign(self.clone().midpoint().mul_pow2(shift) - other.clone().midpoint().mul_pow2(shift))
    }

    /// Returns how every number in the ball compares with zero, if they all compare alike.
    pub fn cmp_zero(&self) -> Result<Ordering, EvaluationError> {
        self.sign().map(|sign| sign.cmp(&Sign::NoSign)).ok_or(EvaluationError::Undecided)
    }
}

impl Interval {
    /// Returns an interval that contains the ball.
    pub fn from_ball(ball: &Ball) -> Result<Self, EvaluationError> {
        let (low, high, exponent) = ball.dyadic_endpoints().ok_or(EvaluationError::Undecided)?;
        let end = |mantissa| Ball::dyadic(mantissa, exponent, ball.bits());
        Ok(Self { low: end(low), high: end(high) })
    }

    /// Returns an interval that contains both balls and everything between them.
    pub fn hull_of_balls(first: &Ball, second: &Ball) -> Result<Self, EvaluationError> {
        Ok(Self::from_ball(first)?.hull(&Self::from_ball(second)?))
    }

    /// Returns the smallest interval that contains both intervals.
    pub fn hull(&self, other: &Self) -> Self {
        Self {
            low: std::cmp::min_by(&self.low, &other.low, |a, b| a.cmp_midpoints(b)).clone(),
            high: std::cmp::max_by(&self.high, &other.high, |a, b| a.cmp_midpoints(b)).clone(),
        }
    }

    /// Returns the image of this interval when each of its numbers is clamped to `bounds`.
    pub fn clamped(&self, bounds: &Self) -> Self {
        let clamp = |x| {
            let raised = std::cmp::max_by(x, &bounds.low, |a, b| a.cmp_midpoints(b));
            std::cmp::min_by(raised, &bounds.high, |a, b| a.cmp_midpoints(b)).clone()
        };
        Self { low: clamp(&self.low), high: clamp(&self.high) }
    }

    /// Returns a ball that contains the interval.
    pub fn to_ball(&self) -> Ball {
        (&self.low + &self.high).widened((&self.high - &self.low).abs_upper()).mul_pow2(-1)
    }

    /// Returns an upper bound on the absolute value of every number in the interval.
    pub fn abs_upper(&self) -> Magnitude {
        self.low.abs_upper().max(self.high.abs_upper())
    }

    /// Returns a lower bound on the absolute value of every number in the interval.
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
        // The extremes of a product are among the four products of the endpoints.
        let scaled = |end: &Ball| Self::hull_of_balls(&(end * &other.low), &(end * &other.high));
        Ok(scaled(&self.low)?.hull(&scaled(&self.high)?))
    }

    pub fn abs(&self) -> Self {
        let symmetric_hull = self.hull(&self.negated());
        let low = match (self.low.midpoint_is_negative(), self.high.midpoint_is_negative()) {
            (false, _) => self.low.clone(),
            (true, true) => -self.high.clone(),
            (true, false) => Ball::integer(0, self.low.bits()),
        };
        Self { low, high: symmetric_hull.high }
    }

    /// Encloses x^`exponent` for every x in the interval. A fractional power is defined only for
    /// x >= 0, and a power that is not positive only for x ≠ 0. The error is `Undecided` unless the
    /// whole interval is outside that domain.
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
        // An even numerator makes the power a function of |x|. After that step the power is
        // monotonic on the interval, so its extremes are at the endpoints.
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
