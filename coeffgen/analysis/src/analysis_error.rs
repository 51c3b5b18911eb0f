//! The error that is shared by the algorithms that examine a formula on an interval.
//!
//! Such an algorithm stops either because the formula cannot be evaluated at some point, or because
//! the request's work limit has run out. The kinds of request turn this error into their messages.

use std::fmt;

use crate::numbers::{Ball, EvaluationError};
use crate::work::WorkLimitError;

/// The reason why a formula could not be bounded, fitted or expanded on an interval.
#[derive(Clone, Debug)]
pub enum AnalysisError {
    /// Evaluating the formula at or near x = `place` gave `failure`.
    At { place: Ball, failure: EvaluationError },
    /// The request's work limit ran out.
    Exhausted,
    /// A proven lower bound exceeded a proven upper bound, so one of the proofs is wrong. This is a
    /// bug in coeffgen. It must reach the user, and must never be read as a fact about the formula.
    InconsistentBounds,
}

impl AnalysisError {
    /// Returns a function that attaches `place` to an evaluation error, for use with `map_err`.
    pub fn at(place: &Ball) -> impl Fn(EvaluationError) -> Self {
        move |failure| Self::At { place: place.clone(), failure }
    }
}

impl From<WorkLimitError> for AnalysisError {
    fn from(_: WorkLimitError) -> Self {
        Self::Exhausted
    }
}

/// Writes the predicate of a sentence whose subject is the formula, such as "has a pole at x = 1".
impl fmt::Display for AnalysisError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::At { place, failure } => {
                let predicate = match failure {
                    EvaluationError::Pole => "has a pole at",
                    EvaluationError::OutsideDomain => "is not defined at",
                    EvaluationError::TooLarge => "is too large to compute at",
                    EvaluationError::NotAnalytic => "has no limit at",
                    EvaluationError::Undecided => "seems to have a pole or a gap near",
                };
                write!(formatter, "{predicate} x = {}", format_location(place))
            }
            Self::Exhausted => formatter.write_str("takes too much work to bound"),
            Self::InconsistentBounds => formatter.write_str(
                "led to an internal error, in which a lower bound exceeded an upper bound \
                 (please report this bug in coeffgen)",
            ),
        }
    }
}

/// Formats a value of x for a message, with at most ten significant digits.
///
/// A ball that contains zero is shown as 0. Very large and very small values get an exponent.
pub fn format_location(place: &Ball) -> String {
    let x = if place.sign().is_some() { place.to_f64() } else { 0.0 };
    let rounded = format!("{x:.9e}").parse().unwrap_or(x);
    if rounded == 0.0 || (1e-4..1e10).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}
