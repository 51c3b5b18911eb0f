//! Minimax approximation: the polynomial or rational function with the least maximum error on an
//! interval, whose coefficients are numbers of a given format.
//!
//! A [`FitProblem`] goes in: a function f that can be evaluated at any precision, an interval, the
//! coefficients that are free, and their format. A [`Fit`] comes out: the coefficients, the error
//! that was observed, and a proven lower bound on the error of any fit of the same form. Everything
//! else here is a heuristic search on sample points, so the caller must prove an upper bound on the
//! error. The callers are the subcommands `minimax` and `piecewise`.
//!
//! | Step | Files | Method |
//! |---|---|---|
//! | Sample f | `domain`, `samples`, `zeros`, `weights` | Chebyshev points, to which the peaks of the error are added (`error_curve`) |
//! | Choose the unknowns | `free_terms` | Terms that a zero or a symmetry of f determines are taken out |
//! | Sample the requirements | `requirement`, `condition`, `conditions`, `excess_peaks`, `condition_rows` | Each is a set of linear constraints, in all the programs below |
//! | Best real polynomial | `polynomial` | A linear program (`simplex`) in an `orthogonal_basis`, which generalises the Remez exchange |
//! | Best real quotient | `rational_function`, `correction_step` | Differential correction (Cheney and Loeb, 1961; Barrodale, Powell and Roberts, 1972) |
//! | A quotient's slopes | `slope_fit`, `rival_search`, `free_slope` | Spatial branch and bound, as a slope is not linear in the coefficients |
//! | Lower bound | `lower_bound`, `quotient_bound` | Linear programming duality, which generalises de la Vallée Poussin's theorem |
//! | Lower bound with no search | `degree_bound` | The residual of a discrete least squares fit |
//! | Machine coefficients | `storage`, `machine_coefficients`, `lattice_search`, `closest_point`, `rounded_fit` | A closest vector problem (Brisebarre and Chevillard, 2007), by `lattice` reduction and `branch_and_bound` |
//!
//! The search uses only ball arithmetic and the basic operations of IEEE 754, so it gives the same
//! result on every platform.

mod approximant;
mod branch_and_bound;
mod closest_point;
mod condition;
mod condition_rows;
mod conditions;
mod correction_step;
mod degree_bound;
mod domain;
mod error_curve;
mod excess_peaks;
mod format;
mod free_slope;
mod free_terms;
mod lattice;
mod lattice_search;
mod lower_bound;
mod machine_coefficients;
mod matrix;
mod orthogonal_basis;
mod polynomial;
mod problem;
mod quotient_bound;
mod rational_function;
mod real_fit;
mod requirement;
mod rival_search;
mod rounded_fit;
mod samples;
mod simplex;
mod slope_fit;
mod storage;
#[cfg(test)]
mod tests;
mod weights;
mod zeros;

use num_traits::Zero;

pub use degree_bound::least_error_of_degree;
pub use format::CoefficientFormat;
pub use problem::{CoefficientIndex, FitEffort, FitError, FitProblem, PolynomialBasis};
pub use requirement::{RequiredRelation, Requirement};
#[cfg(feature = "cli")]
pub use samples::sin_half_pi;
#[cfg(feature = "function")]
pub use simplex::{Constraint, MinimaxProgram};

use self::error_curve::ErrorCurve;
use self::real_fit::{best_terms_and_fit, fewest_exact_terms};
use self::samples::FitSamples;
use crate::collect::CollectVec;
use crate::numbers::float::power_of_two;
use crate::numbers::{Ball, Magnitude, Rational};

/// The relative accuracy to which the peaks of the final error are located. The result is only
/// compared with the caller's proof, for which a few digits are enough.
const FINAL_PEAK_TOLERANCE: f64 = power_of_two(-12);

/// The result of a search. Its errors are weighted as the problem's are.
#[derive(Clone, Debug)]
pub struct Fit {
    /// The numerator's coefficients from index 0 up. Each is exactly a number of the format.
    pub numerator: Vec<Rational>,
    /// The denominator's coefficients, of which the first is 1. A polynomial has none.
    pub denominator: Vec<Rational>,
    /// The largest error at the sample points. The true maximum may be larger.
    pub error: Magnitude,
    /// The largest error at the sample points of the best real coefficients.
    pub real_error: Magnitude,
    /// Whether the terms of the best real fit are far larger than their sum.
    pub has_cancellation: bool,
    /// The error below which the search regards a fit as exact.
    pub noise_floor: Magnitude,
    /// The error of the zero function at the sample points: max |f|, or 1 for a relative error.
    pub scale: Magnitude,
    /// A proven lower bound on the error of any real coefficients that meet the requirements. It is 0 after a quick search.
    pub least_error: Rational,
    /// The coefficients that are clamped to a limit of a fixed-point format.
    pub saturated: Vec<CoefficientIndex>,
    /// The order to which f seems to vanish at the centre, in a relative fit. The free powers below
    /// it were left at 0. `least_error` holds for the fits in which they are 0, so the caller must either
    /// say that, or prove that any other fit has an infinite error.
    pub zero_order: usize,
}

/// What real coefficients can achieve, for a caller that is choosing a degree.
pub struct FitEstimate {
    /// The largest error at the sample points of the best real coefficients.
    pub error: Magnitude,
    /// The largest weighted sum of the absolute values of the terms. Multiplied by a format's unit
    /// roundoff, it estimates the error that rounding will add.
    pub absolute_term_sum: Magnitude,
}

/// Finds the best real coefficients only, which is much cheaper than [`best_fit`].
pub fn estimate(problem: &FitProblem) -> Result<FitEstimate, FitError> {
    let mut samples = FitSamples::new(problem)?;
    let real = best_terms_and_fit(&mut samples)?.1;
    let absolute_term_sum = real.approximant.max_absolute_term_sum(&samples);
    Ok(FitEstimate { error: real.error, absolute_term_sum })
}

/// Finds the best real coefficients, and then good coefficients of the format near them.
pub fn best_fit(problem: &FitProblem) -> Result<Fit, FitError> {
    let mut samples = FitSamples::new(problem)?;
    let (mut free_terms, mut real) = best_terms_and_fit(&mut samples)?;
    // The search may have found a peak of f that the first samples missed.
    samples.update_scale();

    let mut least_error = Rational::zero();
    if problem.effort == FitEffort::Thorough {
        if real.error > samples.noise_floor {
            least_error = match real.least_error.take() {
                Some(bound) => bound,
                None => lower_bound::least_error(&samples, &real.approximant, 0.0)?,
            };
        } else if problem.denominator.is_empty() {
            real = fewest_exact_terms(&mut samples, &mut free_terms, real)?;
        }
    }
    let real_error = real.error;
    let has_cancellation = real.approximant.max_absolute_term_sum(&samples)
        > samples.scale.mul_pow2(storage::CANCELLATION_BITS);

    let stored = storage::best_stored_fit(&mut samples, free_terms, real)?;
    let mut curve = ErrorCurve::new(&samples, &stored.approximant)?;
    if problem.effort == FitEffort::Thorough {
        curve.refine_peaks(&mut samples, &stored.approximant, FINAL_PEAK_TOLERANCE)?;
    }
    let exact = |balls: &[Ball]| balls.iter().map_to_vec(|ball| problem.format.nearest(ball));
    Ok(Fit {
        numerator: exact(&stored.approximant.numerator),
        denominator: exact(&stored.approximant.denominator),
        error: curve.max_error(),
        real_error,
        has_cancellation,
        noise_floor: samples.noise_floor,
        scale: samples.scale,
        least_error,
        saturated: stored.saturated,
        zero_order: samples.zero_order,
    })
}
