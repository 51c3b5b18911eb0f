//! Collects the data for the plot of a `piecewise` function.
//!
//! The plot has three panels over the interval: the function, the routine's actual error with its
//! proven bound, and the widths of the pieces. Drawing it is left to the emitter. Arguments are
//! given as ordinals, which count the values of their type in order.

use super::{PLOT, PiecewiseSpec};
use crate::error::{Error, Result};
use crate::maths::piecewise::PiecewiseSolution;
use crate::table::{Panel, Plot};

/// The number of evenly spaced samples, which is about one for each pixel of a wide picture. At
/// most as many again are taken at the ends of pieces.
const POINTS: usize = 1500;

impl PiecewiseSpec {
    /// Samples a solution for its plot. `bound` is the proven bound on its error.
    pub(super) fn plot(&self, solution: &PiecewiseSolution, bound: Option<f64>) -> Result<Plot> {
        let arguments = &self.arguments;
        let (start, end) = (arguments.x(arguments.first), arguments.x(arguments.last));
        // This maps the interval to [0, 1]. Halving first keeps the differences from overflowing.
        let relative_position =
            |ordinal| (arguments.x(ordinal) / 2.0 - start / 2.0) / (end / 2.0 - start / 2.0);
        // The samples are spread evenly, and also placed at the ends of pieces, where the error
        // peaks.
        let even = (0..=POINTS)
            .map(|k| arguments.between(arguments.first, arguments.last, k as f64 / POINTS as f64));
        let shown_pieces =
            || solution.pieces.iter().step_by(solution.pieces.len().div_ceil(POINTS / 2));
        let mut ordinals: Vec<i128> =
            even.chain(shown_pieces().flat_map(|piece| [piece.first, piece.last])).collect();
        ordinals.sort_unstable();
        ordinals.dedup();
        let samples =
            solution.samples(&self.problem(), &ordinals).map_err(|error| self.explain(error))?;
        if !(samples.iter().flatten().all(|value| value.abs() < 1e300) && (end - start).is_finite())
        {
            return Err(Error::for_key(
                PLOT,
                "the values of this function are too large to plot; scale the formula down",
            ));
        }
        let curve = |column: usize| {
            ordinals
                .iter()
                .zip(&samples)
                .map(|(&at, sample)| (relative_position(at), sample[column]))
                .collect()
        };
        let widths = shown_pieces().flat_map(|piece| {
            let log_width =
                arguments.log_distance(piece.first, piece.last + 1) - arguments.fraction_bits;
            [piece.first, piece.last].map(|end| (relative_position(end), log_width as f64))
        });
        let title = "log2 of each piece's width".to_owned();
        Ok(Plot {
            formula: self.formula.text.clone(),
            subtitle: format!("{} pieces of degree {}", solution.rows.len(), solution.degree()),
            interval: [start, end - start],
            panels: vec![
                Panel::Curve { title: "function".into(), points: curve(0), bound: None },
                Panel::error(curve(1), bound),
                Panel::Curve { title, points: widths.collect(), bound: None },
            ],
        })
    }
}
