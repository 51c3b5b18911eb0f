//! Finds the ends of the reduced range on which an integer function can be constant.
//!
//! Such a tail arises where f approaches a limit, as tanh does, or where it saturates. It costs one
//! comparison and no table. Its constant is the correctly rounded result at the end of the range, so
//! tanh reaches the largest result exactly. Bisection on samples proposes where the tail begins, and
//! the prover then bounds its error.

use super::range::ResultRange;
use super::target::IntegerTarget;
use super::{IntegerFunctionProblem, PinnedResult};
use crate::AnalysisError;
use crate::collect::MapEach;
use crate::function::tail_range;
use crate::numbers::float::ldexp;
use crate::numbers::{EvaluationError, Magnitude};
use crate::piecewise::ArgumentRange;

/// A tail that covers less of the range than one part in this many saves too little for its
/// comparison.
const MIN_SHARE_DIVISOR: i128 = 16;

/// The number of times that a failed proof may shorten a tail. Each finds one more bump in f.
const MAX_PROOFS: usize = 12;

/// The arguments from `first` to `last`, which all have the same result.
#[derive(Clone, Copy)]
pub(super) struct ConstantTail {
    pub first: i128,
    pub last: i128,
    pub result: i128,
    /// A proven bound on the error, in the problem's measure.
    pub error: Magnitude,
}

/// Returns the tails at the lower and the upper end of `reduced`, and the arguments between them, of
/// which there are at least two.
pub(super) fn find(
    target: &IntegerTarget,
    reduced: ArgumentRange,
    range: ResultRange,
    pins: &[PinnedResult],
    tolerance: Magnitude,
) -> Result<([Option<ConstantTail>; 2], ArgumentRange), AnalysisError> {
    let search = TailSearch { target, range, pins, tolerance };
    let ArgumentRange { mut first, mut last, .. } = reduced;
    let is_long =
        |tail: &ConstantTail, count: i128| (tail.last - tail.first + 1) * MIN_SHARE_DIVISOR > count;
    let is_saturated = |tail: &ConstantTail| {
        target.saturation.is_some() && [range.min, range.max].contains(&tail.result)
    };

    let upper = search.longest(last, first + 1)?;
    let mut upper =
        upper.filter(|tail| is_long(tail, last - first) || is_saturated(tail) && tail.first < last);
    // The centre of a fold is one argument past a power of two, and would need a row to itself. So it
    // becomes a tail of one argument.
    if upper.is_none() && last - first > 1 && pins.iter().any(|pin| pin.argument == last) {
        upper = search.longest(last, last - 1)?;
    }
    last = upper.map_or(last, |tail| tail.first - 1);
    let lower = search.longest(first, last - 1)?.filter(|tail| is_long(tail, last - first));
    first = lower.map_or(first, |tail| tail.last + 1);
    Ok(([lower, upper], ArgumentRange { first, last, ..reduced }))
}

/// Returns fewer arguments, if f cannot be evaluated at an end of the range and hardly changes beyond
/// them. The function then gives an argument outside them the result at their nearer end. The second
/// value bounds what that adds to the error, which is the change of f, or of f clamped if it saturates.
pub(super) fn without_distant_arguments(
    problem: &IntegerFunctionProblem,
) -> Option<(ArgumentRange, Magnitude)> {
    /// The change may be 2 to minus this power of the tolerance.
    const NEGLIGIBLE_BITS: i64 = 12;
    let (arguments, output) = (problem.arguments, problem.output);
    let overflows = |end| {
        matches!(problem.f.value_on_ball(&arguments.ball(end)), Err(EvaluationError::TooLarge))
    };
    (overflows(arguments.first) || overflows(arguments.last)).then_some(())?;
    // These limits are outside every pair that a saturating function clamps f to.
    let limits = [output.min_integer() - 1, output.max_integer() + 1];
    let [min, max] = limits.map_each(|limit| ldexp(limit as f64, -i64::from(output.fraction_bits)));
    let limits =
        if output.saturates { [min.next_down(), max.next_up()] } else { [f64::MIN, f64::MAX] };
    let change = |inner: i128, outer: i128| {
        if inner == outer {
            return Some(Magnitude::ZERO);
        }
        let [start, end] = [inner.min(outer), inner.max(outer)].map_each(|end| arguments.x(end));
        let [low, high] = tail_range(problem.f, [start.next_down(), end.next_up()])?;
        (output.saturates || low.is_finite() && high.is_finite()).then_some(())?;
        let [low, high] = [low, high].map_each(|end| end.clamp(limits[0], limits[1]));
        let width = Some((high - low).next_up()).filter(|width| width.is_finite())?;
        Some(Magnitude::from_f64(width))
    };
    // A relative error is measured against f at the argument itself, so it is left as it is.
    (!problem.is_relative()).then_some(())?;
    (arguments.fraction_bits.max(2)..arguments.fraction_bits + 32).find_map(|power| {
        let (first, last) = (arguments.first.max(-1 << power), arguments.last.min(1 << power));
        (first < last && (first, last) != (arguments.first, arguments.last)).then_some(())?;
        let drift = change(first, arguments.first)?.max(change(last, arguments.last)?);
        let is_negligible = drift <= problem.tolerance.mul_pow2(-NEGLIGIBLE_BITS);
        is_negligible.then_some((ArgumentRange { first, last, ..arguments }, drift))
    })
}

struct TailSearch<'a> {
    target: &'a IntegerTarget<'a>,
    range: ResultRange,
    pins: &'a [PinnedResult],
    tolerance: Magnitude,
}

impl TailSearch<'_> {
    /// Returns a long tail that begins at the argument `end` and stops before `stop`, if there is one.
    fn longest(&self, end: i128, mut stop: i128) -> Result<Option<ConstantTail>, AnalysisError> {
        let target = self.target;
        let result = match self.pins.iter().find(|pin| pin.argument == end) {
            Some(pin) => pin.result,
            None => self.range.clamp(target.rounded(end)?),
        };
        let error_at =
            |argument| Ok::<_, AnalysisError>(target.error(result, &target.value(argument)?));
        let end_error = error_at(end)?;
        if stop == end || end_error > self.tolerance {
            return Ok(None);
        }
        for pin in self.pins.iter().filter(|pin| pin.result != result) {
            if (end.min(stop)..=end.max(stop)).contains(&pin.argument) {
                stop = pin.argument;
            }
        }
        // The samples may use half of the slack, and the proof may stop at three quarters of it.
        let allowed = (end_error + self.tolerance).mul_pow2(-1);
        let sufficient = (allowed + self.tolerance).mul_pow2(-1);

        for _ in 0..MAX_PROOFS {
            let (mut inner, mut outside) = (end, stop);
            while (outside - inner).abs() > 1 {
                let middle = inner + (outside - inner) / 2;
                *(if error_at(middle)? <= allowed { &mut inner } else { &mut outside }) = middle;
            }
            if inner == end {
                break;
            }
            let (first, last) = (end.min(inner), end.max(inner));
            let failure = match target.prove_error(result, [first, last], sufficient) {
                Ok(proof) if proof.upper <= self.tolerance => {
                    return Ok(Some(ConstantTail { first, last, result, error: proof.upper }));
                }
                Ok(proof) => proof.location,
                // A relative error has a pole at a zero of f.
                Err(AnalysisError::At { place, .. }) => place,
                Err(error) => return Err(error),
            };
            stop = target.arguments.nearest(failure.to_f64()).clamp(first, last);
        }
        Ok(Some(ConstantTail { first: end, last: end, result, error: end_error }))
    }
}
