//! The Bessel functions of the second kind, Y_n and K_n, for the orders n = 0 and 1.
//!
//! For a small argument each is a logarithm times J_n or I_n, plus a power series (DLMF 10.8.1 and
//! 10.31.1). For a large one they share Hankel's expansion with those functions.

use super::GUARD_BITS;
use super::series::{BESSEL_ONE, BESSEL_ZERO, euler_gamma};
use crate::numbers::constants::pi;
use crate::numbers::{Ball, Bessel};

impl Bessel {
    /// Encloses K_n(x) if this function is I_n, and Y_n(x) if it is J_n. The argument must be
    /// positive and exact.
    pub fn second_kind(self, x: &Ball) -> Ball {
        let precise_x = x.with_bits(x.bits() + GUARD_BITS);
        let value = match Self::suits_asymptotic_series(&precise_x) {
            true => self.asymptotic_second_kind(&precise_x),
            false => self.logarithmic_series(&precise_x),
        };
        value.with_bits(x.bits())
    }

    fn logarithmic_series(self, x: &Ball) -> Ball {
        // K_n(x) is about e^-x and its parts are about e^x, so 2x log2(e) < 3x bits cancel.
        let cancelled_bits = if self.is_modified { 3.0 * x.to_f64() } else { 0.0 };
        let x = x.with_bits(x.bits() + cancelled_bits as u32);
        let half = x.clone().mul_pow2(-1);
        let z = if self.is_modified { &half * &half } else { -(&half * &half) };
        let log_term = (half.ln() + euler_gamma(x.bits())) * self.evaluate(&x);
        let sum = match self.order {
            0 => log_term - BESSEL_ZERO.value(&z),
            _ => log_term - (half * BESSEL_ONE.value(&z)).mul_pow2(-1),
        };
        match (self.is_modified, self.order) {
            (true, 0) => -sum,
            (true, _) => sum + x.recip(),
            (false, 0) => sum.mul_pow2(1) / pi(x.bits()),
            (false, _) => (sum - x.recip()).mul_pow2(1) / pi(x.bits()),
        }
    }

    fn asymptotic_second_kind(self, x: &Ball) -> Ball {
        let ([a, b, c, d], omitted, _) = self.hankel_sums(x);
        if self.is_modified {
            // K_n(x) ~ √(π/2x) e^-x Σ a_k / x^k, and the remainder is less than the first omitted
            // term (DLMF 10.40(ii)).
            let root = (pi(x.bits()) / x).mul_pow2(-1).sqrt();
            return (a + b + c + d).widened(omitted) * (-x.clone()).exp() * root;
        }
        // Y_n(x) = √(2/πx) (p sin ω + q cos ω), with the p, q and ω of J_n and the same remainders.
        let (p, q) = ((a - c).widened(omitted), (b - d).widened(omitted));
        let (sine, cosine) = (x.sin(), x.cos());
        let (sum, difference) = (&sine + &cosine, sine - cosine);
        let oscillation = match self.order {
            0 => p * difference + q * sum,
            _ => q * difference - p * sum,
        };
        oscillation / (pi(x.bits()) * x).sqrt()
    }
}
