//! `piecewise`: a small table of low-degree pieces, and its function in floats or in integers.

#[cfg(feature = "emit")]
mod describe;
mod explain;
#[cfg(feature = "cli")]
mod plot;
mod read;
mod resolution;

use std::ops::RangeInclusive;

use super::common::{Job, JobError, Kind};
use crate::axis::Axis;
use crate::codegen::Language;
use crate::formula::{Endpoints, Expression, Formula};
use crate::maths::Values;
use crate::maths::piecewise::{self, ArgumentRange, Piece, PiecewiseProblem, PiecewiseSolution};
use crate::maths::routine::ScalarType;
use crate::numbers::float::ldexp;
use crate::numbers::{ErrorBound, FixedFormat, FloatFormat, Magnitude};
use crate::request::{EntryType, Key, ValueKind, key};
use crate::table::{ColumnRole, Statistic, Table, TableOutline};

const TOLERANCE: Key = key::TOLERANCE.with_help("The most that the function's error may be");
const DEGREE: Key =
    Key::new("degree", ValueKind::Text("N"), "The degree of each piece [default: chosen for you]");
const INPUT: Key = Key::new(
    "input",
    ValueKind::Word(
        "TYPE",
        &["i8", "i16", "i32", "i64", "u8", "u16", "u32", "u64", "q7", "q15", "q31", "q63"],
    ),
    "The type of an integer function's argument [default: --type]",
);
const PLOT: Key = key::PLOT.with_help("Draw the function, the error and the pieces");

pub(crate) static KIND: Kind = Kind {
    name: "piecewise",
    about: "A fast function from a small table of polynomials, in floats or integers, with a proven bound",
    examples: &[
        "\"x^(1/2.4)\" --tolerance 1e-6 --type f32 --name encode -o encode.h --plot encode.svg",
        "\"sin(pi*x/2)\" --type q15 --degree 1 --tolerance 6e-5 --name sine -o sine.rs",
    ],
    own_keys: &[key::EXPRESSION, key::INTERVAL, TOLERANCE, key::RELATIVE, DEGREE, INPUT, PLOT],
    read: |reader| Ok(Box::new(PiecewiseJob { wanted: read::read(reader)?, found: None })),
};

/// A request that has been read.
struct PiecewiseSpec {
    formula: Formula,
    f: Expression,
    ends: Endpoints,
    arguments: ArgumentRange,
    input: EntryType,
    output: EntryType,
    tolerance: Magnitude,
    is_relative: bool,
    degrees: RangeInclusive<usize>,
    most_pieces: usize,
    /// What a refusal for size adds to its advice.
    advice: &'static str,
}

struct PiecewiseJob {
    wanted: PiecewiseSpec,
    found: Option<PiecewiseSolution>,
}

impl PiecewiseSpec {
    fn problem(&self) -> PiecewiseProblem<'_> {
        PiecewiseProblem {
            f: &self.f,
            arguments: self.arguments,
            fixed: self.output.fixed(),
            tolerance: self.tolerance,
            is_relative: self.is_relative,
            degrees: self.degrees.clone(),
            max_pieces: self.most_pieces,
        }
    }

    /// The function's comment.
    fn about(&self, bound: ErrorBound) -> Vec<String> {
        let (start, end) = (&self.ends.start, &self.ends.end);
        let error = if self.is_relative { "a relative error" } else { "an error" };
        let mut lines = vec![format!(
            "{} on [{start}, {end}], with {error} of at most {bound}.",
            self.formula.text
        )];
        let outside = "Outside the interval it gives its value at the nearer end.";
        match (self.input.fixed(), self.output.fixed()) {
            (Some(input), Some(output)) => {
                let [input, output] = [input, output].map(|fixed| match fixed.fraction_bits {
                    0 => "is a whole number".to_owned(),
                    bits => format!("is {fixed}, in steps of 2^-{bits}"),
                });
                lines.push(match input == output {
                    true => format!("The argument, like the result, {input}."),
                    false => format!("The argument {input}. The result {output}."),
                });
                lines.push(format!("{outside} It saturates, and never wraps."));
            }
            _ => lines.push(format!("{outside} NaN gives NaN.")),
        }
        lines
    }
}

impl Job for PiecewiseJob {
    fn outline(&self) -> TableOutline {
        let PiecewiseSpec { output, most_pieces, degrees, .. } = &self.wanted;
        let axes = [Axis::range("piece", 0..*most_pieces), Axis::range("n", 0..degrees.end() + 1)];
        TableOutline {
            roles: vec![ColumnRole::COEFFICIENT],
            has_function: true,
            ..TableOutline::new(*output, axes)
        }
    }

    fn settings_to_reduce(&self) -> &'static str {
        "the accuracy or the interval"
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), JobError> {
        let wanted = &self.wanted;
        let found =
            piecewise::solve(&wanted.problem()).map_err(|trouble| wanted.explain(trouble))?;
        let found = self.found.insert(found);
        let bound = match found.entry {
            ScalarType::F32 => ErrorBound::new(found.max_error, FloatFormat::F32),
            _ => ErrorBound::new(found.max_error, FloatFormat::F64),
        };
        let bound = bound.expect("the tolerance is within the type's range");
        (table.axes[0].len, table.axes[1].len) = (found.rows.len(), found.degree() + 1);
        table.push_column(ColumnRole::COEFFICIENT, entries(found));
        (table.max_error, table.is_relative) = (Some(bound), wanted.is_relative);
        table.routine.insert(found.routine.clone()).comment = wanted.about(bound);

        table.warnings.extend(wanted.few_arguments_warning());

        let by_row = |value: &dyn Fn(&Piece) -> f64| {
            let mut all = vec![None; found.rows.len()];
            found.pieces.iter().for_each(|piece| all[piece.row] = Some(value(piece)));
            Statistic::Floats(all)
        };
        table.statistics = vec![
            ("pieces", Statistic::Count(found.rows.len())),
            ("degree", Statistic::Count(found.degree())),
            ("bytes", Statistic::Count(found.bytes())),
            ("max_error", Statistic::Bound(Some(bound))),
            ("starts", by_row(&|piece| wanted.arguments.x(piece.first))),
            ("ends", by_row(&|piece| wanted.arguments.x(piece.last))),
            ("centres", by_row(&|piece| piece.centre.to_f64())),
            (
                "units",
                by_row(&|piece| ldexp(if piece.is_reversed { -1.0 } else { 1.0 }, piece.log_unit)),
            ),
        ];
        if let Some(fixed) = wanted.output.fixed() {
            let step = ldexp(1.0, -i64::from(fixed.fraction_bits) - i64::from(found.guard_bits));
            table.statistics.push(("entry_step", Statistic::Float(step)));
        }
        Ok(())
    }

    #[cfg(feature = "emit")]
    fn describe(&self, table: &Table) -> crate::table::Description {
        let bound = table.max_error.expect("it has been computed");
        self.wanted.describe(self.found.as_ref().expect("it has been computed"), bound)
    }

    #[cfg(feature = "cli")]
    fn plot(&self, table: &Table) -> crate::error::Result<crate::table::Plot> {
        self.wanted.plot(self.found.as_ref().expect("it has been computed"), table.max_error())
    }
}

fn entries(found: &PiecewiseSolution) -> Values {
    let all = found.rows.iter().flatten();
    match FixedFormat::from_name(&Language::Rust.type_name(found.entry)) {
        Some(integer) => Values::from_integers(integer, all.map(|entry| entry.integer())),
        None if found.entry == ScalarType::F32 => {
            Values::F32(all.map(|entry| entry.float() as f32).collect())
        }
        None => Values::F64(all.map(|entry| entry.float()).collect()),
    }
}
