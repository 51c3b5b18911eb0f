//! The statement of a minimax approximation problem, and the ways in which solving it can fail.
//!
//! A function f is to be approximated on an interval by P/Q, where P and Q are polynomials and Q is
//! 1 for a polynomial fit. The search minimises the maximum of |f - P/Q|, or of that times a
//! weight such as 1/|f|.
//! The types here are plain data, which callers fill in and every stage of the search reads.

use super::format::CoefficientFormat;
use super::requirement::Requirement;
use crate::collect::CollectVec;
use crate::error_measure::ErrorMeasure;
use crate::numbers::float::power_of_two;
use crate::numbers::{Ball, Rational};
use crate::work::WorkLimitError;

#[derive(Clone)]
pub struct FitProblem<'a> {
    /// Encloses f at an exact point, working at the point's precision. If the result is too wide or
    /// indeterminate, the search calls it again with more bits.
    pub f: &'a dyn Fn(&Ball) -> Ball,
    /// Enclosures of the ends of the interval, whose radii are far below its width.
    pub ends: [Ball; 2],
    /// The stretches between the ends that are left out, from left to right. Each is given by
    /// enclosures of its own ends, which still belong to the interval.
    pub gaps: Vec<[Ball; 2]>,
    /// An inexact end is sampled at a nearby binary number inside the interval. That number has at
    /// least this many bits.
    pub end_precision: u32,
    pub basis: PolynomialBasis,
    /// The indices of P's coefficients that the search chooses, in ascending order.
    pub free_powers: Vec<usize>,
    /// P's other coefficients by index, as numbers of the format. Those past the end are 0.
    pub fixed_coefficients: Vec<Rational>,
    /// The powers of Q that the search chooses, in ascending order. Q's constant term is 1.
    pub denominator: Vec<usize>,
    /// What the difference from f is divided by.
    pub measure: ErrorMeasure,
    /// A function of x by which the error is multiplied. It is evaluated as f is.
    pub weight: Option<&'a dyn Fn(&Ball) -> Ball>,
    /// What the fit must satisfy besides being close to f.
    pub requirements: &'a [Requirement],
    pub format: CoefficientFormat,
    /// Whether a coefficient far beyond a fixed-point range is clamped. If not, it is an error.
    pub may_saturate: bool,
    pub effort: FitEffort,
    /// Whether f is known to be analytic on the interval, which lets a rational fit take larger steps.
    pub is_analytic: bool,
    /// Points to sample besides the search's own, such as a peak that an earlier search missed.
    pub extra_points: Vec<Ball>,
}

/// The functions that the coefficients multiply.
#[derive(Clone, Debug, PartialEq)]
pub enum PolynomialBasis {
    /// The powers of x - centre.
    Powers { centre: Rational },
    /// The Chebyshev polynomials T_k(t), where t runs from -1 to 1 over the interval.
    Chebyshev,
}

/// How hard the search tries.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FitEffort {
    /// Aims at an error within a few percent of the best, from a few dozen values of f.
    Quick,
    /// Samples and rounds as carefully as `Thorough` does, which a rational function needs, but stops
    /// iterating as early as `Quick` does.
    Moderate,
    /// Aims at the best error, and also proves a lower bound on it.
    Thorough,
}

/// Identifies one coefficient of P or of Q by the index of its basis function.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CoefficientIndex {
    Numerator(usize),
    Denominator(usize),
}

#[derive(Clone, Debug)]
pub enum FitError {
    /// No precision that was tried gave a value of f at this point. That does not show that f is
    /// undefined there.
    Unevaluated { at: Ball },
    /// The error is relative, and f seems to have a zero here that the fit cannot share.
    Zero { at: Ball },
    /// The fit needs a coefficient with this value, which is beyond the format's range.
    OutOfRange { term: CoefficientIndex, value: Ball },
    /// No real coefficients were found that meet the requirements at the sample points.
    Infeasible,
    /// The request's work limit ran out.
    Exhausted,
}

impl From<WorkLimitError> for FitError {
    fn from(_: WorkLimitError) -> Self {
        Self::Exhausted
    }
}

impl<'a> FitProblem<'a> {
    /// Returns the problem of a quick fit for the absolute error, with every power up to `degree`.
    pub fn polynomial(
        f: &'a dyn Fn(&Ball) -> Ball,
        ends: [Ball; 2],
        centre: Rational,
        degree: usize,
        format: CoefficientFormat,
    ) -> Self {
        Self {
            f,
            ends,
            gaps: Vec::new(),
            end_precision: 0,
            basis: PolynomialBasis::Powers { centre },
            free_powers: (0..=degree).collect_vec(),
            fixed_coefficients: Vec::new(),
            denominator: Vec::new(),
            measure: ErrorMeasure::ABSOLUTE,
            weight: None,
            requirements: &[],
            format,
            may_saturate: true,
            effort: FitEffort::Quick,
            is_analytic: false,
            extra_points: Vec::new(),
        }
    }

    /// Returns the number of P's coefficients, zeros included.
    pub(super) fn numerator_length(&self) -> usize {
        self.free_powers.last().map_or(1, |last| last + 1).max(self.fixed_coefficients.len())
    }

    /// Returns the sum of the degrees of P and Q. The best error oscillates about this many times.
    pub(super) fn total_degree(&self) -> usize {
        self.numerator_length() - 1 + self.denominator.last().unwrap_or(&0)
    }
}

impl FitEffort {
    /// Returns the relative reduction of the error that is too small to be worth another iteration.
    /// The thorough value stays a few bits above the accuracy of the linear program in `f64`.
    pub(super) fn tolerance(self) -> f64 {
        match self {
            Self::Quick | Self::Moderate => power_of_two(-6),
            Self::Thorough => power_of_two(-36),
        }
    }
}
