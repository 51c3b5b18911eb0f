//! Samples a function and the error of its truncated Chebyshev series, for `series --plot`. The
//! values are approximate, and no stated bound depends on them.

use std::f64::consts::PI;

use super::ChebyshevSeries;
use crate::formula::Symbolic;
use crate::numbers::Rational;

/// One point of the plotted curves.
pub struct SeriesPlotPoint {
    /// The position in the interval, from 0 at its start to 1 at its end.
    pub t: f64,
    /// The value of the function.
    pub value: f64,
    /// The truncated series minus the function.
    pub error: f64,
}

/// Samples at the `count + 1` Chebyshev points, which crowd towards the ends, where the error
/// peaks. A point at which the function's value cannot be found is left out.
pub fn plot_points(
    series: &ChebyshevSeries,
    coefficients: &[f64],
    count: usize,
) -> Vec<SeriesPlotPoint> {
    let start = series.ends.start.symbolic();
    let width = series.ends.end.symbolic() - start;
    let sample = |i: usize| {
        let t = (PI / 2.0 * i as f64 / count as f64).sin().powi(2);
        let x = start + &(&width * &Symbolic::from(Rational::from_float(t)?));
        // Use the low precision if it fills an `f64`, and otherwise the high one. Where ball
        // arithmetic fails, as at 0 log 0, evaluating at the exact point takes the limit.
        let mut values = [192, 2048].into_iter().filter_map(|bits| {
            let direct = x.ball(bits).and_then(|x| series.expression.value_on_ball(&x));
            let value = direct
                .or_else(|_| series.expression.value_at(&x, bits).map(|value| value.ball))
                .ok()?;
            (bits > 192 || value.relative_radius().exponent() < -60).then(|| value.to_f64())
        });
        let value = values.next()?;
        Some(SeriesPlotPoint {
            t,
            value,
            error: chebyshev_sum(coefficients, 2.0 * t - 1.0) - value,
        })
    };
    (0..=count).filter_map(sample).collect()
}

/// Returns Σ c_k T_k(t), by Clenshaw's recurrence.
fn chebyshev_sum(coefficients: &[f64], t: f64) -> f64 {
    let step = |(b1, b2): (f64, f64), c: &f64| (c - b2 + 2.0 * t * b1, b1);
    let (b0, b1) = coefficients.iter().rev().fold((0.0, 0.0), step);
    b0 - t * b1
}
