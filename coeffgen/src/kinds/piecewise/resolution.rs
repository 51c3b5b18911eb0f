//! Detects an integer argument type that is too coarse for the interval, and suggests a finer one.
//!
//! An argument of the type `u32` stands for an integer, so the interval [0, 1] has only two of them.
//! The function for those two is correct, but a user who asks for it almost certainly meant the
//! fixed-point type `uq0.32`, which has the same bits and stands for a fraction.

use crate::collect::MapEach;
use crate::formula::{Endpoint, Endpoints};
use crate::maths::piecewise::ArgumentRange;
use crate::numbers::{FixedFormat, Rational};
use crate::text::listed;

/// An interval with at most this many arguments is suspicious. This catches [0, 1] and [-1, 1] in a
/// plain integer type, and leaves deliberate lookup tables alone.
const MAX_SUSPICIOUS_COUNT: i128 = 3;

/// The same limit for an interval with an end that is not a value of the type, such as [0, 2π].
/// Such an end shows that the user thinks of x as continuous, so the limit is higher.
const MAX_SUSPICIOUS_COUNT_OFF_GRID: i128 = 32;

/// Returns a warning if the function has so few arguments that their type is probably a mistake.
pub(in crate::kinds) fn few_arguments_warning(
    ends: &Endpoints,
    input: FixedFormat,
    arguments: &ArgumentRange,
) -> Option<String> {
    let is_on_grid =
        |end: &Endpoint| end.rational().is_some_and(|end| (end / input.step()).is_integer());
    let limit = if is_on_grid(&ends.start) && is_on_grid(&ends.end) {
        MAX_SUSPICIOUS_COUNT
    } else {
        MAX_SUSPICIOUS_COUNT_OFF_GRID
    };
    let count = arguments.last - arguments.first + 1;
    if count > limit {
        return None;
    }

    let value = |ordinal: i128| (input.step() * Rational::from_integer(ordinal.into())).to_string();
    let noun = if input.fraction_bits == 0 { "integers" } else { "values" };
    let covered = if count <= MAX_SUSPICIOUS_COUNT {
        format!("{noun} {}", listed((arguments.first..=arguments.last).map(value), "and"))
    } else {
        format!("{count} {noun} from {} to {}", value(arguments.first), value(arguments.last))
    };
    let way_out = match finest_input(ends, input) {
        Some(finer) => format!(
            "for the fractions between them set `input` (--input) to {finer}, or else widen the interval"
        ),
        None => "rescale x, or widen the interval".to_owned(),
    };
    Some(format!(
        "with an argument of the type {input}, the function covers only the {covered}; {way_out}"
    ))
}

/// Returns the type with the width and signedness of `input` that has the most fraction bits and
/// still covers the interval. Returns `None` if that type is no finer than `input`, or if even it
/// has only a few values in the interval.
pub(super) fn finest_input(ends: &Endpoints, input: FixedFormat) -> Option<FixedFormat> {
    let max_fraction_bits = input.width - u32::from(input.is_signed);
    let finer = (input.fraction_bits + 1..=max_fraction_bits).rev();
    let mut finer = finer.map(|bits| FixedFormat::new(input.width, bits, input.is_signed));
    let finest = finer.find(|format| {
        // The interval may end one step past the type's maximum, as [0, 1] does in `q15`.
        let [min, max] = [format.min_integer(), format.max_integer() + 1]
            .map_each(|steps| Endpoint::from(format.step() * Rational::from_integer(steps.into())));
        min.compare(&ends.start).is_some_and(|order| order.is_le())
            && max.compare(&ends.end).is_some_and(|order| order.is_ge())
    })?;
    let length = ends.end.ball(128) - ends.start.ball(128);
    let steps = length.mul_pow2(finest.fraction_bits.into()).to_f64();
    (steps > MAX_SUSPICIOUS_COUNT_OFF_GRID as f64).then_some(finest)
}
