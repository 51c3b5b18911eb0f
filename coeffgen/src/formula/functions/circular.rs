//! The circular functions and their inverses.

use num_traits::Zero;

use super::series::{harmonic, inverse, tangent};
use super::{Edge, Function, Parity, Shape, USUAL, integer, odd_terms, slope, swing};
use crate::formula::{Expression, Symbolic};
use crate::numbers::constants::pi;
use crate::numbers::{Ball, Rational, ratio, whole};

pub(crate) static SIN: Function = Function {
    name: "sin",
    latex: r"\sin",
    parity: Some(Parity::Odd),
    shape: Shape::Wave,
    value: Ball::sin,
    exact: exact_sine,
    series: |x, y, order| harmonic(y, x.call(&COS)?, -1, order),
    slope: slope::wave,
    rewritten: |_, _| Some(swing()),
    ..USUAL
};

pub(crate) static COS: Function = Function {
    name: "cos",
    latex: r"\cos",
    parity: Some(Parity::Even),
    shape: Shape::Wave,
    value: Ball::cos,
    exact: exact_cosine,
    series: |x, y, order| harmonic(y, -&x.call(&SIN)?, -1, order),
    slope: slope::wave,
    rewritten: |_, _| Some(swing()),
    ..USUAL
};

pub(crate) static TAN: Function = Function {
    name: "tan",
    latex: r"\tan",
    parity: Some(Parity::Odd),
    poles: |x| x.over_pi().is_some_and(|turns| *turns.denom() == 2.into()),
    shape: Shape::Other,
    value: |x| x.sin() / x.cos(),
    exact: |x| exact_sine(x)?.over(&exact_cosine(x)?),
    series: |x, y, order| Ok(tangent(y.clone(), &x.integer(1) + &(&y * &y), 1, order)),
    slope: |x, r| slope::tangent(slope::nearness(&slope::from_half_turns(&x.cos(), &x.sin()), r)),
    rewritten: |x, _| Some(x.clone().call(&SIN) / x.call(&COS)),
    ..USUAL
};

pub(crate) static ASIN: Function = Function {
    name: "asin",
    aliases: &["arcsin"],
    latex: r"\arcsin",
    parity: Some(Parity::Odd),
    domain: [Edge::Closed(-1), Edge::Closed(1)],
    value: arcsine,
    exact: |x| angle_with(x, exact_sine),
    series: |x, y, order| inverse(x, y, [1, 1, -1, 1], order),
    slope: |x, r| slope::root(slope::off_units(x, r)),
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
    domain: [Edge::Closed(-1), Edge::Closed(1)],
    value: |x| {
        if x.leans_negative() {
            pi(x.bits()).shifted(-1) - arcsine(x)
        } else {
            (-x.plus(-1) / x.plus(1)).sqrt().atan().shifted(1)
        }
    },
    exact: |x| Some(&times_pi(ratio(1, 2)) - &x.call(&ASIN)),
    series: |x, y, order| inverse(x, y, [-1, 1, -1, 1], order),
    slope: ASIN.slope,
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
    slope: |x, r| slope::off_axis(x, r, &Ball::integer(1, 64)).pow(2),
    rewritten: |x, place| {
        Some(odd_terms(x, place, |x| right_angle() - (integer(1) / x).call(&ATAN)))
    },
    ..USUAL
};

fn arcsine(x: &Ball) -> Ball {
    let cosine = (-x.plus(-1) * x.plus(1)).sqrt();
    (x / cosine.plus(1)).atan().shifted(1)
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
        part = (whole(1) - &part).min(part);
        // The sines of 0, π/6, π/4, π/3 and π/2 are √0/2, √1/2, √2/2, √3/2 and √4/2.
        match TWELFTHS.iter().position(|&twelfths| &part * whole(12) == whole(twelfths)) {
            Some(k) => Symbolic::from(ratio(k, 4)).power(&ratio(1, 2))?,
            None => times_pi(part).unreduced(&SIN),
        }
    } else if part.is_zero() {
        rest.unreduced(&SIN)
    } else {
        (&rest + &times_pi(part)).unreduced(&SIN)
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
    (value * value).rational().filter(|square| square.denom().bits() <= 3)?;
    let mut angles = TWELFTHS.iter().flat_map(|&k| [k, -k]).map(|k| times_pi(ratio(k, 12)));
    angles.find(|angle| function(angle).as_ref() == Some(value))
}
