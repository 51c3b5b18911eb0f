//! The method of last resort: a table of low-degree polynomials, as `piecewise` makes it.
//!
//! It serves any formula on a finite run of floats, but the function then reads memory, and compilers
//! vectorise it poorly.

use super::AccuracyGoal;
use super::floats::FloatRun;
use crate::formula::Expression;
use crate::numbers::Magnitude;
use crate::piecewise::{self, ArgumentRange, MAX_DEGREE, PiecewiseProblem, PiecewiseSolution};
use crate::routine::ScalarType;
use crate::work::{self, Allowance, WorkLimitError};

/// The search for a table is given up after this much work, so that a refusal comes within seconds.
const ALLOWANCE: Allowance = Allowance { nanoseconds: 1_500_000_000, bytes: u64::MAX };

/// Returns whether a table is worth trying, given the error of correct rounding. Each result of a table
/// has that error twice, as the constant term of its piece is rounded too.
pub(super) fn may_meet(tolerance: Magnitude, resolution: Magnitude) -> bool {
    tolerance > resolution.mul_pow2(1)
}

/// Returns a table for the run that meets the goal, or `None` if none is found.
pub(super) fn table_of_pieces(
    formula: &Expression,
    run: FloatRun,
    goal: AccuracyGoal,
    max_pieces: usize,
) -> Result<Option<PiecewiseSolution>, WorkLimitError> {
    let problem = PiecewiseProblem {
        f: formula,
        arguments: ArgumentRange {
            scalar: ScalarType::Float(goal.output),
            fraction_bits: 0,
            first: run.first,
            last: run.last,
        },
        fixed: None,
        tolerance: goal.tolerance,
        measure: goal.measure,
        degrees: 1..=MAX_DEGREE,
        max_pieces,
    };
    if run.first == run.last {
        return Ok(None);
    }
    Ok(work::attempt(ALLOWANCE, || {
        piecewise::solve_without_advice(&piecewise::TargetFunction::new(&problem)?)
    })?
    .and_then(Result::ok))
}
