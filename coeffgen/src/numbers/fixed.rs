//! The one description of a fixed-point or integer format, and rounding to it.
//!
//! A format of `width` bits with F fraction bits stores the real number x as the integer nearest to
//! x * 2^F, in two's complement if it is signed. So the stored integer counts steps of 2^-F. A
//! plain integer type is the case F = 0. This file also reads and prints the names of these
//! formats, such as `q15`, `uq8.8` and `i16`.

use std::fmt;

use num_bigint::BigInt;
/// An integer type, such as `i16`.
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

use super::float::round_abs_to_integer;
use super::precision::{RoundError, RoundingGrid};
use super::{Ball, FloatFormat, Magnitude, Rational, to_rational};

/// A fixed-point or integer format. Rounding is to nearest, with ties to even.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FixedFormat {
    /// The bits of the stored integer, counting the sign bit.
    pub width: u32,
    pub is_signed: bool,
    /// The stored integer counts steps of 2^-`fraction_bits`.
    pub fraction_bits: u32,
    /// Whether a number outside the range is clamped to it. If not, such a number is an error.
    pub saturates: bool,
    notation: Notation,
}

/// How a format's name was spelled, so that it is printed as the user wrote it.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Notation {
    /// `i16`
    Integer,
    /// The fraction bits alone, such as `q15`.
    Fraction,
    /// Both counts. The integer bits may count the sign bit (`q4.12`) or not (`q3.12`).
    IntegerAndFraction { integer_bits: u32 },
}

/// The widths that a named format may have. The integer type `i128` is the one exception.
const NATIVE_WIDTHS: [u32; 4] = [8, 16, 32, 64];

/// A number of bits that is greater than the width of every format.
const MAX_SHIFT: i64 = 256;

impl FixedFormat {
    /// Returns the format with these bits, which does not saturate.
    pub const fn new(width: u32, fraction_bits: u32, is_signed: bool) -> Self {
        let notation = match fraction_bits {
            0 => Notation::Integer,
            _ => Notation::IntegerAndFraction { integer_bits: width.saturating_sub(fraction_bits) },
        };
        Self { width, is_signed, fraction_bits, saturates: false, notation }
    }

    /// Returns the format with this name, which must be in lower case: `q15`, `q4.12`, `uq8.8`,
    /// `i16` or `u8`, for example.
    pub fn from_name(name: &str) -> Option<Self> {
        let (letters, digits) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
        let count = |digits: &str| {
            digits.parse::<u8>().ok().filter(|_| !digits.starts_with('+')).map(u32::from)
        };
        let is_signed = !letters.starts_with('u');
        let (width, fraction_bits, notation) = match (letters, digits.split_once('.')) {
            ("i" | "u", None) => (count(digits)?, 0, Notation::Integer),
            ("q", None) => (count(digits)? + 1, count(digits)?, Notation::Fraction),
            ("q" | "uq", Some((integer, fraction))) => {
                let (integer_bits, fraction_bits) = (count(integer)?, count(fraction)?);
                let sum = integer_bits + fraction_bits;
                // Both conventions for qM.N are in use. M counts the sign bit if M + N is a native
                // width and M is not 0.
                let omits_sign = is_signed && (integer_bits == 0 || !NATIVE_WIDTHS.contains(&sum));
                (
                    sum + u32::from(omits_sign),
                    fraction_bits,
                    Notation::IntegerAndFraction { integer_bits },
                )
            }
            _ => return None,
        };
        (NATIVE_WIDTHS.contains(&width) || name == "i128").then_some(Self {
            width,
            is_signed,
            fraction_bits,
            saturates: false,
            notation,
        })
    }

    /// Returns whether the format is named as a plain integer type. `i16` is, and `q16.0` is not.
    pub fn is_integer(self) -> bool {
        self.notation == Notation::Integer
    }

    pub fn saturating(self, saturates: bool) -> Self {
        Self { saturates, ..self }
    }

    /// Returns the least integer that the format can store.
    pub fn min_integer(self) -> i128 {
        if self.is_signed { -self.max_integer() - 1 } else { 0 }
    }

    /// Returns the greatest integer that the format can store.
    pub fn max_integer(self) -> i128 {
        i128::MAX >> (127 + u32::from(self.is_signed) - self.width)
    }

    /// Returns the distance between neighbouring numbers, 2^-`fraction_bits`.
    pub fn step(self) -> Rational {
        to_rational(2).pow(-(self.fraction_bits as i32))
    }

    /// Returns a bound on the error of rounding, and of clamping if the format saturates, for a
    /// number whose absolute value is at most `bound`.
    pub fn max_rounding_error(self, bound: Magnitude) -> Magnitude {
        let half_step = Magnitude::power_of_two(-1 - i64::from(self.fraction_bits));
        let rounding = if bound < half_step { bound } else { half_step };
        if !self.saturates {
            return rounding;
        }
        // Up to this absolute value no number is clamped, whichever sign it has.
        let unclamped = if self.is_signed { self.max_integer() } else { 0 };
        let unclamped = Ball::integer(unclamped, 128).mul_pow2(-i64::from(self.fraction_bits));
        match bound {
            _ if bound <= unclamped.abs_lower() => rounding,
            _ if bound.is_finite() => {
                rounding.max((Ball::from_magnitude(bound, 128) - unclamped).abs_upper())
            }
            _ => bound,
        }
    }

    /// Returns the integer to store for this number of steps, or `None` if it is out of range and
    /// the format does not saturate.
    #[inline]
    pub fn checked_entry(self, steps: i128) -> Option<i128> {
        let clamped = steps.clamp(self.min_integer(), self.max_integer());
        (self.saturates || clamped == steps).then_some(clamped)
    }

    /// Clamps a number of steps to one step outside the range, so that all numbers beyond one end
    /// compare equal.
    fn clamp_near_range(self, steps: BigInt) -> BigInt {
        steps.clamp(BigInt::from(self.min_integer()) - 1, BigInt::from(self.max_integer()) + 1)
    }

    /// Does what [`Self::checked_entry`] does for a big integer. `value` gives the approximate real
    /// number for the error.
    fn entry(self, steps: &BigInt, value: impl FnOnce() -> f64) -> Result<i128, RoundError> {
        let saturated = if steps.is_negative() { i128::MIN } else { i128::MAX };
        let steps = steps.to_i128().or(self.saturates.then_some(saturated));
        steps
            .and_then(|steps| self.checked_entry(steps))
            .ok_or_else(|| RoundError::OutOfRange { value: value() })
    }
}

impl RoundingGrid for FixedFormat {
    type Value = i128;

    fn bits(&self) -> u32 {
        self.width
    }

    fn round(&mut self, ball: &Ball) -> Option<Result<i128, RoundError>> {
        let (low, high, exponent) = ball.dyadic_endpoints()?;
        // A shift of `MAX_SHIFT` already takes every endpoint but zero out of range, and a longer
        // one could exhaust the memory.
        let shift = (exponent + i64::from(self.fraction_bits)).min(MAX_SHIFT);
        let [low, high] = [low, high]
            .map(|end| self.clamp_near_range(round_abs_to_integer(&end, shift) * end.signum()));
        let [low_entry, high_entry] = [&low, &high].map(|end| self.entry(end, || ball.to_f64()));
        // Endpoints that round differently still give one entry if both are clamped to it.
        (low == high || (low_entry.is_ok() && low_entry == high_entry)).then_some(low_entry)
    }

    fn round_exact(&mut self, value: &Rational) -> Result<i128, RoundError> {
        let (floor, remainder) = (value.numer() << self.fraction_bits).div_mod_floor(value.denom());
        let against_half = (remainder << 1u8).cmp(value.denom());
        let rounds_up = against_half.is_gt() || (against_half.is_eq() && floor.is_odd());
        self.entry(&(floor + u8::from(rounds_up)), || FloatFormat::F64.nearest_to_ratio(value))
    }
}

impl fmt::Display for FixedFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { width, is_signed, fraction_bits, .. } = *self;
        match self.notation {
            Notation::Integer => write!(f, "{}{width}", if is_signed { 'i' } else { 'u' }),
            Notation::Fraction => write!(f, "q{fraction_bits}"),
            Notation::IntegerAndFraction { integer_bits } => {
                write!(f, "{}q{integer_bits}.{fraction_bits}", if is_signed { "" } else { "u" })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::ratio;

    #[test]
    fn the_width_tells_whether_the_sign_is_counted() {
        let cases = [
            ("q15", -32768, 32767, 15),
            ("q1.15", -32768, 32767, 15),
            ("q0.15", -32768, 32767, 15),
            ("q3.4", -128, 127, 4),
            ("uq0.8", 0, 255, 8),
            ("u64", 0, u64::MAX.into(), 0),
            ("i128", i128::MIN, i128::MAX, 0),
        ];
        for (name, least, most, fraction_bits) in cases {
            let fixed = FixedFormat::from_name(name).unwrap();
            assert_eq!(
                (fixed.min_integer(), fixed.max_integer(), fixed.fraction_bits),
                (least, most, fraction_bits)
            );
            assert_eq!(fixed.to_string(), name);
        }
        for name in ["q14", "q0.16", "uq7.8", "u128", "q", "q1.", "q1.+15", "i16.0", "q64.64"] {
            assert_eq!(FixedFormat::from_name(name), None, "{name}");
        }
    }

    #[test]
    fn balls_and_fractions_round_as_the_standard_library_rounds_floats() {
        for saturates in [false, true] {
            let mut grid = FixedFormat::from_name("q4.4").unwrap().saturating(saturates);
            for quarter_steps in -530..530 {
                let value = ratio(quarter_steps, 64);
                let nearest = (f64::from(quarter_steps) / 4.0).round_ties_even() as i128;
                let fits = saturates || (-128..128).contains(&nearest);
                let expected = fits.then_some(nearest.clamp(-128, 127));
                assert_eq!(grid.round_exact(&value).ok(), expected);
                assert_eq!(grid.round(&Ball::rational(&value, 64)).unwrap().ok(), expected);
            }
            let huge = Ball::integer(-3, 64).mul_pow2(1 << 40);
            assert_eq!(grid.round(&huge).unwrap().ok(), saturates.then_some(-128));
            assert!(grid.round(&(Ball::rational(&ratio(1, 32), 64) / 3 * 3)).is_none());
        }
    }
}
