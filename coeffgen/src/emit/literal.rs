//! Writes a single entry of a table as a literal of an output format.
//!
//! It also rebuilds closed forms that are stored as integers, for the formats that show one value
//! in each row.

use std::borrow::Cow;
use std::fmt::Write;

use crate::collect::CollectVec;
use crate::exact::Exact;
use crate::maths::Values;
use crate::numbers::{FloatFormat, Rational};
use crate::request::Format;
use crate::table::Table;

/// Returns whether the values are written as strings.
pub(super) fn is_text(values: &Values) -> bool {
    matches!(values, Values::Decimal(_) | Values::Exact(_))
}

/// Appends entry `index` to `out`. A float gets the fewest digits that read back to the same bits.
/// Pairs must have been split first. `small_float` is the type of the entries if it is one such as
/// `f16`, which a column holds as `f32`.
#[inline]
pub(super) fn push(
    out: &mut String,
    values: &Values,
    index: usize,
    format: Format,
    small_float: Option<FloatFormat>,
) {
    if let (Values::F32(values), Some(float)) = (values, small_float) {
        return push_small_float(out, values[index].into(), float, format);
    }
    let quote = if matches!(format, Format::Rust | Format::C | Format::Json) { "\"" } else { "" };
    match (values, format) {
        (Values::F64(values), _) => out.push_str(zmij::Buffer::new().format_finite(values[index])),
        // Readers of CSV and JSON parse an `f64`, so they get the digits of the `f64` that equals
        // the entry.
        (Values::F32(values), Format::Csv | Format::Json) => {
            out.push_str(zmij::Buffer::new().format_finite(f64::from(values[index])));
        }
        (Values::F32(values), _) => {
            out.push_str(zmij::Buffer::new().format_finite(values[index]));
            out.push_str(if format == Format::C { "f" } else { "" });
        }
        // C has no negative literals, and 2^63 is too large to negate.
        (Values::I64(values), Format::C) if values[index] == i64::MIN => out.push_str("INT64_MIN"),
        // Without a suffix, a decimal literal must fit a signed type.
        (Values::U64(values), Format::C) => {
            out.extend([itoa::Buffer::new().format(values[index]), "u"])
        }
        (Values::U64(values), _) => out.push_str(itoa::Buffer::new().format(values[index])),
        (Values::I64(values), _) => out.push_str(itoa::Buffer::new().format(values[index])),
        (Values::I128(values), _) => out.push_str(itoa::Buffer::new().format(values[index])),
        (Values::U128(values), _) => out.push_str(itoa::Buffer::new().format(values[index])),
        (Values::BigInt(values), _) => drop(write!(out, "{}", values[index])),
        // Decimals and closed forms have no character that needs an escape.
        (Values::Decimal(values), _) => out.extend([quote, &values[index], quote]),
        (Values::Exact(values), _) => drop(write!(out, "{quote}{}{quote}", values[index])),
        _ => {
            let integer = values.integer(index).expect("pairs are written as their floats");
            out.push_str(itoa::Buffer::new().format(integer as i64));
        }
    }
}

/// Appends a small float: its bit pattern in Rust and C, and otherwise the digits of the `f64` that
/// equals it. Only the table of a function has entries that are not finite.
#[inline]
fn push_small_float(out: &mut String, value: f64, float: FloatFormat, format: Format) {
    match format {
        Format::Rust | Format::C => {
            let bits = float.encode(value);
            let digit = |place| char::from_digit(u32::from(bits >> (4 * place) & 0xf), 16);
            out.push_str("0x");
            out.extend((0..float.width() / 4).rev().filter_map(digit));
        }
        // JSON has no such numbers. Both Python's `float` and JavaScript's `Number` read these strings.
        Format::Json if value.is_nan() => out.push_str("\"NaN\""),
        Format::Json if value == f64::INFINITY => out.push_str("\"Infinity\""),
        Format::Json if value == f64::NEG_INFINITY => out.push_str("\"-Infinity\""),
        _ => out.push_str(zmij::Buffer::new().format(value)),
    }
}

/// Returns what [`push`] would append.
pub(super) fn text(
    values: &Values,
    index: usize,
    format: Format,
    small_float: Option<FloatFormat>,
) -> String {
    let mut text = String::new();
    push(&mut text, values, index, format, small_float);
    text
}

/// Returns a column with one value in each row. If the table stores closed forms as a numerator and
/// a denominator for each constant, they become closed forms again.
pub(super) fn entries<'a>(table: &Table, values: &'a Values) -> Cow<'a, Values> {
    let integers: Vec<i128> = match values {
        _ if table.constants.is_empty() => return Cow::Borrowed(values),
        Values::I64(integers) => integers.iter().map_to_vec(|&integer| integer.into()),
        Values::I128(integers) => integers.clone(),
        _ => return Cow::Borrowed(values),
    };
    let form = |entry: &[i128]| {
        let weights = entry.chunks(2).map(|pair| Rational::new_raw(pair[0].into(), pair[1].into()));
        Exact::sum(table.constants.iter().map(|(constant, _)| constant.clone()).zip(weights))
    };
    Cow::Owned(Values::Exact(integers.chunks(2 * table.constants.len()).map_to_vec(form)))
}
