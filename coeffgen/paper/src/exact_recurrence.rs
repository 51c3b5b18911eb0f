//! Computes closed forms of A(m,l,n), the coefficient of the shifted Chebyshev polynomial T*_n in
//! x^m (-log x)^l, for integer m.
//!
//! Let a_n be the coefficient of T*_n in x^s, as a power series in ε at s = m - ε, so that A(m,l,n)
//! is its l-th derivative at ε = 0. For integer m, a_n is a power series r(ε) with rational
//! coefficients r_j, times the a_0 of m = 0. Leibniz's rule then gives
//!
//! ```text
//! A(m,l,n) = Σ_j r_j l!/(l-j)! A(0,l-j,0).
//! ```
//!
//! This file computes r without the gcds that fractions would need. The series is a leading
//! coefficient times a product of factors (1 - ε/u)^±1 with small u. If the numerator of every u
//! divides L, then the coefficient of ε^j in that product has a denominator that divides L^j. So
//! the product is kept in integers, scaled by a power of L, and a result is reduced to lowest terms
//! by the few primes of L alone.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Pow, Zero};

use crate::collect::CollectVec;
use crate::exact::{Constant, Exact};
use crate::numbers::rational::{binomial, negate_if_odd, product};
use crate::numbers::{Rational, ratio, to_rational};
use crate::work::{self, WorkLimitError};

/// The series r at one m and n, which can be moved to the next m or the next n.
#[derive(Clone)]
pub struct ExactRecurrence {
    m: usize,
    n: usize,
    /// The first coefficient of r that is not zero.
    leading: Rational,
    /// The coefficients of the product, each multiplied by the last of `lcm_powers`. For n > m, r
    /// has a further factor ε that is not stored here.
    scaled_product: Vec<BigInt>,
    /// The powers 1, L, L² and so on, one for each coefficient of the product.
    lcm_powers: Vec<BigInt>,
    /// L is the least common multiple of the integers from 1 to this.
    lcm_limit: usize,
    /// The primes of L, multiplied together in groups that each fit in a word.
    packed_primes: Vec<u64>,
}

/// The total size in bits from which reducing a series outweighs handing it to a thread (empirical).
const MIN_BITS_FOR_THREAD: u64 = 1000;

impl ExactRecurrence {
    /// Returns the series at m and n, truncated after ε^order, which serves every l up to `order`.
    pub fn new(m: usize, n: usize, order: usize) -> Result<Self, WorkLimitError> {
        let start = |m, n, leading, len| {
            let mut scaled_product = vec![BigInt::zero(); len];
            scaled_product.iter_mut().take(1).for_each(BigInt::set_one);
            let lcm_powers = vec![BigInt::one(); len];
            Self { m, n, leading, scaled_product, lcm_powers, lcm_limit: 1, packed_primes: vec![1] }
        };
        let len = order + usize::from(n <= m);
        // A single coefficient has a closed formula, and needs no steps.
        if len <= 1 {
            return Ok(start(m, n, leading_coefficient(m, n), len));
        }
        let mut recurrence = start(0, 0, to_rational(1), order + 1);
        for _ in 0..m {
            recurrence.increment_m()?;
        }
        for _ in 0..n {
            work::check()?;
            recurrence.increment_n();
        }
        Ok(recurrence)
    }

    /// Moves to m + 1, by multiplying a_n by (s + 1/2) (s + 1) / ((s + 1 + n) (s + 1 - n)).
    pub fn increment_m(&mut self) -> Result<(), WorkLimitError> {
        let (next, n) = (self.m as i64 + 1, self.n as i64);
        if next == n {
            // The last factor is a division by ε, which needs a coefficient that has been
            // truncated.
            *self = Self::new(self.n, self.n, self.scaled_product.len())?;
            return Ok(());
        }
        self.multiply(2 * next - 1, 2 * next, 2);
        if n > 0 {
            self.multiply(next, next + n, 1);
            self.multiply(next, next - n, 1);
        }
        self.m += 1;
        work::check()
    }

    /// Moves to n + 1, by multiplying a_n by (s - n) / (s + n + 1).
    pub fn increment_n(&mut self) {
        let (m, n) = (self.m as i64, self.n as i64);
        self.multiply(m - n, m + n + 1, 1);
        self.n += 1;
    }

    /// Multiplies r by (numerator - slope ε) / (denominator - slope ε).
    ///
    /// L is extended to cover the denominator, and must then be a multiple of the numerator too.
    fn multiply(&mut self, numerator: i64, denominator: i64, slope: i64) {
        if numerator == 0 {
            self.lower_order();
        }
        if self.scaled_product.is_empty() {
            return;
        }
        let constant = if numerator == 0 { -slope } else { numerator };
        self.leading = product(&self.leading, &ratio(constant, denominator));
        if self.scaled_product.len() == 1 {
            return;
        }
        self.extend_lcm(denominator.unsigned_abs() as usize);
        work::charge(self.scaled_product.iter().sum_of(|c| 200 + c.bits() / 4));
        // Multiply by 1 - slope ε / numerator, and then divide by 1 - slope ε / denominator. Every
        // coefficient but the last has a spare factor L, so the integer divisions are exact.
        for j in (1..self.scaled_product.len()).rev().filter(|_| numerator != 0) {
            let carry = &self.scaled_product[j - 1] / numerator * slope;
            self.scaled_product[j] -= carry;
        }
        for j in 1..self.scaled_product.len() {
            let carry = &self.scaled_product[j - 1] / denominator * slope;
            self.scaled_product[j] += carry;
        }
    }

    /// Accounts for a factor ε, which pushes the last coefficient out of the truncated series.
    fn lower_order(&mut self) {
        self.scaled_product.pop();
        for coefficient in &mut self.scaled_product {
            *coefficient /= &self.lcm_powers[1];
        }
        self.lcm_powers.pop();
    }

    /// Makes L a multiple of every integer up to `bound`, and rescales the coefficients to match.
    fn extend_lcm(&mut self, bound: usize) {
        for next in self.lcm_limit as u64 + 1..=bound as u64 {
            let missing = next / gcd_with_word(&self.lcm_powers[1], next);
            if missing == 1 {
                continue;
            }
            let mut factor = BigInt::one();
            for power in &mut self.lcm_powers[1..] {
                factor *= missing;
                *power *= &factor;
            }
            for coefficient in &mut self.scaled_product {
                *coefficient *= &factor;
            }
            // An integer that shares no factor with all the smaller ones is a prime.
            if missing == next {
                let word = self.packed_primes.last_mut().expect("never empty");
                match word.checked_mul(next) {
                    Some(packed) => *word = packed,
                    None => self.packed_primes.push(next),
                }
            }
        }
        self.lcm_limit = self.lcm_limit.max(bound);
    }

    /// Returns whether [`series`](Self::series) takes long enough to be worth a thread.
    pub fn is_costly(&self) -> bool {
        self.scaled_product.iter().sum_of(BigInt::bits) > MIN_BITS_FOR_THREAD
    }

    /// Returns the coefficients r_0 to r_order in lowest terms.
    pub fn series(&self) -> Vec<Rational> {
        let coefficient = |(j, scaled_product): (usize, &BigInt)| match j {
            0 => self.leading.clone(),
            _ => self.lowest_terms(
                scaled_product / &self.lcm_powers[self.lcm_powers.len() - 1 - j]
                    * self.leading.numer(),
                &self.lcm_powers[j] * self.leading.denom(),
            ),
        };
        let zero = (self.n > self.m).then(Rational::zero);
        zero.into_iter()
            .chain(self.scaled_product.iter().enumerate().map(coefficient))
            .collect_vec()
    }

    /// Reduces a fraction whose denominator has no prime factors but those of L.
    fn lowest_terms(&self, mut numerator: BigInt, mut denominator: BigInt) -> Rational {
        let Some(twos) = numerator.trailing_zeros().min(denominator.trailing_zeros()) else {
            return Rational::zero();
        };
        work::charge(numerator.bits() / 16 * self.packed_primes.len() as u64);
        work::charge_product(4 * numerator.bits(), denominator.bits());
        numerator >>= twos;
        denominator >>= twos;
        for mut common in self.packed_primes.iter().copied() {
            while common > 1 {
                common = gcd_with_word(&denominator, gcd_with_word(&numerator, common));
                if common > 1 {
                    numerator /= common;
                    denominator /= common;
                }
            }
        }
        Rational::new_raw(numerator, denominator)
    }
}

/// Returns the greatest common divisor of a big integer and a word.
fn gcd_with_word(large: &BigInt, word: u64) -> u64 {
    if word == 1 {
        return 1;
    }
    // The remainder is taken digit by digit, because `%` would copy the number to make a quotient.
    let reduce = |remainder: u64, digit: u64| {
        ((u128::from(remainder) << 64 | u128::from(digit)) % u128::from(word)) as u64
    };
    word.gcd(&large.iter_u64_digits().rev().fold(0, reduce))
}

/// Returns the first coefficient of r that is not zero. It is r_0 = C(2m, m - n) / 4^m for n <= m,
/// and r_1 = (-1)^(n-m) / (4^m (2m + 1) C(n + m, 2m + 1)) otherwise.
fn leading_coefficient(m: usize, n: usize) -> Rational {
    work::charge((m as u64).pow(2) * u64::from((n / (m + 1) + 2).ilog2()) / 2);
    let four_to_m = BigInt::from(4).pow(m);
    if n <= m {
        let central = binomial(2 * m, m - n);
        let twos = central.trailing_zeros().unwrap_or(0);
        return Rational::new_raw(central >> twos, four_to_m >> twos);
    }
    let denominator = four_to_m * (2 * m + 1) * binomial(n + m, 2 * m + 1);
    Rational::new_raw(negate_if_odd(BigInt::one(), n - m), denominator)
}

/// Returns A(m,l,n) as a rational combination of the A(0,j,0), given the series r at m and n.
pub fn closed_form(series: &[Rational], l: usize) -> Exact {
    let mut falling_factorial = BigInt::one();
    Exact::sum(series[..=l].iter().enumerate().map(|(j, coefficient)| {
        let (constant, multiple) = Constant::of_seed(l - j);
        let weight = product(coefficient, &to_rational(&falling_factorial * multiple));
        falling_factorial *= l - j;
        (constant, weight)
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn incrementing_m_at_any_n_agrees_with_starting_there() {
        for (n, order) in [0, 1, 2, 7, 40].into_iter().flat_map(|n| (0..4).map(move |l| (n, l))) {
            let mut raised = ExactRecurrence::new(0, n, order).unwrap();
            for m in 1..12 {
                raised.increment_m().unwrap();
                assert_eq!(
                    raised.series(),
                    ExactRecurrence::new(m, n, order).unwrap().series(),
                    "{m} {order} {n}"
                );
            }
        }
    }
}
