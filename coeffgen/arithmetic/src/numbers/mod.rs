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
//! | Faster big-integer operations | `words`, `short_integer`, `product`, `dot_product`, `digits` |

mod agreement;
mod ball;
pub mod bernoulli;
mod bessel;
mod bound;
mod circular;
pub mod constants;
mod decimal;
mod digits;
mod dot_product;
pub mod double;
mod elementary;
mod error_function;
mod evaluation_error;
mod fixed;
pub mod float;
mod float_format;
pub mod gamma;
mod hypergeometric;
mod interval;
mod magnitude;
mod memo;
mod pair;
pub mod parse;
mod polynomial;
mod power_series;
pub mod precision;
mod product;
pub mod rational;
mod short_integer;
#[cfg(feature = "special")]
pub mod special;
mod taylor;
pub mod words;

pub use agreement::assert_agree;
pub use ball::Ball;
pub use bessel::Bessel;
pub use bound::{DecimalBound, ErrorBound};
pub use decimal::DecimalGrid;
pub use digits::decimal_digits;
pub use dot_product::{dot, sum_of_products};
pub use evaluation_error::EvaluationError;
pub use fixed::{FixedFormat, FixedNameError};
pub use float::{FloatGrid, NativeFloat};
pub use float_format::FloatFormat;
pub use interval::Interval;
pub use magnitude::Magnitude;
pub use pair::FloatPairGrid;
pub use polynomial::Polynomial;
pub use power_series::PowerSeries;
pub use rational::{Rational, ratio, to_rational};
pub use taylor::{TaylorModel, TaylorPrecision, TaylorRemainder};
