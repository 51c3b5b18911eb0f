//! Fits the polynomial of one piece of a piecewise table to the function f.
//!
//! The fit is a minimax polynomial with machine coefficients, from `fit`, or an interpolant
//! if the piece has no more arguments than coefficients. Its error is only estimated here, and is
//! proven later for the coefficients that are finally stored.

use super::estimate::PieceEstimate;
use super::layout::Piece;
use super::problem::PiecewiseError;
use super::target::{TargetFunction, exact};
use crate::AnalysisError;
use crate::collect::{CollectVec, MapEach};
use crate::error_measure::{ErrorMeasure, ErrorUnit};
use crate::fit::{self, CoefficientFormat};
use crate::numbers::{Ball, Magnitude};

/// The precision of the divided differences, which cancel heavily between adjacent floats.
const INTERPOLATION_BITS: u32 = 512;

/// A polynomial in x - centre, where the centre is that of its piece.
#[derive(Clone)]
pub(super) struct PieceFit {
    /// The coefficients, with the constant term first. Missing ones are 0.
    pub coefficients: Vec<Ball>,
    /// The largest error that the fit found, in the problem's measure. It is infinite if the fit
    /// failed.
    pub estimated_error: Magnitude,
    /// Whether the error's divisor vanishes with f. In a relative problem this is false if there is a
    /// floor, and where f is so small that the error is divided by the least normal number instead.
    pub is_relative: bool,
}

impl TargetFunction<'_> {
    /// Fits a polynomial of `degree` to a piece, for a table that is to meet `tolerance`.
    ///
    /// Callers expect results such as sin(0) to be exact. So if the piece is centred on 0 or on an
    /// end of the interval, its constant term is pinned to the rounded value of f there, provided
    /// that the error leaves room for rounding. An innermost piece is pinned whatever the
    /// error.
    pub(super) fn fit(
        &self,
        piece: &Piece,
        degree: usize,
        estimate: &PieceEstimate,
        tolerance: Magnitude,
    ) -> Result<PieceFit, PiecewiseError> {
        let (max_abs, degree) = (estimate.max_abs, estimate.useful_degree(degree));
        // A fit may spend what rounding leaves of the tolerance, less an eighth in reserve, on being
        // exact at a chosen point.
        let pinning_allowance = tolerance.sub_down(estimate.rounding + tolerance.mul_pow2(-3));
        let measure = self.fitted_measure(max_abs);
        let is_relative = measure.vanishes_with_function();
        if piece.last - piece.first <= degree as i128 {
            let coefficients = self.interpolant(piece)?;
            return Ok(PieceFit { coefficients, estimated_error: Magnitude::ZERO, is_relative });
        }
        // The values may be nothing but rounding noise, which cannot be fitted and need not be.
        if self.problem.is_relative() && max_abs <= self.negligible() {
            return Ok(PieceFit {
                coefficients: Vec::new(),
                estimated_error: self.measure_error(max_abs, Magnitude::ZERO),
                is_relative,
            });
        }
        let f = |x: &Ball| self.try_value(x).unwrap_or_else(|_| Ball::indeterminate(x.bits()));
        let ends = self.fitted_ends(piece)?.map_each(|end| self.arguments.ball(end));
        // The routine can scale its variable, so only the type's precision limits the coefficients,
        // and not its exponent range.
        let scalar = self.arguments.scalar;
        let format = CoefficientFormat::Unscaled { precision: scalar.precision().into() };
        let unconstrained = fit::FitProblem {
            measure,
            ..fit::FitProblem::polynomial(&f, ends.clone(), exact(&piece.centre), degree, format)
        };
        let solve = |problem: &fit::FitProblem| match fit::best_fit(problem) {
            Ok(fit) => {
                let coefficients = fit.numerator.iter().map_to_vec(|item| Ball::rational(item, 64));
                let estimated_error = if measure.unit != ErrorUnit::Absolute {
                    fit.error
                } else {
                    self.measure_error(fit.error, Magnitude::ZERO)
                };
                Ok(PieceFit { coefficients, estimated_error, is_relative })
            }
            Err(fit::FitError::Exhausted) => Err(PiecewiseError::from(AnalysisError::Exhausted)),
            Err(_) => Ok(PieceFit {
                coefficients: Vec::new(),
                estimated_error: Magnitude::INFINITE,
                is_relative,
            }),
        };
        if degree > 0 && self.may_pin(piece) {
            let value = Ball::float(scalar.nearest(self.value(&piece.centre)?.to_f64()), 64);
            // A relative fit keeps a zero of f by itself.
            if value.is_finite() && !(is_relative && value.is_zero()) {
                let pinned = solve(&fit::FitProblem {
                    free_powers: (1..=degree).collect_vec(),
                    fixed_coefficients: vec![exact(&value)],
                    ..unconstrained.clone()
                })?;
                if piece.is_innermost || pinned.estimated_error <= pinning_allowance {
                    return Ok(pinned);
                }
            }
        }
        solve(&unconstrained)
    }

    /// Returns the measure in which a piece is fitted, if the samples of |f| reach `max_abs` there.
    /// Below the floor, the divisor is a constant.
    pub(super) fn fitted_measure(&self, max_abs: Magnitude) -> ErrorMeasure {
        let is_above_floor = max_abs > self.relative_floor.mul_pow2(1);
        if is_above_floor { self.problem.measure } else { ErrorMeasure::ABSOLUTE }
    }

    /// Returns whether a piece is innermost, or is centred on 0 or on an end of the interval.
    pub(super) fn may_pin(&self, piece: &Piece) -> bool {
        let is_centre = |landmark| {
            (piece.first..=piece.last).contains(&landmark)
                && (&piece.centre - self.arguments.ball(landmark)).is_zero()
        };
        piece.is_innermost
            || [self.arguments.first, 0, self.arguments.last].into_iter().any(is_centre)
    }

    /// Returns the polynomial through f at every argument of a piece, by Newton's divided
    /// differences.
    fn interpolant(&self, piece: &Piece) -> Result<Vec<Ball>, AnalysisError> {
        let nodes: Vec<Ball> = (piece.first..=piece.last).map_to_vec(|item| {
            self.arguments.ball(item).with_bits(INTERPOLATION_BITS) - &piece.centre
        });
        let value = |item| Ok(self.value_at(item)?.midpoint().with_bits(INTERPOLATION_BITS));
        let mut coefficients =
            (piece.first..=piece.last).try_map_to_vec::<_, AnalysisError>(value)?;
        for order in 1..coefficients.len() {
            for k in (order..coefficients.len()).rev() {
                coefficients[k] =
                    (&coefficients[k] - &coefficients[k - 1]) / (&nodes[k] - &nodes[k - order]);
            }
        }
        // Expand the Newton form into powers of x - centre.
        for first in (0..coefficients.len() - 1).rev() {
            for k in first..coefficients.len() - 1 {
                coefficients[k] = &coefficients[k] - &coefficients[k + 1] * &nodes[first];
            }
        }
        Ok(coefficients.into_iter().map_to_vec(|item| {
            if item.sign().is_some() { item.midpoint() } else { Ball::integer(0, 64) }
        }))
    }
}
