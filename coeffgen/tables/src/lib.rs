//! The algorithms whose results are true values: lookup tables, Chebyshev series and quadrature
//! rules.
//!
//! Checked arguments go in: formulas, exact intervals and number formats. Enclosures, rounded numbers
//! and bounds come out. A failure is returned as data, which `coeffgen` turns into a message.
//!
//! This crate is a part of `coeffgen`, and has no stable interface. The parts are separate crates so
//! that they compile in parallel.

#![allow(missing_docs, clippy::new_without_default, reason = "only coeffgen uses these items")]

pub mod chebyshev;
pub mod quadrature;
pub mod sample;
pub mod series;

use coeffgen_analysis::*;
use coeffgen_arithmetic::*;
pub use coeffgen_paper as paper;
