//! The algorithms, and the proofs of their error bounds, with one folder for each.
//!
//! Checked arguments go in: formulas, exact intervals and number formats. Enclosures, rounded
//! numbers, routines and bounds come out. Nothing here knows a setting or an output format. A
//! failure is returned as data, which the layer `kinds` turns into a message about the request.
//!
//! `docs/architecture.md` lists the folders, and each folder's `mod.rs` describes its algorithm.

mod analysis_error;
pub(crate) mod chebyshev;
#[cfg_attr(not(feature = "function"), allow(dead_code))]
pub(crate) mod error_measure;
pub(crate) mod fit;
#[cfg(feature = "function")]
pub(crate) mod function;
#[cfg(feature = "function")]
pub(crate) mod integer_function;
pub(crate) mod paper;
pub(crate) mod piecewise;
pub(crate) mod prover;
pub(crate) mod quadrature;
mod rounding;
pub(crate) mod routine;
pub(crate) mod sample;
pub(crate) mod series;
mod values;

pub(crate) use analysis_error::{AnalysisError, format_location};
pub(crate) use rounding::{RoundedValue, Rounding, round, round_assuming_ties};
pub use values::Values;
