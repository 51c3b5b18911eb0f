//! The `series` subcommand, which gives the Chebyshev series of a formula, a proven bound on its
//! error and, for a float type, a function that evaluates it (the "evaluator").
//!
//! This file reads and checks the settings, and runs `maths::series` to fill the table. `cost.rs`
//! estimates the time beforehand, `explain.rs` words the errors, `describe.rs` words the notes in
//! the generated file, and `plot.rs` prepares the plot.

mod cost;
#[cfg(feature = "emit")]
mod describe;
mod explain;
#[cfg(feature = "cli")]
mod plot;

use super::common::{self, Cost, Job, JobError, Kind, paper};
use crate::axis::Axis;
use crate::collect::CollectVec;
use crate::error::{Error, Result};
use crate::formula::{Endpoints, Expression, Formula, LogPower};
use crate::limits;
use crate::maths::series::{self, ChebyshevSeries, SeriesLength};
use crate::maths::{self, Rounding, Values};
use crate::numbers::float::nearest_float_to_ratio;
use crate::numbers::{Ball, Magnitude, Rational, ratio};
use crate::request::{EntryType, Key, SettingsReader, Type, TypeChoices, key};
#[cfg(feature = "emit")]
use crate::table::Description;
#[cfg(feature = "cli")]
use crate::table::Plot;
use crate::table::{ColumnRole, Statistic, Table, TableOutline};

const TOLERANCE: Key =
    key::TOLERANCE.with_help("Instead of --terms, use enough terms to make the error at most this");
const PLOT: Key = key::PLOT.with_help("Draw the function, the error and the coefficients");

pub(crate) static KIND: Kind = Kind {
    name: "series",
    about: "The Chebyshev series of a formula, with a proven error bound",
    examples: &[
        "\"-x*log2(x) - (1-x)*log2(1-x)\" --tolerance 1e-4 --type f32 --name entropy -o entropy.h",
        "\"j0(x)*log(x) + erf(x)\" --interval 0,pi --terms 32 --digits 40",
        "\"sqrt(x) log(x/4)\" --interval 0,4 --terms 32 --plot series.svg",
    ],
    own_keys: &[key::EXPRESSION, key::TERMS, TOLERANCE, key::INTERVAL, PLOT],
    types: TypeChoices::ClosedForms,
    read,
};

/// If a tolerance takes this many terms, a note says that `piecewise` is the better tool.
const MANY_TERMS: usize = 1_000;

/// The limit of a search is not halved below this to fit the budget. The request is refused instead.
const MIN_SEARCH_LIMIT: usize = 16;

/// A checked request for a series.
struct SeriesJob {
    #[cfg_attr(not(feature = "emit"), allow(dead_code, reason = "only the description reads it"))]
    formula: Formula,
    #[cfg_attr(not(feature = "emit"), allow(dead_code, reason = "only the description reads it"))]
    ends: Endpoints,
    series: ChebyshevSeries,
    length: SeriesLength,
    number: EntryType,
    /// Advice on how to raise the work limit, which is appended when that limit cuts a search
    /// short.
    advice: &'static str,
}

fn prepare(formula: &Formula, ends: &Endpoints) -> Result<ChebyshevSeries, series::NoSeriesError> {
    // A sum of powers times logarithms has its own, exact method. Any other formula is sampled.
    let log_power_sum = ends.rational().and_then(|interval| formula.as_log_power_sum(&interval));
    ChebyshevSeries::new(Expression::new(&formula.tree), ends.clone(), log_power_sum)
}

/// Returns the number of terms with which this subcommand meets a tolerance, for another's advice.
pub(super) fn terms_for(
    formula: &Formula,
    ends: &Endpoints,
    tolerance: &Rational,
    rounding: Rounding,
) -> Option<usize> {
    let mut series = prepare(formula, ends).ok().filter(ChebyshevSeries::is_bounded)?;
    let tolerance = tolerance_as_magnitude(tolerance);
    let length = SeriesLength::Tolerance { tolerance, max_terms: limits::MAX_SERIES_TERMS };
    let plan = series::plan(&mut series, length, Some(rounding)).ok()?;
    (!plan.can_overflow).then_some(plan.terms)
}

/// Reads and checks the settings of a request.
fn read(reader: &mut SettingsReader) -> Result<Box<dyn Job>> {
    let (formula, ends) = (reader.formula("\"x*log(x)\"")?, reader.finite_interval()?);
    #[cfg(feature = "special")]
    formula.refuse_implicit_forms("series").map_err(crate::request::formula_error)?;
    let series =
        prepare(&formula, &ends).map_err(|error| explain::no_series(&formula, &ends, error))?;
    let length = read_length(reader, series.is_bounded())?;
    let why_not_exact = match series.log_power_sum() {
        Some(function) if function.has_closed_forms() => None,
        Some(_) => Some(
            "closed forms need integer powers and natural logarithms, and no division by a logarithm",
        ),
        None => Some(
            "closed forms need polynomials times logarithms that are singular at an end, and ends that are fractions",
        ),
    };
    let number = reader.entry_type(Type::F64, why_not_exact)?;
    let order =
        series.log_power_sum().map_or(0, |sum| sum.powers.iter().max_of(0, LogPower::order));
    paper::check_expansion(number, order)?;
    let mut job = SeriesJob { formula, ends, series, length, number, advice: reader.budget.advice };
    // Halve the number of terms that a search for a tolerance may try, until it fits the budget.
    while !common::cost::total_cost(&job).is_within(reader.budget) {
        match &mut job.length {
            SeriesLength::Tolerance { max_terms, .. } if *max_terms > MIN_SEARCH_LIMIT => {
                *max_terms = max_terms.next_power_of_two() / 2;
            }
            _ => break,
        }
    }
    Ok(Box::new(job))
}

/// Reads `terms` or `tolerance`, of which exactly one must be given.
fn read_length(reader: &mut SettingsReader, is_bounded: bool) -> Result<SeriesLength> {
    let message = match (reader.text(key::TERMS), reader.text(key::TOLERANCE)) {
        (Some(_), None) => {
            return Ok(SeriesLength::Terms(reader.count(
                key::TERMS,
                limits::MAX_SERIES_TERMS,
                "32",
            )?));
        }
        (None, Some(_)) if is_bounded => {
            let tolerance = tolerance_as_magnitude(&reader.tolerance()?);
            return Ok(SeriesLength::Tolerance { tolerance, max_terms: limits::MAX_SERIES_TERMS });
        }
        (None, Some(_)) => {
            "this function is unbounded on the interval, so no polynomial meets a tolerance; give \
             `terms` instead"
        }
        _ => "series needs either `terms`, such as 32, or `tolerance`, such as 1e-6; give one",
    };
    Err(Error::for_key(key::TOLERANCE, message))
}

/// Converts the tolerance for comparison with bounds. The nearest `f64` is safe, because a stated
/// bound is a whole float above the proven one. Below the normal floats, the tolerance is lowered
/// by 2^-45 of itself, which outweighs its conversion.
fn tolerance_as_magnitude(requested: &Rational) -> Magnitude {
    match nearest_float_to_ratio::<f64>(requested).min(f64::MAX) {
        nearest if nearest >= f64::MIN_POSITIVE => Ball::float(nearest, 64).abs_midpoint(),
        _ => (Ball::rational(requested, 64) * &ratio((1u64 << 45) - 1, 1u64 << 45)).abs_upper(),
    }
}

impl Job for SeriesJob {
    fn outline(&self) -> TableOutline {
        TableOutline {
            roles: vec![ColumnRole::COEFFICIENT],
            has_function: true,
            ..TableOutline::new(self.number, [Axis::range("n", 0..self.max_terms())])
        }
    }

    fn cost(&self) -> Cost {
        match (self.series.log_power_sum(), self.length) {
            (Some(function), _) => cost::of_powers(function, self.max_terms(), self.number),
            (None, SeriesLength::Terms(terms)) => {
                cost::of_samples(&self.series, terms, self.number)
            }
            (None, SeriesLength::Tolerance { .. }) => {
                cost::of_samples(&self.series, 1, self.number)
            }
        }
    }

    fn settings_to_reduce(&self) -> &'static str {
        match self.series.log_power_sum() {
            Some(_) => "the terms, the digits or the formula's powers",
            None => "the terms, the digits or the interval",
        }
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), JobError> {
        let rounding = self.number.rounding();
        let plan = series::plan(&mut self.series, self.length, rounding);
        let plan = plan.map_err(|error| self.explain(error))?;
        let terms = plan.terms;
        table.axes[0].len = terms;
        let values = match (rounding, self.series.log_power_sum()) {
            (None, Some(function)) => Values::Exact(series::closed_forms(function, terms)?),
            (None, None) => unreachable!("the check refuses closed forms of other functions"),
            (Some(to), Some(_)) => maths::round(self.series.source(terms, rounding), terms, to)?,
            (Some(to), None) => {
                let source = self.series.source(terms, rounding);
                maths::round_assuming_ties(source, terms, to, &mut table.undecided)?
            }
        };
        table.push_column(ColumnRole::COEFFICIENT, values);
        if plan.can_overflow {
            return Err(self.overflow().into());
        }
        (table.max_error, table.clenshaw) = (plan.max_error, plan.mapping);
        table.statistics = vec![
            ("terms", Statistic::Count(terms)),
            ("max_error", Statistic::Bound(plan.max_error)),
        ];
        if matches!(self.length, SeriesLength::Tolerance { .. })
            && terms >= MANY_TERMS
            && self.has_evaluator()
        {
            table.notes.push(format!(
                "this series needs {terms} terms; `piecewise` is the better tool here, with a much \
                 quicker function"
            ));
        }
        Ok(())
    }

    fn entry_name(&self, _: usize, indices: &[String]) -> Option<String> {
        Some(format!("coefficient {}", indices[0]))
    }

    #[cfg(feature = "emit")]
    fn describe(&self, table: &Table) -> Description {
        self.description(table)
    }

    #[cfg(feature = "cli")]
    fn plot(&self, table: &Table) -> Result<Plot> {
        self.make_plot(table)
    }
}

impl SeriesJob {
    /// Returns the number of terms that was asked for, or the most that the search may try.
    fn max_terms(&self) -> usize {
        let (SeriesLength::Terms(terms) | SeriesLength::Tolerance { max_terms: terms, .. }) =
            self.length;
        terms
    }

    /// Returns whether the type is one for which a function is generated.
    fn has_evaluator(&self) -> bool {
        matches!(self.number.rounding(), Some(Rounding::F64 | Rounding::F32))
    }
}
