//! Defines the hyperbolic functions of the formula language, and their inverses. Their values are
//! computed from `exp_m1` and `ln_1p`, in forms that do not cancel near zero.
//!
//! Each function is one entry, whose fields are described at [`Function`]. In the closures, x is
//! the argument, y is the function's value there, r is the radius of a complex disc around x, and
//! `point` is the singular point, possibly infinite, near which the function is rewritten.

use super::series::{QuadraticPower, harmonic, tangent};
use super::{
    DomainEnd, EXP, EXPONENTIAL_OVERFLOW_EXPONENT, ExponentialForm, Function, FunctionShape, LOG,
    LOG1P, Parity, SQRT, derivative_bounds, evaluate_odd, integer, rewrite_odd,
};
use crate::formula::{Expression, Symbolic};
use crate::numbers::constants::pi;
use crate::numbers::{Ball, to_rational};

pub static SINH: Function = Function {
    name: "sinh",
    latex: r"\sinh",
    parity: Some(Parity::Odd),
    overflow_exponent: EXPONENTIAL_OVERFLOW_EXPONENT,
    // With u = e^x - 1, sinh x = (u / (u + 1) + u) / 2.
    value: |x| {
        evaluate_odd(x, |x| {
            let u = x.exp_m1();
            (&u / u.add_integer(1) + u).mul_pow2(-1)
        })
    },
    exact: |x| (&x.exp() - &(-x).exp()).checked_div(&2.into()),
    series: |x, y, order| harmonic(y, x.call(&COSH)?, 1, order),
    derivative_bound: derivative_bounds::bounded_growth_rate,
    exponential_form: ExponentialForm::Identity(|x, _| {
        Some((x.clone().call(&EXP) - (-x).call(&EXP)) / integer(2))
    }),
    ..Function::with_shape(FunctionShape::Monotonic)
};

pub static COSH: Function = Function {
    name: "cosh",
    latex: r"\cosh",
    parity: Some(Parity::Even),
    overflow_exponent: EXPONENTIAL_OVERFLOW_EXPONENT,
    value: |x| {
        let u = x.abs().exp();
        (u.recip() + u).mul_pow2(-1)
    },
    exact: |x| (&x.exp() + &(-x).exp()).checked_div(&2.into()),
    series: |x, y, order| harmonic(y, x.call(&SINH)?, 1, order),
    derivative_bound: derivative_bounds::bounded_growth_rate,
    exponential_form: ExponentialForm::Identity(|x, _| {
        Some((x.clone().call(&EXP) + (-x).call(&EXP)) / integer(2))
    }),
    ..Function::with_shape(FunctionShape::EvenMonotonic)
};

/// The hyperbolic tangent, whose poles nearest to the real axis are at ±iπ/2.
pub static TANH: Function = Function {
    name: "tanh",
    latex: r"\tanh",
    parity: Some(Parity::Odd),
    // With u = e^(-2x) - 1, tanh x = -u / (u + 2).
    value: |x| {
        evaluate_odd(x, |x| {
            let u = (-x.clone()).mul_pow2(1).exp_m1();
            -(&u / u.add_integer(2))
        })
    },
    exact: |x| x.call(&SINH).checked_div(&x.call(&COSH)),
    series: |x, y, order| Ok(tangent(y.clone(), &x.integer(1) - &(&y * &y), -1, order)),
    derivative_bound: |x, r| {
        derivative_bounds::tangent(derivative_bounds::inverse_distance_to_imaginary(
            x,
            r,
            &pi(64).mul_pow2(-1),
        ))
    },
    // At infinity, tanh x = 2 / (1 + e^(-2x)) - 1.
    rewrite: |x, point| {
        Some(rewrite_odd(x, point, |x| {
            integer(2) / (integer(1) + (integer(-2) * x).call(&EXP)) - integer(1)
        }))
    },
    exponential_form: ExponentialForm::Identity(|x, is_positive| {
        let for_positive =
            |x: Expression| integer(1) - integer(2) / (integer(1) + (integer(2) * x).call(&EXP));
        Some(rewrite_odd(x, if is_positive { 1.0 } else { -1.0 }, for_positive))
    }),
    ..Function::with_shape(FunctionShape::Monotonic)
};

/// asinh x = log(1 + x + x² / (1 + √(1 + x²))). Its derivative is (1 + x²)^(-1/2).
pub static ASINH: Function = Function {
    name: "asinh",
    aliases: &["arcsinh", "arsinh"],
    latex: r"\mathrm{arsinh}",
    parity: Some(Parity::Odd),
    value: |x| {
        evaluate_odd(x, |x| (x + x * x / (x * x).add_integer(1).sqrt().add_integer(1)).ln_1p())
    },
    series: |x, y, order| {
        QuadraticPower { factor: 1, constant: 1, sign: 1, halves: 1 }.integral_series(x, y, order)
    },
    derivative_bound: |x, r| {
        derivative_bounds::inverse_distance_to_imaginary(x, r, &Ball::integer(1, 64))
    },
    rewrite: |x, point| {
        Some(rewrite_odd(x, point, |x| {
            (x.clone() + (x.power(to_rational(2)) + integer(1)).call(&SQRT)).call(&LOG)
        }))
    },
    ..Function::with_shape(FunctionShape::Monotonic)
};

/// acosh x = log(1 + (x - 1) + √(x² - 1)). Its derivative is (x² - 1)^(-1/2). At the branch point 1
/// it is rewritten as 2 asinh √((x - 1) / 2).
pub static ACOSH: Function = Function {
    name: "acosh",
    aliases: &["arccosh", "arcosh"],
    latex: r"\mathrm{arcosh}",
    domain: [DomainEnd::Closed(1), DomainEnd::None],
    value: |x| (x.add_integer(-1) + (x.add_integer(-1) * x.add_integer(1)).sqrt()).ln_1p(),
    exact: |x| (*x == 1.into()).then(|| 0.into()),
    series: |x, y, order| {
        QuadraticPower { factor: 1, constant: -1, sign: 1, halves: 1 }.integral_series(x, y, order)
    },
    derivative_bound: |x, r| {
        derivative_bounds::sqrt_upper(derivative_bounds::inverse_one_minus_square(x, r))
    },
    rewrite: |x, _| Some(integer(2) * ((x - integer(1)) / integer(2)).call(&SQRT).call(&ASINH)),
    ..Function::with_shape(FunctionShape::Monotonic)
};

/// atanh x = log(1 + 2x / (1 - x)) / 2. Its derivative is 1 / (1 - x²).
pub static ATANH: Function = Function {
    name: "atanh",
    aliases: &["arctanh", "artanh"],
    latex: r"\mathrm{artanh}",
    parity: Some(Parity::Odd),
    domain: [DomainEnd::Pole(-1), DomainEnd::Pole(1)],
    value: |x| {
        evaluate_odd(x, |x: &Ball| (x / -x.add_integer(-1)).mul_pow2(1).ln_1p().mul_pow2(-1))
    },
    exact: |x| {
        let one = Symbolic::from(1);
        (&(&one + x).log()? - &(&one - x).log()?).checked_div(&2.into())
    },
    series: |x, y, order| {
        QuadraticPower { factor: 1, constant: 1, sign: -1, halves: 2 }.integral_series(x, y, order)
    },
    derivative_bound: derivative_bounds::inverse_one_minus_square,
    rewrite: |x, _| Some((x.clone().call(&LOG1P) - (-x).call(&LOG1P)) / integer(2)),
    ..Function::with_shape(FunctionShape::Monotonic)
};
