//! Values of a function and of its series, for a picture. Nothing that is stated rests on them.

use std::f64::consts::PI;

use super::ChebyshevSeries;
use crate::formula::Symbolic;
use crate::numbers::Rational;

pub(crate) struct SeriesPlotPoint {
    /// The place in the interval, from 0 to 1.
    pub t: f64,
    pub value: f64,
    /// The series less the function.
    pub error: f64,
}

/// At points that crowd the ends, where the error peaks. Those with no value are left out.
pub(crate) fn plot_points(
    series: &ChebyshevSeries,
    coefficients: &[f64],
    count: usize,
) -> Vec<SeriesPlotPoint> {
    let start = series.ends.start.symbolic();
    let width = series.ends.end.symbolic() - start;
    let sample = |i: usize| {
        let t = (PI / 2.0 * i as f64 / count as f64).sin().powi(2);
        let x = start + &(&width * &Symbolic::from(Rational::from_float(t)?));
        let mut values = [192, 2048].into_iter().filter_map(|bits| {
            let quick = x.ball(bits).and_then(|x| series.expression.value_on_ball(&x));
            let value = quick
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

fn chebyshev_sum(coefficients: &[f64], t: f64) -> f64 {
    let step = |(b1, b2): (f64, f64), c: &f64| (c - b2 + 2.0 * t * b1, b1);
    let (b0, b1) = coefficients.iter().rev().fold((0.0, 0.0), step);
    b0 - t * b1
}
