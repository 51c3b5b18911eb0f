//! The types that the search for a piecewise table exchanges with the code that builds and proves
//! one.
//!
//! The search proposes a candidate from unproven estimates. `float_routine` or `integer_routine`
//! then builds its routine and tries to prove it, and the outcome tells the search what to do next.

use super::indexer::PieceIndexer;
use super::solution::PiecewiseSolution;
use super::target::PieceBound;

/// A layout of pieces, with its indexing steps, and a degree for the polynomials.
pub(super) struct TableCandidate {
    pub indexer: PieceIndexer,
    pub degree: usize,
}

/// The result of building a candidate's routine and proving its error on a list of pieces.
pub(super) enum BuildOutcome {
    /// The tolerance is met on those pieces. The solution is complete only if the list was.
    Met(Box<PiecewiseSolution>),
    /// The tolerance is not proven. This holds the position of a failing piece in the list, and its
    /// error.
    Missed(usize, PieceBound),
    /// A float coefficient or intermediate value is out of range, so the polynomials' variable must
    /// be scaled.
    NeedsScaling,
}
