//! The arguments of a piecewise function: the values of a machine type that lie in an interval.
//!
//! The error bound is claimed for these finitely many values, so the search works with them and not
//! with real numbers. Each is identified by its ordinal, an integer that counts the type's values
//! in ascending order. An integer or fixed-point value's ordinal is its stored integer. A float's
//! is its bit pattern without the sign bit, negated for a negative float. One piece of code can
//! thus bisect and enumerate all types.

use crate::numbers::Ball;
use crate::numbers::float::ldexp;
use crate::routine::{ScalarType, ScalarValue};

/// The precision at which the function is first evaluated. It holds any argument exactly, and
/// leaves ample room for cancellation within two machine words.
pub(super) const BITS: u32 = 126;

/// The values of a type whose ordinals are from `first` to `last`, both included.
#[derive(Clone, Copy, Debug)]
pub struct ArgumentRange {
    pub scalar: ScalarType,
    /// An integer argument k stands for x = k / 2^`fraction_bits`. This is 0 for floats.
    pub fraction_bits: i64,
    pub first: i128,
    /// The last ordinal, which is greater than `first`.
    pub last: i128,
}

impl ArgumentRange {
    /// Returns an argument as the machine value that the routine receives.
    pub fn number(&self, ordinal: i128) -> ScalarValue {
        if self.scalar.is_float() {
            ScalarValue::Float(self.scalar.float_at(ordinal))
        } else {
            ScalarValue::Integer(ordinal)
        }
    }

    /// Returns the real number x that an argument stands for, exactly.
    pub fn ball(&self, ordinal: i128) -> Ball {
        match self.number(ordinal) {
            ScalarValue::Float(value) => Ball::float(value, BITS),
            ScalarValue::Integer(steps) => Ball::integer(steps, BITS).mul_pow2(-self.fraction_bits),
        }
    }

    /// Returns the real number x that an argument stands for, rounded to `f64`.
    pub fn x(&self, ordinal: i128) -> f64 {
        ldexp(self.number(ordinal).float(), -self.fraction_bits)
    }

    /// Returns the argument in the range that is nearest to `x`.
    pub fn nearest(&self, x: f64) -> i128 {
        let ordinal = match self.scalar.is_float() {
            true => self.scalar.ordinal(x),
            false => ldexp(x, self.fraction_bits).round() as i128,
        };
        ordinal.clamp(self.first, self.last)
    }

    /// Returns an argument that is about `fraction` of the way from `first` to `last`, measured in
    /// x.
    pub fn between(&self, first: i128, last: i128, fraction: f64) -> i128 {
        if self.scalar.is_float() {
            self.nearest(self.x(first) * (1.0 - fraction) + self.x(last) * fraction)
                .clamp(first, last)
        } else {
            last.min(first + ((last - first) as f64 * fraction) as i128)
        }
    }

    /// Returns the floor of log2 of the distance between two different arguments. The distance is
    /// in units of x for floats, and in steps for integers.
    pub fn log_distance(&self, first: i128, last: i128) -> i64 {
        let distance = (self.ball(last) - self.ball(first)).abs();
        distance.abs_lower().exponent() + self.fraction_bits
    }
}

/// Returns the last ordinal on the way from `from` to `to` that satisfies `predicate`, by
/// bisection. The predicate must hold at `from`, and must never hold again once it has failed.
pub(super) fn last_satisfying(from: i128, to: i128, predicate: &dyn Fn(i128) -> bool) -> i128 {
    let (mut good, mut bad) = (from, to + if to < from { -1 } else { 1 });
    while (bad - good).abs() > 1 {
        let middle = good + (bad - good) / 2;
        if predicate(middle) {
            good = middle;
        } else {
            bad = middle;
        }
    }
    good
}

/// Returns the same as [`last_satisfying`], in two or three steps if `guess` is about right. The steps
/// away from the guess grow fourfold, until the answer is bracketed.
pub(super) fn last_satisfying_near(
    from: i128,
    to: i128,
    guess: i128,
    predicate: &dyn Fn(i128) -> bool,
) -> i128 {
    let direction = if to < from { -1 } else { 1 };
    let (mut good, mut bad) = (from, to + direction);
    let (mut next, mut stride) = (guess.clamp(from.min(to), from.max(to)), direction);
    if next == from {
        next += direction;
    }
    while (next - good) * direction > 0 && (bad - next) * direction > 0 {
        if predicate(next) {
            (good, next) = (next, next + stride);
        } else {
            (bad, next) = (next, next - stride);
        }
        stride *= 4;
    }
    last_satisfying(good, bad - direction, predicate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_guess_never_changes_the_answer() {
        for answer in 0..=40 {
            for guess in -5..50 {
                assert_eq!(last_satisfying_near(0, 40, guess, &|at| at <= answer), answer);
                assert_eq!(last_satisfying_near(40, 0, guess, &|at| at >= answer), answer);
            }
        }
    }
}
