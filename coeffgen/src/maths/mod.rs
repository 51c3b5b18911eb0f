//! The mathematics. It takes checked arguments, gives numbers, and knows no output format.

pub(crate) mod basis;
pub(crate) mod companion;
mod exact_walk;
pub(crate) mod expand;
pub(crate) mod fit;
pub(crate) mod hypergeometric;
pub(crate) mod logsine;
pub(crate) mod quadrature;
pub(crate) mod routine;
pub(crate) mod series;
pub(crate) mod stirling;
pub(crate) mod table;
mod rounding;
mod values;
#[cfg(feature = "cli")]
pub(crate) mod verify;
mod walk;

pub use values::Values;
pub(crate) use rounding::{Entry, Rounding, round, round_or_presume};
