//! What the search for a piecewise table remembers between one candidate and the next.
//!
//! Different layouts share many pieces, so the error estimates and the fits are cached by piece.
//! The failures are kept too, so that a candidate that could not be proven is not proposed again.
//! `selection` reads this state to propose a candidate, and `search` updates it. Arguments are
//! given as ordinals, which count the values of their type in order.

use std::collections::BTreeMap;

use super::estimate::PieceEstimate;
use super::layout::{Piece, PieceLayout};
use super::piece_fit::PieceFit;
use super::problem::PiecewiseError;
use super::samples::MAX_DEGREE;
use super::target::TargetFunction;
use crate::numbers::Magnitude;
use crate::sorted::Map;

/// What identifies a piece across layouts: its first and last argument, the bits of its centre, and
/// whether it is the innermost piece of a geometric layout.
pub(super) type PieceKey = (i128, i128, u64, bool);

pub(super) fn key(piece: &Piece) -> PieceKey {
    (piece.first, piece.last, piece.centre.to_f64().to_bits(), piece.is_innermost)
}

/// The state of the search for a table that approximates `target`.
pub(super) struct TableSearch<'a> {
    pub target: &'a TargetFunction<'a>,
    /// The coarsest layout of each shape that is considered.
    pub families: Vec<PieceLayout>,
    /// The arguments whose pieces are estimated first, as they are the likeliest to rule out a
    /// layout. The one that did so last comes first.
    pub probes: Vec<i128>,
    pub tolerance: Magnitude,
    /// The innermost pieces whose proofs failed. The key is the origin, whether the side is below
    /// it, and the degree. The value is log2 of the width that failed last, and the number of
    /// failures.
    pub failed_inner_pieces: Map<(i128, bool, usize), (i64, u32)>,
    /// Whether candidates scale their polynomials' variable, since one was found to need that.
    pub is_scaled: bool,
    /// Whether candidates may use distances and coefficients close to the largest float.
    pub uses_full_range: bool,
    /// Whether x or the function comes close to the largest float.
    pub is_near_overflow: bool,
    /// The arguments at which a proof found a peak that the samples had missed, with |f| there.
    pub hidden_peaks: Vec<(i128, Magnitude)>,
    /// The arguments next to which the relative error is unbounded, because f has a zero.
    pub zeros: Vec<i128>,
    pub estimates: BTreeMap<PieceKey, PieceEstimate>,
    /// Whether a quick fit has failed its proof, so that only minimax fits are used.
    pub distrusts_quick_fits: bool,
    /// The minimax fits, by piece and degree.
    pub fits: BTreeMap<(PieceKey, usize), PieceFit>,
}

impl TableSearch<'_> {
    /// Returns the error estimate of a piece for every degree, computing it on first use.
    pub fn estimate(&mut self, piece: &Piece) -> Result<&mut PieceEstimate, PiecewiseError> {
        let key = key(piece);
        if self.estimates.get(&key).is_none_or(|known| known.max_degree < MAX_DEGREE) {
            let estimate = PieceEstimate::new(self.target, piece, MAX_DEGREE)?;
            self.estimates.insert(key, self.corrected(estimate, piece));
        }
        Ok(self.estimates.get_mut(&key).expect("it has been inserted"))
    }

    /// Makes the errors of a new estimate infinite, if the piece has a known peak or zero that its
    /// samples may have missed. A polynomial can follow a zero only at its centre.
    pub fn corrected(&self, mut estimate: PieceEstimate, piece: &Piece) -> PieceEstimate {
        let is_off_centre = |&zero: &i128| {
            (piece.first + 1..piece.last).contains(&zero)
                && !(&piece.centre - self.target.arguments.ball(zero)).is_zero()
        };
        if !piece.has_few_arguments() && self.zeros.iter().any(is_off_centre) {
            estimate.errors.fill(Magnitude::INFINITE);
        }
        estimate.accounting_for_peaks(piece.first..=piece.last, &self.hidden_peaks)
    }

    /// Makes an argument the first probe.
    pub fn promote(&mut self, probe: i128) {
        self.probes.retain(|&other| other != probe);
        self.probes.insert(0, probe);
    }
}
