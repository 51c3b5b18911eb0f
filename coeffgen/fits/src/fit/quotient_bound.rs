//! A proven lower bound on the error of every quotient P/Q that meets the requirements.
//!
//! Let E be the error of our fit. The linear program of `correction_step` asks for a "rival", which is a
//! fit whose error is at most θE. Its dual solution can prove that there is none, and the largest such θ
//! gives the bound. A slope at a point where the value is not required too is not linear in the
//! coefficients, so `rival_search` divides the fits into cases that each have a linear program. The bound
//! holds if the dual solutions rule out all of them.
//!
//! A rival's denominator Q has one sign on the whole interval. Every row of the program is multiplied by
//! Q/R, where R is the denominator of a "reference" fit. So R must have one sign at all the points that
//! are used, or an inequality would be reversed. Leaving out a condition only admits more rivals.

use num_traits::Signed;

use super::approximant::{Approximant, horner};
use super::correction_step::CorrectionStep;
use super::error_curve::ErrorCurve;
use super::free_terms::FreeTerms;
use super::lower_bound::{ResidualBound, abs_lower_bound};
use super::matrix::{FloatMatrix, max_norm};
use super::requirement::RequiredRelation::{AtLeast, AtMost};
use super::rival_search::{RivalOutcome, RivalSearch};
use super::samples::FitSamples;
use super::simplex::{Constraint, MinimaxProgram};
use crate::collect::CollectVec;
use crate::numbers::{Ball, Magnitude, Rational};
use crate::work::WorkLimitError;

/// These fractions of the error are tried in turn as its lower bound.
const TRIAL_FRACTIONS: [f64; 7] = [0.998, 0.993, 0.975, 0.9, 0.7, 0.4, 0.1];
/// A trial is given up after this many cases.
const MAX_CASES: usize = 4000;
/// A denominator is lifted by constants that are these numbers of bits below its maximum, in turn.
const LIFT_BITS: [i64; 2] = [8, 20];

/// Returns a number that the error of no quotient with these terms that meets the requirements is below.
///
/// `fit` should be close to the best such quotient, and no effort is spent on a bound below `min_fraction`
/// of its error. A fit that is clearly better at the samples is offered to `takes_rival`, and the proof is
/// given up if that accepts it.
pub(super) fn least_error(
    samples: &FitSamples,
    free_terms: &FreeTerms,
    fit: &Approximant,
    min_fraction: f64,
    takes_rival: &mut dyn FnMut(Approximant) -> bool,
) -> Result<Rational, WorkLimitError> {
    let curve = ErrorCurve::new(samples, fit)?;
    let (error, excesses) = (curve.max_error(), samples.excesses(fit));
    let max_error = curve.max_unweighted_error(samples);
    // A finite error shows that R has its sign at the samples, but it may have a pair of zeros between two
    // of them. Lifting R keeps that sign wherever `fit` has it.
    let is_used = |index: usize| {
        let condition = &samples.conditions.all[index];
        !condition.is_implied
            && condition.is_near(samples, &excesses[index], max_error)
            && horner(&fit.denominator, &condition.t).sign() == Some(fit.denominator_sign)
    };
    let references = with_lifted_denominators(samples, fit);
    let (mut searches, mut bound) = (Vec::new(), Ball::from_magnitude(forced_error(samples), 64));
    'trials: for (trial, &theta) in TRIAL_FRACTIONS.iter().enumerate() {
        let target = Ball::float(theta, 128) * Ball::from_magnitude(error, 128);
        if theta < min_fraction || !error.is_finite() || bound.abs_lower() > target.abs_upper() {
            break;
        }
        for (k, reference) in references.iter().enumerate() {
            if k == searches.len() {
                let step =
                    CorrectionStep::new(samples, free_terms, reference, error, samples.bits)?;
                searches.push(RivalSearch::new(step, &is_used)?);
            }
            match searches[k].prove(theta)? {
                RivalOutcome::RuledOut => {
                    bound = target;
                    break 'trials;
                }
                RivalOutcome::Found(rival) => {
                    // A rival to the first fraction gains too little to be worth more rounds.
                    if trial > 0 && takes_rival(searches[k].step.fit_of(&rival)) {
                        break 'trials;
                    }
                    break;
                }
                RivalOutcome::Undecided => {}
            }
        }
    }
    Ok(abs_lower_bound(&bound).filter(Signed::is_positive).unwrap_or_default())
}

/// Returns the references to try. The proof holds for any whose denominator R has one sign, but an R that
/// nearly vanishes somewhere makes the programs ill conditioned for the rivals that have no pole there. So
/// copies of `fit` with a constant added to such an R come first, and `fit` itself is last.
fn with_lifted_denominators(samples: &FitSamples, fit: &Approximant) -> Vec<Approximant> {
    let (mut smallest, mut largest) = (Magnitude::INFINITE, Ball::integer(0, 64));
    for sample in &samples.all {
        let value = horner(&fit.denominator, &sample.t);
        smallest = smallest.min(value.abs_midpoint());
        if value.abs_midpoint() > largest.abs_midpoint() {
            largest = value;
        }
    }
    let mut references = Vec::new();
    for bits in LIFT_BITS {
        let (lift, mut lifted) = (largest.clone().mul_pow2(-bits), fit.clone());
        if smallest < lift.abs_midpoint() {
            lifted.denominator[0] = (&fit.denominator[0] + lift).midpoint();
            references.push(lifted);
        }
    }
    references.push(fit.clone());
    references
}

/// Returns the largest error that a condition on the value forces at its own point. The program cannot
/// show this bound, as it admits a P and a Q that are both 0 there.
fn forced_error(samples: &FitSamples) -> Magnitude {
    let mut largest = Magnitude::ZERO;
    for condition in &samples.conditions.all {
        if condition.derivative == 0
            && !condition.is_implied
            && let Some(sample) = samples.sample_at_condition(condition)
        {
            let difference = &sample.value - &condition.target;
            let relation_met_by_f =
                if difference.midpoint_is_negative() { AtMost } else { AtLeast };
            if condition.relation != relation_met_by_f {
                largest = largest.max(sample.weighted(difference).abs_lower());
            }
        }
    }
    largest
}

impl RivalSearch<'_> {
    /// Tries to prove that no fit that meets the requirements has an error of θE or less, where θ <= 1.
    ///
    /// Such a rival can be scaled so that its ratios are positive and their mean is 1. Let y hold its
    /// residuals and ratios at the N samples. As |residual| <= θ ratio, no entry of y is above N. In the
    /// program of its case, the rival makes each inequality's row at most 0, each ratio's negative too,
    /// and each equality's row 0. The dual solution combines these rows, with no negative multiple of an
    /// inequality, and subtracts μ times the mean ratio. The combination is then at most -μ. But its factors
    /// nearly cancel, so that it is at least -κ max |y_i|, where `ResidualBound` gives κ. That is a
    /// contradiction if μ > κN. The multipliers need not be optimal, or even accurate, for this to hold.
    fn prove(&self, theta: f64) -> Result<RivalOutcome, WorkLimitError> {
        let count = self.step.rows.len();
        let rows: FloatMatrix = self.step.rows.iter().flatten().cloned().collect_vec();
        let Some(residual_bound) = ResidualBound::new(&rows) else {
            return Ok(RivalOutcome::Undecided);
        };
        // `radius` bounds the error of each factor in the program. A row of the samples' constraints is a
        // sum of at most N rounded rows, with weights that add up to at most 2.
        let largest = rows.iter().max_of(0.0, |row| max_norm(row));
        let mut radius =
            2.0 * self.step.radius.to_f64() + (count + 4) as f64 * f64::EPSILON * largest;
        for slope in &self.slopes {
            radius = radius.max(slope.radius);
        }
        // Three constraints for each sample come before that of the mean ratio, and the conditions follow
        // it. The radius of a condition's row counts only where that row is active.
        let mean_place = 3 * count;
        let rules_out = |program: &MinimaxProgram| {
            let (mut mu, mut lambda, mut active_rows) = (0.0, Vec::new(), Vec::new());
            let mut radius = radius;
            for (place, multiplier) in program.multipliers() {
                let Constraint { factors, low, high, .. } = program.constraint(place);
                if place == mean_place {
                    mu -= multiplier;
                } else if place > mean_place
                    && let Some(row) = self.conditions.get(place - mean_place - 1)
                {
                    radius = radius.max(row.radius.to_f64() + f64::EPSILON);
                }
                let has_right_sign =
                    if multiplier > 0.0 { high.is_finite() } else { low.is_finite() };
                lambda.push(if has_right_sign { multiplier } else { 0.0 });
                active_rows.push(factors.clone());
            }
            // The factor 2 covers the rounding of this product.
            let kappa = residual_bound.kappa(&active_rows, &lambda, radius);
            kappa.is_some_and(|kappa| mu > 2.0 * kappa * count as f64)
        };
        self.run(theta, MAX_CASES, Some(&rules_out))
    }
}
