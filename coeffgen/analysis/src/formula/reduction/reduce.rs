//! Multiplies out a formula in x into a sum of terms c t^a (1 - t)^b (-log t)^k (-log(1 - t))^l,
//! where t = (x - start) / (end - start) runs from 0 to 1 over the interval.
//!
//! The formula may use numbers, x, arithmetic, rational powers, `sqrt`, `log`, `log2` and `log10`.
//! A divisor, the base of a root and the argument of a logarithm must each be a *monomial*, which
//! is a constant times powers of t and 1 - t. Every function here returns `None` for a formula that
//! breaks these rules, or whose expansion is past a limit.

use num_traits::{Signed, Zero};

use super::algebra::{Algebra, ExpandedSum};
use super::constants::PrimeFactorisation;
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::exact::{self, Exact};
use crate::formula::RationalInterval;
use crate::formula::syntax::{NodeKind, SyntaxNode};
use crate::limits;
use crate::numbers::rational::{bit_length, floor_to_usize};
use crate::numbers::{Polynomial, Rational, ratio, to_rational};

/// The approximate number of operations in factorising a constant by trial division.
const FACTORISATION_OPERATIONS: usize = 1000;

/// A formula that has been multiplied out. Its value is that of the sum's terms over `divisor`.
pub(super) struct ReducedFormula {
    pub sum: ExpandedSum,
    /// The product of the sum's divisors.
    pub divisor: Exact,
}

/// Multiplies out a formula on an interval.
pub(super) fn reduce(tree: &SyntaxNode, interval: &RationalInterval) -> Option<ReducedFormula> {
    let mut reducer = Reducer { algebra: Algebra::new(), interval };
    let sum = reducer.expand(tree)?;
    let divisor = reducer.algebra.divisor(&sum)?;
    Some(ReducedFormula { sum, divisor })
}

/// The state of the walk over the syntax tree.
struct Reducer<'a> {
    algebra: Algebra,
    interval: &'a RationalInterval,
}

impl Reducer<'_> {
    /// Returns the expansion of a subformula.
    fn expand(&mut self, node: &SyntaxNode) -> Option<ExpandedSum> {
        match &node.kind {
            NodeKind::Number(value) => self.algebra.constant(&Exact::rational(value.clone())),
            NodeKind::Variable(_) => {
                let x = vec![self.interval.start.clone(), self.interval.width()];
                self.algebra.polynomial(Polynomial::new(x))
            }
            NodeKind::Parentheses(inner) => self.expand(inner),
            NodeKind::Negative(inner) => Some(self.expand(inner)?.negated()),
            NodeKind::Sum(terms) => {
                let mut sum = ExpandedSum::default();
                for (term, is_subtracted) in terms {
                    let term = self.expand(term)?;
                    let term = if *is_subtracted { term.negated() } else { term };
                    sum = self.algebra.add(sum, term)?;
                }
                Some(sum)
            }
            NodeKind::Product(factors) => {
                let mut product = self.algebra.constant(&Exact::one())?;
                for (factor, divides) in factors {
                    let factor = self.expand(factor)?;
                    let factor = if *divides { self.reciprocal(&factor)? } else { factor };
                    product = self.algebra.multiply(&product, &factor)?;
                }
                Some(product)
            }
            NodeKind::Power(base, exponent) => {
                let exponent = self.expand(exponent)?;
                let exponent = self.rational_value(&exponent)?;
                let base = self.expand(base)?;
                self.power(&base, &exponent)
            }
            NodeKind::Call(function, argument) => {
                let argument = self.expand(argument)?;
                match function.name {
                    "sqrt" => self.power(&argument, &ratio(1, 2)),
                    "log" => self.logarithm(&argument, None),
                    "log2" => self.logarithm(&argument, Some(2)),
                    "log10" => self.logarithm(&argument, Some(10)),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// Returns the value of an expansion that is a rational constant.
    fn rational_value(&mut self, sum: &ExpandedSum) -> Option<Rational> {
        let divisor = self.algebra.divisor(sum)?;
        let (constant, _) =
            sum.as_monomial().filter(|(_, powers)| powers.iter().all(Zero::is_zero))?;
        constant.ratio_to(&divisor)
    }

    /// Returns the logarithm of a positive monomial to `base`, or to the base e if that is `None`.
    fn logarithm(&mut self, argument: &ExpandedSum, base: Option<u8>) -> Option<ExpandedSum> {
        // log(c t^a (1 - t)^b) = log c - a (-log t) - b (-log(1 - t)).
        let (constant, powers) = self.positive_monomial(argument)?;
        let mut log = self.algebra.constant(&constant.log())?;
        for (power, logs) in powers.into_iter().zip([[1, 0], [0, 1]]) {
            let term =
                self.algebra.monomial(&Exact::rational(-power), &Default::default(), logs)?;
            log = self.algebra.add(log, term)?;
        }
        log.divisors
            .push_all(base.map(|base| PrimeFactorisation::of_fraction(&to_rational(base)).log()));
        Some(log)
    }

    /// Returns a power. Unless the exponent is a natural number, the base must be a monomial.
    fn power(&mut self, base: &ExpandedSum, exponent: &Rational) -> Option<ExpandedSum> {
        if exponent.abs() > to_rational(limits::MAX_M) {
            return None;
        }
        if exponent.is_integer() {
            let base = if exponent.is_negative() { &self.reciprocal(base)? } else { base };
            return self.algebra.pow(base, floor_to_usize(&exponent.abs()));
        }
        if base.terms.is_empty() && exponent.is_positive() {
            return Some(ExpandedSum::default());
        }
        let (constant, powers) = self.positive_monomial(base)?;
        self.monomial_power(&constant, &powers, exponent)
    }

    /// Returns (`constant` t^a (1 - t)^b)^`exponent`, where `powers` is [a, b].
    fn monomial_power(
        &mut self,
        constant: &PrimeFactorisation,
        powers: &[Rational; 2],
        exponent: &Rational,
    ) -> Option<ExpandedSum> {
        let powers = powers.each_ref().map_each(|power| power * exponent);
        self.algebra.monomial(&constant.pow(exponent)?, &powers, [0, 0])
    }

    /// Returns the reciprocal of a monomial whose constant is proven not to be zero.
    fn reciprocal(&mut self, sum: &ExpandedSum) -> Option<ExpandedSum> {
        let (constant, powers) = sum.as_monomial()?;
        // A sum of several constants may be zero although its form is not, so it is evaluated.
        let is_nonzero = constant.terms().len() == 1 || exact::sign(&constant).is_some();
        let (_, leading) = constant.terms().next().filter(|_| is_nonzero)?;
        // With a leading coefficient of 1, proportional divisors are equal and can be shared.
        let normalised = constant.scaled(&leading.recip());
        let old_divisor = self.algebra.divisor(sum)?.scaled(&leading.recip());
        let old_divisor = self.algebra.constant(&old_divisor)?;
        // A product of roots has a reciprocal of the same kind. Any other constant stays a divisor.
        let inverse = match PrimeFactorisation::new(&normalised) {
            Some(roots) => self.monomial_power(&roots, &powers, &to_rational(-1))?,
            None => {
                let powers = powers.map_each(|power| -power);
                let terms = self.algebra.monomial(&Exact::one(), &powers, [0, 0])?.terms;
                ExpandedSum { terms, divisors: vec![normalised] }
            }
        };
        self.algebra.multiply(&old_divisor, &inverse)
    }

    /// Returns c and [a, b] for an expansion c t^a (1 - t)^b in which c is a positive fraction
    /// times roots.
    fn positive_monomial(
        &mut self,
        sum: &ExpandedSum,
    ) -> Option<(PrimeFactorisation, [Rational; 2])> {
        let divisor = self.algebra.divisor(sum)?;
        let (constant, powers) = sum.as_monomial()?;
        let bits: u64 = constant.terms().sum_of(|(_, coefficient)| bit_length(coefficient));
        // Dividing by a small integer is cheaper than an operation on fractions of this length.
        self.algebra.charge(FACTORISATION_OPERATIONS, bits / 8)?;
        let constant = match constant.ratio_to(&divisor) {
            Some(fraction) => Exact::rational(fraction),
            None => sum.divisors.is_empty().then_some(constant)?,
        };
        Some((PrimeFactorisation::new(&constant)?, powers))
    }
}
