//! Words the refusals of a function of integers, with advice that has been tried.
//!
//! The algorithm knows only some errors that it cannot avoid. So this file solves the problem again with
//! other tolerances, and names one only if it gave a proven function.

use super::integer::IntegerFamily;
use super::trials::{ShortTolerance, ToleranceSearch, TrialBudget};
use super::{FunctionSpec, TOLERANCE};
use crate::collect::CollectVec;
use crate::error::Error;
use crate::kinds::piecewise::explain_obstacle;
use crate::maths::error_measure::{ErrorMeasure, ErrorUnit};
use crate::maths::integer_function::{self, IntegerFunctionError, IntegerFunctionProblem};
use crate::maths::piecewise::PiecewiseError;
use crate::maths::{AnalysisError, format_location};
use crate::numbers::float::ldexp;
use crate::numbers::{Ball, Magnitude};
use crate::request::formula_error;

/// Just above the error of rounding, a search is slow and its table is large. So the first trial is this many
/// times that error, and the next is larger by this ratio again.
const FIRST_TRIAL_RATIO: f64 = 2.0;

/// The first trial also exceeds any error that the algorithm knows it cannot avoid, by this ratio.
const UNAVOIDABLE_ERROR_RATIO: f64 = 1.0625;

/// A table shrinks slowly as its tolerance grows. One that is too large is tried again at this many times its
/// tolerance, and once more at the square of that.
const LARGE_TABLE_RATIO: f64 = 256.0;

/// A relative error beyond this is of no use.
const USELESS_RELATIVE_ERROR: f64 = 0.5;

const NARROWER_INTERVAL: &str = "give a narrower `interval` (--interval)";

impl IntegerFamily {
    /// Returns the message for an error, attached to the setting that the user should change.
    pub(super) fn explain(&self, spec: &FunctionSpec, error: IntegerFunctionError) -> Error {
        let output = self.output;
        let location = |x: f64| format_location(&Ball::float(x, 64));
        let best = |unavoidable| {
            let problem = self.problem(spec, &spec.tolerance);
            self.best_tolerance(spec, &problem, TrialBudget::for_first_advice(spec), unavoidable)
        };
        let (reason, best, other_way) = match error {
            IntegerFunctionError::NotMonotonic { at } => (
                format!(
                    "no table for it is monotonic where the formula is, near x = {}",
                    location(at)
                ),
                best(None),
                Some("use `piecewise`, which need not be monotonic".to_owned()),
            ),
            IntegerFunctionError::Table(PiecewiseError::NeedsSaturation { at, value }) => (
                format!(
                    "the formula is {} at x = {}, just beyond what {output} can give, and that \
                     distance counts as error",
                    format_location(&value),
                    location(at)
                ),
                best(None),
                self.saturation_advice(spec),
            ),
            IntegerFunctionError::Table(PiecewiseError::Unreachable(limit)) => {
                match limit.is_limited_by_rounding
                    && spec.measure.measure.unit == ErrorUnit::Absolute
                {
                    true => (
                        format!("rounding errors dominate in {output}"),
                        best(limit.best),
                        Some("choose a type with more fraction bits".to_owned()),
                    ),
                    false => (
                        format!("no table is accurate enough near x = {}", location(limit.at)),
                        best(limit.best),
                        self.floor_advice(spec),
                    ),
                }
            }
            IntegerFunctionError::Table(PiecewiseError::Analysis(
                error @ AnalysisError::At { .. },
            )) => {
                return formula_error(format!(
                    "the formula {error}, and {output} has no NaN or infinity; give an `interval` \
                     (--interval) without that point"
                ));
            }
            IntegerFunctionError::Table(error) => {
                let limit = |_: &_| unreachable!("a tolerance out of reach is explained above");
                return explain_obstacle(error, spec.output, &location, &limit);
            }
        };
        out_of_reach(spec, &reason, best, other_way)
    }

    /// Returns the message for a search that was given up, because of the size of its table.
    pub(super) fn explain_large_table(&self, spec: &FunctionSpec) -> Error {
        let problem = self.problem(spec, &spec.tolerance);
        let is_met = |tolerance| self.is_met(spec, &problem, tolerance);
        let [least, useless] = self.useful_tolerances(&problem);
        let failed = problem.tolerance.to_f64().max(least);
        let mut search = ToleranceSearch { is_met: &is_met, failed, best: None };
        let first_trial = failed * LARGE_TABLE_RATIO;
        let last_trial = useless.min(first_trial * LARGE_TABLE_RATIO);
        search.loosen(
            TrialBudget::for_first_advice(spec),
            first_trial,
            LARGE_TABLE_RATIO,
            last_trial,
        );
        search.tighten(TrialBudget::for_more_advice(spec));
        let other_way = format!("{NARROWER_INTERVAL}, or use `piecewise`");
        out_of_reach(
            spec,
            "the function would need a very large table",
            search.best,
            Some(other_way),
        )
    }

    fn is_met(
        &self,
        spec: &FunctionSpec,
        problem: &IntegerFunctionProblem,
        tolerance: ShortTolerance,
    ) -> bool {
        let tolerance = self.problem(spec, &tolerance.value()).tolerance;
        integer_function::solve(&IntegerFunctionProblem { tolerance, ..problem.clone() }).is_ok()
    }

    /// Returns the least error that rounding the results is likely to leave, and an error that is so large
    /// that the function is of no use.
    fn useful_tolerances(&self, problem: &IntegerFunctionProblem) -> [f64; 2] {
        let (bits, width) = (i64::from(self.output.fraction_bits), i64::from(self.output.width));
        match problem.measure.unit {
            ErrorUnit::Absolute => [ldexp(0.5, -bits), ldexp(0.25, width - bits)],
            _ => [ldexp(0.5, -width), USELESS_RELATIVE_ERROR],
        }
    }

    /// Returns the least tolerance for which a function is found, given any error that is `unavoidable`.
    fn best_tolerance(
        &self,
        spec: &FunctionSpec,
        problem: &IntegerFunctionProblem,
        budget: TrialBudget,
        unavoidable: Option<Magnitude>,
    ) -> Option<ShortTolerance> {
        let is_met = |tolerance| self.is_met(spec, problem, tolerance);
        let [least, useless] = self.useful_tolerances(problem);
        let unavoidable = unavoidable.map_or(0.0, Magnitude::to_f64);
        let failed = problem.tolerance.to_f64().max(least);
        let first_trial = (failed * FIRST_TRIAL_RATIO).max(unavoidable * UNAVOIDABLE_ERROR_RATIO);
        let mut search =
            ToleranceSearch { is_met: &is_met, failed: failed.max(unavoidable), best: None };
        search.loosen(budget, first_trial, FIRST_TRIAL_RATIO, useless);
        search.tighten(TrialBudget::for_more_advice(spec));
        search.best
    }

    /// Returns the advice to make a change to the problem, if that gives a function. The tolerance is
    /// loosened as well if it has to be.
    fn advice_for(
        &self,
        spec: &FunctionSpec,
        changed: &IntegerFunctionProblem,
        advice: &str,
    ) -> Option<String> {
        let budget = TrialBudget::for_more_advice(spec);
        let unavoidable = match budget.run(|| integer_function::solve(changed))? {
            Ok(_) => return Some(advice.to_owned()),
            Err(IntegerFunctionError::Table(PiecewiseError::Unreachable(limit))) => limit.best,
            Err(_) => None,
        };
        let best = self.best_tolerance(spec, changed, budget, unavoidable)?;
        Some(format!("ask for {} and {advice}", best.text(changed.measure.unit)))
    }

    fn saturation_advice(&self, spec: &FunctionSpec) -> Option<String> {
        let output = self.output.saturating(true);
        let changed = IntegerFunctionProblem { output, ..self.problem(spec, &spec.tolerance) };
        let advice = "set `saturate` (--saturate) to measure against the clamped formula";
        self.advice_for(spec, &changed, advice)
    }

    /// Returns the advice to give a relative error a floor, unless it has one.
    fn floor_advice(&self, spec: &FunctionSpec) -> Option<String> {
        let measure = spec.measure.measure;
        (measure.unit != ErrorUnit::Absolute && spec.measure.floor_text.is_none()).then_some(())?;
        let measure = ErrorMeasure { floor: Magnitude::ONE, ..measure };
        let changed = IntegerFunctionProblem { measure, ..self.problem(spec, &spec.tolerance) };
        let advice =
            "set a `floor` (--floor 1) to allow an absolute error where the formula is near 0";
        self.advice_for(spec, &changed, advice)
    }
}

/// Words the refusal of a tolerance.
fn out_of_reach(
    spec: &FunctionSpec,
    reason: &str,
    best: Option<ShortTolerance>,
    other_way: Option<String>,
) -> Error {
    let best = best.map(|best| best.text(spec.measure.measure.unit));
    let ways_out: Vec<String> =
        best.iter().map(|best| format!("ask for {best}")).chain(other_way).collect_vec();
    let best = best.map(|best| format!(", and the best bound that was found is {best}"));
    let message = format!(
        "this tolerance is out of reach: {reason}{}; {}",
        best.unwrap_or_default(),
        if ways_out.is_empty() { NARROWER_INTERVAL.to_owned() } else { ways_out.join(", or ") }
    );
    Error::for_key(TOLERANCE, message)
}
