//! Estimates the smallest achievable tolerance of a piecewise table, for the error message when the
//! requested one is too small.
//!
//! The search is repeated with larger tolerances, proving only the hardest pieces each time. The
//! result is advice, and is not a bound.

use super::hard_points::HardPoints;
use super::problem::{BestTolerance, PiecewiseError};
use super::search::SearchEffort;
use super::search_state::TableSearch;
use crate::numbers::Magnitude;

/// The largest increase of the tolerance that is tried in one step, in bits. By then it has grown
/// by over 2^120 in all, so the obstacle is not accuracy.
const MAX_STRIDE: i64 = 64;

/// Returns the reason why `search` has failed. The outer error is for a failure of this analysis
/// itself.
pub(super) fn explain(
    search: &mut TableSearch,
    hard_points: &HardPoints,
) -> Result<PiecewiseError, PiecewiseError> {
    let (target, requested) = (search.target, search.tolerance);
    let at = target.arguments.x(search.probes[0]);
    if let Some(&zero) = hard_points.zeros.first() {
        return Ok(PiecewiseError::Zero { at: target.arguments.x(zero) });
    }
    // Raise the tolerance by factors of 2, 4, 16 and so on until one is met. Nothing below half of
    // the rounding error needs to be tried.
    let (mut missed, mut stride) = (requested.max(hard_points.rounding.mul_pow2(-1)), 1);
    let mut met = missed.mul_pow2(stride);
    while !search.reaches(met, SearchEffort::HardestPieces)? {
        stride *= 2;
        (missed, met) = (met, met.mul_pow2(stride));
        if stride > MAX_STRIDE
            || target.problem.is_relative()
                && target.measure().as_relative_error(met) > Magnitude::ONE
        {
            return Ok(PiecewiseError::Unreachable(BestTolerance {
                best: None,
                is_limited_by_rounding: false,
                at,
            }));
        }
    }
    // Bisect until the two are within an eighth of each other: geometrically while they are far
    // apart.
    while met > missed + missed.mul_pow2(-3) {
        let gap = met.exponent() - missed.exponent();
        let middle = if gap > 1 { missed.mul_pow2(gap / 2) } else { (met + missed).mul_pow2(-1) };
        if search.reaches(middle, SearchEffort::FewCandidates)? {
            met = middle;
        } else {
            missed = middle;
        }
    }
    // Only the hardest pieces were tried, so a sixteenth is added as room for the others.
    let best = met + met.mul_pow2(-4);
    Ok(PiecewiseError::Unreachable(BestTolerance {
        best: Some(best),
        is_limited_by_rounding: best <= hard_points.rounding.mul_pow2(2),
        at,
    }))
}
