//! The numbers in a formula.

use num_bigint::BigInt;

use crate::limits;
use crate::numbers::float::nearest_float_to_ratio;
use crate::numbers::parse::{self, ParseNumberError};
use crate::numbers::{Rational, rational, to_rational};

/// The number that `rest` starts with, and its length. `is_name` tells whether a text starts with
/// a name, whose first letter is then no suffix.
pub(super) fn read(
    rest: &str,
    is_name: impl Fn(&str) -> bool,
) -> (Result<Rational, String>, usize) {
    let (value, length) = hexadecimal(rest).unwrap_or_else(|| decimal(rest));
    let value = value.map_err(|why| match why {
        ParseNumberError::Malformed => {
            "this is not a number; write one as 2, 0.25 or 1e-3".to_owned()
        }
        ParseNumberError::TooLong => {
            "this number is too long; keep it within 1,200 digits".to_owned()
        }
    });
    if !rest[length..].starts_with('f') || is_name(&rest[length..]) {
        return (value, length);
    }
    let narrowed = value.and_then(|value| {
        Rational::from_float(nearest_float_to_ratio::<f32>(&value))
            .ok_or_else(|| "this number is too large for f32; leave out its `f`".to_owned())
    });
    (narrowed, length + 1)
}

/// The length of the digits and points that `text` starts with.
fn run(text: &str, radix: u32) -> usize {
    text.find(|c: char| !c.is_digit(radix) && c != '.').unwrap_or(text.len())
}

/// The length of the exponent that `text` starts with, or 0.
fn exponent(text: &str, letter: char) -> usize {
    let Some(signed) = text.strip_prefix(letter) else { return 0 };
    let digits = signed.strip_prefix(['+', '-']).unwrap_or(signed);
    match run(digits, 10) {
        0 => 0,
        length => text.len() - digits.len() + length,
    }
}

fn decimal(rest: &str) -> (Result<Rational, ParseNumberError>, usize) {
    let mantissa = run(rest, 10);
    let length = mantissa + exponent(&rest[mantissa..], 'e');
    (parse::number(&rest[..length]), length)
}

/// `None` where `0x` is zero times x.
fn hexadecimal(rest: &str) -> Option<(Result<Rational, ParseNumberError>, usize)> {
    let body = rest.strip_prefix("0x")?;
    let (mantissa, after) = body.split_at(run(body, 16));
    let power = &after[..exponent(after, 'p')];
    let starts_a_name = mantissa.starts_with(char::is_alphabetic)
        && power.is_empty()
        && after.starts_with(char::is_alphabetic);
    if mantissa.is_empty() || starts_a_name {
        return None;
    }
    let value = || {
        let (integer, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = BigInt::parse_bytes(format!("{integer}{fraction}").as_bytes(), 16);
        let digits = digits.filter(|_| !power.contains('.')).ok_or(ParseNumberError::Malformed)?;
        let power = power.get(1..).map_or(Ok(0), str::parse::<i16>);
        let shift =
            i32::from(power.map_err(|_| ParseNumberError::TooLong)?) - 4 * fraction.len() as i32;
        let value = rational::product(&to_rational(digits), &to_rational(2).pow(shift));
        (rational::bit_length(&value) <= limits::MAX_NUMBER_BITS)
            .then_some(value)
            .ok_or(ParseNumberError::TooLong)
    };
    Some((value(), 2 + mantissa.len() + power.len()))
}
