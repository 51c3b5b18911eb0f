//! Solves a refused function of floats again with other settings, to find advice that works.
//!
//! The trials share an allowance of work with the search that failed. So a refusal is prompt however
//! long that search took, and its advice is the same on every machine.

use super::FunctionSpec;
use crate::kinds::common::search_tolerance;
use crate::maths::error_measure::ErrorUnit;
use crate::maths::function::{FormulaAnalysis, FunctionError, FunctionProblem};
use crate::maths::routine::ScalarType;
use crate::numbers::{DecimalBound, FloatFormat, Magnitude, parse};
use crate::work::{self, Allowance};

/// The trials stop when the whole request has taken this much work, in nominal nanoseconds.
const REFUSAL_NANOSECONDS: u64 = 2_400_000_000;

/// The least and the most work for one search, however much of that is left.
type WorkLimits = [u64; 2];

/// Finding any tolerance that works matters most, and may take a whole search for a function.
const FOR_FIRST_TOLERANCE: WorkLimits = [1_200_000_000, 1_800_000_000];
const FOR_SMALLER_TOLERANCE: WorkLimits = [0, 600_000_000];
const FOR_OTHER_SETTINGS: WorkLimits = [200_000_000, 1_000_000_000];

/// The bisection for the best tolerance stops once it is known within this ratio.
const BEST_TOLERANCE_RATIO: f64 = 1.1;

/// With no function to start from, the first trial is this many times the resolution.
const FIRST_TRIAL_RATIO: f64 = 8.0;

/// A proven bound is raised by 2 to minus this power, which covers the margin of [`search_tolerance`].
const BOUND_MARGIN_BITS: i64 = 16;

/// Returns the error of correct rounding, which no function that is not exact can beat. An absolute
/// error has no such limit, as the formula's values may be small.
pub(super) fn least_tolerance(problem: &FunctionProblem) -> Magnitude {
    match problem.measure.unit {
        ErrorUnit::Absolute => Magnitude::ZERO,
        ErrorUnit::Relative => Magnitude::power_of_two(-problem.format.precision()),
        ErrorUnit::Ulps(_) => Magnitude::power_of_two(-1),
    }
}

/// Returns a tolerance that most formulas can meet in the problem's measure and format.
pub(super) fn ordinary_tolerance(problem: &FunctionProblem) -> &'static str {
    match (problem.measure.unit, problem.format) {
        (ErrorUnit::Ulps(_), _) => "16",
        (_, FloatFormat::F32) => "1e-6",
        _ => "1e-14",
    }
}

/// Returns the problem that a user poses by typing `tolerance`.
pub(super) fn with_tolerance<'a>(
    problem: &FunctionProblem<'a>,
    tolerance: &str,
) -> FunctionProblem<'a> {
    let tolerance = parse::number(tolerance).expect("it is a decimal");
    let tolerance = search_tolerance(&tolerance, ScalarType::Float(problem.format));
    FunctionProblem { tolerance, ..problem.clone() }
}

/// Returns a tolerance as the user should type it, which for ulps is with their suffix.
pub(super) fn as_typed(problem: &FunctionProblem, tolerance: &str) -> String {
    let suffix = if matches!(problem.measure.unit, ErrorUnit::Ulps(_)) { "ulp" } else { "" };
    format!("{tolerance}{suffix}")
}

/// Runs one search for advice. It is abandoned if it uses up its allowance, which is smaller in a
/// macro, so that the request's own limit is not reached.
fn within_allowance<R>(
    spec: &FunctionSpec,
    [least, most]: WorkLimits,
    search: impl FnOnce() -> R,
) -> Option<R> {
    let left = REFUSAL_NANOSECONDS.saturating_sub(work::spent()).clamp(least, most);
    let nanoseconds = left.min(spec.budget.allowance.nanoseconds / 8);
    work::attempt(Allowance { nanoseconds, bytes: u64::MAX }, search).ok().flatten()
}

/// Returns the advice that belongs to the first of the problems that can be solved.
pub(super) fn first_that_works(
    spec: &FunctionSpec,
    trials: Vec<(FunctionProblem, String)>,
) -> Option<String> {
    let is_solvable = |problem| {
        FormulaAnalysis::new(problem).and_then(|analysis| analysis.solve(problem)).is_ok()
    };
    let search = || trials.iter().find(|(problem, _)| is_solvable(problem));
    within_allowance(spec, FOR_OTHER_SETTINGS, search).flatten().map(|(_, advice)| advice.clone())
}

/// Returns the least tolerance for which a function was found, as the user would type it.
///
/// The first trial is predicted from the rewritten forms. It is loosened by ever larger factors until it
/// is met, and then bisected on a logarithmic scale. Each trial has two significant digits, so the
/// result is exactly a request that succeeded.
pub(super) fn best_tolerance(
    spec: &FunctionSpec,
    analysis: &FormulaAnalysis,
    problem: &FunctionProblem,
    proven: Option<Magnitude>,
) -> Option<String> {
    let least = problem.tolerance.max(analysis.resolution(problem)).to_f64();
    let failed = least.max(problem.format.min_normal());
    let mut search = ToleranceSearch {
        analysis,
        problem: problem.clone(),
        failed,
        best: proven.and_then(|bound| two_digits(bound + bound.mul_pow2(-BOUND_MARGIN_BITS))),
    };
    within_allowance(spec, FOR_FIRST_TOLERANCE, || search.loosen());
    within_allowance(spec, FOR_SMALLER_TOLERANCE, || search.tighten());
    search.best.map(|best| as_typed(problem, &search.text(best)))
}

/// Rounds a tolerance up to two significant digits.
fn two_digits(tolerance: Magnitude) -> Option<f64> {
    DecimalBound::upper(tolerance, 2).to_string().parse().ok()
}

/// The search for the least tolerance that can be met. Its methods give `None` if they are cut short.
struct ToleranceSearch<'a> {
    analysis: &'a FormulaAnalysis,
    problem: FunctionProblem<'a>,
    /// The largest tolerance that has failed.
    failed: f64,
    best: Option<f64>,
}

impl ToleranceSearch<'_> {
    fn is_in_ulps(&self) -> bool {
        matches!(self.problem.measure.unit, ErrorUnit::Ulps(_))
    }

    fn text(&self, tolerance: f64) -> String {
        if self.is_in_ulps() { format!("{tolerance}") } else { format!("{tolerance:e}") }
    }

    /// Tries a tolerance, rounded up to two digits, unless that is no better than the best.
    fn attempt(&mut self, tolerance: f64) -> Option<()> {
        let rounded = two_digits(Magnitude::from_f64(tolerance))?;
        self.best.is_none_or(|best| rounded < best).then_some(())?;
        let outcome = self.analysis.solve(&with_tolerance(&self.problem, &self.text(rounded)));
        // A trial that ran out of work may have taken another path than the request itself would.
        work::check().ok()?;
        match outcome {
            Ok(_) => self.best = Some(rounded),
            Err(FunctionError::Unreachable { .. }) => self.failed = rounded,
            Err(_) => return None,
        }
        Some(())
    }

    fn loosen(&mut self) -> Option<()> {
        let useless = self.problem.useless_tolerance().to_f64();
        let (mut trial, mut factor) = (self.failed * FIRST_TRIAL_RATIO, 4.0);
        while self.best.is_none() && self.failed < useless {
            self.attempt(trial.min(useless))?;
            (trial, factor) = (trial * factor, factor * factor);
        }
        Some(())
    }

    fn tighten(&mut self) -> Option<()> {
        // A failure costs more than a success, so no trial goes far below the best.
        while let Some(best) = self.best.filter(|best| best / self.failed > BEST_TOLERANCE_RATIO) {
            self.attempt((best.sqrt() * self.failed.sqrt()).max(best / 2.0))?;
        }
        Some(())
    }
}
