//! Interval arithmetic with 53 bits of precision and an almost unlimited exponent range.
//!
//! The proof of a function for every float must reason about values such as exp(-10^6), which no
//! `f64` can tell from zero, and it evaluates a formula on thousands of subintervals. These intervals
//! have the range for the first, and are fast enough for the second. Endpoints are rounded outwards,
//! and an exact result stays exact. An infinite endpoint means that the interval is unbounded.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::numbers::float::{exponent_of, ldexp, power_of_two};
use crate::numbers::{Ball, FloatFormat, Interval, Magnitude};

/// Exponents saturate here, well inside the range of a [`Ball`] and of a [`Magnitude`].
const MAX_EXPONENT: i64 = 1 << 38;

/// The precision of the balls in which functions of an endpoint are computed.
pub(super) const BALL_BITS: u32 = 62;

/// The number `mantissa * 2^exponent`. The mantissa is zero, infinite, or in [1, 2) up to its sign.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct WideFloat {
    mantissa: f64,
    exponent: i64,
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Down,
    Up,
}

impl WideFloat {
    pub const ZERO: Self = Self { mantissa: 0.0, exponent: -2 * MAX_EXPONENT };
    pub const ONE: Self = Self::power_of_two(0);
    pub const INFINITY: Self = Self { mantissa: f64::INFINITY, exponent: 2 * MAX_EXPONENT };

    pub const fn power_of_two(exponent: i64) -> Self {
        Self { mantissa: 1.0, exponent }
    }

    /// Returns `value * 2^exponent`. The direction matters only if the exponent saturates.
    fn normalised(value: f64, exponent: i64, direction: Direction) -> Self {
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

    fn from_magnitude(bound: Magnitude, direction: Direction) -> Self {
        if !bound.is_finite() {
            return Self::INFINITY;
        }
        if bound.is_zero() {
            return Self::ZERO;
        }
        Self::normalised(bound.mul_pow2(-bound.exponent()).to_f64(), bound.exponent(), direction)
    }

    /// Rounds a ball of radius zero.
    fn from_exact_ball(ball: &Ball, direction: Direction) -> Self {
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

    fn plus(self, other: Self, direction: Direction) -> Self {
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
    fn times(self, other: Self, direction: Direction) -> Self {
        if self.mantissa == 0.0 || other.mantissa == 0.0 {
            return Self::ZERO;
        }
        let product = self.mantissa * other.mantissa;
        let residual = self.mantissa.mul_add(other.mantissa, -product);
        Self::directed(product, residual, self.exponent + other.exponent, direction)
    }

    /// Divides by a number that is not zero. The quotient of two infinite endpoints is never an
    /// extreme of a quotient of intervals, and is taken as zero.
    fn divided_by(self, other: Self, direction: Direction) -> Self {
        if self.mantissa == 0.0 || !other.is_finite() {
            return Self::ZERO;
        }
        let quotient = self.mantissa / other.mantissa;
        let residual = (-quotient).mul_add(other.mantissa, self.mantissa) * other.mantissa;
        Self::directed(quotient, residual, self.exponent - other.exponent, direction)
    }

    /// Rounds to the precision of a format and to its subnormal numbers, but never overflows.
    fn rounded_to(self, format: FloatFormat, direction: Direction) -> Self {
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

/// The real numbers from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct WideInterval {
    pub low: WideFloat,
    pub high: WideFloat,
}

impl WideInterval {
    /// The enclosure of a value of which nothing is known, not even that it exists.
    pub const ENTIRE: Self = Self {
        low: WideFloat { mantissa: f64::NEG_INFINITY, exponent: 2 * MAX_EXPONENT },
        high: WideFloat::INFINITY,
    };

    pub fn new(low: f64, high: f64) -> Self {
        Self { low: low.into(), high: high.into() }
    }

    pub fn point(value: impl Into<WideFloat>) -> Self {
        let value = value.into();
        Self { low: value, high: value }
    }

    /// Returns the interval from `-radius` to `radius`.
    pub fn around_zero(radius: Magnitude) -> Self {
        let high = WideFloat::from_magnitude(radius, Direction::Up);
        Self { low: -high, high }
    }

    pub fn from_interval(interval: &Interval) -> Self {
        Self {
            low: WideFloat::from_exact_ball(&interval.low, Direction::Down),
            high: WideFloat::from_exact_ball(&interval.high, Direction::Up),
        }
    }

    pub fn from_ball(ball: &Ball) -> Self {
        Interval::from_ball(ball).map_or(Self::ENTIRE, |interval| Self::from_interval(&interval))
    }

    /// Returns the same interval with balls as its ends, if it is bounded.
    pub fn to_interval(self) -> Option<Interval> {
        self.is_bounded().then(|| Interval { low: self.low.to_ball(), high: self.high.to_ball() })
    }

    pub fn is_bounded(self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }

    /// Returns a bound on the distance between the ends.
    pub fn width(self) -> Magnitude {
        self.high.plus(-self.low, Direction::Up).abs()
    }

    pub fn max_abs(self) -> Magnitude {
        self.high.max(-self.low).abs()
    }

    pub fn min_abs(self) -> Magnitude {
        self.low.max(-self.high).max(WideFloat::ZERO).abs()
    }

    /// Returns how every number in the interval compares with zero, if they all compare alike.
    pub fn sign(self) -> Option<Ordering> {
        let [low, high] = [self.low, self.high].map(|end| end.partial_cmp(&WideFloat::ZERO));
        low.filter(|_| low == high)
    }

    pub fn contains(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// Intersects two enclosures of the same numbers.
    pub fn intersection(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    /// Returns the numbers that differ from some y in the interval by `relative * |y| + absolute`
    /// at most.
    pub fn widened(self, relative: Magnitude, absolute: Magnitude) -> Self {
        self * (Self::point(1.0) + Self::around_zero(relative)) + Self::around_zero(absolute)
    }

    /// Moves the ends outwards to numbers of a format. Rounding is monotonic, so the result contains
    /// every number of the interval both before and after it is rounded to that format.
    pub fn rounded_outwards(self, format: FloatFormat) -> Self {
        Self {
            low: self.low.rounded_to(format, Direction::Down),
            high: self.high.rounded_to(format, Direction::Up),
        }
    }

    pub fn squared(self) -> Self {
        let low = self.low.max(-self.high).max(WideFloat::ZERO);
        let abs = Self { low, high: self.high.max(-self.low) };
        abs * abs
    }

    /// Applies an increasing function, given a way to enclose its value at one endpoint.
    pub fn map_increasing(self, function: &dyn Fn(WideFloat) -> Self) -> Self {
        let at_low = function(self.low);
        if self.low == self.high {
            at_low
        } else {
            Self { high: function(self.high).high, ..at_low }
        }
    }

    /// Encloses an operation whose extremes are among the four pairs of endpoints.
    fn corners(self, other: Self, apply: fn(WideFloat, WideFloat, Direction) -> WideFloat) -> Self {
        let (mut low, mut high) = (WideFloat::INFINITY, -WideFloat::INFINITY);
        for (a, b) in [
            (self.low, other.low),
            (self.low, other.high),
            (self.high, other.low),
            (self.high, other.high),
        ] {
            low = low.min(apply(a, b, Direction::Down));
            high = high.max(apply(a, b, Direction::Up));
        }
        Self { low, high }
    }
}

impl Neg for WideInterval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Add for WideInterval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            low: self.low.plus(other.low, Direction::Down),
            high: self.high.plus(other.high, Direction::Up),
        }
    }
}

impl Sub for WideInterval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for WideInterval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self.low > WideFloat::ZERO && other.low > WideFloat::ZERO {
            let low = self.low.times(other.low, Direction::Down);
            return Self { low, high: self.high.times(other.high, Direction::Up) };
        }
        self.corners(other, WideFloat::times)
    }
}

impl Div for WideInterval {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        if other.min_abs().is_zero() {
            Self::ENTIRE
        } else {
            self.corners(other, WideFloat::divided_by)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::Rational;

    fn exact(value: WideFloat) -> Rational {
        value.to_ball().midpoint_to_rational().unwrap()
    }

    #[test]
    fn operations_enclose_the_exact_result_within_one_ulp() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let mut number = || {
                let exponent = random.i64(-3..3) * [1, 20, 500][random.usize(0..3)];
                let mantissa = (random.f64() - 0.5) * 16.0;
                let mantissa = if random.bool() { mantissa.round() + 0.5 } else { mantissa };
                WideInterval::point(WideFloat::normalised(mantissa, exponent, Direction::Up))
            };
            let (a, b) = (number(), number());
            let (x, y) = (exact(a.low), exact(b.low));
            assert_eq!(a.low.partial_cmp(&b.low), x.partial_cmp(&y));
            for (enclosure, value) in [(a + b, &x + &y), (a * b, &x * &y), (a / b, &x / &y)] {
                assert!(exact(enclosure.low) <= value && value <= exact(enclosure.high));
                let width = enclosure.width();
                assert!(width <= enclosure.max_abs().mul_pow2(-52));
            }
        }
    }

    #[test]
    fn rounding_outwards_reaches_the_neighbouring_floats() {
        let rounded = |x: f64| WideInterval::point(x).rounded_outwards(FloatFormat::F32);
        assert_eq!(rounded(0.1), WideInterval::new(0.1f32.next_down().into(), 0.1f32.into()));
        assert_eq!(rounded(-1e-300), WideInterval::new((-f32::from_bits(1)).into(), 0.0));
        assert_eq!(rounded(1.5), WideInterval::point(1.5));
    }
}
