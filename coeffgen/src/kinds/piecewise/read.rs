//! Reads and checks the settings of a `piecewise` request.
//!
//! Besides parsing, this decides which machine numbers are the function's arguments, since the
//! error bound is proven for exactly those. They are given by their first and last ordinal, which
//! counts the values of a type in order. Every mistake becomes an error that names its key and a
//! way out.

use super::resolution::finest_input;
use super::{DEGREE, INPUT, PiecewiseSpec};
use crate::collect::MapEach;
use crate::error::{Error, Result};
use crate::formula::{EndFloat, EndFloatStatus, Endpoints, Expression, end_floats};
use crate::kinds::common::search_tolerance;
use crate::limits;
use crate::maths::Rounding;
use crate::maths::piecewise::{ArgumentRange, MAX_DEGREE};
use crate::maths::routine::ScalarType;
use crate::numbers::float::floor_mul_pow2;
use crate::numbers::{Ball, FixedFormat, Rational, to_rational};
use crate::request::{EntryType, SettingsReader, key};
use crate::text::quoted;

/// The precision at which an end is compared with the integers. It resolves any fraction that a
/// request may hold.
const END_BITS: u32 = 4400;

/// Returns the checked settings, and records them for the command in the file's header.
pub(super) fn read(reader: &mut SettingsReader) -> Result<PiecewiseSpec> {
    let formula = reader.formula("\"x*log(x)\"")?;
    let (f, ends) = (Expression::new(&formula.tree), reader.finite_interval()?);
    let output = reader.entry_type_with_plain_integers(None)?;
    let scalar = |key, number: EntryType| match number.rounding() {
        Some(Rounding::F64) => Ok(ScalarType::F64),
        Some(Rounding::F32) => Ok(ScalarType::F32),
        Some(Rounding::Fixed(fixed)) if fixed.width <= 64 => {
            Ok(ScalarType::Integer { bits: fixed.storage_width(), is_signed: fixed.is_signed })
        }
        _ => Err(Error::for_key(
            key,
            format!(
                "piecewise cannot generate a function in the type {number}; choose f64, f32, or \
                 fixed point or an integer of up to 64 bits, such as q15"
            ),
        )),
    };
    let result = scalar(key::TYPE, output)?;
    let input = reader.type_of(INPUT)?.unwrap_or(output);
    let argument = scalar(INPUT, input)?;
    if (argument.is_float() || result.is_float()) && argument != result {
        let message = format!(
            "a function cannot take {input} and return {output}, because a float function has a \
             single type and an integer function uses no floats; drop `input`, or make both fixed \
             point or integers"
        );
        return Err(Error::for_key(INPUT, message));
    }
    if input.to_string() != output.to_string() {
        reader.record(INPUT, input);
    }
    let fixed_arguments =
        input.fixed().map(|fixed| fixed_point_arguments(&ends, fixed)).transpose()?;
    reader.check_implicit_forms(
        &formula,
        &[fixed_arguments.map_or(ends.clone(), fixed_point_hull)],
    )?;
    let arguments = match fixed_arguments {
        Some(arguments) => arguments,
        None => float_arguments(&f, &ends, argument)?
            .filter(|arguments| arguments.first < arguments.last)
            .ok_or_else(|| unsuitable_interval(input))?,
    };

    // Degree 0 is not chosen for floats, where a constant costs the same product and sum as a line.
    let degrees = match reader.text(DEGREE) {
        None => usize::from(argument.is_float())..=MAX_DEGREE,
        Some(text) => {
            let degree =
                text.parse().ok().filter(|&degree| degree <= MAX_DEGREE).ok_or_else(|| {
                    let message = format!(
                        "`degree` must be a whole number from 0 to {MAX_DEGREE}, not {}",
                        quoted(text)
                    );
                    Error::for_key(DEGREE, message)
                })?;
            reader.record(DEGREE, degree);
            degree..=degree
        }
    };
    Ok(PiecewiseSpec {
        tolerance: search_tolerance(&reader.tolerance_in_measure()?, result),
        measure: reader.error_measure(result.is_float().then(|| result.float_format()))?,
        max_pieces: limits::MAX_PIECES.min(reader.budget.entries / (degrees.end() + 1)),
        size_advice: reader.budget.advice,
        formula,
        f,
        ends,
        arguments,
        input,
        output,
        degrees,
    })
}

/// Returns the error for an interval in which a type has fewer than two values.
fn unsuitable_interval(input: impl std::fmt::Display) -> Error {
    let message = format!(
        "the interval is too large or too narrow for {input}; rescale x, or choose a wider type"
    );
    Error::for_key(key::INTERVAL, message)
}

/// Returns the floats from the one nearest to the start to the one nearest to the end. Such a float
/// is left out only if it is outside the interval and f is proven undefined there. Returns `None`
/// if an end is beyond the type's range.
fn float_arguments(
    f: &Expression,
    ends: &Endpoints,
    scalar: ScalarType,
) -> Result<Option<ArgumentRange>> {
    let nearest = match scalar {
        ScalarType::F32 => end_floats::<f32>(f, ends),
        _ => end_floats::<f64>(f, ends),
    };
    let [start, end] = nearest.map_err(|error| Error::for_key(key::INTERVAL, error.to_string()))?;
    let ordinal = |end: &EndFloat, inwards: i128| {
        let is_left_out = matches!(end.status, EndFloatStatus::Undefined);
        scalar.ordinal(end.x) + if is_left_out { inwards } else { 0 }
    };
    Ok((start.x.is_finite() && end.x.is_finite()).then(|| ArgumentRange {
        scalar,
        fraction_bits: 0,
        first: ordinal(&start, 1),
        last: ordinal(&end, -1),
    }))
}

/// Returns the interval from the first to the last of some fixed-point arguments. The requested
/// interval may be wider, and the formula need not have a value in the rest of it.
pub(in crate::kinds) fn fixed_point_hull(arguments: ArgumentRange) -> Endpoints {
    let step = to_rational(2).pow(-arguments.fraction_bits as i32);
    let value = |steps: i128| (to_rational(steps) * &step).into();
    Endpoints { start: value(arguments.first), end: value(arguments.last) }
}

/// Returns the values of a fixed-point or integer type that lie in the interval. The interval may
/// end one step past the type's maximum, as [0, 1] does in `q15`.
pub(in crate::kinds) fn fixed_point_arguments(
    ends: &Endpoints,
    fixed: FixedFormat,
) -> Result<ArgumentRange> {
    let scalar = ScalarType::Integer { bits: fixed.storage_width(), is_signed: fixed.is_signed };
    let fraction_bits = i64::from(fixed.fraction_bits);
    // This takes the upper end of the ball, so that a doubtful argument is covered by the bound.
    let floor = |end: Ball| {
        let (_, high, exponent) = end.dyadic_endpoints()?;
        i128::try_from(floor_mul_pow2(&high, exponent + fraction_bits)).ok()
    };
    let (first, last) = (
        floor(-ends.start.ball(END_BITS)).and_then(i128::checked_neg),
        floor(ends.end.ball(END_BITS)),
    );
    match first
        .zip(last)
        .filter(|&(first, last)| fixed.min_integer() <= first && last <= fixed.max_integer() + 1)
    {
        Some((first, last)) if first < last.min(fixed.max_integer()) => {
            Ok(ArgumentRange { scalar, fraction_bits, first, last: last.min(fixed.max_integer()) })
        }
        Some(_) => Err(match finest_input(ends, fixed) {
            Some(finer) => {
                let message = format!(
                    "the interval has fewer than two values of {fixed}; rescale x, or set `input` \
                     (--input) to {finer}"
                );
                Error::for_key(key::INTERVAL, message)
            }
            None => unsuitable_interval(fixed),
        }),
        None => {
            let [min, max] = [fixed.min_integer(), fixed.max_integer() + 1]
                .map_each(|steps| fixed.step() * Rational::from_integer(steps.into()));
            let message = format!(
                "an argument of the type {fixed} lies in [{min}, {max}), and the interval goes \
                 beyond that; rescale x, or give a wider type as `input`"
            );
            Err(Error::for_key(key::INTERVAL, message))
        }
    }
}
