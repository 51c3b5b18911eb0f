//! What can be had, when the tolerance cannot.

use super::PiecewiseError;
use super::hard_points::HardPoints;
use super::search::TableSearch;
use crate::numbers::Magnitude;

#[derive(Debug)]
pub(crate) struct BestTolerance {
    /// About the least tolerance that can be met, unless none can.
    pub best: Option<Magnitude>,
    /// Whether rounding sets it, and not the limit on pieces.
    pub is_rounding: bool,
    /// Where f is hardest to follow.
    pub at: f64,
}

pub(super) fn explain(
    search: &mut TableSearch,
    survey: &HardPoints,
) -> Result<PiecewiseError, PiecewiseError> {
    let (target, asked) = (search.target, search.tolerance);
    let at = target.arguments.x(search.probes[0]);
    if let Some(&zero) = survey.zeros.first() {
        return Ok(PiecewiseError::Zero { at: target.arguments.x(zero) });
    }
    // Strides grow until one is met, and then the gap is halved.
    let (mut missed, mut stride) = (asked.max(survey.rounding.mul_pow2(-1)), 1);
    let mut met = missed.mul_pow2(stride);
    while !search.reaches(met)? {
        stride *= 2;
        (missed, met) = (met, met.mul_pow2(stride));
        if stride > 64 || target.problem.is_relative && met > Magnitude::ONE {
            return Ok(PiecewiseError::Unreachable(BestTolerance {
                best: None,
                is_rounding: false,
                at,
            }));
        }
    }
    while met > missed + missed.mul_pow2(-3) {
        let gap = met.exponent() - missed.exponent();
        let middle = if gap > 1 { missed.mul_pow2(gap / 2) } else { (met + missed).mul_pow2(-1) };
        *if search.reaches(middle)? { &mut met } else { &mut missed } = middle;
    }
    // Only the hardest pieces were tried, so the others get some room.
    let best = met + met.mul_pow2(-4);
    Ok(PiecewiseError::Unreachable(BestTolerance {
        best: Some(best),
        is_rounding: best <= survey.rounding.mul_pow2(2),
        at,
    }))
}
