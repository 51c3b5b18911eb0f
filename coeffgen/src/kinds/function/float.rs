//! Functions of `f32` and `f64`: their arguments, the call into `maths::function`, and the
//! sentences that state what is proven of them.

use super::float_trials::solve;
use super::{FunctionFamily, FunctionSpec, GeneratedFunction, INPUT};
use crate::collect::MapEach;
use crate::error::{Error, Result};
use crate::formula::{EndFloatStatus, Endpoint, Endpoints, Expression, Symmetry, end_float};
use crate::kinds::common::search_tolerance;
use crate::limits;
use crate::maths::Rounding;
use crate::maths::function::{FormulaAnalysis, FunctionEnd, FunctionProblem, FunctionSolution};
use crate::maths::piecewise::MAX_DEGREE;
use crate::maths::routine::ScalarType;
use crate::numbers::FloatFormat;
use crate::request::{SettingsReader, key};

/// The type and the arguments of a function of floats.
pub(super) struct FloatFamily {
    pub format: FloatFormat,
    /// The interval as it was given.
    pub interval: Endpoints,
    /// The first and the last float that the bound covers.
    pub ends: [FunctionEnd; 2],
}

impl FloatFamily {
    /// Reads the interval, and refuses an argument of another type.
    pub fn read(reader: &mut SettingsReader, f: &Expression, format: FloatFormat) -> Result<Self> {
        let is_other_type = |rounding| rounding != Some(Rounding::Float(format));
        if let Some(input) = reader.type_of(INPUT)?.filter(|t| is_other_type(t.rounding())) {
            let message = format!(
                "a function of floats has one type, so it cannot take {input} and return {}; drop \
                 `input`, or make both fixed point or integers",
                format.name
            );
            return Err(Error::for_key(INPUT, message));
        }
        let [start, end] =
            ["-inf", "inf"].map_each(|end| Endpoint::read(end).expect("it is an end"));
        Self::new(f, format, reader.interval_or(Endpoints { start, end })?)
    }

    /// Finds the floats at the ends of the interval, and fails unless they differ.
    pub fn new(f: &Expression, format: FloatFormat, interval: Endpoints) -> Result<Self> {
        let ends = [function_end(f, format, &interval, 0)?, function_end(f, format, &interval, 1)?];
        let [first, last] =
            [0, 1].map_each(|side| ends[side].float.clamp(-format.max_value(), format.max_value()));
        if first >= last {
            let message = format!(
                "the interval has fewer than two values of {}; rescale x, or widen the interval",
                format.name
            );
            return Err(Error::for_key(key::INTERVAL, message));
        }
        Ok(Self { format, interval, ends })
    }

    /// Returns the problem that the request poses.
    pub fn problem<'a>(&self, spec: &'a FunctionSpec) -> FunctionProblem<'a> {
        FunctionProblem {
            formula: &spec.f,
            format: self.format,
            ends: self.ends.clone(),
            measure: spec.measure.measure,
            tolerance: search_tolerance(&spec.tolerance, ScalarType::Float(self.format)),
            max_pieces: limits::MAX_PIECES.min(spec.budget.entries / (MAX_DEGREE + 1)),
        }
    }

    /// Returns the sentences on special values, symmetry and range.
    fn guarantees(&self, solution: &FunctionSolution) -> Vec<String> {
        let mut sentences = vec![
            "NaN, or an argument outside the formula's domain, gives NaN. An overflow gives an infinity.".to_owned(),
        ];
        let is_infinite = self.ends.each_ref().map_each(|end| end.float.is_infinite());
        sentences.push(match is_infinite.contains(&true) {
            true => {
                "At a pole or an infinite argument, the result is the limit, or NaN if there is none.".to_owned()
            }
            false => "At a pole, the result is the infinite limit.".to_owned(),
        });
        if is_infinite.contains(&false) {
            sentences.push("An argument outside the interval is clamped to it.".to_owned());
        }
        let symmetry = match solution.symmetry {
            Some(Symmetry::Odd) => "is exactly odd, and ",
            Some(Symmetry::Even) => "is exactly even, and ",
            _ => "",
        };
        sentences.push(format!("The function {symmetry}never leaves the range of the formula."));
        if solution.routine.working_type != solution.routine.output {
            sentences.push("It computes in f64, because the tolerance needs that.".to_owned());
        }
        sentences
    }
}

/// Returns the float nearest to the start (`side` 0) or the end (`side` 1) of the interval. If that
/// float is outside the interval and f is proven undefined there, the next one inwards is taken.
fn function_end(
    f: &Expression,
    format: FloatFormat,
    interval: &Endpoints,
    side: usize,
) -> Result<FunctionEnd> {
    let end = [&interval.start, &interval.end][side];
    if end.is_infinite() {
        return Ok(FunctionEnd { float: [f64::NEG_INFINITY, f64::INFINITY][side], exact: None });
    }
    let nearest = match format {
        FloatFormat::F32 => end_float::<f32>(f, interval, side),
        _ => end_float::<f64>(f, interval, side),
    };
    let nearest = nearest.map_err(|error| Error::for_key(key::INTERVAL, error.to_string()))?;
    let float = match nearest.status {
        EndFloatStatus::Undefined if nearest.x.is_finite() => {
            format.value_at(format.ordinal(nearest.x) + [1, -1][side])
        }
        _ => nearest.x,
    };
    Ok(FunctionEnd { float, exact: Some(end.symbolic().clone()) })
}

impl FunctionFamily for FloatFamily {
    fn generate(&self, spec: &FunctionSpec) -> Result<GeneratedFunction> {
        let problem = self.problem(spec);
        let analysis = FormulaAnalysis::new(&problem).map_err(|error| self.explain(spec, error))?;
        self.check_periods(spec, &analysis)?;
        let solution = solve(spec, &analysis, &problem)
            .map_err(|unsolved| self.explain_unsolved(spec, &analysis, unsolved))?;
        let guarantees = self.guarantees(&solution);
        let FunctionSolution { routine, rows, max_error, method, .. } = solution;
        let entry = routine.working_type;
        Ok(GeneratedFunction { routine, rows, entry, max_error, method, guarantees })
    }

    fn scope(&self) -> String {
        let (name, Endpoints { start, end }) = (self.format.name, &self.interval);
        match start.is_infinite() && end.is_infinite() {
            true => format!("for every {name}"),
            false => format!("for every {name} in [{start}, {end}]"),
        }
    }

    #[cfg(feature = "emit")]
    fn interval(&self) -> [String; 2] {
        [self.interval.start.canonical_text(), self.interval.end.canonical_text()]
    }

    #[cfg(feature = "cli")]
    fn plot_arguments(&self) -> Vec<(crate::maths::routine::ScalarValue, f64)> {
        /// An infinite interval is drawn this far from 0, or from a finite end that is further out.
        const EXTENT: f64 = 8.0;
        let [first, last] = self.ends.each_ref().map(|end| end.float);
        let start = if first.is_finite() { first } else { 2.0 * last.min(0.0) - EXTENT };
        let end = if last.is_finite() { last } else { 2.0 * first.max(0.0) + EXTENT };
        let argument = |k: usize| {
            let share = k as f64 / super::plot::POINTS as f64;
            let x = self.format.nearest(start * (1.0 - share) + end * share).clamp(first, last);
            (crate::maths::routine::ScalarValue::Float(x), x)
        };
        (0..=super::plot::POINTS).map(argument).filter(|(_, x)| x.is_finite()).collect()
    }
}
