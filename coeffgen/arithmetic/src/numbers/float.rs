//! The machine's own floats, and exact scaling by powers of two.
//!
//! [`NativeFloat`] ties `f64` and `f32` to their [`FloatFormat`], for fast paths that are compiled
//! once for each type. The free functions take an `f64` apart, or scale a float or a big integer by
//! a power of two, with the rounding that each one states.

use std::marker::PhantomData;

use num_bigint::BigInt;
use num_integer::Integer;

use super::precision::{RoundError, RoundingGrid};
use super::{Ball, FloatFormat, Rational};

/// A float type of the Rust language: `f64` or `f32`.
pub trait NativeFloat: Copy + Default + PartialEq + Send + Into<f64> {
    const FORMAT: FloatFormat;

    /// Rounds an `f64` to the nearest number of this type.
    fn from_f64(value: f64) -> Self;
}

impl NativeFloat for f64 {
    const FORMAT: FloatFormat = FloatFormat::F64;

    fn from_f64(value: f64) -> Self {
        value
    }
}

impl NativeFloat for f32 {
    const FORMAT: FloatFormat = FloatFormat::F32;

    fn from_f64(value: f64) -> Self {
        value as f32
    }
}

/// The bits of an `f64` below its exponent field.
pub(super) const FRACTION_BITS: u32 = 52;
/// What the exponent field of an `f64` holds for the number 1.
pub(super) const EXPONENT_BIAS: i64 = 1023;

/// Returns the next larger `f64` after a finite one that is not negative. Unlike `f64::next_up`, it
/// has no branches.
#[inline(always)]
pub fn next_up(non_negative: f64) -> f64 {
    f64::from_bits(non_negative.to_bits() + 1)
}

/// Returns 2^`exponent`, for an exponent from -1022 to 1023.
#[inline(always)]
pub const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + EXPONENT_BIAS) as u64) << FRACTION_BITS)
}

/// Returns the floor of log2 |value| for a normal number, -1023 for zero and subnormal numbers, and
/// 1024 for infinities and NaN.
#[inline(always)]
pub fn exponent_of(value: f64) -> i64 {
    (value.to_bits() >> FRACTION_BITS & 0x7ff) as i64 - EXPONENT_BIAS
}

/// Returns `value * 2^exponent`, rounded once, for any exponent.
#[inline]
pub fn ldexp(mut value: f64, exponent: i64) -> f64 {
    // The floats span fewer than 3000 binades, so a larger exponent gives the same result.
    let mut remaining = exponent.clamp(-3000, 3000);
    // The last factor is 2^±1022. An earlier step down rounds only if its result is subnormal, and
    // the last factor then takes that to zero, which is also the correctly rounded result.
    while !(-1022..=1022).contains(&remaining) {
        let step = (remaining - 1022 * remaining.signum()).clamp(-1022, 1022);
        value *= power_of_two(step);
        remaining -= step;
    }
    value * power_of_two(remaining)
}

/// Returns the floor of `value * 2^shift`.
pub fn floor_mul_pow2(value: &BigInt, shift: i64) -> BigInt {
    if shift >= 0 { value << shift } else { value >> -shift }
}

/// Returns the integer nearest to `|value| * 2^shift`, with ties to even.
pub fn round_abs_to_integer(value: &BigInt, shift: i64) -> BigInt {
    let abs = value.magnitude();
    if shift >= 0 {
        return (abs << shift).into();
    }
    let dropped_bits = shift.unsigned_abs();
    let floor = abs >> dropped_bits;
    let is_tie = abs.trailing_zeros() == Some(dropped_bits - 1);
    let rounds_up = abs.bit(dropped_bits - 1) && (!is_tie || floor.is_odd());
    (floor + u32::from(rounds_up)).into()
}

/// Returns [`FloatFormat::nearest_to_ratio`] as a native float.
pub fn nearest_float_to_ratio<F: NativeFloat>(value: &Rational) -> F {
    F::from_f64(F::FORMAT.nearest_to_ratio(value))
}

/// Rounds as the format of `F` does, but gives values of the type `F` itself.
#[derive(Clone, Default)]
pub struct FloatGrid<F>(PhantomData<F>);

impl<F: NativeFloat> RoundingGrid for FloatGrid<F> {
    type Value = F;

    fn bits(&self) -> u32 {
        F::FORMAT.bits()
    }

    fn round(&mut self, ball: &Ball) -> Option<Result<F, RoundError>> {
        let mut format = F::FORMAT;
        Some(format.round(ball)?.map(F::from_f64))
    }

    fn round_exact(&mut self, value: &Rational) -> Result<F, RoundError> {
        let mut format = F::FORMAT;
        format.round_exact(value).map(F::from_f64)
    }
}
