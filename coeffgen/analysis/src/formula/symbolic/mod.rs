//! Exact symbolic values, in a normal form that reveals when a difference is zero.
//!
//! No precision can decide that a ball is exactly zero or exactly on a rounding tie, as sin(π) and
//! 32767 sin(π/6) are. So evaluation carries a [`Symbolic`] value beside each ball. It is a
//! quotient of two polynomials with rational coefficients in *atoms*: π, roots, exponentials,
//! logarithms and other function values, which are treated as independent unknowns. `polynomial`
//! has the atoms and their arithmetic, and `powers` the rules for powers, exp and log.
//!
//! Every rule is an identity, so a value whose form is zero is zero. The converse does not hold:
//! sin(1)² + cos(1)² - 1 is not simplified. The identities assume that each operation is defined:
//! that a divisor or the argument of a logarithm is not zero, and that the base of a root is not
//! negative. This module cannot check that, so its callers must, as `Real` does with balls.

mod polynomial;
mod powers;

use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use num_traits::{One, Signed, Zero};

use super::functions::{Function, LOG, Parity};
use crate::collect::CollectVec;
use crate::numbers::constants::pi;
use crate::numbers::{Ball, EvaluationError, Interval, Rational, to_rational};
use polynomial::{AtomPolynomial, SymbolicAtom};

/// A quotient of polynomials in π, roots, logarithms and values of functions. The order of these
/// values is structural, and not numerical.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Symbolic {
    numerator: AtomPolynomial,
    /// Either 1, or a polynomial of several terms whose first coefficient is 1.
    denominator: AtomPolynomial,
    /// The approximate number of symbols in the value, where 256 bits of a number count as one.
    size: u64,
}

/// Beyond this size an exact value is dropped, since it slows down every operation and rarely turns
/// out to be a zero or a tie. It allows a fraction of 2^17 bits.
const MAX_SIZE: u64 = 512;

/// The limit on the product of the numbers of terms in the numerator and the denominator. The cost
/// of a multiplication grows as its square.
const MAX_TERMS: usize = 64;

/// The guard bits of the first attempt at an enclosure. Each further attempt has four times as many.
const FIRST_GUARD_BITS: u32 = 16;

/// No further attempt at an enclosure is made once the guard bits exceed this. A value that still
/// cancels is probably a zero that the normal form does not reveal.
const MAX_GUARD_BITS: u32 = 2048;

/// An enclosure is accepted if it has lost no more than this many of the requested bits.
const TOLERATED_LOST_BITS: i64 = 8;

impl From<Rational> for Symbolic {
    fn from(value: Rational) -> Self {
        Self::from_polynomial(AtomPolynomial::term(value, Vec::new()))
    }
}

impl From<i32> for Symbolic {
    fn from(value: i32) -> Self {
        to_rational(value).into()
    }
}

impl Symbolic {
    fn from_polynomial(numerator: AtomPolynomial) -> Self {
        Self { size: numerator.size(), numerator, denominator: AtomPolynomial::one() }
    }

    /// Returns a quotient in normal form. No polynomial gcd is taken: the denominator cancels only
    /// if it is a single term, or if the numerator is a single term times it.
    fn fraction(numerator: AtomPolynomial, denominator: AtomPolynomial) -> Self {
        if denominator.is_one() || numerator.0.is_empty() {
            return Self::from_polynomial(numerator);
        }
        let multiple = AtomPolynomial(numerator.0[..1].to_vec())
            .times(&denominator.first_term_power(&to_rational(-1)));
        if numerator.0.len() == denominator.0.len() && multiple.times(&denominator) == numerator {
            return Self::from_polynomial(multiple);
        }
        if denominator.0.len() == 1 {
            return Self::from_polynomial(
                numerator.times(&denominator.first_term_power(&to_rational(-1))),
            );
        }
        let scale = AtomPolynomial::term(denominator.0[0].1.recip(), Vec::new());
        let (numerator, denominator) = (numerator.times(&scale), denominator.times(&scale));
        Self { size: numerator.size() + denominator.size(), numerator, denominator }
    }

    fn atom(atom: SymbolicAtom) -> Self {
        Self::from_polynomial(AtomPolynomial::term(Rational::one(), vec![(atom, Rational::one())]))
    }

    pub fn pi() -> Self {
        Self::atom(SymbolicAtom::Pi)
    }

    /// Returns an unknown real number, with which identities between formulas in x are proven.
    pub fn variable() -> Self {
        Self::atom(SymbolicAtom::Variable)
    }

    /// Returns whether the value is zero by its form. `false` does not prove that it is nonzero.
    pub fn is_zero(&self) -> bool {
        self.numerator.0.is_empty()
    }

    /// Returns whether the value is free of [`Self::variable`].
    pub fn is_constant(&self) -> bool {
        let is_constant = |(atom, _): &(SymbolicAtom, Rational)| {
            *atom != SymbolicAtom::Variable && atom.inner().is_none_or(Self::is_constant)
        };
        let has_constant_terms = |polynomial: &AtomPolynomial| {
            polynomial.0.iter().all(|(atoms, _)| atoms.iter().all(is_constant))
        };
        has_constant_terms(&self.numerator) && has_constant_terms(&self.denominator)
    }

    /// Returns the value, or `None` if it is too large to be worth keeping.
    pub fn if_small(self) -> Option<Self> {
        (self.size <= MAX_SIZE && self.numerator.0.len() * self.denominator.0.len() <= MAX_TERMS)
            .then_some(self)
    }

    /// Returns the value if its form is a fraction.
    pub fn to_rational(&self) -> Option<Rational> {
        match &self.numerator.0[..] {
            [] => Some(Rational::zero()),
            [(atoms, value)] if atoms.is_empty() && self.denominator.is_one() => {
                Some(value.clone())
            }
            _ => None,
        }
    }

    /// Returns q if the value's form is q π, for a fraction q.
    pub fn as_multiple_of_pi(&self) -> Option<Rational> {
        let (multiple, rest) = self.split_pi();
        rest.is_zero().then_some(multiple)
    }

    /// Returns a fraction q and the rest r, such that the value is q π + r.
    pub fn split_pi(&self) -> (Rational, Self) {
        let is_pi = |atoms: &[(SymbolicAtom, Rational)]| matches!(atoms, [(SymbolicAtom::Pi, k)] if k.is_one());
        match self.numerator.0.iter().position(|(atoms, _)| is_pi(atoms)) {
            Some(index) if self.denominator.is_one() => {
                let mut rest = self.numerator.clone();
                (rest.0.remove(index).1, Self::from_polynomial(rest))
            }
            _ => (Rational::zero(), self.clone()),
        }
    }

    /// Returns whether the first coefficient is negative. This is not the sign of the value, but it
    /// holds for exactly one of x and -x unless they are zero, and so selects a canonical one.
    pub fn has_minus_sign(&self) -> bool {
        self.numerator.0.first().is_some_and(|(_, coefficient)| coefficient.is_negative())
    }

    /// Returns the quotient, or `None` if the divisor is zero by its form.
    pub fn checked_div(&self, other: &Self) -> Option<Self> {
        let quotient = || {
            Self::fraction(
                self.numerator.times(&other.denominator),
                self.denominator.times(&other.numerator),
            )
        };
        (!other.is_zero()).then(quotient)
    }

    /// Returns the function's value, simplified by its own rules and its parity. The argument must
    /// be in the function's domain.
    pub fn call(&self, function: &'static Function) -> Self {
        match (function.exact(self), function.parity) {
            (Some(value), _) => value,
            (None, Some(Parity::Odd)) if self.has_minus_sign() => -&(-self).opaque_call(function),
            (None, Some(Parity::Even)) if self.has_minus_sign() => (-self).opaque_call(function),
            (None, _) => self.opaque_call(function),
        }
    }

    /// Returns the function's value as a new atom, with no simplification.
    pub fn opaque_call(&self, function: &'static Function) -> Self {
        Self::atom(SymbolicAtom::Call(function, Arc::new(self.clone())))
    }

    pub fn abs(&self) -> Self {
        let positive = if self.has_minus_sign() { -self } else { self.clone() };
        if self.to_rational().is_some() {
            positive
        } else {
            Self::atom(SymbolicAtom::Abs(positive.into()))
        }
    }

    /// Returns an enclosure at `bits` of precision, raising the working precision if terms cancel.
    pub fn ball(&self, bits: u32) -> Result<Ball, EvaluationError> {
        if let Some(value) = self.to_rational() {
            return Ok(Ball::rational(&value, bits));
        }
        let mut guard_bits = FIRST_GUARD_BITS;
        loop {
            let ball = self.enclosure(bits + guard_bits);
            let is_too_wide = match &ball {
                Ok(ball) => {
                    ball.relative_radius().exponent() > TOLERATED_LOST_BITS - i64::from(bits)
                }
                Err(error) => *error == EvaluationError::Undecided,
            };
            if !is_too_wide || guard_bits > MAX_GUARD_BITS {
                return Ok(ball?.with_bits(bits));
            }
            guard_bits *= 4;
        }
    }

    /// Evaluates the form once in ball arithmetic.
    fn enclosure(&self, bits: u32) -> Result<Ball, EvaluationError> {
        let atom = |atom: &SymbolicAtom| match atom {
            SymbolicAtom::Variable => Err(EvaluationError::Undecided),
            SymbolicAtom::Pi => Ok(pi(bits)),
            SymbolicAtom::Integer(integer) => Ok(Ball::integer(integer.clone(), bits)),
            SymbolicAtom::Base(inner) => inner.enclosure(bits),
            SymbolicAtom::Exp(inner) => Ok(inner.enclosure(bits)?.exp()),
            SymbolicAtom::Log(inner) => LOG.ball(&inner.enclosure(bits)?.abs()),
            SymbolicAtom::Call(function, inner) => function.ball(&inner.enclosure(bits)?),
            SymbolicAtom::Abs(inner) => {
                Ok(Interval::from_ball(&inner.enclosure(bits)?)?.abs().to_ball())
            }
        };
        let sum = |AtomPolynomial(terms): &AtomPolynomial| {
            terms.iter().try_fold(Ball::integer(0, bits), |sum, (atoms, coefficient)| {
                let mut term = Ball::rational(coefficient, bits);
                for (base, power) in atoms {
                    term = term * atom(base)?.pow_rational(power);
                }
                Ok(sum + term)
            })
        };
        (sum(&self.numerator)? / sum(&self.denominator)?).require_finite()
    }
}

impl Add for &Symbolic {
    type Output = Symbolic;

    fn add(self, other: Self) -> Symbolic {
        if self.denominator == other.denominator {
            return Symbolic::fraction(
                self.numerator.plus(&other.numerator),
                self.denominator.clone(),
            );
        }
        let numerator = self
            .numerator
            .times(&other.denominator)
            .plus(&other.numerator.times(&self.denominator));
        Symbolic::fraction(numerator, self.denominator.times(&other.denominator))
    }
}

impl Neg for &Symbolic {
    type Output = Symbolic;

    fn neg(self) -> Symbolic {
        let numerator = AtomPolynomial(
            self.numerator
                .0
                .iter()
                .map_to_vec(|(atoms, coefficient)| (atoms.clone(), -coefficient)),
        );
        Symbolic { numerator, denominator: self.denominator.clone(), size: self.size }
    }
}

impl Sub for &Symbolic {
    type Output = Symbolic;

    fn sub(self, other: Self) -> Symbolic {
        self + &-other
    }
}

impl Mul for &Symbolic {
    type Output = Symbolic;

    fn mul(self, other: Self) -> Symbolic {
        Symbolic::fraction(
            self.numerator.times(&other.numerator),
            self.denominator.times(&other.denominator),
        )
    }
}
