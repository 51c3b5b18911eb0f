//! Polynomials with rational coefficients in *atoms*, which are quantities such as π, √2 and sin(1)
//! that are treated as independent unknowns. They are the numerator and the denominator of a
//! [`Symbolic`] value.
//!
//! Terms and factors are kept sorted and merged, so equal polynomials have equal representations.
//! An atom's exponent may be negative, and may be a fraction if the atom is never negative. The
//! operations charge their estimated nanoseconds to the work meter.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{One, ToPrimitive, Zero};

use super::Symbolic;
use crate::collect::{CollectVec, PushAll, concatenated};
use crate::formula::functions::Function;
use crate::numbers::{Rational, rational, to_rational};
use crate::sorted::sort_by;
use crate::work;

/// In measuring the size of a value, this many bits of a number count as one symbol.
pub(super) const BITS_PER_SYMBOL: u64 = 256;

/// A quantity that the normal form does not take apart.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum SymbolicAtom {
    /// An unknown real number.
    Variable,
    Pi,
    /// An integer above 1 under a root. Its exponent is kept strictly between 0 and 1.
    Integer(BigInt),
    /// Any other value under a root, which is therefore not negative.
    Base(Arc<Symbolic>),
    Exp(Arc<Symbolic>),
    /// The logarithm of the absolute value of its argument.
    Log(Arc<Symbolic>),
    /// A function's value that its own rules could not simplify.
    Call(&'static Function, Arc<Symbolic>),
    Abs(Arc<Symbolic>),
}

impl SymbolicAtom {
    /// Returns whether the atom is of a kind that may have a fractional exponent.
    pub fn is_never_negative(&self) -> bool {
        matches!(self, Self::Pi | Self::Integer(_) | Self::Base(_) | Self::Exp(_))
    }

    /// Returns the atom's argument, if it has one.
    pub fn inner(&self) -> Option<&Symbolic> {
        match self {
            Self::Variable | Self::Pi | Self::Integer(_) => None,
            Self::Base(inner) | Self::Exp(inner) | Self::Log(inner) => Some(inner),
            Self::Call(_, inner) | Self::Abs(inner) => Some(inner),
        }
    }

    fn size(&self) -> u64 {
        match self {
            Self::Integer(integer) => 1 + integer.bits() / BITS_PER_SYMBOL,
            _ => 1 + self.inner().map_or(0, |inner| inner.size),
        }
    }
}

/// A product of distinct atoms in ascending order, each with a nonzero exponent.
pub(super) type Monomial = Vec<(SymbolicAtom, Rational)>;

/// A sum of distinct monomials in ascending order, each with a nonzero coefficient.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct AtomPolynomial(pub Vec<(Monomial, Rational)>);

/// Sorts pairs by key, adds the numbers of equal keys, and drops the zeros. This normalises both a
/// monomial's exponents and a polynomial's coefficients.
fn merge_like_terms<K: Ord>(mut pairs: Vec<(K, Rational)>) -> Vec<(K, Rational)> {
    sort_by(&mut pairs, |a, b| a.0.cmp(&b.0));
    pairs.dedup_by(|(key, number), (kept_key, kept)| {
        let is_same = key == kept_key;
        if is_same && kept.is_integer() && number.is_integer() {
            *kept = to_rational(kept.numer() + number.numer());
        } else if is_same {
            *kept = rational::sum(kept, number);
        }
        is_same
    });
    pairs.retain(|(_, number)| !number.is_zero());
    pairs
}

impl AtomPolynomial {
    /// Returns the polynomial with one term, in normal form. Integer powers of an integer atom move
    /// into the coefficient, so that √2 √2 becomes 2.
    pub fn term(mut coefficient: Rational, atoms: Monomial) -> Self {
        let mut atoms = merge_like_terms(atoms);
        for (atom, power) in &mut atoms {
            if let SymbolicAtom::Integer(base) = atom {
                let integer_part = power.floor();
                let count = integer_part.to_i32().expect("bounded by whoever raises to a power");
                coefficient =
                    rational::product(&coefficient, &to_rational(base.clone()).pow(count));
                *power -= integer_part;
            }
        }
        atoms.retain(|(_, power)| !power.is_zero());
        work::charge(400 + 300 * atoms.len() as u64);
        if coefficient.is_zero() { Self::default() } else { Self(vec![(atoms, coefficient)]) }
    }

    pub fn one() -> Self {
        Self(vec![(Vec::new(), Rational::one())])
    }

    pub fn is_one(&self) -> bool {
        matches!(&self.0[..], [(atoms, coefficient)] if atoms.is_empty() && coefficient.is_one())
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self(merge_like_terms(concatenated(&self.0, &other.0)))
    }

    pub fn times(&self, other: &Self) -> Self {
        if self.is_one() || other.is_one() {
            return if self.is_one() { other.clone() } else { self.clone() };
        }
        let mut terms = Vec::new();
        for (atoms, x) in &self.0 {
            for (other_atoms, y) in &other.0 {
                let (first, second) = (rational::bit_length(x), rational::bit_length(y));
                work::charge_product(first + 64 * 64, first.min(second) * 16);
                terms.push_all(
                    Self::term(rational::product(x, y), concatenated(atoms, other_atoms)).0,
                );
            }
        }
        Self(merge_like_terms(terms))
    }

    /// Returns the first term, which must exist, raised to `power`. The power must be an integer,
    /// unless the coefficient is 1 and the atoms are never negative.
    pub fn first_term_power(&self, power: &Rational) -> Self {
        let (atoms, coefficient) = &self.0[0];
        let atoms = atoms.iter().map(|(atom, exponent)| (atom.clone(), exponent * power));
        Self::term(coefficient.pow(power.to_i32().unwrap_or(0)), atoms.collect_vec())
    }

    /// Returns the approximate number of symbols that it takes to write the polynomial.
    pub fn size(&self) -> u64 {
        let number = |value: &Rational| rational::bit_length(value) / BITS_PER_SYMBOL;
        let atoms = |atoms: &Monomial| -> u64 {
            atoms.iter().sum_of(|(atom, power)| atom.size() + number(power))
        };
        self.0.iter().sum_of(|(monomial, coefficient)| 1 + atoms(monomial) + number(coefficient))
    }
}
