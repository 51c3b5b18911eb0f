//! The `piecewise` subcommand: a fast function from a small table of polynomials, with a proven
//! bound.
//!
//! A formula, an interval, a type and a tolerance go in. A table of coefficients comes out, with
//! the routine that evaluates it in floats or in integers. The algorithm, piecewise minimax
//! approximation, is in `maths::piecewise`. This folder connects it to the user: `read` checks the
//! settings, `resolution` warns of an argument type that is too coarse, `explain` words the errors,
//! `describe` words the file's header, `latex` makes the typeset table complete, and `plot` samples the picture. This file declares the keys
//! and fills in the table.

#[cfg(feature = "emit")]
mod describe;
mod explain;
#[cfg(feature = "emit")]
mod latex;
#[cfg(feature = "cli")]
mod plot;
mod read;
mod resolution;

use std::ops::RangeInclusive;

pub(super) use self::resolution::few_arguments_warning;
#[cfg(feature = "function")]
pub(super) use self::{
    explain::explain_obstacle, read::fixed_point_arguments, read::fixed_point_hull,
};
use super::common::{Job, JobError, Kind, integer_types_sentence, table_entries};
use crate::axis::Axis;
use crate::collect::PushAll;

use crate::formula::{Endpoints, Expression, Formula};
use crate::maths::piecewise::{self, ArgumentRange, Piece, PiecewiseProblem, PiecewiseSolution};
use crate::numbers::float::ldexp;
use crate::numbers::{ErrorBound, FloatFormat, Magnitude};
use crate::request::{EntryType, Key, StatedMeasure, TypeChoices, ValueKind, key, measure};
use crate::table::{ColumnRole, Statistic, Table, TableOutline};

const TOLERANCE: Key = key::TOLERANCE
    .with_help("The largest acceptable error, such as 1e-6 or 2ulp. It is absolute by default");
const DEGREE: Key = Key::new(
    "degree",
    ValueKind::Text("N"),
    "The degree of each piece [default: chosen automatically]",
);
pub(super) const INPUT: Key = Key::new(
    "input",
    ValueKind::Word(
        "TYPE",
        &["i8", "i16", "i32", "i64", "u8", "u16", "u32", "u64", "q7", "q15", "q31", "q63"],
    ),
    "The type of an integer function's argument, such as uq0.32 for a phase. Any iW, uW, iIfF, \
     qM.N or uqM.N works [default: the result's type]",
);
const PLOT: Key = key::PLOT.with_help("Draw the function, the error and the pieces");

/// The subcommand's name, help and keys.
pub(crate) static KIND: Kind = Kind {
    name: "piecewise",
    about: "A fast function from a table of polynomials, in floats or integers",
    examples: &[
        "\"x^(1/2.4)\" --tolerance 1e-6 --type f32 --name encode -o encode.h --plot encode.svg",
        "\"sin(pi*x/2)\" --type q15 --degree 1 --tolerance 6e-5 --name sine -o sine.rs",
    ],
    own_keys: &[
        key::EXPRESSION,
        key::INTERVAL,
        TOLERANCE,
        key::RELATIVE,
        measure::ULPS,
        measure::FLOOR,
        DEGREE,
        INPUT,
        PLOT,
    ],
    types: TypeChoices::Native,
    read: |reader| Ok(Box::new(PiecewiseJob { spec: read::read(reader)?, solution: None })),
};

/// The checked settings of a request.
struct PiecewiseSpec {
    formula: Formula,
    /// The formula, in the form in which it is evaluated.
    f: Expression,
    ends: Endpoints,
    /// The values of the argument's type that the bound covers.
    arguments: ArgumentRange,
    /// The type of the function's argument.
    input: EntryType,
    /// The type of the function's result.
    output: EntryType,
    tolerance: Magnitude,
    measure: StatedMeasure,
    /// The degrees from which the search may choose.
    degrees: RangeInclusive<usize>,
    max_pieces: usize,
    /// What the front end adds to a message about a table that is too large.
    size_advice: &'static str,
}

/// A request, and its solution once that has been computed.
struct PiecewiseJob {
    spec: PiecewiseSpec,
    solution: Option<PiecewiseSolution>,
}

impl PiecewiseSpec {
    fn problem(&self) -> PiecewiseProblem<'_> {
        PiecewiseProblem {
            f: &self.f,
            arguments: self.arguments,
            fixed: self.output.fixed(),
            tolerance: self.tolerance,
            measure: self.measure.measure,
            degrees: self.degrees.clone(),
            max_pieces: self.max_pieces,
        }
    }

    /// Returns the comment of the generated function, with one line for each topic.
    fn function_comment(&self, bound: ErrorBound) -> Vec<String> {
        let (start, end) = (&self.ends.start, &self.ends.end);
        let error = self.measure.at_most(bound);
        let formula = &self.formula.text;
        let mut lines = vec![format!("Approximates {formula} on [{start}, {end}], with {error}.")];
        lines.push_all(self.measure.floor_sentence());
        let outside = "An argument outside the interval is clamped to it.";
        match (self.input.fixed(), self.output.fixed()) {
            (Some(input), Some(output)) => {
                lines.push(integer_types_sentence(input, output));
                lines.push(format!("{outside} The result saturates, and never wraps."));
            }
            _ => lines.push(format!("{outside} NaN gives NaN.")),
        }
        lines
    }
}

impl Job for PiecewiseJob {
    /// Returns the largest shape that the table may have. `compute` replaces it by the actual one.
    fn outline(&self) -> TableOutline {
        let PiecewiseSpec { output, max_pieces, degrees, .. } = &self.spec;
        let axes = [Axis::range("piece", 0..*max_pieces), Axis::range("n", 0..degrees.end() + 1)];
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
        let spec = &self.spec;
        let solution = piecewise::solve(&spec.problem()).map_err(|error| spec.explain(error))?;
        let solution = self.solution.insert(solution);
        // An integer function's bound is stated as an `f64`.
        let format = if solution.entry.is_float() {
            solution.entry.float_format()
        } else {
            FloatFormat::F64
        };
        let bound = ErrorBound::new(solution.max_error, format)
            .expect("the tolerance is within the type's range");
        (table.axes[0].len, table.axes[1].len) = (solution.rows.len(), solution.degree() + 1);
        table.push_column(ColumnRole::COEFFICIENT, table_entries(&solution.rows, solution.entry));
        (table.max_error, table.measure) = (Some(bound), spec.measure.clone());
        table.routine.insert(solution.routine.clone()).comment = spec.function_comment(bound);

        let warning = |input| few_arguments_warning(&spec.ends, input, &spec.arguments);
        table.warnings.push_all(spec.input.fixed().and_then(warning));

        // These figures are in the order of the rows. A row that no argument selects has none.
        let by_row = |value: &dyn Fn(&Piece) -> f64| {
            let mut values = vec![None; solution.rows.len()];
            for piece in solution.pieces.iter() {
                values[piece.row] = Some(value(piece));
            }
            Statistic::Floats(values)
        };
        table.statistics = vec![
            ("pieces", Statistic::Count(solution.rows.len())),
            ("degree", Statistic::Count(solution.degree())),
            ("bytes", Statistic::Count(solution.bytes())),
            ("max_error", Statistic::Bound(Some(bound))),
            ("starts", by_row(&|piece| spec.arguments.x(piece.first))),
            ("ends", by_row(&|piece| spec.arguments.x(piece.last))),
            ("centres", by_row(&|piece| piece.centre.to_f64())),
            (
                "units",
                by_row(&|piece| ldexp(if piece.is_reversed { -1.0 } else { 1.0 }, piece.log_unit)),
            ),
        ];
        if let Some(fixed) = spec.output.fixed() {
            let step = ldexp(1.0, -i64::from(fixed.fraction_bits) - i64::from(solution.guard_bits));
            table.statistics.push(("entry_step", Statistic::Float(step)));
        }
        Ok(())
    }

    #[cfg(feature = "emit")]
    fn describe(&self, table: &Table) -> crate::table::Description {
        let bound = table.max_error.expect("it has been computed");
        self.spec.describe(self.solution.as_ref().expect("it has been computed"), bound)
    }

    #[cfg(feature = "cli")]
    fn plot(&self, table: &Table) -> crate::error::Result<crate::table::Plot> {
        self.spec.plot(self.solution.as_ref().expect("it has been computed"), table.max_error())
    }
}
