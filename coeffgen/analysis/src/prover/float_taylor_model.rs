//! Encloses the maximum absolute value of a Taylor model, after rounding the model to `f64`.
//!
//! The prover builds a Taylor model of an error f - p on each subinterval, as a polynomial in a
//! variable s that runs over [-1, 1]. The subtraction was done in high precision, so nothing large is
//! left to cancel, and `f64` is enough to locate the maximum by bisection. Every rounding error of
//! that is added to the model's remainder, so the resulting bounds are still proven.

use crate::collect::{CollectVec, PushAll};
use crate::numbers::{Ball, Magnitude, TaylorModel, TaylorRemainder};
use crate::work;

/// Bisection stops at this radius. Every centre is then still exactly an `f64`, as it is a multiple
/// of 2^-43 in [-1, 1].
const MIN_RADIUS: f64 = 1e-13;

/// For s in [-1, 1], the function is within `remainder` of 2^exponent Σ coefficients[k] s^k.
pub(super) struct FloatTaylorModel {
    coefficients: Vec<f64>,
    /// This scales the coefficients so that their absolute values add up to about 1.
    exponent: i64,
    pub remainder: TaylorRemainder,
    /// Whether the function's positive part takes the place of its absolute value.
    is_one_sided: bool,
}

/// The function's absolute value is at least `lower` at s = `location`, and is nowhere above `upper`.
pub(super) struct ModelMaximum {
    pub lower: Magnitude,
    pub location: Ball,
    pub upper: Magnitude,
}

/// The values of s within `radius` of `centre`.
#[derive(Clone, Copy)]
struct ModelSubinterval {
    centre: f64,
    radius: f64,
}

impl ModelSubinterval {
    const WHOLE: Self = Self { centre: 0.0, radius: 1.0 };

    /// Returns the two halves, unless they would be too narrow.
    fn halves(self) -> Option<[Self; 2]> {
        let radius = self.radius / 2.0;
        let half = |offset| Self { centre: self.centre + offset, radius };
        (radius > MIN_RADIUS).then(|| [half(-radius), half(radius)])
    }
}

impl FloatTaylorModel {
    pub fn new(model: &TaylorModel, is_one_sided: bool) -> Self {
        let absolute_sum: Magnitude = model.coefficients().sum_of(|c| c.abs_midpoint());
        let exponent = if absolute_sum.is_zero() { 0 } else { absolute_sum.exponent() };
        let coefficients: Vec<f64> =
            model.coefficients().map_to_vec(|c| c.mul_pow2(-exponent).to_f64());

        // With n coefficients, each one passes through at most 4n + 1 roundings on its way into a
        // result of `centre_value_and_bound`: one here, 2n in the Taylor shift and 2n in the final
        // sum. Each rounding changes that coefficient's share of Σ |c_k| (|centre| + radius)^k by a
        // relative 2^-53, and that sum is at most `absolute_sum` because |centre| + radius <= 1.
        // Using 2^-52 also covers the errors of second order, and underflow.
        let roundings = Magnitude::from_count(4 * coefficients.len() + 1);
        let float_error = absolute_sum * roundings.mul_pow2(-52);
        // This counts as truncation, because more bits in the model would not reduce it.
        let truncation = model.remainder.truncation + float_error;
        Self {
            coefficients,
            exponent,
            remainder: TaylorRemainder { truncation, ..model.remainder },
            is_one_sided,
        }
    }

    /// Returns the scaled polynomial's absolute value at the centre of the subinterval, and a bound
    /// on its absolute value over the subinterval. If the model is one-sided, these are the signed
    /// value and an upper bound on it. The buffer `shifted` only saves allocations.
    fn centre_value_and_bound(
        &self,
        subinterval: ModelSubinterval,
        shifted: &mut Vec<f64>,
    ) -> (f64, f64) {
        shifted.clone_from(&self.coefficients);
        let count = shifted.len();
        work::charge(50 + (count * count) as u64);
        // Repeated synthetic division gives the coefficients in powers of s - centre.
        for first in 0..count {
            let mut carried = 0.0;
            for coefficient in shifted[first..].iter_mut().rev() {
                *coefficient += carried * subinterval.centre;
                carried = *coefficient;
            }
        }
        if let Some(constant) = shifted.first_mut().filter(|_| !self.is_one_sided) {
            *constant = constant.abs();
        }
        let centre_value = shifted.first().copied().unwrap_or(0.0);
        let higher_terms = shifted.iter().skip(1).rev();
        let variation = higher_terms.fold(0.0, |sum, c| sum * subinterval.radius + c.abs());
        let bound = variation * subinterval.radius + centre_value;
        (centre_value, bound)
    }

    /// Undoes the scaling. A subnormal value becomes 0, which the allowance for underflow covers.
    fn unscaled(&self, value: f64) -> Magnitude {
        Magnitude::from_f64(if value.is_normal() { value } else { 0.0 }).mul_pow2(self.exponent)
    }

    /// Encloses the maximum by bisection. A subinterval is left alone once its bound is below
    /// `sufficient_bound`, or exceeds the best value found by no more than the share `relative_gap`
    /// or the model's remainder.
    pub fn maximum(&self, sufficient_bound: Magnitude, relative_gap: Magnitude) -> ModelMaximum {
        let remainder = self.remainder.total();
        let scaled = |value: Magnitude| value.mul_pow2(-self.exponent).to_f64();
        let (scaled_sufficient, least) = match self.is_one_sided {
            // The bound must be negative by the remainder to prove that the function is not positive.
            true => (scaled(sufficient_bound) - 2.0 * scaled(remainder), f64::MIN),
            false => (scaled(sufficient_bound.sub_down(remainder)), 0.0),
        };
        let (scaled_remainder, relative_gap) = (scaled(remainder), relative_gap.to_f64());

        let (mut best_value, mut best_location, mut upper) = (least, 0.0, least);
        let (mut pending, mut buffer) = (vec![ModelSubinterval::WHOLE], Vec::new());
        while !pending.is_empty() {
            let mut bounds = Vec::with_capacity(pending.len());
            for &subinterval in &pending {
                let (value, bound) = self.centre_value_and_bound(subinterval, &mut buffer);
                if value > best_value {
                    (best_value, best_location) = (value, subinterval.centre);
                }
                bounds.push(bound);
            }
            let near_best = best_value + scaled_remainder.max(best_value.abs() * relative_gap);
            let threshold = scaled_sufficient.max(near_best);
            let mut next = Vec::new();
            for (subinterval, bound) in pending.into_iter().zip(bounds) {
                match subinterval.halves() {
                    Some(halves) if bound > threshold => next.push_all(halves),
                    _ => upper = upper.max(bound),
                }
            }
            pending = next;
        }
        let is_never_positive = upper < 0.0 && self.unscaled(-upper) > remainder;
        ModelMaximum {
            lower: self.unscaled(best_value.max(0.0)).sub_down(remainder),
            location: Ball::float(best_location, 64),
            upper: match is_never_positive {
                true => Magnitude::ZERO,
                false => self.unscaled(upper.max(0.0)) + remainder,
            },
        }
    }
}
