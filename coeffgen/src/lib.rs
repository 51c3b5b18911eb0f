//! Coefficient tables for any formula: lookup tables, best approximations, Chebyshev series and
//! quadrature rules. Each entry is exact or the true value rounded once, and each bound is proven.
//!
//! Make a [`Request`], and [`compute`](Request::compute) its numbers:
//!
//! ```
//! use coeffgen::{Request, Type, Values};
//!
//! let sine = Request::sample("sin(pi*n/4)").n(0..3).r#type(Type::Q15).saturate(true).compute()?;
//! assert_eq!(sine.values(), &Values::I16(vec![0, 23170, 32767]));
//!
//! // The Chebyshev coefficients of -x log x, as closed forms.
//! let table = Request::table().m(1).l(1).n(0..2).r#type(Type::Exact).compute()?;
//! let Values::Exact(forms) = table.values() else { unreachable!() };
//! assert_eq!(forms[1].to_string(), "-3/4 + log(2)");
//! # Ok::<(), coeffgen::Error>(())
//! ```
//!
//! # Features
//!
//! - `special` adds the less common special functions of formulas, such as `k0` and `lambertw`.
//!   `emit` turns it on.
//! - `emit` adds what a build script needs: `Request::render`, `Request::build` and `build`.
//! - `cli`, the default, adds the `coeffgen` binary and plots.
//!
//! The `coeffs-macro` crate gives the same tables as const arrays, with no build script.

mod builder;
#[cfg(feature = "cli")]
mod cli;
mod codegen;
#[cfg(feature = "cli")]
mod compare;
#[cfg(feature = "emit")]
mod emit;
mod error;
#[cfg(feature = "emit")]
mod files;
#[doc(hidden)]
pub mod internal;
mod kinds;
#[cfg(feature = "emit")]
mod manifest;
mod maths;
mod request;
mod table;

pub use builder::Setting;
use coeffgen_analysis::formula;
#[cfg(feature = "emit")]
use coeffgen_arithmetic::parallel;
use coeffgen_arithmetic::{axis, collect, exact, limits, numbers, progress, sorted, text, work};
pub use error::{Error, ErrorKind};
pub use exact::{Constant, Exact};
pub use kinds::quadrature::Rule;
#[cfg(feature = "emit")]
pub use manifest::build;
pub use maths::Values;
pub use num_bigint::BigInt;
pub use num_rational::BigRational;
pub use request::{Format, Request, Type};
pub use table::Table;
