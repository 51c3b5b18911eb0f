//! Reads a number that a user typed as an exact fraction, so that `0.1` is 1/10 and not the nearest
//! float.

use num_bigint::BigInt;
use num_traits::Zero;

use super::{Rational, rational, to_rational};
use crate::limits;

/// Why a text could not be read as a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ParseNumberError {
    /// The text is not a number, or it is a fraction with a zero denominator.
    Malformed,
    /// The text, its exponent or the resulting fraction is beyond the limits on size.
    TooLong,
}

/// A decimal exponent must be below this in absolute value. It is checked before the power of ten
/// is computed, so that `1e999999999` is refused at once.
const EXPONENT_LIMIT: u16 = 4000;

/// Reads a decimal or a quotient of two decimals, such as `-3`, `1/2`, `0.25`, `1e-4` or `10_000`.
pub fn number(text: &str) -> Result<Rational, ParseNumberError> {
    let Some((numerator, denominator)) = text.split_once('/') else { return decimal(text.trim()) };
    let (numerator, denominator) = (decimal(numerator.trim())?, decimal(denominator.trim())?);
    if denominator.is_zero() {
        Err(ParseNumberError::Malformed)
    } else {
        within_limit(numerator / denominator)
    }
}

/// Reads a decimal with an optional sign, point and exponent. Underscores are ignored, and the
/// Unicode minus sign is accepted.
fn decimal(text: &str) -> Result<Rational, ParseNumberError> {
    if text.len() > limits::MAX_FORMULA_LENGTH {
        return Err(ParseNumberError::TooLong);
    }
    let text = text.replace('_', "").replace('−', "-");
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
    let (is_negative, mantissa) = split_sign(mantissa);
    let (integer, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{integer}{fraction}");
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    if !is_digits(&digits) || !is_digits(split_sign(exponent).1) {
        return Err(ParseNumberError::Malformed);
    }
    let exponent =
        exponent.parse::<i16>().ok().filter(|exponent| exponent.unsigned_abs() < EXPONENT_LIMIT);
    let exponent = i32::from(exponent.ok_or(ParseNumberError::TooLong)?) - fraction.len() as i32;
    let abs_digits =
        to_rational(digits.parse::<BigInt>().map_err(|_| ParseNumberError::Malformed)?);
    within_limit(rational::product(
        &if is_negative { -abs_digits } else { abs_digits },
        &to_rational(10).pow(exponent),
    ))
}

/// Returns whether the text starts with a minus sign, and the text after any sign.
fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

fn within_limit(value: Rational) -> Result<Rational, ParseNumberError> {
    if rational::bit_length(&value) > limits::MAX_NUMBER_BITS {
        Err(ParseNumberError::TooLong)
    } else {
        Ok(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::ratio;

    #[test]
    fn decimals_are_exact() {
        let cases =
            [("0.1", 1, 10), ("-.5", -1, 2), ("1E-4", 1, 10_000), ("2.", 2, 1), ("1_0 / 4", 5, 2)];
        for (text, top, bottom) in cases {
            assert_eq!(number(text), Ok(ratio(top, bottom)));
        }
        for text in ["", ".", "1/0", "1e", "--1", "1,5", "inf", "1/2/3", "1e+-2", "1 2"] {
            assert_eq!(number(text), Err(ParseNumberError::Malformed), "{text}");
        }
        assert_eq!(number("1e999999999"), Err(ParseNumberError::TooLong));
    }
}
