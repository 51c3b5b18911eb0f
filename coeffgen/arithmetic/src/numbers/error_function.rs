//! The error function erf of a ball, and its complement erfc = 1 - erf.
//!
//! Both are evaluated at the midpoint: by a convergent series for a small argument, and by the
//! asymptotic series of erfc for a large one. The result is then widened to cover the whole ball.
//! DLMF is the NIST Digital Library of Mathematical Functions.

use super::constants::pi;
use super::{Ball, Magnitude};

/// The bits carried beyond the precision, to absorb rounding errors. They affect only the width of
/// a result.
const GUARD_BITS: u32 = 16;

impl Ball {
    /// Encloses erf x.
    pub fn erf(&self) -> Self {
        let x = self.abs().midpoint().with_bits(self.bits() + GUARD_BITS);
        let value = if x.suits_asymptotic_erfc() {
            -x.erfc_asymptotic().add_integer(-1)
        } else {
            x.erf_series()
        };
        self.widen_erf_value(if self.midpoint_is_negative() { -value } else { value })
    }

    /// Encloses erfc x, without losing relative accuracy for a large x.
    pub fn erfc(&self) -> Self {
        let x = self.clone().midpoint().with_bits(self.bits() + GUARD_BITS);
        self.widen_erf_value(if self.midpoint_is_negative() {
            (-x).erf().add_integer(1)
        } else if x.suits_asymptotic_erfc() {
            x.erfc_asymptotic()
        } else {
            // The result is about e^(-x²), so 1 - erf x cancels x² log2(e) < 1.5 x² bits.
            let cancelled_bits = 1.5 * x.to_f64() * x.to_f64();
            -x.with_bits(x.bits() + cancelled_bits as u32).erf_series().add_integer(-1)
        })
    }

    /// Widens `value`, which is erf or erfc at the midpoint of this ball, by the radius times a
    /// bound on the derivative. The derivative is below 2 e^(-x²) = 2^(1 - x² log2(e)) in absolute
    /// value.
    fn widen_erf_value(&self, value: Self) -> Self {
        // Understating |x| and log2(e) only weakens the bound. The cap keeps the exponent in range,
        // and the 1e-9 covers the rounding errors of the product.
        let min_abs_x = self.abs_lower().min(Magnitude::power_of_two(24)).to_f64();
        let below_log2_e = std::f64::consts::LOG2_E - 1e-9;
        let derivative_bound =
            Magnitude::power_of_two(1 - (below_log2_e * min_abs_x * min_abs_x) as i64);
        value.with_bits(self.bits()).widened(self.radius * derivative_bound)
    }

    /// Returns whether the asymptotic series reaches the working precision. Its least term is about
    /// e^(-x²), which is below 2^(-1.4 x²).
    fn suits_asymptotic_erfc(&self) -> bool {
        1.4 * self.to_f64() * self.to_f64() > f64::from(self.bits() + 8)
    }

    /// Encloses erf x = 2x e^(-x²) / √π · Σ (2x²)^k / (3 · 5 ⋯ (2k + 1)). All terms are positive,
    /// so nothing cancels.
    fn erf_series(&self) -> Self {
        let square = self * self;
        let sum = square.hypergeometric(&|k| (2, 2 * k + 1));
        (self * sum * (-square).exp() / pi(self.bits()).sqrt()).mul_pow2(1)
    }

    /// Encloses erfc x by its asymptotic series e^(-x²) / (x √π) · Σ (-1)^k (2k - 1)!! / (2x²)^k.
    /// For a positive x the remainder is less than the first omitted term (DLMF 7.12(i)).
    fn erfc_asymptotic(&self) -> Self {
        let bits = self.bits();
        // The exponential turns the absolute error of x² into a relative one, so x² needs its
        // integer bits in addition.
        let x = self.with_bits(bits + 2 * self.abs_midpoint().exponent().clamp(0, 32) as u32);
        let square = &x * &x;
        let step = -square.recip().mul_pow2(-1);
        let (mut sum, mut term) = (Self::integer(0, bits), Self::integer(1, bits));
        for k in 0..bits as usize {
            if term.abs_upper().exponent() < -i64::from(bits) {
                break;
            }
            sum = sum + &term;
            term = term * &step * (2 * k + 1);
        }
        sum.widened(term.abs_upper()) * (-square).exp() / (x * pi(bits).sqrt())
    }
}
