//! A fit whose coefficients are numbers of the format, and what decides between two such fits.

use super::approximant::Approximant;
use super::error_curve::ErrorCurve;
use super::format::CoefficientFormat;
use super::problem::{CoefficientIndex, FitError};
use super::samples::FitSamples;
use crate::numbers::{Ball, Magnitude};

/// A coefficient that is beyond the format's range, and its value.
pub(super) type OutOfRangeCoefficient = (CoefficientIndex, Ball);

/// A fit whose coefficients have been rounded to the format.
pub(super) struct RoundedFit {
    pub approximant: Approximant,
    /// The largest error at the samples. If a coefficient had to be clamped, this is the error before
    /// rounding, which says whether a search with that coefficient held at its limit is promising.
    pub error: Magnitude,
    pub clamped: Option<OutOfRangeCoefficient>,
    /// Whether it misses a required equality, in a search for coefficients that meet them exactly.
    pub is_inexact: bool,
    /// The distance by which it breaks a required inequality, or 0 if it keeps them all.
    pub violation: Magnitude,
}

/// Returns the coefficient that is furthest beyond the format's range, if any is beyond it.
pub(super) fn furthest_out_of_range(
    fit: &Approximant,
    format: CoefficientFormat,
) -> Option<OutOfRangeCoefficient> {
    let excesses =
        fit.indices().into_iter().map(|index| (index, format.excess(fit.coefficient(index))));
    let (index, excess) = excesses.reduce(|max, next| if next.1 > max.1 { next } else { max })?;
    (!excess.is_zero()).then(|| (index, fit.coefficient(index).clone()))
}

impl RoundedFit {
    /// Rounds each coefficient of `fit` separately.
    pub fn new(samples: &FitSamples, fit: &Approximant) -> Result<Self, FitError> {
        let format = samples.problem.format;
        let clamped = furthest_out_of_range(fit, format);
        let mut approximant = fit.clone();
        for index in fit.indices() {
            let coefficient = approximant.coefficient_mut(index);
            if format.excess(coefficient).is_finite() {
                *coefficient = Ball::rational(&format.nearest(coefficient), samples.bits);
            }
        }
        let judged = if clamped.is_some() { fit } else { &approximant };
        let error = ErrorCurve::new(samples, judged)?.max_error();
        Ok(Self { approximant, error, clamped, is_inexact: false, violation: Magnitude::ZERO })
    }

    pub fn is_sufficient(&self, sufficient_error: Magnitude) -> bool {
        !self.is_inexact && self.violation.is_zero() && self.error <= sufficient_error
    }

    /// Returns a key that is smaller for a better fit. The requirements count before the error.
    pub fn rank(&self) -> (bool, Magnitude, Magnitude) {
        (self.is_inexact, self.violation, self.error)
    }

    /// Returns this fit, and the coefficient that keeps `other` from being used if it would be better.
    pub fn with_better_out_of_range(
        self,
        other: Option<Self>,
    ) -> (Approximant, Option<OutOfRangeCoefficient>) {
        let better = other.filter(|other| other.error < self.error);
        (self.approximant, better.and_then(|fit| fit.clamped))
    }
}
