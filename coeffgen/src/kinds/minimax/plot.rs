//! The function, and the fit's error with its bound.

use super::MinimaxSpec;
use super::proof::{FitEvaluator, ProvenFit};
use crate::error::{Error, Result};
use crate::maths::prover;
use crate::numbers::{Ball, ErrorBound};
use crate::request::key;
use crate::table::{Panel, Plot};
use crate::work;

impl MinimaxSpec {
    pub(super) fn plot(&self, found: &ProvenFit) -> Result<Plot> {
        let [start, end] = self.interval.ends.clone();
        let width = &end - &start;
        let error =
            prover::error_expression(&self.f, &self.expressions(&found.fit).0, self.is_relative);
        let bits = start.bits() + 4 * found.degree() as u32;
        let count = 600.max(8 * found.degree());
        let mut curves = [Vec::new(), Vec::new(), Vec::new()];
        for k in 0..=count {
            work::check()?;
            // Denser towards the ends, as the ripples are.
            let place =
                crate::maths::fit::sin_half_pi(2.0 * k as f64 / count as f64 - 1.0) / 2.0 + 0.5;
            let x = (&start + &width * Ball::float(place, 64)).midpoint().with_bits(bits);
            let computed = match &found.evaluator {
                FitEvaluator::Horner(routine) => {
                    let float = routine.input.nearest(x.to_f64());
                    let (y, exact) =
                        (routine.at(float), self.value(&self.f, &Ball::float(float, bits)));
                    let miss = Ball::float(y, bits) - &exact;
                    if self.is_relative { miss / exact } else { miss }
                }
                _ => Ball::indeterminate(bits),
            };
            let values = [self.value(&self.f, &x), self.value(&error, &x), computed];
            for (curve, value) in curves.iter_mut().zip(values) {
                curve.extend(value.is_finite().then(|| (place, value.to_f64())));
            }
        }
        let interval = [start.to_f64(), width.to_f64()];
        let sizes = curves.iter().flatten().map(|point| point.1).chain(interval);
        if !sizes.into_iter().all(|size| size.abs() < 1e300) {
            let message = "this fit is too large to plot; scale the formula down";
            return Err(Error::for_key(key::PLOT, message));
        }
        let [function, exact, computed] = curves;
        let name = if self.is_relative { "relative error" } else { "error" };
        let panel = |title: String, points, bound: ErrorBound| Panel::Curve {
            title: format!("{title}, bound {}", bound.to_decimal(3)),
            points,
            bound: Some(bound.to_f64()),
        };
        let mut panels =
            vec![Panel::Curve { title: "function".into(), points: function, bound: None }];
        if computed.is_empty() {
            panels.push(panel(name.into(), exact, found.max_error));
        } else {
            panels.push(panel(format!("exact {name}"), exact, found.approximation_error));
            panels.push(panel("with rounding".into(), computed, found.max_error));
        }
        let size = format!("degree {}", found.degrees());
        Ok(Plot { formula: self.formula.text.clone(), subtitle: size, interval, panels })
    }
}
