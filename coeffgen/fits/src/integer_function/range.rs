//! Finds the least and the greatest result of an integer function, and the error of clamping to them.
//!
//! They are the ends of the range of f, rounded to nearest and saturated. So a sigmoid is never
//! negative, and a sine never passes 1, although a polynomial that approximates either may.

use super::IntegerFunctionProblem;
use super::target::{IntegerTarget, maximum};
use crate::AnalysisError;
use crate::collect::MapEach;
use crate::formula::Expression;
use crate::numbers::{Ball, Interval, Magnitude};
use crate::piecewise::{ArgumentRange, PiecewiseError, TargetFunction};

/// The number of evenly spread values from which the search for the range starts.
const FIRST_SAMPLES: i128 = 16;

/// Each proof gains seven bits on a limit, so this many are enough for 64-bit results.
const MAX_ROUNDS: usize = 12;

/// The results from `min` to `max`, both included.
#[derive(Clone, Copy)]
pub(super) struct ResultRange {
    pub min: i128,
    pub max: i128,
}

impl ResultRange {
    /// Returns the rounded range of f. Each limit only ever moves to the rounding of a value that f
    /// is proven to reach, so it never lies outside the true range.
    pub fn find(target: &IntegerTarget) -> Result<Self, AnalysisError> {
        let (ArgumentRange { first, last, .. }, output) = (target.arguments, target.problem.output);
        let start = target.rounded(0.clamp(first, last))?;
        let mut range = Self { min: start, max: start };
        for k in 0..=FIRST_SAMPLES {
            let result = target.rounded(first + (last - first) * k / FIRST_SAMPLES)?;
            range = Self { min: range.min.min(result), max: range.max.max(result) };
        }
        let half_step = target.steps(0.5);
        for (limit, sign, type_limit) in
            [(&mut range.min, -1, output.min_integer()), (&mut range.max, 1, output.max_integer())]
        {
            for _ in 0..MAX_ROUNDS {
                if *limit == type_limit {
                    break;
                }
                let excess = excess_over(target, target.problem.f.clone(), *limit, sign);
                let reached = target.prove_maximum(&excess, [first, last], half_step)?.lower;
                if reached <= half_step {
                    break;
                }
                // The cast rounds down and saturates, and a tie is rounded towards the range.
                let beyond_half = reached.sub_down(half_step).mul_pow2(target.fraction_bits());
                let steps = (beyond_half.to_f64().ceil() as i128).min((type_limit - *limit).abs());
                *limit += sign * steps;
            }
        }
        Ok(range)
    }

    pub fn clamp(self, result: i128) -> i128 {
        result.clamp(self.min, self.max)
    }

    /// Returns the mirror image of a result in a symmetric range.
    pub fn reflected(self, result: i128) -> i128 {
        self.min + self.max - result
    }

    /// Returns the results whose difference from `sum` is in the range too. That may cost one step at
    /// one end, as -32768 has no negative in 16 bits. If it would cost more, f saturates on one side
    /// only, and this returns `None`.
    pub fn symmetric(self, sum: i128) -> Option<Self> {
        let symmetric =
            Self { min: self.min.max(sum - self.max), max: self.max.min(sum - self.min) };
        ((self.min + self.max - sum).abs() <= 1 && symmetric.min <= symmetric.max)
            .then_some(symmetric)
    }

    /// Returns the results to which f is clamped before the error is measured, if the type saturates.
    ///
    /// An odd fold needs a symmetric pair, so that the error is the same on both sides. If the
    /// tolerance allows, this is the wider pair, ±32768 in `q15`. No result is beyond the narrower
    /// one, so the bound then holds against f clamped to the type's own range too.
    pub fn saturation(
        problem: &IntegerFunctionProblem,
        result_sum: Option<i128>,
    ) -> Option<[i128; 2]> {
        let output = problem.output;
        let (min, max) = (output.min_integer(), output.max_integer());
        let step = Magnitude::power_of_two(-i64::from(output.fraction_bits));
        let is_wide = !problem.is_relative() && problem.tolerance > step + step.mul_pow2(-6);
        output.saturates.then(|| match result_sum {
            None => [min, max],
            Some(sum) if is_wide => {
                // The results stop one step short of the type's range at most.
                let (low, high) = (min.max(sum - max), max.min(sum - min));
                [low - 1, high + 1]
            }
            Some(sum) => [min.max(sum - max), max.min(sum - min)],
        })
    }

    /// Returns a bound on the error where the reference is outside the range, and an argument near
    /// where that error is largest. Anywhere else, clamping moves a result towards the reference.
    pub fn excess(
        self,
        target: &IntegerTarget,
        arguments: ArgumentRange,
    ) -> Result<(Magnitude, i128), AnalysisError> {
        let mut worst = (Magnitude::ZERO, arguments.first);
        for (limit, sign) in [(self.min, -1), (self.max, 1)] {
            if target.saturation.is_some_and(|limits| limits.contains(&limit))
                && self.min < self.max
            {
                continue;
            }
            let abs_limit = target.real(limit).abs_lower();
            let allowed = target.problem.tolerance * target.problem.measure.divisor(abs_limit);
            let sufficient = target.steps(0.5).min(allowed.mul_pow2(-1));
            let excess = excess_over(target, target.reference(), limit, sign);
            let proof =
                target.prove_maximum(&excess, [arguments.first, arguments.last], sufficient)?;
            let error = target.measured(proof.upper, abs_limit.sub_down(proof.upper));
            if error > worst.0 {
                worst = (error, arguments.nearest(proof.location.to_f64()));
            }
        }
        Ok(worst)
    }

    /// Returns whether f is so far outside the range at an argument that it rounds to a result
    /// outside it.
    pub fn is_passed_at(
        self,
        target: &IntegerTarget,
        argument: i128,
    ) -> Result<bool, AnalysisError> {
        let value = target.reference_value(&target.value(argument)?);
        let is_large = |distance: Ball| {
            !distance.midpoint_is_negative() && distance.abs_lower() > target.steps(0.5)
        };
        Ok(is_large(&value - target.real(self.max)) || is_large(target.real(self.min) - &value))
    }
}

/// Returns how far `f` is above `limit`, or below it if `sign` is negative, and 0 where it is not.
fn excess_over(target: &IntegerTarget, f: Expression, limit: i128, sign: i128) -> Expression {
    let difference = f - target.constant(limit);
    maximum(if sign < 0 { -difference } else { difference }, 0.into())
}

/// Returns whether one interval enclosure proves that f is defined at every argument, and that
/// [`check_overflow`] would pass. That spares the prover a search through every period of a sine.
pub(super) fn is_plainly_within_type(problem: &IntegerFunctionProblem) -> bool {
    let (arguments, output) = (problem.arguments, problem.output);
    let whole =
        Interval { low: arguments.ball(arguments.first), high: arguments.ball(arguments.last) };
    let [min, max] = [output.min_integer() - 2, output.max_integer() + 2]
        .map_each(|steps| Ball::integer(steps, 128).mul_pow2(-i64::from(output.fraction_bits)));
    problem.f.range(&whole).is_ok_and(|Interval { low, high }| {
        output.saturates || low.cmp_midpoints(&min).is_ge() && high.cmp_midpoints(&max).is_le()
    })
}

/// Fails if the result does not saturate, and f is further outside its type than the tolerance. Up to
/// two steps are left to the later stages, which can tell whether saturation would be enough.
pub(super) fn check_overflow(
    problem: &IntegerFunctionProblem,
    function: &TargetFunction,
) -> Result<(), PiecewiseError> {
    let output = problem.output;
    if output.saturates {
        return Ok(());
    }
    let Some(argument) = function.furthest_out_of_range(output)? else { return Ok(()) };
    let value = function.value_at(argument)?;
    let steps = |count: i128| Ball::integer(count, 128).mul_pow2(-i64::from(output.fraction_bits));
    let limit =
        if value.midpoint_is_negative() { output.min_integer() } else { output.max_integer() };
    let allowed = problem.tolerance * problem.measure.divisor(value.abs_upper());
    if (&value - steps(limit)).abs_lower() > allowed.max(steps(2).abs_upper()) {
        return Err(PiecewiseError::OutOfRange { at: problem.arguments.x(argument), value });
    }
    Ok(())
}
