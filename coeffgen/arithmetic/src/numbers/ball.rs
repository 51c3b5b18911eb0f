//! Ball arithmetic: arbitrary-precision real numbers that carry a rigorous error bound.
//!
//! A ball is a binary midpoint and a radius. Every operation returns a ball that contains the exact
//! result for all choices of operands within the operand balls, so the radius at the end of a
//! computation bounds all of its errors. Every claim of correct rounding and every proven bound in
//! the crate rests on this. This file has the four arithmetic operations, and its siblings add the
//! elementary and special functions.
//!
//! The calls to `work::charge` count an operation's estimated cost, in nanoseconds, against the
//! limit of the current request. They do not affect any result.

use std::borrow::Borrow;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::{Float, Signed, Zero};

use super::short_integer::ShortInteger;
use super::{FloatFormat, Magnitude, Rational, float, product};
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

    /// Encloses `self - other` if `subtract` is set, and otherwise `self + other`.
    fn add_or_subtract(&self, other: &Self, subtract: bool) -> Self {
        let bits = self.bits.max(other.bits);
        let radius = self.radius + other.radius;
        let (mut x, mut y) = (ShortInteger::ZERO, ShortInteger::ZERO);
        let are_short = x.load(&self.mantissa) && y.load(&other.mantissa);
        let (own_length, other_length) = match are_short {
            true => (x.bits() as i64, y.bits() as i64),
            false => (self.mantissa.bits() as i64, other.mantissa.bits() as i64),
        };
        // An operand that lies far below the other's last bit is added to the radius, because
        // aligning the two mantissas could take an arbitrarily long shift. `lead` is the number of
        // places by which the top bit of `self` lies above that of `other`.
        let gap = self.exponent - other.exponent;
        let (lead, negligible_lead) = (gap + own_length - other_length, bits as i64 + 2);
        if other_length == 0 || (own_length > 0 && lead > negligible_lead) {
            return Self::new(
                self.mantissa.clone(),
                self.exponent,
                radius + other.abs_midpoint(),
                bits,
            );
        }
        if own_length == 0 || -lead > negligible_lead {
            let mantissa = if subtract { -&other.mantissa } else { other.mantissa.clone() };
            return Self::new(mantissa, other.exponent, radius + self.abs_midpoint(), bits);
        }
        y.is_negative ^= subtract;
        if are_short && gap >= 0 && y.add_shifted(&x, gap as u64) {
            return Self::from_short(&mut y, other.exponent, radius, bits);
        }
        if are_short && gap < 0 && x.add_shifted(&y, -gap as u64) {
            return Self::from_short(&mut x, self.exponent, radius, bits);
        }
        let mantissa = match (gap >= 0, subtract) {
            (true, false) => (&self.mantissa << gap) + &other.mantissa,
            (true, true) => (&self.mantissa << gap) - &other.mantissa,
            (false, false) => &self.mantissa + (&other.mantissa << -gap),
            (false, true) => &self.mantissa - (&other.mantissa << -gap),
        };
        Self::new(mantissa, self.exponent.min(other.exponent), radius, bits)
    }

    fn product(&self, other: &Self) -> Self {
        // An indeterminate ball may stand for a pole, so even zero times it is indeterminate.
        if !self.is_finite() || !other.is_finite() {
            return Self::indeterminate(self.bits.max(other.bits));
        }
        let (mut x, mut y) = (ShortInteger::ZERO, ShortInteger::ZERO);
        let are_short = x.load(&self.mantissa) && y.load(&other.mantissa);
        let (own_size, other_size) = match are_short {
            true => (x.abs_upper().mul_pow2(self.exponent), y.abs_upper().mul_pow2(other.exponent)),
            false => (self.abs_midpoint(), other.abs_midpoint()),
        };
        // With midpoints x and y and errors d and e,
        // |(x + d)(y + e) - xy| <= (|x| + |d|) |e| + |y| |d|.
        let radius = (own_size + self.radius) * other.radius + other_size * self.radius;
        let (exponent, bits) = (self.exponent + other.exponent, self.bits.max(other.bits));
        if are_short {
            work::charge_product(x.bits(), y.bits());
            x.multiply(&y);
            return Self::from_short(&mut x, exponent, radius, bits);
        }
        work::charge_product(self.mantissa.bits(), other.mantissa.bits());
        let Some((high_part, shift)) =
            product::truncated_product(&self.mantissa, &other.mantissa, bits)
        else {
            return Self::new(&self.mantissa * &other.mantissa, exponent, radius, bits);
        };
        let truncation_error = Magnitude::power_of_two(exponent + shift + product::ERROR_BITS);
        Self::new(high_part, exponent + shift, radius + truncation_error, bits)
    }

    fn quotient(&self, other: &Self) -> Self {
        let bits = self.bits.max(other.bits);
        let divisor_lower = other.abs_lower();
        if divisor_lower.is_zero() {
            return Self::indeterminate(bits);
        }
        // Divide by the midpoint y first. For a divisor y + e, the quotient x / (y + e) differs
        // from x / y by |x / y| |e| / |y + e|.
        let by_midpoint = self.div_integer(&other.mantissa, bits).mul_pow2(-other.exponent);
        let error = by_midpoint.abs_upper() * other.radius * divisor_lower.recip();
        by_midpoint.widened(error)
    }

    fn mul_integer(&self, factor: &BigInt) -> Self {
        let radius = self.radius * Magnitude::from_integer_up(factor.magnitude());
        work::charge_product(self.mantissa.bits(), factor.bits());
        Self::new(&self.mantissa * factor, self.exponent, radius, self.bits)
    }

    /// Encloses the quotient by an integer that is not zero, at a precision of `bits`.
    fn div_integer(&self, divisor: &BigInt, bits: u32) -> Self {
        let mut radius = self.radius * Magnitude::reciprocal_of_integer(divisor.magnitude());
        // Dividing by a power of two only changes the exponent.
        if divisor.magnitude().count_ones() == 1 {
            let mantissa =
                if divisor.is_negative() { -&self.mantissa } else { self.mantissa.clone() };
            return Self::new(mantissa, self.exponent + 1 - divisor.bits() as i64, radius, bits);
        }
        // Scale the dividend so that the integer quotient has about `bits` bits.
        let shift = (u64::from(bits) + divisor.bits()).saturating_sub(self.mantissa.bits() + 1);
        let exponent = self.exponent - shift as i64;
        work::charge_product(2 * u64::from(bits), divisor.bits());
        let (mantissa, remainder) = (&self.mantissa << shift).div_rem(divisor);
        if !remainder.is_zero() {
            radius = radius + Magnitude::power_of_two(exponent);
        }
        Self::new(mantissa, exponent, radius, bits)
    }
}

/// Implements an operator twice: for an owned and for a borrowed ball on the left.
macro_rules! operator {
    ($name:ident $method:ident, $right:ty, |$x:ident, $y:ident| $body:expr) => {
        operator!(@one $name $method, Ball, $right, $x, $y, $body);
        operator!(@one $name $method, &Ball, $right, $x, $y, $body);
    };
    (@one $name:ident $method:ident, $left:ty, $right:ty, $x:ident, $y:ident, $body:expr) => {
        impl $name<$right> for $left {
            type Output = Ball;

            fn $method(self, $y: $right) -> Ball {
                let $x: &Ball = self.borrow();
                $body
            }
        }
    };
}

operator!(Add add, &Ball, |x, y| x.add_or_subtract(y, false));
operator!(Add add, Ball, |x, y| x.add_or_subtract(&y, false));
operator!(Sub sub, &Ball, |x, y| x.add_or_subtract(y, true));
operator!(Sub sub, Ball, |x, y| x.add_or_subtract(&y, true));
operator!(Mul mul, &Ball, |x, y| x.product(y));
operator!(Mul mul, Ball, |x, y| x.product(&y));
operator!(Div div, &Ball, |x, y| x.quotient(y));
operator!(Div div, Ball, |x, y| x.quotient(&y));
operator!(Mul mul, &BigInt, |x, y| x.mul_integer(y));
operator!(Div div, &BigInt, |x, y| x.div_integer(y, x.bits));
operator!(Mul mul, usize, |x, y| x.mul_integer(&y.into()));
operator!(Div div, usize, |x, y| x.div_integer(&y.into(), x.bits));
operator!(Mul mul, &Rational, |x, y| x.mul_integer(y.numer()).div_integer(y.denom(), x.bits));

impl Neg for Ball {
    type Output = Self;

    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::{ratio, rational, words};

    #[test]
    fn chains_of_operations_enclose_the_rational_result() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let bits = random.u32(8..200);
            let (mut ball, mut exact) = (Ball::integer(1, bits), ratio(1, 1));
            for _ in 0..8 {
                let sign = if random.bool() { 1 } else { -1 };
                let value = ratio(sign * random.i64(1..1000), random.i64(1..40))
                    * ratio(2, 1).pow(random.i32(-90..90) * random.i32(0..2));
                let other = Ball::rational(&value, random.u32(8..200));
                (ball, exact) = match random.u8(0..6) {
                    0 => (ball + other, exact + value),
                    1 => (other - ball, value - exact),
                    2 => (ball * other, exact * value),
                    3 => (ball / other, exact / value),
                    4 if !exact.is_zero() => (other / ball, value / exact),
                    _ => (ball * &value, exact * value),
                };
                if let Some((low, high)) = rational::endpoints(&ball) {
                    assert!(low <= exact && exact <= high, "{exact} is outside {ball:?}");
                }
            }
        }
    }

    /// The lengths lie on both sides of the limit of `ShortInteger`, and the precisions and shifts lie
    /// around word boundaries. An error is largest where both operands are at an end of their balls.
    #[test]
    fn sums_and_products_enclose_the_integer_result_at_word_boundaries() {
        const RADIUS_BITS: i64 = 20;
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..3000 {
            let mut any = || {
                let length = random.usize(..11);
                let word = |_| [0, 1, u64::MAX, random.u64(..)][random.usize(..4)];
                let mantissa =
                    BigInt::from(words::to_integer(&Vec::from_iter((0..length).map(word))));
                let mantissa = if random.bool() { mantissa } else { -mantissa };
                let exponent = 64 * random.i64(1..18) + random.i64(-1..=1);
                let bits = 64 * random.u32(1..20) + random.u32(..3) - 1;
                let offset =
                    BigInt::from([0, 0, 1, -1][random.usize(..4)]) << (exponent - RADIUS_BITS);
                let radius = Magnitude::power_of_two(exponent - RADIUS_BITS);
                let radius = if offset.is_zero() { Magnitude::ZERO } else { radius };
                let end = (&mantissa << exponent) + offset;
                (Ball { mantissa, exponent, radius, bits }, end)
            };
            let ((x, x_end), (y, y_end)) = (any(), any());
            let results = [
                (&x + &y, &x_end + &y_end),
                (&x - &y, &x_end - &y_end),
                (&x * &y, &x_end * &y_end),
            ];
            for (ball, exact) in results {
                let error = ((&ball.mantissa << ball.exponent) - &exact).abs();
                let radius = Ball::from_magnitude(ball.radius, 64);
                let bound = float::floor_mul_pow2(&radius.mantissa, radius.exponent);
                assert!(error <= bound, "{x:?}, {y:?}");
                if x.radius.is_zero() && y.radius.is_zero() {
                    let last_place = exact.bits() as i64 - i64::from(ball.bits);
                    assert!(ball.radius <= Magnitude::power_of_two(last_place + 2), "{x:?}, {y:?}");
                }
            }
        }
    }

    #[test]
    fn a_result_beyond_the_range_of_exponents_is_still_enclosed() {
        let [huge, tiny] = [MAX_EXPONENT, -MAX_EXPONENT].map(|e| Ball::dyadic(3.into(), e, 64));
        assert!(!(&huge * &huge).is_finite());
        let square = &tiny * &tiny;
        assert!(square.sign().is_none());
        assert!(square.radius >= Magnitude::from_count(9).mul_pow2(-2 * MAX_EXPONENT));
        assert_eq!((&huge * &tiny).to_f64(), 9.0);
        assert!((&tiny - &huge + &huge).radius >= tiny.abs_upper());
    }

    #[test]
    fn exact_results_stay_exact() {
        let value = (Ball::integer(15, 64) / 5 + Ball::float(0.5, 64)) / 8;
        assert!(value.radius().is_zero());
        assert_eq!(value.to_f64(), 0.4375);
        assert!((Ball::indeterminate(64) * &BigInt::ZERO).is_zero());
    }

    #[test]
    fn zero_does_not_hide_a_pole() {
        assert!(!(Ball::indeterminate(64) * Ball::integer(0, 64)).is_finite());
    }

    #[test]
    fn a_wide_ball_has_a_reciprocal() {
        let reciprocal = Ball::float(1.5, 64).widened(Magnitude::ONE).recip();
        assert!((2.0..2.001).contains(&reciprocal.abs_upper().to_f64()));
    }

    #[test]
    fn division_by_a_ball_around_zero_knows_nothing() {
        let third = Ball::rational(&ratio(1, 3), 64);
        assert!(!(&third / (&third - &third)).radius().is_finite());
    }
}
