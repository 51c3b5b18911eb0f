//! Upper bounds on |f'(z)| over a disc |z - x| ≤ r of the complex plane whose centre x is real, for
//! the functions of the formula language.
//!
//! They let a formula be bounded off the real axis without complex arithmetic, as Cauchy's and
//! Bernstein's estimates of series coefficients require. Each bound holds for every centre in the
//! ball x, and is infinite unless the function is analytic on the disc. The bounds need not be
//! tight, so they are computed at a low precision.

use crate::numbers::{Ball, Magnitude, Rational, to_rational};

/// The precision of the intermediate balls.
const BITS: u32 = 64;

/// Returns e^(`rate` (x + r)), which bounds |e^(`rate` z)| on the disc for a positive rate.
pub(super) fn exponential(x: &Ball, r: Magnitude, rate: &Ball) -> Magnitude {
    exp_upper(&((x + Ball::from_magnitude(r, BITS)) * rate))
}

/// Returns an upper bound on e^x over the ball.
fn exp_upper(x: &Ball) -> Magnitude {
    let upper_end = x.clone().midpoint() + Ball::from_magnitude(x.radius(), BITS);
    match upper_end.abs_midpoint().exponent() {
        // The exponential would underflow here. With x ≤ -2^32, it is below 2^(-2^32).
        32.. if upper_end.midpoint_is_negative() => Magnitude::power_of_two(-(1 << 32)),
        _ => upper_end.exp().abs_upper(),
    }
}

/// Returns e^r, which bounds every derivative of an average of e^(iωz) over |ω| ≤ 1. That covers
/// sin, cos, and the Bessel functions J by their integral representations.
pub(super) fn bounded_frequency(_: &Ball, r: Magnitude) -> Magnitude {
    exp_upper(&Ball::from_magnitude(r, BITS))
}

/// Returns e^(|x| + r), which bounds every derivative of an average of e^(ωz) over |ω| ≤ 1. That
/// covers sinh, cosh and the Bessel functions I.
pub(super) fn bounded_growth_rate(x: &Ball, r: Magnitude) -> Magnitude {
    bounded_frequency(x, x.abs_upper() + r)
}

/// Bounds 1 / |z - p| on the disc, where the point p lies at |`distance`| from the centre. The
/// result is infinite if the disc may contain p.
pub(super) fn inverse_distance(distance: &Ball, r: Magnitude) -> Magnitude {
    distance.abs_lower().sub_down(r).recip()
}

/// Bounds the derivative of z^`exponent`. Its modulus is greatest at the point of the disc that is
/// farthest from zero if the exponent is above 1, and otherwise at the nearest.
pub fn power(x: &Ball, r: Magnitude, exponent: &Rational) -> Magnitude {
    let minimum = x.abs_lower().sub_down(r);
    if minimum.is_zero() {
        return Magnitude::INFINITE;
    }
    let modulus = if *exponent > to_rational(1) { x.abs_upper() + r } else { minimum };
    (Ball::from_magnitude(modulus, BITS).pow_rational(&(exponent - to_rational(1))) * exponent)
        .abs_upper()
}

/// Bounds 1 / |1 - z²| on the disc.
pub(super) fn inverse_one_minus_square(x: &Ball, r: Magnitude) -> Magnitude {
    inverse_distance(&x.add_integer(-1), r) * inverse_distance(&x.add_integer(1), r)
}

/// Bounds 1 / |z - i `height`| and 1 / |z + i `height`| on the disc.
pub(super) fn inverse_distance_to_imaginary(x: &Ball, r: Magnitude, height: &Ball) -> Magnitude {
    inverse_distance(&(x * x + height * height).sqrt(), r)
}

/// Returns an upper bound on the square root of `bound`.
pub fn sqrt_upper(bound: Magnitude) -> Magnitude {
    Ball::from_magnitude(bound, BITS).sqrt().abs_upper()
}

/// Bounds 1 / |cos z|² or 1 / |cosh z|², which are the derivatives of tan and tanh, given a bound
/// on the inverse distance from z to the nearest pole.
///
/// At an offset a + ib from that pole, with |a| ≤ π/2, the denominator is |sin(a + ib)|² = sin² a +
/// sinh² b ≥ (2/π)² (a² + b²). The constant 2.5 is above (π/2)².
pub(super) fn tangent(inverse_distance: Magnitude) -> Magnitude {
    Magnitude::from_f64(2.5) * inverse_distance * inverse_distance
}

/// Returns the distance of an angle from the nearest multiple of π, given its sine and cosine. It
/// uses the half-angle formula tan(d/2) = |sin| / (1 + |cos|).
pub(super) fn distance_to_multiple_of_pi(sine: &Ball, cosine: &Ball) -> Ball {
    (sine.abs() / cosine.abs().add_integer(1)).atan().mul_pow2(1)
}

/// Bounds (2/√π) |e^(-z²)|, the derivative of erf. The constant 1.13 is above 2/√π.
///
/// The maximum is on the boundary, where the real part of z² is x² - r² + 2ru (x + ru) for some u
/// in [-1, 1]. The minimum of that is (|x| - r)² if 2r ≤ |x|, and is never below x²/2 - r².
pub(super) fn gaussian(x: &Ball, r: Magnitude) -> Magnitude {
    let (distance, radius) =
        (Ball::from_magnitude(x.abs_lower(), BITS), Ball::from_magnitude(r, BITS));
    let minimum = match r.mul_pow2(1) <= x.abs_lower() {
        true => (distance - radius).pow(2),
        false => distance.pow(2).mul_pow2(-1) - radius.pow(2),
    };
    Magnitude::from_f64(1.13) * exp_upper(&-minimum)
}
