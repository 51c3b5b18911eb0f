//! Exact arithmetic on dense polynomials in one variable t, with rational coefficients.
//!
//! It serves where a formula is analysed symbolically, for example to cancel common factors, or to
//! separate the factors t and 1 - t that vanish at the ends of [0, 1].

use std::ops::{Add, Mul};

use num_traits::Zero;

use super::{Ball, Rational, rational, to_rational};
use crate::collect::{CollectVec, concatenated};

/// A polynomial as its coefficients, from the constant term up. The last is never zero, so the zero
/// polynomial has none.
#[derive(Clone, Debug, PartialEq)]
pub struct Polynomial(Vec<Rational>);

impl Polynomial {
    pub fn new(mut coefficients: Vec<Rational>) -> Self {
        coefficients.truncate(coefficients.iter().rposition(|c| !c.is_zero()).map_or(0, |k| k + 1));
        Self(coefficients)
    }

    pub fn constant(value: Rational) -> Self {
        Self::new(vec![value])
    }

    pub fn coefficients(&self) -> &[Rational] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Returns the degree, which is taken to be 0 for the zero polynomial.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        Self::new(self.0.iter().map_to_vec(|c| rational::product(c, factor)))
    }

    /// Returns p(t) t^`left` (1 - t)^`right`.
    pub fn times_end_factors(&self, left: usize, right: usize) -> Self {
        let mut product = self.0.clone();
        for _ in 0..right {
            product.push(Rational::zero());
            for k in (1..product.len()).rev() {
                product[k] = &product[k] - &product[k - 1];
            }
        }
        Self::new(concatenated(&vec![Rational::zero(); left], &product))
    }

    /// Returns `(q, left, right)` such that p(t) = q(t) t^left (1 - t)^right, where q is zero at
    /// neither 0 nor 1. The polynomial p must not be zero.
    pub fn split_end_factors(mut self) -> (Self, usize, usize) {
        let left = self.0.iter().take_while(|c| c.is_zero()).count();
        self.0.drain(..left);
        let mut right = 0;
        // The sum of the coefficients is p(1). While it is zero, the partial sums are the
        // coefficients of p(t) / (1 - t).
        while self.0.iter().sum::<Rational>().is_zero() {
            self.0.pop();
            for k in 1..self.0.len() {
                self.0[k] = &self.0[k] + &self.0[k - 1];
            }
            right += 1;
        }
        (self, left, right)
    }

    /// Returns p(1 - t).
    pub fn reflected(&self) -> Self {
        let horner =
            |sum: Self, c: &Rational| &sum.times_end_factors(0, 1) + &Self::constant(c.clone());
        self.0.iter().rev().fold(Self(Vec::new()), horner)
    }

    pub fn derivative(&self) -> Self {
        Self::new(self.0.iter().enumerate().skip(1).map_to_vec(|(k, c)| c * to_rational(k)))
    }

    /// Encloses p(t), by Horner's rule.
    pub fn evaluate(&self, t: &Ball) -> Ball {
        let horner = |sum: Ball, c| sum * t + Ball::rational(c, t.bits());
        self.0.iter().rev().fold(Ball::integer(0, t.bits()), horner)
    }

    /// Returns the quotient and the remainder of long division by a polynomial that is not zero.
    pub fn div_rem(&self, divisor: &Self) -> (Self, Self) {
        let mut remainder = self.0.clone();
        let mut quotient = vec![Rational::zero(); remainder.len().saturating_sub(divisor.degree())];
        for k in (0..quotient.len()).rev() {
            quotient[k] = &remainder[k + divisor.degree()] / &divisor.0[divisor.degree()];
            for (target, c) in remainder[k..].iter_mut().zip(&divisor.0) {
                *target -= c * &quotient[k];
            }
        }
        (Self::new(quotient), Self::new(remainder))
    }

    /// Returns a greatest common divisor, by Euclid's algorithm. Making each divisor monic keeps
    /// the coefficients short.
    pub fn gcd(mut self, mut other: Self) -> Self {
        while let Some(leading) = other.0.last() {
            let monic = other.scaled(&leading.recip());
            (other, self) = (self.div_rem(&monic).1, monic);
        }
        self
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        let (long, short) =
            if self.0.len() < other.0.len() { (other, self) } else { (self, other) };
        let mut sum = long.0.clone();
        for (target, c) in sum.iter_mut().zip(&short.0).filter(|(_, c)| !c.is_zero()) {
            *target += c;
        }
        Polynomial::new(sum)
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        let mut product = vec![Rational::zero(); self.0.len() + other.0.len()];
        for (i, x) in self.0.iter().enumerate() {
            for (target, y) in product[i..].iter_mut().zip(&other.0) {
                *target += x * y;
            }
        }
        Polynomial::new(product)
    }
}
