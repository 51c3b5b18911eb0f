//! Exponentials, logarithms and roots.

use super::series::{exponential, logarithm, power};
use super::{
    DomainEnd, EXPONENTIAL, Function, Parity, TaylorResult, USUAL, derivative_bounds, integer,
};
use crate::formula::{Expression, Real, Symbolic};
use crate::numbers::constants::log_two;
use crate::numbers::{Ball, Magnitude, ratio};

pub(crate) static EXP: Function = Function {
    name: "exp",
    latex: r"\exp",
    reach: EXPONENTIAL,
    value: Ball::exp,
    exact: |x| Some(x.exp()),
    series: |x, y, order| exponential(y.clone(), y, &x.integer(1), order),
    derivative_bound: |x, r| derivative_bounds::exponential(x, r, &Ball::integer(1, 64)),
    ..USUAL
};

pub(crate) static EXP2: Function = Function {
    name: "exp2",
    latex: r"\mathrm{exp2}",
    reach: EXPONENTIAL,
    value: |x| power_of(x, log_two),
    exact: |x| Some((x * &Symbolic::from(2).log()?).exp()),
    series: |x, y, order| series_of_power(x, y, 2, order),
    derivative_bound: |x, r| derivative_bounds::exponential(x, r, &log_two(64)),
    rewritten: |x, _| Some((x * integer(2).call(&LOG)).call(&EXP)),
    ..USUAL
};

pub(crate) static EXP10: Function = Function {
    name: "exp10",
    latex: r"\mathrm{exp10}",
    reach: EXPONENTIAL,
    value: |x| power_of(x, log_ten),
    exact: |x| Some((x * &Symbolic::from(10).log()?).exp()),
    series: |x, y, order| series_of_power(x, y, 10, order),
    derivative_bound: |x, r| {
        derivative_bounds::exponential(x, r, &log_ten(64)) * Magnitude::from_count(3)
    },
    rewritten: |x, _| Some((x * integer(10).call(&LOG)).call(&EXP)),
    ..USUAL
};

pub(crate) static EXPM1: Function = Function {
    name: "expm1",
    latex: r"\mathrm{expm1}",
    reach: EXPONENTIAL,
    value: Ball::exp_m1,
    exact: |x| Some(&x.exp() - &1.into()),
    series: |x, y, order| exponential(y, x.call(&EXP)?, &x.integer(1), order),
    derivative_bound: EXP.derivative_bound,
    rewritten: |x, _| Some(x.call(&EXP) - integer(1)),
    ..USUAL
};

pub(crate) static LOG: Function = Function {
    name: "log",
    aliases: &["ln"],
    latex: r"\log",
    domain: [DomainEnd::Pole(0), DomainEnd::None],
    value: Ball::ln,
    exact: Symbolic::log,
    series: |x, y, order| logarithm(x, y, &x.integer(1), order),
    derivative_bound: derivative_bounds::nearness,
    ..USUAL
};

pub(crate) static LOG2: Function = Function {
    name: "log2",
    latex: r"\log_2",
    domain: [DomainEnd::Pole(0), DomainEnd::None],
    value: |x| x.ln() / log_two(x.bits()),
    exact: |x| x.log()?.checked_div(&Symbolic::from(2).log()?),
    series: |x, y, order| logarithm(x, y, &x.integer(2).call(&LOG)?, order),
    derivative_bound: |x, r| derivative_bounds::nearness(x, r).mul_pow2(1),
    rewritten: |x, _| Some(x.call(&LOG) / integer(2).call(&LOG)),
    ..USUAL
};

pub(crate) static LOG10: Function = Function {
    name: "log10",
    latex: r"\log_{10}",
    domain: [DomainEnd::Pole(0), DomainEnd::None],
    value: |x| x.ln() / log_ten(x.bits()),
    exact: |x| x.log()?.checked_div(&Symbolic::from(10).log()?),
    series: |x, y, order| logarithm(x, y, &x.integer(10).call(&LOG)?, order),
    derivative_bound: derivative_bounds::nearness,
    rewritten: |x, _| Some(x.call(&LOG) / integer(10).call(&LOG)),
    ..USUAL
};

pub(crate) static LOG1P: Function = Function {
    name: "log1p",
    latex: r"\mathrm{log1p}",
    domain: [DomainEnd::Pole(-1), DomainEnd::None],
    value: Ball::ln_1p,
    exact: |x| (x + &1.into()).log(),
    series: |x, y, order| logarithm(&(x + &x.integer(1)), y, &x.integer(1), order),
    derivative_bound: |x, r| derivative_bounds::nearness(&x.add_integer(1), r),
    rewritten: |x, _| Some((x + integer(1)).call(&LOG)),
    ..USUAL
};

pub(crate) static SQRT: Function = Function {
    name: "sqrt",
    latex: r"\sqrt",
    domain: [DomainEnd::Closed(0), DomainEnd::None],
    value: Ball::sqrt,
    exact: |x| x.power(&ratio(1, 2)),
    series: |x, y, order| power(x, y, &ratio(1, 2), order),
    derivative_bound: |x, r| derivative_bounds::power(x, r, &ratio(1, 2)),
    rewritten: |x, _| Some(x.power(ratio(1, 2))),
    ..USUAL
};

pub(crate) static CBRT: Function = Function {
    name: "cbrt",
    latex: r"\sqrt[3]",
    parity: Some(Parity::Odd),
    value: |x| super::odd(x, |x| x.root(3)),
    exact: |x| {
        let root = x.to_rational().and_then(|_| x.abs().power(&ratio(1, 3)))?;
        Some(if x.has_minus_sign() { -&root } else { root })
    },
    series: |x, y, order| power(x, y, &ratio(1, 3), order),
    derivative_bound: |x, r| derivative_bounds::power(x, r, &ratio(1, 3)),
    rewritten: |x, _| Some(x.clone() * Expression::Abs(x.into()).power(ratio(-2, 3))),
    ..USUAL
};

fn log_ten(bits: u32) -> Ball {
    Ball::integer(10, bits).ln()
}

fn power_of(x: &Ball, log_of_base: fn(u32) -> Ball) -> Ball {
    (x * log_of_base(x.bits() + 64)).exp().with_bits(x.bits())
}

fn series_of_power(x: &Real, value: Real, base: i32, order: usize) -> TaylorResult {
    let rate = x.integer(base).call(&LOG)?;
    let slope = &value * &rate;
    exponential(value, slope, &rate, order)
}
