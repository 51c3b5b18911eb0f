//! Powers and logarithms of constants, written over primes so that equal constants look equal.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::exact::{Constant, ConstantFactor, Exact};
use crate::limits;
use crate::numbers::{Rational, to_rational};
use crate::sorted::Map;

/// What trial division to here leaves is taken as a prime. If it is none, an exact cancellation may
/// go unseen, which ends in an error and never in a wrong digit.
const LARGEST_DIVISOR: u32 = 1 << 12;

/// A positive number, as primes and their rational powers.
pub(super) struct PrimeFactorisation(Map<BigInt, Rational>);

impl PrimeFactorisation {
    /// `None` unless the constant is a positive fraction times roots.
    pub fn new(constant: &Exact) -> Option<Self> {
        let mut terms = constant.terms();
        let (roots, fraction) = terms.next().filter(|(_, weight)| weight.is_positive())?;
        terms.next().is_none().then_some(())?;
        let mut factored = Self::of_fraction(fraction);
        for (atom, _) in roots.factors() {
            let ConstantFactor::Root(prime, power) = atom else { return None };
            *factored.0.get_or_insert_with(prime.clone(), Default::default) += &**power;
        }
        Some(factored)
    }

    pub fn of_fraction(positive: &Rational) -> Self {
        let mut powers = Map::<BigInt, Rational>::new();
        for (integer, sign) in [(positive.numer(), 1), (positive.denom(), -1)] {
            let mut rest = integer.clone();
            for divisor in (2..LARGEST_DIVISOR).map(BigInt::from) {
                if rest.is_one() {
                    break;
                }
                let mut count = 0;
                while rest.is_multiple_of(&divisor) {
                    rest /= &divisor;
                    count += sign;
                }
                if count != 0 {
                    powers.insert(divisor, to_rational(count));
                }
            }
            if !rest.is_one() {
                powers.insert(rest, to_rational(sign));
            }
        }
        Self(powers)
    }

    pub fn log(&self) -> Exact {
        let term = |(prime, power): &(BigInt, Rational)| {
            (Constant::power(ConstantFactor::Log(prime.clone()), 1), power.clone())
        };
        Exact::sum(self.0.iter().map(term))
    }

    /// `None` if the result would be too long.
    pub fn pow(&self, exponent: &Rational) -> Option<Exact> {
        let (mut result, mut bits) = (Exact::one(), 0);
        for (prime, power) in self.0.iter() {
            let power = power * exponent;
            let (integer, fraction) = (power.floor().to_i32()?, &power - power.floor());
            bits += u64::from(integer.unsigned_abs()) * (prime.bits() - 1);
            (bits <= 2 * limits::MAX_NUMBER_BITS && power.denom().bits() <= limits::MAX_INDEX_BITS)
                .then_some(())?;
            let root = if fraction.is_zero() {
                Constant::ONE
            } else {
                Constant::power(ConstantFactor::Root(prime.clone(), fraction.into()), 1)
            };
            result = result.times(&Exact::term(root, to_rational(prime.clone()).pow(integer)));
        }
        Some(result)
    }
}
