//! A Taylor polynomial of a function on a short interval, with a proven bound on its error.
//!
//! The fast path of `sample` evaluates every function from such pieces. A piece has a level and an
//! index, and its variable t is given by x = (index + t) · 2^level. Its coefficients and its
//! Lagrange remainder are computed once, in arbitrary-precision balls. It is then evaluated by
//! Horner's rule: in plain `f64` for the small terms of high degree, and with compensated steps,
//! which recover each rounding error, for the rest. Below, u = 2^-53 is the unit roundoff of `f64`.

use super::double_ball::{DoubleBall, FMA, UNDERFLOW_ERROR};
use crate::collect::CollectVec;
use crate::formula::functions::Function;
use crate::numbers::double::{DoubleDouble, two_product, two_sum};
use crate::numbers::float::power_of_two;
use crate::numbers::{Ball, Magnitude};

/// The highest degree of a piece. A higher one would give wider pieces that are slower to evaluate.
const ORDER: usize = 20;
/// The precision of the coefficients, which is somewhat more than a double-double holds.
const BITS: u32 = 128;
/// The largest |t| for which a piece is valid. The margin beyond 1/2 holds the argument's radius.
const MAX_ABS_T: f64 = 0.5 + 1.0 / 128.0;
/// The error that is aimed for, relative to the function's magnitude on the piece. With 23 bits
/// more than `f64`, few roundings stay undecided. No proof relies on it.
const TARGET_ERROR: f64 = power_of_two(-76);
/// The error of the plain Horner steps, relative to the sum of their terms' absolute values.
///
/// Each step rounds twice, and leaves out the low parts of t and of the coefficient. That is less
/// than 4 (ORDER + 1) u in all.
const PLAIN_HORNER_ERROR: f64 = power_of_two(-46);
/// The error of the compensated Horner steps, relative to the sum of all terms' absolute values.
///
/// The correction grows by at most 4u of that sum in each step, so it stays below 84u. Its own
/// roundings, and its neglected product with the low part of t, then cost less than 300u² a step.
const COMPENSATED_HORNER_ERROR: f64 = power_of_two(-93);

/// The result of trying to build a piece.
pub(super) enum TaylorAttempt {
    Piece(TaylorPiece),
    /// The interval is too wide. A piece that is this many levels lower may succeed.
    Finer(i64),
    /// The function's values are too large for a double-double.
    Overflows,
}

pub(super) struct TaylorPiece {
    /// The factor 2^-level.
    scale: f64,
    index: f64,
    /// The coefficients of high degree, which are small enough for plain `f64`, highest first.
    tail: Vec<f64>,
    /// The remaining coefficients, down to the constant term.
    head: Vec<DoubleDouble>,
    /// The computed polynomial is within `error[0] + error[1] |t|` of the function. This form keeps
    /// the relative error small near a zero at the centre.
    error: [f64; 2],
    /// A bound on the derivative with respect to t, which propagates the argument's radius.
    max_derivative: f64,
}

/// Tries to build a piece. The level must be from -1000 to 1000, and |index| below 2^50.
pub(super) fn make(function: &'static Function, level: i64, index: i64) -> TaylorAttempt {
    let centre = Ball::integer(index, BITS).mul_pow2(level);
    let interval = centre.with_bits(64).widened(Magnitude::from_f64(MAX_ABS_T).mul_pow2(level));
    let rescale_to_t = |series: Vec<Ball>| -> Vec<Ball> {
        (0..).zip(series).map_to_vec(|(k, coefficient)| coefficient.mul_pow2(k * level))
    };
    // Lagrange's remainder is the coefficient of degree ORDER + 1 at some point of the interval.
    let Ok(series_on_interval) = function.series(&interval, ORDER + 1).map(rescale_to_t) else {
        return TaylorAttempt::Finer(1);
    };
    let Ok(series) = function.series(&centre, ORDER).map(rescale_to_t) else {
        return TaylorAttempt::Finer(1);
    };
    let Some(series) = series.iter().map(DoubleBall::from_ball).collect_all_some() else {
        let overflows = series[0].abs_upper().exponent() > 970;
        return if overflows { TaylorAttempt::Overflows } else { TaylorAttempt::Finer(1) };
    };
    // For k >= 1, `powers[k]` bounds |t|^(k - 1), so that term k is at most `term_bound(k)` |t|.
    let mut powers = [1.0; ORDER + 2];
    for k in 2..powers.len() {
        powers[k] = powers[k - 1] * MAX_ABS_T;
    }
    let term_bound = |k: usize| series[k].abs_mid() * powers[k];
    let target_error =
        TARGET_ERROR * (term_bound(0) + term_bound(1) + term_bound(2)) + 64.0 * UNDERFLOW_ERROR;
    let remainder = series_on_interval[ORDER + 1].abs_upper().to_f64() * powers[ORDER + 1];
    if remainder > target_error {
        // Halving the width divides the remainder by about 2^(ORDER + 1). At most three levels are
        // skipped, as the enclosure on a wide interval may be far too pessimistic.
        let excess = Magnitude::from_f64((remainder / target_error).min(f64::MAX)).exponent();
        return TaylorAttempt::Finer((1 + excess / (ORDER as i64 + 1)).min(3));
    }

    // Starting from the highest degree, take the terms that can be dropped, and then those for
    // which plain `f64` is enough. The error of each group is added to the bound.
    let (mut error_slope, mut count) = (remainder, ORDER + 1);
    let mut take_small_terms = |relative_error: f64| {
        let mut sum = 0.0;
        while count > 1 && sum + term_bound(count - 1) * relative_error <= target_error {
            count -= 1;
            sum += term_bound(count) * relative_error;
        }
        error_slope += sum;
        count
    };
    let (end, split) = (take_small_terms(1.0), take_small_terms(PLAIN_HORNER_ERROR));
    let coefficient_error =
        |k: usize| series[k].radius * powers[k] + term_bound(k) * COMPENSATED_HORNER_ERROR;
    TaylorAttempt::Piece(TaylorPiece {
        scale: power_of_two(-level),
        index: index as f64,
        tail: series[split..end].iter().rev().map_to_vec(|ball| ball.mid.high),
        head: series[..split].iter().rev().map_to_vec(|ball| ball.mid),
        error: [coefficient_error(0), error_slope + (1..=ORDER).sum_of(coefficient_error)],
        max_derivative: series_on_interval[1].abs_upper().to_f64(),
    })
}

impl TaylorPiece {
    /// Returns whether this is the piece of its level whose centre is nearest to `x`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn contains(&self, x: DoubleBall) -> bool {
        (x.mid.high * self.scale - self.index).abs() <= 0.5
    }

    /// Encloses the function at an `x` that the piece contains. Returns `None` if the radius of `x`
    /// reaches outside the piece.
    #[inline]
    pub fn evaluate(&self, x: DoubleBall) -> Option<DoubleBall> {
        // The difference between a float and its nearest integer is exact, and so is `two_sum`.
        let t = two_sum(x.mid.high * self.scale - self.index, x.mid.low * self.scale);
        let uncertainty = x.radius * self.scale + UNDERFLOW_ERROR;
        let is_inside = t.high.abs() + uncertainty < MAX_ABS_T - power_of_two(-20);
        let (mut sum, mut correction) = (0.0, 0.0);
        for coefficient in &self.tail {
            sum = sum * t.high + coefficient;
        }
        // The rounding errors are accumulated in a separate Horner sum, so that no step has to wait
        // for the error of the step before it.
        for coefficient in &self.head {
            let product = two_product::<FMA>(sum, t.high);
            let next = two_sum(product.high, coefficient.high);
            let step_error = sum * t.low + (product.low + next.low + coefficient.low);
            (sum, correction) = (next.high, correction * t.high + step_error);
        }
        let error =
            self.error[0] + self.error[1] * t.high.abs() + self.max_derivative * uncertainty;
        is_inside.then(|| DoubleBall::new(two_sum(sum, correction), error))
    }
}
