//! Bounds the rounding error of the generated function that sums a Chebyshev series in floats.
//!
//! The function (the "evaluator") uses Clenshaw's recurrence, and its templates compute exactly
//! this:
//!
//! ```text
//! t = clamp((x - centre) * scale, -1, 1)
//! b_k = (c_k - b_(k+2)) + (t + t) * b_(k+1),    for k from N - 1 down to 1
//! result = (c_0 - b_2) + t * b_1
//! ```
//!
//! The interval, the float type and the stored c_k go in. Out comes a bound on the distance of the
//! result from the exact sum Σ c_k T_k(t).
//!
//! The method is backward error analysis: the roundings of step k act exactly as a change in c_k.
//! `recurrence.rs` bounds them on a subinterval of t, by the rules of `rounding_model.rs`, and
//! `mapping.rs` bounds the error in t itself. `subinterval.rs` maximises the result over [-1, 1] by
//! branch and bound. `a_priori.rs` has a cheaper and looser bound.

mod a_priori;
mod mapping;
mod recurrence;
mod rounding_model;
mod subinterval;

pub use mapping::ClenshawMapping;
use recurrence::ScaledChebyshevSum;
use rounding_model::{RoundingModel, to_magnitude};
use subinterval::{UnitSubinterval, maximise};

use crate::collect::CollectVec;
use crate::numbers::{Ball, Magnitude, NativeFloat};

/// The error analysis of the evaluator for one set of coefficients.
///
/// Its bounds hold at every float in the interval, whichever products the compiler fuses with their
/// sums. They are infinite if a step might overflow.
pub struct ClenshawAnalysis {
    mapping: ClenshawMapping,
    rounding: RoundingModel,
    stored: ScaledChebyshevSum,
    /// The coefficients k c_k, from which the derivative of the sum is bounded.
    derivative: ScaledChebyshevSum,
}

impl ClenshawAnalysis {
    /// Takes coefficients that are numbers of the type `F`. The first is not to be halved.
    pub fn new<F: NativeFloat>(mapping: &ClenshawMapping, coefficients: &[f64]) -> Self {
        let balls: Vec<Ball> = coefficients.iter().map_to_vec(|&c| Ball::float(c, 64));
        let stored = ScaledChebyshevSum::new(&balls);
        let rounding = RoundingModel::new(F::FORMAT, stored.exponent);
        Self { mapping: *mapping, rounding, derivative: stored.derivative(), stored }
    }

    /// Bounds the distance of the computed value from Σ c_k T_k(t) at the exact t. The bound also
    /// covers the float nearest to each end, where the exact t may be outside [-1, 1].
    pub fn absolute_error(&self) -> Magnitude {
        let outside =
            self.bounds_outside().map(|(error, _)| to_magnitude(error, self.stored.exponent));
        outside.fold(self.error_with_residual(&[]), Magnitude::max)
    }

    /// Bounds the same distance divided by the absolute value of the sum. The result is infinite if
    /// the sum may have a zero.
    ///
    /// `reciprocal_bound` is a known bound on 1 / |sum| over the interval, and may be infinite. It
    /// helps where the sum is so far below its terms that no subinterval is narrow enough to bound
    /// it away from zero.
    pub fn relative_error(&self, reciprocal_bound: Magnitude) -> Magnitude {
        let ratio = |(error, min_abs_sum): (f64, f64)| to_magnitude(error / min_abs_sum, 0);
        let inside = |subinterval| {
            let (error, min_abs_sum) =
                self.bounds_on(subinterval, self.mapping.error_in(subinterval));
            ratio((error, min_abs_sum))
                .min(to_magnitude(error, self.stored.exponent) * reciprocal_bound)
        };
        self.bounds_outside()
            .map(ratio)
            .fold(maximise(self.steps_per_subinterval(), inside), Magnitude::max)
    }

    /// Returns the cost of `bounds_on` in steps: it makes three passes over the coefficients.
    fn steps_per_subinterval(&self) -> usize {
        3 * self.stored.len()
    }

    /// Returns what `bounds_on` does, for each float that is nearest to an end but outside it.
    fn bounds_outside(&self) -> impl Iterator<Item = (f64, f64)> {
        self.mapping.outside_floats.iter().zip([-1.0, 1.0]).filter_map(|(outside, t)| {
            let outside = outside.as_ref()?;
            let (error, min_abs_sum) = self.bounds_on(UnitSubinterval::point(t), outside.shortfall);
            let beyond = self.stored.change_beyond(&self.derivative, t, outside.excess);
            Some((error + beyond, (min_abs_sum - beyond).max(0.0)))
        })
    }

    /// Bounds the distance of the computed value from Σ (c_k + residual_k) T_k(t) on the interval.
    pub(super) fn error_with_residual(&self, residual: &[Ball]) -> Magnitude {
        let (residual, residual_radius) =
            (ScaledChebyshevSum::new(residual), sum_of_radii(residual));
        let bound = |subinterval| {
            let (error, _) = self.bounds_on(subinterval, self.mapping.error_in(subinterval));
            to_magnitude(error, self.stored.exponent) + residual.bound(subinterval)
        };
        maximise(self.steps_per_subinterval() + residual.len(), bound) + residual_radius
    }

    /// Bounds the distance between the value computed at the float nearest to an end (0 for the
    /// lower, 1 for the upper) and the exact sum at that end.
    pub(super) fn error_at_end(&self, end: usize) -> Magnitude {
        let subinterval = UnitSubinterval::point([-1.0, 1.0][end]);
        let outside = self.mapping.outside_floats[end].map(|outside| outside.shortfall);
        let (error, _) = self
            .bounds_on(subinterval, outside.unwrap_or_else(|| self.mapping.error_in(subinterval)));
        to_magnitude(error, self.stored.exponent)
    }

    /// Returns a bound on the error and a lower bound on |sum|, in the units of `stored`, when the
    /// exact t is in the subinterval and the computed t is within `distance` of it.
    fn bounds_on(&self, subinterval: UnitSubinterval, distance: f64) -> (f64, f64) {
        let subinterval = subinterval.widened(distance);
        let bounds = self.stored.enclose_recurrence(subinterval, self.rounding);
        (
            bounds.rounding + self.stored.change(&self.derivative, subinterval, distance),
            bounds.value.min,
        )
    }
}

/// Bounds |Σ c_k T_k(t)| over [-1, 1]. Unlike Σ |c_k|, it allows for cancellation among the terms.
pub(super) fn sup_norm_bound(coefficients: &[Ball]) -> Magnitude {
    let polynomial = ScaledChebyshevSum::new(coefficients);
    maximise(polynomial.len(), |subinterval| polynomial.bound(subinterval))
        + sum_of_radii(coefficients)
}

fn sum_of_radii(balls: &[Ball]) -> Magnitude {
    balls.iter().sum_of(Ball::radius)
}

#[cfg(test)]
mod tests;
