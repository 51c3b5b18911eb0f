//! `piecewise`: a small table of low-degree pieces, and its function in floats or in integers.

#[cfg(feature = "emit")]
mod describe;
mod explain;
#[cfg(feature = "cli")]
mod plot;
mod read;

use std::ops::RangeInclusive;

use super::common::{Failure, Job, Kind};
use crate::axis::Axis;
use crate::formula::{Ends, Expression, Formula};
use crate::maths::Values;
use crate::maths::piecewise::{self, Arguments, Piece, Problem, Solution};
use crate::maths::routine::Scalar;
use crate::numbers::float::scale;
use crate::numbers::{Bound, Fixed, Magnitude};
use crate::request::{Key, Number, Takes, key};
use crate::table::source::Language;
use crate::table::{Figure, Outline, Role, Table};

const TOLERANCE: Key = key::TOLERANCE.with_help("The most that the function's error may be");
const DEGREE: Key =
    Key::new("degree", Takes::Text("N"), "The degree of each piece [default: chosen for you]");
const INPUT: Key = Key::new(
    "input",
    Takes::Word(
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
    read: |reader| Ok(Box::new(Piecewise { wanted: read::read(reader)?, found: None })),
};

/// A request that has been read.
struct Wanted {
    formula: Formula,
    f: Expression,
    ends: Ends,
    arguments: Arguments,
    input: Number,
    output: Number,
    tolerance: Magnitude,
    is_relative: bool,
    degrees: RangeInclusive<usize>,
    most_pieces: usize,
    /// What a refusal for size adds to its advice.
    advice: &'static str,
}

struct Piecewise {
    wanted: Wanted,
    found: Option<Solution>,
}

impl Wanted {
    fn problem(&self) -> Problem<'_> {
        Problem {
            f: &self.f,
            arguments: self.arguments,
            fixed: self.output.fixed(),
            tolerance: self.tolerance,
            is_relative: self.is_relative,
            degrees: self.degrees.clone(),
            most_pieces: self.most_pieces,
        }
    }

    /// The function's comment.
    fn about(&self, bound: Bound) -> Vec<String> {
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

impl Job for Piecewise {
    fn outline(&self) -> Outline {
        let Wanted { output, most_pieces, degrees, .. } = &self.wanted;
        let axes = [Axis::range("piece", 0..*most_pieces), Axis::range("n", 0..degrees.end() + 1)];
        Outline {
            roles: vec![Role::COEFFICIENT],
            has_function: true,
            ..Outline::new(*output, axes)
        }
    }

    fn levers(&self) -> &'static str {
        "the accuracy or the interval"
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), Failure> {
        let wanted = &self.wanted;
        let found =
            piecewise::solve(&wanted.problem()).map_err(|trouble| wanted.explain(trouble))?;
        let found = self.found.insert(found);
        let bound = match found.entry {
            Scalar::F32 => Bound::new::<f32>(found.max_error),
            _ => Bound::new::<f64>(found.max_error),
        };
        let bound = bound.expect("the tolerance is within the type's range");
        (table.axes[0].len, table.axes[1].len) = (found.rows.len(), found.degree() + 1);
        table.push(Role::COEFFICIENT, entries(found));
        (table.max_error, table.is_relative) = (Some(bound), wanted.is_relative);
        table.routine.insert(found.routine.clone()).about = wanted.about(bound);

        let by_row = |value: &dyn Fn(&Piece) -> f64| {
            let mut all = vec![None; found.rows.len()];
            found.pieces.iter().for_each(|piece| all[piece.row] = Some(value(piece)));
            Figure::Floats(all)
        };
        table.figures = vec![
            ("pieces", Figure::Count(found.rows.len())),
            ("degree", Figure::Count(found.degree())),
            ("bytes", Figure::Count(found.bytes())),
            ("max_error", Figure::Bound(Some(bound))),
            ("starts", by_row(&|piece| wanted.arguments.x(piece.first))),
            ("ends", by_row(&|piece| wanted.arguments.x(piece.last))),
            ("centres", by_row(&|piece| piece.centre.to_f64())),
            (
                "units",
                by_row(&|piece| scale(if piece.is_reversed { -1.0 } else { 1.0 }, piece.log_unit)),
            ),
        ];
        if let Some(fixed) = wanted.output.fixed() {
            let step = scale(1.0, -i64::from(fixed.fraction_bits) - i64::from(found.guard_bits));
            table.figures.push(("entry_step", Figure::Float(step)));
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

fn entries(found: &Solution) -> Values {
    let all = found.rows.iter().flatten();
    match Fixed::read(&Language::Rust.type_name(found.entry)) {
        Some(integer) => Values::integers(integer, all.map(|entry| entry.integer())),
        None if found.entry == Scalar::F32 => {
            Values::F32(all.map(|entry| entry.float() as f32).collect())
        }
        None => Values::F64(all.map(|entry| entry.float()).collect()),
    }
}
