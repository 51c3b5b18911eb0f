//! The accuracy that a function must reach, and what follows from it for the kernels and for a result
//! that is computed in a wider format.

use crate::error_measure::{ErrorMeasure, ErrorUnit};
use crate::numbers::{FloatFormat, Magnitude};

/// The accuracy that is asked for, and the format in which it is to be reached.
#[derive(Clone, Copy)]
pub(super) struct AccuracyGoal {
    /// The format of the argument and of the result.
    pub output: FloatFormat,
    /// The format of all arithmetic, which may be wider.
    pub working: FloatFormat,
    pub measure: ErrorMeasure,
    pub tolerance: Magnitude,
}

impl AccuracyGoal {
    /// Returns about how many correct bits the tolerance asks of a value near 1, for cost estimates.
    pub fn bits(self) -> usize {
        let error = self.tolerance * self.measure.divisor(Magnitude::ONE);
        (-error.exponent()).clamp(1, self.working.precision()) as usize
    }

    /// Returns whether a kernel's own bound in ulps can be the bound of the result.
    pub fn needs_kernel_ulps(self) -> bool {
        self.measure.unit == ErrorUnit::Ulps(self.working)
    }

    /// Returns whether small results must be more accurate than results near 1.
    pub fn needs_relative_error(self) -> bool {
        self.measure.divisor(Magnitude::ZERO).mul_pow2(4) < self.measure.divisor(Magnitude::ONE)
    }

    /// Adds the error of rounding a result of the working format to the output format. The result is
    /// within `bound` of the true value in this measure, and is at most `max_abs` in absolute value.
    pub fn with_narrowing(self, bound: Magnitude, max_abs: Magnitude) -> Magnitude {
        if self.working == self.output {
            return bound;
        }
        let (measure, half) = (self.measure, Magnitude::power_of_two(-1));
        let as_absolute =
            self.output.max_rounding_error(max_abs.min(Magnitude::power_of_two(1 << 20)));
        let rounding = match measure.unit {
            ErrorUnit::Absolute => as_absolute,
            ErrorUnit::Relative => (Magnitude::ONE + bound).mul_pow2(-self.output.precision()),
            // A result in the binade above the true value has twice its ulp. But if it is less than
            // one ulp above, it rounds down to the power of two between them.
            ErrorUnit::Ulps(_) if bound < Magnitude::ONE => half,
            ErrorUnit::Ulps(_) => Magnitude::ONE + bound.mul_pow2(-self.output.precision()),
        };
        bound + rounding.min(as_absolute * measure.divisor(Magnitude::ZERO).recip())
    }
}
