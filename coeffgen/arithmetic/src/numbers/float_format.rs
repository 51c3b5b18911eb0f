//! The one description of a binary floating-point format.
//!
//! A format is given by its precision, the width of its exponent field, and whether it has
//! infinities as in IEEE 754. Its range, its spacing, its rounding, the order of its numbers and
//! their bit patterns all follow from these, so a new format is one constant, listed in
//! [`FloatFormat::ALL`]. Every format is a subset of `f64`, and the numbers of any format are passed
//! around as `f64`. A "small" format is one that Rust and C have no type for, such as `f16`.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::float::{exponent_of, ldexp, power_of_two, round_abs_to_integer};
use super::precision::{RoundError, RoundingGrid};
use super::{Ball, Magnitude, Rational};
use crate::collect::MapEach;

/// A binary floating-point format with subnormal numbers, which rounds to nearest, ties to even.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FloatFormat {
    /// The bits of the significand, counting the implicit leading bit.
    precision: u8,
    /// The bits of the exponent field.
    exponent_bits: u8,
    /// Whether the highest exponent is reserved for infinities and NaN, as in IEEE 754. If not, it
    /// holds finite numbers too, and only the pattern of all ones is NaN.
    has_infinity: bool,
    /// Whether a table's entry that overflows is clamped to the largest finite number. If not, such
    /// an entry is an error.
    pub saturates: bool,
    /// The name that `--type` takes.
    pub name: &'static str,
    /// What the notes of a generated file call a number of this format.
    pub description: &'static str,
}

impl FloatFormat {
    pub const F64: Self = Self::ieee(53, 11, "f64", "IEEE 754 double");
    pub const F32: Self = Self::ieee(24, 8, "f32", "IEEE 754 single");
    pub const F16: Self = Self::ieee(11, 5, "f16", "IEEE 754 half");
    pub const BF16: Self = Self::ieee(8, 8, "bf16", "bfloat16");
    pub const E5M2: Self = Self::ieee(3, 5, "e5m2", "8-bit E5M2 float");
    pub const E4M3: Self =
        Self { has_infinity: false, ..Self::ieee(4, 4, "e4m3", "8-bit E4M3 float") };

    /// Every format that a request can name.
    pub const ALL: &[Self] = &[Self::F64, Self::F32, Self::F16, Self::BF16, Self::E5M2, Self::E4M3];

    /// Returns a format that follows the rules of IEEE 754, and does not saturate.
    const fn ieee(
        precision: u8,
        exponent_bits: u8,
        name: &'static str,
        description: &'static str,
    ) -> Self {
        Self { precision, exponent_bits, has_infinity: true, saturates: false, name, description }
    }

    pub fn saturating(self, saturates: bool) -> Self {
        Self { saturates, ..self }
    }

    /// Returns whether Rust and C lack a type for this format, so that they get its bit patterns.
    #[inline]
    pub const fn is_small(self) -> bool {
        self.width() < Self::F32.width()
    }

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
        (1 << (self.exponent_bits - 1)) + if self.has_infinity { 0 } else { 1 }
    }

    /// Returns the base-2 logarithm of the least positive normal number: -1022 for `f64`.
    pub const fn min_normal_exponent(self) -> i64 {
        2 - (1 << (self.exponent_bits - 1))
    }

    /// Returns the base-2 logarithm of the least positive number: -1074 for `f64`.
    pub const fn min_subnormal_exponent(self) -> i64 {
        self.min_normal_exponent() + 1 - self.precision()
    }

    /// Returns the largest finite number.
    #[inline]
    pub fn max_value(self) -> f64 {
        // Without infinities, the last significand of the last binade is taken by NaN.
        let ulps_below_two = if self.has_infinity { 1.0 } else { 2.0 };
        (2.0 - ulps_below_two * self.epsilon()) * power_of_two(self.overflow_exponent() - 1)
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
    #[inline]
    pub fn epsilon(self) -> f64 {
        power_of_two(1 - self.precision())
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
    /// `bound`, provided that it does not overflow. If the format saturates, the result also covers
    /// the error of clamping.
    pub fn max_rounding_error(self, bound: Magnitude) -> Magnitude {
        if bound.is_zero() {
            return bound;
        }
        // Up to and including 2^e, neighbours are at most 2^(e - precision) apart.
        let spacing = bound.next_power_of_two().mul_pow2(-self.precision());
        let half_ulp =
            spacing.max(Magnitude::power_of_two(self.min_subnormal_exponent())).mul_pow2(-1);
        if !self.saturates || bound <= Magnitude::from_f64(self.max_value()) {
            return half_ulp;
        }
        if !bound.is_finite() {
            return bound;
        }
        let excess = Ball::from_magnitude(bound, 128) - Ball::float(self.max_value(), 128);
        half_ulp.max(excess.abs_upper())
    }

    /// Returns whether `f32` holds every number of this format.
    #[inline]
    pub const fn fits_in_f32(self) -> bool {
        self.precision <= Self::F32.precision && self.exponent_bits <= Self::F32.exponent_bits
    }

    /// Returns a number of this format as a short decimal that Rust and C read back as that number.
    pub fn literal(self, value: f64) -> String {
        if self == Self::F32 { format!("{:?}", value as f32) } else { format!("{value:?}") }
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

    /// Returns the number that both ends of an interval round to, in a few instructions, for a small
    /// format only. An underflow gives +0, and an overflow is clamped if the format saturates. Ends that
    /// are not close together may give `None`, even if both overflow.
    #[inline]
    pub fn nearest_small(self, [below, above]: [f64; 2]) -> Option<f64> {
        // Both ends are rounded to the grid of the one nearer to 0. If the other lies in the next binade
        // and they agree, they agree on the power of two between them, which is on its grid too.
        // The floats near `shift` are one ulp of this format apart, so the sum rounds an end to a
        // multiple of that ulp, with ties to even. The difference is exact. Beyond the format's range
        // the ulp is too small, but such a value overflows anyway.
        let ulp = self
            .ulp_exponent(exponent_of(below.abs().min(above.abs())).min(self.overflow_exponent()));
        let shift = 1.5 * power_of_two(ulp + Self::F64.precision() - 1);
        let rounded = (below + shift) - shift;
        (rounded == (above + shift) - shift)
            .then(|| self.clamp_if_saturating(self.or_infinity(rounded)))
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
    /// range. That marks an overflow even in a format that cannot store an infinity.
    #[inline]
    fn or_infinity(self, rounded: f64) -> f64 {
        if rounded.abs() > self.max_value() { f64::INFINITY.copysign(rounded) } else { rounded }
    }

    /// Replaces an infinity by the largest finite number of its sign, if the format saturates.
    #[inline]
    pub fn clamp_if_saturating(self, rounded: f64) -> f64 {
        if self.saturates && rounded.is_infinite() {
            return self.max_value().copysign(rounded);
        }
        rounded
    }

    /// Returns the bit pattern of a number of a small format. NaN gives the positive quiet NaN, and so
    /// does an infinity if the format has none.
    #[inline]
    pub fn encode(self, value: f64) -> u16 {
        let (sign_bit, fraction_bits) = (1 << (self.width() - 1), self.precision() - 1);
        let sign = if value.is_sign_negative() { sign_bit } else { 0 };
        if value.is_finite() {
            // A normal number's leading bit adds 1 to the exponent field, which is 0 for subnormals.
            let exponent = exponent_of(value).max(self.min_normal_exponent());
            let significand = (value.abs() * power_of_two(fraction_bits - exponent)) as u16;
            let binade = (exponent - self.min_normal_exponent()) as u16;
            return sign | ((binade << fraction_bits) + significand);
        }
        let infinity = sign_bit - (1 << fraction_bits);
        match (self.has_infinity, value.is_nan()) {
            (true, false) => sign | infinity,
            (true, true) => infinity | 1 << (fraction_bits - 1),
            (false, _) => sign_bit - 1,
        }
    }

    /// Returns the number that a bit pattern of a small format stands for, which may be -0, an
    /// infinity or NaN.
    #[cfg(any(feature = "function", test))]
    pub fn decode(self, bits: u16) -> f64 {
        let sign_bit = 1 << (self.width() - 1);
        let position = bits & (sign_bit - 1);
        let abs = self.value_at(position.into());
        if abs.is_infinite() && !(self.has_infinity && position == self.encode(abs)) {
            return f64::NAN;
        }
        if bits & sign_bit == 0 { abs } else { -abs }
    }

    /// Returns the position of the number nearest to `value` among the numbers of this format. Both
    /// zeros are at 0, and neighbours differ by 1. For a positive number this is its bit pattern.
    pub fn ordinal(self, value: f64) -> i128 {
        let abs = self.nearest(value).abs();
        // An infinity comes directly after the largest finite number.
        let (finite, beyond) = if abs.is_finite() { (abs, 0) } else { (self.max_value(), 1) };
        let exponent = exponent_of(finite).max(self.min_normal_exponent());
        let binade_length = 1i64 << (self.precision() - 1);
        let significand = ldexp(finite, -self.ulp_exponent(exponent)) as i64;
        let ordinal =
            (exponent - self.min_normal_exponent()) * binade_length + significand + beyond;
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

    /// Turns an overflow into an error. The true number is at most `bound` in absolute value.
    fn reject_overflow(self, rounded: f64, bound: Magnitude) -> Result<f64, RoundError> {
        if rounded.is_finite() { Ok(rounded) } else { Err(self.overflow_error(bound)) }
    }

    /// Returns the error for an overflow, which names a type that holds a number as large as `bound`.
    pub fn overflow_error(self, bound: Magnitude) -> RoundError {
        let holds = |format: &Self| bound.exponent() < format.overflow_exponent() - 1;
        let holder = [Self::F32, Self::F64].into_iter().find(holds);
        let holder = holder.map_or("decimal", |format| format.name);
        RoundError::TooLarge { for_type: self.name, holder }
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
        let [low, high] = [low, high]
            .map_each(|end| self.clamp_if_saturating(self.nearest_to_dyadic(&end, exponent)));
        (low == high).then(|| self.reject_overflow(low, ball.abs_upper()))
    }

    fn round_exact(&mut self, value: &Rational) -> Result<f64, RoundError> {
        let rounded = self.clamp_if_saturating(self.nearest_to_ratio(value));
        self.reject_overflow(rounded, Ball::rational(value, 64).abs_upper())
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
