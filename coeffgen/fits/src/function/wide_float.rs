//! A float with 53 bits of precision, an almost unlimited exponent range, and directed rounding.
//!
//! It is the endpoint of the intervals in `wide.rs`. Each operation takes the direction in which it
//! rounds, which it finds from the exact residual of the `f64` operation, so an exact result stays exact.

use std::cmp::Ordering;
use std::ops::Neg;

use crate::numbers::float::{exponent_of, ldexp, power_of_two};
use crate::numbers::{Ball, FloatFormat, Magnitude};

/// Exponents saturate here, well inside the range of a [`Ball`] and of a [`Magnitude`].
const MAX_EXPONENT: i64 = 1 << 38;

/// The precision of the balls in which functions of an endpoint are computed.
const BALL_BITS: u32 = 62;

/// The number `mantissa * 2^exponent`. The mantissa is zero, infinite, or in [1, 2) up to its sign.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct WideFloat {
    mantissa: f64,
    exponent: i64,
}

/// The direction in which an inexact result is rounded.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Down,
    Up,
}

impl WideFloat {
    pub const ZERO: Self = Self { mantissa: 0.0, exponent: -2 * MAX_EXPONENT };
    pub const ONE: Self = Self::power_of_two(0);
    pub const INFINITY: Self = Self { mantissa: f64::INFINITY, exponent: 2 * MAX_EXPONENT };
    pub const NEG_INFINITY: Self = Self { mantissa: f64::NEG_INFINITY, ..Self::INFINITY };

    pub const fn power_of_two(exponent: i64) -> Self {
        Self { mantissa: 1.0, exponent }
    }

    /// Returns `value * 2^exponent`. The direction matters only if the exponent saturates.
    pub fn normalised(value: f64, exponent: i64, direction: Direction) -> Self {
        if value == 0.0 {
            return Self::ZERO;
        }
        if !value.is_normal() && value.is_finite() {
            return Self::normalised(value * power_of_two(64), exponent - 64, direction);
        }
        let own_exponent = exponent_of(value);
        let total = exponent + own_exponent;
        if value.is_finite() && total.abs() <= MAX_EXPONENT {
            return Self { mantissa: ldexp(value, -own_exponent), exponent: total };
        }
        let away_from_zero = (direction == Direction::Up) == (value > 0.0);
        let abs = match (total > 0, away_from_zero) {
            _ if value.is_infinite() => Self::INFINITY,
            (true, true) => Self::INFINITY,
            (true, false) => Self::power_of_two(MAX_EXPONENT),
            (false, true) => Self::power_of_two(-MAX_EXPONENT),
            (false, false) => Self::ZERO,
        };
        if value < 0.0 { -abs } else { abs }
    }

    /// Rounds in one direction, given the nearest float and the sign of the true value minus that.
    fn directed(nearest: f64, residual: f64, exponent: i64, direction: Direction) -> Self {
        let value = match direction {
            Direction::Up if residual > 0.0 => nearest.next_up(),
            Direction::Down if residual < 0.0 => nearest.next_down(),
            _ => nearest,
        };
        Self::normalised(value, exponent, direction)
    }

    pub fn from_magnitude(bound: Magnitude, direction: Direction) -> Self {
        if !bound.is_finite() {
            return Self::INFINITY;
        }
        if bound.is_zero() {
            return Self::ZERO;
        }
        Self::normalised(bound.mul_pow2(-bound.exponent()).to_f64(), bound.exponent(), direction)
    }

    /// Rounds a ball of radius zero.
    pub fn from_exact_ball(ball: &Ball, direction: Direction) -> Self {
        if ball.is_zero() {
            return Self::ZERO;
        }
        let exponent = ball.abs_midpoint().exponent();
        let mantissa = ball.clone().mul_pow2(-exponent);
        let nearest = mantissa.to_f64();
        let residual = mantissa.cmp_midpoints(&Ball::float(nearest, BALL_BITS)) as i8;
        Self::directed(nearest, residual.into(), exponent, direction)
    }

    /// Returns a finite number as an exact ball.
    pub fn to_ball(self) -> Ball {
        let ball = Ball::float(self.mantissa, BALL_BITS);
        if self.mantissa == 0.0 { ball } else { ball.mul_pow2(self.exponent) }
    }

    /// Returns the nearest `f64`, which may overflow or underflow.
    pub fn to_f64(self) -> f64 {
        ldexp(self.mantissa, self.exponent)
    }

    pub fn abs(self) -> Magnitude {
        match self.is_finite() {
            true => Magnitude::from_f64(self.mantissa).mul_pow2(self.exponent),
            false => Magnitude::INFINITE,
        }
    }

    pub fn is_finite(self) -> bool {
        self.mantissa.is_finite()
    }

    pub fn min(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    pub fn max(self, other: Self) -> Self {
        if self > other { self } else { other }
    }

    pub fn plus(self, other: Self, direction: Direction) -> Self {
        let (large, small) =
            if self.exponent < other.exponent { (other, self) } else { (self, other) };
        if large.mantissa == -small.mantissa && !large.is_finite() {
            return if direction == Direction::Up { Self::INFINITY } else { -Self::INFINITY };
        }
        if small.mantissa == 0.0 || !large.is_finite() {
            return large;
        }
        // A term more than 100 binades below the other decides only the direction of the rounding.
        let aligned = small.mantissa * power_of_two((small.exponent - large.exponent).max(-100));
        let sum = large.mantissa + aligned;
        Self::directed(sum, aligned - (sum - large.mantissa), large.exponent, direction)
    }

    /// Multiplies. An infinite endpoint stands for large real numbers, so zero times it is zero.
    pub fn times(self, other: Self, direction: Direction) -> Self {
        if self.mantissa == 0.0 || other.mantissa == 0.0 {
            return Self::ZERO;
        }
        let product = self.mantissa * other.mantissa;
        let residual = self.mantissa.mul_add(other.mantissa, -product);
        Self::directed(product, residual, self.exponent + other.exponent, direction)
    }

    /// Divides by a number that is not zero. The quotient of two infinite endpoints is never an
    /// extreme of a quotient of intervals, and is taken as zero.
    pub fn divided_by(self, other: Self, direction: Direction) -> Self {
        if self.mantissa == 0.0 || !other.is_finite() {
            return Self::ZERO;
        }
        let quotient = self.mantissa / other.mantissa;
        let residual = (-quotient).mul_add(other.mantissa, self.mantissa) * other.mantissa;
        Self::directed(quotient, residual, self.exponent - other.exponent, direction)
    }

    /// Rounds to the precision of a format and to its subnormal numbers, but never overflows.
    pub fn rounded_to(self, format: FloatFormat, direction: Direction) -> Self {
        if self.mantissa == 0.0 || !self.is_finite() {
            return self;
        }
        let ulp_exponent = format.ulp_exponent(self.exponent);
        let ulps = self.mantissa * power_of_two((self.exponent - ulp_exponent).max(-2));
        let rounded = if direction == Direction::Up { ulps.ceil() } else { ulps.floor() };
        Self::normalised(rounded, ulp_exponent, direction)
    }
}

impl From<f64> for WideFloat {
    fn from(value: f64) -> Self {
        Self::normalised(value, 0, Direction::Up)
    }
}

impl Neg for WideFloat {
    type Output = Self;

    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

impl PartialOrd for WideFloat {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let key =
            |x: &Self| (if x.mantissa < 0.0 { -1 } else { 1 }) * (x.exponent + 2 * MAX_EXPONENT);
        (key(self), self.mantissa).partial_cmp(&(key(other), other.mantissa))
    }
}
