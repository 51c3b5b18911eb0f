//! Integrates sums of polynomials times exponentials, sines and cosines in closed form.
//!
//! No enclosure can show that an integral is exactly zero or a tie. These terms cover the usual
//! tables in which that happens, such as those of Fourier coefficients. With a polynomial p and a
//! complex z other than zero, repeated integration by parts gives the antiderivative of p(t) e^(zt):
//!
//! ```text
//! e^(zt) Σ (-1)^k p^(k)(t) / z^(k+1).
//! ```

use std::cmp::Ordering;

use super::exact_zero;
use super::tail::split_exponential;
use super::waves::{self, Wave};
use crate::collect::{CollectVec, MapEach};
use crate::formula::functions::{COS, COSH, EXP, SIN, SINH};
use crate::formula::syntax::IntegralEnd;
use crate::formula::{Expression, Real};

/// The greatest degree of a polynomial, which bounds the cost of exact arithmetic.
const MAX_DEGREE: u16 = 64;

/// A sum of terms that each have an elementary antiderivative.
#[derive(Debug)]
pub(super) struct ExponentialPolynomial(Vec<DampedWave>);

/// The function `polynomial` exp(`exponent`) cos(`phase`), with a linear exponent and phase.
#[derive(Debug)]
struct DampedWave {
    polynomial: Expression,
    degree: usize,
    exponent: Expression,
    phase: Expression,
}

impl ExponentialPolynomial {
    /// Returns `None` unless the term is written in this form.
    pub fn new(term: &Expression) -> Option<Self> {
        // An exponential counts as a wave, so that sums which contain one are multiplied out.
        let split_call = |call: &Expression| match call {
            Expression::Call(function, _) if **function == EXP => {
                Some(vec![Wave::steady(call.clone())])
            }
            Expression::Call(function, a) if [&COSH, &SINH].contains(function) => {
                let half = |a: Expression, sign: i32| {
                    Wave::steady(a.call(&EXP) / Expression::from(2 * sign))
                };
                let sign = if **function == COSH { 1 } else { -1 };
                Some(vec![half((**a).clone(), 1), half(-(**a).clone(), sign)])
            }
            _ => Wave::of_circular(call).map(|wave| vec![wave]),
        };
        let waves = waves::split(term, &split_call).unwrap_or(vec![Wave::steady(term.clone())]);
        let damped_wave = |Wave { amplitude, phase }| {
            let (exponent, polynomial) = split_exponential(&amplitude);
            let phase = phase.unwrap_or(0.into());
            (exponent.polynomial_degree()? <= 1 && phase.polynomial_degree()? <= 1).then_some(())?;
            let degree = polynomial.polynomial_degree().filter(|&degree| degree <= MAX_DEGREE)?;
            Some(DampedWave { polynomial, degree: degree.into(), exponent, phase })
        };
        waves.into_iter().map(damped_wave).collect_all_some().map(Self)
    }

    /// Returns the integral, unless a term does not decay towards an infinite end.
    pub fn integral(&self, ends: &[IntegralEnd<Real>; 2], bits: u32) -> Option<Real> {
        let zero = exact_zero(bits);
        self.0.iter().try_fold(zero.clone(), |sum, wave| {
            let [start, end] = ends.each_ref().map_each(|end| wave.antiderivative(end, &zero));
            Some(&sum + &(&end? - &start?))
        })
    }
}

impl DampedWave {
    fn antiderivative(&self, end: &IntegralEnd<Real>, zero: &Real) -> Option<Real> {
        let t = end.finite().unwrap_or(zero);
        let line = |line: &Expression| {
            let value = line.taylor_coefficients(t, 0).ok()?.pop()?;
            Some((value, line.taylor_coefficients(zero, 1).ok()?.pop()?))
        };
        let ((exponent, rate), (phase, frequency)) = (line(&self.exponent)?, line(&self.phase)?);
        let p = self.polynomial.taylor_coefficients(t, self.degree).ok()?;
        if let &IntegralEnd::Infinite(direction) = end {
            let decays = rate.scaled(direction.into(), 1).sign() == Ok(Ordering::Less);
            return decays.then(|| zero.clone());
        }
        let (growth, cosine) = (exponent.call(&EXP).ok()?, phase.call(&COS).ok()?);
        let terms = p.iter().enumerate().rev();
        if rate.is_zero() && frequency.is_zero() {
            // This is the integral of the polynomial from 0 to t.
            let sum = terms.fold(zero.clone(), |sum, (k, c)| &(&c.scaled(1, k + 1) - &sum) * t);
            return Some(&(&growth * &cosine) * &sum);
        }
        // Horner's rule in 1/z = u - iv. Derivative k is k! times Taylor coefficient k.
        let norm = &(&rate * &rate) + &(&frequency * &frequency);
        let (u, v) = (rate.divided_by(&norm).ok()?, frequency.divided_by(&norm).ok()?);
        let (real, imaginary) = terms.fold((zero.clone(), zero.clone()), |(x, y), (k, c)| {
            let factor = -(k as i64 + 1);
            let (x, y) = (c + &x.scaled(factor, 1), y.scaled(factor, 1));
            (&(&x * &u) + &(&y * &v), &(&y * &u) - &(&x * &v))
        });
        Some(&growth * &(&(&real * &cosine) - &(&imaginary * &phase.call(&SIN).ok()?)))
    }
}
