//! The one description of a binary floating-point format.
//!
//! A format is given by its precision and the width of its exponent field, as in IEEE 754. Its
//! range, its spacing, its rounding and the order of its numbers all follow from these two, so a
//! new format is one constant, listed in [`FloatFormat::ALL`]. Every format is a subset of `f64`,
//! and the numbers of any format are passed around as `f64`.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::float::{exponent_of, ldexp, round_abs_to_integer};
use super::precision::{RoundError, RoundingGrid};
use super::{Ball, Magnitude, Rational};

/// A binary floating-point format with subnormal numbers, which rounds to nearest, ties to even.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FloatFormat {
    /// The bits of the significand, counting the implicit leading bit.
    precision: u8,
    /// The bits of the exponent field.
    exponent_bits: u8,
    /// The name that `--type` takes.
    pub name: &'static str,
    /// What the notes of a generated file call a number of this format.
    pub description: &'static str,
}

impl FloatFormat {
    pub const F64: Self =
        Self { precision: 53, exponent_bits: 11, name: "f64", description: "IEEE 754 double" };
    pub const F32: Self =
        Self { precision: 24, exponent_bits: 8, name: "f32", description: "IEEE 754 single" };

    /// Every format that a request can name.
    pub const ALL: &[Self] = &[Self::F64, Self::F32];

    /// Returns the format with this name, which must be in lower case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|format| format.name == name)
    }

    /// Returns the bits of the significand, counting the implicit leading bit: 53 for `f64`.
    pub const fn precision(self) -> i64 {
        self.precision as i64
    }

    /// Returns the bits that a number takes in memory.
    pub const fn width(self) -> u32 {
        // The sign bit takes the place of the implicit bit.
        self.precision as u32 + self.exponent_bits as u32
    }

    /// Returns the least e such that every finite number is below 2^e: 1024 for `f64`.
    pub const fn overflow_exponent(self) -> i64 {
        1 << (self.exponent_bits - 1)
    }

    /// Returns the base-2 logarithm of the least positive normal number: -1022 for `f64`.
    pub const fn min_normal_exponent(self) -> i64 {
        2 - self.overflow_exponent()
    }

    /// Returns the base-2 logarithm of the least positive number: -1074 for `f64`.
    pub const fn min_subnormal_exponent(self) -> i64 {
        self.min_normal_exponent() + 1 - self.precision()
    }

    /// Returns the largest finite number.
    pub fn max_value(self) -> f64 {
        ldexp(2.0 - self.epsilon(), self.overflow_exponent() - 1)
    }

    /// Returns the least positive normal number.
    pub fn min_normal(self) -> f64 {
        ldexp(1.0, self.min_normal_exponent())
    }

    /// Returns the least positive number.
    pub fn min_subnormal(self) -> f64 {
        ldexp(1.0, self.min_subnormal_exponent())
    }

    /// Returns the distance from 1 to the next larger number.
    pub fn epsilon(self) -> f64 {
        ldexp(1.0, 1 - self.precision())
    }

    /// Returns the significant decimal digits that tell any two numbers apart: 17 for `f64`.
    pub fn round_trip_digits(self) -> usize {
        (self.precision() as f64 * std::f64::consts::LOG10_2).ceil() as usize + 1
    }

    /// Returns the base-2 logarithm of the unit in the last place (ulp) of the numbers from
    /// 2^`exponent` up to 2^(`exponent` + 1).
    #[inline]
    pub fn ulp_exponent(self, exponent: i64) -> i64 {
        (exponent + 1 - self.precision()).max(self.min_subnormal_exponent())
    }

    /// Returns half an ulp: the largest error of rounding a number whose absolute value is at most
    /// `bound`, provided that it does not overflow.
    pub fn max_rounding_error(self, bound: Magnitude) -> Magnitude {
        if bound.is_zero() {
            return bound;
        }
        // Up to and including 2^e, neighbours are at most 2^(e - precision) apart.
        let spacing = bound.next_power_of_two().mul_pow2(-self.precision());
        spacing.max(Magnitude::power_of_two(self.min_subnormal_exponent())).mul_pow2(-1)
    }

    /// Returns whether `f32` holds every number of this format.
    #[inline]
    pub const fn fits_in_f32(self) -> bool {
        self.precision <= Self::F32.precision && self.exponent_bits <= Self::F32.exponent_bits
    }

    /// Returns a number of this format as a short decimal that Rust and C read back as that number.
    pub fn literal(self, value: f64) -> String {
        if self.fits_in_f32() { format!("{:?}", value as f32) } else { format!("{value:?}") }
    }

    /// Returns the number nearest to `value`, as a cast would. An overflow gives an infinity.
    #[inline]
    pub fn nearest(self, value: f64) -> f64 {
        if self.precision == Self::F64.precision || !value.is_finite() {
            return value;
        }
        let ulp = self.ulp_exponent(exponent_of(value));
        self.or_infinity(ldexp(ldexp(value, -ulp).round_ties_even(), ulp))
    }

    /// Returns the number nearest to `mantissa * 2^exponent`. An overflow gives an infinity, and an
    /// underflow gives +0 whatever the sign.
    #[inline]
    pub fn nearest_to_dyadic(self, mantissa: &BigInt, exponent: i64) -> f64 {
        let ulp = self.ulp_exponent(exponent + mantissa.bits() as i64 - 1);
        let ulps = round_abs_to_integer(mantissa, exponent - ulp);
        let ulps = ulps.to_i64().expect("a significand is at most 2^53");
        let signed_ulps = if mantissa.is_negative() { -ulps } else { ulps };
        self.or_infinity(ldexp(signed_ulps as f64, ulp))
    }

    /// Returns the number nearest to a fraction, by the rules of [`Self::nearest_to_dyadic`].
    pub fn nearest_to_ratio(self, value: &Rational) -> f64 {
        // A quotient of 64 bits or more, followed by a sticky bit that says whether there is a
        // remainder, is on the same side of every tie as the fraction.
        let shift = (64 + value.denom().bits()).saturating_sub(value.numer().bits());
        let (quotient, remainder) = (value.numer() << shift).div_rem(value.denom());
        let sticky = if remainder.is_zero() { BigInt::zero() } else { value.numer().signum() };
        self.nearest_to_dyadic(&(quotient * 2 + sticky), -(shift as i64) - 1)
    }

    /// Replaces a value that has been rounded to the precision by an infinity if it is out of
    /// range.
    #[inline]
    fn or_infinity(self, rounded: f64) -> f64 {
        let overflows = exponent_of(rounded) >= self.overflow_exponent();
        if overflows { f64::INFINITY.copysign(rounded) } else { rounded }
    }

    /// Returns the position of the number nearest to `value` among the numbers of this format. Both
    /// zeros are at 0, and neighbours differ by 1. For a positive number this is its bit pattern.
    pub fn ordinal(self, value: f64) -> i128 {
        let abs = self.nearest(value).abs();
        // An infinity comes where 2^overflow_exponent would.
        let exponent = exponent_of(abs).clamp(self.min_normal_exponent(), self.overflow_exponent());
        let binade_length = 1i64 << (self.precision() - 1);
        let significand = match abs.is_finite() {
            true => ldexp(abs, -self.ulp_exponent(exponent)) as i64,
            false => binade_length,
        };
        let ordinal = (exponent - self.min_normal_exponent()) * binade_length + significand;
        i128::from(if value < 0.0 { -ordinal } else { ordinal })
    }

    /// Returns the number at a position, as the inverse of [`Self::ordinal`]. Every position past
    /// the finite numbers gives an infinity.
    pub fn value_at(self, ordinal: i128) -> f64 {
        let fraction_bits = self.precision() - 1;
        let position = i64::try_from(ordinal.unsigned_abs()).unwrap_or(i64::MAX);
        // The subnormal numbers have the same spacing as the first binade of normal ones.
        let binade = ((position >> fraction_bits) - 1).max(0);
        let significand = position - (binade << fraction_bits);
        let abs = ldexp(significand as f64, self.min_subnormal_exponent() + binade);
        self.or_infinity(if ordinal < 0 { -abs } else { abs })
    }

    /// Turns an overflow into an error that names a type which holds a number as large as `bound`.
    fn reject_overflow(self, rounded: f64, bound: Magnitude) -> Result<f64, RoundError> {
        if rounded.is_finite() {
            return Ok(rounded);
        }
        let fits_in_f64 = bound.exponent() < Self::F64.overflow_exponent() - 1;
        let holder = if fits_in_f64 { Self::F64.name } else { "decimal" };
        Err(RoundError::TooLarge { for_type: self.name, holder })
    }
}

impl RoundingGrid for FloatFormat {
    type Value = f64;

    fn bits(&self) -> u32 {
        self.precision.into()
    }

    fn round(&mut self, ball: &Ball) -> Option<Result<f64, RoundError>> {
        // Rounding is monotonic, so the whole ball rounds alike if its endpoints do.
        let (low, high, exponent) = ball.dyadic_endpoints()?;
        let rounded = self.nearest_to_dyadic(&low, exponent);
        (rounded == self.nearest_to_dyadic(&high, exponent))
            .then(|| self.reject_overflow(rounded, ball.abs_upper()))
    }

    fn round_exact(&mut self, value: &Rational) -> Result<f64, RoundError> {
        self.reject_overflow(self.nearest_to_ratio(value), Ball::rational(value, 64).abs_upper())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::{ratio, to_rational};

    const F64: FloatFormat = FloatFormat::F64;
    const F32: FloatFormat = FloatFormat::F32;

    #[test]
    fn the_limits_are_those_of_the_standard_library() {
        let limits =
            |f: FloatFormat| [f.max_value(), f.min_normal(), f.min_subnormal(), f.epsilon()];
        assert_eq!(limits(F64), [f64::MAX, f64::MIN_POSITIVE, f64::from_bits(1), f64::EPSILON]);
        let single = [f32::MAX, f32::MIN_POSITIVE, f32::from_bits(1), f32::EPSILON];
        assert_eq!(limits(F32), single.map(f64::from));
        assert_eq!([F64, F32].map(|f| (f.width(), f.round_trip_digits())), [(64, 17), (32, 9)]);
    }

    #[test]
    fn rounding_and_ordinals_agree_with_the_hardware() {
        let mut random = fastrand::Rng::with_seed(23);
        let edges = [0.0, 5e-324, f64::MAX, f64::INFINITY, ldexp(1.0, -150), ldexp(3.0, -150)];
        let overflow_tie = ldexp(2.0 - ldexp(1.0, -24), 127);
        // Short significands make ties common.
        let any = |_| ldexp((random.u64(..) >> random.u32(11..64)) as f64, random.i64(-210..130));
        let values: Vec<f64> = (0..20_000).map(any).collect();
        for abs in values.into_iter().chain(edges).chain([overflow_tie, overflow_tie.next_down()]) {
            let cases = [
                (F64, abs, i128::from(abs.to_bits())),
                (F32, f64::from(abs as f32), i128::from((abs as f32).to_bits())),
            ];
            for (format, nearest, bits) in cases {
                assert_eq!([format.nearest(abs), -format.nearest(-abs)], [nearest; 2]);
                assert_eq!([format.ordinal(abs), -format.ordinal(-abs)], [bits; 2]);
                assert_eq!([format.value_at(bits), -format.value_at(-bits)], [nearest; 2]);
            }
        }
    }

    #[test]
    fn fractions_round_as_the_standard_parser_rounds_them() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..3000 {
            let (digits, exponent) = (random.i64(..), random.i32(-345..300));
            let value = to_rational(digits) * to_rational(10).pow(exponent);
            let text = format!("{digits}e{exponent}");
            assert_eq!(F64.nearest_to_ratio(&value), text.parse::<f64>().unwrap(), "{text}");
            assert_eq!(
                F32.nearest_to_ratio(&value),
                f64::from(text.parse::<f32>().unwrap()),
                "{text}"
            );
        }
    }

    #[test]
    fn ties_go_to_even_among_subnormals_too() {
        let subnormal =
            |count: Rational| F64.nearest_to_ratio(&(count * to_rational(2).pow(-1074))).to_bits();
        assert_eq!(subnormal(ratio(1, 2)), 0);
        assert_eq!(subnormal(ratio(-1, 2)), 0);
        assert_eq!(subnormal(ratio(501, 1000)), 1);
        assert_eq!(subnormal(ratio(3, 2)), 2);
        assert_eq!(subnormal(ratio(5, 2)), 2);
        assert_eq!(F32.nearest_to_ratio(&to_rational((1 << 24) + 1)), 16_777_216.0);
        assert_eq!(F32.nearest_to_ratio(&to_rational((1 << 24) + 3)), 16_777_220.0);
    }
}
