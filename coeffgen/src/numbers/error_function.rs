//! The error function of a ball, and its complement.

use super::constants::pi;
use super::{Ball, Magnitude};

impl Ball {
    pub fn erf(&self) -> Self {
        let x = self.abs().midpoint().with_bits(self.bits() + 16);
        let value = if x.is_far() { -x.far_erfc().add_integer(-1) } else { x.near_erf() };
        self.with_spread(if self.midpoint_is_negative() { -value } else { value })
    }

    pub fn erfc(&self) -> Self {
        let x = self.clone().midpoint().with_bits(self.bits() + 16);
        self.with_spread(if self.midpoint_is_negative() {
            (-x).erf().add_integer(1)
        } else if x.is_far() {
            x.far_erfc()
        } else {
            // The result is about e^(-x²), so that much cancels.
            let lost = 1.5 * x.to_f64() * x.to_f64();
            -x.with_bits(x.bits() + lost as u32).near_erf().add_integer(-1)
        })
    }

    /// Widens a value at the midpoint by the radius times the slope, which is below 2 e^(-x²).
    fn with_spread(&self, value: Self) -> Self {
        let least = self.abs_lower().min(Magnitude::power_of_two(24)).to_f64();
        let below_log2_e = std::f64::consts::LOG2_E - 1e-9;
        let slope = Magnitude::power_of_two(1 - (below_log2_e * least * least) as i64);
        value.with_bits(self.bits()).widened(self.radius * slope)
    }

    /// Whether the asymptotic series, whose least term is about e^(-x²), reaches the precision.
    fn is_far(&self) -> bool {
        1.4 * self.to_f64() * self.to_f64() > f64::from(self.bits() + 8)
    }

    /// 2x e^(-x²) / √π · Σ (2x²)^k / (3 · 5 ⋯ (2k + 1)), in which nothing cancels.
    fn near_erf(&self) -> Self {
        let square = self * self;
        let sum = square.hypergeometric(|k| (2, 2 * k + 1));
        (self * sum * (-square).exp() / pi(self.bits()).sqrt()).mul_pow2(1)
    }

    /// e^(-x²) / (x √π) · Σ (-1)^k (2k - 1)!! / (2x²)^k. For a positive x the remainder is below
    /// the first omitted term (DLMF 7.12(i)).
    fn far_erfc(&self) -> Self {
        let bits = self.bits();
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
