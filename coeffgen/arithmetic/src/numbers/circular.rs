//! The sine, the cosine and the arctangent of a ball.
//!
//! Each function is evaluated at the midpoint, by reducing the argument and summing a Taylor
//! series. The result is then widened by the radius times a bound on the derivative, so that it
//! encloses the function on the whole ball.

use num_bigint::BigInt;
use num_integer::Integer;

use super::constants::pi;
use super::elementary::MAX_BITS_FOR_F64_GUESS;
use super::float::floor_mul_pow2;
use super::{Ball, Magnitude};

/// The sine of an angle beyond 2 to this power is indeterminate, because reducing the angle would
/// take too many digits of π.
const MAX_ANGLE_EXPONENT: i64 = 1 << 16;

/// The bits carried beyond the precision, to absorb rounding errors. They affect only the width of
/// a result.
const GUARD_BITS: u32 = 24;

/// Below 2 to this power, the series of the arctangent is short enough with no reduction.
const SMALL_ATAN_EXPONENT: i64 = -10;

impl Ball {
    pub fn sin(&self) -> Self {
        self.phase_shifted_sin(0)
    }

    pub fn cos(&self) -> Self {
        self.phase_shifted_sin(1)
    }

    /// Encloses sin(x + `quarter_turns` π/2).
    fn phase_shifted_sin(&self, quarter_turns: u8) -> Self {
        let (bits, exponent) = (self.bits(), self.abs_midpoint().exponent());
        if self.is_finite() && self.radius >= Magnitude::ONE {
            return Self::around_zero(Magnitude::ONE, bits);
        }
        if !self.is_finite() || exponent > MAX_ANGLE_EXPONENT {
            return Self::indeterminate(bits);
        }
        // The reduction cancels as many bits as the angle has before the point.
        let mut angle =
            self.clone().midpoint().with_bits(bits + GUARD_BITS + exponent.max(0) as u32);
        let mut quadrant = BigInt::from(quarter_turns);
        if exponent >= 0 {
            // Subtract the nearest multiple of π/2, which is floor((2q + 1) / 2) for the quotient
            // q.
            let half_pi = pi(angle.bits()).mul_pow2(-1);
            let quotient = (&angle / &half_pi).mul_pow2(1).add_integer(1);
            let nearest = floor_mul_pow2(&quotient.mantissa, quotient.exponent - 1);
            angle = (angle - half_pi * &nearest).with_bits(bits + GUARD_BITS);
            quadrant += nearest;
        }
        let value = if quadrant.is_even() {
            angle.sin_of_reduced()
        } else {
            // An odd quadrant needs the cosine, which is cos a = 1 - 2 sin²(a/2).
            let half_angle_sine = angle.mul_pow2(-1).sin_of_reduced();
            -(&half_angle_sine * &half_angle_sine).mul_pow2(1).add_integer(-1)
        };
        let value = if quadrant.bit(1) { -value } else { value };
        // The derivative of the sine is at most 1 in absolute value.
        value.with_bits(bits).widened(self.radius)
    }

    /// Encloses the sine of an angle of at most about 1 in absolute value.
    fn sin_of_reduced(&self) -> Self {
        // Dividing the angle by 3 shortens the series, and sin 3a = sin a (3 - 4 sin² a) undoes
        // that for two products. The count that balances the two grows as the square root of the
        // precision, with empirical factors, and an angle that is already small needs fewer.
        let max_triplings = i64::from(self.bits().isqrt() / 4) - 4;
        let triplings = (max_triplings + self.abs_upper().exponent().min(0)).max(0);
        let angle = (0..triplings).fold(self.clone(), |angle, _| angle / 3);
        let series = (-(&angle * &angle)).hypergeometric(&|k| (1, 2 * k * (2 * k + 1)));
        (0..triplings)
            .fold(angle * series, |sine, _| -(&sine * (&sine * &sine).mul_pow2(2).add_integer(-3)))
    }

    pub fn atan(&self) -> Self {
        if !self.is_finite() {
            return self.clone();
        }
        let x = self.abs().midpoint().with_bits(self.bits() + GUARD_BITS);
        // For x >= 1, atan x = π/2 - atan(1/x).
        let angle = match x.abs_midpoint().exponent() {
            ..0 => x.atan_of_reduced(),
            _ => pi(x.bits()).mul_pow2(-1) - x.recip().atan_of_reduced(),
        };
        let angle = if self.midpoint_is_negative() { -angle } else { angle };
        // The derivative 1 / (1 + x²) is at most min(1, 1/|x|)².
        let reciprocal_bound = self.abs_lower().recip().min(Magnitude::ONE);
        angle.with_bits(self.bits()).widened(self.radius * reciprocal_bound * reciprocal_bound)
    }

    /// Encloses the arctangent of a number from 0 to about 1.
    ///
    /// For any g between 0 and π/2, atan x = g + atan((x cos g - sin g) / (cos g + x sin g)). A
    /// good guess g makes the second argument tiny, and its series short.
    fn atan_of_reduced(&self) -> Self {
        let atan_series = |x: &Self| x * (-(x * x)).hypergeometric(&|k| (2 * k - 1, 2 * k + 1));
        if self.abs_upper().exponent() < SMALL_ATAN_EXPONENT {
            return atan_series(self);
        }
        let guess = self.approximate_atan().with_bits(self.bits());
        let (sine, cosine) = (guess.sin(), guess.cos());
        let residual = (self * &cosine - &sine) / (cosine + self * sine);
        if residual.abs_upper().exponent() >= -2 {
            return Self::indeterminate(self.bits());
        }
        guess + atan_series(&residual)
    }

    /// Returns an exact ball near the arctangent of a number from 0 to about 1. It is not an
    /// enclosure.
    fn approximate_atan(&self) -> Self {
        if self.bits() > MAX_BITS_FOR_F64_GUESS {
            return self.with_bits(self.bits() / 8).atan().midpoint();
        }
        // This is Gauss's continued fraction x / (1 + x² / (3 + 4x² / (5 + ...))), cut after 20
        // levels. Unlike `f64::atan`, it gives the same bits on every platform.
        let x = self.to_f64();
        let step = |tail: f64, k: f64| 2.0 * k - 1.0 + k * k * x * x / tail;
        Self::float(x / (1..=20).rev().map(f64::from).fold(41.0, step), 64)
    }
}
