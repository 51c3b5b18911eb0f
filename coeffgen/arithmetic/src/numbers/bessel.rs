//! The Bessel functions J_n and the modified Bessel functions I_n of a ball, for the orders n = 0
//! and 1.
//!
//! They are evaluated at the midpoint: by the power series for a small argument, and by Hankel's
//! asymptotic expansion for a large one. The result is then widened by the radius times a bound on
//! the derivative. DLMF is the NIST Digital Library of Mathematical Functions.

use num_bigint::BigInt;

use super::constants::pi;
use super::{Ball, Magnitude};
use crate::collect::MapEach;

/// The bits carried beyond the precision, to absorb rounding errors. They affect only the width of
/// a result.
const GUARD_BITS: u32 = 16;

/// One of the functions J_0, J_1, I_0 and I_1.
#[derive(Clone, Copy)]
pub struct Bessel {
    /// Whether the function is I_n. If not, it is J_n.
    pub is_modified: bool,
    /// The order n, which is 0 or 1.
    pub order: usize,
}

impl Bessel {
    /// Encloses the function's value at every number in the ball.
    pub fn evaluate(self, x: &Ball) -> Ball {
        let abs_x = x.abs().midpoint().with_bits(x.bits() + GUARD_BITS);
        let is_large = Self::suits_asymptotic_series(&abs_x);
        let value =
            if is_large { self.asymptotic_series(&abs_x) } else { self.power_series(&abs_x) };
        // The functions of order 0 are even, and those of order 1 are odd.
        let value = if self.order == 1 && x.midpoint_is_negative() { -value } else { value };
        value.with_bits(x.bits()).widened(x.radius() * self.derivative_bound(x))
    }

    /// Returns a bound on the derivatives of every order over the ball, to be multiplied by a power
    /// of its radius. For a radius of zero that product is zero anyway, and the result is 1, which
    /// need not be a bound.
    ///
    /// J_n(x) is the mean over θ of cos(x sin θ - nθ), so its derivatives are at most 1. I_n(x) is
    /// the mean of e^(x cos θ) cos nθ, so its derivatives are at most e^|x|.
    pub fn derivative_bound(self, x: &Ball) -> Magnitude {
        if self.is_modified && !x.radius().is_zero() {
            Ball::from_magnitude(x.abs_upper(), 64).exp().abs_upper()
        } else {
            Magnitude::ONE
        }
    }

    /// Sums (x/2)^n Σ (∓x²/4)^k / (k! (k + n)!), with the minus sign for J and the plus sign for I.
    fn power_series(self, x: &Ball) -> Ball {
        // The terms of J alternate and grow to about e^x, so x log2(e) < 1.5 x bits cancel.
        let cancelled_bits = if self.is_modified { 0.0 } else { 1.5 * x.to_f64() };
        let half = x.with_bits(x.bits() + cancelled_bits as u32).mul_pow2(-1);
        let square = if self.is_modified { &half * &half } else { -(&half * &half) };
        square.hypergeometric(&|k| (1, k * (k + self.order))) * half.pow(self.order as u64)
    }

    /// Returns whether Hankel's expansion reaches the precision of a positive x. Its least term is
    /// about e^(-2x), which is below 2^(-2.5 x).
    pub(super) fn suits_asymptotic_series(x: &Ball) -> bool {
        2.5 * x.to_f64() > f64::from(x.bits() + GUARD_BITS)
    }

    /// Sums the terms a_k / x^k of Hankel's expansion for a positive x, where a_0 = 1 and
    /// a_k = a_(k-1) (4n² - (2k - 1)²) / 8k. Returns one sum for each residue of k modulo 4, on
    /// which a term's sign in each expansion depends. Then come a bound on the first omitted term,
    /// and its index.
    pub(super) fn hankel_sums(self, x: &Ball) -> ([Ball; 4], Magnitude, usize) {
        let (bits, step) = (x.bits(), x.recip().mul_pow2(-3));
        let mut sums = [0; 4].map_each(|zero| Ball::integer(zero, bits));
        let (mut term, mut k) = (Ball::integer(1, bits), 0);
        while k < 2 || (term.abs_upper().exponent() > -i64::from(bits) && k < bits as usize / 2) {
            sums[k % 4] = &sums[k % 4] + &term;
            k += 1;
            let factor = 4 * self.order as i64 - (2 * k as i64 - 1).pow(2);
            term = term * &step * &BigInt::from(factor) / k;
        }
        (sums, term.abs_upper(), k)
    }

    /// Evaluates Hankel's expansion for a positive x.
    fn asymptotic_series(self, x: &Ball) -> Ball {
        let (bits, ([a, b, c, d], omitted, k)) = (x.bits(), self.hankel_sums(x));
        let root = (pi(bits) * x).sqrt();
        if self.is_modified {
            // I_n(x) ~ e^x / √(2πx) · Σ (-1)^k a_k / x^k. It is the real part of a multiple of
            // K_n(-x), whose remainder is at most 2 χ(k) e^(3π/8x) times the first omitted term,
            // where χ(k) <= k + 1 (DLMF 10.40.11). For the large x here, that factor is below
            // 4 (k + 1).
            let sum = (a - b + c - d).widened(omitted * Magnitude::from_count(4 * k + 4));
            return sum * x.exp() / (root * Ball::integer(2, bits).sqrt());
        }
        // J_n(x) = √(2/πx) (p cos ω - q sin ω), where ω = x - nπ/2 - π/4, and p and q are the
        // alternating sums of the even and the odd terms. The remainder of each is less than its
        // first omitted term (DLMF 10.17(iii)). `omitted` bounds both of those, as the terms still
        // decrease while k < 2x.
        let (p, q) = ((a - c).widened(omitted), (b - d).widened(omitted));
        let (sum, difference) = (x.sin() + x.cos(), x.sin() - x.cos());
        let oscillation = match self.order {
            0 => p * sum - q * difference,
            _ => p * difference + q * sum,
        };
        oscillation / root
    }
}
