//! Dense polynomials with rational coefficients.

use std::ops::{Add, Mul};

use num_traits::Zero;

use super::{Ball, Rational, rational, to_rational};

/// The coefficients from the constant up, with no zero at the end.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Polynomial(Vec<Rational>);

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

    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        Self::new(self.0.iter().map(|c| rational::product(c, factor)).collect())
    }

    /// p(t) t^left (1 - t)^right.
    pub fn times_end_factors(&self, left: usize, right: usize) -> Self {
        let mut product = self.0.clone();
        for _ in 0..right {
            product.push(Rational::zero());
            for k in (1..product.len()).rev() {
                product[k] = &product[k] - &product[k - 1];
            }
        }
        Self::new([vec![Rational::zero(); left], product].concat())
    }

    /// The inverse of `times_ends`, taking out as much as it can. Not for the zero polynomial.
    pub fn split_end_factors(mut self) -> (Self, usize, usize) {
        let left = self.0.iter().take_while(|c| c.is_zero()).count();
        self.0.drain(..left);
        let mut right = 0;
        while self.0.iter().sum::<Rational>().is_zero() {
            self.0.pop();
            for k in 1..self.0.len() {
                self.0[k] = &self.0[k] + &self.0[k - 1];
            }
            right += 1;
        }
        (self, left, right)
    }

    /// p(1 - t).
    pub fn reflected(&self) -> Self {
        let horner =
            |sum: Self, c: &Rational| &sum.times_end_factors(0, 1) + &Self::constant(c.clone());
        self.0.iter().rev().fold(Self(Vec::new()), horner)
    }

    pub fn derivative(&self) -> Self {
        Self::new(self.0.iter().enumerate().skip(1).map(|(k, c)| c * to_rational(k)).collect())
    }

    pub fn evaluate(&self, t: &Ball) -> Ball {
        let horner = |sum: Ball, c| sum * t + Ball::rational(c, t.bits());
        self.0.iter().rev().fold(Ball::integer(0, t.bits()), horner)
    }

    /// The quotient and remainder by a polynomial that is not zero.
    pub fn div_rem(&self, divisor: &Self) -> (Self, Self) {
        let mut rest = self.0.clone();
        let mut quotient = vec![Rational::zero(); rest.len().saturating_sub(divisor.degree())];
        for k in (0..quotient.len()).rev() {
            quotient[k] = &rest[k + divisor.degree()] / &divisor.0[divisor.degree()];
            for (target, c) in rest[k..].iter_mut().zip(&divisor.0) {
                *target -= c * &quotient[k];
            }
        }
        (Self::new(quotient), Self::new(rest))
    }

    /// A greatest common divisor.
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
