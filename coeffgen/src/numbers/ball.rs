//! Ball arithmetic: a big binary midpoint, and a radius that covers every error so far.

use std::borrow::Borrow;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::{Float, Signed, Zero};

use super::{Magnitude, Rational, float, product};
use crate::work;

/// Some real number within `radius` of `mantissa * 2^exponent`.
///
/// A result keeps as many bits as its more precise operand. Exact results stay exact.
#[derive(Clone, Debug)]
pub(crate) struct Ball {
    pub(super) mantissa: BigInt,
    pub(super) exponent: i64,
    pub(super) radius: Magnitude,
    bits: u32,
}

/// Past 2 to this power a number is unknown, and below its reciprocal only its size is known.
const FARTHEST_EXPONENT: i64 = 1 << 55;

impl Ball {
    /// Cuts the mantissa to `bits`, which moves the midpoint by less than one unit of what is left.
    fn new(mut mantissa: BigInt, mut exponent: i64, mut radius: Magnitude, bits: u32) -> Self {
        if !radius.is_finite() {
            return Self::indeterminate(bits);
        }
        let length = mantissa.bits();
        work::charge(50 + length / 32);
        let excess = length.saturating_sub(u64::from(bits));
        if excess > 0 {
            exponent += excess as i64;
            if mantissa.trailing_zeros() < Some(excess) {
                radius = radius + Magnitude::power_of_two(exponent);
            }
            mantissa >>= excess;
        } else if mantissa.is_zero() {
            exponent = 0;
        }
        let ball = Self { mantissa, exponent, radius, bits };
        if exponent > FARTHEST_EXPONENT {
            Self::indeterminate(bits)
        } else if exponent < -FARTHEST_EXPONENT {
            Self::around_zero(ball.abs_upper(), bits)
        } else {
            ball
        }
    }

    /// Some number no larger than `bound`.
    pub fn around_zero(bound: Magnitude, bits: u32) -> Self {
        Self::new(BigInt::ZERO, 0, bound, bits)
    }

    /// Exactly `mantissa * 2^exponent`, even if that takes more than `bits`.
    pub fn dyadic(mantissa: BigInt, exponent: i64, bits: u32) -> Self {
        let exponent = if mantissa.is_zero() { 0 } else { exponent };
        Self { mantissa, exponent, radius: Magnitude::ZERO, bits }
    }

    /// Exactly the number that `bound` is.
    pub fn from_magnitude(bound: Magnitude, bits: u32) -> Self {
        if !bound.is_finite() {
            return Self::indeterminate(bits);
        }
        let exponent = if bound.is_zero() { 0 } else { bound.exponent() - 52 };
        Self::dyadic((bound.mul_pow2(-exponent).to_f64() as u64).into(), exponent, bits)
    }

    pub fn integer(value: impl Into<BigInt>, bits: u32) -> Self {
        Self::new(value.into(), 0, Magnitude::ZERO, bits)
    }

    pub fn rational(value: &Rational, bits: u32) -> Self {
        Self::integer(1, bits) * value
    }

    /// A finite `f64`.
    pub fn float(value: f64, bits: u32) -> Self {
        let (mantissa, exponent, sign) = value.integer_decode();
        Self::integer(mantissa as i64 * i64::from(sign), bits).mul_pow2(exponent.into())
    }

    /// The whole real line: what a failed step gives, so that the precision loop tries again.
    pub fn indeterminate(bits: u32) -> Self {
        Self { mantissa: BigInt::ZERO, exponent: 0, radius: Magnitude::INFINITE, bits }
    }

    pub fn bits(&self) -> u32 {
        self.bits
    }

    pub fn radius(&self) -> Magnitude {
        self.radius
    }

    pub fn with_bits(&self, bits: u32) -> Self {
        Self::new(self.mantissa.clone(), self.exponent, self.radius, bits)
    }

    /// The midpoint as an exact number. It no longer encloses anything.
    pub fn midpoint(self) -> Self {
        Self { radius: Magnitude::ZERO, ..self }
    }

    pub fn widened(self, error: Magnitude) -> Self {
        Self::new(self.mantissa, self.exponent, self.radius + error, self.bits)
    }

    /// Exactly `self * 2^shift`.
    pub fn mul_pow2(self, shift: i64) -> Self {
        Self { exponent: self.exponent + shift, radius: self.radius.mul_pow2(shift), ..self }
    }

    /// A bound on the midpoint's absolute value.
    pub fn abs_midpoint(&self) -> Magnitude {
        Magnitude::from_integer_up(self.mantissa.magnitude()).mul_pow2(self.exponent)
    }

    /// A bound on the absolute value of every number in the ball.
    pub fn abs_upper(&self) -> Magnitude {
        self.abs_midpoint() + self.radius
    }

    /// No number in the ball has a smaller absolute value.
    pub fn abs_lower(&self) -> Magnitude {
        Magnitude::from_integer_down(self.mantissa.magnitude())
            .mul_pow2(self.exponent)
            .sub_down(self.radius)
    }

    pub fn is_finite(&self) -> bool {
        self.radius.is_finite()
    }

    /// Whether the midpoint is below zero.
    pub fn midpoint_is_negative(&self) -> bool {
        self.mantissa.is_negative()
    }

    /// The midpoint as a fraction, unless its exponent makes that too long.
    pub fn midpoint_to_rational(&self) -> Option<Rational> {
        let zeros = self.mantissa.trailing_zeros().unwrap_or(0) as i64;
        let (odd, exponent) = (&self.mantissa >> zeros, self.exponent + zeros);
        (exponent.abs() < 1 << 20).then(|| {
            Rational::new_raw(odd << exponent.max(0), BigInt::from(1) << (-exponent).max(0))
        })
    }

    /// Sound around zero too, as ||m + d| - |m|| <= |d|.
    pub fn abs(&self) -> Self {
        Self { mantissa: self.mantissa.abs(), ..*self }
    }

    pub fn recip(&self) -> Self {
        Self::integer(1, self.bits) / self
    }

    pub fn add_integer(&self, integer: i64) -> Self {
        self + Self::dyadic(integer.into(), 0, self.bits)
    }

    /// A bound on the radius over the midpoint's absolute value.
    pub fn relative_radius(&self) -> Magnitude {
        self.radius * self.reciprocal_size()
    }

    fn reciprocal_size(&self) -> Magnitude {
        Magnitude::reciprocal_of_integer(self.mantissa.magnitude()).mul_pow2(-self.exponent)
    }

    /// The sign that the whole ball has, if it has one.
    pub fn sign(&self) -> Option<Sign> {
        (self.relative_radius() < Magnitude::ONE).then(|| self.mantissa.sign())
    }

    pub fn is_zero(&self) -> bool {
        self.mantissa.is_zero() && self.radius.is_zero()
    }

    /// The `f64` nearest to the midpoint.
    pub fn to_f64(&self) -> f64 {
        float::nearest_float::<f64>(&self.mantissa, self.exponent)
    }

    /// Integers `low` and `high` and an exponent e, with the ball inside [low, high] * 2^e.
    pub fn dyadic_endpoints(&self) -> Option<(BigInt, BigInt, i64)> {
        if self.radius.is_zero() {
            return Some((self.mantissa.clone(), self.mantissa.clone(), self.exponent));
        }
        if !self.radius.is_finite() {
            return None;
        }
        let finest = self.abs_midpoint().exponent() - i64::from(self.bits) - 64;
        let unit = (self.radius.exponent() - 30).max(finest);
        let centre = float::floor_mul_pow2(&self.mantissa, self.exponent - unit);
        // One unit for the shift, and one for the cast.
        let reach = self.radius.mul_pow2(-unit).to_f64() as u64 + 2;
        Some((&centre - reach, centre + reach, unit))
    }

    pub fn pow(&self, exponent: u64) -> Self {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(
            Self::integer(1, self.bits),
            |power, bit| {
                let square = &power * &power;
                if exponent >> bit & 1 == 1 { square * self } else { square }
            },
        )
    }

    /// The midpoint is below 2 to this power.
    fn top(&self) -> i64 {
        self.exponent + self.mantissa.bits() as i64
    }

    fn sum(&self, other: &Self, subtract: bool) -> Self {
        let bits = self.bits.max(other.bits);
        let radius = self.radius + other.radius;
        // An operand far below the other's last bit goes into the radius, not into a long shift.
        let vanishes = |small: &Self, large: &Self| {
            small.mantissa.is_zero()
                || (!large.mantissa.is_zero() && small.top() < large.top() - i64::from(bits) - 2)
        };
        if vanishes(other, self) {
            return Self::new(
                self.mantissa.clone(),
                self.exponent,
                radius + other.abs_midpoint(),
                bits,
            );
        }
        if vanishes(self, other) {
            let mantissa = if subtract { -&other.mantissa } else { other.mantissa.clone() };
            return Self::new(mantissa, other.exponent, radius + self.abs_midpoint(), bits);
        }
        let gap = self.exponent - other.exponent;
        let mantissa = match (gap >= 0, subtract) {
            (true, false) => (&self.mantissa << gap) + &other.mantissa,
            (true, true) => (&self.mantissa << gap) - &other.mantissa,
            (false, false) => &self.mantissa + (&other.mantissa << -gap),
            (false, true) => &self.mantissa - (&other.mantissa << -gap),
        };
        Self::new(mantissa, self.exponent.min(other.exponent), radius, bits)
    }

    fn product(&self, other: &Self) -> Self {
        // What is unknown may be a pole, which a zero must not hide.
        if !self.is_finite() || !other.is_finite() {
            return Self::indeterminate(self.bits.max(other.bits));
        }
        // |(x + d)(y + e) - xy| <= (|x| + |d|) |e| + |y| |d|
        let radius = self.abs_upper() * other.radius + other.abs_midpoint() * self.radius;
        work::charge_product(self.mantissa.bits(), other.mantissa.bits());
        let (exponent, bits) = (self.exponent + other.exponent, self.bits.max(other.bits));
        let Some((part, shift)) = product::upper_part(&self.mantissa, &other.mantissa, bits) else {
            return Self::new(&self.mantissa * &other.mantissa, exponent, radius, bits);
        };
        let cut = Magnitude::power_of_two(exponent + shift + 16);
        Self::new(part, exponent + shift, radius + cut, bits)
    }

    fn quotient(&self, other: &Self) -> Self {
        let bits = self.bits.max(other.bits);
        let least = other.abs_lower();
        if least.is_zero() {
            return Self::indeterminate(bits);
        }
        // x / (y + e) differs from x / y by |x / y| |e| / |y + e|.
        let by_midpoint = self.over(&other.mantissa, bits).mul_pow2(-other.exponent);
        let error = by_midpoint.abs_upper() * other.radius * least.recip();
        by_midpoint.widened(error)
    }

    fn times(&self, factor: &BigInt) -> Self {
        let radius = self.radius * Magnitude::from_integer_up(factor.magnitude());
        work::charge_product(self.mantissa.bits(), factor.bits());
        Self::new(&self.mantissa * factor, self.exponent, radius, self.bits)
    }

    /// Divides by an integer that is not zero.
    fn over(&self, divisor: &BigInt, bits: u32) -> Self {
        let mut radius = self.radius * Magnitude::reciprocal_of_integer(divisor.magnitude());
        if divisor.magnitude().count_ones() == 1 {
            let mantissa =
                if divisor.is_negative() { -&self.mantissa } else { self.mantissa.clone() };
            return Self::new(mantissa, self.exponent + 1 - divisor.bits() as i64, radius, bits);
        }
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

/// Implements an operator for a ball on the left, owned or borrowed.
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

operator!(Add add, &Ball, |x, y| x.sum(y, false));
operator!(Add add, Ball, |x, y| x.sum(&y, false));
operator!(Sub sub, &Ball, |x, y| x.sum(y, true));
operator!(Sub sub, Ball, |x, y| x.sum(&y, true));
operator!(Mul mul, &Ball, |x, y| x.product(y));
operator!(Mul mul, Ball, |x, y| x.product(&y));
operator!(Div div, &Ball, |x, y| x.quotient(y));
operator!(Div div, Ball, |x, y| x.quotient(&y));
operator!(Mul mul, &BigInt, |x, y| x.times(y));
operator!(Div div, &BigInt, |x, y| x.over(y, x.bits));
operator!(Mul mul, usize, |x, y| x.times(&y.into()));
operator!(Div div, usize, |x, y| x.over(&y.into(), x.bits));
operator!(Mul mul, &Rational, |x, y| x.times(y.numer()).over(y.denom(), x.bits));

impl Neg for Ball {
    type Output = Self;

    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::{ratio, rational};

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
