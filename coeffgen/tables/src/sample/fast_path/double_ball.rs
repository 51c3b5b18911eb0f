//! Ball arithmetic with a double-double midpoint and an `f64` radius.
//!
//! The fast path of `sample` computes with these in place of arbitrary-precision balls. They carry
//! about 100 bits, need no allocation, and still enclose the true value, so an entry can be proven
//! to be correctly rounded. Each operation adds its own rounding error to the radius, which is
//! known as running error analysis. Below, u = 2^-53 is the unit roundoff of `f64`.

use std::cmp::Ordering;

use crate::numbers::double::{DoubleDouble, two_product, two_sum};
use crate::numbers::float::{next_up, power_of_two};
use crate::numbers::{Ball, FloatFormat, NativeFloat};

/// Whether exact products use the fused multiply-add instruction. Without it `mul_add` is a slow
/// library call, so operands are split instead. The results are the same.
pub(super) const FMA: bool = cfg!(any(target_arch = "aarch64", target_feature = "fma"));

/// The bound 16u² on the rounding error of one double-double operation. It is relative to the
/// result of a product or a reciprocal, and to |x| + |y| for a sum.
const OPERATION_ERROR: f64 = power_of_two(-102);
/// An absolute bound on what underflow can add to the error of an operation and of its radius.
pub(super) const UNDERFLOW_ERROR: f64 = power_of_two(-1000);
/// The factor that every new radius is multiplied by. Radii are computed in round-to-nearest and
/// from high parts only, which makes them too small by at most a few u.
const RADIUS_INFLATION: f64 = 1.0 + power_of_two(-45);

/// An enclosure of a real number, which lies within `radius` of `mid`.
///
/// After an overflow one of the fields is not finite. Every comparison in this file is written so
/// that it then fails, and nothing is decided.
#[derive(Clone, Copy, Debug)]
pub(super) struct DoubleBall {
    pub mid: DoubleDouble,
    pub radius: f64,
}

impl DoubleBall {
    /// Makes a ball from a midpoint and an error bound that was itself computed with rounding.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(mid: DoubleDouble, error: f64) -> Self {
        Self { mid, radius: error * RADIUS_INFLATION + UNDERFLOW_ERROR }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub const fn exact(value: f64) -> Self {
        Self { mid: DoubleDouble::exact(value), radius: 0.0 }
    }

    /// Converts an integer exactly, using the low part for the bits that `f64` cannot hold.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn integer(value: i64) -> Self {
        let high = value as f64;
        if value.unsigned_abs() <= 1 << 53 {
            return Self::exact(high);
        }
        Self {
            mid: DoubleDouble { high, low: (i128::from(value) - high as i128) as f64 },
            radius: 0.0,
        }
    }

    /// Encloses a fraction, whose denominator must be positive.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn ratio(numerator: i64, denominator: i64) -> Self {
        if denominator == 1 {
            return Self::integer(numerator);
        }
        if numerator.unsigned_abs() | denominator.unsigned_abs() > 1 << 53 {
            let reciprocal =
                Self::integer(denominator).reciprocal().expect("it is exact, and not zero");
            return Self::integer(numerator).times(reciprocal);
        }
        // The remainder of a rounded quotient is exactly representable. So only the reciprocal and
        // the product by it are rounded, and 4u of the low part covers both.
        let (numerator, denominator) = (numerator as f64, denominator as f64);
        let (high, reciprocal) = (numerator / denominator, 1.0 / denominator);
        let product = two_product::<FMA>(high, denominator);
        let low = ((numerator - product.high) - product.low) * reciprocal;
        Self { mid: two_sum(high, low), radius: low.abs() * power_of_two(-51) }
    }

    /// Converts an arbitrary-precision ball, unless it is so large that splitting it for an exact
    /// product could overflow.
    pub fn from_ball(ball: &Ball) -> Option<Self> {
        (ball.abs_upper().exponent() < 990).then(|| {
            let (mid, error) = DoubleDouble::from_ball(ball);
            Self::new(mid, error.to_f64())
        })
    }

    /// Returns the absolute value of the midpoint's high part.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn abs_mid(self) -> f64 {
        self.mid.high.abs()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_finite(self) -> bool {
        self.abs_mid() + self.radius < f64::INFINITY
    }

    /// Returns the sign of the enclosed number, or `None` if the ball may contain zero.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn sign(self) -> Option<Ordering> {
        let side = if self.mid.high < 0.0 { Ordering::Less } else { Ordering::Greater };
        (self.abs_mid() > self.radius * RADIUS_INFLATION).then_some(side)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn negated(self) -> Self {
        Self { mid: DoubleDouble { high: -self.mid.high, low: -self.mid.low }, ..self }
    }

    /// Multiplies by 2^`shift`, where `shift` is from -1022 to 1023.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn mul_pow2(self, shift: i64) -> Self {
        let factor = power_of_two(shift);
        let mid = DoubleDouble { high: self.mid.high * factor, low: self.mid.low * factor };
        Self::new(mid, self.radius * factor)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn plus(self, other: Self) -> Self {
        let rounding = (self.abs_mid() + other.abs_mid()) * OPERATION_ERROR;
        Self::new(self.mid.plus(other.mid), self.radius + other.radius + rounding)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn times(self, other: Self) -> Self {
        let mid = self.mid.times::<FMA>(other.mid);
        // For |a| <= r and |b| <= s, (x + a)(y + b) is within (|x| + r) s + |y| r of xy.
        let propagated =
            (self.abs_mid() + self.radius) * other.radius + other.abs_mid() * self.radius;
        Self::new(mid, propagated + mid.high.abs() * OPERATION_ERROR)
    }

    /// Returns the reciprocal, or `None` if the ball is too close to zero.
    ///
    /// With s = radius / |x| <= 1/2, 1/(x ± radius) is within 2s |1/x| of 1/x. The test asks for s
    /// < 1/4, which leaves room for the rounding of s.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn reciprocal(self) -> Option<Self> {
        let mid = self.mid.reciprocal::<FMA>();
        let relative_radius = self.radius * mid.high.abs();
        (relative_radius < 0.25)
            .then(|| Self::new(mid, mid.high.abs() * (2.0 * relative_radius + OPERATION_ERROR)))
    }

    /// Returns the floor of the enclosed number, if it is the same throughout the ball.
    #[inline]
    pub fn floor(self) -> Option<i128> {
        // Each split is exact, so only the sum of the two fractional parts is rounded.
        let (first, high) = split_integer_part(self.mid.high)?;
        let (second, low) = split_integer_part(self.mid.low)?;
        let (third, fraction) = split_integer_part(high + low)?;
        let uncertainty = self.radius * RADIUS_INFLATION + (high + low).abs() * power_of_two(-52);
        let is_decided = fraction.abs() > uncertainty && fraction.abs() + uncertainty < 1.0;
        is_decided.then(|| first + second + third - i128::from(fraction < 0.0))
    }

    /// Returns the float of the type `F` that every number in the ball rounds to, if there is one
    /// and it is finite. A zero result is +0.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn nearest<F: NativeFloat>(self) -> Option<F> {
        let [below, above] = self.ends(const { F::FORMAT.precision() } < 53);
        let rounded = F::from_f64(below);
        let is_decided = rounded == F::from_f64(above) && rounded.into().is_finite();
        is_decided.then(|| F::from_f64(rounded.into() + 0.0))
    }

    /// Does what [`Self::nearest`] does, for a small float format.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn nearest_small(self, format: FloatFormat) -> Option<f64> {
        format.nearest_small(self.ends(true)).filter(|rounded| rounded.is_finite())
    }

    /// Returns two floats that lie outside the ball's ends before they are rounded to nearest. If
    /// they `are_rounded_again`, to a narrower type, they lie outside even after that first rounding.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn ends(self, are_rounded_again: bool) -> [f64; 2] {
        let DoubleDouble { high, low } = self.mid;
        // This margin is so wide that `low ± margin`, once rounded, still lies outside `low ±
        // radius`.
        let margin = (self.radius + low.abs() * power_of_two(-52)) * RADIUS_INFLATION;
        let [below, above] = [high + (low - margin), high + (low + margin)];
        if !are_rounded_again || margin == 0.0 {
            return [below, above];
        }
        // The ends have been rounded to `f64`. Moving each outwards by an ulp keeps that first
        // rounding from affecting the second.
        let step = |end: f64| next_up(end.abs()) - end.abs();
        [below - step(below), above + step(above)]
    }
}

/// Splits a float exactly into its integer part, rounded towards zero, and its fractional part.
/// Returns `None` if the integer is so large that a sum of three might overflow `i128`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn split_integer_part(value: f64) -> Option<(i128, f64)> {
    if value.abs() < power_of_two(62) {
        let integer = value as i64;
        Some((integer.into(), value - integer as f64))
    } else {
        (value.abs() < power_of_two(125)).then_some((value as i128, 0.0))
    }
}

/// Returns the integer nearest to `value`, or `None` unless |value| is below 2^50.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn nearest_integer(value: f64) -> Option<i64> {
    // Floats from 2^52 to 2^53 are spaced by 1, so adding this constant rounds to an integer.
    const ROUNDING_SHIFT: f64 = 1.5 * power_of_two(52);
    (value.abs() < power_of_two(50)).then_some(((value + ROUNDING_SHIFT) - ROUNDING_SHIFT) as i64)
}
