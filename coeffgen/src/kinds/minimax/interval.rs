//! The interval of a `minimax` request, enclosed finely enough for the search to sample it.
//!
//! The ends are exact formulas, such as `pi/4` or `1 - exp(-400)`, but the search in `maths::fit`
//! samples the function f at binary numbers only. It replaces each end by such a number just
//! inside the interval. This file chooses a precision at which the two ends are well apart, and at
//! which f has practically the same value at an end and at its replacement.

use super::fixed_terms::constant_precision;
use crate::collect::{CollectVec, MapEach};
use crate::formula::{Endpoint, Expression};
use crate::maths::Rounding;
use crate::numbers::{Ball, Magnitude};
use crate::request::IntervalUnion;

/// The extra bits that are tried in turn to resolve the width of a narrow interval. They match the
/// precisions at which the ends were compared when they were read.
const EXTRA_BITS_FOR_WIDTH: [u32; 3] = [0, 1 << 10, 1 << 13];

/// The extra bits that are tried in turn where f changes sharply at an end. The last is enough for
/// the distance between any two fractions of moderate size that a request may hold.
const EXTRA_BITS_FOR_VALUE: [u32; 2] = [1 << 10, 4400];

/// The search resolves an end to at least this many bits fewer than `constant_precision`.
const SEARCH_SHORTFALL_BITS: u32 = 160;

/// The value of f at an end counts as resolved if it has this many correct bits, which is more than
/// the prover resolves of an error.
const RESOLVED_VALUE_BITS: i64 = 24;

/// The search tells parts and gaps apart by `f64` positions, so each must be at least 2^-this of the
/// size of its own ends.
const MIN_PART_BITS: i64 = 40;

/// Enclosures of the two ends of the interval.
pub(super) struct EnclosedInterval {
    pub ends: [Ball; 2],
    /// The ends of each gap between two parts of the interval.
    pub gaps: Vec<[Ball; 2]>,
    /// The bits to which the search must resolve the ends, or 0 if its own choice is enough.
    pub end_precision: u32,
}

impl EnclosedInterval {
    /// Returns `None` if the interval is so narrow that no precision tried resolves its width.
    pub fn new(f: &Expression, intervals: &IntervalUnion, rounding: Rounding) -> Option<Self> {
        let base_bits = constant_precision(rounding);
        let mut all_ends = Vec::new();
        for part in &intervals.parts {
            all_ends.push(&part.start);
            all_ends.push(&part.end);
        }
        let end_precision = all_ends.iter().max_of(0, |end| precision_for_value(f, end, base_bits));
        let ends = [*all_ends.first()?, *all_ends.last()?];
        let resolves_width = |[start, end]: &[Ball; 2]| {
            (end - start).relative_radius() < Magnitude::power_of_two(64 - i64::from(base_bits))
        };
        let enclose =
            |extra: u32| ends.map_each(|end| end.ball(base_bits.max(end_precision) + extra));
        let ends =
            enclose(*EXTRA_BITS_FOR_WIDTH.iter().find(|&&extra| resolves_width(&enclose(extra)))?);
        let balls: Vec<Ball> =
            all_ends.iter().map_to_vec(|end| end.ball(ends[0].bits().max(base_bits)));
        let is_wide = |pair: &[Ball]| {
            (&pair[1] - &pair[0]).abs_lower().mul_pow2(MIN_PART_BITS) > pair[0].abs_upper()
        };
        let gaps = balls[1..].chunks_exact(2).map_to_vec(|gap| [gap[0].clone(), gap[1].clone()]);
        (!intervals.has_gaps() || balls.windows(2).all(is_wide)).then_some(Self {
            ends,
            gaps,
            end_precision,
        })
    }
}

/// Returns the precision of `end` that determines f there, as 1 - exp(-400) needs over 577 bits to
/// determine log(1 - x). It is 0 if the search's own precision does that, and also if none does, as
/// when f has a zero, a jump or a branch point exactly at the end. Only the quality of the fit
/// depends on this choice.
fn precision_for_value(f: &Expression, end: &Endpoint, base_bits: u32) -> u32 {
    let determines_f = |bits: u32| {
        let x = end.ball(bits);
        // The end may be short in binary, so that its enclosure is narrower than the search's step.
        let step = x.abs_midpoint().mul_pow2(-i64::from(bits));
        let is_accurate = |value: Ball| value.relative_radius().exponent() < -RESOLVED_VALUE_BITS;
        x.radius().is_zero() || f.value_on_ball(&x.widened(step)).is_ok_and(is_accurate)
    };
    let is_zero_of_f = || f.value_at(end.symbolic(), base_bits).is_ok_and(|value| value.is_zero());
    if determines_f(base_bits - SEARCH_SHORTFALL_BITS) || is_zero_of_f() {
        return 0;
    }
    let sufficient = EXTRA_BITS_FOR_VALUE.iter().find(|&extra| determines_f(base_bits + extra));
    // The replacement lies a few units in the last place from the end, hence the guard bits.
    sufficient.map_or(0, |extra| base_bits + extra + 16)
}
