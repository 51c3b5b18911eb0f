//! Finds the zeros of a function f among the samples of `hard_points`, for a relative error.
//!
//! Near a zero the relative error is at its worst, so a layout should be tried there first. Otherwise
//! the search would estimate thousands of pieces of each layout before it met the one that fails. A
//! zero shows as a change of sign between two samples, or, if f only touches 0, as a deep minimum of
//! |f|. No error bound depends on this. Arguments are given as ordinals, which count the values of
//! their type in order.

use super::samples::ChebyshevSamples;
use super::target::TargetFunction;
use crate::numbers::Ball;
use crate::prover::AnalysisError;

/// The number of zeros that are located. No layout can shrink towards more than one of them.
const MAX_ZEROS: usize = 8;

/// The number of minima of |f| that are examined.
const MAX_MINIMA: usize = 8;

/// A minimum is examined if it is less than 2^-this of the larger of its neighbouring samples. Beside
/// a double zero between evenly spaced samples, that ratio is at most 1/9.
const MINIMUM_DEPTH_BITS: i64 = 2;

/// A zero of f, at or next to the argument `at`.
pub(super) struct LocatedZero {
    pub at: i128,
    /// Whether the error is unbounded there: f is 0 at no argument, and no floor takes over.
    pub is_harmful: bool,
}

/// The state of a pass over samples from left to right.
#[derive(Default)]
pub(super) struct ZeroSearch {
    pub zeros: Vec<LocatedZero>,
    /// The last two samples, each as the nearest argument and the value of f.
    recent: Vec<(i128, Ball)>,
    examined_minima: usize,
}

impl ZeroSearch {
    /// Looks for zeros in the next subinterval, which starts where the last one ended.
    pub fn examine(
        &mut self,
        target: &TargetFunction,
        samples: &ChebyshevSamples,
    ) -> Result<(), AnalysisError> {
        // Where |f| is below the floor of the relative error, a zero does no harm.
        let is_above_floor = samples.max_abs() > target.relative_floor;
        let may_harm = is_above_floor && target.problem.measure.vanishes_with_function();
        for (x, value) in samples.points.iter().zip(&samples.values).rev() {
            let at = target.arguments.nearest(x.to_f64());
            // An undecided sign, as where f underflows or cancels, is no evidence of a zero.
            let has_sign = value.sign().is_some() && !value.is_zero();
            let is_new = self.recent.last().is_none_or(|(last, _)| *last < at);
            if !has_sign || !is_new || self.zeros.len() >= MAX_ZEROS {
                continue;
            }
            let zero = match &self.recent[..] {
                [.., (last, before)] if before.sign() != value.sign() => {
                    locate_sign_change(target, *last, at)?
                }
                [(first, left), (middle, least)]
                    if is_above_floor
                        && left.sign() == least.sign()
                        && is_deep_minimum(left, least, value)
                        && self.examined_minima < MAX_MINIMA =>
                {
                    self.examined_minima += 1;
                    locate_touching_zero(target, [*first, *middle, at])?
                }
                _ => None,
            };
            if let Some((at, is_exact)) = zero {
                self.zeros.push(LocatedZero { at, is_harmful: may_harm && !is_exact });
            }
            if self.recent.len() == 2 {
                self.recent.remove(0);
            }
            self.recent.push((at, value.clone()));
        }
        Ok(())
    }
}

fn is_deep_minimum(left: &Ball, middle: &Ball, right: &Ball) -> bool {
    let (left, middle, right) = (left.abs_midpoint(), middle.abs_midpoint(), right.abs_midpoint());
    middle < left && middle <= right && middle.mul_pow2(MINIMUM_DEPTH_BITS) < left.max(right)
}

/// Bisects a change of sign. Returns the argument at or just before it, and whether f is exactly 0
/// there. The samples were not at arguments, so the change may turn out to lie just outside.
fn locate_sign_change(
    target: &TargetFunction,
    mut low: i128,
    mut high: i128,
) -> Result<Option<(i128, bool)>, AnalysisError> {
    let [start, end] = [target.value_at(low)?, target.value_at(high)?];
    if start.is_zero() || end.is_zero() {
        return Ok(Some((if start.is_zero() { low } else { high }, true)));
    } else if start.sign() == end.sign() {
        return Ok(None);
    }
    while high - low > 1 {
        let middle = if low < 0 && 0 < high { 0 } else { low + (high - low) / 2 };
        let value = target.value_at(middle)?;
        if value.is_zero() {
            return Ok(Some((middle, true)));
        }
        if value.sign() == start.sign() {
            low = middle;
        } else {
            high = middle;
        }
    }
    Ok(Some((low, false)))
}

/// Narrows down a minimum of |f| that three arguments bracket. If it seems to be a zero, returns the
/// nearest argument, and whether f is exactly 0 there.
fn locate_touching_zero(
    target: &TargetFunction,
    [mut low, mut best, mut high]: [i128; 3],
) -> Result<Option<(i128, bool)>, AnalysisError> {
    let size = |at| target.value_at(at).map(|value| value.abs_upper());
    let mut least = size(best)?;
    while high - low > 2 && !least.is_zero() {
        let far = if high - best > best - low { high } else { low };
        let next = if low < 0 && 0 < high && best != 0 { 0 } else { best + (far - best) / 2 };
        let value = size(next)?;
        match (value < least, next > best) {
            (true, true) => (low, best, least) = (best, next, value),
            (true, false) => (high, best, least) = (best, next, value),
            (false, true) => high = next,
            (false, false) => low = next,
        }
    }
    // Next to a zero, |f| at least doubles from one argument to the next. At a positive minimum it
    // hardly changes.
    let is_zero = least.mul_pow2(1) <= size(low)?.max(size(high)?);
    Ok(is_zero.then_some((best, least.is_zero())))
}
