//! The circular functions and their inverses.

use num_traits::Zero;

use super::series::{harmonic, inverse, tangent};
use super::{
    DomainEnd, Function, FunctionShape, Parity, USUAL, derivative_bounds, integer, odd_terms, swing,
};
use crate::formula::{Expression, Symbolic};
use crate::numbers::constants::pi;
use crate::numbers::{Ball, Rational, ratio, to_rational};

pub(crate) static SIN: Function = Function {
    name: "sin",
    latex: r"\sin",
    parity: Some(Parity::Odd),
    shape: FunctionShape::Wave,
    value: Ball::sin,
    exact: exact_sine,
    series: |x, y, order| harmonic(y, x.call(&COS)?, -1, order),
    derivative_bound: derivative_bounds::wave,
    rewritten: |_, _| Some(swing()),
    ..USUAL
};

pub(crate) static COS: Function = Function {
    name: "cos",
    latex: r"\cos",
    parity: Some(Parity::Even),
    shape: FunctionShape::Wave,
    value: Ball::cos,
    exact: exact_cosine,
    series: |x, y, order| harmonic(y, -&x.call(&SIN)?, -1, order),
    derivative_bound: derivative_bounds::wave,
    rewritten: |_, _| Some(swing()),
    ..USUAL
};

pub(crate) static TAN: Function = Function {
    name: "tan",
    latex: r"\tan",
    parity: Some(Parity::Odd),
    poles: |x| x.as_multiple_of_pi().is_some_and(|turns| *turns.denom() == 2.into()),
    shape: FunctionShape::Other,
    value: |x| x.sin() / x.cos(),
    exact: |x| exact_sine(x)?.checked_div(&exact_cosine(x)?),
    series: |x, y, order| Ok(tangent(y.clone(), &x.integer(1) + &(&y * &y), 1, order)),
    derivative_bound: |x, r| {
        derivative_bounds::tangent(derivative_bounds::nearness(
            &derivative_bounds::from_half_turns(&x.cos(), &x.sin()),
            r,
        ))
    },
    rewritten: |x, _| Some(x.clone().call(&SIN) / x.call(&COS)),
    ..USUAL
};

pub(crate) static ASIN: Function = Function {
    name: "asin",
    aliases: &["arcsin"],
    latex: r"\arcsin",
    parity: Some(Parity::Odd),
    domain: [DomainEnd::Closed(-1), DomainEnd::Closed(1)],
    value: arcsine,
    exact: |x| angle_with(x, exact_sine),
    series: |x, y, order| inverse(x, y, [1, 1, -1, 1], order),
    derivative_bound: |x, r| derivative_bounds::sqrt_upper(derivative_bounds::off_units(x, r)),
    rewritten: |x, place| {
        Some(odd_terms(x, place, |x| {
            let sine = ((integer(1) - x) / integer(2)).power(ratio(1, 2));
            right_angle() - integer(2) * sine.call(&ASIN)
        }))
    },
    ..USUAL
};

pub(crate) static ACOS: Function = Function {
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
    series: |x, y, order| inverse(x, y, [-1, 1, -1, 1], order),
    derivative_bound: ASIN.derivative_bound,
    rewritten: |x, _| Some(right_angle() - x.call(&ASIN)),
    ..USUAL
};

pub(crate) static ATAN: Function = Function {
    name: "atan",
    aliases: &["arctan"],
    latex: r"\arctan",
    parity: Some(Parity::Odd),
    value: Ball::atan,
    exact: |x| angle_with(x, TAN.exact),
    series: |x, y, order| inverse(x, y, [1, 1, 1, 2], order),
    derivative_bound: |x, r| derivative_bounds::off_axis(x, r, &Ball::integer(1, 64)).pow(2),
    rewritten: |x, place| {
        Some(odd_terms(x, place, |x| right_angle() - (integer(1) / x).call(&ATAN)))
    },
    ..USUAL
};

fn arcsine(x: &Ball) -> Ball {
    let cosine = (-x.add_integer(-1) * x.add_integer(1)).sqrt();
    (x / cosine.add_integer(1)).atan().mul_pow2(1)
}

fn right_angle() -> Expression {
    Expression::Constant(times_pi(ratio(1, 2)))
}

fn times_pi(multiple: Rational) -> Symbolic {
    &Symbolic::pi() * &multiple.into()
}

/// Brings the argument into one half-turn, so that equal sines look equal.
fn exact_sine(x: &Symbolic) -> Option<Symbolic> {
    let (turns, rest) = x.split_pi();
    if rest.has_minus_sign() {
        return Some(-&exact_sine(&-x)?);
    }
    let (halves, mut part) = (turns.floor(), &turns - turns.floor());
    let value = if rest.is_zero() {
        part = (to_rational(1) - &part).min(part);
        // The sines of 0, π/6, π/4, π/3 and π/2 are √0/2, √1/2, √2/2, √3/2 and √4/2.
        match TWELFTHS.iter().position(|&twelfths| &part * to_rational(12) == to_rational(twelfths))
        {
            Some(k) => Symbolic::from(ratio(k, 4)).power(&ratio(1, 2))?,
            None => times_pi(part).opaque_call(&SIN),
        }
    } else if part.is_zero() {
        rest.opaque_call(&SIN)
    } else {
        (&rest + &times_pi(part)).opaque_call(&SIN)
    };
    Some(if halves.numer().bit(0) { -&value } else { value })
}

const TWELFTHS: [i32; 5] = [0, 2, 3, 4, 6];

fn exact_cosine(x: &Symbolic) -> Option<Symbolic> {
    exact_sine(&(x + &times_pi(ratio(1, 2))))
}

/// The simple angle at which an odd function has this value.
fn angle_with(value: &Symbolic, function: fn(&Symbolic) -> Option<Symbolic>) -> Option<Symbolic> {
    // The squares of those values are fractions with small denominators.
    (value * value).to_rational().filter(|square| square.denom().bits() <= 3)?;
    let mut angles = TWELFTHS.iter().flat_map(|&k| [k, -k]).map(|k| times_pi(ratio(k, 12)));
    angles.find(|angle| function(angle).as_ref() == Some(value))
}
