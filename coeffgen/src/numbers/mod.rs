//! Arithmetic that carries a rigorous error bound, and correct rounding on top of it.
//!
//! Exact inputs go in: integers, fractions and floats. Enclosures come out, which are sets that are
//! proven to contain the true result, and from those come correctly rounded numbers. The arithmetic
//! is midpoint-radius ("ball") arithmetic, as in Johansson's Arb (IEEE Transactions on Computers,
//! 2017). The rounding follows Ziv's strategy (ACM TOMS, 1991): compute an enclosure, and repeat at
//! a higher precision until every number in it rounds alike. This layer knows nothing of formulas,
//! requests or tables.
//!
//! | Subject | Files |
//! |---|---|
//! | Enclosures of a number | `ball`, its radius `magnitude`, `interval`, `evaluation_error` |
//! | Enclosures of a function | `taylor` over an interval, `power_series` at a point |
//! | Functions of a ball | `elementary`, `circular`, `error_function`, `bessel`, `gamma`, `special` |
//! | What those are built on | `hypergeometric`, `constants`, `bernoulli`, `memo` |
//! | Number formats | `float_format`, `pair`, `fixed`, `decimal` |
//! | Correct rounding to a format | `precision` |
//! | Printing a bound | `bound` |
//! | Exact arithmetic | `rational`, `polynomial`, `parse` |
//! | Machine floats | `float`, and `double` for double-double arithmetic |
//! | Faster big-integer operations | `product`, `digits` |

mod ball;
pub(crate) mod bernoulli;
mod bessel;
mod bound;
mod circular;
pub(crate) mod constants;
mod decimal;
mod digits;
pub(crate) mod double;
mod elementary;
mod error_function;
mod evaluation_error;
mod fixed;
pub(crate) mod float;
mod float_format;
pub(crate) mod gamma;
mod hypergeometric;
mod interval;
mod magnitude;
mod memo;
mod pair;
pub(crate) mod parse;
mod polynomial;
mod power_series;
pub(crate) mod precision;
mod product;
pub(crate) mod rational;
#[cfg(feature = "special")]
pub(crate) mod special;
mod taylor;

pub(crate) use ball::Ball;
pub(crate) use bessel::Bessel;
pub(crate) use bound::{DecimalBound, ErrorBound};
pub(crate) use decimal::DecimalGrid;
pub(crate) use digits::decimal_digits;
pub(crate) use evaluation_error::EvaluationError;
pub(crate) use fixed::{FixedFormat, FixedNameError};
pub(crate) use float::{FloatGrid, NativeFloat};
pub(crate) use float_format::FloatFormat;
pub(crate) use interval::Interval;
pub(crate) use magnitude::Magnitude;
pub(crate) use pair::FloatPairGrid;
pub(crate) use polynomial::Polynomial;
pub(crate) use power_series::{PowerSeries, dot};
pub(crate) use rational::{Rational, ratio, to_rational};
pub(crate) use taylor::{TaylorModel, TaylorPrecision, TaylorRemainder};
