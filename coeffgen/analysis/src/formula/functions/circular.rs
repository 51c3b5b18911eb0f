//! Defines the trigonometric functions of the formula language and their inverses, with their exact
//! values at the multiples of π/6 and π/4.
//!
//! Each function is one entry, whose fields are described at [`Function`]. In the closures, x is
//! the argument, y is the function's value there, r is the radius of a complex disc around x, and
//! `point` is the singular point, possibly infinite, near which the function is rewritten.

use num_traits::Zero;

use super::series::{QuadraticPower, harmonic, tangent};
use super::{
    DomainEnd, Function, FunctionShape, Parity, bounded_oscillation, derivative_bounds, integer,
    rewrite_odd,
};
use crate::formula::{Expression, Symbolic};
use crate::numbers::constants::pi;
use crate::numbers::{Ball, Rational, ratio, to_rational};

pub static SIN: Function = Function {
    name: "sin",
    latex: r"\sin",
    parity: Some(Parity::Odd),
    value: Ball::sin,
    exact: exact_sine,
    series: |x, y, order| harmonic(y, x.call(&COS)?, -1, order),
    derivative_bound: derivative_bounds::bounded_frequency,
    rewrite: |_, _| Some(bounded_oscillation()),
    ..Function::with_shape(FunctionShape::Oscillating)
};

pub static COS: Function = Function {
    name: "cos",
    latex: r"\cos",
    parity: Some(Parity::Even),
    value: Ball::cos,
    exact: exact_cosine,
    series: |x, y, order| harmonic(y, -&x.call(&SIN)?, -1, order),
    derivative_bound: derivative_bounds::bounded_frequency,
    rewrite: |_, _| Some(bounded_oscillation()),
    ..Function::with_shape(FunctionShape::Oscillating)
};

/// The tangent, which has poles at the odd multiples of π/2.
pub static TAN: Function = Function {
    name: "tan",
    latex: r"\tan",
    parity: Some(Parity::Odd),
    poles: |x| x.as_multiple_of_pi().is_some_and(|multiple| *multiple.denom() == 2.into()),
    value: |x| x.sin() / x.cos(),
    exact: |x| exact_sine(x)?.checked_div(&exact_cosine(x)?),
    series: |x, y, order| Ok(tangent(y.clone(), &x.integer(1) + &(&y * &y), 1, order)),
    derivative_bound: |x, r| {
        derivative_bounds::tangent(derivative_bounds::inverse_distance(
            &derivative_bounds::distance_to_multiple_of_pi(&x.cos(), &x.sin()),
            r,
        ))
    },
    rewrite: |x, _| Some(x.clone().call(&SIN) / x.call(&COS)),
    ..Function::with_shape(FunctionShape::Other)
};

/// The arcsine, whose derivative is (1 - x²)^(-1/2). At the branch point 1 it is rewritten as π/2 -
/// 2 asin √((1 - x) / 2).
pub static ASIN: Function = Function {
    name: "asin",
    aliases: &["arcsin"],
    latex: r"\arcsin",
    parity: Some(Parity::Odd),
    domain: [DomainEnd::Closed(-1), DomainEnd::Closed(1)],
    value: arcsine,
    exact: |x| exact_inverse(x, exact_sine),
    series: |x, y, order| {
        QuadraticPower { factor: 1, constant: 1, sign: -1, halves: 1 }.integral_series(x, y, order)
    },
    derivative_bound: |x, r| {
        derivative_bounds::sqrt_upper(derivative_bounds::inverse_one_minus_square(x, r))
    },
    rewrite: |x, point| {
        Some(rewrite_odd(x, point, |x| {
            let sine = ((integer(1) - x) / integer(2)).power(ratio(1, 2));
            half_pi() - integer(2) * sine.call(&ASIN)
        }))
    },
    ..Function::with_shape(FunctionShape::Monotonic)
};

/// The arccosine. For x ≥ 0 it is computed as 2 atan √((1 - x) / (1 + x)), because π/2 - asin x
/// would cancel near 1.
pub static ACOS: Function = Function {
    name: "acos",
    aliases: &["arccos"],
    latex: r"\arccos",
    domain: [DomainEnd::Closed(-1), DomainEnd::Closed(1)],
    value: |x| {
        if x.midpoint_is_negative() {
            pi(x.bits()).mul_pow2(-1) - arcsine(x)
        } else {
            (-x.add_integer(-1) / x.add_integer(1)).sqrt().atan().mul_pow2(1)
        }
    },
    exact: |x| Some(&times_pi(ratio(1, 2)) - &x.call(&ASIN)),
    series: |x, y, order| {
        QuadraticPower { factor: -1, constant: 1, sign: -1, halves: 1 }.integral_series(x, y, order)
    },
    derivative_bound: ASIN.derivative_bound,
    rewrite: |x, _| Some(half_pi() - x.call(&ASIN)),
    ..Function::with_shape(FunctionShape::Monotonic)
};

/// The arctangent, whose derivative 1 / (1 + x²) has poles at ±i. At infinity it is rewritten as
/// π/2 - atan(1/x).
pub static ATAN: Function = Function {
    name: "atan",
    aliases: &["arctan"],
    latex: r"\arctan",
    parity: Some(Parity::Odd),
    value: Ball::atan,
    exact: |x| exact_inverse(x, TAN.exact),
    series: |x, y, order| {
        QuadraticPower { factor: 1, constant: 1, sign: 1, halves: 2 }.integral_series(x, y, order)
    },
    derivative_bound: |x, r| {
        derivative_bounds::inverse_distance_to_imaginary(x, r, &Ball::integer(1, 64)).pow(2)
    },
    rewrite: |x, point| Some(rewrite_odd(x, point, |x| half_pi() - (integer(1) / x).call(&ATAN))),
    ..Function::with_shape(FunctionShape::Monotonic)
};

/// Returns asin x = 2 atan(x / (1 + √(1 - x²))), which holds at ±1 too.
fn arcsine(x: &Ball) -> Ball {
    let cosine = (-x.add_integer(-1) * x.add_integer(1)).sqrt();
    (x / cosine.add_integer(1)).atan().mul_pow2(1)
}

fn half_pi() -> Expression {
    Expression::Constant(times_pi(ratio(1, 2)))
}

fn times_pi(multiple: Rational) -> Symbolic {
    &Symbolic::pi() * &multiple.into()
}

/// Returns sin x in a canonical form, so that equal sines are equal as symbolic values. The
/// argument's multiple of π is reduced to [0, 1), or to [0, 1/2] if the argument has no other term.
fn exact_sine(x: &Symbolic) -> Option<Symbolic> {
    let (multiple, rest) = x.split_pi();
    if rest.has_minus_sign() {
        return Some(-&exact_sine(&-x)?);
    }
    let (half_turns, mut fraction) = (multiple.floor(), &multiple - multiple.floor());
    let value = if rest.is_zero() {
        fraction = (to_rational(1) - &fraction).min(fraction);
        // The sines of 0, π/6, π/4, π/3 and π/2 are √0/2, √1/2, √2/2, √3/2 and √4/2.
        match SPECIAL_ANGLES
            .iter()
            .position(|&twelfths| &fraction * to_rational(12) == to_rational(twelfths))
        {
            Some(k) => Symbolic::from(ratio(k, 4)).power(&ratio(1, 2))?,
            None => times_pi(fraction).opaque_call(&SIN),
        }
    } else if fraction.is_zero() {
        rest.opaque_call(&SIN)
    } else {
        (&rest + &times_pi(fraction)).opaque_call(&SIN)
    };
    Some(if half_turns.numer().bit(0) { -&value } else { value })
}

/// The angles 0, π/6, π/4, π/3 and π/2, in units of π/12.
const SPECIAL_ANGLES: [i32; 5] = [0, 2, 3, 4, 6];

fn exact_cosine(x: &Symbolic) -> Option<Symbolic> {
    exact_sine(&(x + &times_pi(ratio(1, 2))))
}

/// Returns the special angle, of either sign, at which `function` is exactly `value`, if there is
/// one.
fn exact_inverse(
    value: &Symbolic,
    function: fn(&Symbolic) -> Option<Symbolic>,
) -> Option<Symbolic> {
    // At those angles, the square of a sine or a tangent is a fraction with a denominator of at
    // most 4. This test spares most values the search.
    (value * value).to_rational().filter(|square| square.denom().bits() <= 3)?;
    for twelfths in &SPECIAL_ANGLES {
        for sign in &[1, -1] {
            let angle = times_pi(ratio(sign * twelfths, 12));
            if function(&angle).as_ref() == Some(value) {
                return Some(angle);
            }
        }
    }
    None
}
