//! Takes the polynomial of a piece from the Chebyshev series that was computed to estimate its error.
//!
//! A truncated Chebyshev series is nearly as good as the minimax polynomial, and costs a small part of
//! the time. A table's bound is that of its worst piece, so most pieces gain nothing from a better
//! fit. Like any other fit, this one is proven afterwards.

use super::estimate::PieceEstimate;
use super::layout::Piece;
use super::piece_fit::PieceFit;
use super::target::TargetFunction;
use crate::collect::MapEach;
use crate::numbers::{Ball, Magnitude};

/// A quick fit may exceed the error of the hardest pieces by 2^-this of it.
const SLACK_BITS: i64 = 4;

impl TargetFunction<'_> {
    /// Returns the truncated series as the fit of a piece of a float table, unless a minimax fit could
    /// lower the table's bound. `hardest_error` is the largest error of the minimax fits so far.
    pub(super) fn quick_fit(
        &self,
        piece: &Piece,
        estimate: &PieceEstimate,
        degree: usize,
        hardest_error: Magnitude,
    ) -> Option<PieceFit> {
        let degree = estimate.useful_degree(degree);
        let is_ordinary = self.problem.fixed.is_none()
            && degree > 0
            && !piece.has_few_arguments()
            && !self.may_pin(piece);
        let (series, min_abs) = estimate.series.as_ref().filter(|_| is_ordinary)?;

        // With s = x - centre, the series' variable is u = s / half + shift.
        let [start, end] = [piece.first, piece.last].map_each(|end| self.arguments.ball(end));
        let half = (&end - &start).mul_pow2(-1);
        let shift = (&piece.centre - (start + end).mul_pow2(-1)) / &half;
        let residual = shifted_powers(&series.residual[..=degree], shift.to_f64());

        let (float, reach) = (self.arguments.scalar, Magnitude::ONE + shift.abs_midpoint());
        let (mut coefficients, mut error) = (Vec::new(), series.truncation_errors()[degree]);
        let (step, mut scale) = (Ball::integer(1, half.bits()) / half, Ball::integer(1, 64));
        for (power, &term) in residual.iter().enumerate() {
            let term = Ball::float(term, 64).mul_pow2(series.exponent);
            let term = match power {
                0 => term + &series.mean + &series.slope * &shift,
                1 => term + &series.slope,
                _ => term,
            };
            let coefficient = (&term * &scale).midpoint();
            // The routine stores the nearest float.
            error = error
                + match (power, float.nearest(coefficient.to_f64())) {
                    (0, stored) if stored.is_finite() => {
                        (Ball::float(stored, 64) - &term).abs_midpoint()
                    }
                    _ => (term.abs_midpoint() * reach.pow(power as u64))
                        .mul_pow2(-1 - i64::from(float.precision())),
                };
            coefficients.push(coefficient);
            scale = scale * &step;
        }
        // About half of the estimated rounding is that of the constant term, which no fit avoids.
        let estimated_error = self.measure_error(error, *min_abs);
        let unavoidable = hardest_error.max(estimate.rounding.mul_pow2(-1));
        (estimated_error <= unavoidable + unavoidable.mul_pow2(-SLACK_BITS)).then(|| PieceFit {
            coefficients,
            estimated_error,
            is_relative: self.fitted_measure(estimate.max_abs).vanishes_with_function(),
        })
    }
}

/// Converts a Chebyshev series in u to the powers of u - `shift`, by Clenshaw's recurrence on
/// polynomials.
fn shifted_powers(series: &[f64], shift: f64) -> Vec<f64> {
    let (mut next, mut after_next) = (vec![0.0; series.len()], vec![0.0; series.len()]);
    for (index, coefficient) in series.iter().enumerate().rev() {
        let factor = if index == 0 { 1.0 } else { 2.0 };
        for power in 0..series.len() {
            let raised = if power == 0 { *coefficient } else { factor * next[power - 1] };
            after_next[power] = raised + factor * shift * next[power] - after_next[power];
        }
        std::mem::swap(&mut next, &mut after_next);
    }
    next
}

#[cfg(test)]
mod tests {
    use super::shifted_powers;

    #[test]
    fn a_series_is_converted_to_shifted_powers() {
        // 5 + T_1 + T_3 is 4u^3 - 2u + 5, and with u = v + 1 that is 4v^3 + 12v^2 + 10v + 7.
        assert_eq!(shifted_powers(&[5.0, 1.0, 0.0, 1.0], 1.0), [7.0, 10.0, 12.0, 4.0]);
    }
}
