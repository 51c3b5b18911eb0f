//! The series of a sum of the paper's functions.

use std::sync::Arc;

use super::rest::Rest;
use crate::exact::Evaluator;
use crate::formula::{Function, Power};
use crate::maths::walk::{self, Coefficients, tail_start};
use crate::numbers::precision::Last;
use crate::numbers::{Ball, dot};

#[derive(Clone)]
pub(super) struct Powers {
    pub function: Arc<Function>,
    /// One for each of the function's powers.
    walks: Vec<Coefficients>,
    /// For each power and each parity of n, what the coefficients of a_n are multiplied by.
    weights: Last<u32, Vec<[Vec<Ball>; 2]>>,
}

impl Powers {
    pub fn new(function: Function) -> Self {
        let walk = |power: &Power| Coefficients::new(power.m.clone(), power.order());
        Self {
            walks: function.powers.iter().map(walk).collect(),
            function: function.into(),
            weights: Last::default(),
        }
    }

    pub fn steps(&self) -> usize {
        self.function.powers.iter().map(|power| power.order() + 1).sum()
    }

    pub fn regular_from(&self) -> usize {
        self.function.powers.iter().map(|power| tail_start(&power.m)).max().unwrap_or(0)
    }

    /// Calls `visit` with each power that takes part in c_n, its weights, and its a_n.
    fn each_power(&mut self, n: usize, bits: u32, mut visit: impl FnMut(&Power, &[Ball], &[Ball])) {
        let Self { function, walks, weights } = self;
        let weights = weights.get(bits, || {
            let mut evaluator = Evaluator::default();
            let divisor = evaluator.form(&function.divisor, bits);
            let of_power = |(power, walk): (&Power, &Coefficients)| {
                [0, 1].map(|parity| {
                    let weight = |l| evaluator.form(&power.weight(l, parity), bits) / &divisor;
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
        let lost = |power: &Power| walk::lost_bits(&power.m, power.order());
        let powers = &self.function.powers;
        powers.iter().map(lost).max().unwrap_or(0) + 3 * powers.len() as u32
    }

    pub fn enclose(&mut self, n: usize, bits: u32) -> Ball {
        let mut sum = Ball::integer(0, bits);
        self.each_power(n, bits, |_, weights, series| {
            sum = &sum + dot(weights.iter().zip(series), bits);
        });
        if n == 0 { sum.shifted(-1) } else { sum }
    }

    /// For a start past every m.
    pub fn rest(&self, start: usize, bits: u32) -> Rest {
        let mut ahead = self.clone();
        let factors = [start, start + 1].map(|n| {
            let mut factors = Vec::new();
            ahead.each_power(n, bits, |power, weights, a| {
                let g = (0..weights.len()).map(|i| dot(weights[i..].iter().zip(a), bits));
                factors.push((power.m.clone(), g.collect()));
            });
            factors
        });
        Rest::new(start, factors, bits)
    }
}
