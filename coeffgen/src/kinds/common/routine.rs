//! What the kinds that generate a function from a tolerance have in common: the tolerance that
//! their search is given, the table that their routine reads, and the sentence on integer types.

use crate::collect::CollectVec;
use crate::maths::Values;
use crate::maths::routine::{ScalarType, ScalarValue};
use crate::numbers::{Ball, FixedFormat, Magnitude, Rational};

/// Returns the tolerance that the search must meet. It is a few ulps below the requested one, and
/// well within the range of floats, so that `MAX_ERROR` still meets the request once it is rounded
/// up.
pub(in crate::kinds) fn search_tolerance(requested: &Rational, result: ScalarType) -> Magnitude {
    let float = if result.is_float() { result } else { ScalarType::F64 };
    let requested =
        Ball::rational(requested, 64).abs_lower().min(Magnitude::from_f64(float.largest() / 8.0));
    requested.sub_down(float.half_ulp(requested).mul_pow2(3))
}

/// Returns the entries of a routine's table row by row, in the type in which they are stored.
pub(in crate::kinds) fn table_entries(rows: &[Vec<ScalarValue>], entry: ScalarType) -> Values {
    let values = rows.iter().flatten();
    match entry {
        ScalarType::Integer { bits, is_signed } => Values::from_integers(
            FixedFormat::new(bits, 0, is_signed),
            values.map(|entry| entry.integer()),
        ),
        ScalarType::F32 => Values::F32(values.map_to_vec(|entry| entry.float() as f32)),
        _ => Values::F64(values.map_to_vec(|entry| entry.float())),
    }
}

/// Returns the sentence that says what the argument and the result of an integer function stand for.
pub(in crate::kinds) fn integer_types_sentence(input: FixedFormat, output: FixedFormat) -> String {
    let meaning = |fixed: FixedFormat| match fixed.fraction_bits {
        0 => "a plain integer".to_owned(),
        bits => format!("{fixed} fixed point, in which k stands for k / 2^{bits}"),
    };
    match (meaning(input), meaning(output)) {
        (input, output) if input == output => format!("The argument, like the result, is {input}."),
        (input, output) => format!("The argument is {input}. The result is {output}."),
    }
}
