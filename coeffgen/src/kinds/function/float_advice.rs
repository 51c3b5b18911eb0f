//! Words the refusals of a function of floats, with advice that has been tried.
//!
//! When no method meets the tolerance, the algorithm only knows at which arguments it failed. So
//! this file solves the problem again with one setting changed: a finite interval, another error
//! measure, a wider type or a looser tolerance. A change is named only if it gave a proven function.
//! `trials.rs` limits the work that this may take.

use super::float::FloatFamily;
use super::float_trials::{UnsolvedProblem, best_tolerance, solve};
use super::trials::TrialBudget;
use super::{FunctionSpec, TOLERANCE};
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::error::Error;
use crate::formula::{Endpoint, Endpoints, Expression};
use crate::maths::error_measure::{ErrorMeasure, ErrorUnit};
use crate::maths::function::{FormulaAnalysis, FunctionError, FunctionProblem};
use crate::numbers::{Ball, FloatFormat, Magnitude, to_rational};
use crate::request::{formula_error, key};
use crate::work::WorkLimitError;

/// A formula whose values pass this is taken to be too large for an absolute tolerance.
const LARGE_VALUE: f64 = 16.0;

/// An argument reduction for sin and cos is certain to exist up to this size of the argument.
const MAX_RADIANS: f64 = 1e6;

/// A formula that can't be computed to this tolerance can't be computed at all.
const LOOSE_TOLERANCE: f64 = 1e-2;

/// The half-widths of the finite intervals that are suggested, from the widest.
const SUGGESTED_EXTENTS: [i32; 2] = [1000, 10];

impl FloatFamily {
    /// Returns the message for an error, attached to the setting that the user should change.
    pub(super) fn explain(&self, spec: &FunctionSpec, error: FunctionError) -> Error {
        let name = self.format.name;
        match error {
            FunctionError::WorkLimit => WorkLimitError.into(),
            FunctionError::EmptyDomain => formula_error(format!(
                "the formula has no real value at any {name} of the interval; check the formula, \
                 or choose another interval"
            )),
            FunctionError::TooManySegments => formula_error(format!(
                "the formula has too many branches, poles or gaps in the interval; {}",
                self.interval_advice(spec).unwrap_or_else(|| NARROWER_INTERVAL.to_owned())
            )),
            FunctionError::Undecided { x } if x.is_infinite() => formula_error(format!(
                "the formula's limit at {x} could not be found; {}",
                self.interval_advice(spec).unwrap_or_else(|| NARROWER_INTERVAL.to_owned())
            )),
            FunctionError::Undecided { x } => formula_error(format!(
                "the formula's value near x = {} could not be decided; choose an interval without \
                 that point",
                self.format.literal(x)
            )),
            FunctionError::Unreachable { low, high } => {
                self.out_of_reach([low, high], None, &[LAST_RESORT.to_owned()])
            }
        }
    }

    /// Fails if the formula has a circular or Bessel function that no tolerance allows on so wide an interval.
    /// Finding that out first saves a hopeless search for a table.
    pub(super) fn check_periods(
        &self,
        spec: &FunctionSpec,
        analysis: &FormulaAnalysis,
    ) -> Result<(), Error> {
        let is_wide = self.ends.iter().any(|end| end.float.abs() > MAX_RADIANS);
        let reason = if !is_wide || analysis.is_periodic() {
            return Ok(());
        } else if calls_one_of(&spec.f, &["j0", "j1", "y0", "y1"]) {
            "j0, j1, y0 and y1 oscillate, so they need a finite interval of moderate size, and a \
             `floor` for a relative error at their zeros"
        } else if calls_one_of(&spec.f, &["sin", "cos", "tan"]) {
            "sin, cos and tan need a finite interval of moderate size, unless their period is a \
             fraction, as that of sin(pi*x/180) is"
        } else {
            return Ok(());
        };
        // A relative error with a floor of 1 is the most lenient measure.
        let measure = ErrorMeasure { unit: ErrorUnit::Relative, floor: Magnitude::ONE };
        let problem = self.problem(spec);
        let requested = match problem.measure.unit {
            ErrorUnit::Absolute => problem.tolerance,
            _ => problem.measure.as_relative_error(problem.tolerance),
        };
        let tolerance = requested.max(Magnitude::from_f64(LOOSE_TOLERANCE));
        match analysis.solve(&FunctionProblem { measure, tolerance, max_pieces: 0, ..problem }) {
            Err(FunctionError::Unreachable { low, high }) if high - low > MAX_RADIANS => {
                let advice = self.interval_advice(spec);
                let message =
                    format!("{reason}; {}", advice.as_deref().unwrap_or(NARROWER_INTERVAL));
                Err(Error::for_key(key::INTERVAL, message))
            }
            _ => Ok(()),
        }
    }

    /// Returns the message for a problem that was analysed but not solved.
    pub(super) fn explain_unsolved(
        &self,
        spec: &FunctionSpec,
        analysis: &FormulaAnalysis,
        UnsolvedProblem { error, met }: UnsolvedProblem,
    ) -> Error {
        let FunctionError::Unreachable { low, high } = error else {
            return self.explain(spec, error);
        };
        let failed = [low, high];
        let (problem, budget) = (self.problem(spec), TrialBudget::for_first_advice(spec));
        let best = best_tolerance(spec, analysis, &problem, met, budget);
        let best = best.map(|best| best.text(problem.measure.unit));
        let mut ways_out: Vec<String> = best.iter().map_to_vec(|best| format!("ask for {best}"));
        if best.is_some() {
            ways_out.push_all(self.change_that_keeps_tolerance(spec, analysis, failed));
        } else {
            let is_wide =
                self.ends.iter().any(|end| end.float.abs() > f64::from(SUGGESTED_EXTENTS[0]));
            let advice = self.other_measure(spec, analysis, budget);
            if let Some(name) = passes_many_poles(&spec.f, failed).filter(|_| advice.is_none()) {
                let message = format!(
                    "{name} has a pole at each negative integer, and the interval reaches too many of them; give \
                 an `interval` that reaches only a few, such as --interval 0,inf for {name}(x)"
                );
                return Error::for_key(key::INTERVAL, message);
            }
            let advice = advice.or_else(|| is_wide.then(|| self.interval_advice(spec)).flatten());
            ways_out.push(advice.unwrap_or_else(|| format!("{LAST_RESORT}{}", spec.budget.advice)));
        }
        self.out_of_reach(failed, best, &ways_out)
    }

    /// Words the refusal of a tolerance that no method met at the arguments `failed`.
    fn out_of_reach(&self, failed: [f64; 2], best: Option<String>, ways_out: &[String]) -> Error {
        let [low, high] = failed.map_each(|x| self.format.literal(x));
        let place = if low == high {
            format!("at x = {low}")
        } else {
            format!("for x from {low} to {high}")
        };
        let best = best.map(|best| format!(", and the best bound that was found is {best}"));
        let message = format!(
            "this tolerance is out of reach in {} {place}{}; {}",
            self.format.name,
            best.unwrap_or_default(),
            ways_out.join(", or ")
        );
        Error::for_key(TOLERANCE, message)
    }

    /// Returns the measures that allow more than the request's does, each with the advice to choose it.
    fn lenient_measures(&self, measure: ErrorMeasure) -> Vec<(ErrorMeasure, String)> {
        let relative = |floor| ErrorMeasure { unit: ErrorUnit::Relative, floor };
        if measure.unit == ErrorUnit::Absolute {
            let normal = Magnitude::from_f64(self.format.min_normal());
            let with_floor = "set `relative` and a `floor` (--relative --floor 1)";
            return vec![
                (relative(normal), format!("set `relative` (--relative) {FOR_LARGE_VALUES}")),
                (relative(Magnitude::ONE), format!("{with_floor} {FOR_LARGE_VALUES}")),
            ];
        }
        let advice =
            "set a `floor` (--floor 1) to allow an absolute error where the formula is near 0";
        let with_floor = (ErrorMeasure { floor: Magnitude::ONE, ..measure }, advice.to_owned());
        Vec::from_iter((measure.floor < Magnitude::ONE).then_some(with_floor))
    }

    /// Returns advice to change the measure, and the tolerance too if that is needed to get a function.
    fn other_measure(
        &self,
        spec: &FunctionSpec,
        analysis: &FormulaAnalysis,
        budget: TrialBudget,
    ) -> Option<String> {
        let problem = self.problem(spec);
        let changes = self.lenient_measures(problem.measure);
        let advice = |(measure, advice): &(ErrorMeasure, String), may_search: bool| {
            let changed = FunctionProblem { measure: *measure, ..problem.clone() };
            let best = match may_search {
                true => best_tolerance(spec, analysis, &changed, None, budget)?,
                false => match budget.run(|| solve(spec, analysis, &changed))? {
                    Ok(_) => return Some(advice.clone()),
                    Err(unsolved) => unsolved.met?,
                },
            };
            Some(format!("ask for {} and {advice}", best.text(measure.unit)))
        };
        // A search among tables is slow, so it is left to the last, and to the most lenient measure.
        let without_search = changes.iter().find_map(|change| advice(change, false));
        without_search.or_else(|| advice(changes.last()?, true))
    }

    /// Returns advice to change the measure or the type, if the tolerance is then met as it is.
    fn change_that_keeps_tolerance(
        &self,
        spec: &FunctionSpec,
        analysis: &FormulaAnalysis,
        failed: [f64; 2],
    ) -> Option<String> {
        let (problem, budget) = (self.problem(spec), TrialBudget::for_more_advice(spec));
        let FunctionProblem { measure, format, .. } = problem;
        if measure.unit != ErrorUnit::Absolute || is_large(&spec.f, failed) {
            for (measure, advice) in self.lenient_measures(measure) {
                let changed = FunctionProblem { measure, max_pieces: 0, ..problem.clone() };
                if budget.run(|| analysis.solve(&changed).is_ok()) == Some(true) {
                    return Some(advice);
                }
            }
        }
        (format == FloatFormat::F32 && !matches!(measure.unit, ErrorUnit::Ulps(_))).then_some(())?;
        let wider = Self::new(&spec.f, FloatFormat::F64, self.interval.clone()).ok()?;
        let measure = ErrorMeasure { floor: user_floor(spec, FloatFormat::F64), ..measure };
        let changed = FunctionProblem { measure, ..wider.problem(spec) };
        let is_met = || FormulaAnalysis::new(&changed)?.solve(&changed);
        budget.run(is_met)?.ok().map(|_| "choose the type f64".to_owned())
    }

    /// Returns advice to give a finite interval around 0, with any other change that a function needs.
    fn interval_advice(&self, spec: &FunctionSpec) -> Option<String> {
        let budget = TrialBudget::for_first_advice(spec);
        SUGGESTED_EXTENTS.into_iter().find_map(|extent| {
            let [start, end] = [(0, -extent), (1, extent)].map_each(|(side, limit)| {
                match self.ends[side].float.abs() < f64::from(extent) {
                    true => [&self.interval.start, &self.interval.end][side].clone(),
                    false => Endpoint::from(to_rational(limit)),
                }
            });
            let interval = Endpoints { start, end };
            let advice = format!("give an `interval`, such as --interval {interval}");
            let narrower = Self::new(&spec.f, self.format, interval).ok()?;
            // A table on the widest interval would be huge.
            let is_narrowest = Some(&extent) == SUGGESTED_EXTENTS.last();
            let mut problem = narrower.problem(spec);
            problem.max_pieces *= usize::from(is_narrowest);
            let analysis = budget.run(|| FormulaAnalysis::new(&problem))?.ok()?;
            let other_change = match budget.run(|| solve(spec, &analysis, &problem))? {
                Ok(_) => return Some(advice),
                Err(UnsolvedProblem { met: Some(met), .. }) => {
                    format!("ask for {}", met.text(problem.measure.unit))
                }
                Err(_) if is_narrowest => {
                    let best = best_tolerance(spec, &analysis, &problem, None, budget);
                    let best =
                        best.map(|best| format!("ask for {}", best.text(problem.measure.unit)));
                    best.or_else(|| narrower.other_measure(spec, &analysis, budget))?
                }
                Err(_) => return None,
            };
            Some(format!("{advice}, and {other_change}"))
        })
    }
}

/// The advice if nothing that was tried gives a function.
const LAST_RESORT: &str = "loosen the tolerance, or choose an interval without those arguments";

/// The advice if no interval that was tried gives a function.
const NARROWER_INTERVAL: &str = "give a narrower `interval` (--interval A,B)";

/// The reason that is given for a relative error.
const FOR_LARGE_VALUES: &str = "to allow a larger error where the formula is large";

/// Returns the floor that the request would have in another format.
fn user_floor(spec: &FunctionSpec, format: FloatFormat) -> Magnitude {
    let floor = spec.measure.measure.floor;
    let is_default = floor == Magnitude::from_f64(FloatFormat::F32.min_normal());
    if is_default { Magnitude::from_f64(format.min_normal()) } else { floor }
}

/// Returns whether the formula calls a function with one of these names.
fn calls_one_of(f: &Expression, names: &[&str]) -> bool {
    let is_named = |part: &&Expression| matches!(part, Expression::Call(function, _) if names.contains(&function.name));
    f.subexpressions().iter().any(is_named)
}

/// Returns the name of a function with the poles of gamma, if the formula calls it with a large negative
/// argument at one of these values of x.
fn passes_many_poles(f: &Expression, arguments: [f64; 2]) -> Option<&'static str> {
    /// Each pole needs a region of its own, and no function has this many.
    const TOO_MANY_POLES: f64 = 64.0;
    f.subexpressions().into_iter().find_map(|part| {
        let Expression::Call(function, argument) = part else { return None };
        let value = |x: f64| argument.value_on_ball(&Ball::float(x, 64)).ok();
        let is_far =
            |x: f64| x.is_finite() && value(x).is_some_and(|v| v.to_f64() < -TOO_MANY_POLES);
        let has_poles = ["gamma", "lgamma", "digamma"].contains(&function.name);
        (has_poles && arguments.into_iter().any(is_far)).then_some(function.name)
    })
}

/// Returns whether the formula is large, or has no finite value, at one of the arguments.
fn is_large(f: &Expression, arguments: [f64; 2]) -> bool {
    let value = |x: f64| f.value_on_ball(&Ball::float(x, 128)).ok().map(|value| value.abs_upper());
    let is_moderate = |x: f64| {
        x.is_finite() && value(x).is_some_and(|abs| abs < Magnitude::from_f64(LARGE_VALUE))
    };
    !arguments.into_iter().all(is_moderate)
}
