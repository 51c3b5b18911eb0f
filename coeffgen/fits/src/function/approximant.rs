//! Finds the cheapest polynomial or rational function that approximates a formula well enough.
//!
//! This is the only place where `function` calls the fit and the prover. The number of terms is
//! chosen from quick estimates, the coefficients come from the minimax fit in the working format,
//! and the prover then bounds the error of those coefficients in exact arithmetic.

use num_traits::Zero;

use super::graph::DIVISION_COST;
use super::sign_change::SignChange;
use crate::Rounding;
use crate::error_measure::ErrorMeasure;
use crate::fit::{self, CoefficientFormat, FitEffort, FitEstimate, FitProblem};
use crate::formula::{Expression, Symbolic};
use crate::numbers::{Ball, FloatFormat, Magnitude, Rational};
use crate::prover::{self, ProofGoal};
use crate::routine::{FloatInterval, Routine, ScalarType, Term, X};
use crate::work::{self, WorkLimitError};

/// The proven error may exceed the true one by 2 to minus this power, which is 1.6%.
const PROOF_GAP_BITS: u32 = 6;

/// Rounding the coefficients or the evaluation may spoil a fit whose estimate is good enough. Up to
/// this many more terms are then tried.
const EXTRA_TERMS: usize = 2;

/// The search for the number of terms starts here, where an estimate is cheap and already shows how
/// fast the error falls.
const FIRST_TERMS: usize = 4;

/// A direct fit by a rational function with more terms than this takes seconds, and is seldom stable.
const MAX_RATIONAL_TERMS: usize = 21;

/// The same limit for a function that is known to be analytic, whose fits are quicker.
const MAX_ANALYTIC_RATIONAL_TERMS: usize = 25;

/// The most that a kernel's approximant may cost, in multiply-adds.
const MAX_KERNEL_COST: usize = 40;

/// A kernel's target is tight if it is below 2^`TIGHT_TARGET_BITS` unit roundoffs. Rounding errors then
/// dominate, so a polynomial is preferred: those of a rational function are several times as large.
const TIGHT_TARGET_BITS: i64 = 2;

/// What is to be approximated, and in which shape.
#[derive(Clone)]
pub(super) struct ApproximationSpec {
    pub formula: Expression,
    pub interval: FloatInterval,
    /// The approximant is a function of x - centre.
    pub centre: f64,
    /// The leading coefficients of the numerator, which the fit does not change.
    pub fixed: Vec<f64>,
    /// The step between powers, which is 2 for an odd or an even function.
    pub stride: usize,
    /// The lowest power whose coefficient the fit chooses.
    pub first_free: usize,
    pub is_relative: bool,
    pub format: FloatFormat,
    pub may_divide: bool,
    /// Whether the formula is known to be analytic on the interval, as that of a kernel is.
    pub is_analytic: bool,
    /// For a relative error, a fit is never rejected for cancellation while the absolute values of its
    /// terms add up to less than 2 to this power times its value.
    pub harmless_cancellation_bits: i64,
    /// A zero or a pole between two floats, whose factor multiplies the approximant. The error is then
    /// relative, and is bounded only at the floats.
    pub sign_change: Option<SignChange>,
}

/// The coefficients of a polynomial or a rational function, in ascending order of their powers.
#[derive(Clone)]
pub(super) struct ProvenApproximant {
    pub numerator: Vec<f64>,
    /// It is empty for a polynomial.
    pub denominator: Vec<f64>,
    /// A bound on the error in exact arithmetic, which is relative if the specification says so.
    pub error: Magnitude,
}

/// Coefficients whose error has only been sampled.
struct FittedApproximant {
    numerator: Vec<f64>,
    denominator: Vec<f64>,
    sampled_error: Magnitude,
    /// The error below which the fit counts as exact.
    noise_floor: Magnitude,
}

/// The number of coefficients that the fit chooses, and whether half of them form a denominator.
#[derive(Clone, Copy)]
struct ApproximantShape {
    terms: usize,
    is_rational: bool,
}

impl ApproximantShape {
    fn cost(self) -> usize {
        self.terms + if self.is_rational { DIVISION_COST } else { 0 }
    }
}

/// Follows each shape by those with up to [`EXTRA_TERMS`] more terms, as far as the cost allows.
fn with_extra_terms(shapes: Vec<ApproximantShape>, max_cost: usize) -> Vec<ApproximantShape> {
    let with_extra = |shape: ApproximantShape| {
        (shape.terms..=shape.terms + EXTRA_TERMS)
            .map(move |terms| ApproximantShape { terms, ..shape })
    };
    shapes.into_iter().flat_map(with_extra).filter(|shape| shape.cost() <= max_cost).collect()
}

pub(super) fn exact(value: f64) -> Rational {
    Rational::from_float(value).expect("the value is finite")
}

impl ApproximationSpec {
    /// Returns the specification of a polynomial in x with a small relative error.
    pub fn polynomial(formula: Expression, interval: FloatInterval, format: FloatFormat) -> Self {
        Self {
            formula,
            interval,
            centre: 0.0,
            fixed: Vec::new(),
            stride: 1,
            first_free: 0,
            is_relative: true,
            format,
            may_divide: false,
            is_analytic: false,
            harmless_cancellation_bits: 4,
            sign_change: None,
        }
    }

    /// Returns the cheapest approximant whose proven error is at most `target`. If rounding its
    /// coefficients prevents that, it returns the best one that was tried.
    pub fn best_effort(
        &self,
        target: Magnitude,
    ) -> Result<Option<ProvenApproximant>, WorkLimitError> {
        let is_tight =
            target < Magnitude::power_of_two(TIGHT_TARGET_BITS - self.format.precision());
        let polynomial = self.fewest_terms(false, target, MAX_KERNEL_COST)?;
        let shapes = match polynomial {
            Some(shape) if is_tight => vec![shape],
            _ => self.with_cheaper_rational(polynomial, target, MAX_KERNEL_COST)?,
        };
        // A proof may cost more than its fit, so one that misses the target is proven only at the end.
        let mut missed: Vec<FittedApproximant> = Vec::new();
        for shape in with_extra_terms(shapes, MAX_KERNEL_COST) {
            let Some(fitted) = self.fitted(shape)? else { continue };
            let error = fitted.sampled_error;
            if error <= target {
                let Some(proven) = self.proven(&fitted)? else { continue };
                if proven.error <= target {
                    return Ok(Some(proven));
                }
            }
            let gains = missed.first().is_none_or(|best| error.mul_pow2(1) < best.sampled_error);
            let rank = missed.partition_point(|other| other.sampled_error <= error);
            missed.insert(rank, fitted);
            if !gains {
                break;
            }
        }
        missed.iter().find_map(|fitted| self.proven(fitted).transpose()).transpose()
    }

    /// Returns the rational function with the fewest terms that are estimated to reach `target`.
    pub fn shortest_rational(
        &self,
        target: Magnitude,
    ) -> Result<Option<ProvenApproximant>, WorkLimitError> {
        self.fewest_terms(true, target, MAX_RATIONAL_TERMS)?
            .map_or(Ok(None), |shape| self.fitted_and_proven(shape))
    }

    /// Offers approximants to `accept` in ascending order of their cost, until it returns true. The
    /// first of each shape has the fewest terms that are estimated to reach `target`.
    pub fn search(
        &self,
        target: Magnitude,
        max_cost: usize,
        accept: &mut dyn FnMut(&ProvenApproximant) -> Result<bool, WorkLimitError>,
    ) -> Result<(), WorkLimitError> {
        let polynomial = self.fewest_terms(false, target, max_cost)?;
        let shapes = self.with_cheaper_rational(polynomial, target, max_cost)?;
        for shape in with_extra_terms(shapes, max_cost) {
            if let Some(candidate) = self.fitted_and_proven(shape)?
                && accept(&candidate)?
            {
                break;
            }
        }
        Ok(())
    }

    /// Returns the shape of a rational function that reaches `target` more cheaply than `polynomial`, if
    /// there is one, and then `polynomial`.
    fn with_cheaper_rational(
        &self,
        polynomial: Option<ApproximantShape>,
        target: Magnitude,
        max_cost: usize,
    ) -> Result<Vec<ApproximantShape>, WorkLimitError> {
        let to_beat = polynomial.map_or(max_cost, |shape| shape.cost() - 1);
        let limit = if self.is_analytic { MAX_ANALYTIC_RATIONAL_TERMS } else { MAX_RATIONAL_TERMS };
        let max_terms = to_beat.saturating_sub(DIVISION_COST).min(limit);
        let rational =
            if self.may_divide { self.fewest_terms(true, target, max_terms)? } else { None };
        Ok(rational.into_iter().chain(polynomial).collect())
    }

    /// Estimates the fewest terms that reach `target`. The error of a smooth function falls about
    /// geometrically with the number of terms, so this is a secant search on its logarithm.
    fn fewest_terms(
        &self,
        is_rational: bool,
        target: Magnitude,
        max_terms: usize,
    ) -> Result<Option<ApproximantShape>, WorkLimitError> {
        // The bits that are missing, in sixteenths. They are computed without the platform's log2.
        let log_scale = |error: Magnitude| error.max(target.mul_pow2(-64)).pow(16).exponent();
        const STALLED: i64 = 4;
        let mut too_few = if is_rational { 2 } else { 0 };
        let (mut enough, mut terms) = (None, FIRST_TERMS.min(max_terms));
        let mut previous: Option<(usize, i64)> = None;
        while too_few < terms && enough.is_none_or(|enough| terms < enough) {
            let shape = ApproximantShape { terms, is_rational };
            let estimate = self.with_problem(shape, FitEffort::Quick, &fit::estimate);
            work::check()?;
            let Some(estimate) = estimate.ok().filter(|estimate| !self.cancels(estimate, target))
            else {
                break;
            };
            let missing = log_scale(estimate.error) - log_scale(target);
            // A fixed coefficient that was rounded leaves an error of up to a unit roundoff, which no
            // further term removes.
            let is_at_rounding_level = estimate.error.exponent() <= -self.format.precision();
            if let Some((earlier, missed)) =
                previous.filter(|_| is_at_rounding_level && enough.is_none())
                && missing > 0
                && missed - missing < STALLED
            {
                return Ok(Some(ApproximantShape { terms: earlier, is_rational }));
            }
            if estimate.error <= target {
                enough = Some(terms)
            } else {
                too_few = terms
            }
            let step = match previous {
                Some((earlier, missed)) => {
                    let per_term = ((missed - missing) / (terms as i64 - earlier as i64)).max(1);
                    (missing + per_term - 1).div_euclid(per_term)
                }
                None => 2 * missing.signum(),
            };
            let predicted = (terms as i64 + step).max(0) as usize;
            if enough.is_none() && previous.is_some() {
                // Convergence often speeds up, so a prediction is allowed to be somewhat too high.
                if 2 * predicted > 3 * max_terms {
                    break;
                }
                // An estimate for a rational function costs as much as its fit, so a prediction that
                // is not far off is trusted.
                if is_rational && 3 * predicted <= 5 * terms && terms < max_terms {
                    enough =
                        Some((predicted - (predicted - terms) / 6).clamp(terms + 1, max_terms));
                    break;
                }
            }
            previous = Some((terms, missing));
            let at_most = enough.map_or(max_terms.min(2 * terms), |enough| enough - 1);
            terms = predicted.max(too_few + 1).min(at_most);
        }
        Ok(enough.map(|terms| ApproximantShape { terms, is_rational }))
    }

    /// Returns whether the terms of a fit are so much larger than their sum that their rounding errors
    /// alone would be far above the target. More terms only make that worse.
    fn cancels(&self, estimate: &FitEstimate, target: Magnitude) -> bool {
        let is_harmless = self.is_relative
            && estimate.absolute_term_sum
                < Magnitude::power_of_two(self.harmless_cancellation_bits);
        !is_harmless
            && estimate.absolute_term_sum.mul_pow2(-self.format.precision()) > target.mul_pow2(3)
    }

    fn ends(&self) -> [Symbolic; 2] {
        [self.interval.low, self.interval.high].map(|end| exact(end).into())
    }

    fn with_problem<R>(
        &self,
        shape: ApproximantShape,
        effort: FitEffort,
        solve: &dyn Fn(&FitProblem) -> R,
    ) -> R {
        let [start, end] = self.ends();
        let value = |x: &Ball| {
            let limit = || {
                let x_exact = x.midpoint_to_rational()?.into();
                Some(self.formula.value_in_interval(&x_exact, [&start, &end], x.bits()).ok()?.ball)
            };
            let value = match self.sign_change {
                Some(change) => change.removed_from(&self.formula, x),
                None => self.formula.value_on_ball(x).ok().or_else(limit),
            };
            value.unwrap_or(Ball::indeterminate(x.bits()))
        };
        let ends = [self.interval.low, self.interval.high].map(|end| Ball::float(end, 128));
        let format = CoefficientFormat::Stored(Rounding::Float(self.format));
        let denominator_terms = if shape.is_rational { shape.terms / 2 } else { 0 };
        let powers = |first: usize, count| (first..).step_by(self.stride).take(count).collect();
        solve(&FitProblem {
            free_powers: powers(self.first_free, shape.terms - denominator_terms),
            fixed_coefficients: self.fixed.iter().copied().map(exact).collect(),
            denominator: powers(self.stride, denominator_terms),
            measure: if self.is_relative { ErrorMeasure::RELATIVE } else { ErrorMeasure::ABSOLUTE },
            effort,
            is_analytic: self.is_analytic,
            ..FitProblem::polynomial(&value, ends, exact(self.centre), 0, format)
        })
    }

    /// Fits one shape and proves its error. It returns `None` if either fails, as at a pole.
    fn fitted_and_proven(
        &self,
        shape: ApproximantShape,
    ) -> Result<Option<ProvenApproximant>, WorkLimitError> {
        self.fitted(shape)?.map_or(Ok(None), |fitted| self.proven(&fitted))
    }

    fn fitted(&self, shape: ApproximantShape) -> Result<Option<FittedApproximant>, WorkLimitError> {
        let effort = if shape.is_rational { FitEffort::Moderate } else { FitEffort::Thorough };
        let fit = self.with_problem(shape, effort, &fit::best_fit);
        work::check()?;
        let Ok(mut fit) = fit else { return Ok(None) };
        if fit.denominator.iter().skip(1).all(Zero::is_zero) {
            fit.denominator.clear();
        }
        let floats = |coefficients: &[Rational]| -> Vec<f64> {
            coefficients.iter().map(|c| self.format.nearest_to_ratio(c)).collect()
        };
        let (numerator, denominator) = (floats(&fit.numerator), floats(&fit.denominator));
        if !numerator.iter().chain(&denominator).all(|c| c.is_finite()) {
            return Ok(None);
        }
        let (sampled_error, noise_floor) = (fit.error, fit.noise_floor);
        Ok(Some(FittedApproximant { numerator, denominator, sampled_error, noise_floor }))
    }

    /// Replaces the sampled error of a fit by a proven bound.
    fn proven(&self, fit: &FittedApproximant) -> Result<Option<ProvenApproximant>, WorkLimitError> {
        let (numerator, denominator) = (fit.numerator.clone(), fit.denominator.clone());
        let polynomial = |coefficients: &[f64]| {
            let coefficients: Vec<Rational> = coefficients.iter().copied().map(exact).collect();
            Expression::polynomial(&coefficients, Expression::Variable - exact(self.centre).into())
        };
        let approximation = match denominator.is_empty() {
            true => polynomial(&numerator),
            false => polynomial(&numerator) / polynomial(&denominator),
        };
        let approximation = match self.sign_change {
            Some(change) => change.applied_to(approximation),
            None => approximation,
        };
        let error = prover::error_expression(&self.formula, &approximation, self.is_relative);
        let goal =
            ProofGoal { sufficient_bound: fit.noise_floor.mul_pow2(40), gap_bits: PROOF_GAP_BITS };
        let FloatInterval { low, high } = self.interval;
        let parts = self.sign_change.map_or(
            vec![[low, high]],
            |SignChange { centre, neighbours, .. }| {
                vec![[low, neighbours[0]], [centre; 2], [neighbours[1], high]]
            },
        );
        let mut largest = Magnitude::ZERO;
        for part in parts.into_iter().filter(|part| part[0] <= part[1]) {
            let [start, end] = part.map(|end| exact(end).into());
            let goal = ProofGoal { sufficient_bound: goal.sufficient_bound.max(largest), ..goal };
            let proof = prover::prove_maximum(&error, &start, &end, goal);
            work::check()?;
            let Ok(proof) = proof else { return Ok(None) };
            largest = largest.max(proof.upper);
        }
        Ok(Some(ProvenApproximant { numerator, denominator, error: largest }))
    }
}

impl ProvenApproximant {
    /// Returns the routine that evaluates the approximant by Horner's rule, without its `skipped`
    /// lowest terms and divided by that power of the variable.
    pub fn routine(&self, format: FloatFormat, centre: f64, skipped: usize) -> Routine {
        let numerator = self.numerator.get(skipped..).unwrap_or_default();
        match centre == 0.0 && self.denominator.is_empty() {
            true => Routine::interleaved_polynomial(ScalarType::Float(format), numerator),
            false => {
                Routine::rational(ScalarType::Float(format), centre, numerator, &self.denominator)
            }
        }
    }

    /// Returns a phrase for a comment, such as "a polynomial of degree 5".
    pub fn description(&self) -> String {
        let degree =
            |coefficients: &[f64]| coefficients.iter().rposition(|&c| c != 0.0).unwrap_or(0);
        match self.denominator.is_empty() {
            true => format!("a polynomial of degree {}", degree(&self.numerator)),
            false => format!(
                "a rational function of degree {}/{}",
                degree(&self.numerator),
                degree(&self.denominator)
            ),
        }
    }

    /// Returns the routine of an approximant that was fitted for the relative error, and a bound on
    /// its whole relative error. That bound leaves out underflow in the last multiplications.
    ///
    /// The zero of order n at the centre is factored out, and the routine multiplies by x - centre
    /// n times at the end. The other factor has no zero, so the rounding analysis needs few
    /// subintervals. Each multiplication adds a unit roundoff, and so does x - centre if it rounds.
    pub fn relative_routine(
        &self,
        spec: &ApproximationSpec,
    ) -> Result<(Routine, Magnitude), WorkLimitError> {
        let order = self.numerator.iter().position(|&c| c != 0.0).unwrap_or(0);
        let mut routine = self.routine(spec.format, spec.centre, order);
        let tape = routine.tape(spec.interval.low, &[]);
        let rounding = tape.maximise(spec.interval, false, Magnitude::ZERO, &|local| {
            let least = local.value.min_abs();
            // An underflow in the first multiplication could be magnified by the next.
            let may_be_magnified = order > 1 && least < spec.format.min_normal();
            if may_be_magnified {
                Magnitude::INFINITE
            } else {
                local.error * Magnitude::from_f64(least).recip()
            }
        })?;
        let variable = Term::Local(X) - Term::Float(spec.centre);
        for _ in 0..order {
            routine.result = routine.result * variable.clone();
        }
        let mut roundings = order * if spec.centre == 0.0 { 1 } else { 2 };
        if let Some(change) = spec.sign_change {
            routine.result = change.applied_to_term(routine.result);
            roundings += SignChange::ROUNDINGS;
        }
        let unit_roundoff = Magnitude::power_of_two(-spec.format.precision());
        let errors = [self.error, rounding].into_iter().chain(vec![unit_roundoff; roundings]);
        Ok((routine, errors.fold(Magnitude::ZERO, compound)))
    }
}

/// Returns the relative error of a product of two factors that have these relative errors.
pub(super) fn compound(first: Magnitude, second: Magnitude) -> Magnitude {
    first + second + first * second
}
