//! The rounding error of the emitted function. The evaluator templates compute exactly this:
//!
//! ```text
//! t = clamp((x - centre) * scale, -1, 1)
//! b_k = (c_k - b_(k+2)) + (t + t) * b_(k+1),    for k from N - 1 down to 1
//! result = (c_0 - b_2) + t * b_1
//! ```

mod cell;
mod format;
mod mapping;
mod plain;
mod polynomial;

use cell::{UnitSubinterval, maximise};
use format::{RoundingModel, magnitude};
pub(crate) use mapping::ClenshawMapping;
use polynomial::ScaledChebyshevSum;

use crate::numbers::{Ball, Magnitude, NativeFloat};

/// The evaluator of one set of coefficients. Its bounds hold at every float in the interval, whichever
/// of its products are fused with their sums, and are infinite if it might overflow there.
pub(crate) struct ClenshawAnalysis {
    mapping: ClenshawMapping,
    format: RoundingModel,
    stored: ScaledChebyshevSum,
    slopes: ScaledChebyshevSum,
}

impl ClenshawAnalysis {
    /// For coefficients that are numbers of `F`, with nothing to halve.
    pub fn new<F: NativeFloat>(mapping: &ClenshawMapping, coefficients: &[f64]) -> Self {
        let balls: Vec<Ball> = coefficients.iter().map(|&c| Ball::float(c, 64)).collect();
        let stored = ScaledChebyshevSum::new(&balls);
        let format = RoundingModel::new::<F>(stored.exponent);
        Self { mapping: *mapping, format, slopes: stored.slopes(), stored }
    }

    /// The distance of the computed value from Σ c_k T_k(t) with the true t, which may also be that
    /// of the float nearest to an end.
    pub fn absolute_error(&self) -> Magnitude {
        let outside = self.outside().map(|(error, _)| magnitude(error, self.stored.exponent));
        outside.fold(self.error_with(&[]), Magnitude::max)
    }

    /// The same, over the absolute value of that sum. Infinite if it has a zero.
    ///
    /// `inverse` bounds the sum's reciprocal on the interval. Where the sum is far below its terms,
    /// no cell is narrow enough to show that.
    pub fn relative_error(&self, inverse: Magnitude) -> Magnitude {
        let ratio = |(error, least): (f64, f64)| magnitude(error / least, 0);
        let inside = |cell| {
            let (error, least) = self.in_cell(cell, self.mapping.error_in(cell));
            ratio((error, least)).min(magnitude(error, self.stored.exponent) * inverse)
        };
        self.outside().map(ratio).fold(maximise(3 * self.stored.len(), inside), Magnitude::max)
    }

    /// As `in_cell`, for each float that is outside the interval.
    fn outside(&self) -> impl Iterator<Item = (f64, f64)> {
        self.mapping.outside.iter().zip([-1.0, 1.0]).filter_map(|(outside, t)| {
            let outside = outside.as_ref()?;
            let (error, least) = self.in_cell(UnitSubinterval::point(t), outside.shortfall);
            let beyond = self.stored.change_beyond(&self.slopes, t, outside.excess);
            Some((error + beyond, (least - beyond).max(0.0)))
        })
    }

    /// The distance of the computed value from the sum plus another, which has these coefficients.
    pub(super) fn error_with(&self, residual: &[Ball]) -> Magnitude {
        let (residual, doubt) = (ScaledChebyshevSum::new(residual), radii(residual));
        let bound = |cell| {
            let (error, _) = self.in_cell(cell, self.mapping.error_in(cell));
            magnitude(error, self.stored.exponent) + residual.bound(cell)
        };
        maximise(3 * self.stored.len() + residual.len(), bound) + doubt
    }

    /// The distance from the sum at one end, of the value at the float that is nearest to that end.
    pub(super) fn error_at_end(&self, end: usize) -> Magnitude {
        let cell = UnitSubinterval::point([-1.0, 1.0][end]);
        let outside = self.mapping.outside[end].map(|outside| outside.shortfall);
        let (error, _) = self.in_cell(cell, outside.unwrap_or_else(|| self.mapping.error_in(cell)));
        magnitude(error, self.stored.exponent)
    }

    /// The error, and a lower bound on the sum, where the computed t is up to `distance` from the cell.
    fn in_cell(&self, cell: UnitSubinterval, distance: f64) -> (f64, f64) {
        let cell = cell.widened(distance);
        let run = self.stored.run(cell, self.format);
        (run.rounding + self.stored.change(&self.slopes, cell, distance), run.value.min)
    }
}

/// A bound on |Σ c_k T_k(t)| over [-1, 1], which sees the terms cancel.
pub(super) fn largest_value(coefficients: &[Ball]) -> Magnitude {
    let polynomial = ScaledChebyshevSum::new(coefficients);
    maximise(polynomial.len(), |cell| polynomial.bound(cell)) + radii(coefficients)
}

fn radii(balls: &[Ball]) -> Magnitude {
    balls.iter().map(Ball::radius).sum()
}

#[cfg(test)]
mod tests;
