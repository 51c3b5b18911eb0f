//! The Chebyshev series of a formula, and a bound on its error.

mod bound;
mod clenshaw;
mod exact;
mod rest;
#[cfg(feature = "cli")]
pub(crate) mod sample;
mod search;
mod tail;

pub(crate) use clenshaw::{Clenshaw, Mapping};
pub(crate) use search::{Length, Refusal, plan};

use super::walk::{self, Coefficients, tail_start};
use crate::exact::Evaluator;
use crate::formula::{Function, Power};
use crate::numbers::precision::{Last, Source};
use crate::numbers::{Ball, Rational, dot};

/// The coefficients c_n of a function, with c_0 already halved.
#[derive(Clone)]
pub(crate) struct Series<'a> {
    function: &'a Function,
    /// One for each of the function's powers.
    walks: Vec<Coefficients>,
    /// For each power and each parity of n, what the coefficients of a_n are multiplied by.
    weights: Last<u32, Vec<[Vec<Ball>; 2]>>,
}

impl<'a> Series<'a> {
    pub fn new(function: &'a Function) -> Self {
        let walk = |power: &Power| Coefficients::new(power.m.clone(), power.order());
        Self {
            function,
            walks: function.powers.iter().map(walk).collect(),
            weights: Last::default(),
        }
    }

    /// The steps of the recurrence that one coefficient takes.
    fn steps(&self) -> usize {
        self.function.powers.iter().map(|power| power.order() + 1).sum()
    }

    /// From here on the coefficients follow their final pattern, and `rest` applies.
    fn regular_from(&self) -> usize {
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
}

impl Source for Series<'_> {
    fn lost_bits(&self) -> u32 {
        // Monomials cancel by about 2.5 bits for each degree of their polynomial.
        let lost = |power: &Power| walk::lost_bits(&power.m, power.order());
        let powers = &self.function.powers;
        powers.iter().map(lost).max().unwrap_or(0) + 3 * powers.len() as u32
    }

    fn enclose(&mut self, n: usize, bits: u32) -> Ball {
        let mut sum = Ball::integer(0, bits);
        self.each_power(n, bits, |_, weights, series| {
            sum = &sum + dot(weights.iter().zip(series), bits);
        });
        if n == 0 { sum.shifted(-1) } else { sum }
    }

    fn rational(&mut self, n: usize, _: &Ball) -> Option<Rational> {
        exact::rational_coefficient(self.function, n)
    }
}

pub(crate) use exact::closed_forms;
