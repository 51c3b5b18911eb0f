//! Bounds on the coefficients, and on the sum of those that a series omits.

use super::Series;
use crate::formula::Function;
use crate::maths::walk::tail_start;
use crate::numbers::precision::{Fault, Grid, Problem, Settler};
use crate::numbers::{Ball, Float, Magnitude, Rational, dot};

/// Rounds to a bound on the absolute value that is good to 40 bits, or far below any `f64`.
struct Size;

impl Grid for Size {
    type Value = Magnitude;

    fn bits(&self) -> u32 {
        40
    }

    fn round(&mut self, ball: &Ball) -> Option<Result<Magnitude, Problem>> {
        let is_negligible = ball.upper().exponent() < 2 * f64::LEAST_EXPONENT;
        (is_negligible || ball.relative_radius().exponent() < -40).then(|| Ok(ball.upper()))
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
    /// Take n = M, M + 2, and so on, which share their weights w. There a_n = a_M R_n(s), where R_n
    /// is a product of steps (k - s) / (k + s + 1). So c_n is a fixed combination of the Taylor
    /// coefficients of R_n at the powers m: the i-th in ε has the factor g_i = Σ_l w_l [ε^(l-i)] a_M.
    /// List each m once for each i, as m_0 >= m_1 >= ..., and put R_n in Newton's form. Then
    /// c_n = Σ_k G_k D_k(n), where D_k is (-1)^k times the divided difference over m_0 to m_k.
    ///
    /// The derivatives of a step alternate in sign, so those of R_n do, and no D_k is negative.
    /// Gauss's sum of R_n over every n >= M is 1/2 + M / (2s), so that of D_k is
    /// M / (2 m_0 ... m_k), and a half more for k = 0. By Leibniz's rule D_k(n + 1) >= ρ D_k(n),
    /// with ρ = (M - m_k) / (M + m_k + 1). So every other n has at most 1 / (1 + ρ) of that sum.
    fn rest(&self, start: usize) -> (Magnitude, Magnitude) {
        let (mut series, bits) = (self.settler.source.clone(), self.settler.bits());
        let (mut bound, mut signed) = (Magnitude::ZERO, Magnitude::ZERO);
        for n in [start, start + 1] {
            let mut factors = Vec::new();
            series.each_power(n, bits, |power, weights, a| {
                let g = (0..weights.len()).map(|i| dot(weights[i..].iter().zip(a), bits));
                factors.push((Ball::rational(&power.m, bits), g.collect()));
            });
            let one = Ball::integer(1, bits);
            let (mut sum, mut constant) = (Ball::integer(0, bits), one.clone().shifted(-1));
            let mut quotient = &constant * n;
            while let Some((m, newton)) = take_newton_factor(&mut factors) {
                quotient = quotient / &m;
                let share = (m + &one * (n + 1)) / (2 * n + 1);
                let term = newton * (&quotient + constant) * share;
                bound = bound + term.upper();
                (sum, constant) = (sum + term, Ball::integer(0, bits));
            }
            signed = signed + sum.size();
        }
        (bound, signed)
    }
}

/// Takes each power m with its factors g, in ascending order, and gives the next m_k and G_k.
///
/// G_k is the combination applied to (m_0 - s) ... (m_(k-1) - s). So each call applies it to 1, and
/// then absorbs a factor m_k - s, which at the power m is (m_k - m) + ε.
fn take_newton_factor(factors: &mut Vec<(Ball, Vec<Ball>)>) -> Option<(Ball, Ball)> {
    let ((largest, own), others) = factors.split_last_mut()?;
    let mut newton = own.remove(0);
    for (m, g) in others {
        newton = newton + &g[0];
        let gap = &*largest - &*m;
        for i in 0..g.len() {
            let scaled = &g[i] * &gap;
            g[i] = if i + 1 < g.len() { scaled + &g[i + 1] } else { scaled };
        }
    }
    let largest = if own.is_empty() { factors.pop()?.0 } else { largest.clone() };
    Some((largest, newton))
}
