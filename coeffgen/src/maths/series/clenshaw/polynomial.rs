//! Clenshaw's recurrence, enclosed over a cell.

use super::cell::{SLACK, UnitSubinterval};
use super::format::{AbsRange, RoundingModel, TINY, magnitude};
use crate::numbers::float::{ldexp, power_of_two};
use crate::numbers::{Ball, Magnitude};
use crate::work;

/// Σ c_k T_k(t), with the coefficients in units of 2^exponent, so that the largest is about 1.
pub(super) struct ScaledChebyshevSum {
    coefficients: Vec<f64>,
    pub exponent: i64,
}

/// What the recurrence does for every t in a cell, in the polynomial's units.
pub(super) struct RecurrenceBounds {
    /// Of the polynomial's true value.
    pub value: AbsRange,
    /// The most that the computed value is off. Infinite if a step might overflow.
    pub rounding: f64,
    /// A bound on |b_1|.
    b1: f64,
}

/// Bounds b_k = Σ_(j>=k) g_j U_(j-k)(t), as the |g_j| come in from the last.
#[derive(Clone, Copy, Default)]
struct ResponseBound {
    /// Σ |g_j|
    sum: f64,
    /// Σ (j - k + 1) |g_j|
    ramp: f64,
}

impl ResponseBound {
    fn after(self, input: f64) -> Self {
        let sum = self.sum + input;
        Self { sum, ramp: self.ramp + sum }
    }

    /// |U_i| is at most i + 1, and at most the cell's gain.
    fn bound(self, gain: f64) -> f64 {
        self.ramp.min(self.sum * gain)
    }
}

/// One b_k: its value in the reference run, how far any other run is from that, and its size.
#[derive(Clone, Copy, Default)]
struct StepEnclosure {
    reference: f64,
    distance: f64,
    size: AbsRange,
}

impl ScaledChebyshevSum {
    /// Of the balls' midpoints. One that has at most 53 bits, and is not tiny, is held exactly.
    pub fn new(coefficients: &[Ball]) -> Self {
        let largest =
            coefficients.iter().map(Ball::abs_midpoint).fold(Magnitude::ZERO, Magnitude::max);
        let exponent = if largest.is_zero() { 0 } else { largest.exponent() };
        let scaled = |c: &Ball| c.clone().mul_pow2(-exponent).to_f64();
        Self { coefficients: coefficients.iter().map(scaled).collect(), exponent }
    }

    pub fn len(&self) -> usize {
        self.coefficients.len()
    }

    /// A bound on the absolute value over the cell.
    pub fn bound(&self, cell: UnitSubinterval) -> Magnitude {
        magnitude(self.run(cell, RoundingModel::EXACT).value.max, self.exponent)
    }

    /// The polynomial whose b_1 is the derivative of this one, as T_k' = k U_(k-1).
    pub fn slopes(&self) -> Self {
        let coefficients = (0u32..).zip(&self.coefficients).map(|(k, c)| f64::from(k) * c);
        Self { coefficients: coefficients.collect(), exponent: self.exponent }
    }

    /// How much the value can differ between two points of the cell that are `distance` apart.
    pub fn change(&self, slopes: &Self, cell: UnitSubinterval, distance: f64) -> f64 {
        if distance == 0.0 {
            return 0.0;
        }
        // Beside a singular end the slope is far too steep to last, and no T_k moves by more than 2.
        let gain = cell.second_kind_bound();
        let term = |(k, c): (u32, &f64)| {
            let k = f64::from(k);
            (c.abs() + TINY) * (distance * k * k.min(gain)).min(2.0)
        };
        let by_terms: f64 = (0..).zip(&self.coefficients).map(term).sum();
        by_terms.min(distance * slopes.run(cell, RoundingModel::EXACT).b1 + TINY)
    }

    /// How much the value can change within `excess` beyond an end.
    ///
    /// With z = k² excess, T_k(1 + excess) is from 1 + z to cosh √(2z) <= 1 + z + z² e^√(2z).
    pub fn change_beyond(&self, slopes: &Self, end: f64, excess: f64) -> f64 {
        let curvature = |(k, c): (u32, &f64)| {
            let z = f64::from(k) * f64::from(k) * excess;
            (c.abs() + TINY) * z * z * ldexp(4.0, 2 * (2.0 * z).sqrt().min(1e4) as i64)
        };
        let curvature: f64 = (0..).zip(&self.coefficients).map(curvature).sum();
        (excess * slopes.run(UnitSubinterval::point(end), RoundingModel::EXACT).b1
            + curvature
            + TINY)
            * SLACK
    }

    /// The roundings in step k change the result exactly as if c_k had been changed by their sum.
    /// As |T_k| <= 1, each costs at most its own size, which follows from the sizes of the operands.
    ///
    /// Those are bounded in two ways. Each b_k is the response to the changed coefficients. And its
    /// difference from a reference run, made here at the cell's centre t0, obeys the recurrence with
    /// the input 2 (t - t0) b_(k+1) of the reference, plus the roundings of both runs.
    pub fn run(&self, cell: UnitSubinterval, format: RoundingModel) -> RecurrenceBounds {
        work::charge(20 * self.len() as u64);
        let (gain, centre, radius) = (cell.second_kind_bound(), cell.centre(), cell.radius());
        let (nearest, farthest) = (cell.min_abs(), cell.max_abs());
        let (mut whole, mut difference) = (ResponseBound::default(), ResponseBound::default());
        let (mut b1, mut b2) = (StepEnclosure::default(), StepEnclosure::default());
        let (mut rounding, mut drifts, mut largest) = (0.0, 0.0, 0.0f64);
        for (k, &c) in self.coefficients.iter().enumerate().rev() {
            // The last step has t for 2t, and its inputs act through T and not U.
            let (factor, gain) = if k > 0 { (2.0, gain) } else { (1.0, 1.0) };
            let reference = (c - b2.reference) + factor * centre * b1.reference;
            // This also covers a coefficient that is off by a rounding or by underflow.
            let operands = c.abs() + b2.reference.abs() + 2.0 * b1.reference.abs();
            let drift = factor * radius * b1.reference.abs() + operands * power_of_two(-50) + TINY;
            let own = AbsRange::exactly(c);

            let left = AbsRange::around(c - b2.reference, b2.distance, c.abs() + b2.size.max);
            let left_error = format.sum_error(own, b2.size, left.max);
            let product = AbsRange {
                min: factor * nearest * b1.size.min,
                max: factor * farthest * b1.size.max,
            };
            let early = left_error + format.product_error(product.max);
            let after = |error: f64| {
                let distance = difference.after(drift + error).bound(gain);
                let cap = whole.after(c.abs() + TINY + error).bound(gain);
                StepEnclosure {
                    reference,
                    distance,
                    size: AbsRange::around(reference, distance, cap),
                }
            };
            let rounded = |size: AbsRange| AbsRange { max: size.max + early, ..size };
            let error =
                early + format.sum_error(rounded(left), rounded(product), after(early).size.max);
            let b0 = after(error);

            (whole, difference) =
                (whole.after(c.abs() + TINY + error), difference.after(drift + error));
            (rounding, drifts) = (rounding + error, drifts + drift);
            largest = largest.max(left.max).max(product.max).max(b0.size.max);
            (b1, b2) = (b0, b1);
        }
        RecurrenceBounds {
            value: AbsRange::around(b1.reference, drifts, whole.sum),
            rounding: if largest < format.overflow { rounding + TINY } else { f64::INFINITY },
            b1: b2.size.max,
        }
    }
}
