//! Values of a function and of its series, for a picture. Nothing that is stated rests on them.

use std::f64::consts::PI;

use crate::exact::Evaluator;
use crate::formula::Function;
use crate::numbers::Ball;

pub(crate) struct Sample {
    /// The place in the interval, from 0 to 1.
    pub t: f64,
    pub value: f64,
    /// The series less the function.
    pub error: f64,
}

/// At points that crowd the ends, where the error peaks. An unbounded function's ends are left out.
pub(crate) fn samples(function: &Function, coefficients: &[f64], count: usize) -> Vec<Sample> {
    let bits = 128 + 3 * function.powers.len() as u32;
    let mut evaluator = Evaluator::default();
    let divisor = evaluator.form(&function.divisor, bits);
    let margin = usize::from(!function.is_bounded());
    let sample = |i: usize| {
        let t = (PI / 2.0 * i as f64 / count as f64).sin().powi(2);
        let mut sum = Ball::integer(0, bits);
        let from_start = Ball::float(t, bits);
        let from_end = Ball::integer(1, bits) - &from_start;
        for (end, distance) in [from_start, from_end].into_iter().enumerate() {
            let log = distance.ln();
            for power in &function.powers {
                let mut factor = match (distance.is_zero(), power.m.numer().bits()) {
                    (_, 0) => Ball::integer(1, bits),
                    (true, _) => continue,
                    (false, _) => (&log * &power.m).exp(),
                };
                for weight in &power.weights[end] {
                    sum = sum + evaluator.form(weight, bits) * &factor;
                    factor = -(factor * &log);
                }
            }
        }
        let value = (sum / &divisor).to_f64();
        Sample { t, value, error: chebyshev_sum(coefficients, 2.0 * t - 1.0) - value }
    };
    (margin..=count - margin).map(sample).collect()
}

fn chebyshev_sum(coefficients: &[f64], t: f64) -> f64 {
    let step = |(b1, b2): (f64, f64), c: &f64| (c - b2 + 2.0 * t * b1, b1);
    let (b0, b1) = coefficients.iter().rev().fold((0.0, 0.0), step);
    b0 - t * b1
}
