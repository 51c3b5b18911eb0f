//! Proves bounds on the maximum of |e(x)| over a closed interval, which is the supremum norm of e.
//!
//! The input is an expression e, usually the error of an approximation, and the exact ends of the
//! interval. The output is a lower and an upper bound on the maximum, or the place where e could not
//! be bounded. `bound`, `minimax` and `piecewise` all get their error bounds from here.
//!
//! The algorithm is best-first branch and bound, known in interval analysis as the Moore-Skelboe
//! algorithm. The interval is covered by subintervals, each with a proven bound on |e|, and the
//! largest of these is the upper bound. The lower bound is a proven value of |e| at one point, or a
//! limit of such values. The subinterval with the largest bound is split until the two are close.
//! A subinterval's bound comes from one of three enclosures:
//!
//! - a Taylor model (Makino and Berz), where e is smooth;
//! - an expansion in powers and logarithms, next to an exactly known point where e is not smooth;
//! - plain interval arithmetic, where neither of those can be found.
//!
//! The same search bounds the positive part of e, which proves an inequality, and an error that has a
//! floor or is in ulps. `objective` has what differs between these.
//!
//! Where to split, and how many bits and terms to use, are heuristics. They affect how long the
//! search takes and how close the bounds are, but never whether the bounds hold.

mod accuracy;
mod bounded_subinterval;
mod enclosure;
mod float_taylor_model;
mod objective;
#[cfg(test)]
mod property_tests;
mod search;
mod singular_points;
mod subinterval;
#[cfg(test)]
mod tests;
mod tuning;

use objective::Objective;
use search::MaximumSearch;

pub use super::{AnalysisError, format_location};
use crate::error_measure::{ErrorMeasure, ErrorUnit};
use crate::formula::{Expression, Symbolic};
use crate::numbers::{Ball, Magnitude};

/// The conditions under which the search stops. Meeting either of them is enough.
#[derive(Clone, Copy)]
pub struct ProofGoal {
    /// The search stops at a finite upper bound that is at most this. If this is infinite, the search
    /// only proves that the expression is defined and bounded.
    pub sufficient_bound: Magnitude,
    /// The search stops when upper <= lower * (1 + 2^-gap_bits). This may be at most 36, because
    /// the maxima of Taylor models are found in `f64`.
    pub gap_bits: u32,
}

/// By default the bounds must agree to about three decimal digits.
impl Default for ProofGoal {
    fn default() -> Self {
        Self { sufficient_bound: Magnitude::ZERO, gap_bits: 11 }
    }
}

/// An enclosure of the maximum of |e|, with `lower <= upper`.
///
/// Both bounds always hold. They miss the goal only if the search reached its limits on steps, widths
/// or precision, or if e is zero by an identity that the prover does not know.
pub struct ProvenMaximum {
    pub lower: Magnitude,
    pub upper: Magnitude,
    /// The x at which |e| reaches or approaches `lower`.
    pub location: Ball,
}

impl ProvenMaximum {
    /// Returns the enclosure of the maximum over both this one's interval and the other's.
    pub fn joined(self, other: Self) -> Self {
        let upper = self.upper.max(other.upper);
        Self { upper, ..if other.lower > self.lower { other } else { self } }
    }

    /// Fails if the bounds cross. One of the two proofs is then wrong, so neither may be reported.
    fn new(lower: Magnitude, upper: Magnitude, location: Ball) -> Result<Self, AnalysisError> {
        if lower > upper {
            return Err(AnalysisError::InconsistentBounds);
        }
        Ok(Self { lower, upper, location })
    }
}

/// Returns the absolute error `approximation - f`, or the relative error, which is that divided by f.
#[cfg(any(feature = "function", test))]
pub fn error_expression(f: &Expression, approximation: &Expression, relative: bool) -> Expression {
    let difference = approximation.clone() - f.clone();
    if relative { difference / f.clone() } else { difference }
}

/// Returns `approximation - f`, times the weight if there is one.
pub fn weighted_difference(
    f: &Expression,
    approximation: &Expression,
    weight: Option<&Expression>,
) -> Expression {
    let difference = approximation.clone() - f.clone();
    match weight {
        Some(weight) => weight.clone() * difference,
        None => difference,
    }
}

/// Encloses the maximum of |e(x)| for `start <= x <= end`. The interval may be a single point.
pub fn prove_maximum(
    e: &Expression,
    start: &Symbolic,
    end: &Symbolic,
    goal: ProofGoal,
) -> Result<ProvenMaximum, AnalysisError> {
    prove_maximum_on_piece(e, [start, end], [start, end], goal)
}

/// Encloses the maximum of |e(x)| on `piece`, where e is a function on the larger interval `domain`.
///
/// The domain matters where e is 0/0 at an end of the piece, because the limit that defines its value
/// there is one-sided only at an end of the domain.
pub fn prove_maximum_on_piece(
    e: &Expression,
    piece: [&Symbolic; 2],
    domain: [&Symbolic; 2],
    goal: ProofGoal,
) -> Result<ProvenMaximum, AnalysisError> {
    MaximumSearch::run(e, Objective::Absolute, piece, domain, goal)
}

/// Encloses the maximum of max(e(x), 0) on `interval`. An upper bound of 0 proves that e(x) <= 0,
/// which succeeds even if e touches 0, provided that it does so at points that are known exactly.
pub fn prove_positive_part(
    e: &Expression,
    interval: [&Symbolic; 2],
    goal: ProofGoal,
) -> Result<ProvenMaximum, AnalysisError> {
    MaximumSearch::run(e, Objective::PositivePart, interval, interval, goal)
}

/// Encloses the maximum on `piece` of the error in `measure`, where `difference` is an approximation
/// minus f. The domain is as for [`prove_maximum_on_piece`].
pub fn prove_measured_error(
    f: &Expression,
    difference: &Expression,
    measure: ErrorMeasure,
    [piece, domain]: [[&Symbolic; 2]; 2],
    goal: ProofGoal,
) -> Result<ProvenMaximum, AnalysisError> {
    let relative = &(difference.clone() / f.clone());
    let (e, objective) = match measure.unit {
        ErrorUnit::Absolute => (difference, Objective::Absolute),
        ErrorUnit::Relative if measure.floor.is_zero() => (relative, Objective::Absolute),
        _ => (difference, Objective::Measured { f, relative, measure }),
    };
    MaximumSearch::run(e, objective, piece, domain, goal)
}
