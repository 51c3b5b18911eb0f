//! Interval arithmetic with `f64` endpoints that are rounded outwards.
//!
//! The rounding analysis of a routine evaluates it on thousands of subintervals, but needs only a few
//! digits of each value. These intervals are much faster for that than the multiprecision ones in
//! `numbers`. An endpoint that overflows becomes infinite, so the result is still an enclosure.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::numbers::Magnitude;

/// The real numbers from `low` to `high`. Neither endpoint is NaN.
#[derive(Clone, Copy, Debug)]
pub struct FloatInterval {
    pub low: f64,
    pub high: f64,
}

impl FloatInterval {
    pub const ZERO: Self = Self::point(0.0);
    pub const ONE: Self = Self::point(1.0);
    const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    pub const fn point(value: f64) -> Self {
        Self { low: value, high: value }
    }

    /// Returns an interval that contains an integer, which `f64` may not represent exactly.
    pub fn integer(value: i128) -> Self {
        let nearest = value as f64;
        if nearest as i128 == value {
            Self::point(nearest)
        } else {
            Self { low: nearest.next_down(), high: nearest.next_up() }
        }
    }

    /// Returns the largest absolute value in the interval.
    pub fn max_abs(self) -> f64 {
        self.high.max(-self.low)
    }

    /// Returns the smallest absolute value in the interval.
    pub fn min_abs(self) -> f64 {
        self.low.max(-self.high).max(0.0)
    }

    /// Returns the largest absolute value as a [`Magnitude`].
    pub fn magnitude(self) -> Magnitude {
        Magnitude::from_f64(self.max_abs())
    }

    /// Extends the interval by `error` at each end.
    pub fn widened(self, error: Magnitude) -> Self {
        let radius = error.to_f64();
        self + Self { low: -radius, high: radius }
    }

    /// Intersects two enclosures of the same numbers, which therefore overlap.
    pub fn intersection(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    /// Encloses a product or a quotient. These are monotonic in each operand, so their extremes are
    /// among the four pairs of endpoints, and they are exact if an operand is zero.
    fn corners(self, other: Self, operation: fn(f64, f64) -> f64) -> Self {
        if !(self.max_abs().is_finite() && other.max_abs().is_finite()) {
            return Self::ALL;
        }
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for a in [self.low, self.high] {
            for b in [other.low, other.high] {
                let (nearest, is_exact) = (operation(a, b), a == 0.0 || b == 0.0);
                low = low.min(if is_exact { nearest } else { nearest.next_down() });
                high = high.max(if is_exact { nearest } else { nearest.next_up() });
            }
        }
        Self { low, high }
    }
}

/// Returns a + b, rounded up. Dekker's fast two-sum tells in which direction the hardware rounded.
fn sum_up(a: f64, b: f64) -> f64 {
    let (large, small) = if a.abs() < b.abs() { (b, a) } else { (a, b) };
    let sum = large + small;
    if sum - large >= small && sum > f64::NEG_INFINITY { sum } else { sum.next_up() }
}

impl Add for FloatInterval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { low: -sum_up(-self.low, -other.low), high: sum_up(self.high, other.high) }
    }
}

impl Neg for FloatInterval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Sub for FloatInterval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for FloatInterval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        self.corners(other, f64::mul)
    }
}

impl Div for FloatInterval {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        if other.min_abs() > 0.0 { self.corners(other, f64::div) } else { Self::ALL }
    }
}
