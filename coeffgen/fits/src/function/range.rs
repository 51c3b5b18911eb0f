//! Keeps the results of a function within the range of its formula, so that a sigmoid never exceeds 1.
//!
//! Each end of the range is found by branch and bound. The end that is used, H, is some true value or
//! limit of the formula f, rounded to nearest, so it is never beyond the true end, rounded to nearest.
//! If the computed values provably stay within H, nothing more is needed. Otherwise the result is
//! clamped. That moves it towards f wherever f is within H, and elsewhere leaves the error f - H,
//! which the branch and bound also bounds.
//!
//! The range is taken over the interval together with the floats nearest to its ends, as the error
//! bound is. A float just outside the interval widens the range only if the tolerance needs that.
//!
//! The code is written for the maximum. For the minimum, every value is multiplied by -1.

use std::collections::BinaryHeap;

use super::approximant::exact;
use super::floats::{BoundedRun, FloatRun};
use super::graph::{ExactRanges, Graph, RewrittenForm};
use super::plan::{FunctionPlan, Region};
use super::rewrite::{RewriteMode, rewrite};
use super::special_values::SpecialValue;
use super::wide::{WideFloat, WideInterval};
use super::{FunctionError, FunctionProblem};
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::formula::Expression;
use crate::numbers::{Ball, Magnitude, TaylorPrecision};
use crate::work;

/// The search tries this long to find the end to the last bit, and then accepts any end whose error
/// meets the tolerance.
const BISECTIONS_FOR_LAST_BIT: usize = 300;
const MAX_BISECTIONS: usize = 4000;

/// If this many enclosures do not show that the results stay within an end, a clamp is emitted.
const MAX_ENCLOSURES: usize = 160;

/// A Taylor model of this order converges fast enough near a smooth maximum.
const TAYLOR: TaylorPrecision = TaylorPrecision { bits: 126, order: 6 };

/// The number of terms of an expansion beside a singular float.
const EXPANSION_TERMS: usize = 6;

/// The limits of the clamp, where one is needed, and a bound on the error that it can cause.
pub(super) struct RangeClamp {
    pub minimum: Option<f64>,
    pub maximum: Option<f64>,
    pub error: Magnitude,
}

/// Finds the clamp. With `is_odd`, the plan covers only the non-negative half of an odd function.
pub(super) fn range_clamp(
    problem: &FunctionProblem,
    plan: &FunctionPlan,
    special: &[SpecialValue],
    is_odd: bool,
) -> Result<RangeClamp, FunctionError> {
    let mut graph = Graph::new();
    let formula = |segment: &super::domain::DomainSegment| {
        rewrite(&mut graph, segment.formula.as_ref()?, RewriteMode::ForEnclosure)
    };
    let forms: Vec<Option<RewrittenForm>> = plan.domain.segments.iter().map_to_vec(formula);
    let mut known: Vec<f64> =
        special.iter().map(|value| value.result).filter_to_vec(|value| !value.is_nan());
    let start = problem.ends[0].float;
    known.push_all(plan.domain.lattice.into_iter().flat_map(|lattice| lattice.extremes(start)));
    let (mut limits, mut error) = ([None; 2], Magnitude::ZERO);
    for (side, sign) in [(1, 1.0), (0, -1.0)] {
        let attained = known.iter().map(|&value| if is_odd { value.abs() } else { sign * value });
        let end = attained.fold(f64::NEG_INFINITY, f64::max);
        let mut search = RangeSearch { problem, plan, graph: &graph, forms: &forms, sign, end };
        if let Some(excess) = search.run()? {
            (limits[side], error) = (Some(sign * search.end + 0.0), error.max(excess));
        }
        known.push_all(is_odd.then_some(search.end.max(0.0)));
    }
    Ok(RangeClamp { minimum: limits[0], maximum: limits[1], error })
}

struct RangeSearch<'a> {
    problem: &'a FunctionProblem<'a>,
    plan: &'a FunctionPlan<'a>,
    /// The formula of each segment, in the form that encloses its values best.
    graph: &'a Graph,
    forms: &'a [Option<RewrittenForm>],
    sign: f64,
    /// The largest value or limit that has been seen, rounded to nearest.
    end: f64,
}

impl RangeSearch<'_> {
    fn signed(&self, range: WideInterval) -> WideInterval {
        if self.sign < 0.0 { -range } else { range }
    }

    /// Returns the runs of floats that a region and a segment share, without the singular floats.
    fn runs(&self) -> Vec<FloatRun> {
        let domain = self.plan.domain;
        let shared = |region: &Region, segment: FloatRun| FloatRun {
            first: region.run.first.max(segment.first),
            last: region.run.last.min(segment.last),
        };
        let defined = || domain.segments.iter().filter(|segment| segment.formula.is_some());
        let runs = self
            .plan
            .regions
            .iter()
            .flat_map(|region| defined().map(move |segment| shared(region, segment.run)));
        runs.flat_map(|run| run.without(&domain.singular)).collect_vec()
    }

    fn ranges(&self, run: FloatRun) -> [WideInterval; 2] {
        let region = self.plan.regions.iter().find(|region| region.run.contains(run.first));
        self.plan
            .ranges(region.expect("the run is in a region"), run)
            .map_each(|range| self.signed(range))
    }

    /// Raises the end to a true value of the formula, of which `lower` is a lower bound.
    fn attain(&mut self, lower: &Ball) {
        let lower = if self.sign < 0.0 { -lower.clone() } else { lower.clone() };
        if let Some((low, _, exponent)) = lower.dyadic_endpoints() {
            self.end = self.end.max(self.plan.goal.output.nearest_to_dyadic(&low, exponent));
        }
    }

    fn sample(&mut self, ordinal: i128) {
        let (format, formula) = (self.plan.goal.output, self.plan.domain.formula_at(ordinal));
        if self.plan.domain.is_on_lattice(format.value_at(ordinal)) {
            return;
        }
        match formula.map(|formula| {
            formula.value_on_ball(&Ball::float(format.value_at(ordinal), TAYLOR.bits))
        }) {
            Some(Ok(value)) => self.attain(&value),
            // A value that is too large for a ball still has a wide enclosure.
            _ => {
                let lower = self.ranges(FloatRun::single(ordinal))[0].low;
                self.end = self.end.max(format.nearest(lower.to_f64().next_down()));
            }
        }
    }

    /// Returns whether a float is the one nearest to an end of the interval, and may lie outside it.
    fn may_be_outside(&self, ordinal: i128) -> bool {
        let x = self.plan.goal.output.value_at(ordinal).abs();
        self.problem.ends.iter().any(|end| end.float.abs() == x && !end.is_exact())
    }

    /// Returns `None` if no clamp is needed, and otherwise a bound on the error that it causes.
    fn run(&mut self) -> Result<Option<Magnitude>, FunctionError> {
        let (goal, runs) = (self.plan.goal, self.runs());
        let ends =
            self.problem.ends.iter().filter(|end| !self.plan.domain.is_on_lattice(end.float));
        for end in ends.filter_map(|end| end.exact.as_ref()) {
            if let Ok(value) = self.problem.formula.value_at(end, TAYLOR.bits) {
                self.attain(&value.ball);
            }
        }
        let run_ends = runs.iter().flat_map(|run| [run.first, run.last]);
        for ordinal in run_ends.filter_to_vec(|&ordinal| !self.may_be_outside(ordinal)) {
            self.sample(ordinal);
        }
        if self.results_stay_within(&runs) {
            return Ok(None);
        }

        let mut heap: BinaryHeap<BoundedRun> = runs.iter().map(|&run| self.bounded(run)).collect();
        for bisections in 0.. {
            work::check()?;
            let Some(BoundedRun { bound, run }) = heap.pop().filter(|_| self.end < f64::INFINITY)
            else {
                break;
            };
            let excess = self.excess(bound);
            let is_last_bit =
                self.end.is_finite() && goal.output.nearest(bound.to_f64().next_down()) <= self.end;
            let is_settled = is_last_bit
                || bisections > BISECTIONS_FOR_LAST_BIT
                || run.first == run.last && self.may_be_outside(run.first);
            if is_settled && excess <= goal.tolerance {
                return Ok((!self.results_stay_within(&runs)).then_some(excess));
            }
            if bisections > MAX_BISECTIONS {
                let [low, high] = run.values(goal.output);
                return Err(FunctionError::Unreachable { low, high });
            }
            if run.first == run.last || !self.may_be_outside(run.middle()) {
                self.sample(run.middle());
            }
            let parts = if run.first == run.last { vec![run] } else { run.halves().to_vec() };
            heap.extend(parts.into_iter().map(|part| self.bounded(part)));
        }
        Ok(None)
    }

    /// Bounds the error of the result H, in the goal's measure, for true values from H to `upper`.
    fn excess(&self, upper: WideFloat) -> Magnitude {
        let beyond = WideInterval { low: self.end.into(), high: upper };
        if upper <= beyond.low {
            return Magnitude::ZERO;
        }
        beyond.width() * self.plan.goal.measure.divisor(beyond.min_abs()).recip()
    }

    fn results_stay_within(&self, runs: &[FloatRun]) -> bool {
        let (mut pending, end) = (runs.to_vec(), WideFloat::from(self.end));
        for _ in 0..MAX_ENCLOSURES {
            let Some(run) = pending.pop() else { return true };
            if self.end < f64::INFINITY && self.ranges(run)[1].high > end {
                if run.first == run.last {
                    return false;
                }
                pending.push_all(run.halves());
            }
        }
        false
    }

    /// Bounds the formula from above on a run, by the cheapest enclosure that is within the end, or else
    /// by the best of them.
    fn bounded(&self, run: FloatRun) -> BoundedRun {
        let (domain, format) = (self.plan.domain, self.plan.goal.output);
        if run.first == run.last && domain.is_on_lattice(format.value_at(run.first)) {
            return BoundedRun { bound: WideFloat::NEG_INFINITY, run };
        }
        let segment = domain.segments.iter().position(|segment| segment.run.contains(run.first));
        let segment = segment.expect("the run is in a segment");
        let formula = domain.segments[segment].formula.as_ref().expect("the run is in the domain");
        let as_written = || {
            Some(
                ExactRanges::new(self.graph, run.interval(format))
                    .of_form(self.forms[segment].as_ref()?),
            )
        };
        let methods: [&dyn Fn() -> Option<WideInterval>; 4] = [
            &as_written,
            &|| Some(self.signed(self.ranges(run)[0])),
            &|| taylor_range(formula, run.values(format)),
            &|| self.range_beside_singularity(formula, run),
        ];
        let mut bound = WideFloat::INFINITY;
        for method in methods {
            if bound > self.end.into()
                && let Some(range) = method()
            {
                bound = bound.min(self.signed(range).high);
            }
        }
        BoundedRun { bound, run }
    }

    /// Encloses the formula by its expansion at a singular float, if the run is close to one.
    fn range_beside_singularity(
        &self,
        formula: &Expression,
        run: FloatRun,
    ) -> Option<WideInterval> {
        let (format, [low, high]) = (self.plan.goal.output, run.values(self.plan.goal.output));
        let distance = |point: f64| (point - low).abs().max((high - point).abs());
        let points = self.plan.domain.singular.iter().map(|&ordinal| format.value_at(ordinal));
        let point = points.min_by(|a, b| distance(*a).total_cmp(&distance(*b)))?;
        let (width, side) = (distance(point).next_up(), if point < low { 1 } else { -1 });
        (width < 0.5).then_some(())?;
        let expansion = formula
            .expansion_beside(
                &exact(point).into(),
                side,
                Magnitude::from_f64(width),
                EXPANSION_TERMS,
                TAYLOR.bits,
            )
            .ok()?;
        Some(WideInterval::from_interval(&expansion.range().ok()?))
    }
}

fn taylor_range(formula: &Expression, [low, high]: [f64; 2]) -> Option<WideInterval> {
    let ends = WideInterval::new(low, high).to_interval()?;
    let (low, high) = (ends.low.with_bits(TAYLOR.bits), ends.high.with_bits(TAYLOR.bits));
    let (centre, radius) = ((&low + &high).mul_pow2(-1), (high - low).mul_pow2(-1).abs_upper());
    Some(WideInterval::from_ball(&formula.taylor_model(&centre, radius, TAYLOR).ok()?.range()))
}
