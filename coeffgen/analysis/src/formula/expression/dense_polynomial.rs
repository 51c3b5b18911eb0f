//! A polynomial with exact coefficients, as one node of an expression.
//!
//! A fitted polynomial may have hundreds of terms. Evaluating it term by term on an interval would
//! overestimate its range enormously, and would be slow. So it is kept whole, and intervals and
//! Taylor models re-expand it about the centre of their argument.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;

use crate::collect::CollectVec;
use crate::numbers::{Ball, Rational};
use crate::work;

/// The polynomial Σ numerators[k] x^k / denominator. It always has at least one numerator.
#[derive(Debug)]
pub struct DensePolynomial {
    numerators: Vec<BigInt>,
    denominator: BigInt,
    /// The extra precision that evaluation uses, to make up for cancellation between the terms.
    guard_bits: u32,
}

impl DensePolynomial {
    /// Returns the polynomial Σ coefficients[k] x^k.
    pub(super) fn from_monomial_basis(coefficients: &[Rational]) -> Self {
        // Most denominators are powers of two, for which the test for divisibility saves a gcd.
        let common_multiple = |multiple: BigInt, c: &Rational| {
            if multiple.is_multiple_of(c.denom()) { multiple } else { multiple.lcm(c.denom()) }
        };
        let denominator = coefficients.iter().fold(BigInt::one(), common_multiple);
        let mut numerators: Vec<BigInt> =
            coefficients.iter().map_to_vec(|c| c.numer() * (&denominator / c.denom()));
        numerators.resize(numerators.len().max(1), BigInt::ZERO);
        Self { numerators, denominator, guard_bits: 0 }
    }

    /// Returns the polynomial Σ coefficients[k] T_k(x), converted exactly to powers of x.
    ///
    /// This runs Clenshaw's recurrence b_k = c_k + 2x b_(k+1) - b_(k+2) with polynomials as values.
    /// The last step, for k = 0, multiplies by x in place of 2x and gives the sum.
    pub(super) fn from_chebyshev_basis(coefficients: &[Rational]) -> Self {
        let Self { numerators, denominator, .. } = Self::from_monomial_basis(coefficients);
        let count = numerators.len();
        work::charge(50 * (count * count) as u64);
        // At the start of step k, `newer` is b_(k+1), and `older` is b_(k+2), which b_k overwrites.
        let (mut newer, mut older) = (vec![BigInt::ZERO; count], vec![BigInt::ZERO; count]);
        for (k, coefficient) in numerators.into_iter().enumerate().rev() {
            let doubling_shift = usize::from(k > 0);
            older[0] = coefficient - &older[0];
            for power in 1..count - k {
                older[power] = (&newer[power - 1] << doubling_shift) - &older[power];
            }
            std::mem::swap(&mut newer, &mut older);
        }
        // The coefficients of T_n add up to about (1 + √2)^n in absolute value, while T_n itself is
        // at most 1. So up to 1.28 bits cancel for each degree.
        Self { numerators: newer, denominator, guard_bits: count as u32 * 3 / 2 }
    }

    pub fn degree(&self) -> usize {
        self.numerators.len() - 1
    }

    /// Returns the coefficients of the powers of x, starting with the constant term.
    pub fn coefficients(&self) -> impl DoubleEndedIterator<Item = Rational> {
        let coefficient =
            |numerator: &BigInt| Rational::new(numerator.clone(), self.denominator.clone());
        self.numerators.iter().map(coefficient)
    }

    /// Returns enclosures of all the Taylor coefficients at the midpoint of `centre`.
    pub fn taylor_coefficients(&self, centre: &Ball) -> Vec<Ball> {
        let (bits, centre) = (centre.bits(), centre.clone().midpoint());
        let to_ball = |numerator: &BigInt| Ball::integer(numerator.clone(), bits + self.guard_bits);
        let mut shifted: Vec<Ball> = self.numerators.iter().map_to_vec(to_ball);
        if !centre.is_zero() {
            // Each pass of synthetic division by x - centre settles one more coefficient.
            for first in 0..self.degree() {
                for k in (first..self.degree()).rev() {
                    shifted[k] = &shifted[k + 1] * &centre + &shifted[k];
                }
            }
        }
        shifted.iter().map_to_vec(|numerator| numerator.with_bits(bits) / &self.denominator)
    }
}
