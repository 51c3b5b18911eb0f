//! The correctly rounded value of a formula at every bit pattern of a small float format.
//!
//! A format of at most 16 bits has so few numbers that a table of all results is the best function.
//! Most results come from the double-double fast path of `sample`. Of the rest, those in a long run
//! with one result, such as an overflow, come from one interval enclosure of the whole run.
//! `pattern_point.rs` computes the others one by one.
//!
//! The results at ±∞ are limits too. The domain and the branches are found among the numbers of `f32`,
//! so that they do not depend on the coarse spacing and short range of the small format.

use std::ops::Range;

use super::FunctionError;
use super::domain::FormulaDomain;
use super::floats::FloatRun;
use super::limits::{Approach, rounded};
use super::pattern_point::{PatternResult, PointSolver};
use super::periodic::ExactPeriod;
use super::special_values::values_at_singularity;
use super::survey::tail_range;
use super::wide::WideInterval;
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::formula::{Expression, Symmetry, SyntaxNode};
use crate::numbers::{EvaluationError, FloatFormat};
use crate::sample::fast_values;
use crate::sorted::sort_by;
use crate::{parallel, progress};

/// The arguments that one thread takes at a time. Their cost varies widely, so chunks are short.
pub(super) const CHUNK_LENGTH: usize = 256;

/// Fewer open results than this are not worth an interval enclosure, which costs as much as a few.
const MIN_ENCLOSED_RESULTS: usize = 32;

/// The format among whose numbers the domain and the branches are found.
pub(super) const FINE: FloatFormat = FloatFormat::F32;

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

impl PatternProblem<'_> {
    /// Computes the table.
    pub fn solve(&self) -> Result<PatternTable, FunctionError> {
        let (format, [start, end]) = (self.format, self.ends);
        let argument = |pattern: usize| format.decode(pattern as u16).clamp(start, end);
        let count = 1 << format.width();

        // The distinct arguments are listed by their ordinal, so both zeros are one of them.
        let [first, last] = self
            .ends
            .map_each(|end| format.ordinal(end.clamp(-format.max_value(), format.max_value())));
        let arguments: Vec<f64> = (first..=last).map_to_vec(|ordinal| format.value_at(ordinal));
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
            table.undecided.push_all((!is_proven).then_some(pattern));
        }
        Ok(table)
    }

    /// Returns the result at a finite argument, or NaN if it has none.
    pub fn result_at(&self, x: f64) -> Result<f64, FunctionError> {
        Ok(PointSolver::new(self).result_at(x)?.0)
    }

    /// Returns the results at finite arguments, which are in ascending order.
    fn results_at(&self, arguments: &[f64]) -> Result<Vec<PatternResult>, FunctionError> {
        let Some(period) = ExactPeriod::of(self.formula, FINE) else {
            return self.distinct_results_at(arguments);
        };
        // Thousands of arguments may have one remainder. At an end of the interval or at a zero, the
        // side from which a limit is taken may differ, so those stand for themselves.
        let representative = |x: f64| {
            let remainder = period.remainder(x);
            let other = if remainder == 0.0 { period.length() } else { remainder };
            let is_inside = |x: f64| self.ends[0] < x && x < self.ends[1];
            if x != 0.0 && is_inside(x) && is_inside(other) { other } else { x }
        };
        let mut distinct: Vec<f64> = arguments.iter().map_to_vec(|&x| representative(x));
        sort_by(&mut distinct, f64::total_cmp);
        distinct.dedup();
        let results = self.distinct_results_at(&distinct)?;
        let result = |&x: &f64| {
            let representative = representative(x);
            results[distinct.partition_point(|&other| other < representative)]
        };
        Ok(arguments.iter().map_to_vec(result))
    }

    /// Does what [`Self::results_at`] does, without regard to a period.
    fn distinct_results_at(&self, arguments: &[f64]) -> Result<Vec<PatternResult>, FunctionError> {
        let settled = fast_values(self.tree, arguments, self.format);
        progress::begin(arguments.len());
        let solve_chunk = |chunk: Range<usize>| {
            let mut solver = PointSolver::new(self);
            progress::advance(chunk.len());
            let (arguments, mut settled) = (&arguments[chunk.clone()], settled[chunk].to_vec());
            self.settle_constant_tail(arguments, &mut settled);
            self.settle_constant_runs(arguments, &mut settled);
            let result = |(&x, settled): (&f64, Option<f64>)| match settled {
                Some(result) => Ok((result, true)),
                None => solver.result_at(x),
            };
            arguments.iter().zip(settled).try_map_to_vec(result)
        };
        let starts = (0..arguments.len()).step_by(CHUNK_LENGTH);
        let chunks = starts.map(|start| start..arguments.len().min(start + CHUNK_LENGTH));
        Ok(parallel::try_map(chunks, solve_chunk)?.concat())
    }

    /// Fills in the results at large positive arguments if they are all open, and a rewritten form shows
    /// them to be one number. That form encloses a function such as Γ far more tightly than its entry does.
    fn settle_constant_tail(&self, arguments: &[f64], results: &mut [Option<f64>]) {
        const LEAST_TAIL_ARGUMENT: f64 = 8.0;
        if arguments[0] >= LEAST_TAIL_ARGUMENT
            && results.iter().all(Option::is_none)
            && let Some(range) =
                tail_range(self.formula, [arguments[0], arguments[arguments.len() - 1]])
            && let [low, high] = range.map_each(|end| self.format.nearest(end))
            && low == high
        {
            results.fill(Some(high + 0.0));
        }
    }

    /// Fills in the open results of each long run of arguments on which the formula rounds to one number.
    fn settle_constant_runs(&self, arguments: &[f64], results: &mut [Option<f64>]) {
        if results.iter().filter(|result| result.is_none()).count() < MIN_ENCLOSED_RESULTS {
            return;
        }
        let run = WideInterval::new(arguments[0], arguments[arguments.len() - 1]).to_interval();
        let range = run.and_then(|run| self.formula.range(&run).ok());
        match range.map(|range| [range.low, range.high].map_each(|end| rounded(&end, self.format)))
        {
            Some([Some(low), Some(high)]) if low == high => results.fill(Some(high)),
            _ => {
                let (below, above) = results.split_at_mut(arguments.len() / 2);
                self.settle_constant_runs(&arguments[..below.len()], below);
                self.settle_constant_runs(&arguments[below.len()..], above);
            }
        }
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
    pub(super) fn singular_result(
        &self,
        x: f64,
        error: EvaluationError,
    ) -> Result<f64, FunctionError> {
        let limits = [self.limit(x, -1)?.flatten(), self.limit(x, 1)?.flatten()];
        let [below, above] = values_at_singularity(x, error, limits)?;
        Ok(if x == 0.0 && x.is_sign_negative() { below } else { above })
    }
}
