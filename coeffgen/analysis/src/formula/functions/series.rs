//! Computes the Taylor coefficients of the elementary functions, by the recurrences that follow
//! from their differential equations.
//!
//! Coefficient k of a function y at a point x is y^(k)(x) / k!. Each routine takes the first one or
//! two coefficients, and returns all of them up to `order`. Every step is an identity carried out
//! in ball arithmetic, so if x is a wide ball, the coefficients hold at each of its points.

use super::TaylorResult;
use crate::collect::CollectVec;
use crate::formula::Real;
use crate::numbers::{Ball, Interval, Rational, to_rational};

/// Extends or truncates `series` to the given order. `next` returns coefficient k, given the
/// earlier coefficients and k.
pub(super) fn extend_by_recurrence(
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

/// Returns the series whose constant term is `value`, given the series of its derivative.
pub(super) fn integral(value: Real, derivative: &[Real]) -> Vec<Real> {
    [value].into_iter().chain((1..).zip(derivative).map(|(k, c)| c.scaled(1, k))).collect_vec()
}

/// Returns the series of the solution of y'' = `rate` y' with this value and derivative.
pub(super) fn exponential(
    value: Real,
    derivative: Real,
    rate: &Real,
    order: usize,
) -> TaylorResult {
    Ok(extend_by_recurrence(vec![value, derivative], order, |c, k| (&c[k - 1] * rate).scaled(1, k)))
}

/// Returns the series of the solution of y'' = `sign` y with this value and derivative. The sign is
/// -1 for sin and cos, and 1 for sinh and cosh.
pub(super) fn harmonic(value: Real, derivative: Real, sign: i64, order: usize) -> TaylorResult {
    Ok(extend_by_recurrence(vec![value, derivative], order, |c, k| {
        c[k - 2].scaled(sign, k * (k - 1))
    }))
}

/// Returns the series of log(x) / `divisor`, whose value at x is `value`. The series of its
/// derivative is geometric.
pub(super) fn logarithm(x: &Real, value: Real, divisor: &Real, order: usize) -> TaylorResult {
    let ratio = x.integer(-1).divided_by(x)?;
    let derivative =
        extend_by_recurrence(vec![(-&ratio).divided_by(divisor)?], order - 1, |c, k| {
            &c[k - 1] * &ratio
        });
    Ok(integral(value, &derivative))
}

/// Returns the series of y = x^`exponent`, whose value at x is `value`. From x y' = `exponent` y,
/// each coefficient is c_k = c_(k-1) (`exponent` - k + 1) / (k x).
pub fn power(x: &Real, value: Real, exponent: &Rational, order: usize) -> TaylorResult {
    let inverse = x.integer(1).divided_by(x)?;
    Ok(extend_by_recurrence(vec![value], order, |c, k| {
        let (numerator, denominator) =
            (exponent.numer() - exponent.denom() * (k - 1), exponent.denom() * k);
        // Only an exact result needs the fraction in lowest terms.
        let factor = match x.exact {
            Some(_) => Real::rational(&Rational::new(numerator, denominator), x.bits()),
            None => Ball::rational(&Rational::new_raw(numerator, denominator), x.bits()).into(),
        };
        &(&c[k - 1] * &inverse) * &factor
    }))
}

/// Returns the series of the solution of y' = 1 + `sign` y² with this value and derivative. The
/// sign is 1 for tan, and -1 for tanh.
pub(super) fn tangent(value: Real, derivative: Real, sign: i64, order: usize) -> Vec<Real> {
    extend_by_recurrence(vec![value, derivative], order, |c, k| {
        let square = (1..k).fold(&c[0] * &c[k - 1], |sum, j| &sum + &(&c[j] * &c[k - 1 - j]));
        square.scaled(sign, k)
    })
}

/// The function `factor` q(x)^(-`halves` / 2), where q(x) = `constant` + `sign` x². The derivative of
/// every inverse circular or hyperbolic function has this form.
///
/// Both `constant` and `sign` are 1 or -1, and at least one of them is 1.
pub(super) struct QuadraticPower {
    pub factor: i32,
    pub constant: i32,
    pub sign: i32,
    pub halves: i32,
}

impl QuadraticPower {
    /// Returns the series at x of the integral of this function whose value at x is `value`.
    pub fn integral_series(self, x: &Real, value: Real, order: usize) -> TaylorResult {
        let Self { factor, constant, sign, halves } = self;
        let one = x.integer(1);
        let q = match constant * sign {
            // The product x * x of a wide ball would include negative numbers.
            1 if x.exact.is_none() => {
                let square = Interval::from_ball(&x.ball)?.pow_rational(&to_rational(2))?;
                (&one.ball + square.to_ball()).into()
            }
            1 => &one + &(x * x),
            // The factored form of ±(x² - 1) does not cancel near x = ±1.
            _ => (&(x - &one) * &(x + &one)).scaled(sign.into(), 1),
        };
        let first = q.power(&(to_rational(-halves) / to_rational(2)))?.scaled(factor.into(), 1);
        let multiplier = x.integer(-sign).divided_by(&q)?;
        // This function d satisfies q d' = -halves sign x d, so its coefficients satisfy
        // k d_k = -(sign / q) ((2k - 2 + halves) x d_(k-1) + (k - 2 + halves) d_(k-2)).
        let derivative = extend_by_recurrence(vec![first], order - 1, |d, k| {
            let (halves, n) = (i64::from(halves), k as i64);
            let leading = (x * &d[k - 1]).scaled(2 * n - 2 + halves, k);
            let sum = if k < 2 { leading } else { &leading + &d[k - 2].scaled(n - 2 + halves, k) };
            &sum * &multiplier
        });
        Ok(integral(value, &derivative))
    }
}
