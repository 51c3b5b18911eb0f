//! Taylor models: a polynomial that follows a function over an interval, and a bound on the rest.
//!
//! Each operation keeps one promise: for every s in [-1, 1], the function is within the slack of the
//! polynomial. The coefficients are integers with one unit, so sums of products round only once.

use std::ops::{Add, Mul};

use num_bigint::BigInt;
use num_traits::Zero;

use super::float::floor_mul_pow2;
use super::{Ball, EvaluationError, Magnitude};
use crate::work;

/// A bound on an error, as the sum of two parts that have different cures.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TaylorRemainder {
    /// From rounding. More bits shrink it.
    pub rounding: Magnitude,
    /// From omitted terms. A narrower interval shrinks it.
    pub truncation: Magnitude,
}

impl TaylorRemainder {
    const NONE: Self = Self { rounding: Magnitude::ZERO, truncation: Magnitude::ZERO };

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

/// How much of a model is kept.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TaylorPrecision {
    pub bits: u32,
    pub order: usize,
}

/// 2^unit Σ terms[k] s^k, give or take the slack.
#[derive(Clone, Debug)]
pub(crate) struct TaylorModel {
    terms: Vec<BigInt>,
    unit: i64,
    pub remainder: TaylorRemainder,
    detail: TaylorPrecision,
}

fn size(term: &BigInt) -> Magnitude {
    Magnitude::from_integer_up(term.magnitude())
}

fn longest(terms: &[BigInt]) -> i64 {
    terms.iter().map(BigInt::bits).max().unwrap_or(0) as i64
}

impl TaylorModel {
    /// Cuts the terms to the precision, which moves each by less than the new unit.
    fn new(
        mut terms: Vec<BigInt>,
        mut unit: i64,
        mut slack: TaylorRemainder,
        detail: TaylorPrecision,
    ) -> Self {
        let excess = (longest(&terms) - i64::from(detail.bits)).max(0);
        work::charge(100 + terms.len() as u64 * (30 + u64::from(detail.bits) / 32));
        unit += excess;
        if excess > 0 {
            slack.rounding = slack.rounding + Magnitude::from_count(terms.len()).mul_pow2(unit);
        }
        while terms.pop_if(|last| last.bits() as i64 <= excess).is_some() {}
        terms.iter_mut().for_each(|term| *term >>= excess);
        let mut model = Self { terms, unit, remainder: slack, detail };
        // Exponents must stay where two can be added.
        if model.terms.is_empty() || unit.abs() > 1 << 55 {
            model.remainder.truncation = model.remainder.truncation
                + if unit > 1 << 55 { Magnitude::INFINITE } else { model.size(0) };
            (model.terms, model.unit) = (Vec::new(), 0);
        }
        model
    }

    /// Σ coefficients[k] s^k.
    pub fn from_coefficients(coefficients: &[Ball], detail: TaylorPrecision) -> Self {
        let (kept, dropped) = coefficients.split_at(coefficients.len().min(detail.order + 1));
        let largest = kept.iter().map(Ball::abs_midpoint).fold(Magnitude::ZERO, Magnitude::max);
        let unit =
            if largest.is_zero() { 0 } else { largest.exponent() + 1 - i64::from(detail.bits) };
        let cut = |c: &Ball| match c.mantissa.trailing_zeros() {
            Some(zeros) if c.exponent + (zeros as i64) < unit => Magnitude::power_of_two(unit),
            _ => Magnitude::ZERO,
        };
        let noise = kept.iter().map(|c| c.radius + cut(c)).sum();
        let slack = TaylorRemainder {
            rounding: noise,
            truncation: dropped.iter().map(Ball::abs_upper).sum(),
        };
        let terms = kept.iter().map(|c| floor_mul_pow2(&c.mantissa, c.exponent - unit)).collect();
        Self::new(terms, unit, slack, detail)
    }

    pub fn widened(mut self, slack: TaylorRemainder) -> Self {
        self.remainder = self.remainder + slack;
        self
    }

    pub fn with_truncation_error(mut self, tail: Magnitude) -> Self {
        self.remainder.truncation = self.remainder.truncation + tail;
        self
    }

    pub fn coefficients(&self) -> impl Iterator<Item = Ball> {
        self.terms.iter().map(|term| Ball::dyadic(term.clone(), self.unit, self.detail.bits))
    }

    /// The polynomial's value at s = 0.
    pub fn constant_term(&self) -> Ball {
        self.coefficients().next().unwrap_or_else(|| Ball::integer(0, self.detail.bits))
    }

    pub fn is_constant(&self) -> bool {
        self.terms.len() <= 1 && self.remainder.truncation.is_zero()
    }

    /// A bound on the terms from this power on.
    fn size(&self, first: usize) -> Magnitude {
        self.terms.iter().skip(first).map(size).sum::<Magnitude>().mul_pow2(self.unit)
    }

    /// A bound on the function's distance from `centre`.
    pub fn deviation_bound(&self) -> Magnitude {
        self.size(1) + self.remainder.total()
    }

    pub fn range(&self) -> Ball {
        self.constant_term().widened(self.deviation_bound())
    }

    pub fn negated(mut self) -> Self {
        self.terms.iter_mut().for_each(|term| *term = -std::mem::take(term));
        self
    }

    pub fn plus(&self, other: &Self) -> Self {
        let both = || [self, other].into_iter().filter(|model| !model.terms.is_empty());
        let top = both().map(|model| model.unit + longest(&model.terms)).max().unwrap_or(0);
        let unit = top + 1 - i64::from(self.detail.bits);
        let mut terms = vec![BigInt::ZERO; self.terms.len().max(other.terms.len())];
        let mut slack = self.remainder + other.remainder;
        for model in both() {
            if model.unit < unit {
                slack.rounding =
                    slack.rounding + Magnitude::from_count(model.terms.len()).mul_pow2(unit);
            }
            for (sum, term) in terms.iter_mut().zip(&model.terms) {
                *sum += floor_mul_pow2(term, model.unit - unit);
            }
        }
        Self::new(terms, unit, slack, self.detail)
    }

    pub fn times(&self, other: &Self) -> Self {
        let count = (self.terms.len() + other.terms.len()).min(self.detail.order + 1);
        let mut terms = vec![BigInt::ZERO; count];
        // The sizes of the other's last terms: none, one, two, and so on.
        let mut ends = vec![Magnitude::ZERO];
        other.terms.iter().rev().for_each(|term| ends.push(ends[ends.len() - 1] + size(term)));
        let mut dropped = Magnitude::ZERO;
        for (i, x) in self.terms.iter().enumerate().filter(|(_, x)| !x.is_zero()) {
            let kept = other.terms.len().min(count - i);
            work::charge_product(x.bits() + 320, kept as u64 * (u64::from(self.detail.bits) + 320));
            terms[i..].iter_mut().zip(&other.terms).for_each(|(sum, y)| *sum += x * y);
            dropped = dropped + size(x) * ends[other.terms.len() - kept];
        }
        // |(p + d)(q + e) - pq| <= (|p| + |d|) |e| + |q| |d|
        let slack = other.remainder * (self.size(0) + self.remainder.total())
            + self.remainder * other.size(0);
        let unit = self.unit + other.unit;
        Self::new(terms, unit, slack, self.detail).with_truncation_error(dropped.mul_pow2(unit))
    }

    /// For any polynomial q, a / b = q + (a - q b) / b. So the q of long division needs no proof.
    pub fn divided_by(&self, divisor: &Self) -> Result<Self, EvaluationError> {
        let least = divisor.range().abs_lower();
        if least.is_zero() {
            return Err(if divisor.range().is_zero() {
                EvaluationError::Pole
            } else {
                EvaluationError::Undecided
            });
        }
        let (first, others) = (&divisor.terms[0], &divisor.terms[1..]);
        let shift = i64::from(self.detail.bits) + first.bits() as i64 - longest(&self.terms);
        let count = if others.is_empty() { self.terms.len() } else { self.detail.order + 1 };
        let mut terms = Vec::with_capacity(count);
        for k in 0..count {
            let own = self.terms.get(k).map_or(BigInt::ZERO, |term| floor_mul_pow2(term, shift));
            let left = others.iter().zip(terms.iter().rev()).fold(own, |left, (b, q)| left - b * q);
            terms.push(left / first);
        }
        let mut quotient =
            Self::new(terms, self.unit - shift - divisor.unit, TaylorRemainder::NONE, self.detail);
        quotient.remainder = TaylorRemainder::NONE;
        let mut rest = self.plus(&quotient.times(divisor).negated());
        rest.remainder.rounding = rest.remainder.rounding + rest.size(0);
        quotient.remainder = rest.remainder * least.recip();
        Ok(quotient)
    }

    /// Σ coefficients[k] (self - centre)^k.
    pub fn substituted_into(&self, coefficients: &[Ball]) -> Self {
        // Take the polynomial for the function first. That errs by the slack times the slope.
        let reach = self.deviation_bound();
        let slopes = coefficients.iter().enumerate().skip(1).rev();
        let slope = slopes.fold(Magnitude::ZERO, |sum, (k, c)| {
            sum * reach + c.abs_upper() * Magnitude::from_count(k)
        });
        let result = if self.terms.len() <= 2 {
            let step = self.coefficients().nth(1).unwrap_or_else(|| Ball::integer(0, 64));
            let mut power = Ball::integer(1, self.detail.bits);
            let scaled = coefficients.iter().map(|coefficient| {
                let term = coefficient * &power;
                power = &power * &step;
                term
            });
            Self::from_coefficients(&scaled.collect::<Vec<_>>(), self.detail)
        } else {
            let mut step = Self { remainder: TaylorRemainder::NONE, ..self.clone() };
            step.terms[0] = BigInt::ZERO;
            let constant = |c| Self::from_coefficients(std::slice::from_ref(c), self.detail);
            let (mut sum, mut power) = (constant(&coefficients[0]), step.clone());
            for coefficient in &coefficients[1..] {
                sum = sum.plus(&power.times(&constant(coefficient)));
                power = power.times(&step);
            }
            sum
        };
        result.widened(self.remainder * slope)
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
            let detail = TaylorPrecision { bits: random.u32(8..100), order: random.usize(1..7) };
            let s = Ball::float([-1.0, 1.0, random.f64()][random.usize(..3)], 2000);
            let horner = |c: &[Ball], x: &Ball| {
                c.iter().rev().fold(Ball::integer(0, x.bits()), |sum, c| sum * x + c)
            };
            let mut model = TaylorModel::from_coefficients(
                &[Ball::integer(0, 64), Ball::integer(1, 64)],
                detail,
            );
            let mut value = s.clone();
            for _ in 0..5 {
                let (count, scale) = (random.i64(1..9), random.i64(-20..20));
                let any = |k: i64| Ball::float(random.f64() - 0.5, 64).mul_pow2(scale - 2 * k);
                let coefficients: Vec<Ball> = (0..count).map(any).collect();
                let (other, exact) = (
                    TaylorModel::from_coefficients(&coefficients, detail),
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
