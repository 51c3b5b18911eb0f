//! The irrational parts of closed forms.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::BigInt;
use num_traits::{One, Zero};

use crate::numbers::{Rational, to_rational};
use crate::sorted::sort_by;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum ConstantFactor {
    /// A prime to a power between 0 and 1.
    Root(BigInt, Box<Rational>),
    Pi,
    /// The logarithm of a prime.
    Log(BigInt),
    Zeta(usize),
    /// The paper's A(0,l,0), for l of 2 or more.
    Seed(usize),
}

/// A product of irrational constants, such as `pi*log(2)^2` or `A(0,3,0)`. The empty one is `1`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constant {
    /// Atoms in ascending order, with their powers.
    factors: Vec<(ConstantFactor, usize)>,
}

impl Constant {
    pub(crate) const ONE: Self = Self { factors: Vec::new() };

    pub(crate) fn power(atom: ConstantFactor, power: usize) -> Self {
        Self { factors: vec![(atom, power)] }
    }

    /// The irrational part of A(0,l,0), and the integer that it is multiplied by.
    pub(crate) fn of_seed(l: usize) -> (Self, u8) {
        match l {
            0 => (Self::ONE, 2),
            1 => (Self::power(ConstantFactor::Log(2.into()), 1), 4),
            _ => (Self::power(ConstantFactor::Seed(l), 1), 1),
        }
    }

    pub(crate) fn factors(&self) -> &[(ConstantFactor, usize)] {
        &self.factors
    }

    /// Whether this is the empty product, so that its term is rational.
    pub fn is_one(&self) -> bool {
        self.factors.is_empty()
    }

    /// The product, and the integer that roots of one prime leave when they complete a power.
    pub(crate) fn times(&self, other: &Self) -> (Self, BigInt) {
        let mut all = [self.factors.as_slice(), &other.factors].concat();
        sort_by(&mut all, Ord::cmp);
        let (mut factors, mut carried) = (Vec::<(ConstantFactor, usize)>::new(), BigInt::one());
        for (atom, power) in all {
            match (factors.last_mut(), &atom) {
                (Some((ConstantFactor::Root(prime, sum), _)), ConstantFactor::Root(same, part))
                    if prime == same =>
                {
                    **sum += &**part;
                    if **sum >= to_rational(1) {
                        **sum -= to_rational(1);
                        carried *= same;
                    }
                    if sum.is_zero() {
                        factors.pop();
                    }
                }
                (Some((last, sum)), _) if *last == atom => *sum += power,
                _ => factors.push((atom, power)),
            }
        }
        (Self { factors }, carried)
    }

    /// The power of the logarithm in the integrals that give rise to this constant.
    fn weight(&self) -> usize {
        let weight = |(atom, power): &(ConstantFactor, usize)| match atom {
            ConstantFactor::Root(..) => 0,
            ConstantFactor::Pi | ConstantFactor::Log(_) => *power,
            ConstantFactor::Zeta(k) | ConstantFactor::Seed(k) => k * power,
        };
        self.factors.iter().map(weight).sum()
    }
}

/// The order in which terms are written: light before heavy, and then high powers of π first.
impl Ord for Constant {
    fn cmp(&self, other: &Self) -> Ordering {
        let differing = self.factors.iter().zip(&other.factors).find(|(x, y)| x != y);
        self.weight().cmp(&other.weight()).then_with(|| match differing {
            Some((x, y)) => x.0.cmp(&y.0).then(y.1.cmp(&x.1)),
            None => self.factors.len().cmp(&other.factors.len()),
        })
    }
}

impl PartialOrd for Constant {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_one() {
            return f.write_str("1");
        }
        for (position, (atom, power)) in self.factors.iter().enumerate() {
            f.write_str(if position == 0 { "" } else { "*" })?;
            match atom {
                ConstantFactor::Root(prime, exponent) => write!(f, "{prime}^({exponent})"),
                ConstantFactor::Pi => f.write_str("pi"),
                ConstantFactor::Log(prime) => write!(f, "log({prime})"),
                ConstantFactor::Zeta(k) => write!(f, "zeta({k})"),
                ConstantFactor::Seed(l) => write!(f, "A(0,{l},0)"),
            }?;
            if *power > 1 {
                write!(f, "^{power}")?;
            }
        }
        Ok(())
    }
}
