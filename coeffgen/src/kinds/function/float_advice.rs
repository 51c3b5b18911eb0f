//! Words the refusals of a function of floats, with advice that has been tried.
//!
//! When no method meets the tolerance, the algorithm only knows at which arguments it failed. So
//! this file solves the problem again with one setting changed: a finite interval, another error
//! measure, a wider type or a looser tolerance. A change is named only if it gave a proven function.
//! `float_trials.rs` runs those trials.

use super::float::FloatFamily;
use super::float_trials::{
    as_typed, first_that_works, least_tolerance, ordinary_tolerance, with_tolerance,
};
use super::{FunctionSpec, TOLERANCE};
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
                self.explain_unreachable(spec, [low, high], None)
            }
        }
    }

    /// Fails if the formula has a circular function that no tolerance allows on so wide an interval.
    /// Finding that out first saves a hopeless search for a table.
    pub(super) fn check_periods(
        &self,
        spec: &FunctionSpec,
        analysis: &FormulaAnalysis,
    ) -> Result<(), Error> {
        let is_wide = self.ends.iter().any(|end| end.float.abs() > MAX_RADIANS);
        if !is_wide || analysis.is_periodic() || !calls_one_of(&spec.f, &["sin", "cos", "tan"]) {
            return Ok(());
        }
        // A relative error with a floor of 1 is the most lenient measure.
        let measure = ErrorMeasure { unit: ErrorUnit::Relative, floor: Magnitude::ONE };
        let problem = self.problem(spec);
        let tolerance = problem.tolerance.max(Magnitude::from_f64(LOOSE_TOLERANCE));
        match analysis.solve(&FunctionProblem { measure, tolerance, max_pieces: 0, ..problem }) {
            Err(FunctionError::Unreachable { low, high }) if high - low > MAX_RADIANS => {
                let advice = self.interval_advice(spec);
                let message = format!(
                    "sin, cos and tan need a finite interval of moderate size, unless their period \
                     is a fraction, as that of sin(pi*x/180) is; {}",
                    advice.as_deref().unwrap_or(NARROWER_INTERVAL)
                );
                Err(Error::for_key(key::INTERVAL, message))
            }
            _ => Ok(()),
        }
    }

    /// Returns the message for a tolerance that no method met at the arguments `failed`.
    pub(super) fn explain_unreachable(
        &self,
        spec: &FunctionSpec,
        failed: [f64; 2],
        best: Option<String>,
    ) -> Error {
        if let Some(name) = passes_many_poles(&spec.f, failed) {
            let message = format!(
                "{name} has a pole at each negative integer, and the interval reaches too many of them; give \
                 an `interval` that reaches only a few, such as --interval 0,inf for {name}(x)"
            );
            return Error::for_key(key::INTERVAL, message);
        }
        let [low, high] = failed.map(|x| self.format.literal(x));
        let place = if low == high {
            format!("at x = {low}")
        } else {
            format!("for x from {low} to {high}")
        };
        let is_wide = self.ends.iter().any(|end| end.float.abs() > f64::from(SUGGESTED_EXTENTS[0]));
        let problem = self.problem(spec);
        let mut ways_out = Vec::new();
        ways_out.extend(best.as_ref().map(|best| format!("ask for {best}")));
        ways_out.extend(self.other_measure_or_type(spec, &problem, failed, best.is_some()));
        if ways_out.is_empty() {
            let advice = is_wide.then(|| self.interval_advice(spec)).flatten();
            ways_out.push(advice.unwrap_or_else(|| {
                "loosen the tolerance, or choose an interval without those arguments".to_owned()
            }));
        }
        let best = best.map(|best| format!(", and the best bound that was found is {best}"));
        let message = format!(
            "this tolerance is out of reach in {} {place}{}; {}",
            self.format.name,
            best.unwrap_or_default(),
            ways_out.join(", or ")
        );
        Error::for_key(TOLERANCE, message)
    }

    /// Returns advice to change the measure or the type, if that gives a function. The tolerance is
    /// loosened as well only if that does not help by itself, which `has_best` tells.
    fn other_measure_or_type(
        &self,
        spec: &FunctionSpec,
        problem: &FunctionProblem,
        failed: [f64; 2],
        has_best: bool,
    ) -> Option<String> {
        let FunctionProblem { measure, format, .. } = *problem;
        let normal = Magnitude::from_f64(format.min_normal());
        let relative = |floor| ErrorMeasure { unit: ErrorUnit::Relative, floor };
        let mut changes = Vec::new();
        if measure.unit == ErrorUnit::Absolute && (!has_best || is_large(&spec.f, failed)) {
            changes.push((
                relative(normal),
                format!("set `relative` (--relative) {FOR_LARGE_VALUES}"),
            ));
            changes.push((
                relative(Magnitude::ONE),
                format!("set `relative` and a `floor` (--relative --floor 1) {FOR_LARGE_VALUES}"),
            ));
        } else if measure.unit != ErrorUnit::Absolute && measure.floor < Magnitude::ONE {
            let advice =
                "set a `floor` (--floor 1) to allow an absolute error where the formula is near 0";
            changes.push((ErrorMeasure { floor: Magnitude::ONE, ..measure }, advice.to_owned()));
        }

        let mut trials = Vec::new();
        for (measure, advice) in changes {
            let changed = FunctionProblem { measure, ..problem.clone() };
            let ordinary = ordinary_tolerance(&changed);
            let looser = with_tolerance(&changed, ordinary);
            if changed.tolerance >= least_tolerance(&changed) {
                trials.push((changed, advice.clone()));
            }
            if !has_best && looser.tolerance > problem.tolerance {
                trials.push((
                    looser,
                    format!("ask for {} and {advice}", as_typed(problem, ordinary)),
                ));
            }
        }
        if format == FloatFormat::F32 && !matches!(measure.unit, ErrorUnit::Ulps(_)) {
            let wider = Self::new(&spec.f, FloatFormat::F64, self.interval.clone()).ok();
            trials.extend(wider.map(|wider| {
                let measure = ErrorMeasure { floor: user_floor(spec, FloatFormat::F64), ..measure };
                (
                    FunctionProblem { max_pieces: 0, measure, ..wider.problem(spec) },
                    "choose the type f64".to_owned(),
                )
            }));
        }
        first_that_works(spec, trials)
    }

    /// Returns advice to give a finite interval around 0, if that gives a function.
    fn interval_advice(&self, spec: &FunctionSpec) -> Option<String> {
        let mut trials = Vec::new();
        for extent in SUGGESTED_EXTENTS {
            let [start, end] = [(0, -extent), (1, extent)].map(|(side, limit)| {
                match self.ends[side].float.abs() < f64::from(extent) {
                    true => [&self.interval.start, &self.interval.end][side].clone(),
                    false => Endpoint::from(to_rational(limit)),
                }
            });
            let interval = Endpoints { start, end };
            let advice = format!("give an `interval`, such as --interval {interval}");
            let Ok(narrower) = Self::new(&spec.f, self.format, interval) else { continue };
            let problem = FunctionProblem { max_pieces: 0, ..narrower.problem(spec) };
            trials.push((problem.clone(), advice.clone()));
            if problem.measure.unit != ErrorUnit::Absolute && problem.measure.floor < Magnitude::ONE
            {
                let measure = ErrorMeasure { floor: Magnitude::ONE, ..problem.measure };
                trials.push((
                    FunctionProblem { measure, ..problem },
                    format!("{advice}, with --floor 1"),
                ));
            }
        }
        first_that_works(spec, trials)
    }
}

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
