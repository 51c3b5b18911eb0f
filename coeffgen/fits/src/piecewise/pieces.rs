//! Builds the indexing steps for a layout of a piecewise function, and derives the pieces from
//! them.
//!
//! The boundaries of the pieces are not computed from a formula, which could disagree with the
//! emitted code by a rounding. They are found by running the code's own steps. On each side of a
//! layout the row is a monotonic function of the argument, because rounding is monotonic. So the
//! arguments of one row are consecutive, and bisection finds the first and the last. Arguments are
//! given as ordinals, which count the values of their type in order.

use super::arguments::{ArgumentRange, last_satisfying};
use super::indexer::{PIECE, PieceIndexer, constant};
use super::layout::{Piece, PieceLayout};
use super::{float_index, integer_index};
use crate::routine::{Routine, Term, X};
use crate::work;

impl PieceIndexer {
    /// Builds the steps for `layout`, or returns `None` if the argument's type cannot express it.
    /// The two flags become the fields of the same names.
    pub fn new(
        layout: &PieceLayout,
        arguments: &ArgumentRange,
        is_scaled: bool,
        uses_full_range: bool,
    ) -> Option<Self> {
        let scalar = arguments.scalar;
        let mut routine = Routine::new(scalar, scalar);
        // The argument is clamped at each end of the range, unless the type itself ends there.
        let (min, max) = if scalar.is_float() { (i128::MIN, i128::MAX) } else { scalar.limits() };
        let end = |ordinal, limit| (ordinal != limit).then(|| constant(arguments, ordinal));
        let clamped = Term::Local(X).clamped(end(arguments.first, min), end(arguments.last, max));
        routine.set(X, scalar, clamped);
        let mut indexer = Self {
            layout: layout.clone(),
            arguments: *arguments,
            routine,
            rows: 0,
            is_scaled,
            uses_full_range,
            caps_distance: false,
        };
        if scalar.is_float() {
            float_index::add_steps(&mut indexer)?;
        } else {
            integer_index::add_steps(&mut indexer)?;
        }
        Some(indexer)
    }

    /// Returns the piece that contains an argument.
    pub fn piece_at(&self, ordinal: i128) -> Piece {
        let row = self.integer(PIECE, ordinal);
        let first = last_satisfying(ordinal, self.arguments.first, |other| {
            self.integer(PIECE, other) == row
        });
        self.piece_from(first)
    }

    /// Returns the piece whose first argument is `first`.
    fn piece_from(&self, first: i128) -> Piece {
        let row = self.integer(PIECE, first);
        let last =
            last_satisfying(first, self.arguments.last, |other| self.integer(PIECE, other) == row);
        let side = self
            .layout
            .segments(&self.arguments)
            .iter()
            .find(|&&(_, _, last)| first <= last)
            .and_then(|&(side, ..)| side);
        let (centre, log_unit) = match self.arguments.scalar.is_float() {
            true => float_index::centre_and_unit(self, side, first),
            false => integer_index::centre_and_unit(self, side, first, last),
        };
        let is_below = side.is_some_and(|side| side.is_below);
        let is_innermost = side.is_some_and(|side| {
            side.log_inner_width.is_some()
                && (first - 1..=last + 1).contains(&side.origin)
                && (&centre - self.arguments.ball(side.origin)).is_zero()
        });
        // An integer's position in its piece is unsigned, and is measured away from the origin.
        let is_reversed = is_below && !self.arguments.scalar.is_float();
        Piece { row: row as usize, first, last, centre, log_unit, is_reversed, is_innermost }
    }

    /// Returns all the pieces, from left to right.
    pub fn pieces(&self) -> Result<Vec<Piece>, work::WorkLimitError> {
        let mut pieces = vec![self.piece_from(self.arguments.first)];
        while let Some(last) =
            pieces.last().map(|piece| piece.last).filter(|&last| last < self.arguments.last)
        {
            work::check()?;
            pieces.push(self.piece_from(last + 1));
        }
        Ok(pieces)
    }
}
