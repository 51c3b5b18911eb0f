//! Refuses a tolerance that even the highest degree of `minimax` cannot meet, without fitting that degree.
//!
//! A proven lower bound shows that the tolerance is out of reach. The message then names `series`, whose
//! limit is far higher, provided that a trial of it succeeds.

use super::{MinimaxSpec, TOLERANCE};
use crate::error::Error;
use crate::kinds::common::JobError;
use crate::kinds::series;
use crate::maths::error_measure::ErrorUnit;
use crate::maths::fit::{self, FitEffort, FitError, FitProblem};
use crate::numbers::{DecimalBound, Magnitude, Rational};
use crate::work::{self, Allowance, WorkLimitError};

/// The trial of `series` is given up after this much work, which keeps the refusal quick.
const SERIES_ALLOWANCE: Allowance = Allowance { nanoseconds: 500_000_000, bytes: 100_000_000 };

impl MinimaxSpec {
    /// Returns a number that the error of no polynomial up to `degree` is below, or 0 if none was found.
    pub(super) fn least_error_of_degree(&self, degree: usize) -> Result<Magnitude, JobError> {
        let bound = self.with_problem([0, 0], |problem| {
            let problem = FitProblem { requirements: &[], effort: FitEffort::Quick, ..problem };
            fit::least_error_of_degree(&problem, degree)
        });
        match bound {
            Err(FitError::Exhausted) => Err(WorkLimitError.into()),
            bound => Ok(bound.unwrap_or(Magnitude::ZERO)),
        }
    }

    /// Returns the error for a tolerance below `least_error`, which holds up to the highest `degree`.
    pub(super) fn degree_limit_error(
        &self,
        tolerance: &Rational,
        degree: usize,
        least_error: Magnitude,
    ) -> Error {
        let suits_series = self.measure.measure.unit == ErrorUnit::Absolute
            && self.weight.is_none()
            && self.requirements.all.is_empty();
        let trial = || series::terms_for(&self.formula, &self.ends, tolerance, self.rounding);
        let by_series = match suits_series.then(|| work::metered(SERIES_ALLOWANCE, trial)) {
            Some(Ok(Some(terms))) => format!("`series`, which meets it with {terms} terms, or "),
            _ => String::new(),
        };
        let message = format!(
            "this tolerance is out of reach: the error is at least {} up to degree {degree}, which is \
             the limit; use {by_series}`piecewise`, or give `degree` instead to get the best fit",
            DecimalBound::lower(least_error, 3)
        );
        Error::for_key(TOLERANCE, message)
    }
}
