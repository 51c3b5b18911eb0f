//! The mathematics. It takes checked arguments, gives numbers, and knows no output format.

mod analysis_error;
pub(crate) mod basis;
pub(crate) mod chebyshev;
pub(crate) mod companion;
mod exact_walk;
pub(crate) mod expand;
pub(crate) mod fit;
pub(crate) mod hypergeometric;
pub(crate) mod logsine;
pub(crate) mod piecewise;
pub(crate) mod prover;
pub(crate) mod quadrature;
mod rounding;
pub(crate) mod routine;
pub(crate) mod sample;
pub(crate) mod series;
pub(crate) mod stirling;
pub(crate) mod table;
mod values;
#[cfg(feature = "cli")]
pub(crate) mod verify;
mod walk;

pub(crate) use analysis_error::{AnalysisError, format_location};
pub(crate) use rounding::{RoundedValue, Rounding, round, round_assuming_ties};
pub use values::Values;
