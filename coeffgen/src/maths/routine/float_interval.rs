//! Intervals of `f64` that round outwards. The size of a rounding needs few digits, and many parts.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::numbers::Magnitude;
use crate::numbers::float::power_of_two;

/// The real numbers from `low` to `high`. Neither is NaN.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FloatInterval {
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

    /// Holds an integer that `f64` may not.
    pub fn integer(value: i128) -> Self {
        let near = value as f64;
        if near as i128 == value {
            Self::point(near)
        } else {
            Self { low: near.next_down(), high: near.next_up() }
        }
    }

    /// The greatest absolute value.
    pub fn max_abs(self) -> f64 {
        self.high.max(-self.low)
    }

    /// The least absolute value.
    pub fn min_abs(self) -> f64 {
        self.low.max(-self.high).max(0.0)
    }

    pub fn magnitude(self) -> Magnitude {
        match self.max_abs() {
            f64::INFINITY => Magnitude::INFINITE,
            most if most > 1.0 => Magnitude::from_f64(most / 4.0).mul_pow2(2),
            most => Magnitude::from_f64(most * power_of_two(64)).mul_pow2(-64),
        }
    }

    pub fn widened(self, error: Magnitude) -> Self {
        let reach = error.to_f64();
        self + Self { low: -reach, high: reach }
    }

    /// What two enclosures of the same numbers have in common.
    pub fn intersection(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    /// The results of an operation that is monotonic in each operand, and exact at a zero.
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

/// The least `f64` that is not below a + b. Dekker's two-sum tells which way the sum was rounded.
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
