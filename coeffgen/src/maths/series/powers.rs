//! The series of a sum of the paper's functions.

use std::sync::Arc;

use super::rest::TailBound;
use crate::exact::ClosedFormEvaluator;
use crate::formula::{LogPower, LogPowerSum};
use crate::maths::paper::ball_recurrence::{self, PowerLogCoefficients, tail_start};
use crate::numbers::precision::LastResult;
use crate::numbers::{Ball, dot};

#[derive(Clone)]
pub(super) struct PowerLogSum {
    pub function: Arc<LogPowerSum>,
    /// One for each of the function's powers.
    walks: Vec<PowerLogCoefficients>,
    /// For each power and each parity of n, what the coefficients of a_n are multiplied by.
    weights: LastResult<u32, Vec<[Vec<Ball>; 2]>>,
}

impl PowerLogSum {
    pub fn new(function: LogPowerSum) -> Self {
        let walk = |power: &LogPower| PowerLogCoefficients::new(power.m.clone(), power.order());
        Self {
            walks: function.powers.iter().map(walk).collect(),
            function: function.into(),
            weights: LastResult::default(),
        }
    }

    pub fn steps(&self) -> usize {
        self.function.powers.iter().map(|power| power.order() + 1).sum()
    }

    pub fn regular_from(&self) -> usize {
        self.function.powers.iter().map(|power| tail_start(&power.m)).max().unwrap_or(0)
    }

    /// Calls `visit` with each power that takes part in c_n, its weights, and its a_n.
    fn each_power(
        &mut self,
        n: usize,
        bits: u32,
        mut visit: impl FnMut(&LogPower, &[Ball], &[Ball]),
    ) {
        let Self { function, walks, weights } = self;
        let weights = weights.get(bits, || {
            let mut evaluator = ClosedFormEvaluator::default();
            let divisor = evaluator.enclose(&function.divisor, bits);
            let of_power = |(power, walk): (&LogPower, &PowerLogCoefficients)| {
                [0, 1].map(|parity| {
                    let weight = |l| evaluator.enclose(&power.weight(l, parity), bits) / &divisor;
                    (0..=power.order())
                        .map(weight)
                        .zip(0..)
                        .map(|(w, l)| w * walk.factorial(l))
                        .collect()
                })
            };
            function.powers.iter().zip(walks.iter()).map(of_power).collect()
        });
        for ((power, walk), weights) in function.powers.iter().zip(walks).zip(weights) {
            if !(power.is_polynomial() && n >= tail_start(&power.m)) {
                visit(power, &weights[n % 2], &walk.series(0, n, bits).0);
            }
        }
    }

    pub fn lost_bits(&self) -> u32 {
        // Monomials cancel by about 2.5 bits for each degree of their polynomial.
        let lost = |power: &LogPower| ball_recurrence::lost_bits(&power.m, power.order());
        let powers = &self.function.powers;
        powers.iter().map(lost).max().unwrap_or(0) + 3 * powers.len() as u32
    }

    pub fn enclose(&mut self, n: usize, bits: u32) -> Ball {
        let mut sum = Ball::integer(0, bits);
        self.each_power(n, bits, |_, weights, series| {
            sum = &sum + dot(weights.iter().zip(series), bits);
        });
        if n == 0 { sum.mul_pow2(-1) } else { sum }
    }

    /// For a start past every m.
    pub fn rest(&self, start: usize, bits: u32) -> TailBound {
        let mut ahead = self.clone();
        let factors = [start, start + 1].map(|n| {
            let mut factors = Vec::new();
            ahead.each_power(n, bits, |power, weights, a| {
                let g = (0..weights.len()).map(|i| dot(weights[i..].iter().zip(a), bits));
                factors.push((power.m.clone(), g.collect()));
            });
            factors
        });
        TailBound::new(start, factors, bits)
    }
}
