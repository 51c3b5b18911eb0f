//! Sums of powers and logarithms, in a form where equal functions look equal.
//!
//! The variable is t, which runs from 0 to 1 over the interval. Pairs hold one thing for each end:
//! for the distance t from the start, and for the distance 1 - t from the end.

use std::ops::Range;

use num_traits::{Signed, Zero};

use crate::exact::{Constant, Exact};
use crate::limits;
use crate::numbers::rational::{self, floor_to_usize};
use crate::numbers::{Polynomial, Rational, to_rational};
use crate::sorted::Map;

/// What terms must share to be added into one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TermClass {
    /// The fractional parts of the powers of the distances.
    fractions: [Rational; 2],
    /// The powers of minus their logarithms.
    pub logs: [usize; 2],
    pub constant: Constant,
}

/// The rest of a term: powers of the distances, times a polynomial that vanishes at neither end.
#[derive(Clone, Debug)]
pub(super) struct ExpandedTerm {
    pub powers: [Rational; 2],
    pub polynomial: Polynomial,
    /// The part of the formula that made it.
    pub place: Range<usize>,
}

/// Terms over a common constant divisor.
#[derive(Clone, Debug, Default)]
pub(super) struct ExpandedSum {
    pub terms: Map<TermClass, ExpandedTerm>,
    /// The divisor's factors, with repeats.
    pub divisors: Vec<Exact>,
}

/// The formula's expansion is past a limit, which this names.
pub(super) struct TooLarge(pub String);

/// Does the algebra, and stops when it has done too much.
pub(super) struct Algebra {
    /// In operations on fractions of one word.
    effort_left: usize,
    /// The part of the formula that is being expanded.
    pub place: Range<usize>,
}

impl Algebra {
    pub fn new() -> Self {
        Self { effort_left: 1_500_000, place: 0..0 }
    }

    pub fn spend(&mut self, operations: usize, bits: u64) -> Result<(), TooLarge> {
        let words = 1 + bits as usize / 64;
        let left = self.effort_left.checked_sub(operations * words * (1 + words / 16));
        self.effort_left =
            left.ok_or_else(|| TooLarge("it takes too long to multiply out".into()))?;
        Ok(())
    }

    /// `constant` times the distances to these powers and minus their logarithms to those.
    pub fn monomial(
        &mut self,
        constant: &Exact,
        powers: &[Rational; 2],
        logs: [usize; 2],
    ) -> Result<ExpandedSum, TooLarge> {
        let mut sum = ExpandedSum::default();
        for (constant, weight) in constant.terms() {
            self.insert(
                &mut sum,
                logs,
                constant.clone(),
                self.term(powers.clone(), Polynomial::constant(weight.clone())),
            )?;
        }
        Ok(sum)
    }

    pub fn constant(&mut self, value: &Exact) -> Result<ExpandedSum, TooLarge> {
        self.monomial(value, &Default::default(), [0, 0])
    }

    pub fn polynomial(&mut self, polynomial: Polynomial) -> Result<ExpandedSum, TooLarge> {
        let mut sum = ExpandedSum::default();
        self.insert(&mut sum, [0, 0], Constant::ONE, self.term(Default::default(), polynomial))?;
        Ok(sum)
    }

    fn term(&self, powers: [Rational; 2], polynomial: Polynomial) -> ExpandedTerm {
        ExpandedTerm { powers, polynomial, place: self.place.clone() }
    }

    fn insert(
        &mut self,
        sum: &mut ExpandedSum,
        logs: [usize; 2],
        constant: Constant,
        mut term: ExpandedTerm,
    ) -> Result<(), TooLarge> {
        let fractions = term.powers.each_ref().map(|power| power - power.floor());
        let class = TermClass { fractions, logs, constant };
        if let Some(other) = sum.terms.remove(&class) {
            let powers = [0, 1].map(|end| term.powers[end].clone().min(other.powers[end].clone()));
            let mut lowered = |term: &ExpandedTerm| {
                let [left, right] =
                    [0, 1].map(|end| floor_to_usize(&(&term.powers[end] - &powers[end])));
                let degree = term.polynomial.degree() + left + right;
                within(degree, limits::MAX_FORMULA_DEGREE, "the degree of a polynomial")?;
                self.spend((right + 1) * (degree + 1), term.bits() + right as u64)?;
                Ok(term.polynomial.times_end_factors(left, right))
            };
            let polynomial = &lowered(&term)? + &lowered(&other)?;
            // The lower power is the one that may be refused.
            let place = if other.powers == powers { other.place } else { term.place };
            term = ExpandedTerm { powers, polynomial, place };
        }
        if term.polynomial.is_zero() {
            return Ok(());
        }
        self.spend(20 + term.polynomial.degree(), term.bits())?;
        let (polynomial, left, right) = term.polynomial.split_end_factors();
        let [start, end] = term.powers;
        let term = ExpandedTerm {
            powers: [start + to_rational(left), end + to_rational(right)],
            polynomial,
            place: term.place,
        };
        check(&class, &term)?;
        sum.terms.insert(class, term);
        within(sum.terms.len(), limits::MAX_FORMULA_TERMS, "the number of terms")
    }

    pub fn add(&mut self, mut x: ExpandedSum, mut y: ExpandedSum) -> Result<ExpandedSum, TooLarge> {
        // Bring both over the factors that either has.
        let mut only_in_x = x.divisors.clone();
        for factor in y.divisors.clone() {
            match only_in_x.iter().position(|own| *own == factor) {
                Some(position) => drop(only_in_x.remove(position)),
                None => x = self.widen(&x, factor)?,
            }
        }
        for factor in only_in_x {
            y = self.widen(&y, factor)?;
        }
        for (class, term) in y.terms.into_entries() {
            self.insert(&mut x, class.logs, class.constant, term)?;
        }
        Ok(x)
    }

    /// The same function, with a factor more above and below.
    fn widen(&mut self, sum: &ExpandedSum, factor: Exact) -> Result<ExpandedSum, TooLarge> {
        let one = ExpandedSum { terms: self.constant(&factor)?.terms, divisors: vec![factor] };
        self.multiply(sum, &one)
    }

    pub fn multiply(&mut self, x: &ExpandedSum, y: &ExpandedSum) -> Result<ExpandedSum, TooLarge> {
        let divisors = [x.divisors.as_slice(), &y.divisors].concat();
        within(divisors.len(), limits::MAX_L, "the power of a divisor")?;
        let mut product = ExpandedSum { terms: Map::new(), divisors };
        for (x_class, x) in x.terms.iter() {
            for (y_class, y) in y.terms.iter() {
                let (x_degree, y_degree) = (x.polynomial.degree(), y.polynomial.degree());
                within(
                    x_degree + y_degree,
                    limits::MAX_FORMULA_DEGREE,
                    "the degree of a polynomial",
                )?;
                self.spend((x_degree + 1) * (y_degree + 1), x.bits() + y.bits())?;
                let (constant, carried) = x_class.constant.times(&y_class.constant);
                let polynomial = (&x.polynomial * &y.polynomial).scaled(&to_rational(carried));
                let term = self.term([0, 1].map(|end| &x.powers[end] + &y.powers[end]), polynomial);
                self.insert(
                    &mut product,
                    [0, 1].map(|end| x_class.logs[end] + y_class.logs[end]),
                    constant,
                    term,
                )?;
            }
        }
        Ok(product)
    }

    pub fn pow(&mut self, base: &ExpandedSum, exponent: usize) -> Result<ExpandedSum, TooLarge> {
        let mut power = self.constant(&Exact::one())?;
        for bit in (0..usize::BITS - exponent.leading_zeros()).rev() {
            power = self.multiply(&power, &power)?;
            if exponent >> bit & 1 == 1 {
                power = self.multiply(&power, base)?;
            }
        }
        Ok(power)
    }

    /// The product of the sum's divisors.
    pub fn divisor(&mut self, sum: &ExpandedSum) -> Result<Exact, TooLarge> {
        let mut product = self.constant(&Exact::one())?;
        for factor in &sum.divisors {
            let factor = self.constant(factor)?;
            product = self.multiply(&product, &factor)?;
        }
        Ok(product.as_monomial().map_or(Exact::ZERO, |(constant, _)| constant))
    }
}

impl ExpandedTerm {
    fn bits(&self) -> u64 {
        self.polynomial.coefficients().iter().map(rational::bit_length).max().unwrap_or(0)
    }
}

impl ExpandedSum {
    pub fn negated(mut self) -> Self {
        for term in self.terms.values_mut() {
            term.polynomial = term.polynomial.scaled(&to_rational(-1));
        }
        self
    }

    /// The constant and the powers, if the terms add up to a constant times powers of the distances.
    pub fn as_monomial(&self) -> Option<(Exact, [Rational; 2])> {
        let powers = self.terms.values().next().map(|term| term.powers.clone()).unwrap_or_default();
        let weight =
            |(class, term): &(TermClass, ExpandedTerm)| match term.polynomial.coefficients() {
                [weight] if class.logs == [0, 0] && term.powers == powers => {
                    Some((class.constant.clone(), weight.clone()))
                }
                _ => None,
            };
        Some((Exact::sum(self.terms.iter().map(weight).collect::<Option<Vec<_>>>()?), powers))
    }
}

pub(super) fn within(value: usize, most: usize, what: &str) -> Result<(), TooLarge> {
    if value > most { Err(TooLarge(format!("{what} may be at most {most}"))) } else { Ok(()) }
}

fn check(class: &TermClass, term: &ExpandedTerm) -> Result<(), TooLarge> {
    for (power, logs) in term.powers.iter().zip(class.logs) {
        if rational::bit_length(power) > limits::MAX_INDEX_BITS
            || power.abs() > to_rational(limits::MAX_M)
        {
            return Err(TooLarge(format!(
                "a power of x may be at most {}, in 60 digits",
                limits::MAX_M
            )));
        }
        within(logs, limits::MAX_L, "the power of a logarithm")?;
    }
    let constant_powers = class.constant.factors().iter().map(|(_, power)| *power);
    within(constant_powers.max().unwrap_or(0), limits::MAX_L, "the power of a logarithm")?;
    if term.bits() > limits::MAX_NUMBER_BITS {
        return Err(TooLarge("a number may have at most 1,200 digits".into()));
    }
    Ok(())
}

/// Whether a distance to this power, with so many logarithms, is no polynomial.
pub(super) fn is_singular(power: &Rational, logs: usize) -> bool {
    logs > 0 || !power.is_integer() || *power < Rational::zero()
}
