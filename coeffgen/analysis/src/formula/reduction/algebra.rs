//! Adds and multiplies sums of terms C t^a (1 - t)^b (-log t)^k (-log(1 - t))^l P(t), where t runs
//! from 0 to 1, C is a product of irrational constants, a and b are fractions, and P is a
//! polynomial with rational coefficients.
//!
//! Terms are merged and kept in a normal form, so that cancellations are exact and the true power
//! at each end is known. In every array of two, index 0 refers to t and index 1 to 1 - t, which are
//! the distances to the two ends. An operation returns `None` if its result would be past a limit
//! on size or effort.
//!
//! Chebyshev series and Gauss rules have closed forms for such terms, so a formula is brought into
//! this form to recognise them.

use num_traits::{Signed, Zero};

use crate::collect::{CollectVec, MapEach, concatenated};
use crate::exact::{Constant, Exact};
use crate::limits;
use crate::numbers::rational::{self, floor_to_usize};
use crate::numbers::{Polynomial, Rational, to_rational};
use crate::sorted::Map;

/// The factors that two terms must share in order to be merged into one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TermClass {
    /// The fractional parts of a and b.
    fractional_powers: [Rational; 2],
    /// The powers k and l of the logarithms.
    pub logs: [usize; 2],
    /// The irrational constant C.
    pub constant: Constant,
}

/// The remaining factors of a term.
#[derive(Clone, Debug)]
pub(super) struct ExpandedTerm {
    /// The powers a and b.
    pub powers: [Rational; 2],
    /// The polynomial P. In a sum it vanishes at neither end.
    pub polynomial: Polynomial,
}

/// A sum of terms over a common constant divisor, which is needed for constants such as log 2 whose
/// reciprocal is not a closed form.
#[derive(Clone, Debug, Default)]
pub(super) struct ExpandedSum {
    pub terms: Map<TermClass, ExpandedTerm>,
    /// The factors of the divisor, repeated according to their multiplicity.
    pub divisors: Vec<Exact>,
}

/// The effort that one expansion may take, in operations on fractions of one word. The value is
/// empirical: it trades the size of the formulas that get exact methods against the time that is
/// lost on those that do not.
const MAX_EFFORT: usize = 1_500_000;

/// The fixed effort of inserting a term, beside one operation for each coefficient.
const INSERTION_OPERATIONS: usize = 20;

/// The arithmetic on [`ExpandedSum`]s, with a budget of effort.
pub(super) struct Algebra {
    effort_left: usize,
}

impl Algebra {
    pub fn new() -> Self {
        Self { effort_left: MAX_EFFORT }
    }

    /// Charges for operations on fractions of `bits` bits. The cost of one is modelled as linear in
    /// its length up to about 16 words, and as quadratic beyond.
    pub fn charge(&mut self, operations: usize, bits: u64) -> Option<()> {
        let words = 1 + bits as usize / 64;
        self.effort_left = self.effort_left.checked_sub(operations * words * (1 + words / 16))?;
        Some(())
    }

    /// Returns the term with the given constant, powers [a, b] and powers of logarithms [k, l].
    pub fn monomial(
        &mut self,
        constant: &Exact,
        powers: &[Rational; 2],
        logs: [usize; 2],
    ) -> Option<ExpandedSum> {
        let mut sum = ExpandedSum::default();
        for (constant, coefficient) in constant.terms() {
            self.insert(
                &mut sum,
                logs,
                constant.clone(),
                ExpandedTerm::new(powers.clone(), Polynomial::constant(coefficient.clone())),
            )?;
        }
        Some(sum)
    }

    pub fn constant(&mut self, value: &Exact) -> Option<ExpandedSum> {
        self.monomial(value, &Default::default(), [0, 0])
    }

    pub fn polynomial(&mut self, polynomial: Polynomial) -> Option<ExpandedSum> {
        let mut sum = ExpandedSum::default();
        self.insert(
            &mut sum,
            [0, 0],
            Constant::ONE,
            ExpandedTerm::new(Default::default(), polynomial),
        )?;
        Some(sum)
    }

    /// Adds a term to a sum, merging it with the term of the same class if there is one.
    fn insert(
        &mut self,
        sum: &mut ExpandedSum,
        logs: [usize; 2],
        constant: Constant,
        mut term: ExpandedTerm,
    ) -> Option<()> {
        let fractional_powers = term.powers.each_ref().map_each(|power| power - power.floor());
        let class = TermClass { fractional_powers, logs, constant };
        if let Some(other) = sum.terms.remove(&class) {
            // Within a class the powers differ by integers, so both terms can be written with the
            // lower powers by moving the excess into their polynomials.
            let powers =
                [0, 1].map_each(|end| term.powers[end].clone().min(other.powers[end].clone()));
            let mut at_common_powers = |term: &ExpandedTerm| {
                let [left, right] =
                    [0, 1].map_each(|end| floor_to_usize(&(&term.powers[end] - &powers[end])));
                let degree = term.polynomial.degree() + left + right;
                at_most(degree, limits::MAX_FORMULA_DEGREE)?;
                self.charge((right + 1) * (degree + 1), term.bits() + right as u64)?;
                Some(term.polynomial.times_end_factors(left, right))
            };
            let polynomial = &at_common_powers(&term)? + &at_common_powers(&other)?;
            term = ExpandedTerm { powers, polynomial };
        }
        if term.polynomial.is_zero() {
            return Some(());
        }
        self.charge(INSERTION_OPERATIONS + term.polynomial.degree(), term.bits())?;
        // Factors t and 1 - t of the polynomial move into the powers.
        let (polynomial, left, right) = term.polynomial.split_end_factors();
        let [start, end] = term.powers;
        let term = ExpandedTerm {
            powers: [start + to_rational(left), end + to_rational(right)],
            polynomial,
        };
        is_within_limits(&class, &term).then_some(())?;
        sum.terms.insert(class, term);
        at_most(sum.terms.len(), limits::MAX_FORMULA_TERMS)
    }

    /// Returns x + y.
    pub fn add(&mut self, mut x: ExpandedSum, mut y: ExpandedSum) -> Option<ExpandedSum> {
        // Both sums are first brought over a common divisor.
        let mut only_in_x = x.divisors.clone();
        for factor in y.divisors.clone() {
            match only_in_x.iter().position(|own| *own == factor) {
                Some(position) => drop(only_in_x.remove(position)),
                None => x = self.extend_fraction(&x, factor)?,
            }
        }
        for factor in only_in_x {
            y = self.extend_fraction(&y, factor)?;
        }
        for (class, term) in y.terms.into_entries() {
            self.insert(&mut x, class.logs, class.constant, term)?;
        }
        Some(x)
    }

    /// Returns the same function, with its terms and its divisor both multiplied by `factor`.
    fn extend_fraction(&mut self, sum: &ExpandedSum, factor: Exact) -> Option<ExpandedSum> {
        let one = ExpandedSum { terms: self.constant(&factor)?.terms, divisors: vec![factor] };
        self.multiply(sum, &one)
    }

    /// Returns x y.
    pub fn multiply(&mut self, x: &ExpandedSum, y: &ExpandedSum) -> Option<ExpandedSum> {
        let divisors = concatenated(&x.divisors, &y.divisors);
        at_most(divisors.len(), limits::MAX_L)?;
        let mut product = ExpandedSum { terms: Map::new(), divisors };
        for (x_class, x) in x.terms.iter() {
            for (y_class, y) in y.terms.iter() {
                let (x_degree, y_degree) = (x.polynomial.degree(), y.polynomial.degree());
                at_most(x_degree + y_degree, limits::MAX_FORMULA_DEGREE)?;
                self.charge((x_degree + 1) * (y_degree + 1), x.bits() + y.bits())?;
                let (constant, integer_factor) = x_class.constant.times(&y_class.constant);
                let polynomial =
                    (&x.polynomial * &y.polynomial).scaled(&to_rational(integer_factor));
                let term = ExpandedTerm::new(
                    [0, 1].map_each(|end| &x.powers[end] + &y.powers[end]),
                    polynomial,
                );
                self.insert(
                    &mut product,
                    [0, 1].map_each(|end| x_class.logs[end] + y_class.logs[end]),
                    constant,
                    term,
                )?;
            }
        }
        Some(product)
    }

    /// Returns a natural power, by repeated squaring.
    pub fn pow(&mut self, base: &ExpandedSum, exponent: usize) -> Option<ExpandedSum> {
        let mut power = self.constant(&Exact::one())?;
        for bit in (0..usize::BITS - exponent.leading_zeros()).rev() {
            power = self.multiply(&power, &power)?;
            if exponent >> bit & 1 == 1 {
                power = self.multiply(&power, base)?;
            }
        }
        Some(power)
    }

    /// Returns the product of the sum's divisors.
    pub fn divisor(&mut self, sum: &ExpandedSum) -> Option<Exact> {
        let mut product = self.constant(&Exact::one())?;
        for factor in &sum.divisors {
            let factor = self.constant(factor)?;
            product = self.multiply(&product, &factor)?;
        }
        Some(product.as_monomial().map_or(Exact::ZERO, |(constant, _)| constant))
    }
}

impl ExpandedTerm {
    fn new(powers: [Rational; 2], polynomial: Polynomial) -> Self {
        Self { powers, polynomial }
    }

    /// Returns the length of the polynomial's longest coefficient.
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

    /// Returns c and [a, b] if the terms add up to c t^a (1 - t)^b. The divisor is not included in
    /// c.
    pub fn as_monomial(&self) -> Option<(Exact, [Rational; 2])> {
        let powers = self.terms.values().next().map(|term| term.powers.clone()).unwrap_or_default();
        let coefficient =
            |(class, term): &(TermClass, ExpandedTerm)| match term.polynomial.coefficients() {
                [coefficient] if class.logs == [0, 0] && term.powers == powers => {
                    Some((class.constant.clone(), coefficient.clone()))
                }
                _ => None,
            };
        Some((Exact::sum(self.terms.iter().map(coefficient).collect_all_some()?), powers))
    }
}

/// Returns `None` if `value` is above `maximum`.
fn at_most(value: usize, maximum: usize) -> Option<()> {
    (value <= maximum).then_some(())
}

/// Returns whether a term's powers and coefficients are within the limits on a request.
fn is_within_limits(class: &TermClass, term: &ExpandedTerm) -> bool {
    let is_power_allowed = |power: &Rational| {
        rational::bit_length(power) <= limits::MAX_INDEX_BITS
            && power.abs() <= to_rational(limits::MAX_M)
    };
    let constant_powers = class.constant.factors().iter().map(|(_, power)| *power);
    term.powers.iter().all(is_power_allowed)
        && class.logs.into_iter().chain(constant_powers).all(|power| power <= limits::MAX_L)
        && term.bits() <= limits::MAX_NUMBER_BITS
}

/// Returns whether t^`power` (-log t)^`logs` is not a polynomial.
pub(super) fn is_singular(power: &Rational, logs: usize) -> bool {
    logs > 0 || !power.is_integer() || *power < Rational::zero()
}
