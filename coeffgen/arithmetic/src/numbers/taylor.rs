//! Taylor models: a polynomial that approximates a function over an interval, with a rigorous bound
//! on the difference (Makino and Berz).
//!
//! The prover needs tight bounds on f - p, where p is very close to f. Interval arithmetic cannot
//! see that the two cancel, but in Taylor models their polynomial parts do cancel.
//!
//! The interval is always mapped to s in [-1, 1], so |s^k| <= 1, and the sum of the absolute values
//! of the coefficients bounds a polynomial. Every operation keeps this invariant: for each s in
//! [-1, 1], the function differs from the polynomial by at most the remainder. The coefficients are
//! integers that share one power of two, so a sum of products is rounded only once.

use std::ops::{Add, Mul};

use num_bigint::BigInt;
use num_traits::Zero;

use super::ball::MAX_EXPONENT;
use super::float::floor_mul_pow2;
use super::{Ball, EvaluationError, Magnitude};
use crate::collect::CollectVec;
use crate::work;

/// A bound on the distance between a function and its polynomial. It is kept in two parts, so that
/// a caller can tell whether to raise the precision or to split the interval.
#[derive(Clone, Copy, Debug)]
pub struct TaylorRemainder {
    /// The part that comes from rounding. More bits reduce it.
    pub rounding: Magnitude,
    /// The part that comes from omitted terms. A narrower interval or a higher order reduces it.
    pub truncation: Magnitude,
}

impl TaylorRemainder {
    const ZERO: Self = Self { rounding: Magnitude::ZERO, truncation: Magnitude::ZERO };

    pub fn total(self) -> Magnitude {
        self.rounding + self.truncation
    }
}

impl Add for TaylorRemainder {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            rounding: self.rounding + other.rounding,
            truncation: self.truncation + other.truncation,
        }
    }
}

impl Mul<Magnitude> for TaylorRemainder {
    type Output = Self;

    fn mul(self, factor: Magnitude) -> Self {
        Self { rounding: self.rounding * factor, truncation: self.truncation * factor }
    }
}

/// How much of each result the operations on a model keep.
#[derive(Clone, Copy, Debug)]
pub struct TaylorPrecision {
    /// The bits of the largest coefficient.
    pub bits: u32,
    /// The highest power of s.
    pub order: usize,
}

/// The functions that are within `remainder` of 2^`exponent` Σ `terms[k]` s^k for every s in
/// [-1, 1].
#[derive(Clone, Debug)]
pub struct TaylorModel {
    terms: Vec<BigInt>,
    exponent: i64,
    pub remainder: TaylorRemainder,
    precision: TaylorPrecision,
}

/// Returns an upper bound on the absolute value of an integer coefficient.
fn abs_bound(term: &BigInt) -> Magnitude {
    Magnitude::from_integer_up(term.magnitude())
}

fn max_bit_length(terms: &[BigInt]) -> i64 {
    terms.iter().map(BigInt::bits).max().unwrap_or(0) as i64
}

impl TaylorModel {
    /// Builds a model with the coefficients truncated to the precision. That moves each by less
    /// than one unit in the new last place, which is added to the remainder.
    fn new(
        mut terms: Vec<BigInt>,
        mut exponent: i64,
        mut remainder: TaylorRemainder,
        precision: TaylorPrecision,
    ) -> Self {
        let excess = (max_bit_length(&terms) - i64::from(precision.bits)).max(0);
        work::charge(100 + terms.len() as u64 * (30 + u64::from(precision.bits) / 32));
        exponent += excess;
        if excess > 0 {
            remainder.rounding =
                remainder.rounding + Magnitude::from_count(terms.len()).mul_pow2(exponent);
        }
        while terms.pop_if(|last| last.bits() as i64 <= excess).is_some() {}
        for term in &mut terms {
            *term >>= excess;
        }
        let mut model = Self { terms, exponent, remainder, precision };
        // Two exponents must be safe to add, so a polynomial whose exponent is out of range is
        // moved into the remainder.
        if model.terms.is_empty() || exponent.abs() > MAX_EXPONENT {
            let dropped = if exponent > MAX_EXPONENT {
                Magnitude::INFINITE
            } else {
                model.bound_terms_from(0)
            };
            model.remainder.truncation = model.remainder.truncation + dropped;
            (model.terms, model.exponent) = (Vec::new(), 0);
        }
        model
    }

    /// Returns a model of the polynomial Σ `coefficients[k]` s^k. The radii of the coefficients and
    /// the terms beyond the order go into the remainder.
    pub fn from_coefficients(coefficients: &[Ball], precision: TaylorPrecision) -> Self {
        let (kept, dropped) = coefficients.split_at(coefficients.len().min(precision.order + 1));
        let largest = kept.iter().max_of(Magnitude::ZERO, Ball::abs_midpoint);
        let exponent =
            if largest.is_zero() { 0 } else { largest.exponent() + 1 - i64::from(precision.bits) };
        let alignment_error = |c: &Ball| match c.mantissa.trailing_zeros() {
            Some(zeros) if c.exponent + (zeros as i64) < exponent => {
                Magnitude::power_of_two(exponent)
            }
            _ => Magnitude::ZERO,
        };
        let rounding = kept.iter().sum_of(|c| c.radius + alignment_error(c));
        let remainder =
            TaylorRemainder { rounding, truncation: dropped.iter().sum_of(Ball::abs_upper) };
        let terms = kept.iter().map_to_vec(|c| floor_mul_pow2(&c.mantissa, c.exponent - exponent));
        Self::new(terms, exponent, remainder, precision)
    }

    /// Adds `remainder` to the model's own.
    pub fn widened(mut self, remainder: TaylorRemainder) -> Self {
        self.remainder = self.remainder + remainder;
        self
    }

    /// Adds a bound on omitted terms to the remainder.
    pub fn with_truncation_error(mut self, error: Magnitude) -> Self {
        self.remainder.truncation = self.remainder.truncation + error;
        self
    }

    /// Returns the polynomial's coefficients as exact balls, starting with the constant term.
    pub fn coefficients(&self) -> impl Iterator<Item = Ball> {
        self.terms.iter().map(|term| Ball::dyadic(term.clone(), self.exponent, self.precision.bits))
    }

    /// Returns the polynomial's value at s = 0, without the remainder.
    pub fn constant_term(&self) -> Ball {
        self.coefficients().next().unwrap_or_else(|| Ball::integer(0, self.precision.bits))
    }

    /// Returns whether the model is a constant, apart from rounding errors.
    pub fn is_constant(&self) -> bool {
        self.terms.len() <= 1 && self.remainder.truncation.is_zero()
    }

    /// Returns an upper bound over [-1, 1] on the sum of the polynomial's terms of degree `first`
    /// and above.
    fn bound_terms_from(&self, first: usize) -> Magnitude {
        self.terms.iter().skip(first).sum_of(abs_bound).mul_pow2(self.exponent)
    }

    /// Returns an upper bound on the function's distance from [`Self::constant_term`].
    pub fn deviation_bound(&self) -> Magnitude {
        self.bound_terms_from(1) + self.remainder.total()
    }

    /// Encloses every value of the function on the interval.
    pub fn range(&self) -> Ball {
        self.constant_term().widened(self.deviation_bound())
    }

    pub fn negated(mut self) -> Self {
        for term in &mut self.terms {
            *term = -std::mem::take(term);
        }
        self
    }

    /// Returns a model of the sum. Aligning an operand to a larger exponent loses less than one
    /// unit in each of its coefficients.
    pub fn plus(&self, other: &Self) -> Self {
        let top = |model: &Self| model.exponent + max_bit_length(&model.terms);
        let top_exponent = match (self.terms.is_empty(), other.terms.is_empty()) {
            (true, true) => 0,
            (true, false) => top(other),
            (false, true) => top(self),
            (false, false) => top(self).max(top(other)),
        };
        let exponent = top_exponent + 1 - i64::from(self.precision.bits);
        let mut terms = vec![BigInt::ZERO; self.terms.len().max(other.terms.len())];
        let mut remainder = self.remainder + other.remainder;
        for model in [self, other] {
            if model.exponent < exponent && !model.terms.is_empty() {
                remainder.rounding = remainder.rounding
                    + Magnitude::from_count(model.terms.len()).mul_pow2(exponent);
            }
            for (sum, term) in terms.iter_mut().zip(&model.terms) {
                *sum += floor_mul_pow2(term, model.exponent - exponent);
            }
        }
        Self::new(terms, exponent, remainder, self.precision)
    }

    /// Returns a model of the product. Terms beyond the order are bounded and not computed.
    pub fn times(&self, other: &Self) -> Self {
        let count = (self.terms.len() + other.terms.len()).min(self.precision.order + 1);
        let mut terms = vec![BigInt::ZERO; count];
        // `suffix_sums[j]` bounds the sum of the absolute values of the last j coefficients of
        // `other`.
        let mut suffix_sums = vec![Magnitude::ZERO];
        other.terms.iter().rev().for_each(|term| {
            suffix_sums.push(suffix_sums[suffix_sums.len() - 1] + abs_bound(term))
        });
        let mut dropped = Magnitude::ZERO;
        for (i, x) in self.terms.iter().enumerate().filter(|(_, x)| !x.is_zero()) {
            let kept = other.terms.len().min(count - i);
            // The 320 bits stand for the fixed cost of a big-integer product, and are empirical.
            work::charge_product(
                x.bits() + 320,
                kept as u64 * (u64::from(self.precision.bits) + 320),
            );
            for (sum, y) in terms[i..].iter_mut().zip(&other.terms) {
                *sum += x * y;
            }
            dropped = dropped + abs_bound(x) * suffix_sums[other.terms.len() - kept];
        }
        // With polynomials p and q and remainders d and e,
        // |(p + d)(q + e) - pq| <= (|p| + |d|) |e| + |q| |d|.
        let remainder = other.remainder * (self.bound_terms_from(0) + self.remainder.total())
            + self.remainder * other.bound_terms_from(0);
        let exponent = self.exponent + other.exponent;
        Self::new(terms, exponent, remainder, self.precision)
            .with_truncation_error(dropped.mul_pow2(exponent))
    }

    /// Returns a model of the quotient a / b, or an error if the range of b may contain zero.
    ///
    /// For any polynomial q, a / b = q + (a - q b) / b. So q is found by power series division with
    /// no error analysis, and the remainder is a bound on the residual a - q b over a lower bound
    /// on |b|.
    pub fn divided_by(&self, divisor: &Self) -> Result<Self, EvaluationError> {
        let divisor_lower = divisor.range().abs_lower();
        if divisor_lower.is_zero() {
            return Err(if divisor.range().is_zero() {
                EvaluationError::Pole
            } else {
                EvaluationError::Undecided
            });
        }
        let (constant, higher_terms) = (&divisor.terms[0], &divisor.terms[1..]);
        // Scale the dividend so that the integer quotients have the full precision.
        let shift =
            i64::from(self.precision.bits) + constant.bits() as i64 - max_bit_length(&self.terms);
        let count =
            if higher_terms.is_empty() { self.terms.len() } else { self.precision.order + 1 };
        let mut terms = Vec::with_capacity(count);
        for k in 0..count {
            let dividend =
                self.terms.get(k).map_or(BigInt::ZERO, |term| floor_mul_pow2(term, shift));
            let difference = higher_terms
                .iter()
                .zip(terms.iter().rev())
                .fold(dividend, |difference, (b, q)| difference - b * q);
            terms.push(difference / constant);
        }
        let mut quotient = Self::new(
            terms,
            self.exponent - shift - divisor.exponent,
            TaylorRemainder::ZERO,
            self.precision,
        );
        // The truncated polynomial is itself q, so truncating it was no error.
        quotient.remainder = TaylorRemainder::ZERO;
        let mut residual = self.plus(&quotient.times(divisor).negated());
        residual.remainder.rounding = residual.remainder.rounding + residual.bound_terms_from(0);
        quotient.remainder = residual.remainder * divisor_lower.recip();
        Ok(quotient)
    }

    /// Returns a model of g(f - c), where f is this model's function, c is its constant term, and
    /// g(t) = Σ `coefficients[k]` t^k. With g a Taylor polynomial at c, this composes a function
    /// with f.
    pub fn substituted_into(&self, coefficients: &[Ball]) -> Self {
        // Substitute the polynomial part of f alone. By the mean value theorem, that errs by at
        // most the remainder of f times a bound on |g'| over the range of f - c.
        let deviation = self.deviation_bound();
        let mut derivative_bound = Magnitude::ZERO;
        for k in (1..coefficients.len()).rev() {
            derivative_bound = derivative_bound * deviation
                + coefficients[k].abs_upper() * Magnitude::from_count(k);
        }
        let result = if self.terms.len() <= 2 {
            // The polynomial is c + `offset` s, so the substitution only scales each coefficient.
            let offset = self.coefficients().nth(1).unwrap_or_else(|| Ball::integer(0, 64));
            let mut power = Ball::integer(1, self.precision.bits);
            let scaled = coefficients.iter().map_to_vec(|coefficient| {
                let term = coefficient * &power;
                power = &power * &offset;
                term
            });
            Self::from_coefficients(&scaled, self.precision)
        } else {
            let mut offset = Self { remainder: TaylorRemainder::ZERO, ..self.clone() };
            offset.terms[0] = BigInt::ZERO;
            let constant = |c| Self::from_coefficients(std::slice::from_ref(c), self.precision);
            let (mut sum, mut power) = (constant(&coefficients[0]), offset.clone());
            for coefficient in &coefficients[1..] {
                sum = sum.plus(&power.times(&constant(coefficient)));
                power = power.times(&offset);
            }
            sum
        };
        result.widened(self.remainder * derivative_bound)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(model: &TaylorModel, s: &Ball) -> Ball {
        let coefficients: Vec<Ball> = model.coefficients().collect();
        let value = coefficients.iter().rev().fold(Ball::integer(0, 2000), |sum, c| sum * s + c);
        value.widened(model.remainder.total())
    }

    #[test]
    fn chains_of_operations_hold_the_value_at_each_point() {
        let mut random = fastrand::Rng::with_seed(21);
        for _ in 0..1500 {
            let precision = TaylorPrecision { bits: random.u32(8..100), order: random.usize(1..7) };
            let s = Ball::float([-1.0, 1.0, random.f64()][random.usize(..3)], 2000);
            let horner = |c: &[Ball], x: &Ball| {
                c.iter().rev().fold(Ball::integer(0, x.bits()), |sum, c| sum * x + c)
            };
            let mut model = TaylorModel::from_coefficients(
                &[Ball::integer(0, 64), Ball::integer(1, 64)],
                precision,
            );
            let mut value = s.clone();
            for _ in 0..5 {
                let (count, scale) = (random.i64(1..9), random.i64(-20..20));
                let any = |k: i64| Ball::float(random.f64() - 0.5, 64).mul_pow2(scale - 2 * k);
                let coefficients: Vec<Ball> = (0..count).map(any).collect();
                let (other, exact) = (
                    TaylorModel::from_coefficients(&coefficients, precision),
                    horner(&coefficients, &s),
                );
                (model, value) = match (random.u8(0..4), other.divided_by(&model)) {
                    (0, _) => (model.plus(&other), value + exact),
                    (1, Ok(quotient)) => (quotient, exact / value),
                    (2, _) => (
                        model.substituted_into(&coefficients),
                        horner(&coefficients, &(value - model.constant_term())),
                    ),
                    _ => (model.times(&other), value * exact),
                };
                assert!(
                    (at(&model, &s) - &value).abs_lower().is_zero(),
                    "{model:?} misses {value:?}"
                );
            }
        }
    }
}
