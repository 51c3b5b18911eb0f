//! The picture of a piecewise function.

use super::{PLOT, PiecewiseSpec};
use crate::error::{Error, Result};
use crate::maths::piecewise::PiecewiseSolution;
use crate::table::{Panel, Plot};

const POINTS: usize = 1500;

impl PiecewiseSpec {
    pub(super) fn plot(&self, found: &PiecewiseSolution, bound: Option<f64>) -> Result<Plot> {
        let arguments = &self.arguments;
        let (start, end) = (arguments.x(arguments.first), arguments.x(arguments.last));
        let place =
            |ordinal| (arguments.x(ordinal) / 2.0 - start / 2.0) / (end / 2.0 - start / 2.0);
        // Evenly, and at the ends of pieces, where the error is largest.
        let even = (0..=POINTS)
            .map(|k| arguments.between(arguments.first, arguments.last, k as f64 / POINTS as f64));
        let some = || found.pieces.iter().step_by(found.pieces.len().div_ceil(POINTS / 2));
        let mut ordinals: Vec<i128> =
            even.chain(some().flat_map(|piece| [piece.first, piece.last])).collect();
        ordinals.sort_unstable();
        ordinals.dedup();
        let samples =
            found.samples(&self.problem(), &ordinals).map_err(|trouble| self.explain(trouble))?;
        if !(samples.iter().flatten().all(|value| value.abs() < 1e300) && (end - start).is_finite())
        {
            return Err(Error::for_key(
                PLOT,
                "this function is too large to plot; scale the formula down",
            ));
        }
        let curve = |which: usize| {
            ordinals.iter().zip(&samples).map(|(&at, sample)| (place(at), sample[which])).collect()
        };
        let steps = some().flat_map(|piece| {
            let log_width =
                arguments.log_distance(piece.first, piece.last + 1) - arguments.fraction_bits;
            [piece.first, piece.last].map(|end| (place(end), log_width as f64))
        });
        let title = "log2 of each piece's width".to_owned();
        Ok(Plot {
            formula: self.formula.text.clone(),
            subtitle: format!("{} pieces of degree {}", found.rows.len(), found.degree()),
            interval: [start, end - start],
            panels: vec![
                Panel::Curve { title: "function".into(), points: curve(0), bound: None },
                Panel::error(curve(1), bound),
                Panel::Curve { title, points: steps.collect(), bound: None },
            ],
        })
    }
}
