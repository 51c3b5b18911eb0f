//! The exponential and the logarithm of a ball.

use num_bigint::{BigInt, Sign};

use super::constants::log_two;
use super::{Ball, Magnitude};

impl Ball {
    pub fn exp(&self) -> Self {
        let bits = self.bits();
        if self.is_zero() {
            return Self::integer(1, bits);
        }
        if self.upper().exponent() > 40 {
            return Self::unknown(bits);
        }
        // exp(x) = exp(x / 2^h)^(2^h), and each squaring costs a bit.
        let halvings = (self.upper().exponent() + 2 + i64::from(bits.isqrt())).max(0);
        let working = bits + halvings as u32 + 16;
        let x = self.with_bits(working).shifted(-halvings);
        let (mut sum, mut term, mut k) = (Self::integer(1, working), x.clone(), 1);
        while term.upper() > Magnitude::power_of_two(-i64::from(working)) {
            k += 1;
            sum = sum + &term;
            term = term * &x / k;
        }
        // As |x| < 1/2, the omitted terms add up to less than twice the first.
        let small = sum.widened(term.upper().shifted(1));
        (0..halvings).fold(small, |power, _| &power * &power).with_bits(bits)
    }

    /// Unknown unless the ball is positive.
    pub fn ln(&self) -> Self {
        let bits = self.bits();
        if self.sign() != Some(Sign::Plus) || self.relative_radius().exponent() > -8 {
            return Self::unknown(bits);
        }
        // x = 2^e y, with y between 2/3 and 4/3.
        let exponent = (self.size() * Magnitude::count(3)).exponent() - 1;
        let y = self.clone().shifted(-exponent);
        // log y = g + 2 artanh((y - e^g) / (y + e^g)) for any g. A good one makes the series short.
        let guess = if bits > 256 { y.with_bits(bits / 8).ln() } else { Self::integer(0, bits) };
        let guess = guess.midpoint().with_bits(bits);
        let near = guess.exp();
        let log = guess + ((&y - &near) / (&y + &near)).artanh().shifted(1);
        if exponent == 0 { log } else { log + log_two(bits) * &BigInt::from(exponent) }
    }

    /// Good to an absolute error of about 2^-bits. Unknown past 1/2.
    fn artanh(&self) -> Self {
        if self.upper() > Magnitude::power_of_two(-1) {
            return Self::unknown(self.bits());
        }
        let square = self * self;
        let (mut sum, mut power, mut k) = (self.clone(), self * &square, 3);
        while power.upper() > Magnitude::power_of_two(-i64::from(self.bits()) - 4) {
            sum = sum + &power / k;
            power = power * &square;
            k += 2;
        }
        // The omitted terms add up to less than |power| / (3 (1 - 1/4)).
        sum.widened(power.upper())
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
    fn the_logarithm_needs_a_positive_ball() {
        assert!(!Ball::integer(0, 64).ln().radius().is_finite());
        assert!(!Ball::integer(-2, 64).ln().radius().is_finite());
    }
}
