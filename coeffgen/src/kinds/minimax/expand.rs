//! Expands the formula of the setting `fix` as a polynomial in powers of x - centre.
//!
//! `Expression::evaluate` can evaluate a formula in any `Arithmetic`. In this one a value is a
//! polynomial, held as its list of coefficients, and the variable x is centre + 1 (x - centre). The
//! coefficients stay exact where they can, so that terms which cancel are known to be 0. A formula that
//! is not a polynomial fails with `NotAnalytic`, and one whose degree is too high with `TooLarge`.

use std::cmp::Ordering;

use num_traits::ToPrimitive;

use crate::collect::CollectVec;
use crate::formula::functions::Function;
use crate::formula::{Arithmetic, Real};
use crate::numbers::{EvaluationError, Rational};
use crate::{limits, work};

pub(super) struct PolynomialArithmetic {
    pub centre: Real,
}

/// The coefficients from power 0 up, or the reason why the formula is not a usable polynomial.
type PolynomialResult = Result<Vec<Real>, EvaluationError>;

/// Returns the value of a constant polynomial. Only a constant may be a divisor or the argument of a
/// function, if the result is to be a polynomial.
fn as_constant(terms: &[Real]) -> Result<&Real, EvaluationError> {
    if let [only] = terms { Ok(only) } else { Err(EvaluationError::NotAnalytic) }
}

impl Arithmetic for PolynomialArithmetic {
    type Value = Vec<Real>;

    fn bits(&self) -> u32 {
        self.centre.bits()
    }

    fn variable(&self) -> Vec<Real> {
        vec![self.centre.clone(), self.centre.integer(1)]
    }

    fn constant(&self, value: &Real) -> PolynomialResult {
        Ok(vec![value.clone()])
    }

    fn negative(&self, a: Vec<Real>) -> Vec<Real> {
        a.iter().map_to_vec(|term| -term)
    }

    fn sum(&self, a: Vec<Real>, b: Vec<Real>) -> PolynomialResult {
        let (mut long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
        for (sum, term) in long.iter_mut().zip(&short) {
            *sum = &*sum + term;
        }
        Ok(long)
    }

    fn product(&self, a: Vec<Real>, b: Vec<Real>) -> PolynomialResult {
        let mut product = vec![self.centre.integer(0); a.len() + b.len() - 1];
        if product.len() > limits::MAX_MONOMIAL_DEGREE + 1 || work::check().is_err() {
            return Err(EvaluationError::TooLarge);
        }
        for (power, factor) in a.iter().enumerate() {
            if factor.is_zero() {
                continue;
            }
            for (sum, term) in product[power..].iter_mut().zip(&b) {
                *sum = &*sum + &(factor * term);
            }
        }
        Ok(product)
    }

    fn quotient(&self, a: Vec<Real>, b: Vec<Real>) -> PolynomialResult {
        a.iter().try_map_to_vec(|term| term.divided_by(as_constant(&b)?))
    }

    fn power(&self, a: Vec<Real>, exponent: &Rational) -> PolynomialResult {
        if let Ok(base) = as_constant(&a) {
            return Ok(vec![base.power(exponent)?]);
        }
        let count = exponent.to_integer().to_usize().filter(|_| exponent.is_integer());
        let one = vec![self.centre.integer(1)];
        (0..count.ok_or(EvaluationError::NotAnalytic)?)
            .try_fold(one, |power, _| self.product(a.clone(), power))
    }

    fn call(&self, function: &'static Function, a: Vec<Real>) -> PolynomialResult {
        Ok(vec![as_constant(&a)?.call(function)?])
    }

    fn sign(&self, a: &Vec<Real>) -> Result<Ordering, EvaluationError> {
        as_constant(a)?.sign()
    }
}
