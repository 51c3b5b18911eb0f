//! Computes the Taylor coefficients of a function that solves a linear differential equation, and
//! makes coefficients at one point hold over a ball around it.
//!
//! The recurrence that follows from the equation cancels, so on a wide ball it would overestimate
//! badly. It therefore runs at the exact midpoint with extra bits, and Cauchy's estimate bounds how
//! far each coefficient can move within the ball.

use num_bigint::BigInt;

use crate::collect::{CollectVec, MapEach};
use crate::formula::Real;
use crate::formula::functions::{Function, TaylorResult};
use crate::numbers::{Ball, EvaluationError, Magnitude};

/// The radii of the recurrence outgrow the coefficients by about this many bits in each step.
const LOST_BITS_PER_ORDER: u32 = 2;

/// The equation p_0 y + p_1 y' + p_2 y'' = `right_side`, where each p_i is a quadratic in x.
pub(super) struct DifferentialEquation {
    /// The coefficients of 1, x and x² in each p_i.
    pub polynomials: [[i32; 3]; 3],
    pub right_side: i32,
}

impl DifferentialEquation {
    /// Returns the Taylor coefficients of a solution at an exact x where p_2 is not zero. `start`
    /// gives its value and its derivative, at the precision of the ball that it is passed.
    pub fn taylor_coefficients(
        &self,
        x: &Ball,
        order: usize,
        start: impl Fn(&Ball) -> [Ball; 2],
    ) -> Vec<Ball> {
        let x = x.with_bits(x.bits() + LOST_BITS_PER_ORDER * order as u32);
        // These are the same polynomials in powers of the offset from x.
        let shifted = self.polynomials.map_each(|[constant, linear, square]| {
            let scaled = &x * &BigInt::from(square);
            let middle = scaled.add_integer(linear.into());
            [
                (&middle * &x).add_integer(constant.into()),
                middle + scaled,
                Ball::integer(square, 64),
            ]
        });
        let inverse = shifted[2][0].recip();
        let mut c = Vec::from(start(&x));
        for k in 0..order.saturating_sub(1) {
            // Compare the coefficients of the k-th power of the offset. Its j-th power in p_i meets
            // c_n for n = k - j + i, times the falling factorial of n with i factors.
            let mut sum = Ball::integer(if k == 0 { self.right_side } else { 0 }, x.bits());
            for (i, polynomial) in shifted.iter().enumerate() {
                for (j, factor) in polynomial.iter().enumerate().take(k + 1) {
                    let n = k - j + i;
                    if n < k + 2 && !factor.is_zero() {
                        sum = sum - factor * (n + 1 - i..=n).product::<usize>() * &c[n];
                    }
                }
            }
            c.push(sum * &inverse / ((k + 1) * (k + 2)));
        }
        c
    }
}

/// Returns Taylor coefficients of `function` that hold at every point of x, given its value there.
/// `at_midpoint` gives those at an exact point, and `clearance` is about the distance from the ball
/// to the nearest singularity.
///
/// The derivative of coefficient k is coefficient k of f'. If |f'| ≤ B within s of the ball, then
/// Cauchy's estimate bounds that by B / s^k. Each coefficient takes the best of a few values of s.
pub(super) fn series_from_midpoint(
    function: &Function,
    x: &Real,
    value: Real,
    order: usize,
    clearance: Magnitude,
    at_midpoint: &dyn Fn(&Ball) -> Vec<Ball>,
) -> TaylorResult {
    if clearance.is_zero() {
        let is_point = x.ball.radius().is_zero();
        return Err(if is_point {
            EvaluationError::NotAnalytic
        } else {
            EvaluationError::Undecided
        });
    }
    let (centre, radius) = (x.ball.clone().midpoint(), x.ball.radius());
    let mut errors = vec![if radius.is_zero() { radius } else { Magnitude::INFINITE }; order + 1];
    // A singularity favours a wide margin, and exponential growth favours a margin near k.
    let half = clearance.mul_pow2(-1);
    let margins = [
        clearance * Magnitude::from_f64(0.9),
        half.min(Magnitude::from_count(order)),
        half.min(Magnitude::ONE),
    ];
    for margin in margins.into_iter().filter(|margin| margin.is_finite() && !radius.is_zero()) {
        let mut error = radius * (function.derivative_bound)(&centre, radius + margin);
        for least_error in &mut errors {
            *least_error = least_error.min(error);
            error = error * margin.recip();
        }
    }
    let higher = at_midpoint(&centre).into_iter().zip(errors).skip(1);
    let widened =
        higher.map(|(c, error)| Ok(c.with_bits(x.bits()).widened(error).require_finite()?.into()));
    [Ok(value)].into_iter().chain(widened).try_collect_vec()
}
