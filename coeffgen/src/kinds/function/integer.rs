//! Functions of integers and fixed-point numbers: their arguments, the call into
//! `maths::integer_function`, and the sentences that state what is proven of them.

use super::{FunctionFamily, FunctionSpec, GeneratedFunction, INPUT};
use crate::collect::{MapEach, PushAll};
use crate::error::{Error, Result};
use crate::formula::{Endpoint, Endpoints, Expression};
use crate::kinds::common::{integer_types_sentence, search_tolerance};
use crate::kinds::piecewise::{few_arguments_warning, fixed_point_arguments};
use crate::limits;
use crate::maths::integer_function::{self, IntegerFunction, IntegerFunctionProblem};
use crate::maths::piecewise::{ArgumentRange, MAX_DEGREE};
use crate::maths::routine::ScalarType;
use crate::numbers::{FixedFormat, Rational};
use crate::request::SettingsReader;
use crate::text::listed;
use crate::work::{self, Allowance};

/// The widest argument or result. Products in a routine have at most 64 bits.
pub(super) const MAX_WIDTH: u32 = 64;

/// The work after which a request is refused. An ordinary function takes under a fifth of it, and one
/// that needs more would have thousands of pieces, which is seldom what a user of integers wants.
const MAX_NANOSECONDS: u64 = 2_400_000_000;

/// The types and the arguments of a function of integers.
pub(super) struct IntegerFamily {
    input: FixedFormat,
    pub output: FixedFormat,
    /// The interval, with an end that was left out or is infinite replaced by the type's.
    interval: Endpoints,
    pub arguments: ArgumentRange,
}

/// Returns the real number that a stored integer stands for.
fn real(format: FixedFormat, steps: i128) -> Rational {
    format.step() * Rational::from_integer(steps.into())
}

impl IntegerFamily {
    /// Reads the argument's type and the interval.
    pub fn read(reader: &mut SettingsReader, output: FixedFormat) -> Result<Self> {
        let input = match reader.type_of(INPUT)? {
            None => output,
            Some(input) => input.fixed().filter(|fixed| fixed.width <= MAX_WIDTH).ok_or_else(|| {
                let message = format!(
                    "an integer function cannot take {input} and return {output}; drop `input`, \
                     or choose fixed point or an integer of up to {MAX_WIDTH} bits"
                );
                Error::for_key(INPUT, message)
            })?,
        };
        if input.to_string() != output.to_string() {
            reader.record(INPUT, input);
        }
        let [start, end] =
            ["-inf", "inf"].map_each(|end| Endpoint::read(end).expect("it is an end"));
        let Endpoints { start, end } = reader.interval_or(Endpoints { start, end })?;
        let [start, end] = [(start, input.min_integer()), (end, input.max_integer() + 1)].map_each(
            |(end, limit)| if end.is_infinite() { real(input, limit).into() } else { end },
        );
        let interval = Endpoints { start, end };
        let arguments = fixed_point_arguments(&interval, input)?;
        Ok(Self { input, output, interval, arguments })
    }

    fn covers_type(&self) -> bool {
        (self.arguments.first, self.arguments.last)
            == (self.input.min_integer(), self.input.max_integer())
    }

    /// Returns the sentences on the types, saturation, symmetry, range and monotonicity.
    fn guarantees(&self, function: &IntegerFunction) -> Vec<String> {
        let mut sentences = vec![integer_types_sentence(self.input, self.output)];
        if (self.arguments.first, self.arguments.last) != self.arguments.scalar.limits() {
            sentences.push("An argument outside the interval is clamped to it.".to_owned());
        }
        if let Some(limits) = function.saturation {
            let [min, max] = limits.map_each(|limit| real(self.output, limit));
            sentences.push(format!("The error is measured against f clamped to [{min}, {max}]."));
        }
        if !function.identities.is_empty() {
            let identities = listed(function.identities.iter().cloned(), "and");
            let scope = match (function.has_asymmetric_zero, function.has_tie_at_centre) {
                (false, false) => "",
                (true, false) => ", except at 0",
                (false, true) => ", except where f is the tie at the centre",
                (true, true) => ", except at 0 and where f is the tie at the centre",
            };
            sentences.push(format!("The results satisfy {identities} exactly{scope}."));
        }
        let mut properties = Vec::new();
        if (self.arguments.first..=self.arguments.last).contains(&0) {
            properties.push("is correctly rounded at 0");
        }
        properties
            .push_all(function.is_monotonic.then_some("is monotonic wherever the formula is"));
        properties.push("never leaves the formula's rounded range");
        sentences.push(format!(
            "The function {}.",
            listed(properties.into_iter().map(str::to_owned), "and")
        ));
        sentences
    }

    /// Returns the problem that the request poses, if it has this tolerance.
    pub fn problem<'a>(
        &self,
        spec: &'a FunctionSpec,
        tolerance: &Rational,
    ) -> IntegerFunctionProblem<'a> {
        IntegerFunctionProblem {
            f: &spec.f,
            arguments: self.arguments,
            output: self.output,
            measure: spec.measure.measure,
            tolerance: search_tolerance(tolerance, ScalarType::F64),
            max_pieces: limits::MAX_PIECES.min(spec.budget.entries / (MAX_DEGREE + 1)),
        }
    }
}

impl FunctionFamily for IntegerFamily {
    fn generate(&self, spec: &FunctionSpec) -> Result<GeneratedFunction> {
        let problem = self.problem(spec, &spec.tolerance);
        // A front end with a smaller allowance, such as a macro, reaches that first and gives its own advice.
        let allowance = Allowance { nanoseconds: MAX_NANOSECONDS, ..spec.budget.allowance };
        let outcome = work::attempt(allowance, || integer_function::solve(&problem))?;
        let outcome = outcome.ok_or_else(|| self.explain_large_table(spec))?;
        let function = outcome.map_err(|error| self.explain(spec, error))?;
        let guarantees = self.guarantees(&function);
        let IntegerFunction { routine, rows, entry, max_error, method, .. } = function;
        Ok(GeneratedFunction { routine, rows, entry, max_error, method, guarantees })
    }

    fn warning(&self, spec: &FunctionSpec) -> Option<String> {
        let varies =
            spec.f.subexpressions().iter().any(|part| matches!(part, Expression::Variable));
        if self.input.fraction_bits == 0 && varies && spec.f.has_period(&1.into()) {
            return Some(format!(
                "the formula has the same value at every whole number, so the function is constant; \
                 for a phase from 0 to 1, choose the `input` (--input) uq0.{}",
                self.input.width
            ));
        }
        few_arguments_warning(&self.interval, self.input, &self.arguments)
            .filter(|_| !self.covers_type())
    }

    fn scope(&self) -> String {
        let (input, Endpoints { start, end }) = (self.input, &self.interval);
        match self.covers_type() {
            true => format!("for every {input}"),
            false => format!("for every {input} in [{start}, {end}]"),
        }
    }

    #[cfg(feature = "emit")]
    fn interval(&self) -> [String; 2] {
        [self.interval.start.canonical_text(), self.interval.end.canonical_text()]
    }

    #[cfg(feature = "cli")]
    fn plot_arguments(&self) -> Vec<(crate::maths::routine::ScalarValue, f64)> {
        let (arguments, points) = (&self.arguments, super::plot::POINTS);
        let at = |k| arguments.between(arguments.first, arguments.last, k as f64 / points as f64);
        let mut ordinals: Vec<i128> = (0..=points).map(at).collect();
        ordinals.dedup();
        ordinals.into_iter().map(|at| (arguments.number(at), arguments.x(at))).collect()
    }
}
