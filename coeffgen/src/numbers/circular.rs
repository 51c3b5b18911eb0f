//! The sine, the cosine and the arctangent of a ball.

use num_bigint::BigInt;
use num_integer::Integer;

use super::constants::pi;
use super::float::floor_mul_pow2;
use super::{Ball, Magnitude};

/// Reducing an angle past 2 to this power would take too many digits of π.
const LARGEST_EXPONENT: i64 = 1 << 16;

impl Ball {
    pub fn sin(&self) -> Self {
        self.turned_sine(0)
    }

    pub fn cos(&self) -> Self {
        self.turned_sine(1)
    }

    /// sin(x + quarters π/2).
    fn turned_sine(&self, quarters: u8) -> Self {
        let (bits, exponent) = (self.bits(), self.abs_midpoint().exponent());
        if self.is_finite() && self.radius >= Magnitude::ONE {
            return Self::around_zero(Magnitude::ONE, bits);
        }
        if !self.is_finite() || exponent > LARGEST_EXPONENT {
            return Self::indeterminate(bits);
        }
        let mut angle = self.clone().midpoint().with_bits(bits + 24 + exponent.max(0) as u32);
        let mut turns = BigInt::from(quarters);
        if exponent >= 0 {
            let quarter = pi(angle.bits()).mul_pow2(-1);
            let quotient = (&angle / &quarter).mul_pow2(1).add_integer(1);
            let nearest = floor_mul_pow2(&quotient.mantissa, quotient.exponent - 1);
            angle = (angle - quarter * &nearest).with_bits(bits + 24);
            turns += nearest;
        }
        let value = if turns.is_even() {
            angle.small_sine()
        } else {
            let half = angle.mul_pow2(-1).small_sine();
            -(&half * &half).mul_pow2(1).add_integer(-1)
        };
        let value = if turns.bit(1) { -value } else { value };
        value.with_bits(bits).widened(self.radius)
    }

    fn small_sine(&self) -> Self {
        // sin 3a = sin a (3 - 4 sin² a) shortens the series where that pays.
        let wanted = i64::from(self.bits().isqrt() / 4) - 4;
        let thirds = (wanted + self.abs_upper().exponent().min(0)).max(0);
        let angle = (0..thirds).fold(self.clone(), |angle, _| angle / 3);
        let series = (-(&angle * &angle)).hypergeometric(|k| (1, 2 * k * (2 * k + 1)));
        (0..thirds)
            .fold(angle * series, |sine, _| -(&sine * (&sine * &sine).mul_pow2(2).add_integer(-3)))
    }

    pub fn atan(&self) -> Self {
        if !self.is_finite() {
            return self.clone();
        }
        let x = self.abs().midpoint().with_bits(self.bits() + 24);
        let angle = match x.abs_midpoint().exponent() {
            ..0 => x.atan_to_one(),
            _ => pi(x.bits()).mul_pow2(-1) - x.recip().atan_to_one(),
        };
        let angle = if self.midpoint_is_negative() { -angle } else { angle };
        let steepest = self.abs_lower().recip().min(Magnitude::ONE);
        angle.with_bits(self.bits()).widened(self.radius * steepest * steepest)
    }

    /// atan x = g + atan((x cos g - sin g) / (cos g + x sin g)) for any g between 0 and π/2.
    fn atan_to_one(&self) -> Self {
        let small = |x: &Self| x * (-(x * x)).hypergeometric(|k| (2 * k - 1, 2 * k + 1));
        if self.abs_upper().exponent() < -10 {
            return small(self);
        }
        let guess = self.guess_at_atan().with_bits(self.bits());
        let (sine, cosine) = (guess.sin(), guess.cos());
        let rest = (self * &cosine - &sine) / (cosine + self * sine);
        if rest.abs_upper().exponent() >= -2 {
            return Self::indeterminate(self.bits());
        }
        guess + small(&rest)
    }

    fn guess_at_atan(&self) -> Self {
        if self.bits() > 512 {
            return self.with_bits(self.bits() / 8).atan().midpoint();
        }
        // Gauss's continued fraction.
        let x = self.to_f64();
        let step = |rest: f64, k: f64| 2.0 * k - 1.0 + k * k * x * x / rest;
        Self::float(x / (1..=20).rev().map(f64::from).fold(41.0, step), 64)
    }
}
