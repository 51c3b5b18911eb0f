//! Numbers with rigorous error bounds, the formats to which they are rounded, and the utilities that
//! every other part uses. Nothing here knows a formula, a request or an output format.
//!
//! This crate is a part of `coeffgen`, and has no stable interface. The parts are separate crates so
//! that they compile in parallel.

#![allow(missing_docs, clippy::len_without_is_empty, reason = "only coeffgen uses these items")]

pub mod axis;
pub mod collect;
pub mod exact;
pub mod limits;
pub mod numbers;
pub mod parallel;
pub mod progress;
mod rounding;
pub mod sorted;
pub mod text;
mod values;
pub mod work;

pub use rounding::{RoundedValue, Rounding, round, round_assuming_ties};
pub use values::Values;
