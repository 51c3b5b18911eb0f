//! The method of last resort: a table of low-degree polynomials, as `piecewise` makes it.
//!
//! It serves any formula on a finite run of floats, but the function then reads memory, and compilers
//! vectorise it poorly.

use super::AccuracyGoal;
use super::floats::FloatRun;
use crate::formula::Expression;
use crate::piecewise::{self, ArgumentRange, MAX_DEGREE, PiecewiseProblem, PiecewiseSolution};
use crate::routine::ScalarType;
use crate::work::{self, Allowance, WorkLimitError};

/// The search for a table is given up after this much work, so that a refusal comes within seconds.
const ALLOWANCE: Allowance = Allowance { nanoseconds: 1_500_000_000, bytes: u64::MAX };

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
    Ok(work::attempt(ALLOWANCE, || piecewise::solve(&problem))?.and_then(Result::ok))
}
