//! The formula language, and the prover that bounds a formula's maximum on an interval.
//!
//! This crate is a part of `coeffgen`, and has no stable interface. The parts are separate crates so
//! that they compile in parallel.

#![allow(missing_docs, clippy::new_without_default, reason = "only coeffgen uses these items")]

mod analysis_error;
pub mod error_measure;
pub mod formula;
pub mod prover;

pub use analysis_error::{AnalysisError, format_location};
use coeffgen_arithmetic::*;
