//! The method of last resort: a table of low-degree polynomials, as `piecewise` makes it.
//!
//! It serves any formula on a finite run of floats, but the function then reads memory, and compilers
//! vectorise it poorly.

use super::AccuracyGoal;
use super::floats::FloatRun;
use crate::formula::Expression;
use crate::numbers::Magnitude;
use crate::piecewise::{
    self, ArgumentRange, MAX_DEGREE, PiecewiseProblem, PiecewiseSolution, TargetFunction,
};
use crate::routine::ScalarType;
use crate::work::{self, Allowance, WorkLimitError};

/// The search for a table is given up after this much work, so that a refusal comes within seconds.
const NANOSECONDS: u64 = 1_500_000_000;

/// It gets half of that if the tolerance is within this many bits of the error of correct rounding. It then
/// often fails, and the refusal needs the time to find the best bound.
const TIGHT_TOLERANCE_BITS: i64 = 6;

/// Returns a table for the run that meets the goal, or `None` if none is found. `resolution` is the error
/// of correct rounding on the run.
pub(super) fn table_of_pieces(
    formula: &Expression,
    run: FloatRun,
    goal: AccuracyGoal,
    resolution: Magnitude,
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
    // A table has the error of rounding twice, as the constant term of each piece is rounded too.
    if run.first == run.last || goal.tolerance <= resolution.mul_pow2(1) {
        return Ok(None);
    }
    let is_tight = goal.tolerance < resolution.mul_pow2(TIGHT_TOLERANCE_BITS);
    let allowance = Allowance { nanoseconds: NANOSECONDS >> u32::from(is_tight), bytes: u64::MAX };
    let search = || piecewise::solve_without_advice(&TargetFunction::new(&problem).ok()?).ok();
    Ok(work::attempt(allowance, search)?.flatten())
}
