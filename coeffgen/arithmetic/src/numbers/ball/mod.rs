//! Ball arithmetic: arbitrary-precision real numbers that carry a rigorous error bound.
//!
//! A ball is a binary midpoint and a radius. Every operation returns a ball that contains the exact
//! result for all choices of operands within the operand balls, so the radius at the end of a
//! computation bounds all of its errors. Every claim of correct rounding and every proven bound in
//! the crate rests on this. `operators` has the four arithmetic operations, and the siblings of this
//! module add the elementary and special functions.
//!
//! The calls to `work::charge` count an operation's estimated cost, in nanoseconds, against the
//! limit of the current request. They do not affect any result.

mod operators;
#[cfg(test)]
mod tests;

use num_bigint::{BigInt, Sign};
use num_traits::{Float, Signed, Zero};

use super::short_integer::ShortInteger;
use super::{FloatFormat, Magnitude, Rational, float};
use crate::work;

/// The set of real numbers within `radius` of the midpoint `mantissa * 2^exponent`.
///
/// A result has the precision of its more precise operand. If the operands are exact and the result
/// fits in that precision, the result is exact too: its radius is zero.
#[derive(Clone, Debug)]
pub struct Ball {
    pub(super) mantissa: BigInt,
    pub(super) exponent: i64,
    pub(super) radius: Magnitude,
    /// The working precision: the bits to which the mantissa of a result is truncated.
    bits: u32,
}

/// The limit on a midpoint's exponent, which keeps sums of exponents far from overflowing an `i64`.
/// A larger number becomes an indeterminate ball, and one below 2^-`MAX_EXPONENT` becomes a ball
/// around zero.
pub(super) const MAX_EXPONENT: i64 = 1 << 55;

/// A midpoint is converted to a fraction only if its exponent is within this limit, as the fraction
/// takes about that many bits.
pub(super) const MAX_RATIONAL_EXPONENT: i64 = 1 << 20;

impl Ball {
    /// Builds a ball with the mantissa truncated to `bits`. Truncation moves the midpoint by less
    /// than one unit in the new last place, so that unit is added to the radius unless only zeros
    /// were dropped.
    pub(super) fn new(
        mut mantissa: BigInt,
        mut exponent: i64,
        mut radius: Magnitude,
        bits: u32,
    ) -> Self {
        if !radius.is_finite() {
            return Self::indeterminate(bits);
        }
        let length = mantissa.bits();
        work::charge(50 + length / 32);
        let excess_bits = length.saturating_sub(u64::from(bits));
        if excess_bits > 0 {
            exponent += excess_bits as i64;
            if mantissa.trailing_zeros() < Some(excess_bits) {
                radius = radius + Magnitude::power_of_two(exponent);
            }
            mantissa >>= excess_bits;
        } else if mantissa.is_zero() {
            exponent = 0;
        }
        Self { mantissa, exponent, radius, bits }.within_range()
    }

    /// Does what [`Self::new`] does, for a mantissa on the stack.
    fn from_short(
        mantissa: &mut ShortInteger,
        mut exponent: i64,
        mut radius: Magnitude,
        bits: u32,
    ) -> Self {
        if !radius.is_finite() {
            return Self::indeterminate(bits);
        }
        let length = mantissa.bits();
        work::charge(50 + length / 32);
        if length > bits as u64 {
            let excess_bits = length - bits as u64;
            exponent += excess_bits as i64;
            if !mantissa.shift_down(excess_bits) {
                radius = radius + Magnitude::power_of_two(exponent);
            }
        } else if length == 0 {
            exponent = 0;
        }
        Self { mantissa: mantissa.to_integer(), exponent, radius, bits }.within_range()
    }

    /// Applies the limit of [`MAX_EXPONENT`].
    fn within_range(self) -> Self {
        if self.exponent > MAX_EXPONENT {
            Self::indeterminate(self.bits)
        } else if self.exponent < -MAX_EXPONENT {
            Self::around_zero(self.abs_upper(), self.bits)
        } else {
            self
        }
    }

    /// Returns the ball of all numbers whose absolute value is at most `bound`.
    pub fn around_zero(bound: Magnitude, bits: u32) -> Self {
        Self::new(BigInt::ZERO, 0, bound, bits)
    }

    /// Returns exactly `mantissa * 2^exponent`, even if the mantissa is longer than `bits`.
    pub fn dyadic(mantissa: BigInt, exponent: i64, bits: u32) -> Self {
        let exponent = if mantissa.is_zero() { 0 } else { exponent };
        Self { mantissa, exponent, radius: Magnitude::ZERO, bits }
    }

    /// Returns the exact ball whose midpoint is the number `bound`.
    pub fn from_magnitude(bound: Magnitude, bits: u32) -> Self {
        if !bound.is_finite() {
            return Self::indeterminate(bits);
        }
        // A magnitude has 53 significant bits, so this scaling makes it an integer.
        let exponent = if bound.is_zero() { 0 } else { bound.exponent() - 52 };
        Self::dyadic((bound.mul_pow2(-exponent).to_f64() as u64).into(), exponent, bits)
    }

    /// Encloses an integer, which is exact if it fits in `bits`.
    pub fn integer(value: impl Into<BigInt>, bits: u32) -> Self {
        Self::new(value.into(), 0, Magnitude::ZERO, bits)
    }

    /// Encloses a fraction.
    pub fn rational(value: &Rational, bits: u32) -> Self {
        Self::integer(1, bits) * value
    }

    /// Encloses a finite `f64`, which is exact if `bits` is at least 53.
    pub fn float(value: f64, bits: u32) -> Self {
        let (mantissa, exponent, sign) = value.integer_decode();
        Self::integer(mantissa as i64 * i64::from(sign), bits).mul_pow2(exponent.into())
    }

    /// Returns the whole real line. An operation gives this when it can say nothing about its
    /// result, and the precision loop then tries again with more bits.
    pub fn indeterminate(bits: u32) -> Self {
        Self { mantissa: BigInt::ZERO, exponent: 0, radius: Magnitude::INFINITE, bits }
    }

    /// Returns the working precision.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    pub fn radius(&self) -> Magnitude {
        self.radius
    }

    /// Returns an enclosure of this ball with another working precision.
    pub fn with_bits(&self, bits: u32) -> Self {
        Self::new(self.mantissa.clone(), self.exponent, self.radius, bits)
    }

    /// Returns the midpoint as an exact ball. The result no longer encloses what `self` did.
    pub fn midpoint(self) -> Self {
        Self { radius: Magnitude::ZERO, ..self }
    }

    /// Adds `error` to the radius.
    pub fn widened(self, error: Magnitude) -> Self {
        Self::new(self.mantissa, self.exponent, self.radius + error, self.bits)
    }

    /// Returns exactly `self * 2^shift`.
    pub fn mul_pow2(self, shift: i64) -> Self {
        Self { exponent: self.exponent + shift, radius: self.radius.mul_pow2(shift), ..self }
    }

    /// Returns an upper bound on the absolute value of the midpoint.
    pub fn abs_midpoint(&self) -> Magnitude {
        Magnitude::from_integer_up(self.mantissa.magnitude()).mul_pow2(self.exponent)
    }

    /// Returns an upper bound on the absolute value of every number in the ball.
    pub fn abs_upper(&self) -> Magnitude {
        self.abs_midpoint() + self.radius
    }

    /// Returns a lower bound on the absolute value of every number in the ball. It is zero if the
    /// ball contains zero.
    pub fn abs_lower(&self) -> Magnitude {
        Magnitude::from_integer_down(self.mantissa.magnitude())
            .mul_pow2(self.exponent)
            .sub_down(self.radius)
    }

    /// Returns whether the radius is finite, which means that the ball is not indeterminate.
    pub fn is_finite(&self) -> bool {
        self.radius.is_finite()
    }

    /// Returns whether the midpoint is below zero. The ball may still contain positive numbers.
    pub fn midpoint_is_negative(&self) -> bool {
        self.mantissa.is_negative()
    }

    /// Returns the midpoint as a fraction, or `None` if its exponent would make that too long.
    pub fn midpoint_to_rational(&self) -> Option<Rational> {
        let zeros = self.mantissa.trailing_zeros().unwrap_or(0) as i64;
        let (odd, exponent) = (&self.mantissa >> zeros, self.exponent + zeros);
        (exponent.abs() < MAX_RATIONAL_EXPONENT).then(|| {
            Rational::new_raw(odd << exponent.max(0), BigInt::from(1) << (-exponent).max(0))
        })
    }

    /// Encloses the absolute value. Keeping the radius is valid even if the ball contains zero,
    /// because ||m + d| - |m|| <= |d|.
    pub fn abs(&self) -> Self {
        Self { mantissa: self.mantissa.abs(), ..*self }
    }

    /// Encloses `1 / self`. The result is indeterminate if the ball contains zero.
    pub fn recip(&self) -> Self {
        Self::integer(1, self.bits) / self
    }

    pub fn add_integer(&self, integer: i64) -> Self {
        self + Self::dyadic(integer.into(), 0, self.bits)
    }

    /// Returns an upper bound on the radius divided by the absolute value of the midpoint.
    pub fn relative_radius(&self) -> Magnitude {
        let reciprocal = Magnitude::reciprocal_of_integer(self.mantissa.magnitude());
        self.radius * reciprocal.mul_pow2(-self.exponent)
    }

    /// Returns the sign that every number in the ball has, or `None` if that is not certain. Only
    /// the exact zero has the sign `NoSign`.
    pub fn sign(&self) -> Option<Sign> {
        (self.relative_radius() < Magnitude::ONE).then(|| self.mantissa.sign())
    }

    /// Returns whether the ball is exactly zero.
    pub fn is_zero(&self) -> bool {
        self.mantissa.is_zero() && self.radius.is_zero()
    }

    /// Returns the `f64` nearest to the midpoint.
    pub fn to_f64(&self) -> f64 {
        FloatFormat::F64.nearest_to_dyadic(&self.mantissa, self.exponent)
    }

    /// Returns `(low, high, e)` such that the ball lies inside [low * 2^e, high * 2^e], or `None`
    /// if the ball is indeterminate.
    pub fn dyadic_endpoints(&self) -> Option<(BigInt, BigInt, i64)> {
        if self.radius.is_zero() {
            return Some((self.mantissa.clone(), self.mantissa.clone(), self.exponent));
        }
        if !self.radius.is_finite() {
            return None;
        }
        // The unit 2^e resolves the radius to 30 bits. It is never more than 64 bits below the
        // working precision, so that a tiny radius cannot make the endpoints very long.
        let finest_unit = self.abs_midpoint().exponent() - i64::from(self.bits) - 64;
        let unit = (self.radius.exponent() - 30).max(finest_unit);
        let centre = float::floor_mul_pow2(&self.mantissa, self.exponent - unit);
        // Flooring the centre and truncating the radius each lose less than one unit.
        let radius = self.radius.mul_pow2(-unit).to_f64() as u64 + 2;
        Some((&centre - radius, centre + radius, unit))
    }

    /// Encloses `self^exponent`, by repeated squaring.
    pub fn pow(&self, exponent: u64) -> Self {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(
            Self::integer(1, self.bits),
            |power, bit| {
                let square = &power * &power;
                if exponent >> bit & 1 == 1 { square * self } else { square }
            },
        )
    }

    /// Returns an e such that the absolute value of the midpoint is below 2^e.
    pub(super) fn top_exponent(&self) -> i64 {
        self.exponent + self.mantissa.bits() as i64
    }
}
