//! Holds the first steps of a piecewise function's routine, which find the piece of an argument.
//!
//! A routine is a list of assignments to named variables, which is both printed as source code and
//! run here. Running the same steps that are printed is what tells the proof exactly which
//! arguments each piece gets. `float_index` and `integer_index` add the steps, and `pieces` derives
//! the pieces from them. Arguments are given as ordinals, which count the values of their type in
//! order.

use super::arguments::ArgumentRange;
use super::layout::PieceLayout;
use crate::routine::{Execution, Operator, Routine, ScalarType, ScalarValue, Term, X};
use crate::work;

/// The work that is charged for running one step of a routine, in nominal nanoseconds.
const STEP_COST: u64 = 60;

/// The name of the routine's variable that holds the number of the table's row.
pub(super) const PIECE: &str = "piece";

/// The steps that clamp an argument to the range and compute its row, for one layout.
#[derive(Clone)]
pub(super) struct PieceIndexer {
    pub layout: PieceLayout,
    pub arguments: ArgumentRange,
    pub routine: Routine,
    /// The number of rows that the table needs.
    pub rows: usize,
    /// Whether a float polynomial's variable is divided by a power of two to bring it near 1. That
    /// costs a step, and keeps the coefficients from overflowing or underflowing.
    pub is_scaled: bool,
    /// Whether distances and coefficients may come close to the largest float.
    pub uses_full_range: bool,
    /// Whether the steps replace a rounded distance that would overflow by the largest float.
    pub caps_distance: bool,
    /// For floats, the number of low bits of the distance that the key drops.
    pub key_shift: u32,
    /// For floats, the origin of each side, and its first key outside the innermost piece.
    pub side_starts: Vec<(f64, i128)>,
}

/// Returns an argument as a constant of the routine.
pub(super) fn constant(arguments: &ArgumentRange, ordinal: i128) -> Term {
    match arguments.number(ordinal) {
        ScalarValue::Float(value) => Term::Float(value),
        ScalarValue::Integer(value) => Term::Integer(value),
    }
}

impl PieceIndexer {
    /// If the layout has two sides, adds a step that tests whether the argument is on the second,
    /// and returns the name of that Boolean.
    pub fn add_side_flag(&mut self) -> Option<&'static str> {
        let [_, (_, above, _)] = self.layout.segments(&self.arguments)[..] else { return None };
        let is_above = Term::Local(X).with(Operator::Greater, constant(&self.arguments, above - 1));
        self.routine.set("upper", ScalarType::Boolean, is_above);
        Some("upper")
    }

    /// Runs the steps so far on an argument, and returns the variable `name` if they set it.
    pub fn value(&self, name: &str, ordinal: i128) -> Option<ScalarValue> {
        self.run(ordinal).get(name)
    }

    /// Runs the steps so far on an argument.
    pub fn run(&self, ordinal: i128) -> Execution<'_> {
        work::charge(STEP_COST * self.routine.steps.len() as u64);
        self.routine.run(self.arguments.number(ordinal), &[])
    }

    /// Returns an integer variable that the steps so far are known to set.
    pub fn integer(&self, name: &str, ordinal: i128) -> i128 {
        self.value(name, ordinal).expect("a step has set it").integer()
    }
}
