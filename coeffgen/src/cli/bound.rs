//! The subcommand `coeffgen bound`, which proves how far one formula is from another on an interval.
//!
//! It reads two formulas in x, asks the prover for a lower and an upper bound on their largest difference
//! in the chosen measure, and prints both as text or JSON. With `--tolerance`, the exit status says
//! whether the difference is proven to be within it, so that CI can check a hand-written approximation.

use clap::{ArgMatches, Command};

use super::{CommandOutcome, arguments, print, print_to_stderr};
use crate::error::{Error, Result};
use crate::formula::{Endpoints, Expression, Formula};
use crate::maths::error_measure::ErrorUnit;
use crate::maths::prover::{self, ProofGoal, ProvenMaximum};
use crate::maths::{AnalysisError, format_location};
use crate::numbers::{
    Ball, DecimalBound, EvaluationError, Magnitude, Rational, rational, to_rational,
};
use crate::request::measure::{FLOOR, WEIGHT, check_weight};
use crate::request::{Format, IntervalUnion, Key, SettingsReader, StatedMeasure, ValueKind, key};
use crate::{limits, work};

const FUNCTION: Key = key::EXPRESSION.with_help("The function, a formula in x");
const APPROXIMATION: Key =
    Key::new("approximation", ValueKind::Formula, "The approximation of it, such as \"x - x^3/6\"");
const TOLERANCE: Key =
    key::TOLERANCE.with_help("Exit with status 1 unless the error is proven to be at most this");
const FORMAT: Key = Key::new(
    "format",
    ValueKind::Word("FORMAT", &["text", "json"]),
    "The output format [default: text]",
);
const KEYS: [Key; 8] = [
    FUNCTION,
    APPROXIMATION,
    key::INTERVALS,
    key::RELATIVE,
    FLOOR.with_help("With --relative, treat function values smaller than F as F"),
    WEIGHT,
    TOLERANCE,
    FORMAT,
];

/// How closely the two bounds are made to agree, and how many significant digits of them are printed.
#[derive(Clone, Copy)]
struct BoundAccuracy {
    gap_bits: u32,
    digits: usize,
}

impl BoundAccuracy {
    /// The bounds normally agree to six digits, and one more is printed.
    const DEFAULT: Self = Self { gap_bits: 20, digits: 7 };
    /// The closest agreement that the prover offers is used if the default cannot decide the tolerance.
    const FINEST: Self = Self { gap_bits: 36, digits: 12 };
}

pub(super) fn command() -> Command {
    Command::new("bound")
        .about("Proven bounds on the error of an approximation that you already have")
        .after_help(
            "Examples:\n  \
             coeffgen bound \"sin(x)\" \"x - x^3/6\" --interval 0,pi/4 --relative\n  \
             coeffgen bound \"sqrt(x)\" \"x + 1/8\" --tolerance 0.13 --format json",
        )
        .args(KEYS.map(arguments::argument))
}

pub(super) fn run(matches: &ArgMatches) -> Result<CommandOutcome> {
    let request = arguments::request("bound", KEYS, matches);
    let mut reader = SettingsReader::new(&request, limits::PROGRAM_BUDGET);
    let is_json = match reader.choice(FORMAT) {
        Ok(None | Some(Format::Text)) => false,
        Ok(Some(Format::Json)) => true,
        _ => {
            let message = "bound writes `text` or `json`; choose one of them";
            return Err(Error::for_key(FORMAT, message));
        }
    };
    let prove = || BoundRequest::read(&mut reader)?.prove();
    let report = work::metered(limits::PROGRAM_BUDGET.allowance, prove)
        .map_err(|_| Error::refused("this takes too much work; narrow the interval"))??;
    let output = if is_json { report.json() } else { report.text() };
    print(|out| out.write_all(output.as_bytes()))?;
    let Some(message) = report.tolerance_failure() else { return Ok(CommandOutcome::Passed) };
    print_to_stderr(format_args!("{message}"));
    Ok(CommandOutcome::Failed)
}

/// The settings of the subcommand, after they have been read and checked.
struct BoundRequest {
    function: Formula,
    approximation: Formula,
    intervals: IntervalUnion,
    measure: StatedMeasure,
    /// The function by which the error is multiplied.
    weight: Option<Expression>,
    tolerance: Option<Rational>,
}

impl BoundRequest {
    fn read(reader: &mut SettingsReader) -> Result<Self> {
        let function = reader.formula("\"sin(x)\"")?;
        let approximation_text =
            reader.required(APPROXIMATION, "\"x - x^3/6\", or 0 to bound the function itself")?;
        let approximation =
            Formula::read(approximation_text).map_err(|why| Error::for_key(APPROXIMATION, why))?;
        let intervals = reader.finite_intervals()?;
        reader.check_implicit_forms(&function, &intervals.parts)?;
        reader.check_implicit_forms(&approximation, &intervals.parts)?;
        // Reading the tolerance first refuses one in ulps, which need a type.
        let tolerance = reader.text(TOLERANCE).map(|_| reader.tolerance()).transpose()?;
        if reader.text(FLOOR).is_some() && !reader.switch(key::RELATIVE)? {
            let message = "`floor` is for a relative error; add --relative, or drop it";
            return Err(Error::for_key(FLOOR, message));
        }
        let mut measure = reader.error_measure(None)?;
        let weight = reader.weight(&mut measure)?.map(|weight| Expression::new(&weight.tree));
        Ok(Self { function, approximation, intervals, measure, weight, tolerance })
    }

    /// Encloses the maximum of |e| on the requested interval.
    fn maximum(&self, e: &Expression, goal: ProofGoal) -> Result<ProvenMaximum, AnalysisError> {
        self.intervals.maximum(|[start, end]| prover::prove_maximum(e, start, end, goal))
    }

    /// Bounds the error, and does so again more finely if the tolerance lies between the bounds.
    fn prove(self) -> Result<BoundReport> {
        let function = Expression::new(&self.function.tree);
        let approximation = Expression::new(&self.approximation.tree);
        if let Some(weight) = &self.weight {
            check_weight(weight, &self.intervals)?;
        }
        let difference =
            prover::weighted_difference(&function, &approximation, self.weight.as_ref());
        let measure = self.measure.measure;
        let prove_with = |accuracy: BoundAccuracy| {
            let goal = ProofGoal { gap_bits: accuracy.gap_bits, ..ProofGoal::default() };
            let refuse = |failure| self.refusal(&failure, &function, &approximation);
            self.intervals
                .maximum(|part| {
                    prover::prove_measured_error(&function, &difference, measure, [part; 2], goal)
                })
                .map_err(refuse)
        };
        let mut accuracy = BoundAccuracy::DEFAULT;
        let mut proof = prove_with(accuracy)?;
        let is_undecided =
            self.tolerance.is_some() && self.meets_tolerance(&proof, accuracy).is_none();
        // A closer relative agreement means nothing for an error that may be zero.
        if is_undecided && !proof.lower.is_zero() {
            accuracy = BoundAccuracy::FINEST;
            proof = prove_with(accuracy)?;
        }
        let lower = DecimalBound::lower(proof.lower, accuracy.digits);
        let upper = DecimalBound::upper(proof.upper, accuracy.digits);
        if upper == DecimalBound::Infinite {
            return Err(Error::refused("the error is too large to print; narrow the interval"));
        }
        let meets_tolerance = self.meets_tolerance(&proof, accuracy);
        Ok(BoundReport { request: self, lower, upper, location: proof.location, meets_tolerance })
    }

    /// Returns whether the error is within the tolerance. Returns `None` if there is no tolerance, or
    /// if the bounds do not decide it.
    fn meets_tolerance(&self, proof: &ProvenMaximum, accuracy: BoundAccuracy) -> Option<bool> {
        let tolerance = Ball::rational(self.tolerance.as_ref()?, 64);
        // The margin is at least ten units of the last printed digit, so that the rounded bounds
        // which the user sees lead to the same verdict.
        let relative_margin = to_rational(10).pow(2 - accuracy.digits as i32);
        let margin = Magnitude::ONE + Ball::rational(&relative_margin, 64).abs_upper();
        if proof.upper * margin <= tolerance.abs_lower() {
            Some(true)
        } else if proof.lower > tolerance.abs_upper() * margin {
            Some(false)
        } else {
            None
        }
    }

    /// Explains why the error could not be bounded. If one of the two formulas fails in the same way
    /// at the same place on its own, the message names that formula.
    fn refusal(
        &self,
        failure: &AnalysisError,
        function: &Expression,
        approximation: &Expression,
    ) -> Error {
        if matches!(failure, AnalysisError::InconsistentBounds) {
            return Error::refused(format!("this request {failure}"));
        }
        let any_bound = ProofGoal { sufficient_bound: Magnitude::INFINITE, ..ProofGoal::default() };
        let fails_alike = |formula| {
            self.maximum(formula, any_bound)
                .is_err_and(|own| own.to_string() == failure.to_string())
        };
        let may_divide_by_zero = matches!(
            failure,
            AnalysisError::At { failure: EvaluationError::Pole | EvaluationError::Undecided, .. }
        );
        let advice = "choose an interval without that point";
        Error::refused(if fails_alike(function) {
            format!("the function {failure}; {advice}")
        } else if fails_alike(approximation) {
            format!("the approximation {failure}; {advice}")
        } else if self.measure.measure.vanishes_with_function() && may_divide_by_zero {
            format!(
                "the relative error {failure}, where the function is 0; set --floor, drop --relative, or {advice}"
            )
        } else {
            format!("the error {failure}; {advice}")
        })
    }
}

/// The proven bounds on the largest error, rounded outwards for printing.
struct BoundReport {
    request: BoundRequest,
    lower: DecimalBound,
    upper: DecimalBound,
    /// The x at which the error reaches or approaches the lower bound.
    location: Ball,
    /// This is `None` if no tolerance was given, or if the bounds do not decide it.
    meets_tolerance: Option<bool>,
}

impl BoundReport {
    fn text(&self) -> String {
        let Self { lower, upper, .. } = self;
        let measure = &self.request.measure;
        let error =
            if *measure == StatedMeasure::ABSOLUTE { "absolute error" } else { measure.noun() };
        let floor = measure.floor_text.as_ref().map(|floor| format!(", with the floor {floor},"));
        let subject = format!("The largest {error}{} is", floor.unwrap_or_default());
        match (lower, upper) {
            (_, DecimalBound::Zero) => format!("{subject} exactly 0.\n"),
            (DecimalBound::Zero, _) => format!("{subject} at most {upper:#}, and may be 0.\n"),
            _ => {
                let x = format_location(&self.location);
                format!("{subject}\n  at least {lower:#}, at x = {x}\n  at most  {upper:#}\n")
            }
        }
    }

    fn json(&self) -> String {
        // A formula's text contains no character that JSON would have to escape.
        let quote = |text: &str| format!("\"{text}\"");
        let BoundRequest { function, approximation, intervals, measure, tolerance, .. } =
            &self.request;
        let pair = |ends: &Endpoints| {
            format!(
                "[{}, {}]",
                quote(&ends.start.canonical_text()),
                quote(&ends.end.canonical_text())
            )
        };
        let x = self.location.to_f64();
        let location =
            if x.is_finite() { format!("{x:?}") } else { format_location(&self.location) };
        let mut fields = vec![
            ("function", quote(&function.text)),
            ("approximation", quote(&approximation.text)),
            ("interval", pair(&intervals.hull())),
            ("relative", (measure.measure.unit == ErrorUnit::Relative).to_string()),
            ("lower", format!("{:#}", self.lower)),
            ("upper", format!("{:#}", self.upper)),
            ("at", location),
        ];
        if intervals.has_gaps() {
            let parts: Vec<String> = intervals.parts.iter().map(pair).collect();
            fields.push(("intervals", format!("[{}]", parts.join(", "))));
        }
        fields.extend(measure.floor_text.as_deref().map(|floor| ("floor", quote(floor))));
        fields.extend(measure.weight_text.as_deref().map(|weight| ("weight", quote(weight))));
        if tolerance.is_some() {
            fields.push(("met", (self.meets_tolerance == Some(true)).to_string()));
        }
        let lines: Vec<String> =
            fields.iter().map(|(name, value)| format!("  \"{name}\": {value}")).collect();
        format!("{{\n{}\n}}\n", lines.join(",\n"))
    }

    /// Returns the message for standard error, if a tolerance was given and is not proven to be met.
    fn tolerance_failure(&self) -> Option<String> {
        let tolerance = rational::scientific(self.request.tolerance.as_ref()?);
        match self.meets_tolerance {
            Some(true) => None,
            Some(false) => Some(format!("the error is above the tolerance of {tolerance}")),
            None => Some(format!(
                "the error is too close to the tolerance of {tolerance} to be proven within it"
            )),
        }
    }
}
