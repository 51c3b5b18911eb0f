//! A function of integers or fixed-point numbers, with a proven error bound, from any formula.
//!
//! A formula f, the arguments, the format of the result and a tolerance go in. A [`Routine`] in
//! integer arithmetic and its table come out. The table is a piecewise polynomial from
//! `piecewise`, and the stages here make it smaller and give it the shape of f:
//!
//! 1. `reduction` finds the period and the symmetries of f, which map every argument into a smaller
//!    range. Before that, `phase` removes a period such as 2π from a wide argument.
//! 2. `range` finds the least and the greatest result, to which every result is clamped.
//! 3. `tails` finds the ends of the reduced range where a constant meets the tolerance.
//! 4. `segments` cuts what is left at the branches of f, and `table` approximates f on each part. For up
//!    to 2^16 arguments, `monotonic` runs the table on each of them,
//!    and `refit` corrects the pieces that step against the direction of f.
//! 5. `assemble` writes the routine.
//!
//! Throughout, an argument or a result is the stored integer, and a step is one unit of it.

mod assemble;
mod monotonic;
mod phase;
mod range;
mod reduction;
mod refit;
mod segments;
mod table;
mod tails;
mod target;

use self::phase::PhaseReduction;
use self::range::ResultRange;
use self::reduction::ArgumentReduction;
use self::segments::SegmentedTable;
use self::tails::ConstantTail;
use self::target::IntegerTarget;
use super::AnalysisError;
use super::error_measure::{ErrorMeasure, ErrorUnit};
use super::piecewise::{
    ArgumentRange, BestTolerance, MAX_DEGREE, PiecewiseError, PiecewiseProblem, TargetFunction,
};
use super::routine::{Routine, ScalarType, ScalarValue};
use crate::formula::Expression;
use crate::numbers::{FixedFormat, Magnitude};

/// A function with at most this many arguments is run on each of them, and is made monotonic.
const MAX_ENUMERATED_ARGUMENTS: i128 = 1 << 16;

/// A request for a function that approximates `f` at each of `arguments`.
#[derive(Clone)]
pub struct IntegerFunctionProblem<'a> {
    pub f: &'a Expression,
    pub arguments: ArgumentRange,
    /// The format of the result. If it saturates, the error is measured against f clamped to it.
    pub output: FixedFormat,
    /// The absolute or the relative error.
    pub measure: ErrorMeasure,
    pub tolerance: Magnitude,
    pub max_pieces: usize,
}

/// A routine and its table, which are proven to approximate f.
pub struct IntegerFunction {
    pub routine: Routine,
    pub rows: Vec<Vec<ScalarValue>>,
    /// The type of the table's entries.
    pub entry: ScalarType,
    /// A proven bound on the error at every argument, in the problem's measure.
    pub max_error: Magnitude,
    /// With saturation, the error is measured against f clamped to these two results.
    pub saturation: Option<[i128; 2]>,
    /// The identities that the results satisfy exactly, such as `f(-x) = -f(x)`.
    pub identities: Vec<String>,
    /// Whether the result at 0 is a step away from what those identities give. That happens where 0 needs
    /// an end of the type's range that has no mirror image.
    pub has_asymmetric_zero: bool,
    /// Whether f is a tie between two results at a centre of odd symmetry, so that the result there
    /// cannot be its own mirror image.
    pub has_tie_at_centre: bool,
    /// Whether the result is proven never to move against f from one argument to the next.
    pub is_monotonic: bool,
    /// A sentence that says how the function is computed.
    pub method: String,
}

#[derive(Debug)]
pub enum IntegerFunctionError {
    /// One of the obstacles that `piecewise` knows.
    Table(PiecewiseError),
    /// Tables meet the tolerance, but none was found that follows the direction of f near x = `at`.
    NotMonotonic { at: f64 },
}

impl<E: Into<PiecewiseError>> From<E> for IntegerFunctionError {
    fn from(error: E) -> Self {
        Self::Table(error.into())
    }
}

impl IntegerFunctionProblem<'_> {
    fn is_enumerated(&self) -> bool {
        self.arguments.last - self.arguments.first < MAX_ENUMERATED_ARGUMENTS
    }
}

/// An argument at which the result is prescribed.
#[derive(Clone, Copy)]
struct PinnedResult {
    argument: i128,
    result: i128,
}

/// What the stages before the table have decided.
#[derive(Clone)]
struct IntegerPlan {
    reduction: ArgumentReduction,
    range: ResultRange,
    /// The prescribed results, at reduced arguments.
    pins: Vec<PinnedResult>,
    /// The constant tails below and above the table.
    tails: [Option<ConstantTail>; 2],
    /// The reduced arguments that the table covers.
    tabulated: ArgumentRange,
    /// The error that is allowed on the reduced range.
    tolerance: Magnitude,
}

impl IntegerPlan {
    /// Returns the result at 0 that follows from its pin, which is the first.
    fn result_at_zero(&self) -> i128 {
        let (result, (_, is_reflected)) = (self.pins[0].result, self.reduction.reduce(0));
        if is_reflected { self.range.reflected(result) } else { result }
    }
}

/// Returns a function whose proven error meets the tolerance, or the reason why none was found.
pub fn solve(problem: &IntegerFunctionProblem) -> Result<IntegerFunction, IntegerFunctionError> {
    // Far from 0 the formula may overflow every ball, although it is nearly constant there.
    if let Some((arguments, drift)) = tails::without_distant_arguments(problem) {
        let tolerance = problem.tolerance.sub_down(drift.mul_pow2(1));
        let function = solve(&IntegerFunctionProblem { arguments, tolerance, ..problem.clone() })?;
        return Ok(IntegerFunction { max_error: function.max_error + drift, ..function });
    }
    // A symbolic identity holds only where f is defined, so that is proven first, for all arguments.
    if !range::is_plainly_within_type(problem) {
        let whole = problem.piecewise(problem.arguments);
        range::check_overflow(problem, &TargetFunction::new(&whole)?)?;
    }

    // A phase is not exact, which would spoil a relative error at the zeros of f. It would also make
    // every argument a seam, at which monotonicity needs a proof.
    let phase = match problem.is_enumerated() || problem.is_relative() {
        true => None,
        false => PhaseReduction::find(problem)?,
    };
    phase.map_or_else(|| solve_reduced(problem, false), |phase| phase.solve(problem))
}

/// Makes the function by exact reductions and a table. `is_phase` says that the problem's argument
/// is not the user's x, but its phase.
fn solve_reduced(
    problem: &IntegerFunctionProblem,
    is_phase: bool,
) -> Result<IntegerFunction, IntegerFunctionError> {
    let mut reduction = ArgumentReduction::find(problem, is_phase);
    let unfolded = problem.piecewise(reduction.unfolded);
    let mut target = IntegerTarget::new(problem, TargetFunction::new(&unfolded)?);
    let mut range = ResultRange::find(&target)?;
    reduction.keep_exact_folds(&target, &mut range);
    target.saturation = ResultRange::saturation(problem, reduction.result_sum);

    let pins = pinned_results(&target, &reduction, range)?;
    let tolerance = problem.tolerance.sub_down(reduction.reflection_error.mul_pow2(1));
    let (tails, tabulated) = tails::find(&target, reduction.reduced(), range, &pins, tolerance)?;
    let mut plan = IntegerPlan { reduction, range, pins, tails, tabulated, tolerance };

    // The error that no table can reduce: that of the pins, of the tails and of the clamp. Running
    // every argument measures the last of these together with the table.
    let mut fixed_error = (Magnitude::ZERO, tabulated.first);
    let mut include = |error: (Magnitude, i128)| {
        fixed_error = if error.0 > fixed_error.0 { error } else { fixed_error };
    };
    for &PinnedResult { argument, result } in &plan.pins {
        include((target.error(result, &target.value(argument)?), argument));
    }
    plan.tails.iter().flatten().for_each(|tail| include((tail.error, tail.first)));
    let excess = range.excess(&target, tabulated)?;
    if !problem.is_enumerated() || excess.0 > tolerance && range.is_passed_at(&target, excess.1)? {
        include(excess);
    }
    if fixed_error.0 > tolerance {
        return Err(explain_fixed_error(&target, &plan, fixed_error)?.into());
    }

    let table = SegmentedTable::new(&target, &mut plan)?;
    let at_zero = (problem.arguments.first..=problem.arguments.last)
        .contains(&0)
        .then(|| target.rounded(0))
        .transpose()?;
    let asymmetric_zero = at_zero.filter(|&result| result != plan.result_at_zero());
    Ok(IntegerFunction {
        routine: assemble::routine(problem, &plan, &table, asymmetric_zero),
        has_asymmetric_zero: asymmetric_zero.is_some(),
        has_tie_at_centre: plan.reduction.has_tie_at_centre(),
        method: assemble::method(&plan, &table),
        identities: plan.reduction.identities(problem),
        max_error: table.error.max(fixed_error.0) + plan.reduction.reflection_error,
        saturation: target.saturation,
        is_monotonic: problem.is_enumerated(),
        entry: table.entry(),
        rows: table.rows(),
    })
}

/// Returns the correctly rounded results at 0 and at the places where the reduction joins two copies
/// of the table, each moved to its reduced argument.
fn pinned_results(
    target: &IntegerTarget,
    reduction: &ArgumentReduction,
    range: ResultRange,
) -> Result<Vec<PinnedResult>, AnalysisError> {
    let mut pins: Vec<PinnedResult> = Vec::new();
    for landmark in reduction.landmarks(target.problem) {
        let (argument, is_reflected) = reduction.reduce(landmark);
        if pins.iter().all(|pin| pin.argument != argument) {
            let result = range.clamp(target.rounded(landmark)?);
            let result = if is_reflected { range.reflected(result) } else { result };
            pins.push(PinnedResult { argument, result });
        }
    }
    Ok(pins)
}

/// Explains an `error` at the argument `at` that exceeds the tolerance, whatever the table is.
fn explain_fixed_error(
    target: &IntegerTarget,
    plan: &IntegerPlan,
    (error, at): (Magnitude, i128),
) -> Result<PiecewiseError, AnalysisError> {
    let (problem, x) = (target.problem, plan.tabulated.x(at));
    let is_above_rounding = problem.tolerance >= target.steps(0.5);
    if !problem.output.saturates && is_above_rounding && plan.range.is_passed_at(target, at)? {
        return Ok(PiecewiseError::NeedsSaturation { at: x, value: target.value(at)? });
    }
    let least = error + plan.reduction.reflection_error.mul_pow2(1);
    let best = least.is_finite().then_some(least);
    Ok(PiecewiseError::Unreachable(BestTolerance { best, is_limited_by_rounding: true, at: x }))
}

impl<'a> IntegerFunctionProblem<'a> {
    /// Returns the problem of tabulating f on these arguments. Its format always saturates, because
    /// `range` accounts for the distance by which f passes the limits.
    fn piecewise(&self, arguments: ArgumentRange) -> PiecewiseProblem<'a> {
        PiecewiseProblem {
            f: self.f,
            arguments,
            fixed: Some(self.output.saturating(true)),
            tolerance: self.tolerance,
            measure: ErrorMeasure { floor: Magnitude::ZERO, ..self.measure },
            degrees: 0..=MAX_DEGREE,
            max_pieces: self.max_pieces,
        }
    }

    fn is_relative(&self) -> bool {
        self.measure.unit != ErrorUnit::Absolute
    }
}
