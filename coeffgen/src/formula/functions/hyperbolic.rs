//! The hyperbolic functions and their inverses.

use super::series::{harmonic, inverse, tangent};
use super::{
    DomainEnd, EXP, EXPONENTIAL, Function, FunctionShape, LOG, LOG1P, Parity, SQRT, USUAL,
    derivative_bounds, integer, odd, odd_terms,
};
use crate::formula::Symbolic;
use crate::numbers::constants::pi;
use crate::numbers::{Ball, to_rational};

pub(crate) static SINH: Function = Function {
    name: "sinh",
    latex: r"\sinh",
    parity: Some(Parity::Odd),
    reach: EXPONENTIAL,
    value: |x| {
        odd(x, |x| {
            let grown = x.exp_m1();
            (&grown / grown.add_integer(1) + grown).mul_pow2(-1)
        })
    },
    exact: |x| (&x.exp() - &(-x).exp()).checked_div(&2.into()),
    series: |x, y, order| harmonic(y, x.call(&COSH)?, 1, order),
    derivative_bound: derivative_bounds::growth,
    ..USUAL
};

pub(crate) static COSH: Function = Function {
    name: "cosh",
    latex: r"\cosh",
    parity: Some(Parity::Even),
    shape: FunctionShape::Valley,
    reach: EXPONENTIAL,
    value: |x| {
        let grown = x.abs().exp();
        (grown.recip() + grown).mul_pow2(-1)
    },
    exact: |x| (&x.exp() + &(-x).exp()).checked_div(&2.into()),
    series: |x, y, order| harmonic(y, x.call(&SINH)?, 1, order),
    derivative_bound: derivative_bounds::growth,
    ..USUAL
};

pub(crate) static TANH: Function = Function {
    name: "tanh",
    latex: r"\tanh",
    parity: Some(Parity::Odd),
    value: |x| {
        odd(x, |x| {
            let fallen = (-x.clone()).mul_pow2(1).exp_m1();
            -(&fallen / fallen.add_integer(2))
        })
    },
    exact: |x| x.call(&SINH).checked_div(&x.call(&COSH)),
    series: |x, y, order| Ok(tangent(y.clone(), &x.integer(1) - &(&y * &y), -1, order)),
    derivative_bound: |x, r| {
        derivative_bounds::tangent(derivative_bounds::off_axis(x, r, &pi(64).mul_pow2(-1)))
    },
    rewritten: |x, place| {
        Some(odd_terms(x, place, |x| {
            integer(2) / (integer(1) + (integer(-2) * x).call(&EXP)) - integer(1)
        }))
    },
    ..USUAL
};

pub(crate) static ASINH: Function = Function {
    name: "asinh",
    aliases: &["arcsinh", "arsinh"],
    latex: r"\mathrm{arsinh}",
    parity: Some(Parity::Odd),
    value: |x| odd(x, |x| (x + x * x / (x * x).add_integer(1).sqrt().add_integer(1)).ln_1p()),
    series: |x, y, order| inverse(x, y, [1, 1, 1, 1], order),
    derivative_bound: |x, r| derivative_bounds::off_axis(x, r, &Ball::integer(1, 64)),
    rewritten: |x, place| {
        Some(odd_terms(x, place, |x| {
            (x.clone() + (x.power(to_rational(2)) + integer(1)).call(&SQRT)).call(&LOG)
        }))
    },
    ..USUAL
};

pub(crate) static ACOSH: Function = Function {
    name: "acosh",
    aliases: &["arccosh", "arcosh"],
    latex: r"\mathrm{arcosh}",
    domain: [DomainEnd::Closed(1), DomainEnd::None],
    value: |x| (x.add_integer(-1) + (x.add_integer(-1) * x.add_integer(1)).sqrt()).ln_1p(),
    exact: |x| (*x == 1.into()).then(|| 0.into()),
    series: |x, y, order| inverse(x, y, [1, -1, 1, 1], order),
    derivative_bound: |x, r| derivative_bounds::sqrt_upper(derivative_bounds::off_units(x, r)),
    rewritten: |x, _| Some(integer(2) * ((x - integer(1)) / integer(2)).call(&SQRT).call(&ASINH)),
    ..USUAL
};

pub(crate) static ATANH: Function = Function {
    name: "atanh",
    aliases: &["arctanh", "artanh"],
    latex: r"\mathrm{artanh}",
    parity: Some(Parity::Odd),
    domain: [DomainEnd::Pole(-1), DomainEnd::Pole(1)],
    value: |x| odd(x, |x: &Ball| (x / -x.add_integer(-1)).mul_pow2(1).ln_1p().mul_pow2(-1)),
    exact: |x| {
        let one = Symbolic::from(1);
        (&(&one + x).log()? - &(&one - x).log()?).checked_div(&2.into())
    },
    series: |x, y, order| inverse(x, y, [1, 1, -1, 2], order),
    derivative_bound: derivative_bounds::off_units,
    rewritten: |x, _| Some((x.clone().call(&LOG1P) - (-x).call(&LOG1P)) / integer(2)),
    ..USUAL
};
