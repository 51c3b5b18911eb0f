//! How the arguments are cut into pieces. The routine's own steps say which piece each is in.

use super::arguments::{ArgumentRange, furthest};
use super::{float_index, integer_index};
use crate::maths::routine::{Operator, Routine, ScalarValue, Term, X};
use crate::numbers::Ball;
use crate::work;

/// Widths and distances are powers of two, in the units of the argument's type.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PieceLayout {
    Uniform {
        log_width: i64,
    },
    /// 2^`fineness` pieces to each halving of the distance from an origin. Of two wings, the
    /// second takes the arguments above `split`.
    Geometric {
        fineness: u32,
        wings: Vec<GeometricSide>,
        split: i128,
    },
}

/// The arguments on one side of an origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct GeometricSide {
    pub origin: i128,
    pub is_below: bool,
    /// One piece takes the distances below 2 to this power. `None` if the origin is no argument.
    pub depth: Option<i64>,
}

/// The arguments that take one row. Its polynomial is in t = ±(x - centre) / 2^`log_unit`.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub row: usize,
    pub first: i128,
    pub last: i128,
    pub centre: Ball,
    pub log_unit: i64,
    pub is_reversed: bool,
    /// Whether it is a wing's innermost, whose value at the origin is as exact as can be.
    pub is_tip: bool,
}

/// The name of the row's number in a routine.
pub(super) const PIECE: &str = "piece";

/// The first steps of a routine, which clamp the argument and find its piece.
#[derive(Clone)]
pub(super) struct PieceIndexer {
    pub layout: PieceLayout,
    pub arguments: ArgumentRange,
    pub routine: Routine,
    pub rows: usize,
    /// Whether t is a float that is brought near 1, so that no coefficient is out of range.
    pub is_scaled: bool,
    /// Whether distances and coefficients may come close to the largest float.
    pub uses_full_range: bool,
    /// Whether a rounded distance that would overflow is replaced by the largest float.
    pub caps_distance: bool,
}

impl PieceLayout {
    /// Each wing with its first and last argument, or no wing and the whole.
    pub(super) fn sides(
        &self,
        arguments: &ArgumentRange,
    ) -> Vec<(Option<GeometricSide>, i128, i128)> {
        let ArgumentRange { first, last, .. } = *arguments;
        match self {
            Self::Uniform { .. } => vec![(None, first, last)],
            Self::Geometric { wings, .. } if wings.len() == 1 => {
                vec![(Some(wings[0]), first, last)]
            }
            Self::Geometric { wings, split, .. } => {
                vec![(Some(wings[0]), first, *split), (Some(wings[1]), split + 1, last)]
            }
        }
    }

    /// `None` if the argument's type can't carry this layout.
    pub(super) fn index(
        &self,
        arguments: &ArgumentRange,
        is_scaled: bool,
        uses_full_range: bool,
    ) -> Option<PieceIndexer> {
        let scalar = arguments.scalar;
        let mut routine = Routine::new(scalar, scalar);
        let (least, most) =
            if scalar.is_float() { (i128::MIN, i128::MAX) } else { scalar.limits() };
        let end = |ordinal, limit| (ordinal != limit).then(|| constant(arguments, ordinal));
        let clamped =
            Term::Local(X).clamped(end(arguments.first, least), end(arguments.last, most));
        routine.set(X, scalar, clamped);
        let mut index = PieceIndexer {
            layout: self.clone(),
            arguments: *arguments,
            routine,
            rows: 0,
            is_scaled,
            uses_full_range,
            caps_distance: false,
        };
        if scalar.is_float() {
            float_index::add_steps(&mut index)?;
        } else {
            integer_index::add_steps(&mut index)?;
        }
        Some(index)
    }
}

/// An argument as a term.
pub(super) fn constant(arguments: &ArgumentRange, ordinal: i128) -> Term {
    match arguments.number(ordinal) {
        ScalarValue::Float(value) => Term::Float(value),
        ScalarValue::Integer(value) => Term::Integer(value),
    }
}

impl PieceIndexer {
    /// Adds the step that tells two wings apart, if there are two.
    pub fn add_side(&mut self) -> Option<&'static str> {
        let [_, (_, above, _)] = self.layout.sides(&self.arguments)[..] else { return None };
        let is_above = Term::Local(X).with(Operator::Greater, constant(&self.arguments, above - 1));
        self.routine.set("upper", crate::maths::routine::ScalarType::Boolean, is_above);
        Some("upper")
    }

    /// The value that the steps so far give a name, for an argument.
    pub fn value(&self, name: &str, ordinal: i128) -> Option<ScalarValue> {
        work::charge(60 * self.routine.steps.len() as u64);
        self.routine.run(self.arguments.number(ordinal), &[]).get(name)
    }

    pub fn integer(&self, name: &str, ordinal: i128) -> i128 {
        self.value(name, ordinal).expect("a step has set it").integer()
    }

    /// The piece of an argument. Rounding is monotonic, and so on each side are the rows.
    pub fn piece_at(&self, ordinal: i128) -> Piece {
        let row = self.integer(PIECE, ordinal);
        let first = furthest(ordinal, self.arguments.first, |own| self.integer(PIECE, own) == row);
        self.piece_from(first)
    }

    fn piece_from(&self, first: i128) -> Piece {
        let row = self.integer(PIECE, first);
        let last = furthest(first, self.arguments.last, |own| self.integer(PIECE, own) == row);
        let wing = self
            .layout
            .sides(&self.arguments)
            .iter()
            .find(|side| first <= side.2)
            .and_then(|side| side.0);
        let (centre, log_unit) = match self.arguments.scalar.is_float() {
            true => float_index::frame(self, wing, first),
            false => integer_index::frame(self, wing, first, last),
        };
        let is_below = wing.is_some_and(|wing| wing.is_below);
        let is_tip = wing.is_some_and(|wing| {
            wing.depth.is_some()
                && (first - 1..=last + 1).contains(&wing.origin)
                && (&centre - self.arguments.ball(wing.origin)).is_zero()
        });
        let is_reversed = is_below && !self.arguments.scalar.is_float();
        Piece { row: row as usize, first, last, centre, log_unit, is_reversed, is_tip }
    }

    /// From left to right.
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
