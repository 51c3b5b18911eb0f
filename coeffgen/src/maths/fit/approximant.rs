//! A candidate fit, and its error at a sample.

use num_bigint::Sign;

use super::samples::FitSample;
use super::{CoefficientIndex, PolynomialBasis};
use crate::numbers::{Ball, Magnitude};

#[derive(Clone)]
pub(super) struct Approximant {
    pub numerator: Vec<Ball>,
    /// Empty for a polynomial.
    pub denominator: Vec<Ball>,
    /// The sign that the denominator must keep.
    pub denominator_sign: Sign,
}

impl Approximant {
    /// All but the denominator's constant.
    pub fn terms(&self) -> Vec<CoefficientIndex> {
        let numerator = (0..self.numerator.len()).map(CoefficientIndex::Numerator);
        numerator.chain((1..self.denominator.len()).map(CoefficientIndex::Denominator)).collect()
    }

    pub fn term(&self, term: CoefficientIndex) -> &Ball {
        match term {
            CoefficientIndex::Numerator(k) => &self.numerator[k],
            CoefficientIndex::Denominator(k) => &self.denominator[k],
        }
    }

    pub fn term_mut(&mut self, term: CoefficientIndex) -> &mut Ball {
        match term {
            CoefficientIndex::Numerator(k) => &mut self.numerator[k],
            CoefficientIndex::Denominator(k) => &mut self.denominator[k],
        }
    }

    /// The weighted f - P/Q. Unknown past a pole.
    pub fn error(&self, basis: &PolynomialBasis, sample: &FitSample) -> Ball {
        sample.weighted(&sample.value - self.value(basis, &sample.t))
    }

    fn value(&self, basis: &PolynomialBasis, t: &Ball) -> Ball {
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

    /// How far the weighted P/Q moves if each term moves by its own size.
    pub fn absolute_term_sum(&self, basis: &PolynomialBasis, sample: &FitSample) -> Magnitude {
        let terms = self.terms();
        let gradient = self.gradient(basis, sample, &terms);
        terms
            .iter()
            .zip(gradient)
            .map(|(&term, slope)| self.term(term).abs_midpoint() * slope.abs_midpoint())
            .sum()
    }

    /// The derivatives of the weighted P/Q by each of `terms`.
    pub fn gradient(
        &self,
        basis: &PolynomialBasis,
        sample: &FitSample,
        terms: &[CoefficientIndex],
    ) -> Vec<Ball> {
        let t = &sample.t;
        let functions = basis_values(basis, t, self.numerator.len().max(self.denominator.len()));
        if self.denominator.is_empty() {
            let weighted = |&(CoefficientIndex::Numerator(k) | CoefficientIndex::Denominator(k)): &CoefficientIndex| {
                sample.weighted(functions[k].clone())
            };
            return terms.iter().map(weighted).collect();
        }
        let denominator = horner(&self.denominator, t);
        let above = sample.weighted(Ball::integer(1, t.bits()) / &denominator);
        let below = -(&above * horner(&self.numerator, t) / denominator);
        let derivative = |term: &CoefficientIndex| match *term {
            CoefficientIndex::Numerator(k) => &functions[k] * &above,
            CoefficientIndex::Denominator(k) => &functions[k] * &below,
        };
        terms.iter().map(derivative).collect()
    }
}

pub(super) fn horner(coefficients: &[Ball], t: &Ball) -> Ball {
    coefficients.iter().rev().fold(Ball::integer(0, t.bits()), |sum, c| {
        let product = if sum.is_zero() { sum } else { sum * t };
        if c.is_zero() { product } else { product + c }
    })
}

/// The first `count` functions of the basis, or two.
pub(super) fn basis_values(basis: &PolynomialBasis, t: &Ball, count: usize) -> Vec<Ball> {
    let mut values = vec![Ball::integer(1, t.bits()), t.clone()];
    for k in 2..count {
        // By halves, a radius grows as k². By the three-term recurrence it would grow as 2.4^k.
        let product = &values[k / 2] * &values[k - k / 2];
        values.push(match basis {
            PolynomialBasis::Powers { .. } => product,
            PolynomialBasis::Chebyshev => product.mul_pow2(1) - &values[k % 2],
        });
    }
    values
}
