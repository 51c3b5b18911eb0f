//! Prepares the data for `series --plot`: panels for the function, for the error within its proven
//! bound, and for the decay of the coefficients. The `emit` layer draws them.

use super::SeriesJob;
use crate::error::{Error, Result};
use crate::maths::series::plot_points::{self, SeriesPlotPoint};
use crate::maths::{self, Rounding, Values};
use crate::numbers::float::nearest_float_to_ratio;
use crate::numbers::to_rational;
use crate::request::key;
use crate::table::{Panel, Plot, Table};

/// The number of steps along each curve. More would enlarge the file and not be visible.
const PLOT_STEPS: usize = 900;

/// Larger values could overflow `f64` when the axes are scaled.
const MAX_PLOTTED: f64 = 1e300;

impl SeriesJob {
    /// Returns the plot of the series in `table`.
    pub(super) fn make_plot(&self, table: &Table) -> Result<Plot> {
        let unplottable = || {
            Error::for_key(
                key::PLOT,
                "the values of this series are too large to plot; scale the formula down",
            )
        };
        let coefficients = self.coefficients_as_f64(table).ok_or_else(unplottable)?;
        let samples = plot_points::plot_points(&self.series, &coefficients, PLOT_STEPS);
        if !samples.iter().all(|sample| sample.error.abs() < MAX_PLOTTED) {
            return Err(unplottable());
        }
        let curve = |y: fn(&SeriesPlotPoint) -> f64| {
            samples.iter().map(|sample| (sample.t, y(sample))).collect()
        };
        let [start, end] = [&self.ends.start, &self.ends.end].map(|end| end.ball(256));
        Ok(Plot {
            formula: self.formula.text.clone(),
            subtitle: format!("{} terms", coefficients.len()),
            interval: [start.to_f64(), (end - start).to_f64()],
            panels: vec![
                Panel::Curve {
                    title: "function".into(),
                    points: curve(|sample| sample.value),
                    bound: None,
                },
                Panel::error(curve(|sample| sample.error), table.max_error()),
                Panel::Decay(coefficients),
            ],
        })
    }

    /// Returns the values of the table's coefficients in `f64`, or `None` if they cannot be
    /// converted.
    fn coefficients_as_f64(&self, table: &Table) -> Option<Vec<f64>> {
        let (terms, to) = (table.axes[0].len, Rounding::F64);
        if self.number.rounding().is_none() {
            let values = maths::round(self.series.clone().source(terms, Some(to)), terms, to);
            let Ok(Values::F64(values)) = values else { return None };
            return Some(values);
        }
        let step = self.number.fixed().map_or(to_rational(1), |fixed| fixed.step());
        (0..terms)
            .map(|n| Some(nearest_float_to_ratio(&(table.values().rational(n)? * &step))))
            .collect()
    }
}
