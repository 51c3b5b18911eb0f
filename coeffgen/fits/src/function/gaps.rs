//! Shapes the gaps of a cover, where no form is accurate, so that each suits one direct fit.
//!
//! The probes only show where the forms fail. A fit needs more: an interval that is not so short that its
//! coefficients are noise, and that holds any zero of the formula nearby, so that it can factor that out.
//! Both follow from one rule, that a gap takes in every float within a small reach of it.

use super::cover::CoveredRun;
use super::floats::FloatRun;
use crate::numbers::FloatFormat;
use crate::numbers::float::ldexp;

/// A gap takes in a neighbour that is narrower than this share of its own width, unless it is itself wider
/// than `MAX_GAP_WIDTH`.
const SLIVER_SHARE: f64 = 1.0 / 256.0;
const MAX_GAP_WIDTH: f64 = 1024.0;

/// A gap around 0, as in sin(x)/x where the forms fail only by underflow, reaches at least 2 to this power.
const LEAST_RADIUS_EXPONENT: i64 = -30;

/// Returns the cover with each gap grown to its reach, and with gaps that touch joined.
pub(super) fn with_grown_gaps(mut cover: Vec<CoveredRun>, format: FloatFormat) -> Vec<CoveredRun> {
    let width = |run: FloatRun| format.value_at(run.last) - format.value_at(run.first);
    let least_radius = format.ordinal(ldexp(1.0, LEAST_RADIUS_EXPONENT));
    // This is the part of a neighbour that a gap takes in, if any.
    let reached = |gap: FloatRun, other: &CoveredRun| {
        let is_sliver = width(gap) < MAX_GAP_WIDTH && width(other.run) < width(gap) * SLIVER_SHARE;
        let FloatRun { first, last } = other.run;
        if other.form.is_none() || is_sliver {
            return Some(other.run);
        }
        let near_zero = FloatRun { first: first.max(-least_radius), last: last.min(least_radius) };
        (gap.contains(0) && near_zero.first <= near_zero.last && near_zero != other.run)
            .then_some(near_zero)
    };

    let mut position = 0;
    while position + 1 < cover.len() {
        let taken = [(position, position + 1), (position + 1, position)].into_iter().find_map(
            |(gap, other)| {
                cover[gap].form.is_none().then_some(())?;
                Some((gap, other, reached(cover[gap].run, &cover[other])?))
            },
        );
        let Some((gap, other, taken)) = taken else {
            position += 1;
            continue;
        };
        let FloatRun { first, last } = cover[gap].run;
        cover[gap].run = FloatRun { first: first.min(taken.first), last: last.max(taken.last) };
        if taken == cover[other].run {
            cover.remove(other);
        } else if other < gap {
            cover[other].run.last = taken.first - 1;
        } else {
            cover[other].run.first = taken.last + 1;
        }
        // The wider gap may now reach its other neighbour.
        position = position.saturating_sub(1);
    }
    cover
}
