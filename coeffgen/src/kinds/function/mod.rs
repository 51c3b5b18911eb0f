//! The `function` subcommand: a fast function for every argument, from a formula and a tolerance.
//!
//! Unlike the other kinds, it gives code and no numbers. It chooses the method itself, and any table
//! that the code reads is private. This file has what all types have in common: the keys, the
//! settings, and the way from a [`GeneratedFunction`] to a table. Each family of types implements
//! [`FunctionFamily`]. `float` does so for `f32` and `f64`, with the refusals in `float_advice`.
//! `integer` does so for integers and fixed point, with `integer_advice`. The advice of both has been
//! tried, by `trials`. `plot` samples the picture. A small float has no tolerance and a public table, so
//! `small_float` is a job of its own.

mod float;
mod float_advice;
mod float_trials;
mod integer;
mod integer_advice;
#[cfg(feature = "cli")]
mod plot;
mod small_float;
mod trials;

use super::common::{Job, JobError, Kind, table_entries};
use super::piecewise::INPUT;
use crate::axis::Axis;
use crate::collect::{CollectVec, PushAll};
use crate::error::{Error, Result};
use crate::formula::{Expression, Formula};
use crate::kinds::piecewise::fixed_point_hull;
use crate::limits::Budget;
use crate::maths::Rounding;
use crate::maths::routine::{Routine, ScalarType, ScalarValue};
use crate::numbers::{ErrorBound, FloatFormat, Magnitude, Rational};
use crate::request::{EntryType, Key, SettingsReader, StatedMeasure, TypeChoices, key, measure};
use crate::table::{ColumnRole, Statistic, Table, TableOutline};

const TOLERANCE: Key = key::TOLERANCE
    .with_help("The largest acceptable error, such as 1e-6 or 2ulp. It is absolute by default");
const INTERVAL: Key = key::INTERVAL
    .with_help("The arguments to cover. An endpoint may be -inf or inf [default: every argument]");
const PLOT: Key = key::PLOT.with_help("Draw the function and its error");

/// The subcommand's name, help and keys.
pub(crate) static KIND: Kind = Kind {
    name: "function",
    about: "A complete, fast function for every argument, by a method that is chosen for you",
    examples: &[
        "\"x/(1+exp(-x))\" --type f32 --tolerance 1e-6 --relative --name silu -o silu.h",
        "\"log(x)\" --type f32 --tolerance 2ulp --name fast_log -o fast_log.rs --plot fast_log.svg",
    ],
    own_keys: &[
        key::EXPRESSION,
        INTERVAL,
        TOLERANCE,
        key::RELATIVE,
        measure::ULPS,
        measure::FLOOR,
        INPUT,
        PLOT,
    ],
    types: TypeChoices::NativeOrSmallFloat,
    read,
};

/// The checked settings that a function of any type has.
struct FunctionSpec {
    formula: Formula,
    /// The formula, in the form in which it is evaluated.
    f: Expression,
    /// The type of the function's result.
    output: EntryType,
    measure: StatedMeasure,
    tolerance: Rational,
    budget: Budget,
}

/// The part of a request that depends on the family of its types, such as the floats.
trait FunctionFamily {
    /// Finds a function that meets the tolerance, or words the refusal.
    fn generate(&self, spec: &FunctionSpec) -> Result<GeneratedFunction>;

    /// Returns a warning about settings that are valid, but are probably not what was meant.
    fn warning(&self, _: &FunctionSpec) -> Option<String> {
        None
    }

    /// Returns the words that follow the formula in a title, such as "for every f32".
    fn scope(&self) -> String;

    /// Returns the two ends of the interval, as JSON and templates give them.
    #[cfg(feature = "emit")]
    fn interval(&self) -> [String; 2];

    /// Returns the arguments at which the plot samples the function, in ascending order. Each comes
    /// with the real number that it stands for.
    #[cfg(feature = "cli")]
    fn plot_arguments(&self) -> Vec<(ScalarValue, f64)>;
}

/// A function that meets a request.
struct GeneratedFunction {
    routine: Routine,
    /// The rows of the table that the routine reads. Most functions have none.
    rows: Vec<Vec<ScalarValue>>,
    /// The type of the entries of those rows.
    entry: ScalarType,
    /// A proven bound on the error at every argument, in the request's measure.
    max_error: Magnitude,
    /// A sentence that says how the function is computed.
    method: String,
    /// Sentences on what is proven besides the bound, such as special values and symmetry.
    guarantees: Vec<String>,
}

/// A request, and its function once that has been computed.
struct FunctionJob {
    spec: FunctionSpec,
    family: Box<dyn FunctionFamily>,
    function: Option<GeneratedFunction>,
}

/// Checks the settings, and records them for the command in the file's header.
fn read(reader: &mut SettingsReader) -> Result<Box<dyn Job>> {
    let formula = reader.formula("\"x/(1+exp(-x))\"")?;
    let output = reader.entry_type_with_plain_integers(None)?;
    if let Some(format) = output.small_float() {
        return Ok(Box::new(small_float::SmallFloatJob::read(reader, formula, format)?));
    }
    let f = Expression::new(&formula.tree);
    let (family, measure): (Box<dyn FunctionFamily>, _) = match output.rounding() {
        Some(Rounding::Float(format @ (FloatFormat::F32 | FloatFormat::F64))) => {
            let family = float::FloatFamily::read(reader, &f, format)?;
            if !family.interval.start.is_infinite() && !family.interval.end.is_infinite() {
                reader.check_implicit_forms(&formula, std::slice::from_ref(&family.interval))?;
            }
            (Box::new(family), reader.error_measure(Some(format))?.with_normal_floor(format))
        }
        Some(Rounding::Fixed(format)) if format.width <= integer::MAX_WIDTH => {
            let family = integer::IntegerFamily::read(reader, format)?;
            reader.check_implicit_forms(&formula, &[fixed_point_hull(family.arguments)])?;
            (Box::new(family), reader.error_measure(None)?)
        }
        _ => {
            let message = format!(
                "a function cannot be generated in the type {output}; choose f64, f32, a small \
                 float such as f16, or fixed point or an integer of up to 64 bits, such as q15"
            );
            return Err(Error::for_key(key::TYPE, message));
        }
    };
    let (tolerance, budget) = (reader.tolerance_in_measure()?, reader.budget);
    let spec = FunctionSpec { formula, f, output, measure, tolerance, budget };
    Ok(Box::new(FunctionJob { spec, family, function: None }))
}

impl FunctionJob {
    /// Returns the first sentence of the function's comment: what it is, and how accurate.
    fn summary(&self, bound: ErrorBound) -> String {
        let FunctionSpec { formula, measure, .. } = &self.spec;
        format!(
            "Approximates {} {}, with {}.",
            formula.text,
            self.family.scope(),
            measure.at_most(bound)
        )
    }

    /// Returns the sentences that say what else holds, for the header and the function's comment.
    fn contract(&self, function: &GeneratedFunction) -> Vec<String> {
        self.spec
            .measure
            .floor_sentence()
            .into_iter()
            .chain(function.guarantees.clone())
            .collect_vec()
    }
}

impl Job for FunctionJob {
    fn outline(&self) -> TableOutline {
        TableOutline {
            roles: vec![ColumnRole::PRIVATE],
            has_function: true,
            ..TableOutline::new(self.spec.output, [])
        }
    }

    fn settings_to_reduce(&self) -> &'static str {
        "the accuracy or the interval"
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), JobError> {
        let function = self.family.generate(&self.spec)?;
        let GeneratedFunction { routine, rows, entry, .. } = &function;
        // An integer function's bound is stated as an `f64`.
        let bound_type = if routine.output.is_float() { routine.output } else { ScalarType::F64 };
        let bound = ErrorBound::new(function.max_error, bound_type.float_format())
            .expect("the tolerance is within the type's range");
        (table.max_error, table.measure) = (Some(bound), self.spec.measure.clone());
        table.routine.insert(routine.clone()).comment =
            [vec![self.summary(bound)], self.contract(&function)].concat();

        table.warnings.push_all(self.family.warning(&self.spec));

        let row_length = rows.first().map_or(0, Vec::len);
        if row_length > 0 {
            table.axes = vec![Axis::range("row", 0..rows.len()), Axis::range("n", 0..row_length)];
            table.push_column(ColumnRole::PRIVATE, table_entries(rows, *entry));
        }
        table.statistics = vec![
            ("max_error", Statistic::Bound(Some(bound))),
            ("bytes", Statistic::Count(rows.len() * row_length * entry.bits() as usize / 8)),
            ("method", Statistic::Text(function.method.clone())),
        ];
        self.function = Some(function);
        Ok(())
    }

    #[cfg(feature = "emit")]
    fn describe(&self, table: &Table) -> crate::table::Description {
        let function = self.function.as_ref().expect("it has been computed");
        let FunctionSpec { formula, measure, .. } = &self.spec;
        let scope = match function.routine.output.is_float() {
            true => super::common::FLOAT_BOUND_SCOPE,
            false => super::common::INTEGER_BOUND_SCOPE,
        };
        crate::table::Description {
            title: format!("An approximation of f(x) = {} {}.", formula.text, self.family.scope()),
            summary: vec![measure.bound_sentence(table.max_error.expect("it has been computed"))],
            notes: [self.contract(function), vec![function.method.clone()]].concat(),
            accuracy: Some(scope.to_owned()),
            has_own_scale: true,
            interval: Some(self.family.interval()),
            ..Default::default()
        }
    }

    #[cfg(feature = "cli")]
    fn plot(&self, table: &Table) -> Result<crate::table::Plot> {
        let function = self.function.as_ref().expect("it has been computed");
        plot::plot(&self.spec, &*self.family, function, table.max_error())
    }
}
