//! Opens up a finished table of integers, for a caller that builds a larger routine around it.
//!
//! Such a caller clamps the argument and the result in its own way, and may change the rows. It gets
//! the steps between the two clamps, and the proof that they do not overflow with a given row.

use super::integer_routine::WIDTHS;
use super::layout::Piece;
use super::solution::PiecewiseSolution;
use crate::collect::CollectVec;
use crate::routine::{IntegerBounds, Routine, ScalarValue, Term, X};

impl PiecewiseSolution {
    /// Returns the steps from an argument within the range to the rounded sum of Horner's rule. That
    /// sum is in steps of the result, or in 2^-`guard_bits` steps if the guard bits are negative.
    pub fn unclamped_routine(&self) -> Routine {
        let mut routine = self.routine.clone();
        let is_clamp =
            |name, term: &Term| name == X || name == "p" && matches!(term, Term::Conditional(_));
        routine.steps.retain(|step| !is_clamp(step.name, &step.term));
        (routine.result, routine.output) = (Term::Local("p"), routine.type_of("p"));
        if let Some(start) = routine.steps.iter().position(|step| step.name == "p")
            && self.degree() > 0
        {
            let scale = match self.guard_bits {
                bits @ 1.. => format!(" with {bits} guard bit{}", if bits == 1 { "" } else { "s" }),
                _ => String::new(),
            };
            let terms = if self.degree() > 1 { " + ..." } else { "" };
            routine.explain(
                start,
                format!(
                    "p = c[0] + c[1] t{terms}, by Horner's rule{scale}, is rounded to nearest."
                ),
            );
        }
        routine
    }

    /// Returns bounds on what `unclamped`, from [`Self::unclamped_routine`], gives on a piece with this
    /// row. Returns `None` if an entry or an operation may overflow.
    pub fn unclamped_range(
        &self,
        unclamped: &Routine,
        piece: &Piece,
        row: &[ScalarValue],
    ) -> Option<[i128; 2]> {
        let (min, max) = self.entry.limits();
        row.iter().all(|entry| (min..=max).contains(&entry.integer())).then_some(())?;
        let entries: Vec<IntegerBounds> =
            row.iter().map_to_vec(|entry| IntegerBounds::rounded(entry.integer(), entry.float()));
        // The variable t is largest at one end of the piece. Finding it needs no entry.
        let zeros = vec![ScalarValue::Integer(0); row.len()];
        let t_at = |end| {
            unclamped.run(ScalarValue::Integer(end), &zeros).get("t").map(ScalarValue::integer)
        };
        let (variable, maximum) =
            t_at(piece.first).max(t_at(piece.last)).map_or(("c", 0), |t| ("t", t));
        let bounds = IntegerBounds { maximum, ..IntegerBounds::rounded(0, 0.0) };
        let range = unclamped.truncation(variable, bounds, &entries)?;
        Some([range.minimum, range.maximum])
    }

    /// Returns the width of the type in which Horner's rule is computed.
    pub fn accumulator_bits(&self) -> u32 {
        self.routine.type_of("p").bits()
    }

    /// Returns the next wider pair of an accumulator and an entry than the table's own, in bits.
    pub fn wider_arithmetic(&self) -> Option<(u32, u32)> {
        let own = (self.accumulator_bits(), self.entry.bits());
        WIDTHS.into_iter().find(|&widths| widths > own)
    }
}
