//! An approximation's polynomial, which is evaluated as a whole and not term by term.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;

use crate::numbers::{Ball, Rational};
use crate::work;

/// Σ numerators[k] x^k / denominator. Never empty.
#[derive(Debug)]
pub(crate) struct DensePolynomial {
    numerators: Vec<BigInt>,
    denominator: BigInt,
    /// The bits that are expected to cancel.
    lost_bits: u32,
}

impl DensePolynomial {
    pub(super) fn powers(coefficients: &[Rational]) -> Self {
        let common = |common: BigInt, c: &Rational| {
            if common.is_multiple_of(c.denom()) { common } else { common.lcm(c.denom()) }
        };
        let denominator = coefficients.iter().fold(BigInt::one(), common);
        let mut numerators: Vec<BigInt> =
            coefficients.iter().map(|c| c.numer() * (&denominator / c.denom())).collect();
        numerators.resize(numerators.len().max(1), BigInt::ZERO);
        Self { numerators, denominator, lost_bits: 0 }
    }

    /// Clenshaw's recurrence b_k = c_k + 2x b_(k+1) - b_(k+2), on polynomials. The last step takes x.
    pub(super) fn chebyshev(coefficients: &[Rational]) -> Self {
        let Self { numerators, denominator, .. } = Self::powers(coefficients);
        let count = numerators.len();
        work::charge(50 * (count * count) as u64);
        let (mut newer, mut older) = (vec![BigInt::ZERO; count], vec![BigInt::ZERO; count]);
        for (k, coefficient) in numerators.into_iter().enumerate().rev() {
            older[0] = coefficient - &older[0];
            for power in 1..count - k {
                older[power] = (&newer[power - 1] << usize::from(k > 0)) - &older[power];
            }
            std::mem::swap(&mut newer, &mut older);
        }
        // The coefficients of T_n add up to about (1 + √2)^n.
        Self { numerators: newer, denominator, lost_bits: count as u32 * 3 / 2 }
    }

    pub fn degree(&self) -> usize {
        self.numerators.len() - 1
    }

    pub fn coefficients(&self) -> impl DoubleEndedIterator<Item = Rational> {
        self.numerators.iter().map(|top| Rational::new(top.clone(), self.denominator.clone()))
    }

    /// All its Taylor coefficients at the ball's midpoint.
    pub fn taylor_coefficients(&self, centre: &Ball) -> Vec<Ball> {
        let (bits, centre) = (centre.bits(), centre.clone().midpoint());
        let mut terms: Vec<Ball> = self
            .numerators
            .iter()
            .map(|top| Ball::integer(top.clone(), bits + self.lost_bits))
            .collect();
        for first in 0..self.degree() * usize::from(!centre.is_zero()) {
            for k in (first..self.degree()).rev() {
                terms[k] = &terms[k + 1] * &centre + &terms[k];
            }
        }
        terms.iter().map(|term| term.with_bits(bits) / &self.denominator).collect()
    }
}
