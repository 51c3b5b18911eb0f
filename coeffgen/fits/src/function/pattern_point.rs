//! The correctly rounded value of a formula at one argument of a small float format.
//!
//! The argument goes through these stages, until one decides its result:
//!
//! 1. One evaluation in balls, which decides nearly all of them.
//! 2. The quick tests for the two cases that can fill thousands of entries: a value that is extremely
//!    near a tie, and a plain pole.
//! 3. The precision loop, on the formula as it is written.
//! 4. If an intermediate value such as exp(10^30) is too large even for a ball, a rewritten form of
//!    the formula in which it does not occur.
//! 5. At any other singular point, the limits from both sides, by the rules of every float function.

use super::FunctionError;
use super::approximant::exact;
use super::domain::FormulaDomain;
use super::floats::FloatRun;
use super::graph::{ExactRanges, Graph, RewrittenForm};
use super::limits::{Approach, rounded};
use super::near_tie::rounded_near_tie;
use super::pattern_table::{CHUNK_LENGTH, FINE, PatternProblem};
use super::rewrite::{RewriteMode, rewrite};
use super::wide::WideInterval;
use crate::collect::MapEach;
use crate::formula::{Expression, Real, Symbolic};
use crate::numbers::precision::{EnclosureSource, PrecisionLoop, RoundError, RoundingGrid};
use crate::numbers::{Ball, EvaluationError, FloatFormat, Rational};

/// The precision of the first evaluation. It fits in one word, and far exceeds that of any result.
const FIRST_BITS: u32 = 62;

/// A rounded result, which is infinite for any overflow, and whether its rounding is proven.
pub(super) type PatternResult = (f64, bool);

/// A form of the formula in which large exponentials do not occur and small ones stand apart.
struct TamedForm {
    graph: Graph,
    form: RewrittenForm,
    /// The floats at which the form has the formula's branches.
    run: FloatRun,
}

/// Computes the results that the fast path has left open, one argument at a time.
pub(super) struct PointSolver<'a> {
    problem: &'a PatternProblem<'a>,
    /// The form that was made for an earlier argument. It usually serves the next ones too.
    tamed: Option<TamedForm>,
}

impl<'a> PointSolver<'a> {
    pub fn new(problem: &'a PatternProblem<'a>) -> Self {
        Self { problem, tamed: None }
    }

    pub fn result_at(&mut self, x: f64) -> Result<PatternResult, FunctionError> {
        let PatternProblem { formula, format, ends, .. } = *self.problem;
        let quick = match formula.value_on_ball(&Ball::float(x, FIRST_BITS)) {
            Ok(value) => rounded(&value, format).or_else(|| self.result_near_tie(x)),
            Err(EvaluationError::OutsideDomain) => Some(f64::NAN),
            // Except at 0, a pole is approached from above.
            Err(EvaluationError::Pole | EvaluationError::Undecided) if x != 0.0 && x < ends[1] => {
                Approach { point: x, side: 1, format }.at_plain_pole(formula)
            }
            Err(_) => None,
        };
        if let Some(result) = quick {
            return Ok((result, true));
        }
        match self.round(formula, x)? {
            Ok(result) => Ok(result),
            Err(EvaluationError::OutsideDomain) => Ok((f64::NAN, true)),
            Err(EvaluationError::TooLarge) => self.tamed_result(x),
            Err(error) => Ok((self.problem.singular_result(x, error)?, true)),
        }
    }

    /// Returns the result at an argument where the formula has a value, if a rewritten form decides it.
    fn result_near_tie(&mut self, x: f64) -> Option<f64> {
        if !self.tamed.as_ref().is_some_and(|tamed| tamed.run.contains(FINE.ordinal(x))) {
            self.tamed = self.tame(x).ok();
        }
        let TamedForm { graph, form, .. } = self.tamed.as_ref()?;
        rounded_near_tie(graph, form, x, self.problem.format)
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
                .map_each(|end| format.clamp_if_saturating(format.nearest(end.to_f64())));
            let result = (low == high).then_some(high);
            Some((result.or_else(|| rounded_near_tie(&tamed.graph, &tamed.form, x, format))?, true))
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
                let [start, end] = self.ends.map_each(symbolic);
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
