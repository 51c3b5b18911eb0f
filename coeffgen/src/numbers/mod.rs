//! Arithmetic that carries its own error bound, and the rounding that it decides.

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
mod failure;
pub(crate) mod float;
pub(crate) mod gamma;
mod hypergeometric;
mod interval;
mod magnitude;
pub(crate) mod parse;
mod polynomial;
mod power_series;
pub(crate) mod precision;
pub(crate) mod rational;

pub(crate) use ball::Ball;
pub(crate) use bessel::Bessel;
pub(crate) use bound::Bound;
pub(crate) use decimal::Decimal;
pub(crate) use digits::digits;
pub(crate) use failure::Failure;
pub(crate) use float::{Binary, Float};
pub(crate) use interval::Interval;
pub(crate) use magnitude::Magnitude;
pub(crate) use polynomial::Polynomial;
pub(crate) use power_series::{PowerSeries, dot};
pub(crate) use rational::{Rational, ratio, whole};
