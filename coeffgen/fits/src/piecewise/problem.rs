//! The input of the piecewise approximation, and the ways in which it can fail.
//!
//! These are plain data. The `piecewise` subcommand fills in the problem, and turns an error into a
//! message with advice.

use super::arguments::ArgumentRange;
use crate::AnalysisError;
use crate::error_measure::{ErrorMeasure, ErrorUnit};
use crate::formula::Expression;
use crate::numbers::{Ball, FixedFormat, Magnitude};
use crate::work::WorkLimitError;

/// A request for a table of polynomials that approximates `f` at each of `arguments`.
#[derive(Clone)]
pub struct PiecewiseProblem<'a> {
    pub f: &'a Expression,
    pub arguments: ArgumentRange,
    /// The format of an integer result, or `None` if the result has the argument's float type.
    pub fixed: Option<FixedFormat>,
    /// The largest error that the routine may have, including all of its roundings.
    pub tolerance: Magnitude,
    pub measure: ErrorMeasure,
    /// The polynomial degrees from which the search may choose.
    pub degrees: std::ops::RangeInclusive<usize>,
    pub max_pieces: usize,
}

impl PiecewiseProblem<'_> {
    /// Returns whether the error is divided by something that grows with |f|, as an ulp does too.
    pub fn is_relative(&self) -> bool {
        self.measure.unit != ErrorUnit::Absolute
    }
}

/// The reason why there is no table. Each `at` is the value of x where the problem lies.
#[derive(Debug)]
pub enum PiecewiseError {
    /// The function is undefined or unbounded somewhere, or the work limit ran out.
    Analysis(AnalysisError),
    /// The function has a discontinuity that exceeds the tolerance. The `height` is a lower bound on
    /// the difference between two of its values that are far closer together than any arguments.
    Jump { at: f64, height: Magnitude },
    /// The function has a zero between two arguments, and no table met the relative error.
    Zero { at: f64 },
    /// The function takes this `value`, which is beyond the range of the result's type.
    OutOfRange { at: f64, value: Ball },
    /// The function is slightly out of range, with this `value`, and the tolerance can be met
    /// against the function clamped to the range.
    NeedsSaturation { at: f64, value: Ball },
    /// The tolerance is smaller than any table that was tried could meet.
    Unreachable(BestTolerance),
}

impl From<AnalysisError> for PiecewiseError {
    fn from(obstacle: AnalysisError) -> Self {
        Self::Analysis(obstacle)
    }
}

impl From<WorkLimitError> for PiecewiseError {
    fn from(_: WorkLimitError) -> Self {
        Self::Analysis(AnalysisError::Exhausted)
    }
}

/// What can be achieved when the requested tolerance cannot.
#[derive(Debug)]
pub struct BestTolerance {
    /// An estimate of the smallest achievable tolerance, or `None` if no tolerance was achieved.
    pub best: Option<Magnitude>,
    /// Whether the limit comes from the type's rounding, and not from the number of pieces.
    pub is_limited_by_rounding: bool,
    /// The value of x at which the function is hardest to approximate.
    pub at: f64,
}
