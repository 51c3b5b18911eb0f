//! Exact values, in a normal form that shows when a difference is zero.
//!
//! Every step is an identity, so what has the form of zero is zero. The converse is not promised:
//! sin(1)² + cos(1)² - 1 is left as it is. No operation checks a domain; `Real` does.

mod polynomial;
mod powers;

use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use num_traits::{One, Signed, Zero};

use super::functions::{Function, LOG, Parity};
use crate::numbers::constants::pi;
use crate::numbers::{Ball, EvaluationError, Interval, Rational, to_rational};
use polynomial::{AtomPolynomial, SymbolicAtom};

/// A quotient of polynomials in π, roots, logarithms and values of functions.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Symbolic {
    numerator: AtomPolynomial,
    /// Its first term is 1 times a monomial, and if it has no other, it is 1.
    denominator: AtomPolynomial,
    size: u64,
}

/// Past this size, exactness costs more than it is worth. A fraction then has 2^17 bits.
const LARGEST_SIZE: u64 = 512;

impl From<Rational> for Symbolic {
    fn from(value: Rational) -> Self {
        Self::whole(AtomPolynomial::term(value, Vec::new()))
    }
}

impl From<i32> for Symbolic {
    fn from(value: i32) -> Self {
        to_rational(value).into()
    }
}

impl Symbolic {
    fn whole(top: AtomPolynomial) -> Self {
        Self { size: top.size(), numerator: top, denominator: AtomPolynomial::one() }
    }

    fn fraction(top: AtomPolynomial, bottom: AtomPolynomial) -> Self {
        if bottom.is_one() || top.0.is_empty() {
            return Self::whole(top);
        }
        let multiple =
            AtomPolynomial(top.0[..1].to_vec()).times(&bottom.first_term_to(&to_rational(-1)));
        if top.0.len() == bottom.0.len() && multiple.times(&bottom) == top {
            return Self::whole(multiple);
        }
        if bottom.0.len() == 1 {
            return Self::whole(top.times(&bottom.first_term_to(&to_rational(-1))));
        }
        let scale = AtomPolynomial::term(bottom.0[0].1.recip(), Vec::new());
        let (top, bottom) = (top.times(&scale), bottom.times(&scale));
        Self { size: top.size() + bottom.size(), numerator: top, denominator: bottom }
    }

    fn atom(atom: SymbolicAtom) -> Self {
        Self::whole(AtomPolynomial::term(Rational::one(), vec![(atom, Rational::one())]))
    }

    pub fn pi() -> Self {
        Self::atom(SymbolicAtom::Pi)
    }

    /// Any number, for identities between functions.
    pub fn variable() -> Self {
        Self::atom(SymbolicAtom::Variable)
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.0.is_empty()
    }

    pub fn is_constant(&self) -> bool {
        let mut atoms =
            self.numerator.0.iter().chain(&self.denominator.0).flat_map(|(atoms, _)| atoms);
        atoms.all(|(atom, _)| {
            *atom != SymbolicAtom::Variable && atom.inner().is_none_or(Self::is_constant)
        })
    }

    /// `None` if it is too long to be worth keeping.
    pub fn if_small(self) -> Option<Self> {
        (self.size <= LARGEST_SIZE && self.numerator.0.len() * self.denominator.0.len() <= 64)
            .then_some(self)
    }

    pub fn to_rational(&self) -> Option<Rational> {
        match &self.numerator.0[..] {
            [] => Some(Rational::zero()),
            [(atoms, value)] if atoms.is_empty() && self.denominator.is_one() => {
                Some(value.clone())
            }
            _ => None,
        }
    }

    /// The fraction that this is π times.
    pub fn as_multiple_of_pi(&self) -> Option<Rational> {
        let (multiple, rest) = self.split_pi();
        rest.is_zero().then_some(multiple)
    }

    /// As a fraction times π, plus the rest.
    pub fn split_pi(&self) -> (Rational, Self) {
        let is_pi = |atoms: &[(SymbolicAtom, Rational)]| matches!(atoms, [(SymbolicAtom::Pi, k)] if k.is_one());
        match self.numerator.0.iter().position(|(atoms, _)| is_pi(atoms)) {
            Some(index) if self.denominator.is_one() => {
                let mut rest = self.numerator.clone();
                (rest.0.remove(index).1, Self::whole(rest))
            }
            _ => (Rational::zero(), self.clone()),
        }
    }

    /// True for just one of x and -x, unless they are zero.
    pub fn has_minus_sign(&self) -> bool {
        self.numerator.0.first().is_some_and(|(_, coefficient)| coefficient.is_negative())
    }

    /// `None` for a division by zero.
    pub fn checked_div(&self, other: &Self) -> Option<Self> {
        let quotient = || {
            Self::fraction(
                self.numerator.times(&other.denominator),
                self.denominator.times(&other.numerator),
            )
        };
        (!other.is_zero()).then(quotient)
    }

    /// The function's value, for an argument in its domain.
    pub fn call(&self, function: &'static Function) -> Self {
        match (function.exact(self), function.parity) {
            (Some(value), _) => value,
            (None, Some(Parity::Odd)) if self.has_minus_sign() => -&(-self).opaque_call(function),
            (None, Some(Parity::Even)) if self.has_minus_sign() => (-self).opaque_call(function),
            (None, _) => self.opaque_call(function),
        }
    }

    /// The function's value, of which nothing is known but that it equals itself.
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

    /// 1 for a positive number, and otherwise 0.
    pub fn step(&self) -> Self {
        Self::atom(SymbolicAtom::Step(Arc::new(self.clone())))
    }

    pub fn divides_by_step(&self) -> bool {
        let has = |sum: &AtomPolynomial, is_bottom: bool| {
            let mut atoms = sum.0.iter().flat_map(|(atoms, _)| atoms);
            atoms.any(|(atom, power)| {
                matches!(atom, SymbolicAtom::Step(_)) && (is_bottom || power.is_negative())
            })
        };
        has(&self.numerator, false) || has(&self.denominator, true)
    }

    /// An enclosure, for which more bits are taken where the normal form cancels.
    pub fn ball(&self, bits: u32) -> Result<Ball, EvaluationError> {
        if let Some(value) = self.to_rational() {
            return Ok(Ball::rational(&value, bits));
        }
        let mut extra = 16;
        loop {
            let ball = self.enclosure(bits + extra);
            let is_vague = match &ball {
                Ok(ball) => ball.relative_radius().exponent() > 8 - i64::from(bits),
                Err(failure) => *failure == EvaluationError::Undecided,
            };
            if !is_vague || extra > 2048 {
                return Ok(ball?.with_bits(bits));
            }
            extra *= 4;
        }
    }

    fn enclosure(&self, bits: u32) -> Result<Ball, EvaluationError> {
        let atom = |atom: &SymbolicAtom| match atom {
            SymbolicAtom::Variable | SymbolicAtom::Step(_) => Err(EvaluationError::Undecided),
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
        let top = self
            .numerator
            .times(&other.denominator)
            .plus(&other.numerator.times(&self.denominator));
        Symbolic::fraction(top, self.denominator.times(&other.denominator))
    }
}

impl Neg for &Symbolic {
    type Output = Symbolic;

    fn neg(self) -> Symbolic {
        let top = AtomPolynomial(
            self.numerator.0.iter().map(|(atoms, weight)| (atoms.clone(), -weight)).collect(),
        );
        Symbolic { numerator: top, denominator: self.denominator.clone(), size: self.size }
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
