//! The hyperbolic functions and their inverses.

use super::series::{harmonic, inverse, tangent};
use super::{
    EXP, EXPONENTIAL, Edge, Function, LOG, LOG1P, Parity, SQRT, Shape, USUAL, integer, odd,
    odd_terms, slope,
};
use crate::formula::Symbolic;
use crate::numbers::constants::pi;
use crate::numbers::{Ball, whole};

pub(crate) static SINH: Function = Function {
    name: "sinh",
    latex: r"\sinh",
    parity: Some(Parity::Odd),
    reach: EXPONENTIAL,
    value: |x| {
        odd(x, |x| {
            let grown = x.exp_m1();
            (&grown / grown.plus(1) + grown).shifted(-1)
        })
    },
    exact: |x| (&x.exp() - &(-x).exp()).over(&2.into()),
    series: |x, y, order| harmonic(y, x.call(&COSH)?, 1, order),
    slope: slope::growth,
    ..USUAL
};

pub(crate) static COSH: Function = Function {
    name: "cosh",
    latex: r"\cosh",
    parity: Some(Parity::Even),
    shape: Shape::Valley,
    reach: EXPONENTIAL,
    value: |x| {
        let grown = x.abs().exp();
        (grown.recip() + grown).shifted(-1)
    },
    exact: |x| (&x.exp() + &(-x).exp()).over(&2.into()),
    series: |x, y, order| harmonic(y, x.call(&SINH)?, 1, order),
    slope: slope::growth,
    ..USUAL
};

pub(crate) static TANH: Function = Function {
    name: "tanh",
    latex: r"\tanh",
    parity: Some(Parity::Odd),
    value: |x| {
        odd(x, |x| {
            let fallen = (-x.clone()).shifted(1).exp_m1();
            -(&fallen / fallen.plus(2))
        })
    },
    exact: |x| x.call(&SINH).over(&x.call(&COSH)),
    series: |x, y, order| Ok(tangent(y.clone(), &x.integer(1) - &(&y * &y), -1, order)),
    slope: |x, r| slope::tangent(slope::off_axis(x, r, &pi(64).shifted(-1))),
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
    value: |x| odd(x, |x| (x + x * x / (x * x).plus(1).sqrt().plus(1)).ln_1p()),
    series: |x, y, order| inverse(x, y, [1, 1, 1, 1], order),
    slope: |x, r| slope::off_axis(x, r, &Ball::integer(1, 64)),
    rewritten: |x, place| {
        Some(odd_terms(x, place, |x| {
            (x.clone() + (x.power(whole(2)) + integer(1)).call(&SQRT)).call(&LOG)
        }))
    },
    ..USUAL
};

pub(crate) static ACOSH: Function = Function {
    name: "acosh",
    aliases: &["arccosh", "arcosh"],
    latex: r"\mathrm{arcosh}",
    domain: [Edge::Closed(1), Edge::None],
    value: |x| (x.plus(-1) + (x.plus(-1) * x.plus(1)).sqrt()).ln_1p(),
    exact: |x| (*x == 1.into()).then(|| 0.into()),
    series: |x, y, order| inverse(x, y, [1, -1, 1, 1], order),
    slope: |x, r| slope::root(slope::off_units(x, r)),
    rewritten: |x, _| Some(integer(2) * ((x - integer(1)) / integer(2)).call(&SQRT).call(&ASINH)),
    ..USUAL
};

pub(crate) static ATANH: Function = Function {
    name: "atanh",
    aliases: &["arctanh", "artanh"],
    latex: r"\mathrm{artanh}",
    parity: Some(Parity::Odd),
    domain: [Edge::Pole(-1), Edge::Pole(1)],
    value: |x| odd(x, |x: &Ball| (x / -x.plus(-1)).shifted(1).ln_1p().shifted(-1)),
    exact: |x| {
        let one = Symbolic::from(1);
        (&(&one + x).log()? - &(&one - x).log()?).over(&2.into())
    },
    series: |x, y, order| inverse(x, y, [1, 1, -1, 2], order),
    slope: slope::off_units,
    rewritten: |x, _| Some((x.clone().call(&LOG1P) - (-x).call(&LOG1P)) / integer(2)),
    ..USUAL
};
