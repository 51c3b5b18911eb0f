//! Bounds on a function's derivative over a disc of the complex plane, |z - c| <= r with c real.
//!
//! Each holds for every c in the ball, and is infinite unless the function is analytic on the disc.

use crate::numbers::{Ball, Magnitude, Rational, to_rational};

/// e^(rate (x + r)), which bounds |e^(rate z)|.
pub(super) fn exponential(x: &Ball, r: Magnitude, rate: &Ball) -> Magnitude {
    above_exp(&((x + Ball::from_magnitude(r, 64)) * rate))
}

/// A ball's exponential, for one that is far from zero too.
fn above_exp(x: &Ball) -> Magnitude {
    let top = x.clone().midpoint() + Ball::from_magnitude(x.radius(), 64);
    match top.abs_midpoint().exponent() {
        32.. if top.midpoint_is_negative() => Magnitude::power_of_two(-(1 << 32)),
        _ => top.exp().abs_upper(),
    }
}

/// e^r, for what is an average of waves e^(iωz) with |ω| <= 1.
pub(super) fn wave(_: &Ball, r: Magnitude) -> Magnitude {
    above_exp(&Ball::from_magnitude(r, 64))
}

/// e^(|x| + r), for what is an average of e^(ωz) with |ω| <= 1.
pub(super) fn growth(x: &Ball, r: Magnitude) -> Magnitude {
    wave(x, x.abs_upper() + r)
}

/// One over the disc's distance from a point that is `distance` from its centre.
pub(super) fn nearness(distance: &Ball, r: Magnitude) -> Magnitude {
    distance.abs_lower().sub_down(r).recip()
}

/// For z^exponent.
pub(crate) fn power(x: &Ball, r: Magnitude, exponent: &Rational) -> Magnitude {
    let least = x.abs_lower().sub_down(r);
    if least.is_zero() {
        return Magnitude::INFINITE;
    }
    let extreme = if *exponent > to_rational(1) { x.abs_upper() + r } else { least };
    (Ball::from_magnitude(extreme, 64).pow_rational(&(exponent - to_rational(1))) * exponent)
        .abs_upper()
}

/// 1 / |1 - z²|
pub(super) fn off_units(x: &Ball, r: Magnitude) -> Magnitude {
    nearness(&x.add_integer(-1), r) * nearness(&x.add_integer(1), r)
}

/// 1 / |z ± i height|
pub(super) fn off_axis(x: &Ball, r: Magnitude, height: &Ball) -> Magnitude {
    nearness(&(x * x + height * height).sqrt(), r)
}

pub(crate) fn sqrt_upper(bound: Magnitude) -> Magnitude {
    Ball::from_magnitude(bound, 64).sqrt().abs_upper()
}

/// 1 / |cos z|² or 1 / |cosh z|², from the nearness of the closest pole.
///
/// |sin(a + ib)|² = sin² a + sinh² b is at least (2/π)² (a² + b²), for |a| <= π/2.
pub(super) fn tangent(nearness: Magnitude) -> Magnitude {
    Magnitude::from_f64(2.5) * nearness * nearness
}

/// The distance of an angle from the nearest multiple of π.
pub(super) fn from_half_turns(sine: &Ball, cosine: &Ball) -> Ball {
    (sine.abs() / cosine.abs().add_integer(1)).atan().mul_pow2(1)
}

/// (2/√π) |e^(-z²)|. On the circle the real part of z² is x² - r² + 2ru (x + ru), with |u| <= 1.
pub(super) fn bell(x: &Ball, r: Magnitude) -> Magnitude {
    let (size, radius) = (Ball::from_magnitude(x.abs_lower(), 64), Ball::from_magnitude(r, 64));
    let least = match r.mul_pow2(1) <= x.abs_lower() {
        true => (size - radius).pow(2),
        false => size.pow(2).mul_pow2(-1) - radius.pow(2),
    };
    Magnitude::from_f64(1.13) * above_exp(&-least)
}
