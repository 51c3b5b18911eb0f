//! Exact values, in a normal form that shows when a difference is zero.
//!
//! Every step is an identity, so what has the form of zero is zero. The converse is not promised:
//! sin(1)² + cos(1)² - 1 is left as it is. No operation checks a domain; `Real` does.

mod powers;
mod sum;

use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use num_traits::{One, Signed, Zero};

use super::functions::{Function, LOG, Parity};
use crate::numbers::constants::pi;
use crate::numbers::{Ball, Failure, Interval, Rational, whole};
use sum::{Atom, Sum};

/// A quotient of polynomials in π, roots, logarithms and values of functions.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Symbolic {
    top: Sum,
    /// Its first term is 1 times a monomial, and if it has no other, it is 1.
    bottom: Sum,
    size: u64,
}

/// Past this size, exactness costs more than it is worth. A fraction then has 2^17 bits.
const LARGEST_SIZE: u64 = 512;

impl From<Rational> for Symbolic {
    fn from(value: Rational) -> Self {
        Self::whole(Sum::term(value, Vec::new()))
    }
}

impl From<i32> for Symbolic {
    fn from(value: i32) -> Self {
        whole(value).into()
    }
}

impl Symbolic {
    fn whole(top: Sum) -> Self {
        Self { size: top.size(), top, bottom: Sum::one() }
    }

    fn fraction(top: Sum, bottom: Sum) -> Self {
        if bottom.is_one() || top.0.is_empty() {
            return Self::whole(top);
        }
        let multiple = Sum(top.0[..1].to_vec()).times(&bottom.first_term_to(&whole(-1)));
        if top.0.len() == bottom.0.len() && multiple.times(&bottom) == top {
            return Self::whole(multiple);
        }
        if bottom.0.len() == 1 {
            return Self::whole(top.times(&bottom.first_term_to(&whole(-1))));
        }
        let scale = Sum::term(bottom.0[0].1.recip(), Vec::new());
        let (top, bottom) = (top.times(&scale), bottom.times(&scale));
        Self { size: top.size() + bottom.size(), top, bottom }
    }

    fn atom(atom: Atom) -> Self {
        Self::whole(Sum::term(Rational::one(), vec![(atom, Rational::one())]))
    }

    pub fn pi() -> Self {
        Self::atom(Atom::Pi)
    }

    /// Any number, for identities between functions.
    pub fn variable() -> Self {
        Self::atom(Atom::Variable)
    }

    pub fn is_zero(&self) -> bool {
        self.top.0.is_empty()
    }

    pub fn is_constant(&self) -> bool {
        let mut atoms = self.top.0.iter().chain(&self.bottom.0).flat_map(|(atoms, _)| atoms);
        atoms.all(|(atom, _)| *atom != Atom::Variable && atom.inner().is_none_or(Self::is_constant))
    }

    /// `None` if it is too long to be worth keeping.
    pub fn if_small(self) -> Option<Self> {
        (self.size <= LARGEST_SIZE && self.top.0.len() * self.bottom.0.len() <= 64).then_some(self)
    }

    pub fn rational(&self) -> Option<Rational> {
        match &self.top.0[..] {
            [] => Some(Rational::zero()),
            [(atoms, value)] if atoms.is_empty() && self.bottom.is_one() => Some(value.clone()),
            _ => None,
        }
    }

    /// The fraction that this is π times.
    pub fn over_pi(&self) -> Option<Rational> {
        let (multiple, rest) = self.split_pi();
        rest.is_zero().then_some(multiple)
    }

    /// As a fraction times π, plus the rest.
    pub fn split_pi(&self) -> (Rational, Self) {
        let is_pi = |atoms: &[(Atom, Rational)]| matches!(atoms, [(Atom::Pi, k)] if k.is_one());
        match self.top.0.iter().position(|(atoms, _)| is_pi(atoms)) {
            Some(index) if self.bottom.is_one() => {
                let mut rest = self.top.clone();
                (rest.0.remove(index).1, Self::whole(rest))
            }
            _ => (Rational::zero(), self.clone()),
        }
    }

    /// True for just one of x and -x, unless they are zero.
    pub fn has_minus_sign(&self) -> bool {
        self.top.0.first().is_some_and(|(_, coefficient)| coefficient.is_negative())
    }

    /// `None` for a division by zero.
    pub fn over(&self, other: &Self) -> Option<Self> {
        let quotient =
            || Self::fraction(self.top.times(&other.bottom), self.bottom.times(&other.top));
        (!other.is_zero()).then(quotient)
    }

    /// The function's value, for an argument in its domain.
    pub fn call(&self, function: &'static Function) -> Self {
        match (function.exact(self), function.parity) {
            (Some(value), _) => value,
            (None, Some(Parity::Odd)) if self.has_minus_sign() => -&(-self).unreduced(function),
            (None, Some(Parity::Even)) if self.has_minus_sign() => (-self).unreduced(function),
            (None, _) => self.unreduced(function),
        }
    }

    /// The function's value, of which nothing is known but that it equals itself.
    pub fn unreduced(&self, function: &'static Function) -> Self {
        Self::atom(Atom::Call(function, Arc::new(self.clone())))
    }

    pub fn abs(&self) -> Self {
        let positive = if self.has_minus_sign() { -self } else { self.clone() };
        if self.rational().is_some() { positive } else { Self::atom(Atom::Abs(positive.into())) }
    }

    /// 1 for a positive number, and otherwise 0.
    pub fn step(&self) -> Self {
        Self::atom(Atom::Step(Arc::new(self.clone())))
    }

    pub fn divides_by_step(&self) -> bool {
        let has = |sum: &Sum, is_bottom: bool| {
            let mut atoms = sum.0.iter().flat_map(|(atoms, _)| atoms);
            atoms.any(|(atom, power)| {
                matches!(atom, Atom::Step(_)) && (is_bottom || power.is_negative())
            })
        };
        has(&self.top, false) || has(&self.bottom, true)
    }

    /// An enclosure, for which more bits are taken where the normal form cancels.
    pub fn ball(&self, bits: u32) -> Result<Ball, Failure> {
        if let Some(value) = self.rational() {
            return Ok(Ball::rational(&value, bits));
        }
        let mut extra = 16;
        loop {
            let ball = self.enclosure(bits + extra);
            let is_vague = match &ball {
                Ok(ball) => ball.relative_radius().exponent() > 8 - i64::from(bits),
                Err(failure) => *failure == Failure::Unsure,
            };
            if !is_vague || extra > 2048 {
                return Ok(ball?.with_bits(bits));
            }
            extra *= 4;
        }
    }

    fn enclosure(&self, bits: u32) -> Result<Ball, Failure> {
        let atom = |atom: &Atom| match atom {
            Atom::Variable | Atom::Step(_) => Err(Failure::Unsure),
            Atom::Pi => Ok(pi(bits)),
            Atom::Integer(integer) => Ok(Ball::integer(integer.clone(), bits)),
            Atom::Base(inner) => inner.enclosure(bits),
            Atom::Exp(inner) => Ok(inner.enclosure(bits)?.exp()),
            Atom::Log(inner) => LOG.ball(&inner.enclosure(bits)?.abs()),
            Atom::Call(function, inner) => function.ball(&inner.enclosure(bits)?),
            Atom::Abs(inner) => Ok(Interval::around(&inner.enclosure(bits)?)?.abs().ball()),
        };
        let sum = |Sum(terms): &Sum| {
            terms.iter().try_fold(Ball::integer(0, bits), |sum, (atoms, coefficient)| {
                let mut term = Ball::rational(coefficient, bits);
                for (base, power) in atoms {
                    term = term * atom(base)?.power(power);
                }
                Ok(sum + term)
            })
        };
        (sum(&self.top)? / sum(&self.bottom)?).known()
    }
}

impl Add for &Symbolic {
    type Output = Symbolic;

    fn add(self, other: Self) -> Symbolic {
        if self.bottom == other.bottom {
            return Symbolic::fraction(self.top.plus(&other.top), self.bottom.clone());
        }
        let top = self.top.times(&other.bottom).plus(&other.top.times(&self.bottom));
        Symbolic::fraction(top, self.bottom.times(&other.bottom))
    }
}

impl Neg for &Symbolic {
    type Output = Symbolic;

    fn neg(self) -> Symbolic {
        let top = Sum(self.top.0.iter().map(|(atoms, weight)| (atoms.clone(), -weight)).collect());
        Symbolic { top, bottom: self.bottom.clone(), size: self.size }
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
        Symbolic::fraction(self.top.times(&other.top), self.bottom.times(&other.bottom))
    }
}
