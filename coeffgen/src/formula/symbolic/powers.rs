//! Exact powers, exponentials and logarithms.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::polynomial::{AtomPolynomial, Monomial, SymbolicAtom};
use super::{LARGEST_SIZE, Symbolic};
use crate::numbers::{Rational, rational, to_rational};
use crate::work;

/// The absolute value of a fraction as powers of integers, so that equal products look equal.
/// What small primes leave stays whole, unless it is a perfect `degree`th power.
fn factors(value: &Rational, degree: u32) -> Vec<(BigInt, Rational)> {
    let mut factors = Vec::new();
    for (integer, sign) in [(value.numer(), 1), (value.denom(), -1)] {
        let mut rest = integer.abs();
        for prime in [2u32, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31] {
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
    /// A power that is no integer takes what is not negative. `None` for a division by zero, and
    /// for a result that would be too long.
    pub fn power(&self, exponent: &Rational) -> Option<Self> {
        if exponent.is_zero() || self.numerator.is_one() && self.denominator.is_one() {
            return Some(1.into());
        }
        if self.is_zero() {
            return exponent.is_positive().then(|| self.clone());
        }
        if let ([(atoms, coefficient)], true) = (&self.numerator.0[..], self.denominator.is_one()) {
            let roots = atoms.iter().map(|(atom, _)| match atom {
                SymbolicAtom::Integer(base) => base.bits(),
                _ => 0,
            });
            let bits = rational::bit_length(coefficient) - 1 + roots.sum::<u64>();
            let count = exponent.abs().ceil().to_u32().filter(|&count| count < 1 << 30)?;
            if bits * u64::from(count) > 256 * LARGEST_SIZE {
                return None;
            }
            if exponent.is_integer() {
                work::charge_product(bits * u64::from(count), bits * u64::from(count));
                return Some(Self::whole(self.numerator.first_term_to(exponent)));
            }
            if coefficient.is_positive() && atoms.iter().all(|(atom, _)| atom.is_never_negative()) {
                let degree = exponent.denom().to_u32().filter(|&degree| degree < 64).unwrap_or(1);
                let integers = factors(coefficient, degree).into_iter();
                let all =
                    integers.map(|(base, k)| (SymbolicAtom::Integer(base), k)).chain(atoms.clone());
                let raised = all.map(|(atom, power)| (atom, power * exponent));
                return Some(Self::whole(AtomPolynomial::term(Rational::one(), raised.collect())));
            }
        }
        if !exponent.is_integer() {
            let atoms = vec![(SymbolicAtom::Base(Arc::new(self.clone())), exponent.clone())];
            return Some(Self::whole(AtomPolynomial::term(Rational::one(), atoms)));
        }
        let mut power = Self::from(1);
        for _ in 0..exponent.abs().to_u8()? {
            power = (&power * self).if_small()?;
        }
        if exponent.is_negative() { Self::from(1).checked_div(&power) } else { Some(power) }
    }

    /// e^(a + qb) = e^a (e^b)^q, and e^(log k) = k.
    pub fn exp(&self) -> Self {
        let factor = |(atoms, weight): &(Monomial, Rational)| {
            if let [(SymbolicAtom::Log(inner), power)] = &atoms[..]
                && power.is_one()
                && self.denominator.is_one()
                && inner.to_rational().is_some()
                && let Some(raised) = inner.power(weight).and_then(Self::if_small)
            {
                return raised;
            }
            let unit = Self::fraction(
                AtomPolynomial(vec![(atoms.clone(), to_rational(1))]),
                self.denominator.clone(),
            );
            Self::whole(AtomPolynomial::term(
                to_rational(1),
                vec![(SymbolicAtom::Exp(unit.into()), weight.clone())],
            ))
        };
        self.numerator.0.iter().fold(1.into(), |product, term| &product * &factor(term))
    }

    /// The logarithm of the absolute value, with products taken apart. `None` for zero.
    pub fn log(&self) -> Option<Self> {
        Some(&log_of_sum(&self.numerator)? - &log_of_sum(&self.denominator)?)
    }
}

fn log_of_sum(sum: &AtomPolynomial) -> Option<Symbolic> {
    let (atoms, coefficient) = sum.0.first()?;
    let plain = |inner: Symbolic| Symbolic::atom(SymbolicAtom::Log(inner.into()));
    let integers =
        factors(coefficient, 1).into_iter().map(|(base, k)| (SymbolicAtom::Integer(base), k));
    let (atoms, mut log) = match sum.0.len() {
        1 => (atoms.clone(), 0.into()),
        _ => {
            let scale = AtomPolynomial::term(coefficient.recip(), Vec::new());
            (Vec::new(), plain(Symbolic::whole(sum.times(&scale))))
        }
    };
    for (atom, power) in integers.chain(atoms) {
        let own = match atom {
            SymbolicAtom::Integer(base) => plain(to_rational(base).into()),
            SymbolicAtom::Exp(inner) => (*inner).clone(),
            SymbolicAtom::Base(inner) | SymbolicAtom::Abs(inner) => inner.log()?,
            other => plain(Symbolic::atom(other)),
        };
        log = &log + &(&own * &power.into());
    }
    Some(log)
}
