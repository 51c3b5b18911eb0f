//! The method of last resort: a table of low-degree polynomials, as `piecewise` makes it.
//!
//! It serves any formula on a finite run of floats, but the function then reads memory, and compilers
//! vectorise it poorly.

use super::AccuracyGoal;
use super::floats::FloatRun;
use crate::error_measure::{ErrorMeasure, ErrorUnit};
use crate::formula::Expression;
use crate::numbers::Magnitude;
use crate::piecewise::{self, ArgumentRange, MAX_DEGREE, PiecewiseProblem, PiecewiseSolution};
use crate::routine::ScalarType;
use crate::work::{self, Allowance, WorkLimitError};

/// The search for a table is given up after this much work, so that a refusal comes within seconds.
const ALLOWANCE: Allowance = Allowance { nanoseconds: 1_500_000_000, bytes: u64::MAX };

/// Returns a table for the run with its bound in the goal's measure, or `None` if none is found.
pub(super) fn table_of_pieces(
    formula: &Expression,
    run: FloatRun,
    goal: AccuracyGoal,
    max_pieces: usize,
) -> Result<Option<(PiecewiseSolution, Magnitude)>, WorkLimitError> {
    // A table's error is absolute, or relative with the least normal number as its floor. A higher
    // floor allows the first kind, and only makes the second kind easier.
    let measure = goal.measure;
    let has_floor = measure.floor > Magnitude::from_f64(goal.output.min_normal());
    let is_absolute = measure.unit == ErrorUnit::Absolute;
    for (is_relative, is_tried) in [(false, is_absolute || has_floor), (true, !is_absolute)] {
        let weight = match is_relative {
            true => measure.relative_factor(Magnitude::ZERO, Magnitude::INFINITE),
            false => measure.divisor(Magnitude::ZERO).recip(),
        };
        let tolerance = goal.tolerance * weight.recip();
        let problem = PiecewiseProblem {
            f: formula,
            arguments: ArgumentRange {
                scalar: ScalarType::Float(goal.output),
                fraction_bits: 0,
                first: run.first,
                last: run.last,
            },
            fixed: None,
            tolerance: tolerance.sub_down(tolerance.mul_pow2(-20)),
            measure: if is_relative { ErrorMeasure::RELATIVE } else { ErrorMeasure::ABSOLUTE },
            degrees: 1..=MAX_DEGREE,
            max_pieces,
        };
        if is_tried
            && run.first < run.last
            && let Some(Ok(table)) = work::attempt(ALLOWANCE, || piecewise::solve(&problem))?
        {
            let bound = table.max_error * weight;
            return Ok(Some((table, bound)));
        }
    }
    Ok(None)
}
