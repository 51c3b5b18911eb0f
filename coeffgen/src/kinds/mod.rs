//! The kinds of table that coeffgen makes, one for each subcommand that has numbers as its output.
//!
//! A request goes in, with its settings still as text, and a computed `Table` comes out. Each file
//! or folder here holds all that is particular to one kind: its settings and help, their
//! validation, an estimate of the cost, the call into `maths`, and the sentences of its errors and
//! its generated files. The algorithms themselves are in `maths`. `common` defines what a kind must
//! supply, and runs the steps that are the same for all.

pub(crate) mod basis;
mod common;
pub(crate) mod companion;
#[cfg(feature = "function")]
pub(crate) mod function;
pub(crate) mod hypergeometric;
pub(crate) mod logsine;
pub(crate) mod minimax;
pub(crate) mod piecewise;
pub(crate) mod quadrature;
pub(crate) mod sample;
pub(crate) mod series;
pub(crate) mod stirling;
pub(crate) mod table;

#[cfg(feature = "emit")]
pub(crate) use common::CheckedRequest;
pub(crate) use common::{Kind, check};

/// Every kind, in the order that `--help` shows. The subcommands, their completions, and the keys of
/// manifests and macros are all derived from this list.
pub(crate) static ALL: &[&Kind] = &[
    #[cfg(feature = "function")]
    &function::KIND,
    &minimax::KIND,
    &piecewise::KIND,
    &series::KIND,
    &sample::KIND,
    &quadrature::KIND,
    &table::KIND,
    &companion::KIND,
    &basis::KIND,
    &logsine::KIND,
    &hypergeometric::KIND,
    &stirling::KIND,
];

/// Returns the kind with this name. Letter case and surrounding spaces are ignored.
pub(crate) fn named(name: &str) -> Option<&'static Kind> {
    ALL.iter().copied().find(|kind| kind.name.eq_ignore_ascii_case(name.trim()))
}
