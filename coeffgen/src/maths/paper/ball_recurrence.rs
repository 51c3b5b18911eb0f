//! The product recurrence, in balls.
//!
//! Let a_n be the Chebyshev coefficients of x^s, as power series in ε at s = m - ε. Then
//! A(m,l,n) = l! [ε^l] a_n, and each a_n is a rational step from its neighbours in n and in m.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use crate::numbers::constants::{first_chebyshev_coefficient, pi};
use crate::numbers::gamma::{beta, log_gamma_ascending, log_gamma_descending};
use crate::numbers::rational::{factorial, floor_to_usize, negate_if_odd};
use crate::numbers::{Ball, PowerSeries, Rational, ratio, to_rational};

/// The least n above m. From there on the coefficients alternate, and no step has a zero.
pub(crate) fn tail_start(m: &Rational) -> usize {
    if m.is_negative() { 0 } else { floor_to_usize(m) + 1 }
}

/// The bits that walks up to this m and order tend to lose.
pub(crate) fn lost_bits(m: &Rational, order: usize) -> u32 {
    // Coefficients fall like (2m + 1)^-l from operands near 1. A jump takes exp of about 2^31.
    order as u32 * (2 * floor_to_usize(m) + 1).next_power_of_two().ilog2() + 32
}

/// About as many steps as a jump costs.
pub(crate) fn jump_cost(bits: u32) -> usize {
    2 * bits as usize
}

/// A(m,l,n) for m in steps of one from a first value, and l up to an order.
///
/// Any entry may be asked for. The next in n or in m is the cheapest.
#[derive(Clone)]
pub(crate) struct PowerLogCoefficients {
    first_m: Rational,
    factorials: Arc<[BigInt]>,
    /// How far above the first m the walk is, and the walk.
    place: Option<(usize, BallRecurrence)>,
}

impl PowerLogCoefficients {
    pub fn new(first_m: Rational, order: usize) -> Self {
        Self { first_m, factorials: (0..=order).map(factorial).collect(), place: None }
    }

    pub fn factorial(&self, l: usize) -> &BigInt {
        &self.factorials[l]
    }

    /// a_n, at `rise` above the first m.
    pub fn series(&mut self, rise: usize, n: usize, bits: u32) -> &PowerSeries {
        self.place.take_if(|(risen, walk)| *risen > rise || walk.origin.bits() != bits);
        let (risen, walk) = self.place.get_or_insert_with(|| {
            (
                rise,
                BallRecurrence::new(
                    &self.first_m + to_rational(rise),
                    self.factorials.len() - 1,
                    bits,
                ),
            )
        });
        while *risen < rise {
            walk.increment_m();
            *risen += 1;
        }
        walk.go_to(n);
        &walk.series
    }

    pub fn value(&mut self, rise: usize, l: usize, n: usize, bits: u32) -> Ball {
        let factorials = Arc::clone(&self.factorials);
        &self.series(rise, n, bits).0[l] * &factorials[l]
    }
}

#[derive(Clone)]
struct BallRecurrence {
    m: Rational,
    /// a_0
    origin: PowerSeries,
    n: usize,
    /// a_n
    series: PowerSeries,
}

impl BallRecurrence {
    fn at_origin(m: Rational, origin: PowerSeries) -> Self {
        Self { m, series: origin.clone(), origin, n: 0 }
    }

    fn new(m: Rational, order: usize, bits: u32) -> Self {
        // Stirling's series would first have to be shifted as far as these steps go.
        if m.is_integer() && floor_to_usize(&m) <= bits as usize / 2 {
            let mut walk =
                Self::at_origin(Rational::zero(), first_chebyshev_coefficient(order, bits));
            (0..floor_to_usize(&m)).for_each(|_| walk.increment_m());
            return walk;
        }
        // a_0 = (2 / π) B(s + 1/2, 1/2)
        let (half, half_pi) = (ratio(1, 2), pi(bits).mul_pow2(-1));
        let integral = beta(&(&m + &half), &half, order, bits);
        Self::at_origin(m, PowerSeries(integral.0.into_iter().map(|c| c / &half_pi).collect()))
    }

    /// a_0 at s + 1 is a_0 (s + 1/2) / (s + 1).
    fn increment_m(&mut self) {
        let (twice_p, q) = (self.m.numer() * 2, self.m.denom());
        self.origin.mul_linear_ratio(&(&twice_p + q), &(&twice_p + q * 2), &(q * 2));
        self.m += to_rational(1);
        self.restart();
    }

    fn restart(&mut self) {
        self.n = 0;
        self.series.clone_from(&self.origin);
    }

    /// a_(n+1) = a_n (s - n) / (s + n + 1)
    fn increment_n(&mut self) {
        let (p, q) = (self.m.numer(), self.m.denom());
        self.series.mul_linear_ratio(&(p - q * self.n), &(p + q * (self.n + 1)), q);
        self.n += 1;
    }

    fn go_to(&mut self, n: usize) {
        if n < self.n {
            self.restart();
        }
        let near = jump_cost(self.origin.bits());
        if n - self.n > near {
            let tail = tail_start(&self.m);
            if self.n < tail && n >= tail {
                self.go_to(tail - 1);
                self.increment_n();
            }
            // Γ(n - s) may be beside its pole at the tail's start, and a jump from there would cancel.
            if self.n == tail && n > tail {
                self.increment_n();
            }
            if n - self.n > near {
                self.jump(n);
            }
        }
        while self.n < n {
            self.increment_n();
        }
    }

    /// Goes from a_k to a_n without the steps between, for k and n on the same side of m.
    fn jump(&mut self, n: usize) {
        let (m, order, bits) = (&self.m, self.series.order(), self.series.bits());
        let in_tail = self.n >= tail_start(m);
        // Up to a factor that is free of n, a_n is 1 / (Γ(s + 1 - n) Γ(s + 1 + n)),
        // and by reflection (-1)^n Γ(n - s) / Γ(s + 1 + n).
        let outer = |n: usize| log_gamma_descending(&(m + to_rational(n + 1)), order, bits);
        let inner = if in_tail {
            let inner = |n: usize| log_gamma_ascending(&(to_rational(n) - m), order, bits);
            inner(n) - inner(self.n)
        } else {
            let inner = |n: usize| {
                log_gamma_descending(&(m + to_rational(1) - to_rational(n)), order, bits)
            };
            inner(self.n) - inner(n)
        };
        let moved = &self.series * &(inner + outer(self.n) - outer(n)).exp();
        let sign_changes = if in_tail { n - self.n } else { 0 };
        self.series =
            PowerSeries(moved.0.into_iter().map(|c| negate_if_odd(c, sign_changes)).collect());
        self.n = n;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::constants::tests::assert_agree;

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
            assert_agree(&stepped.origin.0[l], &direct.origin.0[l], 200);
        }
    }
}
