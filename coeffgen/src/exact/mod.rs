//! Closed forms: rational combinations of constants.

mod constant;
mod evaluate;

use std::fmt;

use num_traits::{Signed, Zero};

pub use constant::Constant;
pub(crate) use constant::ConstantFactor;
pub(crate) use evaluate::{ClosedFormEvaluator, sign};

use crate::numbers::rational::product;
use crate::numbers::{Rational, decimal_digits, to_rational};
use crate::sorted::sort_by;
use crate::work::{self, WorkLimitError};

/// A closed form: a sum of constants, each with a rational weight in lowest terms.
///
/// It displays in a syntax that SymPy reads, such as `-3/4 + log(2)`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Exact {
    /// In ascending order of the constants, with no weight of zero.
    terms: Vec<(Constant, Rational)>,
}

impl Exact {
    pub(crate) const ZERO: Self = Self { terms: Vec::new() };

    pub(crate) fn sum(terms: impl IntoIterator<Item = (Constant, Rational)>) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        work::charge(300 * terms.len() as u64);
        sort_by(&mut terms, |x, y| x.0.cmp(&y.0));
        terms.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            if is_same {
                let bits = earlier.1.denom().bits() + later.1.denom().bits();
                work::charge(bits * (30 + bits / 32));
                earlier.1 += &later.1;
            }
            is_same
        });
        terms.retain(|(_, weight)| !weight.is_zero());
        terms.shrink_to_fit();
        Self { terms }
    }

    pub(crate) fn term(constant: Constant, weight: Rational) -> Self {
        Self::sum([(constant, weight)])
    }

    pub(crate) fn rational(value: Rational) -> Self {
        Self::term(Constant::ONE, value)
    }

    pub(crate) fn one() -> Self {
        Self::rational(to_rational(1))
    }

    /// Each constant whose weight is not zero, with that weight.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&Constant, &Rational)> {
        self.terms.iter().map(|(constant, weight)| (constant, weight))
    }

    /// Charges for its text, and for the work of printing that.
    pub(crate) fn charge_for_output(self) -> Result<Self, WorkLimitError> {
        for (_, weight) in &self.terms {
            let bits = weight.numer().bits() + weight.denom().bits();
            work::charge_bytes(16 + bits * 3 / 10);
            work::charge_product(bits, bits);
        }
        work::check().map(|()| self)
    }

    pub(crate) fn into_terms(self) -> Vec<(Constant, Rational)> {
        self.terms
    }

    /// The value, if no irrational constant takes part in it.
    pub fn to_rational(&self) -> Option<Rational> {
        self.ratio_to(&Self::one())
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// Whether any A(0,l,0) is left in it.
    pub(crate) fn has_seeds(&self) -> bool {
        let mut factors = self.terms.iter().flat_map(|(constant, _)| constant.factors());
        factors.any(|(atom, _)| matches!(atom, ConstantFactor::Seed(_)))
    }

    pub(crate) fn weight_of(&self, constant: &Constant) -> Option<&Rational> {
        let position = self.terms.binary_search_by(|(own, _)| own.cmp(constant)).ok()?;
        Some(&self.terms[position].1)
    }

    pub(crate) fn scaled(&self, factor: &Rational) -> Self {
        Self::sum(
            self.terms().map(|(constant, weight)| (constant.clone(), product(weight, factor))),
        )
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self::sum(self.terms.into_iter().chain(other.terms))
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        Self::sum(self.terms().flat_map(|(x, u)| {
            other.terms().map(move |(y, v)| {
                let (constant, carried) = x.times(y);
                (constant, product(u, &product(v, &to_rational(carried))))
            })
        }))
    }

    /// `self / other`, if the two are proportional term by term.
    pub(crate) fn ratio_to(&self, other: &Self) -> Option<Rational> {
        let Some((constant, weight)) = self.terms.first() else {
            return (!other.is_zero()).then(Rational::zero);
        };
        let ratio = product(weight, &other.weight_of(constant)?.recip());
        (other.scaled(&ratio) == *self).then_some(ratio)
    }
}

impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_zero() {
            return f.write_str("0");
        }
        for (position, (constant, weight)) in self.terms().enumerate() {
            f.write_str(match (position, weight.is_negative()) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            })?;
            let size = match (decimal_digits(weight.numer().magnitude()), weight.is_integer()) {
                (top, true) => top,
                (top, false) => top + "/" + &decimal_digits(weight.denom().magnitude()),
            };
            match (constant.is_one(), size == "1") {
                (true, _) => f.write_str(&size),
                (false, true) => write!(f, "{constant}"),
                (false, false) => write!(f, "{size}*{constant}"),
            }?;
        }
        Ok(())
    }
}
