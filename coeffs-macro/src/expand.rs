//! From arguments to a table, and from the table to tokens.

use coeffgen::{Table, Values, internal};
use proc_macro::TokenStream;
use proc_macro2::Span;
use quote::{format_ident, quote};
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
    let array = |values| nested(&literals(values), &table.shape());
    Ok(lex(&match table.weights() {
        Some(weights) => format!("({}, {})", array(table.values()), array(weights)),
        None => array(table.values()),
    }))
}

pub fn series_items(arguments: &Arguments) -> Result<TokenStream> {
    let table = compute("series", arguments, true)?;
    let items = internal::series_items(&table);
    let Some(functions) = items.functions else {
        let message = "a function needs the type f64 or f32; for other types, `series!` gives the coefficients";
        return Err(
            match arguments
                .0
                .iter()
                .find(|argument| ["type", "digits", "expand"].contains(&&*argument.key))
            {
                Some(argument) => Error::new_spanned(&argument.value_tokens, message),
                None => Error::new(Span::call_site(), message),
            },
        );
    };
    let is_f32 = matches!(table.values(), Values::F32(_));
    let (float, size) = if is_f32 { (quote!(f32), 4) } else { (quote!(f64), 8) };
    let (name, len) = (format_ident!("{}", items.coefficients), table.shape()[0]);
    let array = proc_macro2::TokenStream::from(lex(&nested(&literals(table.values()), &[len])));
    let keyword = if len * size > 16 * 1024 { quote!(static) } else { quote!(const) };
    let bound = table.max_error().map(|bound| {
        let name = format_ident!("{}", items.max_error);
        let bound = if is_f32 {
            proc_macro2::Literal::f32_suffixed(bound as f32)
        } else {
            proc_macro2::Literal::f64_suffixed(bound)
        };
        quote! {
            /// A proven bound on the error of the series, over its whole interval.
            #[allow(dead_code, unreachable_pub)]
            pub const #name: #float = #bound;
        }
    });
    let constants = quote! {
        /// The Chebyshev coefficients, with nothing left to halve.
        #[allow(dead_code, unreachable_pub)]
        pub #keyword #name: [#float; #len] = #array;
        #bound
    };
    Ok(TokenStream::from_iter([constants.into(), lex(&functions)]))
}

/// Suffixed, so that an `f64` is never rounded again to fit a constant of another type.
fn literals(values: &Values) -> Vec<String> {
    match values {
        Values::F64(values) => values.iter().map(|value| format!("{value:?}f64")).collect(),
        Values::F32(values) => values.iter().map(|value| format!("{value:?}f32")).collect(),
        Values::Decimal(values) => values.iter().map(|value| format!("\"{value}\"")).collect(),
        Values::Exact(values) => values.iter().map(|value| format!("\"{value}\"")).collect(),
        Values::I64(values) => values.iter().map(|value| format!("{value}i64")).collect(),
        Values::I128(values) => values.iter().map(|value| format!("{value}i128")).collect(),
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
