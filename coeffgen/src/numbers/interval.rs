//! Intervals with exact ends, for arguments too wide for a ball, or that touch the end of a domain.

use std::cmp::Ordering;

use num_bigint::Sign;
use num_traits::Signed;

use super::{Ball, Failure, Magnitude, Rational};

/// The numbers from `low` to `high`, whose radii are zero.
#[derive(Clone, Debug)]
pub(crate) struct Interval {
    pub low: Ball,
    pub high: Ball,
}

impl Ball {
    /// The order of the midpoints.
    pub fn compare(&self, other: &Self) -> Ordering {
        let sign = |difference: Self| difference.mantissa.sign().cmp(&Sign::NoSign);
        if self.exponent.min(other.exponent) > -(1 << 32) {
            return sign(self - other);
        }
        // Of a difference that is far below 1, a ball keeps only the size.
        let shift = -self.size().max(other.size()).exponent().clamp(-(1 << 56), 0);
        sign(self.clone().midpoint().shifted(shift) - other.clone().midpoint().shifted(shift))
    }

    /// How every number in the ball compares with zero.
    pub fn side(&self) -> Result<Ordering, Failure> {
        self.sign().map(|sign| sign.cmp(&Sign::NoSign)).ok_or(Failure::Unsure)
    }
}

impl Interval {
    pub fn around(ball: &Ball) -> Result<Self, Failure> {
        let (low, high, exponent) = ball.ends().ok_or(Failure::Unsure)?;
        let end = |mantissa| Ball::dyadic(mantissa, exponent, ball.bits());
        Ok(Self { low: end(low), high: end(high) })
    }

    /// Holds both balls, and what lies between them.
    pub fn between(first: &Ball, second: &Ball) -> Result<Self, Failure> {
        Ok(Self::around(first)?.hull(&Self::around(second)?))
    }

    pub fn hull(&self, other: &Self) -> Self {
        Self {
            low: std::cmp::min_by(&self.low, &other.low, |a, b| a.compare(b)).clone(),
            high: std::cmp::max_by(&self.high, &other.high, |a, b| a.compare(b)).clone(),
        }
    }

    /// What is left of the interval when each number is moved into `bounds`.
    pub fn clamped(&self, bounds: &Self) -> Self {
        let clamp = |x| {
            let raised = std::cmp::max_by(x, &bounds.low, |a, b| a.compare(b));
            std::cmp::min_by(raised, &bounds.high, |a, b| a.compare(b)).clone()
        };
        Self { low: clamp(&self.low), high: clamp(&self.high) }
    }

    pub fn ball(&self) -> Ball {
        (&self.low + &self.high).widened((&self.high - &self.low).upper()).shifted(-1)
    }

    /// A bound on the absolute values.
    pub fn upper(&self) -> Magnitude {
        self.low.upper().max(self.high.upper())
    }

    /// No number in the interval has a smaller absolute value.
    pub fn lower(&self) -> Magnitude {
        if self.low.leans_negative() == self.high.leans_negative() {
            self.low.lower().min(self.high.lower())
        } else {
            Magnitude::ZERO
        }
    }

    pub fn plus(&self, other: &Self) -> Result<Self, Failure> {
        Self::between(&(&self.low + &other.low), &(&self.high + &other.high))
    }

    pub fn negated(&self) -> Self {
        Self { low: -self.high.clone(), high: -self.low.clone() }
    }

    pub fn times(&self, other: &Self) -> Result<Self, Failure> {
        let scaled = |end: &Ball| Self::between(&(end * &other.low), &(end * &other.high));
        Ok(scaled(&self.low)?.hull(&scaled(&self.high)?))
    }

    pub fn abs(&self) -> Self {
        let both = self.hull(&self.negated());
        let low = match (self.low.leans_negative(), self.high.leans_negative()) {
            (false, _) => self.low.clone(),
            (true, true) => -self.high.clone(),
            (true, false) => Ball::integer(0, self.low.bits()),
        };
        Self { low, high: both.high }
    }

    /// A power that is no integer is defined from zero on.
    pub fn power(&self, exponent: &Rational) -> Result<Self, Failure> {
        if !exponent.is_integer() && self.low.leans_negative() {
            return Err(if self.high.leans_negative() {
                Failure::Outside
            } else {
                Failure::Unsure
            });
        }
        if !exponent.is_positive() && self.lower().is_zero() {
            return Err(if self.upper().is_zero() { Failure::Pole } else { Failure::Unsure });
        }
        // What is left is monotonic.
        let base = if exponent.numer().bit(0) { self.clone() } else { self.abs() };
        let raised = |end: &Ball| if end.is_zero() { end.clone() } else { end.power(exponent) };
        Self::between(&raised(&base.low), &raised(&base.high))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tiniest_numbers_keep_their_order() {
        let tiny = |mantissa: i32| Ball::dyadic(mantissa.into(), -(1 << 55) - 9, 64);
        let order = [(2, 3), (3, 3), (3, 0)].map(|(a, b)| tiny(a).compare(&tiny(b)));
        assert_eq!(order, [Ordering::Less, Ordering::Equal, Ordering::Greater]);
    }
}
