//! From arguments to a table, and from the table to tokens.

use std::fmt::Debug;
use std::ops::Add;

use coeffgen::{Table, Values, internal};
use proc_macro::TokenStream;
use proc_macro2::Span;
use syn::{Error, Result};

use crate::parse::Arguments;

fn compute(kind: &str, Arguments(arguments): &Arguments, is_item: bool) -> Result<Table> {
    let pairs: Vec<_> =
        arguments.iter().map(|argument| (argument.key.clone(), argument.value.clone())).collect();
    internal::compute(kind, &pairs, is_item).map_err(|refusal| match refusal.argument {
        Some(position) if refusal.is_about_key => {
            Error::new_spanned(&arguments[position].key_tokens, refusal.message)
        }
        Some(position) => Error::new_spanned(&arguments[position].value_tokens, refusal.message),
        None => Error::new(Span::call_site(), refusal.message),
    })
}

pub fn expression(kind: &str, arguments: &Arguments) -> Result<TokenStream> {
    let table = compute(kind, arguments, false)?;
    let array = |(_, values, shape): &(_, _, Vec<_>)| nested(&literals(values), shape);
    Ok(lex(&match &internal::arrays(&table).iter().map(array).collect::<Vec<_>>()[..] {
        [only] => only.clone(),
        several => format!("({})", several.join(", ")),
    }))
}

/// The arrays, the bound and the functions of a generated file.
///
/// They stand in a module of their own, where no constant of the user's can turn a local into a
/// pattern. What comes of another crate's macro is never dead code, so nothing allows that.
pub fn items(kind: &str, arguments: &Arguments) -> Result<TokenStream> {
    let Some(items) = internal::items(&compute(kind, arguments, true)?) else {
        let message = format!(
            "a function needs the type f64 or f32; for other types, `{kind}!` gives the coefficients"
        );
        let is_of_type = |key: &str| ["type", "digits", "expand"].contains(&key);
        return Err(match arguments.0.iter().find(|argument| is_of_type(&argument.key)) {
            Some(argument) => Error::new_spanned(&argument.value_tokens, message),
            None => Error::new(Span::call_site(), message),
        });
    };
    let (mut source, mut names) = (items.source, items.names);
    for (name, values, shape) in items.arrays {
        let literals = literals(&values);
        // Every literal ends in its type, which ends in its bits.
        let (first, count) = (&literals[0], literals.len());
        let element = &first[first.rfind(['f', 'i', 'u']).expect("a suffix")..];
        let bits: usize = element[1..].parse().expect("a width");
        let keyword = if count * bits / 8 > 16 * 1024 { "static" } else { "const" };
        let r#type =
            shape.iter().rev().fold(element.to_owned(), |inner, len| format!("[{inner}; {len}]"));
        let array = nested(&literals, &shape);
        source += &format!("\n/// The coefficients.\npub {keyword} {name}: {type} = {array};");
        names.push(name);
    }
    let (module, names) = (format!("__coeffgen_{}", names[0]), names.join(", "));
    Ok(lex(&format!("mod {module} {{ {source} }} pub use {module}::{{{names}}};")))
}

/// Clippy takes a literal that is near one of these for a sloppy copy of it.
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

/// No attribute may stand on an expression, so such a number is written as an exact quotient.
fn float<F: Copy + Debug + Into<f64> + Add<Output = F>>(value: F, suffix: &str) -> String {
    let size = value.into().abs();
    if size < 7.0 && WELL_KNOWN.iter().any(|known| (size / known - 1.0).abs() < 0.002) {
        let scaled = (0..6).fold(value, |scaled, _| scaled + scaled);
        return format!("{scaled:?}{suffix} / 64{suffix}");
    }
    format!("{value:?}{suffix}")
}

/// Suffixed, so that an `f64` is never rounded again to fit a constant of another type.
fn literals(values: &Values) -> Vec<String> {
    match values {
        Values::F64(values) => values.iter().map(|&value| float(value, "f64")).collect(),
        Values::F32(values) => values.iter().map(|&value| float(value, "f32")).collect(),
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
        Values::F64x2(pairs) => literals(&Values::F64(pairs.concat())),
        Values::F32x2(pairs) => literals(&Values::F32(pairs.concat())),
        _ => unreachable!("this crate pins its version of coeffgen"),
    }
}

fn nested(literals: &[String], shape: &[usize]) -> String {
    match shape {
        [] => literals[0].clone(),
        [_] => format!("[{}]", literals.join(",")),
        [len, inner @ ..] => {
            let rows: Vec<String> =
                literals.chunks(literals.len() / len).map(|row| nested(row, inner)).collect();
            format!("[{}]", rows.join(","))
        }
    }
}

/// The compiler's own lexer is optimised even when this crate is not.
fn lex(source: &str) -> TokenStream {
    source.parse().expect("valid Rust")
}
