//! How the error of an approximation is measured.
//!
//! Every measure divides the difference between the approximation and the true value f by a unit
//! that depends only on |f|, and that does not decrease as |f| grows. A weight, which is a
//! function of x, multiplies that difference first.

use crate::numbers::{Ball, FloatFormat, Magnitude};

/// What the difference from the true value f is divided by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ErrorUnit {
    /// The difference is not divided.
    Absolute,
    /// The difference is divided by |f|.
    Relative,
    /// The difference is divided by the unit in the last place of f, in this format.
    Ulps(FloatFormat),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ErrorMeasure {
    pub unit: ErrorUnit,
    /// Where |f| is below this, it counts as this. It must not exceed the floor that was asked for.
    pub floor: Magnitude,
}

impl ErrorMeasure {
    pub const ABSOLUTE: Self = Self { unit: ErrorUnit::Absolute, floor: Magnitude::ZERO };
    pub const RELATIVE: Self = Self { unit: ErrorUnit::Relative, floor: Magnitude::ZERO };

    /// Returns whether the divisor has no step and no kink, so that it is 1 or |f|.
    pub fn is_smooth(self) -> bool {
        self.unit == ErrorUnit::Absolute || self == Self::RELATIVE
    }

    /// Returns whether the divisor vanishes with f, so that an approximation must share its zeros.
    pub fn vanishes_with_function(self) -> bool {
        self.unit != ErrorUnit::Absolute && self.floor.is_zero()
    }

    /// Converts a bound in this measure, which must not be the absolute one, to a bound on the
    /// difference over the larger of |f| and the floor. For ulps that floor must be a normal number.
    pub fn as_relative_error(self, error: Magnitude) -> Magnitude {
        match self.unit {
            ErrorUnit::Ulps(format) => error.mul_pow2(1 - format.precision()),
            _ => error,
        }
    }

    /// Returns a value that may stand for |f| in [`Self::divisor`], wherever an approximation p has
    /// |p| >= `abs_approximation`, and an error of at most `error` in this measure. If M is the larger of
    /// |f| and the floor, then |p| <= (1 + ε) M, where ε is that error as a relative one.
    pub fn min_abs_value(self, abs_approximation: Magnitude, error: Magnitude) -> Magnitude {
        let growth = Ball::from_magnitude(Magnitude::ONE + self.as_relative_error(error), 64);
        (Ball::from_magnitude(abs_approximation, 64) / growth).abs_lower()
    }

    /// Returns a lower bound on the divisor, wherever |f| is at least `abs_value`.
    pub fn divisor(self, abs_value: Magnitude) -> Magnitude {
        let floored = abs_value.max(self.floor);
        match self.unit {
            ErrorUnit::Absolute => Magnitude::ONE,
            ErrorUnit::Relative => floored,
            ErrorUnit::Ulps(format) => {
                Magnitude::power_of_two(format.ulp_exponent(floored.exponent()))
            }
        }
    }

    /// Returns a bound on |f| over the divisor, wherever |f| is from `min_abs` to `max_abs`. A
    /// relative error times this factor is a bound in this measure.
    pub fn relative_factor(self, min_abs: Magnitude, max_abs: Magnitude) -> Magnitude {
        let for_any_value = match self.unit {
            ErrorUnit::Absolute => return max_abs,
            ErrorUnit::Relative => Magnitude::ONE,
            ErrorUnit::Ulps(format) => Magnitude::power_of_two(format.precision()),
        };
        for_any_value.min(max_abs * self.divisor(min_abs).recip())
    }
}
