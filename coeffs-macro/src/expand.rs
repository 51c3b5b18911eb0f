//! Computes the table that a macro's arguments ask for, and writes it as Rust tokens.
//!
//! [`expression`] gives an array expression, for macros such as `sample!`. [`items`] gives
//! constants and functions, for macros such as `minimax_fn!`. Both build source text and have the
//! compiler split it into tokens.

use std::fmt::Debug;
use std::ops::Add;

use coeffgen::{Table, Values, internal};
use proc_macro::TokenStream;
use proc_macro2::Span;
use syn::{Error, Result};

use crate::parse::Arguments;

/// Computes the table. An error is attached to the tokens of the argument at fault, if there is
/// one.
fn compute(kind: &str, Arguments(arguments): &Arguments, is_item: bool) -> Result<Table> {
    let pairs: Vec<_> =
        arguments.iter().map(|argument| (argument.key.clone(), argument.value.clone())).collect();
    internal::compute(kind, &pairs, is_item).map_err(|error| match error.argument {
        Some(position) if error.is_about_key => {
            Error::new_spanned(&arguments[position].key_tokens, error.message)
        }
        Some(position) => Error::new_spanned(&arguments[position].value_tokens, error.message),
        None => Error::new(Span::call_site(), error.message),
    })
}

/// Expands to the table's array, or to a tuple if it has several, such as nodes and weights.
pub fn expression(kind: &str, arguments: &Arguments) -> Result<TokenStream> {
    let table = compute(kind, arguments, false)?;
    let array = |(_, values, shape): &(_, _, Vec<_>)| nested_array(&literals(values), shape);
    Ok(lex(&match &internal::arrays(&table).iter().map(array).collect::<Vec<_>>()[..] {
        [only] => only.clone(),
        several => format!("({})", several.join(", ")),
    }))
}

/// Expands to the arrays, the error bound and the functions that a generated file would hold.
///
/// The items stand in a module of their own and are re-exported. Otherwise a user's constant with
/// the name of a local variable would turn that local into a pattern. They need no
/// `allow(dead_code)`, because that lint skips the output of another crate's macro.
pub fn items(kind: &str, arguments: &Arguments) -> Result<TokenStream> {
    let Some(items) = internal::items(&compute(kind, arguments, true)?) else {
        let message = format!(
            "a function needs the type f64 or f32; for other types, `{kind}!` gives the coefficients"
        );
        let selects_type = |key: &str| ["type", "digits", "expand"].contains(&key);
        return Err(match arguments.0.iter().find(|argument| selects_type(&argument.key)) {
            Some(argument) => Error::new_spanned(&argument.value_tokens, message),
            None => Error::new(Span::call_site(), message),
        });
    };
    let (mut source, names) = (items.source, items.names);
    for (name, values, shape) in items.arrays {
        let literals = literals(&values);
        // Every literal ends in a suffix such as `f32`, which gives the element type and its width.
        let (first, count) = (&literals[0], literals.len());
        let element = &first[first.rfind(['f', 'i', 'u']).expect("a suffix")..];
        let bits: usize = element[1..].parse().expect("a width");
        let keyword = if count * bits / 8 > MAX_CONST_BYTES { "static" } else { "const" };
        let r#type =
            shape.iter().rev().fold(element.to_owned(), |inner, len| format!("[{inner}; {len}]"));
        let array = nested_array(&literals, &shape);
        let visibility = if names.contains(&name) { "pub" } else { "" };
        source +=
            &format!("\n/// The coefficients.\n{visibility} {keyword} {name}: {type} = {array};");
    }
    let (module, names) = (format!("__coeffgen_{}", names[0]), names.join(", "));
    Ok(lex(&format!("mod {module} {{ {source} }} pub use {module}::{{{names}}};")))
}

/// The constants that Clippy's `approx_constant` lint knows. It rejects a literal that is close to
/// one.
#[rustfmt::skip]
const WELL_KNOWN: [f64; 21] = {
    use std::f64::consts::*;
    let (golden_ratio, euler) = (1.618, 0.5772);
    [
        E, PI, TAU, SQRT_2, FRAC_1_SQRT_2, FRAC_1_PI, FRAC_2_PI, FRAC_2_SQRT_PI, FRAC_PI_2,
        FRAC_PI_3, FRAC_PI_4, FRAC_PI_6, FRAC_PI_8, LN_2, LN_10, LOG2_E, LOG2_10, LOG10_E, LOG10_2,
        golden_ratio, euler,
    ]
};

/// The relative distance within which a value counts as near a well-known constant. It covers an
/// approximation of three digits, such as 3.14.
const WELL_KNOWN_MARGIN: f64 = 0.002;

/// Clippy's `large_const_arrays` lint wants a larger array than this to be a `static`.
const MAX_CONST_BYTES: usize = 16 * 1024;

/// Writes a float as an expression that has exactly that value.
///
/// An attribute can't stand on an expression, so Clippy's `approx_constant` can't be allowed here.
/// A value near a well-known constant is therefore written as (64 × value) / 64, which is exact.
fn float_literal<F: Copy + Debug + Into<f64> + Add<Output = F>>(value: F, suffix: &str) -> String {
    let magnitude = value.into().abs();
    let is_near = |known: &f64| (magnitude / known - 1.0).abs() < WELL_KNOWN_MARGIN;
    // No well-known constant reaches 7, so most large entries skip the search.
    if magnitude < 7.0 && WELL_KNOWN.iter().any(is_near) {
        let scaled = (0..6).fold(value, |scaled, _| scaled + scaled);
        return format!("{scaled:?}{suffix} / 64{suffix}");
    }
    format!("{value:?}{suffix}")
}

/// Writes each entry as a literal. Numbers get a type suffix, so that an `f64` is never silently
/// rounded a second time to fit a constant of another type.
fn literals(values: &Values) -> Vec<String> {
    match values {
        Values::F64(values) => values.iter().map(|&value| float_literal(value, "f64")).collect(),
        Values::F32(values) => values.iter().map(|&value| float_literal(value, "f32")).collect(),
        Values::Decimal(values) => values.iter().map(|value| format!("\"{value}\"")).collect(),
        Values::Exact(values) => values.iter().map(|value| format!("\"{value}\"")).collect(),
        Values::I64(values) => values.iter().map(|value| format!("{value}i64")).collect(),
        Values::I128(values) => values.iter().map(|value| format!("{value}i128")).collect(),
        Values::I8(values) => values.iter().map(|value| format!("{value}i8")).collect(),
        Values::I16(values) => values.iter().map(|value| format!("{value}i16")).collect(),
        Values::I32(values) => values.iter().map(|value| format!("{value}i32")).collect(),
        Values::U8(values) => values.iter().map(|value| format!("{value}u8")).collect(),
        Values::U16(values) => values.iter().map(|value| format!("{value}u16")).collect(),
        Values::U32(values) => values.iter().map(|value| format!("{value}u32")).collect(),
        Values::U64(values) => values.iter().map(|value| format!("{value}u64")).collect(),
        Values::U128(values) => values.iter().map(|value| format!("{value}u128")).collect(),
        Values::F64x2(pairs) => literals(&Values::F64(pairs.concat())),
        Values::F32x2(pairs) => literals(&Values::F32(pairs.concat())),
        _ => unreachable!("this crate pins its version of coeffgen"),
    }
}

/// Arranges literals in row-major order as a nested array with the dimensions `shape`.
fn nested_array(literals: &[String], shape: &[usize]) -> String {
    match shape {
        [] => literals[0].clone(),
        [_] => format!("[{}]", literals.join(",")),
        [len, inner @ ..] => {
            let rows: Vec<String> =
                literals.chunks(literals.len() / len).map(|row| nested_array(row, inner)).collect();
            format!("[{}]", rows.join(","))
        }
    }
}

/// Splits source text into tokens with the compiler's own lexer, which is optimised even when this
/// crate is not.
fn lex(source: &str) -> TokenStream {
    source.parse().expect("valid Rust")
}
