//! Gathers the algorithms of the other crates under one name, for the layer `kinds`.
//!
//! `docs/architecture.md` lists them, and each one's `mod.rs` describes its method.

pub(crate) use coeffgen_analysis::{AnalysisError, error_measure, format_location, prover};
pub use coeffgen_arithmetic::Values;
pub(crate) use coeffgen_arithmetic::{Rounding, round, round_assuming_ties};
pub(crate) use coeffgen_fits::{fit, piecewise, routine};
#[cfg(feature = "function")]
pub(crate) use coeffgen_fits::{function, integer_function};
pub(crate) use coeffgen_tables::{chebyshev, paper, quadrature, sample, series};
