//! Bounds the rounding error of one float addition or multiplication from the absolute values of
//! its operands. The error analysis of Clenshaw's recurrence applies these rules to each step.
//!
//! The analysis works in `f64`, on values that are divided by a power of two so that they are about
//! 1. It can therefore describe computations that are close to overflow or underflow.

use super::subinterval::INFLATION;
use crate::numbers::float::{exponent_of, ldexp, power_of_two};
use crate::numbers::{Ball, FloatFormat, Magnitude};

/// The analysis may itself underflow in `f64`. Wherever it might, this far larger amount is added.
pub(super) const TINY: f64 = power_of_two(-900);

/// A lower and an upper bound on an absolute value.
#[derive(Clone, Copy, Default)]
pub(super) struct AbsRange {
    pub min: f64,
    pub max: f64,
}

impl AbsRange {
    pub fn exactly(value: f64) -> Self {
        Self { min: value.abs(), max: value.abs() }
    }

    /// Returns the range for a number that is within `radius` of `centre`, and whose absolute value
    /// is also known to be at most `cap`.
    pub fn around(centre: f64, radius: f64, cap: f64) -> Self {
        Self {
            min: (centre.abs() * (2.0 - INFLATION) - radius * INFLATION).max(0.0),
            max: (centre.abs() + radius).min(cap) * INFLATION,
        }
    }
}

/// The thresholds of a [`FloatFormat`], converted to the scaled units of the analysis.
#[derive(Clone, Copy, Debug)]
pub(super) struct RoundingModel {
    /// Half the spacing of the floats between 1 and 2.
    unit_roundoff: f64,
    /// Half the spacing of the subnormals.
    underflow: f64,
    /// No result below this overflows.
    pub overflow: f64,
}

impl RoundingModel {
    /// The model of exact arithmetic, with which the same analysis encloses exact values.
    pub const EXACT: Self = Self { unit_roundoff: 0.0, underflow: 0.0, overflow: f64::MAX };

    /// Returns the model of `format` for values in units of 2^unit_exponent.
    pub fn new(format: FloatFormat, unit_exponent: i64) -> Self {
        Self {
            unit_roundoff: power_of_two(-format.precision()),
            underflow: ldexp(1.0, format.min_subnormal_exponent() - 1 - unit_exponent).max(TINY),
            overflow: ldexp(2.0 - INFLATION, (format.overflow_exponent() - unit_exponent).min(900)),
        }
    }

    /// Returns half the spacing of the normal floats at this absolute value.
    fn half_ulp(self, abs_value: f64) -> f64 {
        power_of_two(exponent_of(abs_value.max(TINY))) * self.unit_roundoff
    }

    /// Bounds the rounding error of a product whose absolute value is at most `max_result`.
    pub fn product_error(self, max_result: f64) -> f64 {
        if max_result == 0.0 { 0.0 } else { self.half_ulp(max_result).max(self.underflow) }
    }

    /// Bounds the rounding error of a sum of two floats whose absolute value is at most
    /// `max_result`.
    ///
    /// Two facts improve on half an ulp. First, the sum is a multiple of the smaller operand's
    /// spacing, so it is exact unless it lies in a higher binade than that operand. Second, each
    /// operand is a float that the sum could round to, so the error is at most the other operand.
    ///
    /// If one operand is a product that is fused with the sum, this bound plus `product_error`
    /// still covers the single rounding. In the first case the sum is in no higher binade than the
    /// product, and in the second the rounded product is a float that the sum could round to.
    pub fn sum_error(self, first: AbsRange, second: AbsRange, max_result: f64) -> f64 {
        let error = self.half_ulp(max_result);
        if error <= self.half_ulp(first.min.min(second.min)) {
            return 0.0;
        }
        error.min(first.max).min(second.max)
    }
}

/// Returns an upper bound on `value` 2^exponent, for a non-negative bound that was computed in
/// `f64`.
pub(super) fn to_magnitude(value: f64, exponent: i64) -> Magnitude {
    if value < f64::MAX / 2.0 {
        Ball::float(value * INFLATION, 64).abs_upper().mul_pow2(exponent)
    } else {
        Magnitude::INFINITE
    }
}
