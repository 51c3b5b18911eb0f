//! A bound on the evaluator's rounding from the sizes of the coefficients alone.
//!
//! It takes one pass, and is often tens of times too large. Released requests take their number of
//! terms from it, so its value must not change.

use super::mapping::{ClenshawMapping, fits};
use crate::numbers::{Magnitude, NativeFloat};

impl ClenshawMapping {
    /// A bound on the distance between the computed value and Σ c_k T_k(t) with the true c_k and t,
    /// given bounds on the |c_k|. Infinite if the evaluator might overflow.
    ///
    /// The roundings in step k change the result exactly as if c_k had been changed by their sum.
    /// Call the changed coefficients d_k. As |T_k| <= 1, each change costs at most its own size.
    /// And b_k = Σ_(j>=k) d_j U_(j-k)(t) with |U_i| <= i + 1, which bounds each operand and so each
    /// rounding. A fused multiply-add only leaves one rounding out. Last, |T_k'| <= k² prices the
    /// error in t.
    pub fn a_priori_error<F: NativeFloat>(&self, sizes: &[Magnitude]) -> Magnitude {
        let (mut error, mut slope) = (Magnitude::ZERO, Magnitude::ZERO);
        // Bounds on Σ_(j>k) |d_j|, on |b_(k+1)| and on |b_(k+2)|.
        let (mut later, mut b1, mut b2) = (Magnitude::ZERO, Magnitude::ZERO, Magnitude::ZERO);
        for (k, &size) in sizes.iter().enumerate().rev() {
            let stored = F::max_rounding_error(size);
            let (product, inherited) =
                if k > 0 { (b1.mul_pow2(1), b1) } else { (b1, Magnitude::ZERO) };
            let operands =
                F::max_rounding_error(size + stored + b2) + F::max_rounding_error(product);
            let change = stored
                + operands
                + F::max_rounding_error(inherited + later + size + stored + operands);
            error = error + change;
            slope = slope + Magnitude::from_count(k) * Magnitude::from_count(k) * size;
            later = later + size + change;
            (b1, b2) = (b1 + later, b1);
        }
        // Every operand above is below twice the last bound.
        if fits::<F>(b1.mul_pow2(1)) { error + self.error * slope } else { Magnitude::INFINITE }
    }
}
