//! The products of irrational constants, such as `pi*log(2)^2`, of which closed forms are rational
//! combinations.
//!
//! A product is kept in a normal form, so that equal products compare equal, and products are
//! ordered as they are printed. A(m,l,n) is the n-th Chebyshev coefficient of x^m (-log x)^l on [0,
//! 1]. The values A(0,l,0) are called *seeds*, because the recurrences build all the coefficients
//! with an integer m from them.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::BigInt;
use num_traits::{One, Zero};

use crate::collect::{CollectVec, concatenated};
use crate::numbers::{Rational, to_rational};
use crate::sorted::sort_by;

/// One irrational constant.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ConstantFactor {
    /// A prime raised to a power strictly between 0 and 1.
    Root(BigInt, Box<Rational>),
    Pi,
    /// The natural logarithm of a prime.
    Log(BigInt),
    /// Riemann's ζ at an integer.
    Zeta(usize),
    /// The seed A(0,l,0), for an l of at least 2.
    Seed(usize),
}

/// A product of irrational constants, such as `pi*log(2)^2` or `A(0,3,0)`. The empty one is `1`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constant {
    /// The distinct factors in ascending order, each with its power. That of a root is always 1.
    factors: Vec<(ConstantFactor, usize)>,
}

impl Constant {
    #[doc(hidden)]
    pub const ONE: Self = Self { factors: Vec::new() };

    /// Returns a single factor raised to a positive power.
    #[doc(hidden)]
    pub fn power(factor: ConstantFactor, power: usize) -> Self {
        Self { factors: vec![(factor, power)] }
    }

    /// Returns A(0,l,0) as a constant and an integer multiplier: A(0,0,0) is 2, and A(0,1,0) is 4
    /// log 2.
    #[doc(hidden)]
    pub fn of_seed(l: usize) -> (Self, u8) {
        match l {
            0 => (Self::ONE, 2),
            1 => (Self::power(ConstantFactor::Log(2.into()), 1), 4),
            _ => (Self::power(ConstantFactor::Seed(l), 1), 1),
        }
    }

    #[doc(hidden)]
    pub fn factors(&self) -> &[(ConstantFactor, usize)] {
        &self.factors
    }

    /// Returns whether this is the empty product, so that its term is rational.
    pub fn is_one(&self) -> bool {
        self.factors.is_empty()
    }

    /// Returns the product, as a constant and an integer multiplier. The multiplier arises where
    /// roots of one prime add up to a whole power, as in √2 √2 = 2.
    #[doc(hidden)]
    pub fn times(&self, other: &Self) -> (Self, BigInt) {
        let mut all = concatenated(&self.factors, &other.factors);
        sort_by(&mut all, Ord::cmp);
        let (mut factors, mut integer_factor) =
            (Vec::<(ConstantFactor, usize)>::new(), BigInt::one());
        for (factor, power) in all {
            match (factors.last_mut(), &factor) {
                (
                    Some((ConstantFactor::Root(prime, sum), _)),
                    ConstantFactor::Root(other_prime, exponent),
                ) if prime == other_prime => {
                    **sum += &**exponent;
                    if **sum >= to_rational(1) {
                        **sum -= to_rational(1);
                        integer_factor *= other_prime;
                    }
                    if sum.is_zero() {
                        factors.pop();
                    }
                }
                (Some((last, sum)), _) if *last == factor => *sum += power,
                _ => factors.push((factor, power)),
            }
        }
        (Self { factors }, integer_factor)
    }

    /// Returns the weight in the usual sense for such constants: π and logarithms have weight 1,
    /// ζ(k) and A(0,k,0) have weight k, and weights add in a product.
    fn transcendental_weight(&self) -> usize {
        let weight = |(factor, power): &(ConstantFactor, usize)| match factor {
            ConstantFactor::Root(..) => 0,
            ConstantFactor::Pi | ConstantFactor::Log(_) => *power,
            ConstantFactor::Zeta(k) | ConstantFactor::Seed(k) => k * power,
        };
        self.factors.iter().sum_of(weight)
    }
}

/// Constants are ordered as terms are printed: by ascending transcendental weight, and then by
/// their first differing factor, with the higher power first.
impl Ord for Constant {
    fn cmp(&self, other: &Self) -> Ordering {
        let differing = self.factors.iter().zip(&other.factors).find(|(x, y)| x != y);
        self.transcendental_weight().cmp(&other.transcendental_weight()).then_with(|| {
            match differing {
                Some((x, y)) => x.0.cmp(&y.0).then(y.1.cmp(&x.1)),
                None => self.factors.len().cmp(&other.factors.len()),
            }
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
        for (position, (factor, power)) in self.factors.iter().enumerate() {
            f.write_str(if position == 0 { "" } else { "*" })?;
            match factor {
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
