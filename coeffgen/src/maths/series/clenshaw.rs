//! The rounding error of the emitted function. The evaluator templates compute exactly this:
//!
//! ```text
//! t = clamp((x - centre) * scale, -1, 1)
//! b_k = (c_k - b_(k+2)) + (t + t) * b_(k+1),    for k from N - 1 down to 1
//! result = (c_0 - b_2) + t * b_1
//! ```

use num_traits::{One, Signed};

use crate::formula::Interval;
use crate::numbers::float::nearest_to_ratio;
use crate::numbers::{Ball, Float, Magnitude, Rational, whole};

/// How the evaluator takes the interval to [-1, 1].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mapping {
    pub centre: f64,
    pub scale: f64,
    /// A bound on the error in t, for x in the interval.
    error: Magnitude,
}

fn fits<F: Float>(size: Magnitude) -> bool {
    size.exponent() < F::OVERFLOW_EXPONENT - 1
}

impl Mapping {
    /// `None` if the interval is too far out, too wide or too narrow for `F`.
    pub fn new<F: Float>(interval: &Interval) -> Option<Self> {
        let size = |value: &Rational| Ball::rational(&value.abs(), 64).upper();
        let half_width = interval.width() / whole(2);
        let (true_centre, true_scale) = (&interval.start + &half_width, half_width.recip());
        let [centre, scale]: [f64; 2] =
            [&true_centre, &true_scale].map(|value| nearest_to_ratio::<F>(value).into());
        let (used_centre, used_scale) =
            (Rational::from_float(centre)?, Rational::from_float(scale)?);

        let centre_error = size(&(used_centre - true_centre));
        let distance = size(&half_width) + centre_error;
        let subtraction = F::rounding_error(distance);
        // Multiplying by a power of two is exact, short of underflow.
        let is_exact = [used_scale.numer(), used_scale.denom()]
            .iter()
            .all(|part| part.magnitude().count_ones().is_one());
        let multiplication = if is_exact {
            Magnitude::power_of_two(F::LEAST_EXPONENT)
        } else {
            F::rounding_error((distance + subtraction) * size(&used_scale))
        };
        // The true t is in [-1, 1], so the clamp can only bring the computed one closer to it.
        let error = (centre_error + subtraction) * size(&used_scale)
            + size(&half_width) * size(&(used_scale - true_scale))
            + multiplication;
        fits::<F>(distance).then_some(Self { centre, scale, error })
    }

    /// A bound on the distance between the computed value and Σ c_k T_k(t) with the true c_k and t,
    /// given bounds on the |c_k|. Infinite if the evaluator might overflow.
    ///
    /// The roundings in step k change the result exactly as if c_k had been changed by their sum.
    /// Call the changed coefficients d_k. As |T_k| <= 1, each change costs at most its own size.
    /// And b_k = Σ_(j>=k) d_j U_(j-k)(t) with |U_i| <= i + 1, which bounds each operand and so each
    /// rounding. A fused multiply-add only leaves one rounding out. Last, |T_k'| <= k² prices the
    /// error in t.
    pub fn evaluation_error<F: Float>(&self, sizes: &[Magnitude]) -> Magnitude {
        let (mut error, mut slope) = (Magnitude::ZERO, Magnitude::ZERO);
        // Bounds on Σ_(j>k) |d_j|, on |b_(k+1)| and on |b_(k+2)|.
        let (mut later, mut b1, mut b2) = (Magnitude::ZERO, Magnitude::ZERO, Magnitude::ZERO);
        for (k, &size) in sizes.iter().enumerate().rev() {
            let stored = F::rounding_error(size);
            let (product, inherited) =
                if k > 0 { (b1.shifted(1), b1) } else { (b1, Magnitude::ZERO) };
            let operands = F::rounding_error(size + stored + b2) + F::rounding_error(product);
            let change =
                stored + operands + F::rounding_error(inherited + later + size + stored + operands);
            error = error + change;
            slope = slope + Magnitude::count(k) * Magnitude::count(k) * size;
            later = later + size + change;
            (b1, b2) = (b1 + later, b1);
        }
        // Every operand above is below twice the last bound.
        if fits::<F>(b1.shifted(1)) { error + self.error * slope } else { Magnitude::INFINITE }
    }
}
