//! The Bessel functions J and I of orders 0 and 1.

use num_bigint::BigInt;

use super::constants::pi;
use super::{Ball, Magnitude};

#[derive(Clone, Copy)]
pub(crate) struct Bessel {
    /// I, and not J.
    pub is_modified: bool,
    /// 0 or 1.
    pub order: usize,
}

impl Bessel {
    pub fn evaluate(self, x: &Ball) -> Ball {
        let size = x.abs().midpoint().with_bits(x.bits() + 16);
        // The least term of the asymptotic series is about e^(-2x).
        let is_far = 2.5 * size.to_f64() > f64::from(size.bits() + 16);
        let value = if is_far { self.far(&size) } else { self.near(&size) };
        let value = if self.order == 1 && x.midpoint_is_negative() { -value } else { value };
        value.with_bits(x.bits()).widened(x.radius() * self.derivative_bound(x))
    }

    /// A bound on every derivative over the ball. The functions are means of cos(x sin θ - nθ) and
    /// of e^(x cos θ) cos nθ.
    pub fn derivative_bound(self, x: &Ball) -> Magnitude {
        if self.is_modified && !x.radius().is_zero() {
            Ball::from_magnitude(x.abs_upper(), 64).exp().abs_upper()
        } else {
            Magnitude::ONE
        }
    }

    /// (x/2)^n Σ (∓x²/4)^k / (k! (k + n)!).
    fn near(self, x: &Ball) -> Ball {
        // The terms of J reach e^x.
        let lost = if self.is_modified { 0.0 } else { 1.5 * x.to_f64() };
        let half = x.with_bits(x.bits() + lost as u32).mul_pow2(-1);
        let square = if self.is_modified { &half * &half } else { -(&half * &half) };
        square.hypergeometric(|k| (1, k * (k + self.order))) * half.pow(self.order as u64)
    }

    /// Hankel's expansions, whose terms are a_k / x^k, with a_k = a_(k-1) (4n² - (2k - 1)²) / 8k.
    fn far(self, x: &Ball) -> Ball {
        let (bits, step) = (x.bits(), x.recip().mul_pow2(-3));
        // By k modulo 4.
        let mut sums = [0; 4].map(|zero| Ball::integer(zero, bits));
        let (mut term, mut k) = (Ball::integer(1, bits), 0);
        while k < 2 || (term.abs_upper().exponent() > -i64::from(bits) && k < bits as usize / 2) {
            sums[k % 4] = &sums[k % 4] + &term;
            k += 1;
            let factor = 4 * self.order as i64 - (2 * k as i64 - 1).pow(2);
            term = term * &step * &BigInt::from(factor) / k;
        }
        let [a, b, c, d] = sums;
        let root = (pi(bits) * x).sqrt();
        if self.is_modified {
            // I is the real part of a multiple of K(-x), whose remainder is at most
            // 2 χ(k) e^(3π/8x) times the first omitted term, with χ(k) <= k + 1 (DLMF 10.40.11).
            let sum = (a - b + c - d).widened(term.abs_upper() * Magnitude::from_count(4 * k + 4));
            return sum * x.exp() / (root * Ball::integer(2, bits).sqrt());
        }
        // Each remainder is below its first omitted term (DLMF 10.17(iii)), and the second of those
        // is below the first, as k < 2x.
        let (p, q) = ((a - c).widened(term.abs_upper()), (b - d).widened(term.abs_upper()));
        let (sum, difference) = (x.sin() + x.cos(), x.sin() - x.cos());
        let wave = match self.order {
            0 => p * sum - q * difference,
            _ => p * difference + q * sum,
        };
        wave / root
    }
}
