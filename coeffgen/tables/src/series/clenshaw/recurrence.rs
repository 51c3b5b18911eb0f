//! Encloses Clenshaw's recurrence for Σ c_k T_k(t) over a subinterval of t, to bound both the sum
//! and the rounding error of computing it in floats.
//!
//! The recurrence is b_k = (c_k - b_(k+2)) + 2t b_(k+1), with t in place of 2t in the last step,
//! whose b_0 is the sum. Plain interval arithmetic would grow exponentially along it. This file
//! uses its solution instead: inputs g_j in place of the c_j give the response b_k = Σ_(j>=k) g_j
//! U_(j-k)(t), where U_i is the Chebyshev polynomial of the second kind.

use super::rounding_model::{AbsRange, RoundingModel, TINY, to_magnitude};
use super::subinterval::{INFLATION, UnitSubinterval};
use crate::collect::CollectVec;
use crate::numbers::float::{ldexp, power_of_two};
use crate::numbers::{Ball, Magnitude};
use crate::work;

/// The sum Σ c_k T_k(t), with its coefficients in units of 2^exponent so that the largest is about
/// 1.
pub(super) struct ScaledChebyshevSum {
    coefficients: Vec<f64>,
    pub exponent: i64,
}

/// Bounds that hold for every t in a subinterval, in the units of the coefficients.
pub(super) struct RecurrenceBounds {
    /// The range of the absolute value of the exact sum.
    pub value: AbsRange,
    /// A bound on the rounding error of the computed sum. It is infinite if a step might overflow.
    pub rounding: f64,
    /// A bound on |b_1|.
    b1: f64,
}

/// Accumulates a bound on the response b_k, as bounds on the inputs |g_j| arrive from the last j
/// down.
#[derive(Clone, Copy, Default)]
struct ResponseBound {
    /// The sum of |g_j| over j >= k.
    sum: f64,
    /// The sum of (j - k + 1) |g_j| over j >= k.
    weighted_sum: f64,
}

impl ResponseBound {
    /// Moves from k + 1 to k, where |g_k| <= `input`.
    fn with_input(self, input: f64) -> Self {
        let sum = self.sum + input;
        Self { sum, weighted_sum: self.weighted_sum + sum }
    }

    /// Bounds |b_k|, using both |U_i| <= i + 1 and |U_i| <= `u_bound`.
    fn bound(self, u_bound: f64) -> f64 {
        self.weighted_sum.min(self.sum * u_bound)
    }
}

/// What is known about one b_k, for every t in the subinterval.
#[derive(Clone, Copy, Default)]
struct StepEnclosure {
    /// Its value in the reference run, which is made in `f64` at the centre of the subinterval.
    reference: f64,
    /// A bound on its distance from `reference`.
    distance: f64,
    abs_range: AbsRange,
}

impl ScaledChebyshevSum {
    /// Takes the midpoints of the balls. One that has at most 53 bits, and is not tiny beside the
    /// largest, is held exactly.
    pub fn new(coefficients: &[Ball]) -> Self {
        let largest = coefficients.iter().max_of(Magnitude::ZERO, Ball::abs_midpoint);
        let exponent = if largest.is_zero() { 0 } else { largest.exponent() };
        let scaled = |c: &Ball| c.clone().mul_pow2(-exponent).to_f64();
        Self { coefficients: coefficients.iter().map_to_vec(scaled), exponent }
    }

    pub fn len(&self) -> usize {
        self.coefficients.len()
    }

    /// Bounds the absolute value of the sum over the subinterval.
    pub fn bound(&self, subinterval: UnitSubinterval) -> Magnitude {
        to_magnitude(
            self.enclose_recurrence(subinterval, RoundingModel::EXACT).value.max,
            self.exponent,
        )
    }

    /// Returns the coefficients k c_k. As T_k' = k U_(k-1), their b_1 is the derivative of this
    /// sum.
    pub fn derivative(&self) -> Self {
        let coefficients = (0u32..).zip(&self.coefficients).map(|(k, c)| f64::from(k) * c);
        Self { coefficients: coefficients.collect_vec(), exponent: self.exponent }
    }

    /// Bounds the change in the sum between two points of the subinterval that are `distance`
    /// apart.
    pub fn change(&self, derivative: &Self, subinterval: UnitSubinterval, distance: f64) -> f64 {
        if distance == 0.0 {
            return 0.0;
        }
        // The mean value theorem gives one bound. Next to a singular end the derivative is huge
        // over a tiny range, and a termwise bound is better, because no T_k can change by more than
        // 2.
        let u_bound = subinterval.second_kind_bound();
        let term = |(k, c): (u32, &f64)| {
            let k = f64::from(k);
            (c.abs() + TINY) * (distance * k * k.min(u_bound)).min(2.0)
        };
        let termwise: f64 = (0..).zip(&self.coefficients).sum_of(term);
        termwise.min(
            distance * derivative.enclose_recurrence(subinterval, RoundingModel::EXACT).b1 + TINY,
        )
    }

    /// Bounds the change in the sum from `end`, which is ±1, to a point up to `excess` beyond it.
    ///
    /// With z = k² excess, T_k(1 + excess) lies between 1 + z and cosh √(2z) <= 1 + z + z² e^√(2z).
    /// The terms in z add up to the derivative at the end, and `curvature` bounds the others.
    pub fn change_beyond(&self, derivative: &Self, end: f64, excess: f64) -> f64 {
        let curvature = |(k, c): (u32, &f64)| {
            let z = f64::from(k) * f64::from(k) * excess;
            (c.abs() + TINY) * z * z * ldexp(4.0, 2 * (2.0 * z).sqrt().min(1e4) as i64)
        };
        let curvature: f64 = (0..).zip(&self.coefficients).sum_of(curvature);
        (excess
            * derivative.enclose_recurrence(UnitSubinterval::point(end), RoundingModel::EXACT).b1
            + curvature
            + TINY)
            * INFLATION
    }

    /// Runs the error analysis over the subinterval, for arithmetic that rounds as `model` says.
    ///
    /// The roundings in step k change the result exactly as if c_k had been changed by their sum.
    /// As |T_k| <= 1, each costs at most its absolute value, which follows from bounds on the
    /// operands.
    ///
    /// Each b_k is bounded in two ways. It is the `response` to the changed coefficients. And its
    /// `deviation` from the reference run at the centre t0 obeys the same recurrence, with an input
    /// (the `drift`) of 2 (t - t0) times the reference's b_(k+1), plus the roundings of both runs.
    pub fn enclose_recurrence(
        &self,
        subinterval: UnitSubinterval,
        model: RoundingModel,
    ) -> RecurrenceBounds {
        work::charge(20 * self.len() as u64);
        let (u_bound, centre, radius) =
            (subinterval.second_kind_bound(), subinterval.centre(), subinterval.radius());
        let (min_abs_t, max_abs_t) = (subinterval.min_abs(), subinterval.max_abs());
        let (mut response, mut deviation) = (ResponseBound::default(), ResponseBound::default());
        let (mut b1, mut b2) = (StepEnclosure::default(), StepEnclosure::default());
        let (mut rounding, mut drift_sum, mut largest) = (0.0, 0.0, 0.0f64);
        for (k, &c) in self.coefficients.iter().enumerate().rev() {
            // The last step has t in place of 2t, and its inputs act through T and not U.
            let (factor, u_bound) = if k > 0 { (2.0, u_bound) } else { (1.0, 1.0) };
            let reference = (c - b2.reference) + factor * centre * b1.reference;
            // 2^-50 of the operands covers the roundings of the reference run, and a coefficient
            // that was rounded when it was scaled. `TINY` covers underflow.
            let operands = c.abs() + b2.reference.abs() + 2.0 * b1.reference.abs();
            let drift = factor * radius * b1.reference.abs() + operands * power_of_two(-50) + TINY;
            let abs_c = AbsRange::exactly(c);

            // The step adds `left`, which is c_k - b_(k+2), to `product`, which is 2t b_(k+1).
            let left = AbsRange::around(c - b2.reference, b2.distance, c.abs() + b2.abs_range.max);
            let left_error = model.sum_error(abs_c, b2.abs_range, left.max);
            let product = AbsRange {
                min: factor * min_abs_t * b1.abs_range.min,
                max: factor * max_abs_t * b1.abs_range.max,
            };
            let operand_error = left_error + model.product_error(product.max);
            let enclosure_with = |error: f64| {
                let distance = deviation.with_input(drift + error).bound(u_bound);
                let cap = response.with_input(c.abs() + TINY + error).bound(u_bound);
                StepEnclosure {
                    reference,
                    distance,
                    abs_range: AbsRange::around(reference, distance, cap),
                }
            };
            let rounded =
                |abs_range: AbsRange| AbsRange { max: abs_range.max + operand_error, ..abs_range };
            let error = operand_error
                + model.sum_error(
                    rounded(left),
                    rounded(product),
                    enclosure_with(operand_error).abs_range.max,
                );
            let b0 = enclosure_with(error);

            (response, deviation) =
                (response.with_input(c.abs() + TINY + error), deviation.with_input(drift + error));
            (rounding, drift_sum) = (rounding + error, drift_sum + drift);
            largest = largest.max(left.max).max(product.max).max(b0.abs_range.max);
            (b1, b2) = (b0, b1);
        }
        RecurrenceBounds {
            value: AbsRange::around(b1.reference, drift_sum, response.sum),
            rounding: if largest < model.overflow { rounding + TINY } else { f64::INFINITY },
            b1: b2.abs_range.max,
        }
    }
}
