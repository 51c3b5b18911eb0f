//! Encloses A(m,l,n), the coefficient of the shifted Chebyshev polynomial T*_n in x^m (-log x)^l on
//! [0, 1], for any rational m > -1/2. The arithmetic is that of balls (midpoint-radius intervals).
//!
//! Let a_n be the coefficient of T*_n in the plain power x^s. Put s = m - ε and treat a_n as a
//! truncated power series in ε. Since the l-th derivative of x^(m-ε) at ε = 0 is x^m (-log x)^l,
//!
//! ```text
//! A(m,l,n) = l! [ε^l] a_n,    a_0 = (2/π) B(s + 1/2, 1/2),    a_(n+1) = a_n (s - n) / (s + n + 1),
//! ```
//!
//! where [ε^l] takes the coefficient of ε^l and B is the beta function. Moving to the next n or the
//! next m multiplies the series by one ratio of linear factors (a "step"). A distant n is reached
//! through a quotient of gamma functions instead (a "jump"). The "order" is the highest l.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use crate::collect::CollectVec;
use crate::numbers::constants::{first_chebyshev_coefficient, pi};
use crate::numbers::gamma::{beta, log_gamma_ascending, log_gamma_descending};
use crate::numbers::rational::{factorial, floor_to_usize, negate_if_odd};
use crate::numbers::{Ball, PowerSeries, Rational, ratio, to_rational};

/// Returns the least n above m, where the "tail" of the series starts. From there on the
/// coefficients alternate in sign, and the factor m - n of a step is never zero.
pub fn tail_start(m: &Rational) -> usize {
    if m.is_negative() { 0 } else { floor_to_usize(m) + 1 }
}

/// Estimates the bits of precision that the recurrence loses up to this m and order. The estimate
/// only sets the first working precision, so a poor one costs time and not correctness.
pub fn lost_bits(m: &Rational, order: usize) -> u32 {
    // A jump takes the exponential of a number of up to about 2^31, which loses as many bits.
    const JUMP_LOSS: u32 = 32;
    // The coefficient of ε^l is about (2m + 1)^-l, and is computed from operands near 1.
    let loss_per_order = (2 * floor_to_usize(m) + 1).next_power_of_two().ilog2();
    order as u32 * loss_per_order + JUMP_LOSS
}

/// Returns about how many steps take as long as one jump at this precision. The rule is empirical.
pub fn jump_cost(bits: u32) -> usize {
    2 * bits as usize
}

/// Computes A(m,l,n) for m = `first_m` + `m_offset` with a natural offset, and l up to an order.
///
/// Any entry may be asked for. The last position is kept, so the next in n or in m is the cheapest.
#[derive(Clone)]
pub struct PowerLogCoefficients {
    first_m: Rational,
    /// The factorials from 0! to order!.
    factorials: Arc<[BigInt]>,
    /// The offset of the last m that was asked for, and the recurrence at that m.
    state: Option<(usize, BallRecurrence)>,
}

impl PowerLogCoefficients {
    pub fn new(first_m: Rational, order: usize) -> Self {
        Self { first_m, factorials: (0..=order).map(factorial).collect(), state: None }
    }

    pub fn factorial(&self, l: usize) -> &BigInt {
        &self.factorials[l]
    }

    /// Returns a_n as a power series in ε, computed with `bits` of working precision.
    pub fn series(&mut self, m_offset: usize, n: usize, bits: u32) -> &PowerSeries {
        // The recurrence cannot lower m or change its precision, so it then starts afresh.
        self.state.take_if(|(current_offset, recurrence)| {
            *current_offset > m_offset || recurrence.first_series.bits() != bits
        });
        let (current_offset, recurrence) = self.state.get_or_insert_with(|| {
            (
                m_offset,
                BallRecurrence::new(
                    &self.first_m + to_rational(m_offset),
                    self.factorials.len() - 1,
                    bits,
                ),
            )
        });
        while *current_offset < m_offset {
            recurrence.increment_m();
            *current_offset += 1;
        }
        recurrence.go_to(n);
        &recurrence.series
    }

    /// Returns an enclosure of A(m,l,n).
    pub fn value(&mut self, m_offset: usize, l: usize, n: usize, bits: u32) -> Ball {
        let factorials = Arc::clone(&self.factorials);
        &self.series(m_offset, n, bits).0[l] * &factorials[l]
    }
}

/// The recurrence at one m and n.
#[derive(Clone)]
struct BallRecurrence {
    m: Rational,
    /// The series a_0, from which the recurrence restarts and moves to the next m.
    first_series: PowerSeries,
    n: usize,
    /// The series a_n at the current n.
    series: PowerSeries,
}

impl BallRecurrence {
    fn at_first_n(m: Rational, first_series: PowerSeries) -> Self {
        Self { m, series: first_series.clone(), first_series, n: 0 }
    }

    /// Starts the recurrence at n = 0.
    fn new(m: Rational, order: usize, bits: u32) -> Self {
        // A small integer m is reached by steps from m = 0. The gamma function would be no quicker,
        // because Stirling's series must first shift its argument about as far.
        if m.is_integer() && floor_to_usize(&m) <= bits as usize / 2 {
            let mut recurrence =
                Self::at_first_n(Rational::zero(), first_chebyshev_coefficient(order, bits));
            for _ in 0..floor_to_usize(&m) {
                recurrence.increment_m();
            }
            return recurrence;
        }
        // Otherwise use a_0 = (2/π) B(s + 1/2, 1/2).
        let (half, half_pi) = (ratio(1, 2), pi(bits).mul_pow2(-1));
        let integral = beta(&(&m + &half), &half, order, bits);
        Self::at_first_n(m, PowerSeries(integral.0.into_iter().map_to_vec(|c| c / &half_pi)))
    }

    /// Moves to m + 1 and n = 0, by multiplying a_0 by (s + 1/2) / (s + 1). Here m = p/q.
    fn increment_m(&mut self) {
        let (twice_p, q) = (self.m.numer() * 2, self.m.denom());
        self.first_series.mul_linear_ratio(&(&twice_p + q), &(&twice_p + q * 2), &(q * 2));
        self.m += to_rational(1);
        self.restart();
    }

    fn restart(&mut self) {
        self.n = 0;
        self.series.clone_from(&self.first_series);
    }

    /// Moves to n + 1, by multiplying a_n by (s - n) / (s + n + 1). Here m = p/q.
    fn increment_n(&mut self) {
        let (p, q) = (self.m.numer(), self.m.denom());
        self.series.mul_linear_ratio(&(p - q * self.n), &(p + q * (self.n + 1)), q);
        self.n += 1;
    }

    /// Moves to any n, by steps if it is near and by jumps if it is far.
    fn go_to(&mut self, n: usize) {
        if n < self.n {
            self.restart();
        }
        let max_steps = jump_cost(self.first_series.bits());
        if n - self.n > max_steps {
            let tail = tail_start(&self.m);
            // A jump cannot cross m, so stop before the tail and step into it.
            if self.n < tail && n >= tail {
                self.go_to(tail - 1);
                self.increment_n();
            }
            // At the start of the tail Γ(n - s) may be close to its pole, and a jump from there
            // would lose precision by cancellation.
            if self.n == tail && n > tail {
                self.increment_n();
            }
            if n - self.n > max_steps {
                self.jump(n);
            }
        }
        while self.n < n {
            self.increment_n();
        }
    }

    /// Moves to n without the steps in between. The old and the new n must be on the same side of
    /// m.
    fn jump(&mut self, n: usize) {
        let (m, order, bits) = (&self.m, self.series.order(), self.series.bits());
        let in_tail = self.n >= tail_start(m);
        // Up to a factor that does not depend on n, a_n is 1 / (Γ(s + 1 - n) Γ(s + 1 + n)). In the
        // tail, the reflection formula turns that into (-1)^n Γ(n - s) / Γ(s + 1 + n).
        let log_gamma_of_sum =
            |n: usize| log_gamma_descending(&(m + to_rational(n + 1)), order, bits);
        let log_ratio = if in_tail {
            let log_gamma_of_difference =
                |n: usize| log_gamma_ascending(&(to_rational(n) - m), order, bits);
            log_gamma_of_difference(n) - log_gamma_of_difference(self.n)
        } else {
            let log_gamma_of_difference = |n: usize| {
                log_gamma_descending(&(m + to_rational(1) - to_rational(n)), order, bits)
            };
            log_gamma_of_difference(self.n) - log_gamma_of_difference(n)
        };
        let moved =
            &self.series * &(log_ratio + log_gamma_of_sum(self.n) - log_gamma_of_sum(n)).exp();
        let sign_changes = if in_tail { n - self.n } else { 0 };
        self.series =
            PowerSeries(moved.0.into_iter().map_to_vec(|c| negate_if_odd(c, sign_changes)));
        self.n = n;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::assert_agree;

    #[test]
    fn jumps_land_where_steps_do() {
        for (m, n) in [
            (to_rational(2), 900),
            (ratio(-1, 3), 700),
            (to_rational(800), 650),
            (ratio(1601, 2), 1500),
        ] {
            let mut stepped = BallRecurrence::new(m, 3, 256);
            let mut jumped = stepped.clone();
            (0..n).for_each(|_| stepped.increment_n());
            jumped.go_to(n);
            for l in 1..=3 {
                assert_agree(&stepped.series.0[l], &jumped.series.0[l], 150);
            }
        }
    }

    #[test]
    fn a_jump_loses_no_more_beside_an_integer() {
        for integer in [0, 1, 700] {
            for gap in [ratio(1, 10).pow(25), -ratio(1, 10).pow(25)] {
                let mut stepped = BallRecurrence::new(to_rational(integer) + gap, 20, 512);
                let mut jumped = stepped.clone();
                (0..2500).for_each(|_| stepped.increment_n());
                jumped.go_to(2500);
                assert_agree(&stepped.series.0[20], &jumped.series.0[20], 200);
            }
        }
    }

    #[test]
    fn the_two_seeds_agree() {
        // The precision decides between stepping up from m = 0 and the gamma function.
        let (stepped, direct) = (
            BallRecurrence::new(to_rational(200), 5, 512),
            BallRecurrence::new(to_rational(200), 5, 256),
        );
        for l in 0..=5 {
            assert_agree(&stepped.first_series.0[l], &direct.first_series.0[l], 200);
        }
    }
}
