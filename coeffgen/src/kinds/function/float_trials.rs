//! Solves the problem of a function of floats: first as it was asked for, and after a failure with other
//! tolerances, to find one that a refusal can name.

use super::FunctionSpec;
use super::trials::{ShortTolerance, ToleranceSearch, TrialBudget};
use crate::kinds::common::search_tolerance;
use crate::maths::function::{FormulaAnalysis, FunctionError, FunctionProblem, FunctionSolution};
use crate::maths::routine::ScalarType;

/// With no function to start from, the first trial is this many times the error of correct rounding, which
/// leaves a table enough room to be small. The second is larger by the next ratio.
const FIRST_TRIAL_RATIO: f64 = 128.0;
const SECOND_TRIAL_RATIO: f64 = 8.0;

/// Why a problem has no solution.
pub(super) struct UnsolvedProblem {
    pub error: FunctionError,
    /// A larger tolerance that the same problem is known to meet.
    pub met: Option<ShortTolerance>,
}

/// Finds a fast function that meets the tolerance, or failing that takes the most accurate one if it does.
pub(super) fn solve(
    spec: &FunctionSpec,
    analysis: &FormulaAnalysis,
    problem: &FunctionProblem,
) -> Result<FunctionSolution, UnsolvedProblem> {
    let error = match analysis.solve(problem) {
        Err(error @ FunctionError::Unreachable { .. }) => error,
        outcome => return outcome.map_err(|error| UnsolvedProblem { error, met: None }),
    };
    match TrialBudget::for_most_accurate(spec).run(|| analysis.most_accurate(problem)) {
        Some(Ok(solution)) if solution.max_error <= problem.tolerance => Ok(solution),
        Some(Ok(FunctionSolution { max_error, .. })) => {
            Err(UnsolvedProblem { error, met: Some(ShortTolerance::met_by(max_error)) })
        }
        _ => Err(UnsolvedProblem { error, met: None }),
    }
}

/// Returns the problem that a user poses by typing `tolerance`.
fn with_tolerance<'a>(
    problem: &FunctionProblem<'a>,
    tolerance: ShortTolerance,
) -> FunctionProblem<'a> {
    let tolerance = search_tolerance(&tolerance.value(), ScalarType::Float(problem.format));
    FunctionProblem { tolerance, ..problem.clone() }
}

/// Returns the least tolerance for which a function is found, given one that is `met`, if any is known.
pub(super) fn best_tolerance(
    spec: &FunctionSpec,
    analysis: &FormulaAnalysis,
    problem: &FunctionProblem,
    met: Option<ShortTolerance>,
    budget: TrialBudget,
) -> Option<ShortTolerance> {
    let is_met = |tolerance| analysis.solve(&with_tolerance(problem, tolerance)).is_ok();
    let resolution = analysis.resolution(problem).to_f64().max(problem.format.min_normal());
    let failed = problem.tolerance.to_f64().max(resolution);
    let mut search = ToleranceSearch { is_met: &is_met, failed, best: met };
    let first_trial = (resolution * FIRST_TRIAL_RATIO).max(failed * SECOND_TRIAL_RATIO);
    search.loosen(budget, first_trial, SECOND_TRIAL_RATIO, problem.useless_tolerance().to_f64());
    search.tighten(TrialBudget::for_more_advice(spec));
    search.best
}
