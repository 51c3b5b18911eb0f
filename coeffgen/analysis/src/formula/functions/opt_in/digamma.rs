//! Defines the digamma function ψ = Γ'/Γ. Its value and its Taylor series are those of log |Γ|,
//! differentiated once.

use std::cmp::Ordering;

use num_traits::{One, ToPrimitive};

use super::{between, opt_in, pi};
use crate::collect::{CollectVec, MapEach};
use crate::formula::functions::special::{distance_to_pole, is_pole_of_gamma, log_gamma};
use crate::formula::functions::{
    COS, Function, FunctionShape, LOG, SIN, derivative_bounds, integer,
};
use crate::formula::{Real, Symbolic};
use crate::numbers::rational::negate_if_odd;
use crate::numbers::special::series::euler_gamma;
use crate::numbers::{Ball, Magnitude, Rational, ratio, to_rational};

/// The recurrence ψ(x + 1) = ψ(x) + 1/x is applied exactly while the number of steps times the bits
/// of the denominator is at most this, as the fraction grows with each step.
const MAX_EXACT_BITS: u64 = 512;

/// If the relative radius of a ball reaches 2 to this power, its Taylor coefficients serve only to
/// bound a remainder, and a rough enclosure of them saves most of the time.
const WIDE_RADIUS_EXPONENT: i64 = -10;

pub static DIGAMMA: Function = Function {
    name: "digamma",
    aliases: &["psi", "polygamma"],
    latex: r"\psi",
    poles: is_pole_of_gamma,
    // The value at 1 is part of every logarithmic identity, so it comes from a cache.
    value: |x| match x.add_integer(-1).is_zero() {
        true => -euler_gamma(x.bits()),
        false => log_gamma(x, 1).0.remove(1),
    },
    exact: exact_digamma,
    series: |x, y, order| {
        let is_wide = x.ball.relative_radius().exponent() >= WIDE_RADIUS_EXPONENT;
        if is_wide && x.sign().is_ok_and(Ordering::is_gt) {
            return Ok([y]
                .into_iter()
                .chain(rough_coefficients(&x.ball).take(order))
                .collect_vec());
        }
        let log_series = log_gamma(&x.ball, order + 1).0;
        let higher = (2..=order + 1).map(|k| Real::from(&log_series[k] * k));
        Ok([y].into_iter().chain(higher).collect_vec())
    },
    rewrite: |x, point| {
        if point.is_finite() {
            let angle = pi() * x.clone();
            let cotangent = angle.clone().call(&COS) / angle.call(&SIN);
            return Some((integer(1) - x).call(&DIGAMMA) - pi() * cotangent);
        }
        // By Binet's integral, the remainder of Stirling's series is below its first omitted term.
        let correction = (integer(6) + between(0.0, 1.0) / x.clone()) / (integer(12) * x.clone());
        (point > 0.0).then(|| x.call(&LOG) - correction)
    },
    derivative_bound,
    ..opt_in(FunctionShape::Other)
};

/// Encloses the Taylor coefficients from the first power on, over a positive ball.
///
/// Up to its sign, coefficient k is the sum of (x + j)^-(k+1) over j ≥ 0. The terms from j = 1 on
/// exceed the corresponding integral (x + 1)^-k / k by less than the first of them.
fn rough_coefficients(x: &Ball) -> impl Iterator<Item = Real> {
    let inverses = [x.recip(), x.add_integer(1).recip()];
    let mut powers = inverses.clone();
    (1..).map(move |k: usize| {
        let integral = &powers[1] / k;
        powers = [0, 1].map_each(|j| &powers[j] * &inverses[j]);
        let excess = powers[1].clone().widened(powers[1].abs_upper()).mul_pow2(-1);
        negate_if_odd(&powers[0] + integral + excess, k + 1).into()
    })
}

/// Reduces a fraction to (0, 1] by the recurrence, and ψ(1/2) to ψ(1) - 2 log 2.
fn exact_digamma(x: &Symbolic) -> Option<Symbolic> {
    let x = x.to_rational().filter(|_| !is_pole_of_gamma(x))?;
    let steps = (x.ceil() - Rational::one()).to_i16()?;
    if u64::from(steps.unsigned_abs()) * x.denom().bits() > MAX_EXACT_BITS {
        return None;
    }
    let base = x - to_rational(steps);
    let reciprocals = (steps.min(0)..steps.max(0)).map(|k| (&base + to_rational(k)).recip());
    let sum = reciprocals.sum::<Rational>() * to_rational(steps.signum());
    let at_base = match base == ratio(1, 2) {
        true => &Symbolic::from(1).opaque_call(&DIGAMMA) - &Symbolic::from(4).log()?,
        false => Symbolic::from(base).opaque_call(&DIGAMMA),
    };
    Some(&at_base + &sum.into())
}

/// ψ'(z) is the sum of 1 / (z + k)² over k ≥ 0. If d is the distance from x to the nearest pole,
/// then |z + k| ≥ |x + k| (1 - r/d). So |ψ'(z)| is at most ψ'(x) (d / (d - r))².
fn derivative_bound(x: &Ball, r: Magnitude) -> Magnitude {
    let distance = distance_to_pole(x);
    let growth = distance.abs_upper() * derivative_bounds::inverse_distance(&distance, r);
    log_gamma(x, 2).0[2].abs_upper().mul_pow2(1) * growth.pow(2)
}
