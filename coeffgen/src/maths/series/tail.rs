//! Bounds on the coefficients, and on the sum of those that a series omits.

use super::Series;
use crate::formula::Function;
use crate::maths::walk::tail_start;
use crate::numbers::precision::{Fault, Grid, Problem, Settler};
use crate::numbers::{Ball, Magnitude, Rational, dot, ratio, whole};

/// Rounds to a bound on the absolute value that is good to 40 bits.
struct Size;

impl Grid for Size {
    type Value = Magnitude;

    fn bits(&self) -> u32 {
        40
    }

    fn round(&mut self, ball: &Ball) -> Option<Result<Magnitude, Problem>> {
        (ball.relative_radius().exponent() < -40).then(|| Ok(ball.upper()))
    }

    fn round_exact(&mut self, value: &Rational) -> Result<Magnitude, Problem> {
        Ok(Ball::rational(value, 64).upper())
    }
}

/// Steps of the recurrence that may be spent on making one bound tight.
const LOOKAHEAD_EFFORT: usize = 1 << 17;

pub(super) struct Tails<'a> {
    settler: Settler<Series<'a>, Size>,
    /// Bounds on |c_0|, |c_1|, and so on.
    sizes: Vec<Magnitude>,
    /// Entry N is a bound on the sum of |c_n| over n >= N.
    tails: Vec<Magnitude>,
}

impl<'a> Tails<'a> {
    pub fn new(function: &'a Function) -> Self {
        let settler = Settler::new(Series::new(function), Size);
        Self { settler, sizes: Vec::new(), tails: Vec::new() }
    }

    pub fn sizes(&mut self, terms: usize) -> Result<&[Magnitude], Fault> {
        while self.sizes.len() < terms {
            self.sizes.push(self.settler.settle(self.sizes.len())?);
        }
        Ok(&self.sizes[..terms])
    }

    /// For a bounded function. It depends on `terms` alone, and not on what was asked before.
    pub fn tail(&mut self, terms: usize) -> Result<Magnitude, Fault> {
        while self.tails.len() <= terms {
            let (start, end) = (self.tails.len(), self.tails.len().next_power_of_two().max(16));
            let mut sum = self.beyond(end)?;
            self.tails.resize(end + 1, sum);
            for n in (start..end).rev() {
                sum = sum + self.sizes[n];
                self.tails[n] = sum;
            }
        }
        Ok(self.tails[terms])
    }

    /// Adds coefficients one by one until the formula for the rest gives away little.
    fn beyond(&mut self, start: usize) -> Result<Magnitude, Fault> {
        let powers = &self.settler.source.function.powers;
        let affordable =
            LOOKAHEAD_EFFORT / powers.iter().map(|p| p.order() + 1).sum::<usize>().max(1);
        let past_every_m = powers.iter().map(|power| tail_start(&power.m)).max().unwrap_or(0);
        let mut end = (start + start.min(1 << 13)).max(past_every_m);
        loop {
            let listed: Magnitude = self.sizes(end)?[start..].iter().copied().sum();
            let (bound, signed) = self.rest(end);
            let (bound, signed) = (listed + bound, listed + signed);
            if bound * Magnitude::count(31) <= signed.shifted(5) || end >= affordable {
                return Ok(bound);
            }
            end *= 2;
        }
    }

    /// A bound on the sum of |c_n| over n >= start, for a start past every m. Also what the same
    /// formula gives with its signs kept, to tell how much of the bound is lost to cancellation.
    ///
    /// Take one power m, and n = M, M + 2, and so on, which share their weights w. There
    /// a_n = a_M R_n, where R_n is a product of steps (k - s) / (k + s + 1), which have no negative
    /// coefficient in ε. So the power adds Σ_i g_i [ε^i] R_n to c_n, where
    /// g_i = Σ_l w_l [ε^(l-i)] a_M, and it remains to bound the sum of the R_n.
    ///
    /// Over every n >= M that is Gauss's sum, T = (M + s) / (2s). Coefficient by coefficient,
    /// R_(n+1) >= ρ R_n with ρ = (M - m) / (M + m + 1). So over every other n it is at most
    /// T / (1 + ρ).
    fn rest(&self, start: usize) -> (Magnitude, Magnitude) {
        let (mut series, bits) = (self.settler.source.clone(), self.settler.bits());
        let (mut bound, mut signed) = (Magnitude::ZERO, Magnitude::ZERO);
        for n in [start, start + 1] {
            let mut sum = Ball::integer(0, bits);
            series.each_power(n, bits, |power, weights, a| {
                let m = &power.m;
                let share = (m + whole(n + 1)) / whole(2 * n + 1);
                // T = 1/2 + (M/2) Σ_i ε^i / m^(i+1)
                let mut geometric = Ball::rational(&(&share * ratio(n, 2) / m), bits);
                let mut constant = Ball::rational(&(share / whole(2)), bits);
                for i in 0..weights.len() {
                    let term = dot(weights[i..].iter().zip(a), bits) * (&geometric + &constant);
                    bound = bound + term.upper();
                    sum = &sum + term;
                    (geometric, constant) = (geometric * &m.recip(), Ball::integer(0, bits));
                }
            });
            signed = signed + sum.size();
        }
        (bound, signed)
    }
}
