//! What can be had, when the tolerance cannot.

use super::Trouble;
use super::search::Search;
use super::survey::Survey;
use crate::numbers::Magnitude;

#[derive(Debug)]
pub(crate) struct Reach {
    /// About the least tolerance that can be met, unless none can.
    pub best: Option<Magnitude>,
    /// Whether rounding sets it, and not the limit on pieces.
    pub is_rounding: bool,
    /// Where f is hardest to follow.
    pub at: f64,
}

pub(super) fn explain(search: &mut Search, survey: &Survey) -> Result<Trouble, Trouble> {
    let (target, asked) = (search.target, search.tolerance);
    let at = target.arguments.x(search.probes[0]);
    if let Some(&zero) = survey.zeros.first() {
        return Ok(Trouble::Zero { at: target.arguments.x(zero) });
    }
    // Strides grow until one is met, and then the gap is halved.
    let (mut missed, mut stride) = (asked.max(survey.rounding.shifted(-1)), 1);
    let mut met = missed.shifted(stride);
    while !search.reaches(met)? {
        stride *= 2;
        (missed, met) = (met, met.shifted(stride));
        if stride > 64 || target.problem.is_relative && met > Magnitude::ONE {
            return Ok(Trouble::Unreachable(Reach { best: None, is_rounding: false, at }));
        }
    }
    while met > missed + missed.shifted(-3) {
        let gap = met.exponent() - missed.exponent();
        let middle = if gap > 1 { missed.shifted(gap / 2) } else { (met + missed).shifted(-1) };
        *if search.reaches(middle)? { &mut met } else { &mut missed } = middle;
    }
    // Only the hardest pieces were tried, so the others get some room.
    let best = met + met.shifted(-4);
    Ok(Trouble::Unreachable(Reach {
        best: Some(best),
        is_rounding: best <= survey.rounding.shifted(2),
        at,
    }))
}
