//! Roots, the exponential and the logarithm of a ball.

use num_bigint::{BigInt, Sign};

use super::constants::log_two;
use super::{Ball, Interval, Magnitude, Rational};
use crate::work;

/// The exponential is unknown past 2 to this power.
const LARGEST_EXPONENT: i64 = 48;

impl Ball {
    /// Unknown if the ball may hold a negative number.
    pub fn sqrt(&self) -> Self {
        self.root(2)
    }

    /// Unknown if the ball may hold a negative number.
    pub fn root(&self, degree: u32) -> Self {
        let (bits, n) = (self.bits(), i64::from(degree));
        match self.sign() {
            Some(Sign::Plus) => {}
            Some(Sign::NoSign) => return self.clone(),
            _ => return Self::indeterminate(bits),
        }
        let room = (n * i64::from(bits) - self.mantissa.bits() as i64).max(0);
        let exponent = (self.exponent - room).div_euclid(n);
        let scaled = &self.mantissa << (self.exponent - exponent * n);
        work::charge(1000);
        work::charge_product(4 * scaled.bits(), scaled.bits());
        let floor = scaled.nth_root(degree);
        let cut = if floor.pow(degree) == scaled { Magnitude::ZERO } else { Magnitude::ONE };
        let root = Self::integer(floor, bits).widened(cut).mul_pow2(exponent);
        // A root of 1 + r is no farther from 1 than 1 + r is.
        let error = root.abs_upper() * self.relative_radius();
        root.widened(error)
    }

    /// A power that is no integer is unknown unless the ball is positive.
    pub fn pow_rational(&self, exponent: &Rational) -> Self {
        let working = self.bits() + 8 + exponent.to_integer().bits().min(64) as u32;
        let base = self.with_bits(working);
        let power = match (u64::try_from(exponent.numer().magnitude()), exponent.denom().try_into())
        {
            (Ok(top), Ok(bottom @ 1..=3u32)) => {
                let power = if bottom == 1 { base } else { base.root(bottom) }.pow(top);
                if exponent.numer().sign() == Sign::Minus { power.recip() } else { power }
            }
            _ if exponent.is_integer() && base.midpoint_is_negative() => {
                let power = (-base).pow_rational(exponent);
                if exponent.numer().bit(0) { -power } else { power }
            }
            _ => (base.ln() * exponent).exp(),
        };
        power.with_bits(self.bits())
    }

    pub fn exp(&self) -> Self {
        let bits = self.bits();
        if self.is_zero() {
            return Self::integer(1, bits);
        }
        if self.midpoint_is_negative() && self.abs_lower().exponent() >= LARGEST_EXPONENT - 1 {
            return Self::around_zero(
                Magnitude::power_of_two(-(1 << (LARGEST_EXPONENT - 1))),
                bits,
            );
        }
        if self.abs_upper().exponent() > LARGEST_EXPONENT {
            return Self::indeterminate(bits);
        }
        if self.radius.exponent() > -8 {
            let ends = |x: Interval| Interval::hull_of_balls(&x.low.exp(), &x.high.exp());
            return Interval::from_ball(self)
                .and_then(ends)
                .map_or(Self::indeterminate(bits), |y| y.to_ball());
        }
        // exp(x) = exp(x / 2^h)^(2^h), and each squaring costs a bit.
        let halvings = (self.abs_upper().exponent() + 1 + i64::from(bits.isqrt() / 2)).max(0);
        let x = self.with_bits(bits + halvings as u32 + 16).mul_pow2(-halvings);
        let small = x.hypergeometric(|k| (1, k));
        (0..halvings).fold(small, |power, _| &power * &power).with_bits(bits)
    }

    /// e^x - 1, with its relative accuracy near zero.
    pub fn exp_m1(&self) -> Self {
        let reach = self.bits().isqrt();
        if self.abs_upper().exponent() < -i64::from(reach) {
            return self * self.hypergeometric(|k| (1, k + 1));
        }
        self.with_bits(self.bits() + reach + 4).exp().add_integer(-1).with_bits(self.bits())
    }

    /// Unknown unless the ball is positive.
    pub fn ln(&self) -> Self {
        let bits = self.bits();
        if self.sign() != Some(Sign::Plus) {
            return Self::indeterminate(bits);
        }
        // x = 2^e y, with y between 2/3 and 4/3.
        let exponent = (self.abs_midpoint() * Magnitude::from_count(3)).exponent() - 1;
        let y = self.clone().midpoint().with_bits(bits + 32).mul_pow2(-exponent);
        // log y = g + 2 artanh((y - e^g) / (y + e^g)) for any g. A good one makes the series short.
        let guess = y.guess_at_ln().with_bits(y.bits());
        let near = guess.exp();
        let log = guess + ((&y - &near) / (&y + &near)).small_artanh().mul_pow2(1);
        let log = match exponent {
            0 => log,
            _ => log + log_two(y.bits()) * &BigInt::from(exponent),
        };
        log.with_bits(bits).widened(self.radius * self.abs_lower().recip())
    }

    fn guess_at_ln(&self) -> Self {
        if self.add_integer(-1).abs_upper().exponent() < -16 {
            return Self::integer(0, 64);
        }
        if self.bits() > 512 {
            return self.with_bits(self.bits() / 8).ln().midpoint();
        }
        let z = (self.to_f64() - 1.0) / (self.to_f64() + 1.0);
        let sum = (0..11).rev().fold(0.0, |sum, k| sum * z * z + 1.0 / f64::from(2 * k + 1));
        Self::float(2.0 * z * sum, 64)
    }

    /// log(1 + x), with its relative accuracy near zero.
    pub fn ln_1p(&self) -> Self {
        if self.abs_upper().exponent() < -16 {
            return (self / self.add_integer(2)).small_artanh().mul_pow2(1);
        }
        self.with_bits(self.bits() + 20).add_integer(1).ln().with_bits(self.bits())
    }

    fn small_artanh(&self) -> Self {
        if self.abs_upper() > Magnitude::power_of_two(-2) {
            return Self::indeterminate(self.bits());
        }
        self * (self * self).hypergeometric(|k| (2 * k - 1, 2 * k + 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::constants::tests::assert_agree;
    use crate::numbers::ratio;

    #[test]
    fn identities_hold_at_random_precisions() {
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..200 {
            let bits = random.u32(64..3000);
            let mut any = || Ball::rational(&ratio(random.u32(1..), random.u16(1..)), bits);
            let (x, y) = (any(), any());
            assert_agree(&x.ln().exp(), &x, bits - 24);
            assert_agree(&(&x * &y).ln(), &(x.ln() + y.ln()), bits - 24);
            assert!((x.ln().to_f64() / x.to_f64().ln() - 1.0).abs() < 1e-14);
        }
    }

    #[test]
    fn wide_balls_keep_their_sign() {
        let wide = Ball::around_zero(Magnitude::ONE, 64).exp();
        assert!(
            (0.367..0.368).contains(&wide.abs_lower().to_f64()) && !wide.midpoint_is_negative()
        );
        assert!(
            Ball::integer(1, 64).widened(Magnitude::power_of_two(-7)).ln().abs_upper().to_f64()
                < 0.008
        );
    }

    #[test]
    fn the_logarithm_needs_a_positive_ball() {
        assert!(!Ball::integer(0, 64).ln().radius().is_finite());
        assert!(!Ball::integer(-2, 64).ln().radius().is_finite());
    }
}
