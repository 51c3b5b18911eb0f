//! Fits a part of the formula that cancels, where the formula as a whole cannot be fitted.
//!
//! A root, a logarithm or a square of a sum with a zero, such as √(log(x) + 1) or log(x - sin x), is not
//! smooth enough for a direct fit beside that zero, and the sum loses its digits there in every form.
//! But the sum itself has a direct fit with a small relative error. That fit becomes a node of the
//! graph, and the rest of the formula is rewritten around it and analysed as usual.

use std::fmt;
use std::sync::Arc;

use super::approximant::exact;
use super::cover::ideal_kernels;
use super::direct_fit::DirectFit;
use super::floats::{FloatRun, RunProof};
use super::kernel::MixedError;
use super::limits::is_linear;
use super::plan::{FunctionPlan, MAX_FIT_COST, Region, RegionMethod};
use super::rewrite::{Remedy, rewrite_with};
use super::sign_change::SignChange;
use super::wide::WideInterval;
use super::{AccuracyGoal, FunctionError};
use crate::collect::MapEach;
use crate::error_measure::ErrorMeasure;
use crate::formula::Expression;
use crate::numbers::{Ball, Magnitude, to_rational};

/// At most this many parts of a formula are fitted for one gap.
const MAX_PARTS: usize = 2;

/// A fit reaches this share of the gap's width beyond it, so that it holds a zero at the gap's end.
const MARGIN: f64 = 0.125;

/// A fit has 2 to minus one of these powers times the tolerance, as the rest of the formula may magnify
/// its error. The first is tried first.
const TOLERANCE_SHIFTS: [i64; 2] = [1, 3];

/// The highest order of a zero that is divided out.
const MAX_ORDER: i64 = 8;

/// A function of x with a proven fit on an interval.
pub(super) struct InnerFit {
    pub formula: Expression,
    pub fit: DirectFit,
    pub interval: [f64; 2],
    /// A bound on the error of the computed value at each float of the interval.
    pub error: MixedError,
}

/// A subexpression, which equals (x - `zero`)^`order` times a fitted function.
pub(super) struct FittedPart<'a> {
    pub expression: &'a Expression,
    pub zero: f64,
    pub order: i64,
    pub quotient: Arc<InnerFit>,
}

impl InnerFit {
    /// Encloses the function's values at the floats of `x`. Outside the fit's interval nothing is known.
    pub fn range(&self, x: WideInterval) -> WideInterval {
        match WideInterval::new(self.interval[0], self.interval[1]).contains(x) {
            true => self.fit.ranges([x.low.to_f64(), x.high.to_f64()])[0],
            false => WideInterval::ENTIRE,
        }
    }
}

impl PartialEq for InnerFit {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl fmt::Debug for InnerFit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.fit.description)
    }
}

/// Estimates the order of a zero from two values beside it, on the side of `towards`. It returns `None`
/// if the expression does not vanish there like a whole power.
fn order_of_zero(expression: &Expression, zero: f64, towards: f64) -> Option<i64> {
    const STEP_BITS: i64 = 40;
    const BITS: u32 = (STEP_BITS * (MAX_ORDER + 4)) as u32;
    let (zero, towards) = (Ball::float(zero, BITS), Ball::float(towards, BITS));
    let value =
        |bits: i64| expression.value_on_ball(&(&zero + (&towards - &zero).mul_pow2(-bits))).ok();
    let growth = (value(STEP_BITS - 1)? / value(STEP_BITS)?).require_finite().ok()?.to_f64();
    (1..=MAX_ORDER).find(|&order| (growth / f64::from(1 << order) - 1.0).abs() < 1e-6)
}

impl FunctionPlan<'_> {
    /// Returns the regions for a gap, in which one part of the formula is fitted. There are none if that
    /// fails, and two if each side of the zero needs its own form, as for √(x - log(1 + x)).
    pub fn regions_with_inner_fit(
        &mut self,
        formula: &Expression,
        run: FloatRun,
    ) -> Result<Vec<Region>, FunctionError> {
        let may_cancel = |part: &&Expression| {
            matches!(part, Expression::Sum(_) | Expression::Call(..))
                && !is_linear(part)
                && !std::ptr::eq(*part, formula)
        };
        let mut parts: Vec<&Expression> =
            formula.subexpressions().into_iter().filter(may_cancel).collect();
        // A fit of a small part is the quickest, and a sum is the likeliest to cancel.
        parts
            .sort_by_key(|part| (!matches!(part, Expression::Sum(_)), part.subexpressions().len()));
        let zeros = parts.into_iter().filter_map(|part| Some((part, self.zero_beside(part, run)?)));
        for (expression, (zero, order, interval)) in zeros.take(MAX_PARTS).collect::<Vec<_>>() {
            let distance = Expression::Variable - exact(zero).into();
            let quotient = match order {
                0 => expression.clone(),
                _ => expression.clone() / distance.power(to_rational(order)),
            };
            for shift in TOLERANCE_SHIFTS {
                let Some(quotient) = self.inner_fit(&quotient, interval, shift)? else { break };
                let part = FittedPart { expression, zero, order, quotient };
                let border = self.goal.output.ordinal(zero);
                let sides =
                    [FloatRun { last: border - 1, ..run }, FloatRun { first: border, ..run }];
                let has_two_sides = run.first < border && border < run.last;
                for runs in [&[run][..], &sides].into_iter().take(1 + usize::from(has_two_sides)) {
                    let regions = runs.iter().map(|&run| self.region_around(formula, &part, run));
                    if let Some(regions) = regions.collect::<Result<_, _>>()? {
                        return Ok(regions);
                    }
                }
            }
        }
        Ok(Vec::new())
    }

    /// Finds a zero of an expression in a run or beside it. It returns the zero and its order if it is
    /// 0 or a singular float, and the interval for a fit. For any other zero the order is 0, because the
    /// fit itself takes that out.
    fn zero_beside(&self, expression: &Expression, run: FloatRun) -> Option<(f64, i64, [f64; 2])> {
        let (format, [low, high]) = (self.goal.output, run.values(self.goal.output));
        let margin = (high - low) * MARGIN;
        let wider = [low - margin, high + margin].map_each(|end| format.nearest(end));
        wider.iter().all(|end| end.is_finite()).then_some(())?;
        let floats = self.domain.singular.iter().map(|&ordinal| format.value_at(ordinal));
        let at_float =
            floats.chain([0.0]).filter(|x| (wider[0]..=wider[1]).contains(x)).find_map(|x| {
                let order = order_of_zero(expression, x, if x < high { high } else { low })?;
                Some((x, order, [low.min(x), high.max(x)]))
            });
        at_float.or_else(|| {
            let [first, last] = wider.map_each(|end| format.ordinal(end));
            SignChange::find(expression, FloatRun { first, last }, self.goal)
                .map(|_| (0.0, 0, wider))
        })
    }

    /// Fits a function for every float of the working format in the interval.
    fn inner_fit(
        &self,
        formula: &Expression,
        interval: [f64; 2],
        shift: i64,
    ) -> Result<Option<Arc<InnerFit>>, FunctionError> {
        let format = self.goal.working;
        let floor = Magnitude::from_f64(format.min_normal());
        let relative = self.goal.tolerance * self.goal.measure.divisor(Magnitude::ONE);
        let goal = AccuracyGoal {
            output: format,
            working: format,
            measure: ErrorMeasure { floor, ..ErrorMeasure::RELATIVE },
            tolerance: relative.min(Magnitude::power_of_two(-6)).mul_pow2(-shift),
        };
        let [first, last] = interval.map_each(|end| format.ordinal(end));
        let fit = DirectFit::new(formula, FloatRun { first, last }, goal, MAX_FIT_COST)?;
        Ok(fit.map(|(fit, bound)| {
            // The fit's error is at most its bound times the larger of the true value and the floor.
            let error = MixedError { relative: bound, absolute: bound * floor };
            Arc::new(InnerFit { formula: formula.clone(), fit, interval, error })
        }))
    }

    /// Returns the region, if some rewriting of the formula around the part is accurate on all of it.
    fn region_around(
        &mut self,
        formula: &Expression,
        part: &FittedPart,
        run: FloatRun,
    ) -> Result<Option<Region>, FunctionError> {
        let runs = run.without(&self.domain.singular);
        let [low, high] = run.values(self.goal.output);
        // The last two are the floats nearest to a zero at an end, which tell the rewriting its side.
        let beside_ends = [run.first + 1, run.last - 1].map_each(|x| self.goal.output.value_at(x));
        for anchor in [low / 2.0 + high / 2.0].into_iter().chain(beside_ends) {
            let remedy = Remedy::Cancellation;
            let Some(form) = rewrite_with(&mut self.graph, formula, anchor, remedy, Some(part))
            else {
                continue;
            };
            if let RunProof::Proven { bound, runs } =
                self.prove(&form, &runs, ideal_kernels(self.goal), self.goal.tolerance)?
            {
                let region = Region::new(run, RegionMethod::Form(form), bound);
                return Ok(Some(Region { proof_runs: runs, ..region }));
            }
        }
        Ok(None)
    }
}
