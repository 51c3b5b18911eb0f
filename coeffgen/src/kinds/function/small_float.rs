//! Functions of a small float such as `f16`: a table with the result for each bit pattern.
//!
//! Every result is correctly rounded, so there is no tolerance to meet and no method to choose. The
//! table is public, unlike those of other functions, and the generated function only reads it.

use super::INPUT;
use crate::axis::Axis;
use crate::collect::{CollectVec, MapEach};
use crate::error::{Error, Result};
use crate::formula::{Endpoint, Endpoints, Expression, Formula};
use crate::kinds::common::{Job, JobError};
use crate::maths::error_measure::ErrorUnit;
use crate::maths::function::{FunctionError, PatternProblem};
use crate::maths::routine::{Routine, ScalarType, Term, X};
use crate::maths::{Rounding, Values};
use crate::numbers::{ErrorBound, FloatFormat, Magnitude, Rational};
use crate::request::{EntryType, SettingsReader, StatedMeasure, key, measure};
use crate::table::{ColumnRole, Statistic, Table, TableOutline};
use crate::work::WorkLimitError;

/// The precision at which an irrational end of the interval is rounded to the format.
const END_BITS: u32 = 256;

const METHOD: &str = "The function reads a table that has the result for each bit pattern.";

/// The checked settings of a request.
pub(super) struct SmallFloatJob {
    formula: Formula,
    /// The formula, in the form in which it is evaluated.
    f: Expression,
    format: FloatFormat,
    interval: Endpoints,
}

impl SmallFloatJob {
    /// Reads the interval, and refuses the settings that only a function with a tolerance has.
    pub fn read(
        reader: &mut SettingsReader,
        formula: Formula,
        format: FloatFormat,
    ) -> Result<Self> {
        let name = format.name;
        let of_accuracy = [
            (key::TOLERANCE, reader.text(key::TOLERANCE).is_some()),
            (key::RELATIVE, reader.switch(key::RELATIVE)?),
            (measure::ULPS, reader.switch(measure::ULPS)?),
            (measure::FLOOR, reader.text(measure::FLOOR).is_some()),
        ];
        if let Some((key, _)) = of_accuracy.into_iter().find(|&(_, is_given)| is_given) {
            let message =
                format!("a function of {name} is correctly rounded, and takes no `{key}`; drop it");
            return Err(Error::for_key(key, message));
        }
        if let Some(input) = reader.type_of(INPUT)?.filter(|input| input.to_string() != name) {
            let message = format!(
                "a function of floats has one type, so it cannot take {input} and return {name}; \
                 drop `input`, or tabulate the formula with `sample`"
            );
            return Err(Error::for_key(INPUT, message));
        }
        let [start, end] =
            ["-inf", "inf"].map_each(|end| Endpoint::read(end).expect("it is an end"));
        let interval = reader.interval_or(Endpoints { start, end })?;
        Ok(Self { f: Expression::new(&formula.tree), formula, format, interval })
    }

    fn problem(&self, ends: [f64; 2]) -> PatternProblem<'_> {
        PatternProblem { tree: &self.formula.tree, formula: &self.f, format: self.format, ends }
    }

    /// Returns the number of the format that is nearest to the start (`side` 0) or the end (`side` 1)
    /// of the interval. If that is outside the interval and f has no value there, the next one inwards
    /// is taken.
    fn end(&self, side: usize) -> Result<f64> {
        let (end, format) = ([&self.interval.start, &self.interval.end][side], self.format);
        let infinity = [f64::NEG_INFINITY, f64::INFINITY];
        if end.is_infinite() {
            return Ok(infinity[side]);
        }
        let approximation = || end.ball(END_BITS).midpoint_to_rational().unwrap_or_default();
        let value = end.rational().cloned().unwrap_or_else(approximation);
        let nearest = format.saturating(true).clamp_if_saturating(format.nearest_to_ratio(&value));
        let exact = Rational::from_float(nearest).expect("it is finite");
        let is_outside = if side == 0 { exact < value } else { exact > value };
        let result =
            || self.problem(infinity).result_at(nearest).map_err(|error| self.explain(error));
        if is_outside && result()?.is_nan() {
            return Ok(format.value_at(format.ordinal(nearest) + [1, -1][side]));
        }
        Ok(nearest)
    }

    fn explain(&self, error: FunctionError) -> Error {
        let message = match error {
            FunctionError::WorkLimit => return WorkLimitError.into(),
            FunctionError::EmptyDomain => format!(
                "the formula has no value at any {} in the interval; check the formula, or choose \
                 another interval",
                self.format.name
            ),
            FunctionError::Undecided { x } => format!(
                "the formula's {} at x = {x:?} could not be decided; choose an `interval` \
                 (--interval) without that point, or write the formula another way",
                if x.is_finite() { "value" } else { "limit" }
            ),
            _ => "the formula has too many branches; simplify it".to_owned(),
        };
        Error::for_key(key::EXPRESSION, message)
    }

    /// Returns the formula with the arguments that it is computed for.
    fn subject(&self) -> String {
        let Endpoints { start, end } = &self.interval;
        let scope = match start.is_infinite() && end.is_infinite() {
            true => String::new(),
            false => format!(" in [{start}, {end}]"),
        };
        format!("{} for every {}{scope}", self.formula.text, self.format.name)
    }

    /// Returns the sentences on bit patterns and special values, for the header and the function.
    fn contract(&self) -> Vec<String> {
        let format = self.format;
        let overflow = match format.decode(format.encode(f64::INFINITY)) {
            _ if format.saturates => "the largest finite number of its sign",
            f64::INFINITY => "an infinity",
            _ => "NaN",
        };
        let mut sentences = vec![
            format!("The argument and the result are the bit patterns of {} numbers.", format.name),
            "NaN, or an argument outside the formula's domain, gives NaN.".to_owned(),
            "At a pole or an infinite argument, the result is the limit, or NaN if there is none."
                .to_owned(),
            format!("An overflow or an infinite limit gives {overflow}."),
        ];
        if !self.interval.start.is_infinite() || !self.interval.end.is_infinite() {
            sentences.push("An argument outside the interval is clamped to it.".to_owned());
        }
        sentences
    }
}

impl Job for SmallFloatJob {
    fn outline(&self) -> TableOutline {
        let axis = Axis::range("bits", 0..1 << self.format.width());
        TableOutline {
            roles: vec![ColumnRole::LOOKUP],
            has_function: true,
            ..TableOutline::new(EntryType::Rounded(Rounding::Float(self.format)), [axis])
        }
    }

    fn settings_to_reduce(&self) -> &'static str {
        "the formula or the interval"
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), JobError> {
        let (format, ends) = (self.format, [self.end(0)?, self.end(1)?]);
        if ends[0] >= ends[1] {
            let message = format!(
                "the interval has fewer than two values of {}; rescale x, or widen the interval",
                format.name
            );
            return Err(Error::for_key(key::INTERVAL, message).into());
        }
        let solution = self.problem(ends).solve().map_err(|error| self.explain(error))?;
        let results = solution.results.iter().map_to_vec(|&result| result as f32);
        table.push_column(ColumnRole::LOOKUP, Values::F32(results));
        table.undecided = solution.undecided;

        let word = ScalarType::unsigned(format.width());
        let comment =
            [vec![format!("Computes {}, correctly rounded.", self.subject())], self.contract()]
                .concat();
        table.routine =
            Some(Routine { comment, result: Term::Lookup(X), ..Routine::new(word, word) });
        // An undecided result is within 2^-4000 of a tie. The stated bound is rounded up, and so
        // covers that too.
        table.max_error = ErrorBound::new(Magnitude::power_of_two(-1), FloatFormat::F64);
        table.measure =
            StatedMeasure::without_floor(ErrorUnit::Ulps(format)).with_normal_floor(format);
        table.statistics = vec![
            ("max_error", Statistic::Bound(table.max_error)),
            ("bytes", Statistic::Count(table.row_count() * format.width() as usize / 8)),
            ("method", Statistic::Text(METHOD.to_owned())),
        ];
        Ok(())
    }

    #[cfg(feature = "emit")]
    fn describe(&self, _: &Table) -> crate::table::Description {
        let Endpoints { start, end } = &self.interval;
        crate::table::Description {
            title: format!("The values of f(x) = {}.", self.subject()),
            notes: [self.contract(), vec![METHOD.to_owned()]].concat(),
            interval: Some([start.canonical_text(), end.canonical_text()]),
            caption: format!(
                "The value of $f(x)$ at each bit pattern of the type {}.",
                self.format.name
            ),
            preface: vec![format!("$f(x) = {}$", crate::formula::latex::typeset(&self.formula))],
            symbols: vec!["f(x)"],
            ..Default::default()
        }
    }

    #[cfg(feature = "cli")]
    fn plot(&self, _: &Table) -> Result<crate::table::Plot> {
        let message = format!(
            "a function of {} is correctly rounded, and has no error curve to draw; drop the plot",
            self.format.name
        );
        Err(Error::for_key(key::PLOT, message))
    }
}
