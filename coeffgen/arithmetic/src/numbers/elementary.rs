//! Roots, rational powers, the exponential and the logarithm of a ball.
//!
//! Each function returns a ball that contains its value at every number in the argument. If the
//! argument may lie outside the function's domain, the result is indeterminate. The transcendental
//! functions reduce their argument until it is small, and then sum a Taylor series. Guard bits and
//! thresholds affect only the speed and the width of a result, never whether it is an enclosure.

use num_bigint::{BigInt, Sign};

use super::constants::log_two;
use super::{Ball, Interval, Magnitude, Rational};
use crate::work;

/// The exponential is computed for arguments up to about 2 to this power, so that the exponent of
/// the result stays well within what a ball holds.
const MAX_EXP_ARGUMENT_EXPONENT: i64 = 48;

/// A radius with a larger exponent makes a ball wide. Repeated squaring would overestimate its
/// exponential, which is therefore computed at its endpoints.
const WIDE_RADIUS_EXPONENT: i64 = -8;

/// Within 2 to this power of 1, the series of the logarithm is short enough with no reduction.
const NEAR_ONE_EXPONENT: i64 = -16;

/// Up to this precision, an inverse function starts from a guess that is computed in `f64`. Above
/// it, a guess at an eighth of the precision saves more terms than it costs. The value is
/// empirical.
pub(super) const MAX_BITS_FOR_F64_GUESS: u32 = 512;

/// Up to this length, the square root of `num-bigint` is as fast as [`floor_sqrt`].
const MAX_BITS_FOR_DIRECT_SQRT: u64 = 512;

/// Returns the floor of the square root. `num-bigint` takes every Newton step at full length, while
/// this takes only the last, from the root of the leading half.
fn floor_sqrt(n: &BigInt) -> BigInt {
    if n.bits() <= MAX_BITS_FOR_DIRECT_SQRT {
        return n.sqrt();
    }
    let shift = n.bits() / 4 - 1;
    let leading_root: BigInt = floor_sqrt(&(n >> (2 * shift))) + 1;
    // No Newton step ends below the floor of the root, and this one ends at most 1 above it.
    let root: BigInt = ((n >> shift) / &leading_root + (leading_root << shift)) >> 1;
    if &root * &root > *n { root - 1 } else { root }
}

impl Ball {
    /// Encloses the square root. The ball must be positive or exactly zero.
    pub fn sqrt(&self) -> Self {
        self.root(2)
    }

    /// Encloses the root of this degree. The ball must be positive or exactly zero.
    pub fn root(&self, degree: u32) -> Self {
        let (bits, n) = (self.bits(), i64::from(degree));
        match self.sign() {
            Some(Sign::Plus) => {}
            Some(Sign::NoSign) => return self.clone(),
            _ => return Self::indeterminate(bits),
        }
        // Scale the mantissa so that its integer root has the full precision, and so that the
        // remaining exponent is a multiple of the degree.
        let padding = (n * i64::from(bits) - self.mantissa.bits() as i64).max(0);
        let exponent = (self.exponent - padding).div_euclid(n);
        let scaled = &self.mantissa << (self.exponent - exponent * n);
        work::charge(1000);
        work::charge_product(4 * scaled.bits(), scaled.bits());
        let floor = if degree == 2 { floor_sqrt(&scaled) } else { scaled.nth_root(degree) };
        let floor_error =
            if floor.pow(degree) == scaled { Magnitude::ZERO } else { Magnitude::ONE };
        let root = Self::integer(floor, bits).widened(floor_error).mul_pow2(exponent);
        // The root of 1 + r is no farther from 1 than 1 + r is, so the relative radius does not
        // grow.
        let error = root.abs_upper() * self.relative_radius();
        root.widened(error)
    }

    /// Encloses `self^exponent`. For a fractional exponent the ball must be positive.
    pub fn pow_rational(&self, exponent: &Rational) -> Self {
        // A power multiplies the relative error by the exponent, which costs as many bits as that
        // has.
        let working_bits = self.bits() + 8 + exponent.to_integer().bits().min(64) as u32;
        let base = self.with_bits(working_bits);
        let power = match (u64::try_from(exponent.numer().magnitude()), exponent.denom().try_into())
        {
            // Square and cube roots are cheaper than a logarithm, and they keep exact results
            // exact.
            (Ok(numerator), Ok(denominator @ 1..=3u32)) => {
                let power =
                    if denominator == 1 { base } else { base.root(denominator) }.pow(numerator);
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

    /// Encloses e^x.
    pub fn exp(&self) -> Self {
        let bits = self.bits();
        if self.is_zero() {
            return Self::integer(1, bits);
        }
        if self.midpoint_is_negative()
            && self.abs_lower().exponent() >= MAX_EXP_ARGUMENT_EXPONENT - 1
        {
            // For x <= -t, e^x is below 2^-t.
            return Self::around_zero(
                Magnitude::power_of_two(-(1 << (MAX_EXP_ARGUMENT_EXPONENT - 1))),
                bits,
            );
        }
        if self.abs_upper().exponent() > MAX_EXP_ARGUMENT_EXPONENT {
            return Self::indeterminate(bits);
        }
        if self.radius.exponent() > WIDE_RADIUS_EXPONENT {
            let at_endpoints = |x: Interval| Interval::hull_of_balls(&x.low.exp(), &x.high.exp());
            return Interval::from_ball(self)
                .and_then(at_endpoints)
                .map_or(Self::indeterminate(bits), |y| y.to_ball());
        }
        // exp(x) = exp(x / 2^h)^(2^h), and each squaring loses one bit. Reducing x to about
        // 2^-(√bits / 2) balances the number of squarings against the number of terms.
        let halvings = (self.abs_upper().exponent() + 1 + i64::from(bits.isqrt() / 2)).max(0);
        let x = self.with_bits(bits + halvings as u32 + 16).mul_pow2(-halvings);
        let reduced_exp = x.hypergeometric(&|k| (1, k));
        (0..halvings).fold(reduced_exp, |power, _| &power * &power).with_bits(bits)
    }

    /// Encloses e^x - 1, without losing relative accuracy near zero.
    pub fn exp_m1(&self) -> Self {
        // For a tiny x the series is short. For any other, the subtraction cancels few bits.
        let max_cancelled_bits = self.bits().isqrt();
        if self.abs_upper().exponent() < -i64::from(max_cancelled_bits) {
            return self * self.hypergeometric(&|k| (1, k + 1));
        }
        self.with_bits(self.bits() + max_cancelled_bits + 4)
            .exp()
            .add_integer(-1)
            .with_bits(self.bits())
    }

    /// Encloses the natural logarithm. The ball must be positive.
    pub fn ln(&self) -> Self {
        let bits = self.bits();
        if self.sign() != Some(Sign::Plus) {
            return Self::indeterminate(bits);
        }
        // Write the midpoint as 2^e y, with y between 2/3 and 4/3.
        let exponent = (self.abs_midpoint() * Magnitude::from_count(3)).exponent() - 1;
        let y = self.clone().midpoint().with_bits(bits + 32).mul_pow2(-exponent);
        // For any g, log y = g + 2 artanh((y - e^g) / (y + e^g)). A good guess g makes the series
        // short.
        let guess = y.approximate_ln().with_bits(y.bits());
        let exp_guess = guess.exp();
        let log = guess + ((&y - &exp_guess) / (&y + &exp_guess)).artanh_series().mul_pow2(1);
        let log = match exponent {
            0 => log,
            _ => log + log_two(y.bits()) * &BigInt::from(exponent),
        };
        // The derivative 1/x is largest at the lower end of the ball.
        log.with_bits(bits).widened(self.radius * self.abs_lower().recip())
    }

    /// Returns an exact ball near the logarithm of a number between 2/3 and 4/3. It is not an
    /// enclosure.
    fn approximate_ln(&self) -> Self {
        if self.add_integer(-1).abs_upper().exponent() < NEAR_ONE_EXPONENT {
            return Self::integer(0, 64);
        }
        if self.bits() > MAX_BITS_FOR_F64_GUESS {
            return self.with_bits(self.bits() / 8).ln().midpoint();
        }
        // This sums log y = 2 artanh z, and does not call `f64::ln`, whose last bit depends on the
        // platform. With |z| <= 1/5, eleven terms reach the precision of `f64`.
        let z = (self.to_f64() - 1.0) / (self.to_f64() + 1.0);
        let sum = (0..11).rev().fold(0.0, |sum, k| sum * z * z + 1.0 / f64::from(2 * k + 1));
        Self::float(2.0 * z * sum, 64)
    }

    /// Encloses log(1 + x), without losing relative accuracy near zero.
    pub fn ln_1p(&self) -> Self {
        if self.abs_upper().exponent() < NEAR_ONE_EXPONENT {
            return (self / self.add_integer(2)).artanh_series().mul_pow2(1);
        }
        self.with_bits(self.bits() + 20).add_integer(1).ln().with_bits(self.bits())
    }

    /// Encloses artanh x = Σ x^(2k+1) / (2k + 1). The result is indeterminate unless |x| <= 1/4.
    fn artanh_series(&self) -> Self {
        if self.abs_upper() > Magnitude::power_of_two(-2) {
            return Self::indeterminate(self.bits());
        }
        self * (self * self).hypergeometric(&|k| (2 * k - 1, 2 * k + 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::assert_agree;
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
    fn the_integer_square_root_is_that_of_the_library() {
        let mut random = fastrand::Rng::with_seed(6);
        for length in 30..300 {
            let bytes: Vec<u8> = (0..length).map(|_| random.u8(..)).collect();
            let any = BigInt::from_bytes_le(Sign::Plus, &bytes);
            let power = BigInt::from(1) << (5 * length);
            for n in [&any * &any - 1, &any * &any, any, &power - 1, power] {
                assert_eq!(floor_sqrt(&n), n.sqrt());
            }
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
