//! Rounding to `f64` and `f32`.

use std::marker::PhantomData;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::precision::{RoundError, RoundingGrid};
use super::{Ball, Magnitude, Rational};

/// An IEEE 754 binary format that `f64` contains.
pub(crate) trait NativeFloat: Copy + Default + PartialEq + Send + Into<f64> {
    const NAME: &str;
    /// Bits of the significand.
    const PRECISION: i64;
    /// The least subnormal is 2 to this power.
    const LEAST_EXPONENT: i64;
    /// Finite numbers are below 2 to this power.
    const OVERFLOW_EXPONENT: i64;

    /// Rounds to nearest.
    fn from_f64(value: f64) -> Self;

    /// The next number up from one that is finite and not negative.
    fn successor(self) -> Self;

    /// The most that rounding moves a number no larger than `bound`, short of overflow.
    fn max_rounding_error(bound: Magnitude) -> Magnitude {
        if bound.is_zero() {
            return bound;
        }
        // Up to 2^e, neighbours are at most 2^(e - PRECISION) apart.
        let spacing = bound.next_power_of_two().mul_pow2(-Self::PRECISION);
        spacing.max(Magnitude::power_of_two(Self::LEAST_EXPONENT)).mul_pow2(-1)
    }
}

impl NativeFloat for f64 {
    const NAME: &str = "f64";
    const PRECISION: i64 = 53;
    const LEAST_EXPONENT: i64 = -1074;
    const OVERFLOW_EXPONENT: i64 = 1024;

    fn from_f64(value: f64) -> Self {
        value
    }

    fn successor(self) -> Self {
        next_up(self)
    }
}

impl NativeFloat for f32 {
    const NAME: &str = "f32";
    const PRECISION: i64 = 24;
    const LEAST_EXPONENT: i64 = -149;
    const OVERFLOW_EXPONENT: i64 = 128;

    fn from_f64(value: f64) -> Self {
        value as f32
    }

    fn successor(self) -> Self {
        f32::from_bits(self.to_bits() + 1)
    }
}

#[inline(always)]
pub(crate) fn next_up(non_negative: f64) -> f64 {
    f64::from_bits(non_negative.to_bits() + 1)
}

/// For an exponent from -1022 to 1023.
#[inline(always)]
pub(crate) const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// The floor of log2 |value| for a normal number, and -1023 below them.
#[inline(always)]
pub(crate) fn exponent_of(value: f64) -> i64 {
    (value.to_bits() >> 52 & 0x7ff) as i64 - 1023
}

/// `value * 2^exponent`, rounded once.
#[inline]
pub(crate) fn ldexp(mut value: f64, exponent: i64) -> f64 {
    let mut rest = exponent.clamp(-3000, 3000);
    // A step down can round only to a subnormal, and the last step takes that to zero anyway.
    while !(-1022..=1022).contains(&rest) {
        let step = (rest - 1022 * rest.signum()).clamp(-1022, 1022);
        value *= power_of_two(step);
        rest -= step;
    }
    value * power_of_two(rest)
}

/// The floor of `value * 2^shift`.
pub(crate) fn floor_mul_pow2(value: &BigInt, shift: i64) -> BigInt {
    if shift >= 0 { value << shift } else { value >> -shift }
}

/// The integer nearest to `|value| * 2^shift`, ties to even.
pub(crate) fn round_abs_to_integer(value: &BigInt, shift: i64) -> BigInt {
    let magnitude = value.magnitude();
    if shift >= 0 {
        return (magnitude << shift).into();
    }
    let dropped = shift.unsigned_abs();
    let floor = magnitude >> dropped;
    let is_tie = magnitude.trailing_zeros() == Some(dropped - 1);
    let rounds_up = magnitude.bit(dropped - 1) && (!is_tie || floor.is_odd());
    (floor + u32::from(rounds_up)).into()
}

/// The `F` nearest to `mantissa * 2^exponent`. What underflows is +0, whatever its sign.
pub(crate) fn nearest_float<F: NativeFloat>(mantissa: &BigInt, exponent: i64) -> F {
    let unit = (exponent + mantissa.bits() as i64 - F::PRECISION).max(F::LEAST_EXPONENT);
    let units = round_abs_to_integer(mantissa, exponent - unit).to_i64().expect("at most 2^53");
    F::from_f64(ldexp(if mantissa.is_negative() { -units } else { units } as f64, unit))
}

/// The `F` nearest to a fraction.
pub(crate) fn nearest_float_to_ratio<F: NativeFloat>(value: &Rational) -> F {
    // A quotient of 64 bits or more, with a last bit that says whether anything follows, is on
    // the same side of every tie as the fraction.
    let shift = (64 + value.denom().bits()).saturating_sub(value.numer().bits());
    let (quotient, remainder) = (value.numer() << shift).div_rem(value.denom());
    let sticky = if remainder.is_zero() { BigInt::zero() } else { value.numer().signum() };
    nearest_float(&(quotient * 2 + sticky), -(shift as i64) - 1)
}

/// The finite numbers of `F`.
#[derive(Clone, Default)]
pub(crate) struct FloatGrid<F>(PhantomData<F>);

fn finite<F: NativeFloat>(rounded: F, size: Magnitude) -> Result<F, RoundError> {
    if rounded.into().is_finite() {
        return Ok(rounded);
    }
    let holder = if size.exponent() < 1023 { "f64" } else { "decimal" };
    Err(RoundError::TooLarge { for_type: F::NAME, holder })
}

impl<F: NativeFloat> RoundingGrid for FloatGrid<F> {
    type Value = F;

    fn bits(&self) -> u32 {
        F::PRECISION as u32
    }

    fn round(&mut self, ball: &Ball) -> Option<Result<F, RoundError>> {
        let (low, high, exponent) = ball.dyadic_endpoints()?;
        let rounded = nearest_float::<F>(&low, exponent);
        (rounded == nearest_float(&high, exponent)).then(|| finite(rounded, ball.abs_upper()))
    }

    fn round_exact(&mut self, value: &Rational) -> Result<F, RoundError> {
        finite(nearest_float_to_ratio(value), Ball::rational(value, 64).abs_upper())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::{ratio, to_rational};

    #[test]
    fn fractions_round_as_the_standard_parser_rounds_them() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..3000 {
            let (digits, exponent) = (random.i64(..), random.i32(-345..300));
            let value = to_rational(digits) * to_rational(10).pow(exponent);
            let text = format!("{digits}e{exponent}");
            assert_eq!(
                nearest_float_to_ratio::<f64>(&value),
                text.parse::<f64>().unwrap(),
                "{text}"
            );
            assert_eq!(
                nearest_float_to_ratio::<f32>(&value),
                text.parse::<f32>().unwrap(),
                "{text}"
            );
        }
    }

    #[test]
    fn ties_go_to_even_among_subnormals_too() {
        let least =
            |count: Rational| nearest_float_to_ratio::<f64>(&(count * to_rational(2).pow(-1074)));
        assert_eq!(least(ratio(1, 2)).to_bits(), 0);
        assert_eq!(least(ratio(-1, 2)).to_bits(), 0);
        assert_eq!(least(ratio(501, 1000)).to_bits(), 1);
        assert_eq!(least(ratio(3, 2)).to_bits(), 2);
        assert_eq!(least(ratio(5, 2)).to_bits(), 2);
        assert_eq!(nearest_float_to_ratio::<f32>(&to_rational((1 << 24) + 1)), 16_777_216.0);
        assert_eq!(nearest_float_to_ratio::<f32>(&to_rational((1 << 24) + 3)), 16_777_220.0);
    }
}
