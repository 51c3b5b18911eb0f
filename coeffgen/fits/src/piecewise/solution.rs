//! The result of the piecewise approximation: a table of polynomials, the routine that evaluates
//! it, and the routine's proven error bound.
//!
//! The `piecewise` subcommand turns this into arrays, source code, descriptions and plots.

use super::layout::{Piece, PieceLayout};
#[cfg(feature = "cli")]
use super::{
    problem::{PiecewiseError, PiecewiseProblem},
    target::TargetFunction,
};
use crate::numbers::Magnitude;
use crate::routine::{Routine, ScalarType, ScalarValue};

/// A table and its routine, which are proven to approximate a function f.
pub struct PiecewiseSolution {
    pub layout: PieceLayout,
    /// The pieces from left to right. A row that no argument selects has no piece.
    pub pieces: Vec<Piece>,
    /// The table. Each row holds one polynomial's coefficients, with the constant term first.
    pub rows: Vec<Vec<ScalarValue>>,
    /// The type of the table's entries.
    pub entry: ScalarType,
    /// How many more fraction bits an integer entry has than the result. This may be negative.
    pub guard_bits: i32,
    /// Whether the routine replaces a piece's distance from its origin by the largest float, where
    /// rounding that distance would overflow.
    pub caps_distance: bool,
    pub routine: Routine,
    /// A proven bound on the routine's error at every argument, including all roundings.
    pub max_error: Magnitude,
}

impl PiecewiseSolution {
    pub fn degree(&self) -> usize {
        self.rows[0].len() - 1
    }

    /// Returns the size of the table.
    pub fn bytes(&self) -> usize {
        self.rows.len() * self.rows[0].len() * self.entry.bits() as usize / 8
    }

    /// Returns f and the routine's signed error, absolute or relative as the problem asks, at each
    /// of these arguments. The values are for a plot, and are not bounds.
    #[cfg(feature = "cli")]
    pub fn samples(
        &self,
        problem: &PiecewiseProblem,
        ordinals: &[i128],
    ) -> Result<Vec<[f64; 2]>, PiecewiseError> {
        let target = TargetFunction::new(problem)?;
        let sample = |&ordinal: &i128| {
            let piece = &self.pieces[self.pieces.partition_point(|piece| piece.last < ordinal)];
            let run = self.routine.run(problem.arguments.number(ordinal), &self.rows[piece.row]);
            let value = target.value_at(ordinal)?;
            let error = target.difference(run.result(), &value);
            let abs_error = target.measure_error(error.abs_midpoint(), value.abs_lower()).to_f64();
            Ok([value.to_f64(), if error.midpoint_is_negative() { -abs_error } else { abs_error }])
        };
        ordinals.iter().map(sample).collect()
    }
}
