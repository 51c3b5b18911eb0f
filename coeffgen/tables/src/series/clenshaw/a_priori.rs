//! Bounds the rounding error of Clenshaw's recurrence, b_k = (c_k - b_(k+2)) + 2t b_(k+1), from the
//! absolute values of the coefficients alone.
//!
//! This a priori bound takes one pass and holds for all t in [-1, 1], but is often tens of times
//! too large. `term_count.rs` takes the length of some series from it, and says why it must not
//! change.

use super::mapping::{ClenshawMapping, is_far_from_overflow};
use crate::numbers::{Magnitude, NativeFloat};

impl ClenshawMapping {
    /// Bounds the distance between the value computed in `F` and Σ c_k T_k(t) with the exact c_k
    /// and t, given bounds on the |c_k|. The result is infinite if a step might overflow.
    ///
    /// The roundings in step k change the result exactly as if c_k had been changed by their sum.
    /// Call the changed coefficients d_k. As |T_k| <= 1, each change costs at most its absolute
    /// value. Also b_k = Σ_(j>=k) d_j U_(j-k)(t), where the Chebyshev polynomials of the second
    /// kind satisfy |U_i| <= i + 1. That bounds each operand, and so each rounding. A fused
    /// multiply-add only leaves one rounding out. Finally, |T_k'| <= k² bounds the effect of the
    /// error in t.
    pub fn a_priori_error<F: NativeFloat>(&self, abs_bounds: &[Magnitude]) -> Magnitude {
        let (mut error, mut derivative_bound) = (Magnitude::ZERO, Magnitude::ZERO);
        // These are bounds on Σ_(j>k) |d_j|, on |b_(k+1)| and on |b_(k+2)|.
        let (mut later_sum, mut b1, mut b2) = (Magnitude::ZERO, Magnitude::ZERO, Magnitude::ZERO);
        for (k, &abs_c) in abs_bounds.iter().enumerate().rev() {
            let storage_error = F::FORMAT.max_rounding_error(abs_c);
            // The last step multiplies by t and not 2t, and its result is a sum of T and not of U.
            let (product, inherited) =
                if k > 0 { (b1.mul_pow2(1), b1) } else { (b1, Magnitude::ZERO) };
            let operand_errors = F::FORMAT.max_rounding_error(abs_c + storage_error + b2)
                + F::FORMAT.max_rounding_error(product);
            let step_error = storage_error
                + operand_errors
                + F::FORMAT.max_rounding_error(
                    inherited + later_sum + abs_c + storage_error + operand_errors,
                );
            error = error + step_error;
            derivative_bound =
                derivative_bound + Magnitude::from_count(k) * Magnitude::from_count(k) * abs_c;
            later_sum = later_sum + abs_c + step_error;
            (b1, b2) = (b1 + later_sum, b1);
        }
        // Every operand in the loop is below twice the last bound on |b_k|.
        if is_far_from_overflow::<F>(b1.mul_pow2(1)) {
            error + self.error * derivative_bound
        } else {
            Magnitude::INFINITE
        }
    }
}
