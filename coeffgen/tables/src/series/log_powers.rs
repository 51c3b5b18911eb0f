//! Encloses the Chebyshev coefficients c_n of a log-power sum: a linear combination of terms t^m
//! (-log t)^l, where t is the distance to either end of the interval over its width.
//!
//! For each power m, the recurrence of `paper` gives a_n, a power series in ε whose
//! coefficient of ε^l, times l!, is the n-th Chebyshev coefficient of t^m (-log t)^l. So c_n is a
//! weighted sum of the coefficients of those series. A term at the upper end has the coefficients
//! of one at the lower end times (-1)^n, which is why the weights depend on the parity of n.

use std::sync::Arc;

use super::tail_bound::TailBound;
use crate::collect::{CollectVec, MapEach};
use crate::exact::ClosedFormEvaluator;
use crate::formula::{LogPower, LogPowerSum};
use crate::numbers::precision::LastResult;
use crate::numbers::{Ball, dot};
use crate::paper::ball_recurrence::{self, PowerLogCoefficients, tail_start};

/// The Chebyshev series of a log-power sum.
#[derive(Clone)]
pub(super) struct LogPowerSeries {
    pub function: Arc<LogPowerSum>,
    /// The recurrence for each of the function's powers m.
    recurrences: Vec<PowerLogCoefficients>,
    /// For each power and each parity of n, the weights of the coefficients of a_n, with l!
    /// included. They are kept for the last precision.
    weights: LastResult<u32, Vec<[Vec<Ball>; 2]>>,
}

/// The monomials of a polynomial cancel by about 2.5 bits for each degree, which this rounds up.
const LOST_BITS_PER_POWER: u32 = 3;

/// Takes a power of x, the weight of each power of the logarithm, and the coefficient that belongs to each weight.
type PowerVisitor<'a> = &'a mut dyn FnMut(&LogPower, &[Ball], &[Ball]);

impl LogPowerSeries {
    pub fn new(function: LogPowerSum) -> Self {
        let recurrence =
            |power: &LogPower| PowerLogCoefficients::new(power.m.clone(), power.order());
        Self {
            recurrences: function.powers.iter().map_to_vec(recurrence),
            function: function.into(),
            weights: LastResult::default(),
        }
    }

    /// Returns the number of power-series coefficients that are updated for each n.
    pub fn steps_per_coefficient(&self) -> usize {
        self.function.powers.iter().sum_of(|power| power.order() + 1)
    }

    /// Returns the least n that is above every power m.
    pub fn asymptotic_start(&self) -> usize {
        self.function.powers.iter().map(|power| tail_start(&power.m)).max().unwrap_or(0)
    }

    /// Calls `visit` with each power that contributes to c_n, its weights, and its a_n.
    fn for_each_power(&mut self, n: usize, bits: u32, visit: PowerVisitor) {
        let Self { function, recurrences, weights } = self;
        let weights = weights.get(bits, || {
            let mut evaluator = ClosedFormEvaluator::default();
            let divisor = evaluator.enclose(&function.divisor, bits);
            let of_power = |(power, recurrence): (&LogPower, &PowerLogCoefficients)| {
                [0, 1].map_each(|parity| {
                    let mut weight =
                        |l| evaluator.enclose(&power.weight(l, parity), bits) / &divisor;
                    (0..=power.order()).map_to_vec(|l| weight(l) * recurrence.factorial(l))
                })
            };
            function.powers.iter().zip(recurrences.iter()).map_to_vec(of_power)
        });
        for ((power, recurrence), weights) in function.powers.iter().zip(recurrences).zip(weights) {
            // A monomial has no coefficients past its degree.
            if !(power.is_polynomial() && n >= tail_start(&power.m)) {
                visit(power, &weights[n % 2], &recurrence.series(0, n, bits).0);
            }
        }
    }

    /// Estimates the bits of precision that a coefficient loses.
    pub fn lost_bits(&self) -> u32 {
        let lost = |power: &LogPower| ball_recurrence::lost_bits(&power.m, power.order());
        let powers = &self.function.powers;
        powers.iter().map(lost).max().unwrap_or(0) + LOST_BITS_PER_POWER * powers.len() as u32
    }

    /// Returns an enclosure of c_n. The recurrence gives twice c_0, so that one is halved.
    pub fn enclose(&mut self, n: usize, bits: u32) -> Ball {
        let mut sum = Ball::integer(0, bits);
        self.for_each_power(n, bits, &mut |_, weights, series| {
            sum = &sum + dot(weights.iter().zip(series), bits);
        });
        if n == 0 { sum.mul_pow2(-1) } else { sum }
    }

    /// Bounds the sum of |c_n| over n >= start, for a start above every m.
    pub fn tail_bound(&self, start: usize, bits: u32) -> TailBound {
        // A copy runs ahead, so that this recurrence keeps its position.
        let mut ahead = self.clone();
        let factors = [start, start + 1].map_each(|n| {
            let mut factors = Vec::new();
            ahead.for_each_power(n, bits, &mut |power, weights, a| {
                // These are the factors g_i that `tail_bound.rs` defines.
                let g = (0..weights.len()).map(|i| dot(weights[i..].iter().zip(a), bits));
                factors.push((power.m.clone(), g.collect_vec()));
            });
            factors
        });
        TailBound::new(start, factors, bits)
    }
}
