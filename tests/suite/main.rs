//! The integration tests, which use coeffgen as its users do: through the command line, the
//! builder, the macros and the generated code.
//!
//! They are modules of one executable, so that they are linked only once. This file lists them, and
//! has the helpers that read the entries of a computed table.

mod bound;
mod command_line;
mod compare;
mod compiled;
mod docs;
mod examples;
mod files;
mod formulas;
mod function;
mod fuzz;
mod implicit;
mod language;
mod latex;
mod layers;
mod layout;
mod macros;
mod manifest;
mod minimax;
mod paper;
mod piecewise;
mod quadrature;
mod real_builds;
mod reference;
mod requirements;
mod sample;
mod series;
mod special;
mod stored;
mod templates;
mod types;
mod warnings;

use coeffgen::{Request, Values};
use coeffgen_tests::assert_says;

/// Returns `f64` or `f32` entries as `f64`, and panics for any other type.
#[track_caller]
fn floats(values: &Values) -> Vec<f64> {
    match values {
        Values::F64(values) => values.clone(),
        Values::F32(values) => values.iter().map(|&value| value.into()).collect(),
        other => panic!("no floats: {other:?}"),
    }
}

/// Computes a request, and returns its entries as `f64`.
#[track_caller]
fn numbers(request: Request) -> Vec<f64> {
    floats(request.compute().unwrap().values())
}

/// Returns decimals or closed forms as text, and panics for any other type.
#[track_caller]
fn strings(values: &Values) -> Vec<String> {
    match values {
        Values::Decimal(values) => values.clone(),
        Values::Exact(forms) => forms.iter().map(ToString::to_string).collect(),
        other => panic!("no text: {other:?}"),
    }
}

/// Computes a request, and returns its decimals or closed forms as text.
#[track_caller]
fn texts(request: Request) -> Vec<String> {
    strings(request.compute().unwrap().values())
}
