//! Taylor coefficients from differential equations, which several functions share.
//!
//! Each step is an identity in ball arithmetic, so a wide argument gives coefficients that hold at
//! each of its points.

use super::TaylorResult;
use crate::formula::Real;
use crate::numbers::{Ball, Interval, Rational, to_rational};

/// Appends what `next` makes of the coefficients so far, of which there are k, up to `order`.
pub(super) fn continued(
    mut series: Vec<Real>,
    order: usize,
    next: impl Fn(&[Real], usize) -> Real,
) -> Vec<Real> {
    for k in series.len()..=order {
        series.push(next(&series, k));
    }
    series.truncate(order + 1);
    series
}

/// The series that starts with `value`, and whose derivative is given.
pub(super) fn integral(value: Real, derivative: &[Real]) -> Vec<Real> {
    [value].into_iter().chain((1..).zip(derivative).map(|(k, c)| c.scaled(1, k))).collect()
}

/// For y'' = rate y'.
pub(super) fn exponential(value: Real, slope: Real, rate: &Real, order: usize) -> TaylorResult {
    Ok(continued(vec![value, slope], order, |c, k| (&c[k - 1] * rate).scaled(1, k)))
}

/// For y'' = sign y.
pub(super) fn harmonic(value: Real, slope: Real, sign: i64, order: usize) -> TaylorResult {
    Ok(continued(vec![value, slope], order, |c, k| c[k - 2].scaled(sign, k * (k - 1))))
}

/// For y = value + log(x) / divisor.
pub(super) fn logarithm(x: &Real, value: Real, divisor: &Real, order: usize) -> TaylorResult {
    let step = x.integer(-1).divided_by(x)?;
    let derivative =
        continued(vec![(-&step).divided_by(divisor)?], order - 1, |c, k| &c[k - 1] * &step);
    Ok(integral(value, &derivative))
}

/// For y = x^exponent, or x y' = exponent y.
pub(crate) fn power(x: &Real, value: Real, exponent: &Rational, order: usize) -> TaylorResult {
    let inverse = x.integer(1).divided_by(x)?;
    Ok(continued(vec![value], order, |c, k| {
        let (top, bottom) = (exponent.numer() - exponent.denom() * (k - 1), exponent.denom() * k);
        let factor = match x.exact {
            Some(_) => Real::rational(&Rational::new(top, bottom), x.bits()),
            None => Ball::rational(&Rational::new_raw(top, bottom), x.bits()).into(),
        };
        &(&c[k - 1] * &inverse) * &factor
    }))
}

/// For y'' = 2 sign y y', as y' = 1 + sign y² gives.
pub(super) fn tangent(value: Real, slope: Real, sign: i64, order: usize) -> Vec<Real> {
    continued(vec![value, slope], order, |c, k| {
        let square = (1..k).fold(&c[0] * &c[k - 1], |sum, j| &sum + &(&c[j] * &c[k - 1 - j]));
        square.scaled(sign, k)
    })
}

/// For y' = factor q^(-halves / 2), where q = constant + sign x².
pub(super) fn inverse(
    x: &Real,
    value: Real,
    [factor, constant, sign, halves]: [i32; 4],
    order: usize,
) -> TaylorResult {
    // A plain square of a wide ball would reach below zero.
    let one = x.integer(1);
    let q = match constant * sign {
        1 if x.exact.is_none() => (&one.ball
            + Interval::from_ball(&x.ball)?.pow_rational(&to_rational(2))?.to_ball())
        .into(),
        1 => &one + &(x * x),
        _ => (&(x - &one) * &(x + &one)).scaled(sign.into(), 1),
    };
    let first = q.power(&(to_rational(-halves) / to_rational(2)))?.scaled(factor.into(), 1);
    let step = x.integer(-sign).divided_by(&q)?;
    // From q d' = -halves sign x d.
    let derivative = continued(vec![first], order - 1, |d, k| {
        let (halves, n) = (i64::from(halves), k as i64);
        let near = (x * &d[k - 1]).scaled(2 * n - 2 + halves, k);
        let sum = if k < 2 { near } else { &near + &d[k - 2].scaled(n - 2 + halves, k) };
        &sum * &step
    });
    Ok(integral(value, &derivative))
}
