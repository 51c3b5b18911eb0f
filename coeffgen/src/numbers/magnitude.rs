//! Upper bounds: non-negative numbers whose every operation rounds up.

use std::iter::Sum;
use std::ops::{Add, Mul};

use num_bigint::BigUint;

use super::float::{exponent_of, ldexp, next_up, power_of_two};

/// `mantissa * 2^exponent`, with the mantissa in [1, 2) unless it is zero.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Magnitude {
    exponent: i64,
    mantissa: f64,
}

/// Exponents stay far enough inside `i64` that two can be added.
const FAR: i64 = 1 << 60;

impl Magnitude {
    pub const ZERO: Self = Self { exponent: -FAR, mantissa: 0.0 };
    /// No bound is known. It still stands for a real number, so zero times it is zero.
    pub const INFINITE: Self = Self { exponent: FAR, mantissa: 1.0 };
    pub const ONE: Self = Self::power_of_two(0);

    pub const fn power_of_two(exponent: i64) -> Self {
        Self { exponent, mantissa: 1.0 }
    }

    /// Exactly `|value| * 2^exponent`, for a value that is zero or normal.
    fn new(value: f64, exponent: i64) -> Self {
        if value == 0.0 {
            return Self::ZERO;
        }
        let own = exponent_of(value);
        if exponent + own > FAR / 2 {
            return Self::INFINITE;
        }
        let exponent = (exponent + own).max(-FAR / 4);
        Self { exponent, mantissa: value.abs() * power_of_two(-own) }
    }

    /// Exact for counts below 2^53.
    pub fn from_count(count: usize) -> Self {
        Self::new(count as f64, 0)
    }

    pub fn from_integer_up(integer: &BigUint) -> Self {
        let (head, dropped) = leading_bits(integer);
        Self::new((head + u64::from(dropped > 0)) as f64, dropped)
    }

    /// A bound on `1 / integer`.
    pub fn reciprocal_of_integer(integer: &BigUint) -> Self {
        match leading_bits(integer) {
            (0, _) => Self::INFINITE,
            (head, dropped) => Self::new(next_up(1.0 / head as f64), -dropped),
        }
    }

    /// A lower bound on `integer`.
    pub fn from_integer_down(integer: &BigUint) -> Self {
        let (head, dropped) = leading_bits(integer);
        Self::new(head as f64, dropped)
    }

    /// Returns exactly the absolute value of a float. An infinity or NaN gives [`Self::INFINITE`].
    pub fn from_f64(value: f64) -> Self {
        match value {
            _ if value.is_subnormal() => Self::new(value * power_of_two(64), -64),
            _ if value.is_finite() => Self::new(value, 0),
            _ => Self::INFINITE,
        }
    }

    /// A lower bound on `self - other`, or zero.
    pub fn sub_down(self, other: Self) -> Self {
        if other.is_zero() {
            return self;
        }
        if self <= other {
            return Self::ZERO;
        }
        let aligned = other.mantissa * power_of_two((other.exponent - self.exponent).max(-60));
        Self::new((self.mantissa - aligned).next_down(), self.exponent)
    }

    /// A bound on `1 / self`. To bound a quotient, `self` must be a lower bound.
    pub fn recip(self) -> Self {
        if self.is_zero() {
            Self::INFINITE
        } else {
            Self::new(next_up(1.0 / self.mantissa), -self.exponent)
        }
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    pub fn is_finite(self) -> bool {
        self.exponent < FAR
    }

    /// The floor of the base-2 logarithm.
    pub fn exponent(self) -> i64 {
        self.exponent
    }

    /// The base-2 logarithm, for estimates only.
    pub fn log2(self) -> f64 {
        self.exponent as f64 + self.mantissa.log2()
    }

    /// Exactly `self * 2^shift`.
    pub fn mul_pow2(self, shift: i64) -> Self {
        if self.is_finite() { Self::new(self.mantissa, self.exponent + shift) } else { self }
    }

    pub fn max(self, other: Self) -> Self {
        if self < other { other } else { self }
    }

    pub fn min(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    pub fn pow(self, exponent: u64) -> Self {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(Self::ONE, |power, bit| {
            if exponent >> bit & 1 == 1 { power * power * self } else { power * power }
        })
    }

    /// The least power of two that is not below this.
    pub fn next_power_of_two(self) -> Self {
        if self.mantissa > 1.0 { Self::power_of_two(self.exponent + 1) } else { self }
    }

    /// A bound on the square root, within a factor of two.
    pub fn sqrt_upper_bound(self) -> Self {
        if self.is_zero() || !self.is_finite() {
            self
        } else {
            Self::power_of_two((self.exponent >> 1) + 1)
        }
    }

    /// An `f64` that is not below this.
    pub fn to_f64(self) -> f64 {
        let nearest = ldexp(self.mantissa, self.exponent);
        if self.is_zero() || self.exponent >= -1022 { nearest } else { next_up(nearest) }
    }
}

/// The first 53 bits of `integer`, and the number of bits after them.
fn leading_bits(integer: &BigUint) -> (u64, i64) {
    let mut words = integer.iter_u64_digits();
    let Some(top) = words.next_back() else { return (0, 0) };
    let below = words.len() as i64;
    let pair = (u128::from(top) << 64) | u128::from(words.next_back().unwrap_or(0));
    let dropped = (64 * below + 64 - i64::from(top.leading_zeros()) - 53).max(0);
    ((pair >> (dropped - 64 * (below - 1))) as u64, dropped)
}

impl Add for Magnitude {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (large, small) =
            if self.exponent < other.exponent { (other, self) } else { (self, other) };
        if small.is_zero() {
            return large;
        }
        let aligned = small.mantissa * power_of_two((small.exponent - large.exponent).max(-60));
        Self::new(next_up(large.mantissa + aligned), large.exponent)
    }
}

impl Mul for Magnitude {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            Self::ZERO
        } else if self.is_finite() && other.is_finite() {
            Self::new(next_up(self.mantissa * other.mantissa), self.exponent + other.exponent)
        } else {
            Self::INFINITE
        }
    }
}

impl Sum for Magnitude {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}
