//! Takes exact logarithms and rational powers of positive constants, by factorising them into
//! primes.
//!
//! Writing every result over primes gives equal constants the same closed form: log 6 becomes log 2
//! + log 3, and √8 becomes 2√2. Cancellations in a formula are then exact.
//!
//! This lets like terms cancel when a formula is reduced to the powers and logarithms for which
//! Chebyshev series and Gauss rules have closed forms.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::exact::{Constant, ConstantFactor, Exact};
use crate::limits;
use crate::numbers::{Rational, to_rational};
use crate::sorted::Map;

/// Trial division stops here, and the remaining cofactor is treated as a prime. If it is composite,
/// an exact cancellation may go unseen. That can end in an error, but never in a wrong digit.
const TRIAL_DIVISION_LIMIT: u32 = 1 << 12;

/// A positive real number, as a map from primes to their rational exponents.
pub(super) struct PrimeFactorisation(Map<BigInt, Rational>);

impl PrimeFactorisation {
    /// Factorises a closed form, or returns `None` unless it is a positive fraction times roots of
    /// primes.
    pub fn new(constant: &Exact) -> Option<Self> {
        let mut terms = constant.terms();
        let (roots, fraction) =
            terms.next().filter(|(_, coefficient)| coefficient.is_positive())?;
        terms.next().is_none().then_some(())?;
        let mut factored = Self::of_fraction(fraction);
        for (factor, _) in roots.factors() {
            let ConstantFactor::Root(prime, power) = factor else { return None };
            *factored.0.get_or_insert_with(prime.clone(), Default::default) += &**power;
        }
        Some(factored)
    }

    /// Factorises a positive fraction by trial division.
    pub fn of_fraction(positive: &Rational) -> Self {
        let mut powers = Map::<BigInt, Rational>::new();
        for (integer, sign) in [(positive.numer(), 1), (positive.denom(), -1)] {
            let mut cofactor = integer.clone();
            for divisor in (2..TRIAL_DIVISION_LIMIT).map(BigInt::from) {
                if cofactor.is_one() {
                    break;
                }
                let mut exponent = 0;
                while cofactor.is_multiple_of(&divisor) {
                    cofactor /= &divisor;
                    exponent += sign;
                }
                if exponent != 0 {
                    powers.insert(divisor, to_rational(exponent));
                }
            }
            if !cofactor.is_one() {
                powers.insert(cofactor, to_rational(sign));
            }
        }
        Self(powers)
    }

    /// Returns the natural logarithm, as a combination of logarithms of primes.
    pub fn log(&self) -> Exact {
        let term = |(prime, power): &(BigInt, Rational)| {
            (Constant::power(ConstantFactor::Log(prime.clone()), 1), power.clone())
        };
        Exact::sum(self.0.iter().map(term))
    }

    /// Returns the number raised to `exponent`, as a fraction times roots of primes, or `None` if
    /// that would be too long.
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
