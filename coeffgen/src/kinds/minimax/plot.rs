//! The data for `minimax --plot`: the function f, and the fit's error with its proven bound.
//!
//! The error is shown in exact arithmetic and, if the fit is evaluated by Horner's rule, also as the
//! generated function computes it. The curves are sampled and prove nothing. `emit` draws them.

use super::MinimaxSpec;
use super::evaluator::FitEvaluator;
use super::proof::ProvenFit;
use crate::error::{Error, Result};
use crate::maths::error_measure::ErrorMeasure;
use crate::maths::fit::sin_half_pi;
use crate::numbers::{Ball, ErrorBound};
use crate::request::key;
use crate::table::{Panel, Plot};
use crate::work;

/// A curve has at least this many segments, which is about one for each pixel of the plot's width.
const MIN_SEGMENTS: usize = 600;
/// The error oscillates about once for each degree, and each oscillation gets this many segments.
const SEGMENTS_PER_DEGREE: usize = 8;
/// The extra precision for each degree, to allow for cancellation among the fit's terms.
const BITS_PER_DEGREE: u32 = 4;
/// Larger values are refused, since choosing the axes for them could overflow.
const MAX_PLOTTED_VALUE: f64 = 1e300;

impl MinimaxSpec {
    pub(super) fn plot(&self, proven: &ProvenFit) -> Result<Plot> {
        let [start, end] = &self.interval.ends;
        let width = end - start;
        let difference = self.weighted_difference(&proven.fit);
        let relative_error = difference.clone() / self.f.clone();
        let bits = start.bits() + BITS_PER_DEGREE * proven.degree() as u32;
        let segments = MIN_SEGMENTS.max(SEGMENTS_PER_DEGREE * proven.degree());
        let mut curves = [Vec::new(), Vec::new(), Vec::new()];
        for k in 0..=segments {
            work::check()?;
            // Chebyshev points on [0, 1] crowd towards the ends, as the error's oscillations do.
            let fraction = sin_half_pi(2.0 * k as f64 / segments as f64 - 1.0) / 2.0 + 0.5;
            let x = (start + &width * Ball::float(fraction, 64)).midpoint().with_bits(bits);
            let is_in_gap = |[start, end]: &[Ball; 2]| {
                (start - &x).midpoint_is_negative() && (&x - end).midpoint_is_negative()
            };
            if self.interval.gaps.iter().any(is_in_gap) {
                continue;
            }
            let value = self.evaluate(&self.f, &x);
            // The relative error may be a limit, which only an expression can give.
            let error = match self.measure.measure == ErrorMeasure::RELATIVE {
                true => self.evaluate(&relative_error, &x),
                false => self.divided(self.evaluate(&difference, &x), &value),
            };
            let values = [value, error, self.computed_error(&proven.function.evaluator, &x)];
            // A value that could not be computed is left out of its curve.
            for (curve, value) in curves.iter_mut().zip(values) {
                curve.extend(value.is_finite().then(|| (fraction, value.to_f64())));
            }
        }
        let interval = [start.to_f64(), width.to_f64()];
        let mut values = curves.iter().flatten().map(|&(_, value)| value).chain(interval);
        if !values.all(|value| value.abs() < MAX_PLOTTED_VALUE) {
            let message = "the values of this fit are too large to plot; scale the formula down";
            return Err(Error::for_key(key::PLOT, message));
        }

        let [function, exact_error, computed_error] = curves;
        let name = self.measure.noun();
        let panel = |title: &str, points, bound: ErrorBound| {
            Panel::bounded(&format!("{title}, bound"), points, bound.to_f64())
        };
        let mut panels =
            vec![Panel::Curve { title: "function".into(), points: function, bound: None }];
        if computed_error.is_empty() {
            panels.push(panel(name, exact_error, proven.max_error));
        } else {
            panels.push(panel(&format!("exact {name}"), exact_error, proven.approximation_error));
            panels.push(panel("with rounding", computed_error, proven.max_error));
        }
        let subtitle = format!("degree {}", proven.degree_text());
        Ok(Plot { formula: self.formula.text.clone(), subtitle, interval, panels })
    }

    /// Returns the error of the generated function at the float nearest to `x`. It is indeterminate
    /// unless that function uses Horner's rule, which is the only kind that can be run here.
    fn computed_error(&self, evaluator: &FitEvaluator, x: &Ball) -> Ball {
        let FitEvaluator::Horner(routine) = evaluator else { return Ball::indeterminate(x.bits()) };
        let argument = routine.input.nearest(x.to_f64());
        let x = Ball::float(argument, x.bits());
        let exact = self.evaluate(&self.f, &x);
        let mut difference = Ball::float(routine.at(argument), x.bits()) - &exact;
        if let Some(weight) = &self.weight {
            difference = difference * self.evaluate(weight, &x);
        }
        self.divided(difference, &exact)
    }

    /// Divides a difference from f as the request's measure says, given the value of f.
    fn divided(&self, difference: Ball, value: &Ball) -> Ball {
        match self.measure.measure {
            ErrorMeasure::RELATIVE => difference / value,
            measure => difference / Ball::from_magnitude(measure.divisor(value.abs_midpoint()), 64),
        }
    }
}
