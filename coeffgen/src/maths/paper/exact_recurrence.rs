//! The product recurrence for integer m, in integers.
//!
//! There a_n is a rational series r(ε) times a_0 at m = 0, so
//! A(m,l,n) = Σ_j r_j l!/(l-j)! A(0,l-j,0).
//!
//! r is a leading coefficient times a product of factors (1 - ε/u)^±1 with small u. If every u
//! divides L, the coefficient of ε^j in that product has a denominator that divides L^j. So the
//! steps need no gcd, and an entry is reduced by the few primes of L alone.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Pow, Zero};

use crate::exact::{Constant, Exact};
use crate::numbers::rational::{binomial, negate_if_odd, product};
use crate::numbers::{Rational, ratio, to_rational};
use crate::work::{self, WorkLimitError};

#[derive(Clone)]
pub(crate) struct ExactRecurrence {
    m: usize,
    n: usize,
    leading: Rational,
    /// The product's coefficients, times the last of `powers`. Past n = m, r has a factor ε too.
    scaled: Vec<BigInt>,
    /// 1, L, L², and so on, where L is the least common multiple of 1 to `covered`.
    powers: Vec<BigInt>,
    covered: usize,
    /// The primes of L, multiplied together as far as they fit in a word.
    primes: Vec<u64>,
}

impl ExactRecurrence {
    /// For l up to `order`.
    pub fn new(m: usize, n: usize, order: usize) -> Result<Self, WorkLimitError> {
        let start = |m, n, leading, len| {
            let mut scaled = vec![BigInt::zero(); len];
            scaled.iter_mut().take(1).for_each(BigInt::set_one);
            let powers = vec![BigInt::one(); len];
            Self { m, n, leading, scaled, powers, covered: 1, primes: vec![1] }
        };
        let len = order + usize::from(n <= m);
        if len <= 1 {
            return Ok(start(m, n, leading_coefficient(m, n), len));
        }
        let mut walk = start(0, 0, to_rational(1), order + 1);
        for _ in 0..m {
            walk.increment_m()?;
        }
        for _ in 0..n {
            work::check()?;
            walk.increment_n();
        }
        Ok(walk)
    }

    /// From m to m + 1: a_n gains (s + 1/2) (s + 1) / ((s + 1 + n) (s + 1 - n)).
    pub fn increment_m(&mut self) -> Result<(), WorkLimitError> {
        let (next, n) = (self.m as i64 + 1, self.n as i64);
        if next == n {
            // That would divide by ε, and so need a coefficient that was dropped.
            *self = Self::new(self.n, self.n, self.scaled.len())?;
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

    /// From n to n + 1.
    pub fn increment_n(&mut self) {
        let (m, n) = (self.m as i64, self.n as i64);
        self.multiply(m - n, m + n + 1, 1);
        self.n += 1;
    }

    /// Multiplies r by (top - slope ε) / (bottom - slope ε). L must cover the top or be about to.
    fn multiply(&mut self, top: i64, bottom: i64, slope: i64) {
        if top == 0 {
            self.lower_order();
        }
        if self.scaled.is_empty() {
            return;
        }
        let constant = if top == 0 { -slope } else { top };
        self.leading = product(&self.leading, &ratio(constant, bottom));
        if self.scaled.len() == 1 {
            return;
        }
        self.cover(bottom.unsigned_abs() as usize);
        work::charge(self.scaled.iter().map(|c| 200 + c.bits() / 4).sum());
        // Every coefficient but the last has a factor L to spare, so the divisions are exact.
        for j in (1..self.scaled.len()).rev().filter(|_| top != 0) {
            let share = &self.scaled[j - 1] / top * slope;
            self.scaled[j] -= share;
        }
        for j in 1..self.scaled.len() {
            let share = &self.scaled[j - 1] / bottom * slope;
            self.scaled[j] += share;
        }
    }

    /// A factor ε pushes the last coefficient out of the series.
    fn lower_order(&mut self) {
        self.scaled.pop();
        for coefficient in &mut self.scaled {
            *coefficient /= &self.powers[1];
        }
        self.powers.pop();
    }

    /// Makes L a multiple of every number up to `bound`.
    fn cover(&mut self, bound: usize) {
        for next in self.covered as u64 + 1..=bound as u64 {
            let missing = next / common_factor(&self.powers[1], next);
            if missing == 1 {
                continue;
            }
            let mut factor = BigInt::one();
            for power in &mut self.powers[1..] {
                factor *= missing;
                *power *= &factor;
            }
            self.scaled.iter_mut().for_each(|coefficient| *coefficient *= &factor);
            if missing == next {
                let word = self.primes.last_mut().expect("never empty");
                match word.checked_mul(next) {
                    Some(packed) => *word = packed,
                    None => self.primes.push(next),
                }
            }
        }
        self.covered = self.covered.max(bound);
    }

    /// Whether [`series`](Self::series) takes long enough to be worth a thread.
    pub fn is_costly(&self) -> bool {
        self.scaled.iter().map(BigInt::bits).sum::<u64>() > 1000
    }

    /// r_0 to r_order. They serve every l.
    pub fn series(&self) -> Vec<Rational> {
        let coefficient = |(j, scaled): (usize, &BigInt)| match j {
            0 => self.leading.clone(),
            _ => self.lowest_terms(
                scaled / &self.powers[self.powers.len() - 1 - j] * self.leading.numer(),
                &self.powers[j] * self.leading.denom(),
            ),
        };
        let zero = (self.n > self.m).then(Rational::zero);
        zero.into_iter().chain(self.scaled.iter().enumerate().map(coefficient)).collect()
    }

    /// For a denominator that has only primes of L.
    fn lowest_terms(&self, mut numerator: BigInt, mut denominator: BigInt) -> Rational {
        let Some(twos) = numerator.trailing_zeros().min(denominator.trailing_zeros()) else {
            return Rational::zero();
        };
        work::charge(numerator.bits() / 16 * self.primes.len() as u64);
        work::charge_product(4 * numerator.bits(), denominator.bits());
        numerator >>= twos;
        denominator >>= twos;
        for mut shared in self.primes.iter().copied() {
            while shared > 1 {
                shared = common_factor(&denominator, common_factor(&numerator, shared));
                if shared > 1 {
                    numerator /= shared;
                    denominator /= shared;
                }
            }
        }
        Rational::new_raw(numerator, denominator)
    }
}

fn common_factor(large: &BigInt, word: u64) -> u64 {
    if word == 1 {
        return 1;
    }
    // `%` would copy the number to make a quotient.
    let reduce = |rest: u64, digit: u64| {
        ((u128::from(rest) << 64 | u128::from(digit)) % u128::from(word)) as u64
    };
    word.gcd(&large.iter_u64_digits().rev().fold(0, reduce))
}

/// The first coefficient of r that is not zero.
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

/// A(m,l,n), from the series r at m and n.
pub(crate) fn closed_form(series: &[Rational], l: usize) -> Exact {
    let mut falling = BigInt::one();
    Exact::sum(series[..=l].iter().enumerate().map(|(j, coefficient)| {
        let (constant, multiple) = Constant::of_seed(l - j);
        let weight = product(coefficient, &to_rational(&falling * multiple));
        falling *= l - j;
        (constant, weight)
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn raising_at_any_n_gives_what_walking_there_does() {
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
