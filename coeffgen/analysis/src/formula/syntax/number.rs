//! Reads the numeric literals in a formula as exact fractions.
//!
//! A literal is decimal (`0.25`, `1e-3`) or a C hexadecimal float (`0x1.8p-3`). C's suffix `f`
//! rounds it to the nearest `f32`, so that a constant pasted from C code has the value that the
//! compiler gave it.

use num_bigint::BigInt;

use crate::limits;
use crate::numbers::float::nearest_float_to_ratio;
use crate::numbers::parse::{self, ParseNumberError};
use crate::numbers::{Rational, rational, to_rational};

/// Reads the literal with which `rest` starts, and returns its value or an error message, together
/// with its length in bytes.
///
/// `starts_with_name` tells whether a text starts with a known name. The `f` of `2floor(n)` is then
/// no suffix.
pub(super) fn read(
    rest: &str,
    starts_with_name: impl Fn(&str) -> bool,
) -> (Result<Rational, String>, usize) {
    let (value, length) = read_hexadecimal(rest).unwrap_or_else(|| read_decimal(rest));
    let value = value.map_err(|error| match error {
        ParseNumberError::Malformed => {
            "this is not a number; write one as 2, 0.25 or 1e-3".to_owned()
        }
        ParseNumberError::TooLong => {
            "this number is too long; keep it within 1,200 digits".to_owned()
        }
    });
    if !rest[length..].starts_with('f') || starts_with_name(&rest[length..]) {
        return (value, length);
    }
    let rounded = value.and_then(|value| {
        Rational::from_float(nearest_float_to_ratio::<f32>(&value))
            .ok_or_else(|| "this number is too large for f32; leave out its `f`".to_owned())
    });
    (rounded, length + 1)
}

/// Returns the length of the run of digits and points with which `text` starts.
fn digits_length(text: &str, radix: u32) -> usize {
    text.find(|c: char| !c.is_digit(radix) && c != '.').unwrap_or(text.len())
}

/// Returns the length of the exponent, such as `e-3`, with which `text` starts, or 0 if there is
/// none. `letter` is `e` for decimals and `p` for hexadecimals.
fn exponent_length(text: &str, letter: char) -> usize {
    let Some(after_letter) = text.strip_prefix(letter) else { return 0 };
    let digits = after_letter.strip_prefix(['+', '-']).unwrap_or(after_letter);
    match digits_length(digits, 10) {
        0 => 0,
        length => text.len() - digits.len() + length,
    }
}

/// Returns the value and the length of the decimal literal with which `rest` starts.
fn read_decimal(rest: &str) -> (Result<Rational, ParseNumberError>, usize) {
    let mantissa = digits_length(rest, 10);
    let length = mantissa + exponent_length(&rest[mantissa..], 'e');
    (parse::number(&rest[..length]), length)
}

/// Returns the value and the length of the hexadecimal literal with which `rest` starts. Returns
/// `None` if there is none, which includes `0x` and `0xexp(x)`, where `0x` means zero times x.
fn read_hexadecimal(rest: &str) -> Option<(Result<Rational, ParseNumberError>, usize)> {
    let body = rest.strip_prefix("0x")?;
    let (mantissa, after) = body.split_at(digits_length(body, 16));
    let power = &after[..exponent_length(after, 'p')];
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
        // Each hexadecimal digit after the point divides the value by 2^4.
        let shift =
            i32::from(power.map_err(|_| ParseNumberError::TooLong)?) - 4 * fraction.len() as i32;
        let value = rational::product(&to_rational(digits), &to_rational(2).pow(shift));
        (rational::bit_length(&value) <= limits::MAX_NUMBER_BITS)
            .then_some(value)
            .ok_or(ParseNumberError::TooLong)
    };
    Some((value(), 2 + mantissa.len() + power.len()))
}
