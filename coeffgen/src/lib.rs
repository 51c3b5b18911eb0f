//! Turns a formula into a lookup table, a fast function, a minimax fit, a Chebyshev series or a
//! quadrature rule. Every entry is exact or correctly rounded, and every error bound is proven.
//!
//! [`Request`] has a constructor for each subcommand of the `coeffgen` program, and a method for
//! each flag. [`compute`](Request::compute) returns the numbers as a [`Table`]:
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
//! In a build script, end the request with `.output("table.rs").build()` instead. That writes Rust
//! source under `OUT_DIR`, for your crate to `include!`. The `coeffs-macro` crate gives the same
//! tables and functions without a build script. The manual is in the `docs` folder of the repository.
//!
//! # Features
//!
//! | Feature | What it adds |
//! |---|---|
//! | `function` | `Request::function`, which generates a function for every argument |
//! | `special` | The less common special functions, such as `k0` and `lambertw`, and `solve` and `integral` |
//! | `emit` | Both of those, and what a build script needs: `Request::render`, `Request::build` and `build` |
//! | `cli` (the default) | `emit`, the `coeffgen` program and plots |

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
