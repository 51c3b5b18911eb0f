//! The one loop that sums the power series of the elementary and special functions.

use num_bigint::{BigInt, BigUint};
use num_traits::Zero;

use super::{Ball, Magnitude, float};
use crate::work;

impl Ball {
    /// Σ t_k, where t_0 = 1 and t_k = t_(k-1) x p / q with (p, q) = `ratio(k)`.
    ///
    /// From k = 2 on, no later p / q may be more than twice an earlier one. The sum is in fixed
    /// point, so its error is about 2^-bits of the largest term.
    pub(super) fn hypergeometric(&self, ratio: impl Fn(usize) -> (usize, usize)) -> Self {
        let point = self.bits() + 12;
        let x = float::floor_mul_pow2(
            &self.mantissa.magnitude().clone().into(),
            self.exponent + i64::from(point),
        );
        let (x, size) = (x.magnitude(), self.abs_upper());
        let unit = Magnitude::power_of_two(-i64::from(point));
        let x_error = self.radius + unit;

        // Sums of the even and the odd terms' absolute values. Errors are in units of the last place.
        let mut term = BigUint::from(1u8) << point;
        let mut sums = [term.clone(), BigUint::zero()];
        let (mut error, mut total_error) = (Magnitude::ZERO, Magnitude::ZERO);
        for k in 1.. {
            let (p, q) = ratio(k);
            let factor = Magnitude::from_count(p) * Magnitude::from_count(q).recip();
            // The shift and the division each lose less than a unit.
            error = (error * size + Magnitude::from_integer_up(&term) * x_error + Magnitude::ONE)
                * factor
                + Magnitude::ONE;
            total_error = total_error + error;
            work::charge(100);
            work::charge_product(term.bits(), x.bits() + 512);
            term = (&term * x) >> point;
            if p != 1 {
                term *= p;
            }
            term /= q;
            sums[k % 2] += &term;
            // This term is below its error, and each later one is at most half the one before.
            if k >= 2 && term.is_zero() && (factor * size).exponent() < -2 {
                break;
            }
        }
        let [even, odd] = sums.map(BigInt::from);
        let sum = if self.midpoint_is_negative() { even - odd } else { even + odd };
        let radius = if self.is_zero() { Magnitude::ZERO } else { total_error + error };
        Self::integer(sum, self.bits()).widened(radius).mul_pow2(-i64::from(point))
    }
}
