//! Simplifies powers, exponentials and logarithms of exact symbolic values.
//!
//! Fractions are split into powers of small primes, and logarithms of products into sums, so that
//! values such as √8 and 2√2, or log 6 and log 2 + log 3, get the same normal form. Each rule
//! assumes that its operation is defined at the argument, which the caller has checked.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::polynomial::{AtomPolynomial, BITS_PER_SYMBOL, Monomial, SymbolicAtom};
use super::{MAX_SIZE, Symbolic};
use crate::collect::{CollectVec, concatenated};
use crate::numbers::{Rational, rational, to_rational};
use crate::work;

/// The primes that trial division removes. A missed factor can only leave an identity unseen.
const SMALL_PRIMES: [u32; 11] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31];

/// The bound on an exponent's absolute value, which keeps it well within `i32`.
const MAX_EXPONENT: u32 = 1 << 30;

/// Perfect powers are recognised only for roots of a lower degree than this, to bound the cost.
const MAX_ROOT_DEGREE: u32 = 64;

/// Returns integers and exponents whose product is the absolute value of a nonzero fraction. The
/// cofactor that the small primes leave is not split, unless it is a perfect `degree`-th power.
fn partial_factorisation(value: &Rational, degree: u32) -> Vec<(BigInt, Rational)> {
    let mut factors = Vec::new();
    for (integer, sign) in [(value.numer(), 1), (value.denom(), -1)] {
        let mut rest = integer.abs();
        for prime in SMALL_PRIMES {
            let mut count = 0;
            while (rest.magnitude() % prime).is_zero() {
                work::charge(50 + rest.bits() / 4);
                rest /= prime;
                count += sign;
            }
            factors.push((prime.into(), to_rational(count)));
        }
        let root = rest.nth_root(degree);
        let is_power = root.pow(degree) == rest;
        factors.push(if is_power {
            (root, to_rational(sign) * to_rational(degree))
        } else {
            (rest, to_rational(sign))
        });
    }
    factors.retain(|(base, power)| !base.is_one() && !power.is_zero());
    factors
}

impl Symbolic {
    /// Returns the value raised to `exponent`. If that is not an integer, the value must not be
    /// negative. Returns `None` for a division by zero, and for a result that would be too long.
    pub fn power(&self, exponent: &Rational) -> Option<Self> {
        if exponent.is_zero() || self.numerator.is_one() && self.denominator.is_one() {
            return Some(1.into());
        }
        if self.is_zero() {
            return exponent.is_positive().then(|| self.clone());
        }
        // A single term is raised factor by factor, if the exponent is an integer or every factor
        // is known to be positive.
        if let ([(atoms, coefficient)], true) = (&self.numerator.0[..], self.denominator.is_one()) {
            let roots = atoms.iter().map(|(atom, _)| match atom {
                SymbolicAtom::Integer(base) => base.bits(),
                _ => 0,
            });
            let bits = rational::bit_length(coefficient) - 1 + roots.sum::<u64>();
            let count = exponent.abs().ceil().to_u32().filter(|&count| count < MAX_EXPONENT)?;
            if bits * u64::from(count) > BITS_PER_SYMBOL * MAX_SIZE {
                return None;
            }
            if exponent.is_integer() {
                work::charge_product(bits * u64::from(count), bits * u64::from(count));
                return Some(Self::from_polynomial(self.numerator.first_term_power(exponent)));
            }
            if coefficient.is_positive() && atoms.iter().all(|(atom, _)| atom.is_never_negative()) {
                let degree = exponent
                    .denom()
                    .to_u32()
                    .filter(|&degree| degree < MAX_ROOT_DEGREE)
                    .unwrap_or(1);
                let mut raised = Vec::new();
                for (base, power) in partial_factorisation(coefficient, degree) {
                    raised.push((SymbolicAtom::Integer(base), power * exponent));
                }
                for (atom, power) in atoms {
                    raised.push((atom.clone(), power * exponent));
                }
                return Some(Self::from_polynomial(AtomPolynomial::term(Rational::one(), raised)));
            }
        }
        // Any other root becomes an atom, and any other integer power is multiplied out.
        if !exponent.is_integer() {
            let atoms = vec![(SymbolicAtom::Base(Arc::new(self.clone())), exponent.clone())];
            return Some(Self::from_polynomial(AtomPolynomial::term(Rational::one(), atoms)));
        }
        let mut power = Self::from(1);
        for _ in 0..exponent.abs().to_u8()? {
            power = (&power * self).if_small()?;
        }
        if exponent.is_negative() { Self::from(1).checked_div(&power) } else { Some(power) }
    }

    /// Returns the exponential, as a product with one factor for each term. It uses e^(a + qb) =
    /// e^a (e^b)^q for a fraction q, and e^(log k) = k for a fraction k.
    pub fn exp(&self) -> Self {
        let factor = |(atoms, multiple): &(Monomial, Rational)| {
            if let [(SymbolicAtom::Log(inner), power)] = &atoms[..]
                && power.is_one()
                && self.denominator.is_one()
                && inner.to_rational().is_some()
                && let Some(raised) = inner.power(multiple).and_then(Self::if_small)
            {
                return raised;
            }
            let unit = Self::fraction(
                AtomPolynomial(vec![(atoms.clone(), to_rational(1))]),
                self.denominator.clone(),
            );
            Self::from_polynomial(AtomPolynomial::term(
                to_rational(1),
                vec![(SymbolicAtom::Exp(unit.into()), multiple.clone())],
            ))
        };
        self.numerator.0.iter().fold(1.into(), |product, term| &product * &factor(term))
    }

    /// Returns the logarithm of the absolute value, with products split into sums, or `None` for
    /// zero.
    pub fn log(&self) -> Option<Self> {
        Some(&log_of_polynomial(&self.numerator)? - &log_of_polynomial(&self.denominator)?)
    }
}

/// Returns the logarithm of a polynomial's absolute value, or `None` for zero. From a polynomial of
/// several terms, only the first coefficient is split off.
fn log_of_polynomial(sum: &AtomPolynomial) -> Option<Symbolic> {
    let (atoms, coefficient) = sum.0.first()?;
    let log_atom = |inner: Symbolic| Symbolic::atom(SymbolicAtom::Log(inner.into()));
    let integers = partial_factorisation(coefficient, 1)
        .into_iter()
        .map_to_vec(|(base, k)| (SymbolicAtom::Integer(base), k));
    let (atoms, mut log) = match sum.0.len() {
        1 => (atoms.clone(), 0.into()),
        _ => {
            let scale = AtomPolynomial::term(coefficient.recip(), Vec::new());
            (Vec::new(), log_atom(Symbolic::from_polynomial(sum.times(&scale))))
        }
    };
    for (atom, power) in concatenated(&integers, &atoms) {
        let log_of_atom = match atom {
            SymbolicAtom::Integer(base) => log_atom(to_rational(base).into()),
            SymbolicAtom::Exp(inner) => (*inner).clone(),
            SymbolicAtom::Base(inner) | SymbolicAtom::Abs(inner) => inner.log()?,
            other => log_atom(Symbolic::atom(other)),
        };
        log = &log + &(&log_of_atom * &power.into());
    }
    Some(log)
}
