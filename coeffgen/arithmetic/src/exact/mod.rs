//! Closed forms, such as `-3/4 + log(2)`, which are the entries of a table of the type `exact`.
//!
//! An [`Exact`] is a linear combination, with rational *weights*, of [`Constant`]s, which are
//! products of π, logarithms and roots of primes, values of ζ, and the like. Its terms are kept
//! sorted and merged, so forms can be compared structurally. This file has their arithmetic and
//! their text. `constant` defines the products, and `evaluate` encloses a closed form in a ball.
//!
//! The operations charge their estimated time to the work meter, since fractions can grow without
//! bound.

mod constant;
mod evaluate;

use std::fmt;

use num_traits::{Signed, Zero};

pub use constant::Constant;
pub use constant::ConstantFactor;
pub use evaluate::{ClosedFormEvaluator, sign};

use crate::collect::{CollectVec, PushAll};
use crate::numbers::rational::product;
use crate::numbers::{Rational, decimal_digits, to_rational};
use crate::sorted::sort_by;
use crate::work::{self, WorkLimitError};

/// The work that is charged for sorting and storing one term. The figure is empirical.
const NANOSECONDS_PER_TERM: u64 = 300;

/// A closed form: a sum of constants, each with a rational weight in lowest terms.
///
/// It displays in a syntax that SymPy reads, such as `-3/4 + log(2)`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Exact {
    /// The terms in ascending order of their constants. No weight is zero.
    terms: Vec<(Constant, Rational)>,
}

impl Exact {
    #[doc(hidden)]
    pub const ZERO: Self = Self { terms: Vec::new() };

    /// Returns the sum of any terms, in normal form.
    #[doc(hidden)]
    pub fn sum(terms: impl IntoIterator<Item = (Constant, Rational)>) -> Self {
        Self::sum_of_vec(terms.into_iter().collect_vec())
    }

    /// Does the work of [`sum`](Self::sum), and is compiled once for all kinds of iterator.
    fn sum_of_vec(mut terms: Vec<(Constant, Rational)>) -> Self {
        work::charge(NANOSECONDS_PER_TERM * terms.len() as u64);
        sort_by(&mut terms, |x, y| x.0.cmp(&y.0));
        terms.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            if is_same {
                // Adding fractions takes a gcd, whose time is quadratic in their length.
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

    /// Returns `weight` times `constant`.
    #[doc(hidden)]
    pub fn term(constant: Constant, weight: Rational) -> Self {
        Self::sum_of_vec(vec![(constant, weight)])
    }

    #[doc(hidden)]
    pub fn rational(value: Rational) -> Self {
        Self::term(Constant::ONE, value)
    }

    #[doc(hidden)]
    pub fn one() -> Self {
        Self::rational(to_rational(1))
    }

    /// Returns each constant whose weight is not zero, together with that weight.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&Constant, &Rational)> {
        self.terms.iter().map(|(constant, weight)| (constant, weight))
    }

    /// Charges the work meter for the size of this form's text and for the time to print it.
    #[doc(hidden)]
    pub fn charge_for_output(self) -> Result<Self, WorkLimitError> {
        for (_, weight) in &self.terms {
            let bits = weight.numer().bits() + weight.denom().bits();
            // A bit is about 3/10 of a decimal digit, and 16 bytes allow for the constant.
            work::charge_bytes(16 + bits * 3 / 10);
            work::charge_product(bits, bits);
        }
        work::check().map(|()| self)
    }

    #[doc(hidden)]
    pub fn into_terms(self) -> Vec<(Constant, Rational)> {
        self.terms
    }

    /// Returns the value, if the form has no irrational constant.
    pub fn to_rational(&self) -> Option<Rational> {
        self.ratio_to(&Self::one())
    }

    #[doc(hidden)]
    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// Returns whether any of the constants A(0,l,0), which are Chebyshev coefficients of (-log
    /// x)^l, occurs unexpanded.
    #[doc(hidden)]
    pub fn has_seeds(&self) -> bool {
        let mut factors = self.terms.iter().flat_map(|(constant, _)| constant.factors());
        factors.any(|(factor, _)| matches!(factor, ConstantFactor::Seed(_)))
    }

    /// Returns the weight of `constant`, or `None` if it is zero.
    #[doc(hidden)]
    pub fn weight_of(&self, constant: &Constant) -> Option<&Rational> {
        let position =
            self.terms.binary_search_by(|(candidate, _)| candidate.cmp(constant)).ok()?;
        Some(&self.terms[position].1)
    }

    /// Returns this form times a fraction.
    #[doc(hidden)]
    pub fn scaled(&self, factor: &Rational) -> Self {
        Self::sum(
            self.terms().map(|(constant, weight)| (constant.clone(), product(weight, factor))),
        )
    }

    #[doc(hidden)]
    pub fn plus(self, other: Self) -> Self {
        let mut terms = self.terms;
        terms.push_all(other.terms);
        Self::sum_of_vec(terms)
    }

    #[doc(hidden)]
    pub fn times(&self, other: &Self) -> Self {
        Self::sum(self.terms().flat_map(|(x, u)| {
            other.terms().map(move |(y, v)| {
                let (constant, integer_factor) = x.times(y);
                (constant, product(u, &product(v, &to_rational(integer_factor))))
            })
        }))
    }

    /// Returns `self / other`, if the two forms are proportional term by term and `other` is not
    /// zero.
    #[doc(hidden)]
    pub fn ratio_to(&self, other: &Self) -> Option<Rational> {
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
            let absolute_weight =
                match (decimal_digits(weight.numer().magnitude()), weight.is_integer()) {
                    (numerator, true) => numerator,
                    (numerator, false) => {
                        numerator + "/" + &decimal_digits(weight.denom().magnitude())
                    }
                };
            match (constant.is_one(), absolute_weight == "1") {
                (true, _) => f.write_str(&absolute_weight),
                (false, true) => write!(f, "{constant}"),
                (false, false) => write!(f, "{absolute_weight}*{constant}"),
            }?;
        }
        Ok(())
    }
}
