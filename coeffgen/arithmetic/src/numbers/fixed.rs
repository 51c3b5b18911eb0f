//! The one description of a fixed-point or integer format, and rounding to it.
//!
//! A format of `width` bits with F fraction bits stores the real number x as the integer nearest to
//! x * 2^F, in two's complement if it is signed. So the stored integer counts steps of 2^-F. A
//! plain integer type is the case F = 0. This file also reads and prints the names of these
//! formats, such as `q15`, `uq8.8`, `i1f17` and `u10`.

use std::fmt;
use std::ops::RangeInclusive;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::float::round_abs_to_integer;
use super::precision::{RoundError, RoundingGrid};
use super::{Ball, FloatFormat, Magnitude, Rational, to_rational};
use crate::collect::MapEach;

/// A fixed-point or integer format. Rounding is to nearest, with ties to even.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FixedFormat {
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
    /// The fraction bits alone, such as `q15` or `uq10`.
    Fraction,
    /// Both counts. The integer bits may count the sign bit (`q4.12`) or not (`q3.12`).
    IntegerAndFraction { integer_bits: u32 },
    /// Both counts as the `fixed` crate spells them, such as `i4f12`. The sign bit is counted.
    FixedCrate,
}

/// Why a name is not that of a fixed-point or integer format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FixedNameError {
    /// The name has none of the known forms.
    Unknown,
    /// The name describes this many bits, which is outside [`FixedFormat::WIDTHS`].
    Width(u32),
    /// The name is a `qM.N` that does not show whether M counts the sign bit.
    Ambiguous { with_sign: FixedFormat, without_sign: FixedFormat },
}

/// The widths at which `qM.N` has one meaning, because only one convention gives a machine word.
const MACHINE_WIDTHS: [u32; 4] = [8, 16, 32, 64];

/// A number of bits that is greater than the width of every format.
const MAX_SHIFT: i64 = *FixedFormat::WIDTHS.end() as i64 + 1;

impl FixedFormat {
    /// The widths that a named format may have.
    pub const WIDTHS: RangeInclusive<u32> = 2..=256;

    /// Returns the format with these bits, which does not saturate.
    pub const fn new(width: u32, fraction_bits: u32, is_signed: bool) -> Self {
        let integer_bits = width.saturating_sub(fraction_bits);
        let notation = match (fraction_bits, width) {
            (0, _) => Notation::Integer,
            (_, 8 | 16 | 32 | 64) if integer_bits > 0 || !is_signed => {
                Notation::IntegerAndFraction { integer_bits }
            }
            _ => Notation::FixedCrate,
        };
        Self { width, is_signed, fraction_bits, saturates: false, notation }
    }

    /// Returns the format with this name, which must be in lower case: `q15`, `q4.12`, `uq8.8`,
    /// `i1f17` or `u10`, for example.
    pub fn from_name(name: &str) -> Result<Self, FixedNameError> {
        let start = name.find(|c: char| c.is_ascii_digit()).ok_or(FixedNameError::Unknown)?;
        let (letters, digits) = name.split_at(start);
        let count = |digits: &str| {
            let count = digits.parse::<u16>().ok().filter(|_| !digits.starts_with('+'));
            count.map(u32::from).ok_or(FixedNameError::Unknown)
        };
        let is_signed = !letters.starts_with('u');
        let format = |width, fraction_bits, notation| Self {
            width,
            is_signed,
            fraction_bits,
            saturates: false,
            notation,
        };
        let separator = if letters.contains('q') { '.' } else { 'f' };
        let named = match (letters, digits.split_once(separator)) {
            ("i" | "u", None) => format(count(digits)?, 0, Notation::Integer),
            ("i" | "u", Some((integer, fraction))) => {
                format(count(integer)? + count(fraction)?, count(fraction)?, Notation::FixedCrate)
            }
            ("q" | "q." | "uq" | "uq.", None) => {
                format(count(digits)? + u32::from(is_signed), count(digits)?, Notation::Fraction)
            }
            ("q" | "uq", Some((integer, fraction))) => {
                let (integer_bits, fraction_bits) = (count(integer)?, count(fraction)?);
                let sum = integer_bits + fraction_bits;
                // Both conventions for qM.N are in use. M counts the sign bit if M + N is the width
                // of a machine word and M is not 0. It does not if M + N is one less.
                let width = if !is_signed || (integer_bits > 0 && MACHINE_WIDTHS.contains(&sum)) {
                    sum
                } else if MACHINE_WIDTHS.contains(&(sum + 1)) {
                    sum + 1
                } else if Self::WIDTHS.contains(&sum) {
                    let [with_sign, without_sign] = [sum, sum + 1]
                        .map_each(|width| format(width, fraction_bits, Notation::FixedCrate));
                    return Err(FixedNameError::Ambiguous { with_sign, without_sign });
                } else {
                    sum
                };
                format(width, fraction_bits, Notation::IntegerAndFraction { integer_bits })
            }
            _ => return Err(FixedNameError::Unknown),
        };
        Self::WIDTHS
            .contains(&named.width)
            .then_some(named)
            .ok_or(FixedNameError::Width(named.width))
    }

    /// Returns the width of the narrowest integer type that holds the stored integers. It is a power
    /// of two from 8 to 256.
    pub fn storage_width(self) -> u32 {
        self.width.next_power_of_two().max(u8::BITS)
    }

    /// Returns whether the format is named as a plain integer type. `i16` is, and `q16.0` is not.
    pub fn is_integer(self) -> bool {
        self.notation == Notation::Integer
    }

    pub fn saturating(self, saturates: bool) -> Self {
        Self { saturates, ..self }
    }

    /// Returns the least and the greatest integer that the format can store, at any width.
    pub fn integer_range(self) -> [BigInt; 2] {
        let limit: BigInt = BigInt::from(1) << (self.width - u32::from(self.is_signed));
        [if self.is_signed { -&limit } else { BigInt::zero() }, limit - 1]
    }

    /// Returns the least `i128` that the format can store.
    #[inline]
    pub fn min_integer(self) -> i128 {
        if self.is_signed { -self.max_integer() - 1 } else { 0 }
    }

    /// Returns the greatest `i128` that the format can store. A format that may be wider than `i128`
    /// needs [`Self::integer_range`] for the true end of its range.
    #[inline]
    pub fn max_integer(self) -> i128 {
        i128::MAX >> (127 + u32::from(self.is_signed)).saturating_sub(self.width)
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
        let [_, max] = self.integer_range();
        let unclamped = if self.is_signed { max } else { BigInt::zero() };
        let bits = self.width.max(128);
        let unclamped = Ball::integer(unclamped, bits).mul_pow2(-i64::from(self.fraction_bits));
        match bound {
            _ if bound <= unclamped.abs_lower() => rounding,
            _ if bound.is_finite() => {
                rounding.max((Ball::from_magnitude(bound, bits) - unclamped).abs_upper())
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

    /// Rounds a number whose count of steps is known to round to `low`, to `high` or to an integer
    /// between them. Returns `None` if those do not all give the same entry, or the same error.
    /// `value` gives the approximate real number for that error.
    fn common_entry(
        self,
        [low, high]: [BigInt; 2],
        value: impl FnOnce() -> f64,
    ) -> Option<Result<BigInt, RoundError>> {
        // Most entries are far inside the range, and are settled without computing its ends.
        if low.bits() < self.width.into() && high.bits() < self.width.into() && self.is_signed {
            return (low == high).then_some(Ok(low));
        }
        let [min, max] = self.integer_range();
        if self.saturates {
            let [low, high] = [low, high].map_each(|end| end.clamp(min.clone(), max.clone()));
            (low == high).then_some(Ok(low))
        } else if high < min || low > max {
            Some(Err(RoundError::OutOfRange { value: value() }))
        } else {
            (low == high).then_some(Ok(low))
        }
    }
}

impl RoundingGrid for FixedFormat {
    type Value = BigInt;

    fn bits(&self) -> u32 {
        self.width
    }

    fn round(&mut self, ball: &Ball) -> Option<Result<BigInt, RoundError>> {
        let (low, high, exponent) = ball.dyadic_endpoints()?;
        // A shift of `MAX_SHIFT` already takes every endpoint but zero out of range, and a longer
        // one could exhaust the memory.
        let shift = (exponent + i64::from(self.fraction_bits)).min(MAX_SHIFT);
        let ends = [low, high].map_each(|end| round_abs_to_integer(&end, shift) * end.signum());
        self.common_entry(ends, || ball.to_f64())
    }

    fn round_exact(&mut self, value: &Rational) -> Result<BigInt, RoundError> {
        let (floor, remainder) = (value.numer() << self.fraction_bits).div_mod_floor(value.denom());
        let against_half = (remainder << 1u8).cmp(value.denom());
        let rounds_up = against_half.is_gt() || (against_half.is_eq() && floor.is_odd());
        let steps = floor + u8::from(rounds_up);
        self.common_entry([steps.clone(), steps], || FloatFormat::F64.nearest_to_ratio(value))
            .expect("one integer gives one entry")
    }
}

impl fmt::Display for FixedFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { width, is_signed, fraction_bits, .. } = *self;
        let (letter, q) = if is_signed { ('i', "q") } else { ('u', "uq") };
        match self.notation {
            Notation::Integer => write!(f, "{letter}{width}"),
            Notation::Fraction => write!(f, "{q}{fraction_bits}"),
            Notation::IntegerAndFraction { integer_bits } => {
                write!(f, "{q}{integer_bits}.{fraction_bits}")
            }
            Notation::FixedCrate => write!(f, "{letter}{}f{fraction_bits}", width - fraction_bits),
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
            ("i2", -2, 1, 0),
            ("u10", 0, 1023, 0),
            ("q23", -8_388_608, 8_388_607, 23),
            ("uq10", 0, 1023, 10),
            ("uq7.8", 0, 32767, 8),
            ("i1f17", -131_072, 131_071, 17),
            ("i0f16", -32768, 32767, 16),
        ];
        for (name, least, most, fraction_bits) in cases {
            let fixed = FixedFormat::from_name(name).unwrap();
            assert_eq!(
                (fixed.min_integer(), fixed.max_integer(), fixed.fraction_bits),
                (least, most, fraction_bits)
            );
            assert_eq!(fixed.to_string(), name);
        }
        for name in ["q", "q1.", "q1.+15", "i16.0", "q1f15", "i1f", "if15", "q.1.2", "u99999"] {
            assert_eq!(FixedFormat::from_name(name), Err(FixedNameError::Unknown), "{name}");
        }
        for (name, width) in [("i1", 1), ("u0", 0), ("u257", 257), ("q256", 257), ("i200f57", 257)]
        {
            assert_eq!(FixedFormat::from_name(name), Err(FixedNameError::Width(width)), "{name}");
        }
    }

    #[test]
    fn every_format_has_a_name_that_reads_back() {
        for (width, is_signed) in FixedFormat::WIDTHS.flat_map(|w| [(w, false), (w, true)]) {
            for fraction_bits in [0, 1, width - 1, width] {
                let format = FixedFormat::new(width, fraction_bits, is_signed);
                assert_eq!(FixedFormat::from_name(&format.to_string()), Ok(format));
            }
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
                let expected = fits.then(|| BigInt::from(nearest.clamp(-128, 127)));
                assert_eq!(grid.round_exact(&value).ok(), expected);
                assert_eq!(grid.round(&Ball::rational(&value, 64)).unwrap().ok(), expected);
            }
            let huge = Ball::integer(-3, 64).mul_pow2(1 << 40);
            assert_eq!(grid.round(&huge).unwrap().ok(), saturates.then(|| (-128).into()));
            assert!(grid.round(&(Ball::rational(&ratio(1, 32), 64) / 3 * 3)).is_none());
        }
    }
}
