//! The correctly rounded value of a formula at every bit pattern of a small float format.
//!
//! A format of at most 16 bits has so few numbers that a table of all results is the best function.
//! Each finite argument goes through these stages, until one decides its result:
//!
//! 1. The double-double fast path of `sample`, which settles most arguments.
//! 2. The precision loop, on the formula as it is written.
//! 3. If an intermediate value such as exp(10^30) is too large even for a ball, a rewritten form of
//!    the formula in which it does not occur.
//! 4. At a pole, the limits from both sides, by the rules that every float function follows.
//!
//! The results at ±∞ are limits too. The domain and the branches are found among the numbers of `f32`,
//! so that they do not depend on the coarse spacing and short range of the small format.

use std::ops::Range;

use super::FunctionError;
use super::approximant::exact;
use super::domain::FormulaDomain;
use super::floats::FloatRun;
use super::graph::{ExactRanges, Graph, RewrittenForm};
use super::limits::{Approach, rounded};
use super::rewrite::{RewriteMode, rewrite};
use super::special_values::values_at_singularity;
use super::wide::WideInterval;
use crate::formula::{Expression, Real, Symbolic, Symmetry, SyntaxNode};
use crate::numbers::precision::{EnclosureSource, PrecisionLoop, RoundError, RoundingGrid};
use crate::numbers::{Ball, EvaluationError, FloatFormat, Rational};
use crate::sample::fast_values;
use crate::{parallel, progress};

/// The arguments that one thread takes at a time. Their cost varies widely, so chunks are short.
const CHUNK_LENGTH: usize = 256;

/// The format among whose numbers the domain and the branches are found.
const FINE: FloatFormat = FloatFormat::F32;

/// A formula, and the small float format of its argument and its result.
pub struct PatternProblem<'a> {
    pub tree: &'a SyntaxNode,
    /// The same formula, in the form in which it is evaluated.
    pub formula: &'a Expression,
    pub format: FloatFormat,
    /// The first and the last argument, which may be infinite. Any argument beyond one gives the
    /// result at that one.
    pub ends: [f64; 2],
}

pub struct PatternTable {
    /// The result for each bit pattern: a number of the format, an infinity if it has one, or NaN.
    pub results: Vec<f64>,
    /// The patterns whose result no precision could tell from a tie, and is rounded as that tie.
    pub undecided: Vec<usize>,
}

/// A rounded result, which is infinite for any overflow, and whether its rounding is proven.
type PatternResult = (f64, bool);

impl PatternProblem<'_> {
    /// Computes the table.
    pub fn solve(&self) -> Result<PatternTable, FunctionError> {
        let (format, [start, end]) = (self.format, self.ends);
        let argument = |pattern: usize| format.decode(pattern as u16).clamp(start, end);
        let count = 1 << format.width();

        // The distinct arguments are listed by their ordinal, so both zeros are one of them.
        let [first, last] =
            self.ends.map(|end| format.ordinal(end.clamp(-format.max_value(), format.max_value())));
        let arguments: Vec<f64> = (first..=last).map(|ordinal| format.value_at(ordinal)).collect();
        let at_finite = self.results_at(&arguments)?;
        if at_finite.iter().all(|(result, _)| result.is_nan()) {
            return Err(FunctionError::EmptyDomain);
        }

        let is_odd = start == -end && self.formula.symmetry(&0.into()) == Some(Symmetry::Odd);
        let mut table = PatternTable { results: Vec::with_capacity(count), undecided: Vec::new() };
        for (pattern, x) in (0..count).map(argument).enumerate() {
            let (result, is_proven) = match x {
                _ if x.is_nan() => (x, true),
                _ if x.is_infinite() => (self.limit_at(x)?, true),
                // The sign of a zero picks the side of a pole there.
                0.0 if x.is_sign_negative() => PointSolver::new(self).result_at(x)?,
                _ => at_finite[(format.ordinal(x) - first) as usize],
            };
            let zero = if is_odd { 0f64.copysign(x) } else { 0.0 };
            let result = if result == 0.0 { zero } else { format.clamp_if_saturating(result) };
            // Encoding turns an infinity into NaN if the format has none.
            table.results.push(format.decode(format.encode(result)));
            table.undecided.extend((!is_proven).then_some(pattern));
        }
        Ok(table)
    }

    /// Returns the result at a finite argument, or NaN if it has none.
    pub fn result_at(&self, x: f64) -> Result<f64, FunctionError> {
        Ok(PointSolver::new(self).result_at(x)?.0)
    }

    /// Returns the results at finite arguments, which are in ascending order.
    fn results_at(&self, arguments: &[f64]) -> Result<Vec<PatternResult>, FunctionError> {
        let settled = fast_values(self.tree, arguments, self.format);
        progress::begin(arguments.len());
        let solve_chunk = |chunk: Range<usize>| {
            let mut solver = PointSolver::new(self);
            progress::advance(chunk.len());
            let result = |index: usize| match settled[index] {
                Some(result) => Ok((result, true)),
                None => solver.result_at(arguments[index]),
            };
            chunk.map(result).collect::<Result<Vec<_>, _>>()
        };
        let starts = (0..arguments.len()).step_by(CHUNK_LENGTH);
        let chunks = starts.map(|start| start..arguments.len().min(start + CHUNK_LENGTH));
        let results = parallel::map(chunks.collect(), solve_chunk);
        Ok(results.into_iter().collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// Returns the limit at `point` from one side, or `None` if the interval or the domain does not
    /// reach that side. The inner `None` means that the limit could not be decided.
    fn limit(&self, point: f64, side: i32) -> Result<Option<Option<f64>>, FunctionError> {
        let nearby = FINE.ordinal(point) + i128::from(side);
        let is_reached = (self.ends[0]..=self.ends[1]).contains(&FINE.value_at(nearby))
            && FormulaDomain::new(self.formula, FloatRun::single(nearby), FINE)?
                .formula_at(nearby)
                .is_some();
        let approach = Approach { point, side, format: self.format };
        Ok(is_reached.then(|| approach.rounded_limit(self.formula)))
    }

    /// Returns the limit at an infinite argument, or NaN if there is none.
    fn limit_at(&self, x: f64) -> Result<f64, FunctionError> {
        let limit = self.limit(x, if x < 0.0 { 1 } else { -1 })?;
        limit.unwrap_or(Some(f64::NAN)).ok_or(FunctionError::Undecided { x })
    }

    /// Returns the result at a finite argument where evaluating the formula fails with `error`.
    fn singular_result(&self, x: f64, error: EvaluationError) -> Result<f64, FunctionError> {
        let limits = [self.limit(x, -1)?.flatten(), self.limit(x, 1)?.flatten()];
        let [below, above] = values_at_singularity(x, error, limits)?;
        Ok(if x == 0.0 && x.is_sign_negative() { below } else { above })
    }
}

/// A form of the formula in which large exponentials do not occur, with the graph that holds it.
struct TamedForm {
    graph: Graph,
    form: RewrittenForm,
    /// The floats at which the form has the formula's branches.
    run: FloatRun,
}

/// Computes the results that the fast path has left open, one argument at a time.
struct PointSolver<'a> {
    problem: &'a PatternProblem<'a>,
    /// The form that was made for an earlier argument. It usually serves the next ones too.
    tamed: Option<TamedForm>,
}

impl<'a> PointSolver<'a> {
    fn new(problem: &'a PatternProblem<'a>) -> Self {
        Self { problem, tamed: None }
    }

    fn result_at(&mut self, x: f64) -> Result<PatternResult, FunctionError> {
        match self.round(self.problem.formula, x)? {
            Ok(result) => Ok(result),
            Err(EvaluationError::OutsideDomain) => Ok((f64::NAN, true)),
            Err(EvaluationError::TooLarge) => self.tamed_result(x),
            Err(error) => Ok((self.problem.singular_result(x, error)?, true)),
        }
    }

    /// Runs the precision loop on a form of the formula. The inner error says why it has no value.
    fn round(
        &self,
        formula: &Expression,
        x: f64,
    ) -> Result<Result<PatternResult, EvaluationError>, FunctionError> {
        let source = ValueSource { formula, x, ends: self.problem.ends, last: None };
        let grid = OverflowingGrid(self.problem.format);
        let mut precision_loop = PrecisionLoop::new(source, grid).assuming_ties();
        let outcome = precision_loop.round_entry(0).map_err(|error| error.cause);
        match (outcome, precision_loop.source.last.take()) {
            (Ok(result), _) => Ok(Ok((result, precision_loop.undecided().is_empty()))),
            (Err(RoundError::Exhausted), _) => Err(FunctionError::WorkLimit),
            (_, Some(Err(error))) => Ok(Err(error)),
            _ => Err(FunctionError::Undecided { x }),
        }
    }

    /// Returns the result at an argument where an intermediate value of the formula is too large.
    fn tamed_result(&mut self, x: f64) -> Result<PatternResult, FunctionError> {
        let format = self.problem.format;
        let point = WideInterval::point(x);
        let decided = |tamed: &TamedForm| {
            tamed.run.contains(FINE.ordinal(x)).then_some(())?;
            let range = ExactRanges::new(&tamed.graph, point).of_form(&tamed.form);
            // An end has at most 53 bits, so it converts exactly unless it is far out of range.
            let [low, high] = [range.low, range.high]
                .map(|end| format.clamp_if_saturating(format.nearest(end.to_f64())));
            (low == high).then_some((high, true))
        };
        if let Some(result) = self.tamed.as_ref().and_then(decided) {
            return Ok(result);
        }
        let tamed = self.tame(x)?;
        let result = match decided(&tamed) {
            Some(result) => Some(result),
            // The intervals are too wide near a tie, so the form needs more precision.
            None if ExactRanges::new(&tamed.graph, point).satisfies_guards(&tamed.form) => {
                self.round(&tamed.graph.expression(tamed.form.root, &Expression::Variable), x)?.ok()
            }
            None => None,
        };
        self.tamed = Some(tamed);
        result.ok_or(FunctionError::Undecided { x })
    }

    /// Rewrites the formula for the arguments from `x` upwards, as far as its branches stay the same.
    fn tame(&self, x: f64) -> Result<TamedForm, FunctionError> {
        let format = self.problem.format;
        let last =
            format.value_at(format.ordinal(x) + CHUNK_LENGTH as i128).min(format.max_value());
        let ahead = FloatRun { first: FINE.ordinal(x), last: FINE.ordinal(last) };
        let domain = |run| FormulaDomain::new(self.problem.formula, run, FINE);
        let domain = domain(ahead).or_else(|_| domain(FloatRun::single(ahead.first)))?;
        let (segment, mut graph) = (&domain.segments[0], Graph::new());
        let branch = segment.formula.as_ref();
        let form = branch.and_then(|branch| rewrite(&mut graph, branch, RewriteMode::Near(x)));
        Ok(TamedForm { form: form.ok_or(FunctionError::Undecided { x })?, graph, run: segment.run })
    }
}

/// The value of a formula at one argument, as the only entry of a source for the precision loop.
struct ValueSource<'a> {
    formula: &'a Expression,
    x: f64,
    ends: [f64; 2],
    /// The outcome of the last evaluation.
    last: Option<Result<Real, EvaluationError>>,
}

impl EnclosureSource for ValueSource<'_> {
    /// Exact forms and limits are slow and are seldom needed, so the first attempt does without.
    fn enclose(&mut self, _: usize, bits: u32) -> Ball {
        let quick =
            self.last.is_none().then(|| self.formula.value_on_ball(&Ball::float(self.x, bits)));
        let value = match quick {
            Some(Err(EvaluationError::Pole)) | None => {
                let symbolic = |x: f64| Symbolic::from(exact(x.clamp(f64::MIN, f64::MAX)));
                let [start, end] = self.ends.map(symbolic);
                self.formula.value_in_interval(&symbolic(self.x), [&start, &end], bits)
            }
            Some(ball) => ball.map(Real::from),
        };
        let ball = value.as_ref().map_or_else(|_| Ball::indeterminate(bits), |it| it.ball.clone());
        self.last = Some(value);
        ball
    }

    fn rational(&mut self, _: usize, _: &Ball) -> Option<Rational> {
        self.last.as_ref()?.as_ref().ok()?.to_rational()
    }

    fn is_undefined(&self) -> bool {
        matches!(self.last, Some(Err(error)) if error != EvaluationError::Undecided)
    }
}

/// The numbers of a float format, where an overflow gives an infinity and not an error.
struct OverflowingGrid(FloatFormat);

impl RoundingGrid for OverflowingGrid {
    type Value = f64;

    fn bits(&self) -> u32 {
        self.0.bits()
    }

    fn round(&mut self, ball: &Ball) -> Option<Result<f64, RoundError>> {
        rounded(ball, self.0).map(Ok)
    }

    fn round_exact(&mut self, value: &Rational) -> Result<f64, RoundError> {
        Ok(self.0.nearest_to_ratio(value))
    }
}
