//! The best polynomial or rational function whose coefficients are numbers of a given format.
//!
//! This is a search on sample points: first for real coefficients, by linear programming, then for
//! machine numbers near them, in a lattice. Only `least_error` is proven here. The search uses
//! balls and the basic operations of IEEE 754, so it ends the same way on every platform.

mod approximant;
mod branch_and_bound;
mod error_curve;
mod format;
mod free_terms;
mod lattice;
mod lower_bound;
mod machine_coefficients;
mod matrix;
mod orthogonal_basis;
mod polynomial;
mod rational_function;
mod samples;
mod simplex;
mod storage;
#[cfg(test)]
mod tests;

use num_traits::Zero;

pub(crate) use format::CoefficientFormat;
#[cfg(feature = "cli")]
pub(crate) use samples::sin_half_pi;

use self::approximant::Approximant;
use self::error_curve::ErrorCurve;
use self::free_terms::FreeTerms;
use self::samples::FitSamples;
use crate::numbers::float::power_of_two;
use crate::numbers::{Ball, Magnitude, Rational};
use crate::work::WorkLimitError;

#[derive(Clone)]
pub(crate) struct FitProblem<'a> {
    /// f at an exact point, with the point's precision. It is asked again if that is too little.
    pub f: &'a dyn Fn(&Ball) -> Ball,
    pub ends: [Ball; 2],
    /// The least number of bits to which an inexact end is resolved.
    pub end_precision: u32,
    pub basis: PolynomialBasis,
    /// The numerator's free terms, in ascending order.
    pub free_powers: Vec<usize>,
    /// Its other coefficients, as numbers of the format. Those past the end are 0.
    pub fixed_coefficients: Vec<Rational>,
    /// The denominator's free powers. Its constant term is 1.
    pub denominator: Vec<usize>,
    pub is_relative: bool,
    pub format: CoefficientFormat,
    /// Whether a coefficient far beyond a fixed-point range is held at the limit, or is an error.
    pub may_saturate: bool,
    pub effort: FitEffort,
    /// Points to sample besides the search's own.
    pub extra_points: Vec<Ball>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PolynomialBasis {
    /// Powers of x - centre.
    Powers { centre: Rational },
    /// Chebyshev polynomials of the interval.
    Chebyshev,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FitEffort {
    /// Within a few percent of the best, from a few dozen values of f.
    Quick,
    Thorough,
}

#[derive(Clone, Debug)]
pub(crate) struct Fit {
    pub numerator: Vec<Rational>,
    /// Empty for a polynomial.
    pub denominator: Vec<Rational>,
    /// The largest error that the search saw.
    pub error: Magnitude,
    /// The same for real coefficients.
    pub real_error: Magnitude,
    /// Whether the real coefficients' terms are far larger than their sum.
    pub has_cancellation: bool,
    /// The search takes an error below this for none.
    pub noise_floor: Magnitude,
    /// The error of the zero function at the samples.
    pub scale: Magnitude,
    /// No real coefficients do better. It is 0 after a quick search.
    pub least_error: Rational,
    /// The terms that are held at a limit of the format.
    pub saturated: Vec<CoefficientIndex>,
    /// Free powers below this were left at 0, as f seems to vanish to this order at the centre.
    /// `least_error` takes that for granted. A relative error below 1 proves it.
    pub zero_order: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CoefficientIndex {
    Numerator(usize),
    Denominator(usize),
}

#[derive(Clone, Debug)]
pub(crate) enum FitError {
    /// No precision gave a value of f.
    Undefined {
        at: Ball,
    },
    /// A relative fit, at a zero of f that it cannot follow.
    Zero {
        at: Ball,
    },
    OutOfRange {
        term: CoefficientIndex,
        value: Ball,
    },
    Exhausted,
}

impl From<WorkLimitError> for FitError {
    fn from(_: WorkLimitError) -> Self {
        Self::Exhausted
    }
}

impl<'a> FitProblem<'a> {
    /// A quick fit with every power up to `degree`, for the absolute error.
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
            end_precision: 0,
            basis: PolynomialBasis::Powers { centre },
            free_powers: (0..=degree).collect(),
            fixed_coefficients: Vec::new(),
            denominator: Vec::new(),
            is_relative: false,
            format,
            may_saturate: true,
            effort: FitEffort::Quick,
            extra_points: Vec::new(),
        }
    }

    /// The number of the numerator's coefficients, zeros included.
    fn numerator_length(&self) -> usize {
        self.free_powers.last().map_or(1, |last| last + 1).max(self.fixed_coefficients.len())
    }

    /// The sum of the two degrees.
    fn total_degree(&self) -> usize {
        self.numerator_length() - 1 + self.denominator.last().unwrap_or(&0)
    }
}

impl FitEffort {
    /// The share of the error below which a gain is not worth another step.
    fn tolerance(self) -> f64 {
        power_of_two(if self == Self::Quick { -6 } else { -36 })
    }
}

/// The best real coefficients of a shape, and their error at the samples.
struct RealFit {
    approximant: Approximant,
    error: Magnitude,
}

impl RealFit {
    fn max_absolute_term_sum(&self, samples: &FitSamples) -> Magnitude {
        let bulk =
            |i: usize| self.approximant.absolute_term_sum(&samples.problem.basis, &samples.all[i]);
        samples.representatives().into_iter().map(bulk).fold(Magnitude::ZERO, Magnitude::max)
    }
}

/// What real coefficients reach, and what that asks of their precision.
pub(crate) struct FitEstimate {
    pub error: Magnitude,
    /// The largest weighted sum of the terms' sizes.
    pub absolute_term_sum: Magnitude,
}

pub(crate) fn estimate(problem: &FitProblem) -> Result<FitEstimate, FitError> {
    let mut samples = FitSamples::new(problem)?;
    let shape = FreeTerms::new(&samples)?;
    let ideal = best_real_fit(&mut samples, &shape)?;
    Ok(FitEstimate { error: ideal.error, absolute_term_sum: ideal.max_absolute_term_sum(&samples) })
}

pub(crate) fn best_fit(problem: &FitProblem) -> Result<Fit, FitError> {
    let mut samples = FitSamples::new(problem)?;
    let mut shape = FreeTerms::new(&samples)?;
    let mut ideal = best_real_fit(&mut samples, &shape)?;
    // The search may have climbed a peak that the first samples missed.
    samples.update_scale();
    let mut least_error = Rational::zero();
    if problem.effort == FitEffort::Thorough {
        if ideal.error > samples.noise_floor {
            least_error = lower_bound::least_error(&samples, &ideal.approximant)?;
        } else if problem.denominator.is_empty() {
            ideal = fewest_exact_terms(&mut samples, &mut shape, ideal)?;
        }
    }
    let real_error = ideal.error;
    let cancels =
        ideal.max_absolute_term_sum(&samples) > samples.scale.mul_pow2(storage::CANCELLING);
    let storage::StoredFit { fit: stored, saturated, .. } =
        storage::best(&mut samples, shape, ideal)?;
    let mut curve = ErrorCurve::new(&samples, &stored)?;
    if problem.effort == FitEffort::Thorough {
        curve.refine_peaks(&mut samples, &stored, power_of_two(-12))?;
    }
    let exact = |balls: &[Ball]| balls.iter().map(|ball| problem.format.nearest(ball)).collect();
    Ok(Fit {
        numerator: exact(&stored.numerator),
        denominator: exact(&stored.denominator),
        error: curve.max_error(),
        real_error,
        has_cancellation: cancels,
        noise_floor: samples.noise_floor,
        scale: samples.scale,
        least_error,
        saturated,
        zero_order: samples.zero_order,
    })
}

fn best_real_fit(samples: &mut FitSamples, shape: &FreeTerms) -> Result<RealFit, FitError> {
    if shape.initial.denominator.is_empty() {
        polynomial::best(samples, shape)
    } else {
        rational_function::best(samples, shape)
    }
}

/// Where the error is too small to be seen, the fewest terms for which that holds. So a polynomial
/// gets itself back, and no terms of noise.
fn fewest_exact_terms(
    samples: &mut FitSamples,
    shape: &mut FreeTerms,
    mut ideal: RealFit,
) -> Result<RealFit, FitError> {
    let mut too_few = 0;
    while too_few < shape.numerator.len() {
        let count = (2 * too_few).min((too_few + shape.numerator.len()) / 2);
        let trial = shape.at_stage(count);
        let fit = best_real_fit(samples, &trial)?;
        if fit.error <= samples.noise_floor {
            (*shape, ideal) = (trial, fit);
        } else {
            too_few = count + 1;
        }
    }
    Ok(ideal)
}
