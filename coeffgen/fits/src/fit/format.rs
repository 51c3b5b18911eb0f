//! The numbers that a fit's coefficients may take, in the form that the lattice search needs.
//!
//! Near any value, the numbers of a format are the integer multiples of one unit: the unit in the
//! last place, which is a power of the radix (2, or 10 for decimals). This file derives that unit
//! and the limits of the range from the formats in `numbers`, and rounds to multiples of it. An
//! "exponent" here is that of a unit, in the format's radix. Only the midpoint of a ball is used.

use num_bigint::BigInt;
use num_traits::Zero;

use crate::Rounding;
use crate::numbers::float::round_abs_to_integer;
use crate::numbers::{Ball, FixedFormat, FloatFormat, Magnitude, Rational, rational, to_rational};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CoefficientFormat {
    /// The numbers of a type that a table can store.
    Stored(Rounding),
    /// Binary floats of `precision` bits with practically no limit on the exponent, for a caller
    /// that scales the coefficients into range afterwards.
    Unscaled { precision: i64 },
}

/// Formats with no range of their own are limited to between 2^-this and 2^this, because
/// coefficients are held as exact fractions, whose length grows with the exponent.
const MAX_BINARY_EXPONENT: i64 = 1 << 15;

impl CoefficientFormat {
    /// Returns the format if it is a fixed-point one.
    pub fn fixed_point(self) -> Option<FixedFormat> {
        if let Self::Stored(Rounding::Fixed(format)) = self { Some(format) } else { None }
    }

    /// Returns the format if it is a small float, whose range a fit can easily exceed.
    pub fn small_float(self) -> Option<FloatFormat> {
        match self {
            Self::Stored(Rounding::Float(format)) if format.is_small() => Some(format),
            _ => None,
        }
    }

    fn is_decimal(self) -> bool {
        matches!(self, Self::Stored(Rounding::Decimal { .. }))
    }

    /// Returns about how many significant bits a number has.
    pub fn precision(self) -> i64 {
        match self {
            Self::Unscaled { precision } => precision,
            Self::Stored(Rounding::Float(format)) => format.precision(),
            // The sign of the low part is worth one more bit.
            Self::Stored(Rounding::FloatPair(format)) => 2 * format.precision() + 1,
            Self::Stored(Rounding::Fixed(format)) => format.width.into(),
            // A digit is log2(10) = 3.322 bits.
            Self::Stored(Rounding::Decimal { digits }) => digits as i64 * 3322 / 1000 + 1,
        }
    }

    /// Returns the exponent of a unit that is about 2^`binary_exponent`, or a little less.
    pub(super) fn exponent_near(self, binary_exponent: i64) -> i64 {
        if !self.is_decimal() {
            return binary_exponent;
        }
        let limited = binary_exponent.clamp(-2 * MAX_BINARY_EXPONENT, 2 * MAX_BINARY_EXPONENT);
        // A bit is log10(2) = 0.30103 digits.
        (limited * 30_103).div_euclid(100_000)
    }

    /// Returns the exponent of the unit in the last place of `value`.
    pub(super) fn ulp_exponent(self, value: &Ball) -> i64 {
        let is_zero = value.abs_midpoint().is_zero();
        let leading_bit = if is_zero { -2 * MAX_BINARY_EXPONENT } else { floor_log2(value) };
        let last_bit = leading_bit + 1 - self.precision();
        match self {
            Self::Unscaled { .. } => last_bit.max(-MAX_BINARY_EXPONENT),
            Self::Stored(Rounding::Float(format) | Rounding::FloatPair(format)) => {
                last_bit.max(format.min_subnormal_exponent())
            }
            Self::Stored(Rounding::Fixed(format)) => -i64::from(format.fraction_bits),
            Self::Stored(Rounding::Decimal { digits }) => {
                let is_below = |exponent| {
                    (value / self.unit(exponent, value.bits())).abs_midpoint() < Magnitude::ONE
                };
                // The place of the leading digit is first underestimated, and then corrected.
                let mut leading_digit =
                    self.exponent_near(leading_bit.max(-MAX_BINARY_EXPONENT)) - 1;
                while leading_bit.abs() <= MAX_BINARY_EXPONENT && !is_below(leading_digit + 1) {
                    leading_digit += 1;
                }
                leading_digit + 1 - digits as i64
            }
        }
    }

    /// Returns the radix to the power `exponent`, to a precision of `bits`.
    pub(super) fn unit(self, exponent: i64, bits: u32) -> Ball {
        let one = Ball::integer(1, bits);
        if !self.is_decimal() {
            return one.mul_pow2(exponent);
        }
        let power = Ball::integer(10, bits).pow(exponent.unsigned_abs());
        if exponent < 0 { one / power } else { power }.midpoint()
    }

    /// Returns the integer m for which m units with this exponent are nearest to `value`.
    pub(super) fn nearest_multiple(self, value: &Ball, exponent: i64) -> BigInt {
        round_midpoint(&(value / self.unit(exponent, value.bits())))
    }

    /// Returns the number of the format that is nearest to `value`. Fixed point and small floats are
    /// clamped to their range. In other formats the caller must rule out an overflow with [`Self::excess`].
    pub fn nearest(self, value: &Ball) -> Rational {
        if value.abs_midpoint().is_zero() {
            return Rational::zero();
        }
        if let Some(format) = self.small_float() {
            let clamped = format.saturating(true).clamp_if_saturating(nearest_float(value, format));
            return Rational::from_float(clamped).expect("it is finite");
        }
        if let Self::Stored(Rounding::FloatPair(format)) = self {
            let float = Self::Stored(Rounding::Float(format));
            let high = float.nearest(value);
            return float.nearest(&(value - Ball::rational(&high, value.bits()))) + high;
        }
        let exponent = self.ulp_exponent(value);
        let mut multiple = self.nearest_multiple(value, exponent);
        if let Some([low, high]) = self.integer_range() {
            multiple = multiple.clamp(low, high);
        }
        let radix = if self.is_decimal() { 10 } else { 2 };
        rational::product(&to_rational(multiple), &to_rational(radix).pow(exponent as i32))
    }

    /// Returns the least and the greatest integer that a fixed-point format stores, at any width.
    fn integer_range(self) -> Option<[BigInt; 2]> {
        self.fixed_point().map(FixedFormat::integer_range)
    }

    /// Returns by how many units the rounded `value` is beyond a fixed-point range. The result is 0
    /// within the range of any format, and infinite for an overflow of a float or a decimal.
    pub fn excess(self, value: &Ball) -> Magnitude {
        // Adding about half a unit in the last place catches a value that overflows when rounded.
        let rounded_up = |precision: i64| value + value.clone().mul_pow2(-precision);
        let overflows = match self {
            Self::Stored(Rounding::Float(format)) if format.is_small() => {
                nearest_float(value, format).is_infinite()
            }
            Self::Stored(Rounding::Float(format) | Rounding::FloatPair(format)) => {
                rounded_up(format.precision()).abs_midpoint().exponent()
                    >= format.overflow_exponent()
            }
            Self::Unscaled { precision } => {
                rounded_up(precision).abs_midpoint().exponent() >= MAX_BINARY_EXPONENT
            }
            Self::Stored(_) => value.abs_midpoint().exponent() >= MAX_BINARY_EXPONENT,
        };
        if overflows {
            return Magnitude::INFINITE;
        }
        let Some([low, high]) = self.integer_range() else { return Magnitude::ZERO };
        let multiple = self.nearest_multiple(value, self.ulp_exponent(value));
        Magnitude::from_integer_up((multiple.clone().clamp(low, high) - multiple).magnitude())
    }

    /// Returns whether `value` is more than one unit beyond the range. One unit is tolerated because
    /// 1 is that far beyond a format such as `q15`, whose largest number customarily stands for it.
    pub fn is_far_outside(self, value: &Ball) -> bool {
        self.excess(value) > Magnitude::ONE
    }
}

/// Returns the float nearest to the midpoint, or an infinity if that overflows.
fn nearest_float(value: &Ball, format: FloatFormat) -> f64 {
    let (mantissa, exponent) = mantissa_and_exponent(value);
    format.nearest_to_dyadic(&mantissa, exponent)
}

fn floor_log2(value: &Ball) -> i64 {
    let (mantissa, exponent) = mantissa_and_exponent(value);
    exponent + mantissa.bits() as i64 - 1
}

/// Returns the integers m and e for which the midpoint is m 2^e.
fn mantissa_and_exponent(value: &Ball) -> (BigInt, i64) {
    let (mantissa, _, exponent) =
        value.clone().midpoint().dyadic_endpoints().expect("a midpoint has no radius");
    (mantissa, exponent)
}

/// Returns the integer nearest to the midpoint.
pub(super) fn round_midpoint(value: &Ball) -> BigInt {
    // A tiny value is settled first, as shifting by its exponent could take very long.
    if value.abs_midpoint().exponent() < -2 {
        return BigInt::zero();
    }
    let (mantissa, exponent) = mantissa_and_exponent(value);
    BigInt::from_biguint(mantissa.sign(), round_abs_to_integer(&mantissa, exponent).into_parts().1)
}
