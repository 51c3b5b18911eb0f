//! A candidate approximation P/Q to the function f, with its error and gradient at a sample point.
//!
//! P and Q are polynomials in the variable t of the problem's basis, and a polynomial fit has no Q.
//! A "weighted" quantity is divided by f if the error is relative, and is otherwise unchanged. All
//! arithmetic is on high-precision balls, because f - P/Q cancels to far below the size of f.

use num_bigint::Sign;

use super::problem::{CoefficientIndex, PolynomialBasis};
use super::samples::{FitSample, FitSamples};
use crate::collect::{CollectVec, MapEach};
use crate::numbers::rational::binomial;
use crate::numbers::{Ball, Magnitude, Rational};

#[derive(Clone)]
pub(super) struct Approximant {
    /// The coefficients of P, from index 0 up.
    pub numerator: Vec<Ball>,
    /// The coefficients of Q, from index 0 up. A polynomial has none.
    pub denominator: Vec<Ball>,
    /// The sign that Q must have on the whole interval. Any other sign reveals a pole.
    pub denominator_sign: Sign,
}

/// An approximant with unrounded coefficients, and its largest error at the samples.
#[derive(Clone)]
pub(super) struct RealFit {
    pub approximant: Approximant,
    pub error: Magnitude,
    /// A proven lower bound on the error of every fit for the problem, if finding this one has needed it.
    pub least_error: Option<Rational>,
}

impl RealFit {
    pub fn new(approximant: Approximant, error: Magnitude) -> Self {
        Self { approximant, error, least_error: None }
    }
}

impl Approximant {
    /// Returns the index of every coefficient except Q's constant term, which only normalises P/Q.
    pub fn indices(&self) -> Vec<CoefficientIndex> {
        let numerator = (0..self.numerator.len()).map(CoefficientIndex::Numerator);
        numerator
            .chain((1..self.denominator.len()).map(CoefficientIndex::Denominator))
            .collect_vec()
    }

    pub fn coefficient(&self, index: CoefficientIndex) -> &Ball {
        match index {
            CoefficientIndex::Numerator(k) => &self.numerator[k],
            CoefficientIndex::Denominator(k) => &self.denominator[k],
        }
    }

    pub fn coefficient_mut(&mut self, index: CoefficientIndex) -> &mut Ball {
        match index {
            CoefficientIndex::Numerator(k) => &mut self.numerator[k],
            CoefficientIndex::Denominator(k) => &mut self.denominator[k],
        }
    }

    /// Returns the weighted f - P/Q at a sample. It is indeterminate if Q lacks its sign there.
    pub fn error(&self, basis: &PolynomialBasis, sample: &FitSample) -> Ball {
        sample.weighted(&sample.value - self.value(basis, &sample.t))
    }

    /// Multiplies both P and Q by `factor`.
    pub fn scaled(&self, factor: &Ball) -> Self {
        let scale =
            |coefficients: &[Ball]| coefficients.iter().map_to_vec(|c| (c * factor).midpoint());
        Self {
            numerator: scale(&self.numerator),
            denominator: scale(&self.denominator),
            denominator_sign: self.denominator_sign,
        }
    }

    /// Returns P/Q, which is indeterminate if Q lacks its sign.
    pub fn value(&self, basis: &PolynomialBasis, t: &Ball) -> Ball {
        if *basis == PolynomialBasis::Chebyshev {
            let length = self.numerator.iter().rposition(|c| !c.is_zero()).map_or(1, |k| k + 1);
            let terms = basis_values(basis, t, length).into_iter().zip(&self.numerator);
            let terms = terms.filter(|(_, c)| !c.is_zero());
            return terms.fold(Ball::integer(0, t.bits()), |sum, (function, c)| sum + function * c);
        }
        let numerator = horner(&self.numerator, t);
        if self.denominator.is_empty() {
            return numerator;
        }
        let denominator = horner(&self.denominator, t);
        if denominator.sign() == Some(self.denominator_sign) {
            numerator / denominator
        } else {
            Ball::indeterminate(t.bits())
        }
    }

    /// Returns the largest value, over a few samples, of Σ |c ∂(P/Q)/∂c| for the coefficients c,
    /// weighted. For a polynomial that is the sum of the absolute values of its terms. It measures
    /// how far the fit moves for a given relative change in its coefficients.
    pub fn max_absolute_term_sum(&self, samples: &FitSamples) -> Magnitude {
        let indices = self.indices();
        let sum_at = |sample: usize| -> Magnitude {
            let gradient = self.gradient(&samples.problem.basis, &samples.all[sample], &indices);
            let term = |(&index, derivative): (&CoefficientIndex, Ball)| {
                self.coefficient(index).abs_midpoint() * derivative.abs_midpoint()
            };
            indices.iter().zip(gradient).sum_of(term)
        };
        samples.representatives().into_iter().max_of(Magnitude::ZERO, sum_at)
    }

    /// Returns the derivatives of the weighted P/Q with respect to the coefficients at `indices`.
    pub fn gradient(
        &self,
        basis: &PolynomialBasis,
        sample: &FitSample,
        indices: &[CoefficientIndex],
    ) -> Vec<Ball> {
        use CoefficientIndex::{Denominator, Numerator};

        let t = &sample.t;
        let functions = basis_values(basis, t, self.numerator.len().max(self.denominator.len()));
        if self.denominator.is_empty() {
            let weighted = |&(Numerator(k) | Denominator(k)): &CoefficientIndex| {
                sample.weighted(functions[k].clone())
            };
            return indices.iter().map_to_vec(weighted);
        }
        // The derivative of P/Q by P is 1/Q, and that by Q is -P/Q².
        let denominator = horner(&self.denominator, t);
        let by_numerator = sample.weighted(Ball::integer(1, t.bits()) / &denominator);
        let by_denominator = -(&by_numerator * horner(&self.numerator, t) / denominator);
        let derivative = |index: &CoefficientIndex| match *index {
            Numerator(k) => &functions[k] * &by_numerator,
            Denominator(k) => &functions[k] * &by_denominator,
        };
        indices.iter().map_to_vec(derivative)
    }
}

/// Evaluates Σ c_k t^k by Horner's rule. It skips operations on exact zeros, which are common.
pub(super) fn horner(coefficients: &[Ball], t: &Ball) -> Ball {
    coefficients.iter().rev().fold(Ball::integer(0, t.bits()), |sum, c| {
        let product = if sum.is_zero() { sum } else { sum * t };
        if c.is_zero() { product } else { product + c }
    })
}

/// Returns the values at `t` of the first `count` basis functions, and of at least two.
pub(super) fn basis_values(basis: &PolynomialBasis, t: &Ball, count: usize) -> Vec<Ball> {
    let mut values = vec![Ball::integer(1, t.bits()), t.clone()];
    for k in 2..count {
        // With T_(m+n) = 2 T_m T_n - T_(n-m) for m and n near k/2, a ball's radius grows as k². With
        // the three-term recurrence it would grow as (1 + √2)^k.
        let product = &values[k / 2] * &values[k - k / 2];
        values.push(match basis {
            PolynomialBasis::Powers { .. } => product,
            PolynomialBasis::Chebyshev => product.mul_pow2(1) - &values[k % 2],
        });
    }
    values
}

/// Returns the derivatives of the given order at `t` of the first `count` basis functions, and of at
/// least two. It differentiates the products of [`basis_values`] by Leibniz's rule.
pub(super) fn basis_derivatives(
    basis: &PolynomialBasis,
    t: &Ball,
    count: usize,
    order: usize,
) -> Vec<Ball> {
    let mut by_order = vec![basis_values(basis, t, count)];
    for n in 1..=order {
        by_order
            .push([0, u8::from(n == 1)].map_each(|value| Ball::integer(value, t.bits())).into());
        for k in 2..count {
            let term =
                |j: usize| &by_order[j][k / 2] * &by_order[n - j][k - k / 2] * &binomial(n, j);
            let product = (1..=n).fold(term(0), |sum, j| sum + term(j));
            let derivative = match basis {
                PolynomialBasis::Powers { .. } => product,
                PolynomialBasis::Chebyshev => product.mul_pow2(1) - &by_order[n][k % 2],
            };
            by_order[n].push(derivative);
        }
    }
    by_order.swap_remove(order)
}
