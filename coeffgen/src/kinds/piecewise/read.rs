//! The settings of a piecewise function.

use super::{DEGREE, INPUT, Wanted};
use crate::error::{Error, Result};
use crate::formula::{End, Ends, Expression};
use crate::limits;
use crate::maths::Rounding;
use crate::maths::piecewise::{Arguments, MOST_DEGREE};
use crate::maths::routine::Scalar;
use crate::numbers::float::shifted;
use crate::numbers::{Ball, Fixed, Magnitude, Rational};
use crate::request::{Number, Reader, key};
use crate::text::quoted;

pub(super) fn read(reader: &mut Reader) -> Result<Wanted> {
    let formula = reader.formula("\"x*log(x)\"")?;
    let (f, ends) = (Expression::new(&formula.tree), reader.ends()?);
    let output = reader.plain_number(None)?;
    let scalar = |key, number: Number| match number.rounding() {
        Some(Rounding::F64) => Ok(Scalar::F64),
        Some(Rounding::F32) => Ok(Scalar::F32),
        Some(Rounding::Fixed(Fixed { width: bits @ ..=64, is_signed, .. })) => {
            Ok(Scalar::Integer { bits, is_signed })
        }
        _ => Err(Error::about(
            key,
            format!(
                "piecewise makes a function, and there is none in the type {number}; choose f64, f32, \
             fixed point such as q15, or an integer of up to 64 bits"
            ),
        )),
    };
    let result = scalar(key::TYPE, output)?;
    let input = reader.type_of(INPUT)?.unwrap_or(output);
    let argument = scalar(INPUT, input)?;
    if (argument.is_float() || result.is_float()) && argument != result {
        let message = format!(
            "a function of floats has one type, and a function of integers has no floats, so \
             {input} can't be the argument for {output}; drop `input`, or make both fixed point or integers"
        );
        return Err(Error::about(INPUT, message));
    }
    if input.to_string() != output.to_string() {
        reader.spell(INPUT, input);
    }
    let arguments = match input.fixed() {
        Some(fixed) => integers(&ends, fixed, argument)?,
        None => floats(&f, &ends, argument),
    };
    let arguments = arguments.filter(|arguments| arguments.first < arguments.last).ok_or_else(|| {
        let message = format!("the interval is too large or too narrow for {input}; rescale x, or choose a wider type");
        Error::about(key::INTERVAL, message)
    })?;

    let degrees = match reader.text(DEGREE) {
        None => usize::from(argument.is_float())..=MOST_DEGREE,
        Some(text) => {
            let degree =
                text.parse().ok().filter(|&degree| degree <= MOST_DEGREE).ok_or_else(|| {
                    let message = format!(
                        "`degree` must be a whole number from 0 to {MOST_DEGREE}, not {}",
                        quoted(text)
                    );
                    Error::about(DEGREE, message)
                })?;
            reader.spell(DEGREE, degree);
            degree..=degree
        }
    };
    Ok(Wanted {
        tolerance: tolerance(&reader.tolerance()?, result),
        is_relative: reader.switch(key::RELATIVE)?,
        most_pieces: limits::PIECES.min(reader.budget.entries / (degrees.end() + 1)),
        advice: reader.budget.advice,
        formula,
        f,
        ends,
        arguments,
        input,
        output,
        degrees,
    })
}

/// With room for `MAX_ERROR` to be rounded up to its type.
fn tolerance(asked: &Rational, result: Scalar) -> Magnitude {
    let float = if result.is_float() { result } else { Scalar::F64 };
    let asked = Ball::rational(asked, 64).lower().min(Magnitude::float(float.largest() / 8.0));
    asked.less(float.half_ulp(asked).shifted(3))
}

/// From the float nearest to one end to that nearest to the other, where f is defined there.
fn floats(f: &Expression, ends: &Ends, scalar: Scalar) -> Option<Arguments> {
    let ordinal = |end: &End, inwards: i128| {
        let exact = end.ball(4400).midpoint().to_rational()?;
        let nearest = match scalar {
            Scalar::F32 => crate::numbers::float::nearest_to_ratio::<f32>(&exact).into(),
            _ => crate::numbers::float::nearest_to_ratio::<f64>(&exact),
        };
        let float = Rational::from_float(nearest)?;
        let is_outside = if inwards > 0 { float < exact } else { float > exact };
        let is_left_out = is_outside && f.at(&float.into(), 256).is_err();
        Some(scalar.ordinal(nearest) + if is_left_out { inwards } else { 0 })
    };
    Some(Arguments {
        scalar,
        fraction_bits: 0,
        first: ordinal(&ends.start, 1)?,
        last: ordinal(&ends.end, -1)?,
    })
}

/// The interval may go a step past the type's greatest value, as [0, 1] does in `q15`.
fn integers(ends: &Ends, fixed: Fixed, scalar: Scalar) -> Result<Option<Arguments>> {
    let fraction_bits = i64::from(fixed.fraction_bits);
    let floor = |end: Ball| {
        let (_, high, exponent) = end.ends()?;
        i128::try_from(shifted(&high, exponent + fraction_bits)).ok()
    };
    let (first, last) =
        (floor(-ends.start.ball(4400)).and_then(i128::checked_neg), floor(ends.end.ball(4400)));
    match first
        .zip(last)
        .filter(|&(first, last)| fixed.least() <= first && last <= fixed.most() + 1)
    {
        Some((first, last)) => {
            Ok(Some(Arguments { scalar, fraction_bits, first, last: last.min(fixed.most()) }))
        }
        None => {
            let [least, most] = [fixed.least(), fixed.most() + 1]
                .map(|steps| fixed.step() * Rational::from_integer(steps.into()));
            let message = format!(
                "an argument of the type {fixed} lies in [{least}, {most}), and the interval does not; \
                 rescale x, or give a wider type as `input`"
            );
            Err(Error::about(key::INTERVAL, message))
        }
    }
}
