//! Collects the data for the plot of a `function`.
//!
//! The plot has two panels: the routine's results, and their actual error with its proven bound. An
//! argument at which the formula or the routine has no finite value is left out.

use super::{FunctionFamily, FunctionSpec, GeneratedFunction, PLOT};
use crate::error::{Error, Result};
use crate::maths::routine::{ScalarValue, Term};
use crate::numbers::Ball;
use crate::numbers::float::ldexp;
use crate::table::{Panel, Plot};
use crate::work;

/// The number of evenly spaced samples, which is about one for each pixel of a wide picture.
pub(super) const POINTS: usize = 1500;

/// The precisions at which the formula is evaluated. The second is for one whose terms cancel.
const PRECISIONS: [u32; 2] = [160, 2400];

/// A larger value would overflow when the axes are scaled.
const MAX_PLOTTED: f64 = 1e300;

/// Samples a function for its plot. `bound` is the proven bound on its error.
pub(super) fn plot(
    spec: &FunctionSpec,
    family: &dyn FunctionFamily,
    function: &GeneratedFunction,
    bound: Option<f64>,
) -> Result<Plot> {
    let fraction_bits = spec.output.fixed().map_or(0, |fixed| i64::from(fixed.fraction_bits));
    let mut samples = Vec::new();
    for (argument, x) in family.plot_arguments() {
        work::check()?;
        let result = ldexp(function.result_at(argument).float(), -fraction_bits);
        if result.abs() < MAX_PLOTTED {
            samples.extend(measured_error(spec, x, result).map(|error| [x, result, error]));
        }
    }
    let (start, width) = match samples[..] {
        [[start, ..], .., [end, ..]] if start < end && end - start < MAX_PLOTTED => {
            (start, end - start)
        }
        _ => {
            let message = "too many of the function's values are huge or undefined to plot it; give an \
                 `interval` (--interval) on which they are moderate";
            return Err(Error::for_key(PLOT, message));
        }
    };
    let curve = |column: usize| {
        samples.iter().map(|sample| ((sample[0] - start) / width, sample[column])).collect()
    };
    let label = format!("{}, and its bound", spec.measure.noun());
    Ok(Plot {
        formula: spec.formula.text.clone(),
        subtitle: family.scope(),
        interval: [start, width],
        panels: vec![
            Panel::Curve { title: "function".into(), points: curve(1), bound: None },
            Panel::bounded(&label, curve(2), bound.expect("a function has a bound")),
        ],
    })
}

/// Returns the signed error of `result` at x in the request's measure, if the formula has a value.
fn measured_error(spec: &FunctionSpec, x: f64, result: f64) -> Option<f64> {
    PRECISIONS.into_iter().find_map(|bits| {
        let mut value = spec.f.value_on_ball(&Ball::float(x, bits)).ok().filter(Ball::is_finite)?;
        // A saturating function is measured against the formula clamped to the type's range.
        if let Some(fixed) = spec.output.fixed().filter(|fixed| fixed.saturates) {
            let [min, max] = [fixed.min_integer(), fixed.max_integer()]
                .map(|steps| ldexp(steps as f64, -i64::from(fixed.fraction_bits)));
            if !(min..=max).contains(&value.to_f64()) {
                value = Ball::float(value.to_f64().clamp(min, max), bits);
            }
        }
        let divisor = Ball::from_magnitude(spec.measure.measure.divisor(value.abs_lower()), bits);
        let error = (Ball::float(result, bits) - value) / divisor;
        (error.is_finite() && error.radius().exponent() < -70).then(|| error.to_f64())
    })
}

impl GeneratedFunction {
    /// Runs the routine as the emitted code does.
    fn result_at(&self, argument: ScalarValue) -> ScalarValue {
        let Self { routine, rows, .. } = self;
        // The interpreter is given one row, so a first run finds out which the routine selects.
        let first_run = routine.run(argument, rows.first().map_or(&[], Vec::as_slice));
        let row_step = routine.steps.iter().find(|step| matches!(step.term, Term::Row(_)));
        match row_step.and_then(|step| first_run.get(step.name)) {
            Some(row) => routine.run(argument, &rows[row.integer() as usize]).result(),
            None => first_run.result(),
        }
    }
}
