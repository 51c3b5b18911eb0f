//! The algorithms that approximate a formula by code: minimax fits, piecewise functions and whole
//! functions, with the proofs of their error bounds.
//!
//! Checked arguments go in: formulas, exact intervals and number formats. Coefficients, routines and
//! bounds come out. A failure is returned as data, which `coeffgen` turns into a message.
//!
//! This crate is a part of `coeffgen`, and has no stable interface. The parts are separate crates so
//! that they compile in parallel.

#![allow(missing_docs, reason = "only coeffgen uses these items")]

pub mod fit;
#[cfg(feature = "function")]
pub mod function;
#[cfg(feature = "function")]
pub mod integer_function;
pub mod piecewise;
pub mod routine;

use coeffgen_analysis::*;
use coeffgen_arithmetic::*;
#[cfg(feature = "function")]
use coeffgen_tables::sample;
