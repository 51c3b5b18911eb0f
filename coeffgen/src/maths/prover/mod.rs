//! The one prover of error bounds: the largest absolute value of an expression on an interval.
//!
//! The interval is cut into parts, each with a proven bound, so the largest of those is `upper`.
//! `lower` is a proven value at some point, or a limit of such. The part with the largest bound is
//! improved until the two meet. A part's bound comes from one of three enclosures:
//!
//! - a Taylor model, where the expression is smooth;
//! - an expansion in powers and logarithms, beside an exact point where it is not;
//! - plain intervals, where neither can be had.
//!
//! Where to cut, and with how many bits and terms to work, are guesses that cost only time.

mod bounded_subinterval;
mod float_taylor_model;
#[cfg(test)]
mod property_tests;
mod search;
mod subinterval;
#[cfg(test)]
mod tests;

use search::MaximumSearch;

pub(crate) use super::{AnalysisError, format_location};
use crate::formula::{Expression, Symbolic};
use crate::numbers::{Ball, Magnitude};

/// When to stop.
#[derive(Clone, Copy)]
pub(crate) struct ProofGoal {
    /// A finite upper bound that is no larger than this is good enough.
    pub sufficient_bound: Magnitude,
    /// So is one within 2 to minus this power of the lower bound. At most 36.
    pub gap_bits: u32,
}

impl Default for ProofGoal {
    fn default() -> Self {
        Self { sufficient_bound: Magnitude::ZERO, gap_bits: 11 }
    }
}

/// Both bounds always hold. They miss the goal only if the search has run out of cuts or of bits, as
/// it does for an error that is zero in a way that it can't see.
pub(crate) struct ProvenMaximum {
    pub lower: Magnitude,
    pub upper: Magnitude,
    /// Where `lower` is reached or approached.
    pub location: Ball,
}

pub(crate) fn error_expression(
    f: &Expression,
    approximation: &Expression,
    relative: bool,
) -> Expression {
    let difference = approximation.clone() - f.clone();
    if relative { difference / f.clone() } else { difference }
}

/// Encloses the largest |e(x)| for x from `start` to `end`, which is no smaller.
pub(crate) fn prove_maximum(
    e: &Expression,
    start: &Symbolic,
    end: &Symbolic,
    goal: ProofGoal,
) -> Result<ProvenMaximum, AnalysisError> {
    prove_maximum_on_piece(e, [start, end], [start, end], goal)
}

/// Does the same as `prove_maximum` on a `piece` of the `domain` on which e is a function.
pub(crate) fn prove_maximum_on_piece(
    e: &Expression,
    piece: [&Symbolic; 2],
    domain: [&Symbolic; 2],
    goal: ProofGoal,
) -> Result<ProvenMaximum, AnalysisError> {
    MaximumSearch::run(e, piece, domain, goal)
}
