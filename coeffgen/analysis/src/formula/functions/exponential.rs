//! Defines the exponentials, logarithms and roots of the formula language.
//!
//! Each function is one entry, whose fields are described at [`Function`]. In the closures, x is
//! the argument, y is the function's value there, r is the radius of a complex disc around x, and
//! `point` is the singular point, possibly infinite, near which the function is rewritten.

use super::series::{exponential, logarithm, power};
use super::{
    DomainEnd, EXPONENTIAL_OVERFLOW_EXPONENT, ExponentialForm, Function, FunctionShape, Parity,
    TaylorResult, derivative_bounds, integer,
};
use crate::formula::{Expression, Real, Symbolic};
use crate::numbers::constants::log_two;
use crate::numbers::{Ball, Magnitude, ratio};

pub static EXP: Function = Function {
    name: "exp",
    latex: r"\exp",
    overflow_exponent: EXPONENTIAL_OVERFLOW_EXPONENT,
    value: Ball::exp,
    exact: |x| Some(x.exp()),
    series: |x, y, order| exponential(y.clone(), y, &x.integer(1), order),
    derivative_bound: |x, r| derivative_bounds::exponential(x, r, &Ball::integer(1, 64)),
    ..Function::with_shape(FunctionShape::Monotonic)
};

pub static EXP2: Function = Function {
    name: "exp2",
    latex: r"\mathrm{exp2}",
    overflow_exponent: EXPONENTIAL_OVERFLOW_EXPONENT,
    value: |x| exponential_to_base(x, log_two),
    exact: |x| Some((x * &Symbolic::from(2).log()?).exp()),
    series: |x, y, order| exponential_series_to_base(x, y, 2, order),
    // The derivative is 2^z log 2, and log 2 < 1.
    derivative_bound: |x, r| derivative_bounds::exponential(x, r, &log_two(64)),
    rewrite: |x, _| Some((x * integer(2).call(&LOG)).call(&EXP)),
    exponential_form: ExponentialForm::Identity(|x, _| (EXP2.rewrite)(x, f64::INFINITY)),
    ..Function::with_shape(FunctionShape::Monotonic)
};

pub static EXP10: Function = Function {
    name: "exp10",
    latex: r"\mathrm{exp10}",
    overflow_exponent: EXPONENTIAL_OVERFLOW_EXPONENT,
    value: |x| exponential_to_base(x, log_ten),
    exact: |x| Some((x * &Symbolic::from(10).log()?).exp()),
    series: |x, y, order| exponential_series_to_base(x, y, 10, order),
    // The derivative is 10^z log 10, and log 10 < 3.
    derivative_bound: |x, r| {
        derivative_bounds::exponential(x, r, &log_ten(64)) * Magnitude::from_count(3)
    },
    rewrite: |x, _| Some((x * integer(10).call(&LOG)).call(&EXP)),
    exponential_form: ExponentialForm::Identity(|x, _| (EXP10.rewrite)(x, f64::INFINITY)),
    ..Function::with_shape(FunctionShape::Monotonic)
};

/// e^x - 1, computed without cancellation near zero.
pub static EXPM1: Function = Function {
    name: "expm1",
    latex: r"\mathrm{expm1}",
    overflow_exponent: EXPONENTIAL_OVERFLOW_EXPONENT,
    value: Ball::exp_m1,
    exact: |x| Some(&x.exp() - &1.into()),
    series: |x, y, order| exponential(y, x.call(&EXP)?, &x.integer(1), order),
    derivative_bound: EXP.derivative_bound,
    rewrite: |x, _| Some(x.call(&EXP) - integer(1)),
    exponential_form: ExponentialForm::Identity(|x, _| (EXPM1.rewrite)(x, f64::INFINITY)),
    ..Function::with_shape(FunctionShape::Monotonic)
};

/// The natural logarithm.
pub static LOG: Function = Function {
    name: "log",
    aliases: &["ln"],
    latex: r"\log",
    domain: [DomainEnd::Pole(0), DomainEnd::None],
    value: Ball::ln,
    exact: Symbolic::log,
    series: |x, y, order| logarithm(x, y, &x.integer(1), order),
    derivative_bound: derivative_bounds::inverse_distance,
    ..Function::with_shape(FunctionShape::Monotonic)
};

pub static LOG2: Function = Function {
    name: "log2",
    latex: r"\log_2",
    domain: [DomainEnd::Pole(0), DomainEnd::None],
    value: |x| x.ln() / log_two(x.bits()),
    exact: |x| x.log()?.checked_div(&Symbolic::from(2).log()?),
    series: |x, y, order| logarithm(x, y, &x.integer(2).call(&LOG)?, order),
    // The derivative is 1 / (z log 2), and 1 / log 2 < 2.
    derivative_bound: |x, r| derivative_bounds::inverse_distance(x, r).mul_pow2(1),
    rewrite: |x, _| Some(x.call(&LOG) / integer(2).call(&LOG)),
    exponential_form: ExponentialForm::Logarithmic,
    ..Function::with_shape(FunctionShape::Monotonic)
};

pub static LOG10: Function = Function {
    name: "log10",
    latex: r"\log_{10}",
    domain: [DomainEnd::Pole(0), DomainEnd::None],
    value: |x| x.ln() / log_ten(x.bits()),
    exact: |x| x.log()?.checked_div(&Symbolic::from(10).log()?),
    series: |x, y, order| logarithm(x, y, &x.integer(10).call(&LOG)?, order),
    // The derivative is 1 / (z log 10), and 1 / log 10 < 1.
    derivative_bound: derivative_bounds::inverse_distance,
    rewrite: |x, _| Some(x.call(&LOG) / integer(10).call(&LOG)),
    exponential_form: ExponentialForm::Logarithmic,
    ..Function::with_shape(FunctionShape::Monotonic)
};

/// log(1 + x), computed without cancellation near zero.
pub static LOG1P: Function = Function {
    name: "log1p",
    latex: r"\mathrm{log1p}",
    domain: [DomainEnd::Pole(-1), DomainEnd::None],
    value: Ball::ln_1p,
    exact: |x| (x + &1.into()).log(),
    series: |x, y, order| logarithm(&(x + &x.integer(1)), y, &x.integer(1), order),
    derivative_bound: |x, r| derivative_bounds::inverse_distance(&x.add_integer(1), r),
    rewrite: |x, _| Some((x + integer(1)).call(&LOG)),
    exponential_form: ExponentialForm::Logarithmic,
    ..Function::with_shape(FunctionShape::Monotonic)
};

pub static SQRT: Function = Function {
    name: "sqrt",
    latex: r"\sqrt",
    domain: [DomainEnd::Closed(0), DomainEnd::None],
    value: Ball::sqrt,
    exact: |x| x.power(&ratio(1, 2)),
    series: |x, y, order| power(x, y, &ratio(1, 2), order),
    derivative_bound: |x, r| derivative_bounds::power(x, r, &ratio(1, 2)),
    rewrite: |x, _| Some(x.power(ratio(1, 2))),
    exponential_form: ExponentialForm::Logarithmic,
    ..Function::with_shape(FunctionShape::Monotonic)
};

/// The real cube root, which unlike x^(1/3) is defined for a negative x.
pub static CBRT: Function = Function {
    name: "cbrt",
    latex: r"\sqrt[3]",
    parity: Some(Parity::Odd),
    value: |x| super::evaluate_odd(x, |x| x.root(3)),
    exact: |x| {
        let root = x.to_rational().and_then(|_| x.abs().power(&ratio(1, 3)))?;
        Some(if x.has_minus_sign() { -&root } else { root })
    },
    series: |x, y, order| power(x, y, &ratio(1, 3), order),
    derivative_bound: |x, r| derivative_bounds::power(x, r, &ratio(1, 3)),
    rewrite: |x, _| Some(x.clone() * Expression::Abs(x.into()).power(ratio(-2, 3))),
    exponential_form: ExponentialForm::Logarithmic,
    ..Function::with_shape(FunctionShape::Monotonic)
};

fn log_ten(bits: u32) -> Ball {
    Ball::integer(10, bits).ln()
}

/// Returns b^x = exp(x log b). The logarithm has 64 extra bits, because its error is multiplied by
/// x.
fn exponential_to_base(x: &Ball, log_of_base: fn(u32) -> Ball) -> Ball {
    (x * log_of_base(x.bits() + 64)).exp().with_bits(x.bits())
}

/// Returns the Taylor series of `base`^x, whose value at x is `value`.
fn exponential_series_to_base(x: &Real, value: Real, base: i32, order: usize) -> TaylorResult {
    let rate = x.integer(base).call(&LOG)?;
    let derivative = &value * &rate;
    exponential(value, derivative, &rate, order)
}
