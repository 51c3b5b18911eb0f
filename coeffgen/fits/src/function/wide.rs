//! Interval arithmetic with 53 bits of precision and an almost unlimited exponent range.
//!
//! The proof of a function for every float must reason about values such as exp(-10^6), which no
//! `f64` can tell from zero, and it evaluates a formula on thousands of subintervals. These intervals
//! have the range for the first, and are fast enough for the second. Endpoints are rounded outwards,
//! and an exact result stays exact. An infinite endpoint means that the interval is unbounded.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::wide_float::Direction;
pub(super) use super::wide_float::WideFloat;
use crate::numbers::{Ball, FloatFormat, Interval, Magnitude};

/// The real numbers from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct WideInterval {
    pub low: WideFloat,
    pub high: WideFloat,
}

impl WideInterval {
    /// The enclosure of a value of which nothing is known, not even that it exists.
    pub const ENTIRE: Self = Self { low: WideFloat::NEG_INFINITY, high: WideFloat::INFINITY };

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
