//! What one operation of a float type can lose, given the sizes of its operands.

use super::cell::SLACK;
use crate::numbers::float::{exponent_of, ldexp, power_of_two};
use crate::numbers::{Ball, Magnitude, NativeFloat};

/// Among numbers that are scaled to about 1, errors far below this are neglected where they arise,
/// and it is added in their place.
pub(super) const TINY: f64 = power_of_two(-900);

/// Bounds on an absolute value.
#[derive(Clone, Copy, Default)]
pub(super) struct AbsRange {
    pub min: f64,
    pub max: f64,
}

impl AbsRange {
    pub fn exactly(value: f64) -> Self {
        Self { min: value.abs(), max: value.abs() }
    }

    /// Of the numbers within `radius` of `centre`, which are also known to be at most `cap`.
    pub fn around(centre: f64, radius: f64, cap: f64) -> Self {
        Self {
            min: (centre.abs() * (2.0 - SLACK) - radius * SLACK).max(0.0),
            max: (centre.abs() + radius).min(cap) * SLACK,
        }
    }
}

/// A float type, for numbers that are given in units of some power of two.
#[derive(Clone, Copy, Debug)]
pub(super) struct RoundingModel {
    /// Half the spacing of the floats from 1 to 2.
    half_unit: f64,
    /// Half the spacing of the subnormals.
    underflow: f64,
    /// No number below this overflows.
    pub overflow: f64,
}

impl RoundingModel {
    /// Arithmetic that loses nothing.
    pub const EXACT: Self = Self { half_unit: 0.0, underflow: 0.0, overflow: f64::MAX };

    pub fn new<F: NativeFloat>(unit_exponent: i64) -> Self {
        Self {
            half_unit: power_of_two(-F::PRECISION),
            underflow: ldexp(1.0, F::LEAST_EXPONENT - 1 - unit_exponent).max(TINY),
            overflow: ldexp(2.0 - SLACK, (F::OVERFLOW_EXPONENT - unit_exponent).min(900)),
        }
    }

    /// Half the spacing of normal floats at this size.
    fn half_ulp(self, size: f64) -> f64 {
        power_of_two(exponent_of(size.max(TINY))) * self.half_unit
    }

    pub fn product_error(self, most: f64) -> f64 {
        if most == 0.0 { 0.0 } else { self.half_ulp(most).max(self.underflow) }
    }

    /// For a sum of two floats that is at most `most`.
    ///
    /// It is a multiple of the finer operand's spacing, so it is exact unless it is in a higher
    /// binade than that operand. Either operand is a float that it could round to.
    ///
    /// If one operand is a product that is fused with the sum, this and `product_error` together
    /// still cover the one rounding that is left: in the first case the sum is no larger than the
    /// product's binade, and in the second the rounded product is a float that it could round to.
    pub fn sum_error(self, first: AbsRange, second: AbsRange, most: f64) -> f64 {
        let error = self.half_ulp(most);
        if error <= self.half_ulp(first.min.min(second.min)) {
            return 0.0;
        }
        error.min(first.max).min(second.max)
    }
}

/// A bound on `value * 2^exponent`, for a positive value that plain `f64` has computed.
pub(super) fn magnitude(value: f64, exponent: i64) -> Magnitude {
    if value < f64::MAX / 2.0 {
        Ball::float(value * SLACK, 64).abs_upper().mul_pow2(exponent)
    } else {
        Magnitude::INFINITE
    }
}
