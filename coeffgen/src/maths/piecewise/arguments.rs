//! The values of the argument's type that lie in the interval, counted in order.

use crate::maths::routine::{ScalarType, ScalarValue};
use crate::numbers::Ball;
use crate::numbers::float::ldexp;

/// The precision at which f is first tried.
pub(super) const BITS: u32 = 126;

/// An integer is its own ordinal, and a float has [`Scalar::ordinal`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct ArgumentRange {
    pub scalar: ScalarType,
    /// An integer counts steps of 2 to the minus this.
    pub fraction_bits: i64,
    pub first: i128,
    /// Above `first`.
    pub last: i128,
}

impl ArgumentRange {
    /// What the routine is given.
    pub fn number(&self, ordinal: i128) -> ScalarValue {
        if self.scalar.is_float() {
            ScalarValue::Float(self.scalar.float_at(ordinal))
        } else {
            ScalarValue::Integer(ordinal)
        }
    }

    /// The x that it stands for, exactly.
    pub fn ball(&self, ordinal: i128) -> Ball {
        match self.number(ordinal) {
            ScalarValue::Float(value) => Ball::float(value, BITS),
            ScalarValue::Integer(steps) => Ball::integer(steps, BITS).mul_pow2(-self.fraction_bits),
        }
    }

    pub fn x(&self, ordinal: i128) -> f64 {
        ldexp(self.number(ordinal).float(), -self.fraction_bits)
    }

    /// An argument near `x`.
    pub fn near(&self, x: f64) -> i128 {
        let ordinal = match self.scalar.is_float() {
            true => self.scalar.ordinal(x),
            false => ldexp(x, self.fraction_bits).round() as i128,
        };
        ordinal.clamp(self.first, self.last)
    }

    /// An argument near this share of the way from one to another.
    pub fn between(&self, first: i128, last: i128, share: f64) -> i128 {
        if self.scalar.is_float() {
            self.near(self.x(first) * (1.0 - share) + self.x(last) * share).clamp(first, last)
        } else {
            last.min(first + ((last - first) as f64 * share) as i128)
        }
    }

    /// The floor of log2 of the distance between two that differ, in the type's own units.
    pub fn log_distance(&self, first: i128, last: i128) -> i64 {
        let distance = (self.ball(last) - self.ball(first)).abs();
        distance.abs_lower().exponent() + self.fraction_bits
    }
}

/// The last ordinal from `from` towards `to` for which a test holds. It holds for `from`, and
/// never again once it has failed.
pub(super) fn furthest(from: i128, to: i128, holds: impl Fn(i128) -> bool) -> i128 {
    let (mut good, mut bad) = (from, to + if to < from { -1 } else { 1 });
    while (bad - good).abs() > 1 {
        let middle = good + (bad - good) / 2;
        *if holds(middle) { &mut good } else { &mut bad } = middle;
    }
    good
}
