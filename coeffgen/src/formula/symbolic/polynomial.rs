//! Polynomials with rational coefficients in quantities that are taken to be independent.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{One, ToPrimitive, Zero};

use super::Symbolic;
use crate::formula::functions::Function;
use crate::numbers::{Rational, rational, to_rational};
use crate::sorted::sort_by;
use crate::work;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum SymbolicAtom {
    Variable,
    Pi,
    /// An integer above 1, with a power between 0 and 1.
    Integer(BigInt),
    /// What is not negative, so that its power may be any fraction.
    Base(Arc<Symbolic>),
    Exp(Arc<Symbolic>),
    /// The logarithm of the absolute value.
    Log(Arc<Symbolic>),
    Call(&'static Function, Arc<Symbolic>),
    /// 1 for a positive number, and otherwise 0.
    Step(Arc<Symbolic>),
    Abs(Arc<Symbolic>),
}

impl SymbolicAtom {
    /// Only these have powers that are no integers.
    pub fn is_never_negative(&self) -> bool {
        matches!(self, Self::Pi | Self::Integer(_) | Self::Base(_) | Self::Exp(_))
    }

    pub fn inner(&self) -> Option<&Symbolic> {
        match self {
            Self::Variable | Self::Pi | Self::Integer(_) => None,
            Self::Base(inner) | Self::Exp(inner) | Self::Log(inner) => Some(inner),
            Self::Call(_, inner) | Self::Step(inner) | Self::Abs(inner) => Some(inner),
        }
    }

    fn size(&self) -> u64 {
        match self {
            Self::Integer(integer) => 1 + integer.bits() / 256,
            _ => 1 + self.inner().map_or(0, |inner| inner.size),
        }
    }
}

/// Atoms in ascending order, and their powers.
pub(super) type Monomial = Vec<(SymbolicAtom, Rational)>;

/// Monomials in ascending order, and their coefficients.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct AtomPolynomial(pub Vec<(Monomial, Rational)>);

/// Sorts, adds the numbers of equal keys, and drops zeros.
fn collected<K: Ord>(mut pairs: Vec<(K, Rational)>) -> Vec<(K, Rational)> {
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
    pub fn term(mut coefficient: Rational, atoms: Monomial) -> Self {
        let mut atoms = collected(atoms);
        for (atom, power) in &mut atoms {
            if let SymbolicAtom::Integer(base) = atom {
                let carried = power.floor();
                let count = carried.to_i32().expect("bounded by whoever raises to a power");
                coefficient =
                    rational::product(&coefficient, &to_rational(base.clone()).pow(count));
                *power -= carried;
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
        Self(collected([&self.0[..], &other.0].concat()))
    }

    pub fn times(&self, other: &Self) -> Self {
        if self.is_one() || other.is_one() {
            return if self.is_one() { other.clone() } else { self.clone() };
        }
        let mut terms = Vec::new();
        for (atoms, x) in &self.0 {
            for (more, y) in &other.0 {
                let (first, second) = (rational::bit_length(x), rational::bit_length(y));
                work::charge_product(first + 64 * 64, first.min(second) * 16);
                terms.extend(Self::term(rational::product(x, y), [&atoms[..], more].concat()).0);
            }
        }
        Self(collected(terms))
    }

    /// The first term, which is not zero, to a power. That must be an integer unless the coefficient
    /// is 1 and the atoms are never negative.
    pub fn first_term_to(&self, power: &Rational) -> Self {
        let (atoms, coefficient) = &self.0[0];
        let atoms = atoms.iter().map(|(atom, own)| (atom.clone(), own * power));
        Self::term(coefficient.pow(power.to_i32().unwrap_or(0)), atoms.collect())
    }

    /// About the number of symbols that it takes to write.
    pub fn size(&self) -> u64 {
        let number = |value: &Rational| rational::bit_length(value) / 256;
        let atoms = |atoms: &Monomial| -> u64 {
            atoms.iter().map(|(atom, power)| atom.size() + number(power)).sum()
        };
        self.0.iter().map(|(monomial, weight)| 1 + atoms(monomial) + number(weight)).sum()
    }
}
