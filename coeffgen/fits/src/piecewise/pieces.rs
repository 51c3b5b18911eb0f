//! Builds the indexing steps for a layout of a piecewise function, and derives the pieces from
//! them.
//!
//! The boundaries of the pieces are not computed from a formula, which could disagree with the
//! emitted code by a rounding. They are found by running the code's own steps. On each side of a
//! layout the row is a monotonic function of the argument, because rounding is monotonic. So the
//! arguments of one row are consecutive, and a search finds the first and the last. A formula only
//! tells it where to start. Arguments are given as ordinals, which count the values of their type in order.

use super::arguments::{ArgumentRange, last_satisfying, last_satisfying_near};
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
            key_shift: 0,
            side_starts: Vec::new(),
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
        self.piece_around(ordinal, self.arguments.first)
    }

    /// Returns the piece in a row, unless no argument selects that row.
    pub fn piece_in_row(&self, row: usize) -> Option<Piece> {
        let row_of = |ordinal| self.integer(PIECE, ordinal) as usize;
        for (side, first, last) in self.layout.segments(&self.arguments) {
            let is_below = side.is_some_and(|side| side.is_below);
            let (inner, outer) = if is_below { (last, first) } else { (first, last) };
            if (row_of(inner)..=row_of(outer)).contains(&row) {
                let piece = self.piece_at(last_satisfying(inner, outer, &|at| row_of(at) <= row));
                return (piece.row == row).then_some(piece);
            }
        }
        None
    }

    /// Returns the piece that contains an argument, and that is known not to start before `earliest`.
    fn piece_around(&self, ordinal: i128, earliest: i128) -> Piece {
        let (arguments, run) = (&self.arguments, self.run(ordinal));
        let row = run.get(PIECE).expect("a step has set it").integer();
        let segments = self.layout.segments(arguments);
        let side_index = usize::from(ordinal > segments[0].2);
        let side = segments[side_index].0;
        let is_below = side.is_some_and(|side| side.is_below);
        let (centre, log_unit, [one_end, other_end]) = if arguments.scalar.is_float() {
            let (centre, log_unit) = float_index::centre_and_unit(self, side, &run);
            (centre, log_unit, float_index::guess_ends(self, side_index, &run))
        } else {
            let (start, log_width) = integer_index::start_and_width(self, is_below, ordinal, &run);
            let end = start + ((1 << log_width) - 1) * if is_below { -1 } else { 1 };
            (arguments.ball(start), log_width - arguments.fraction_bits, [start, end])
        };
        let is_in_row = |other| self.integer(PIECE, other) == row;
        let first = last_satisfying_near(ordinal, earliest, one_end.min(other_end), &is_in_row);
        let last =
            last_satisfying_near(ordinal, arguments.last, one_end.max(other_end), &is_in_row);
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
        let mut pieces = vec![self.piece_at(self.arguments.first)];
        while let Some(last) =
            pieces.last().map(|piece| piece.last).filter(|&last| last < self.arguments.last)
        {
            work::check()?;
            pieces.push(self.piece_around(last + 1, last + 1));
        }
        Ok(pieces)
    }
}
