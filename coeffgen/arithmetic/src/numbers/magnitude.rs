//! Non-negative numbers of low precision and huge range, for radii and error bounds.
//!
//! An error bound needs only a few correct digits, but it must never be too small, and it may lie
//! far outside the range of `f64`. A [`Magnitude`] is therefore an `f64` mantissa with a separate
//! `i64` exponent, and its operations round up: they compute in `f64` and step to the next float.
//! The two operations that round down, for lower bounds, have `down` in their names.

use std::iter::Sum;
use std::ops::{Add, Mul};

use num_bigint::BigUint;

use super::float::{EXPONENT_BIAS, FRACTION_BITS, ldexp, next_up, power_of_two};

/// The number `mantissa * 2^exponent`, with the mantissa in [1, 2) unless the number is zero.
///
/// The exponent is the first field, so that the derived ordering is the numerical one.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Magnitude {
    exponent: i64,
    mantissa: f64,
}

/// The exponent of [`Magnitude::INFINITE`]. Zero has its negative. It is far enough inside the
/// range of `i64` that two exponents can be added.
const INFINITE_EXPONENT: i64 = 1 << 60;

/// A result with a larger exponent is rounded up to infinity.
const MAX_EXPONENT: i64 = INFINITE_EXPONENT / 2;

/// A result with a smaller exponent is raised to this one, so that it stays above zero.
const MIN_EXPONENT: i64 = -INFINITE_EXPONENT / 4;

/// In a sum or difference, the smaller operand is shifted down by at most this many bits. That can
/// only overstate it, which is the safe side, and it is then already below the last of the 53 bits.
const MAX_ALIGNMENT: i64 = 60;

/// The bits of an `f64` that hold its fraction, and those of the number 1.
const FRACTION_MASK: u64 = (1 << FRACTION_BITS) - 1;
const ONE_BITS: u64 = 1f64.to_bits();

/// Returns the larger number. Unlike `Ord::max`, it takes no calls when a macro runs it unoptimised.
#[inline(always)]
fn at_least(value: i64, least: i64) -> i64 {
    if value < least { least } else { value }
}

impl Magnitude {
    pub const ZERO: Self = Self { exponent: -INFINITE_EXPONENT, mantissa: 0.0 };
    /// The bound on a number of which nothing is known. That is still a real number, so zero times
    /// it is zero.
    pub const INFINITE: Self = Self { exponent: INFINITE_EXPONENT, mantissa: 1.0 };
    pub const ONE: Self = Self::power_of_two(0);

    pub const fn power_of_two(exponent: i64) -> Self {
        Self { exponent, mantissa: 1.0 }
    }

    /// Returns `|value| * 2^exponent`, for a value that is zero or normal. It is exact within the
    /// range of exponents.
    fn new(value: f64, exponent: i64) -> Self {
        if value == 0.0 {
            return Self::ZERO;
        }
        let bits = value.to_bits();
        let exponent = exponent + (bits >> FRACTION_BITS & 0x7ff) as i64 - EXPONENT_BIAS;
        if exponent > MAX_EXPONENT {
            return Self::INFINITE;
        }
        let mantissa = f64::from_bits(bits & FRACTION_MASK | ONE_BITS);
        Self { exponent: at_least(exponent, MIN_EXPONENT), mantissa }
    }

    /// Converts a count, which is exact below 2^53.
    pub fn from_count(count: usize) -> Self {
        Self::new(count as f64, 0)
    }

    /// Returns an upper bound on `integer`.
    pub fn from_integer_up(integer: &BigUint) -> Self {
        let (leading, dropped_bits) = leading_bits(integer);
        Self::new((leading + u64::from(dropped_bits > 0)) as f64, dropped_bits)
    }

    /// Returns an upper bound on the integer with these words, of which the last is not zero.
    pub(super) fn from_words_up(words: &[u64]) -> Self {
        let (leading, dropped_bits) = match *words {
            [] => return Self::ZERO,
            [top] => leading_bits_of_words(top, 0, 0),
            [.., second, top] => leading_bits_of_words(top, second, words.len() - 1),
        };
        Self::new((leading + u64::from(dropped_bits > 0)) as f64, dropped_bits)
    }

    /// Returns an upper bound on `1 / integer`.
    pub fn reciprocal_of_integer(integer: &BigUint) -> Self {
        match leading_bits(integer) {
            (0, _) => Self::INFINITE,
            (leading, dropped_bits) => Self::new(next_up(1.0 / leading as f64), -dropped_bits),
        }
    }

    /// Returns a lower bound on `integer`.
    pub fn from_integer_down(integer: &BigUint) -> Self {
        let (leading, dropped_bits) = leading_bits(integer);
        Self::new(leading as f64, dropped_bits)
    }

    /// Returns exactly the absolute value of a float. An infinity or NaN gives [`Self::INFINITE`].
    pub fn from_f64(value: f64) -> Self {
        match value {
            _ if value.is_subnormal() => Self::new(value * power_of_two(64), -64),
            _ if value.is_finite() => Self::new(value, 0),
            _ => Self::INFINITE,
        }
    }

    /// Returns a lower bound on `self - other`, or zero if the difference is not positive.
    pub fn sub_down(self, other: Self) -> Self {
        if other.is_zero() {
            return self;
        }
        if self <= other {
            return Self::ZERO;
        }
        let aligned =
            other.mantissa * power_of_two(at_least(other.exponent - self.exponent, -MAX_ALIGNMENT));
        Self::new((self.mantissa - aligned).next_down(), self.exponent)
    }

    /// Returns an upper bound on `1 / self`. To bound 1 / x from above, pass a lower bound on x.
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
        self.exponent < INFINITE_EXPONENT
    }

    /// Returns the floor of the base-2 logarithm. For zero it is a huge negative number.
    pub fn exponent(self) -> i64 {
        self.exponent
    }

    /// Returns the approximate base-2 logarithm. It is not a bound, so it serves only for
    /// estimates.
    pub fn log2(self) -> f64 {
        self.exponent as f64 + self.mantissa.log2()
    }

    /// Returns `self * 2^shift`, which is exact within the range of exponents.
    pub fn mul_pow2(self, shift: i64) -> Self {
        if self.is_finite() { Self::new(self.mantissa, self.exponent + shift) } else { self }
    }

    pub fn max(self, other: Self) -> Self {
        if self < other { other } else { self }
    }

    pub fn min(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    /// Returns an upper bound on `self^exponent`, by repeated squaring.
    pub fn pow(self, exponent: u64) -> Self {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(Self::ONE, |power, bit| {
            if exponent >> bit & 1 == 1 { power * power * self } else { power * power }
        })
    }

    /// Returns the least power of two that is not below this number. Zero stays zero.
    pub fn next_power_of_two(self) -> Self {
        if self.mantissa > 1.0 { Self::power_of_two(self.exponent + 1) } else { self }
    }

    /// Returns an upper bound on the square root that is at most twice too large.
    pub fn sqrt_upper_bound(self) -> Self {
        if self.is_zero() || !self.is_finite() {
            self
        } else {
            Self::power_of_two((self.exponent >> 1) + 1)
        }
    }

    /// Returns an `f64` that is not below this number. It is infinite if the number is too large.
    pub fn to_f64(self) -> f64 {
        // The scaling is exact unless the result is subnormal.
        let nearest = ldexp(self.mantissa, self.exponent);
        if self.is_zero() || self.exponent >= -1022 { nearest } else { next_up(nearest) }
    }
}

/// Returns the first 53 bits of `integer`, and the number of bits that follow them.
fn leading_bits(integer: &BigUint) -> (u64, i64) {
    let mut words = integer.iter_u64_digits();
    let Some(top) = words.next_back() else { return (0, 0) };
    let lower_words = words.len();
    leading_bits_of_words(top, words.next_back().unwrap_or(0), lower_words)
}

/// Does what [`leading_bits`] does, given the two most significant words and the number of words below
/// the first. `top` must not be zero.
fn leading_bits_of_words(top: u64, second: u64, lower_words: usize) -> (u64, i64) {
    let (lower_words, top_two_words) = (lower_words as i64, (top as u128) << 64 | second as u128);
    let bit_length = 64 * lower_words + 64 - top.leading_zeros() as i64;
    let dropped_bits = at_least(bit_length - f64::MANTISSA_DIGITS as i64, 0);
    let bits_below_two_words = 64 * (lower_words - 1);
    ((top_two_words >> (dropped_bits - bits_below_two_words)) as u64, dropped_bits)
}

impl Add for Magnitude {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (large, small) =
            if self.exponent < other.exponent { (other, self) } else { (self, other) };
        if small.is_zero() {
            return large;
        }
        let aligned = small.mantissa
            * power_of_two(at_least(small.exponent - large.exponent, -MAX_ALIGNMENT));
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

impl Default for Magnitude {
    fn default() -> Self {
        Self::ZERO
    }
}

impl Sum for Magnitude {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        let mut sum = Self::ZERO;
        for term in terms {
            sum = sum + term;
        }
        sum
    }
}
