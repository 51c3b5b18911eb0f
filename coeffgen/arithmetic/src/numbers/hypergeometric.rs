//! Sums a hypergeometric series, in which the ratio of consecutive terms is x times a rational
//! function of the index.
//!
//! The Taylor series of exp, sin, atan, artanh, erf and the Bessel functions all have this form.
//! They share this one loop, and with it one analysis of the rounding and truncation errors.

use num_bigint::{BigInt, BigUint};

use super::{Ball, Magnitude, float, words};
use crate::work;

/// The bits that the sum carries beyond the precision, to absorb the rounding errors of its terms.
/// The errors are bounded as they arise, so this value affects only the width of the result.
const GUARD_BITS: u32 = 12;

impl Ball {
    /// Encloses Σ t_k for every x in this ball, where t_0 = 1, t_k = t_(k-1) x p / q, and
    /// (p, q) = `ratio(k)`.
    ///
    /// The series must converge, and from k = 2 on no ratio p / q may be more than twice an earlier
    /// one. The sum is computed in fixed point, so its error is about 2^-bits of the largest term,
    /// and the caller must add precision if the terms cancel.
    pub(super) fn hypergeometric(&self, ratio: &dyn Fn(usize) -> (usize, usize)) -> Self {
        let fraction_bits = self.bits() + GUARD_BITS;
        let x = float::floor_mul_pow2(
            &self.mantissa.magnitude().clone().into(),
            self.exponent + i64::from(fraction_bits),
        );
        let (x_bits, x_bound) = (x.bits(), self.abs_upper());
        // With the point of x between two words, a product is rescaled by dropping whole words.
        let fraction_words = fraction_bits.div_ceil(64);
        let x = (x.magnitude() << (64 * fraction_words - fraction_bits)).to_u64_digits();
        let unit = Magnitude::power_of_two(-i64::from(fraction_bits));
        let x_error = self.radius + unit;

        // The terms are computed for |x|, and those of even and odd index are summed apart, so that
        // the sign of x can be applied at the end. Terms and their errors count units of
        // 2^-`fraction_bits`.
        let one = (BigUint::from(1u8) << fraction_bits).to_u64_digits();
        let (mut term, mut sums) = (&one[..], [one.clone(), Vec::new()]);
        let mut product;
        let (mut term_error, mut total_error) = (Magnitude::ZERO, Magnitude::ZERO);
        for k in 1.. {
            let (p, q) = ratio(k);
            let ratio_bound = Magnitude::from_count(p) * Magnitude::from_count(q).recip();
            // The new term inherits the errors of the old term and of x. The shift and the division
            // below each lose less than one unit.
            let inherited = term_error * x_bound + Magnitude::from_words_up(term) * x_error;
            term_error = (inherited + Magnitude::ONE) * ratio_bound + Magnitude::ONE;
            total_error = total_error + term_error;
            work::charge(100);
            work::charge_product(words::bit_length(term), x_bits + 512);
            product = words::product(term, &x);
            term = match product.get_mut(fraction_words as usize..) {
                Some(upper_words) => words::scale(upper_words, p as u64, q as u64),
                None => &[],
            };
            words::add(&mut sums[k % 2], term);
            // The computed term is zero, so the true one is at most `term_error`. This ratio is
            // below 1/4, so every later one is below 1/2, and the omitted terms add up to at most
            // `term_error` too.
            if k >= 2 && term.is_empty() && (ratio_bound * x_bound).exponent() < -2 {
                break;
            }
        }
        let even = BigInt::from(words::to_integer(&sums[0]));
        let odd = BigInt::from(words::to_integer(&sums[1]));
        let sum = if self.midpoint_is_negative() { even - odd } else { even + odd };
        let radius = if self.is_zero() { Magnitude::ZERO } else { total_error + term_error };
        Self::integer(sum, self.bits()).widened(radius).mul_pow2(-i64::from(fraction_bits))
    }
}
