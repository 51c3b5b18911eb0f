//! The kinds of table. Each file or folder holds all that is particular to one subcommand.

pub(crate) mod basis;
mod common;
pub(crate) mod companion;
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

/// The command line, its completions, manifests and macros all come from this list.
pub(crate) static ALL: &[&Kind] = &[
    &table::KIND,
    &companion::KIND,
    &basis::KIND,
    &logsine::KIND,
    &hypergeometric::KIND,
    &stirling::KIND,
    &sample::KIND,
    &series::KIND,
    &minimax::KIND,
    &piecewise::KIND,
    &quadrature::KIND,
];

/// In any letter case.
pub(crate) fn named(name: &str) -> Option<&'static Kind> {
    ALL.iter().copied().find(|kind| kind.name.eq_ignore_ascii_case(name.trim()))
}
