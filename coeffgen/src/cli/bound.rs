//! `coeffgen bound`.

use clap::{ArgMatches, Command};

use super::{CommandOutcome, arguments, print, print_to_stderr};
use crate::error::{Error, Result};
use crate::formula::{Endpoints, Expression, Formula};
use crate::limits;
use crate::maths::prover::{self, AnalysisError, ProofGoal, ProvenMaximum};
use crate::numbers::{
    Ball, DecimalBound, EvaluationError, Magnitude, Rational, rational, to_rational,
};
use crate::request::{Format, Key, SettingsReader, ValueKind, key};
use crate::work;

const FUNCTION: Key = key::EXPRESSION.with_help("The function, a formula in x");
const APPROXIMATION: Key =
    Key::new("approximation", ValueKind::Formula, "What stands in for it, such as \"x - x^3/6\"");
const TOLERANCE: Key =
    key::TOLERANCE.with_help("Exit with 1 unless the error is proven to be within this");
const FORMAT: Key = Key::new(
    "format",
    ValueKind::Word("FORMAT", &["text", "json"]),
    "What to write [default: text]",
);
const KEYS: [Key; 6] = [FUNCTION, APPROXIMATION, key::INTERVAL, key::RELATIVE, TOLERANCE, FORMAT];

/// The bits to which the bounds agree, and the digits that are printed: as a rule, and when the
/// tolerance lies between the bounds.
const USUAL: (u32, usize) = (20, 7);
const FINEST: (u32, usize) = (36, 12);

pub(super) fn command() -> Command {
    Command::new("bound")
        .about("Prove the largest difference between two formulas")
        .after_help(
            "Examples:\n  \
             coeffgen bound \"sin(x)\" \"x - x^3/6\" --interval 0,pi/4 --relative\n  \
             coeffgen bound \"sqrt(x)\" \"x + 1/8\" --tolerance 0.13 --format json",
        )
        .args(KEYS.map(arguments::argument))
}

struct BoundRequest {
    function: Formula,
    approximation: Formula,
    ends: Endpoints,
    is_relative: bool,
    tolerance: Option<Rational>,
}

pub(super) fn run(matches: &ArgMatches) -> Result<CommandOutcome> {
    let request = arguments::request("bound", KEYS, matches);
    let mut reader = SettingsReader::new(&request, limits::PROGRAM_BUDGET);
    let is_json = match reader.choice(FORMAT) {
        Ok(None | Some(Format::Text)) => false,
        Ok(Some(Format::Json)) => true,
        _ => {
            return Err(Error::for_key(
                FORMAT,
                "bound writes `text` or `json`; choose one of them",
            ));
        }
    };
    let answer = work::metered(limits::PROGRAM_BUDGET.allowance, || {
        BoundRequest::read(&mut reader)?.answer()
    });
    let answer =
        answer.map_err(|_| Error::refused("this takes too much work; narrow the interval"))??;
    print(|out| out.write_all(if is_json { answer.json() } else { answer.text() }.as_bytes()))?;
    let Some(complaint) = answer.complaint() else { return Ok(CommandOutcome::Passed) };
    print_to_stderr(format_args!("{complaint}"));
    Ok(CommandOutcome::Failed)
}

impl BoundRequest {
    fn read(reader: &mut SettingsReader) -> Result<Self> {
        let function = reader.formula("\"sin(x)\"")?;
        let second =
            reader.required(APPROXIMATION, "\"x - x^3/6\", or 0 for the function's own size")?;
        let approximation =
            Formula::read(second).map_err(|why| Error::for_key(APPROXIMATION, why))?;
        let (ends, is_relative) = (reader.finite_interval()?, reader.switch(key::RELATIVE)?);
        let tolerance = reader.text(TOLERANCE).map(|_| reader.tolerance()).transpose()?;
        Ok(Self { function, approximation, ends, is_relative, tolerance })
    }

    fn largest(&self, e: &Expression, goal: ProofGoal) -> Result<ProvenMaximum, AnalysisError> {
        prover::prove_maximum(e, self.ends.start.symbolic(), self.ends.end.symbolic(), goal)
    }

    fn answer(self) -> Result<BoundReport> {
        let [f, p] =
            [&self.function, &self.approximation].map(|formula| Expression::new(&formula.tree));
        let error = prover::error_expression(&f, &p, self.is_relative);
        let prove = |(gap_bits, digits)| match self
            .largest(&error, ProofGoal { gap_bits, ..ProofGoal::default() })
        {
            Ok(proof) => Ok((printable(proof), digits)),
            Err(obstacle) => Err(self.explain(&obstacle, &f, &p)),
        };
        let (mut proof, mut digits) = prove(USUAL)?;
        if self.tolerance.is_some()
            && !proof.lower.is_zero()
            && self.verdict(&proof, digits).is_none()
        {
            (proof, digits) = prove(FINEST)?;
        }
        if DecimalBound::upper(proof.upper, digits) == DecimalBound::Infinite {
            return Err(Error::refused("the error is too large to print; narrow the interval"));
        }
        Ok(BoundReport { is_met: self.verdict(&proof, digits), question: self, proof, digits })
    }

    /// Whether the tolerance is met, if the bounds decide that even as they are printed.
    fn verdict(&self, proof: &ProvenMaximum, digits: usize) -> Option<bool> {
        let tolerance = Ball::rational(self.tolerance.as_ref()?, 64);
        let margin = Magnitude::ONE
            + Ball::rational(&to_rational(10).pow(2 - digits as i32), 64).abs_upper();
        if proof.upper * margin <= tolerance.abs_lower() {
            Some(true)
        } else {
            (proof.lower > tolerance.abs_upper() * margin).then_some(false)
        }
    }

    /// Blames a formula that has the same obstacle on its own.
    fn explain(&self, obstacle: &AnalysisError, f: &Expression, p: &Expression) -> Error {
        if matches!(obstacle, AnalysisError::InconsistentBounds) {
            return Error::refused(format!("this request {obstacle}"));
        }
        let finite = ProofGoal { sufficient_bound: Magnitude::INFINITE, ..ProofGoal::default() };
        let has_it =
            |e| self.largest(e, finite).is_err_and(|own| own.to_string() == obstacle.to_string());
        let is_division = matches!(
            obstacle,
            AnalysisError::At { failure: EvaluationError::Pole | EvaluationError::Undecided, .. }
        );
        let way_out = "choose an interval that leaves that out";
        Error::refused(if has_it(f) {
            format!("the function {obstacle}; {way_out}")
        } else if has_it(p) {
            format!("the approximation {obstacle}; {way_out}")
        } else if self.is_relative && is_division {
            format!(
                "the relative error {obstacle}, where the function is 0; drop --relative, or {way_out}"
            )
        } else {
            format!("the error {obstacle}; {way_out}")
        })
    }
}

/// A ball holds no digits of a number that is much smaller than this.
fn printable(mut proof: ProvenMaximum) -> ProvenMaximum {
    let least = Magnitude::power_of_two(-(1 << 54));
    if proof.lower < least && !proof.upper.is_zero() {
        (proof.lower, proof.upper) = (Magnitude::ZERO, proof.upper.max(least));
    }
    proof
}

struct BoundReport {
    question: BoundRequest,
    proof: ProvenMaximum,
    digits: usize,
    is_met: Option<bool>,
}

impl BoundReport {
    /// Returns the lower bound rounded down and the upper bound rounded up.
    fn bounds(&self) -> [String; 2] {
        let lower = DecimalBound::lower(self.proof.lower, self.digits);
        let upper = DecimalBound::upper(self.proof.upper, self.digits);
        [lower, upper].map(|bound| format!("{bound:#}"))
    }

    fn text(&self) -> String {
        let kind = if self.question.is_relative { "relative" } else { "absolute" };
        let subject = format!("The largest {kind} error is");
        if self.proof.upper.is_zero() {
            return format!("{subject} exactly 0.\n");
        }
        let ([lower, upper], at) = (self.bounds(), prover::format_location(&self.proof.location));
        if self.proof.lower.is_zero() {
            return format!("{subject} at most {upper}, and may be 0.\n");
        }
        format!("{subject}\n  at least {lower}, at x = {at}\n  at most  {upper}\n")
    }

    fn json(&self) -> String {
        // No character of a formula's text needs an escape.
        let quote = |text: &str| format!("\"{text}\"");
        let BoundRequest { function, approximation, ends, is_relative, tolerance } = &self.question;
        let ([lower, upper], at) = (self.bounds(), self.proof.location.to_f64());
        let interval = [&ends.start, &ends.end].map(|end| quote(&end.canonical_text())).join(", ");
        let mut fields = vec![
            ("function", quote(&function.text)),
            ("approximation", quote(&approximation.text)),
            ("interval", format!("[{interval}]")),
            ("relative", is_relative.to_string()),
            ("lower", lower),
            ("upper", upper),
            (
                "at",
                if at.is_finite() {
                    format!("{at:?}")
                } else {
                    prover::format_location(&self.proof.location)
                },
            ),
        ];
        fields.extend(tolerance.as_ref().map(|_| ("met", (self.is_met == Some(true)).to_string())));
        let lines: Vec<String> =
            fields.iter().map(|(name, value)| format!("  \"{name}\": {value}")).collect();
        format!("{{\n{}\n}}\n", lines.join(",\n"))
    }

    fn complaint(&self) -> Option<String> {
        let tolerance = rational::scientific(self.question.tolerance.as_ref()?);
        match self.is_met {
            Some(true) => None,
            Some(false) => Some(format!("the error is above the tolerance of {tolerance}")),
            None => Some(format!(
                "the error is too close to the tolerance of {tolerance} to be proven within it"
            )),
        }
    }
}
