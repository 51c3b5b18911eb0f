//! The linear program of one step of differential correction, towards the best quotient P/Q.
//!
//! The last fit has the denominator R and the maximum error E. At each sample, the "residual" is the
//! weighted (fQ - P) / (RE), and the "ratio" is Q / R. Both are linear in the coefficients, and the
//! program minimises the largest |residual| - θ ratio, which is its level. A fit has an error of at
//! most θE exactly if it makes that level 0 or less. So a proof that the level is positive gives a
//! lower bound on the error, which is how a quotient with requirements gets its `least_error`.
//!
//! The unknowns are the free coefficients of P, a common factor of all the coefficients that are not
//! free, and the free coefficients of Q. Because of that factor, Q's constant term may take either
//! sign. That matters if the centre of the powers is outside the interval.

use super::approximant::{Approximant, basis_values, horner};
use super::condition_rows::ConditionRows;
use super::conditions::Condition;
use super::error_curve::ErrorCurve;
use super::free_terms::FreeTerms;
use super::lower_bound::residual_bound;
use super::matrix::{FloatMatrix, add_multiple, max_norm};
use super::orthogonal_basis::OrthogonalBasis;
use super::samples::{FitSample, FitSamples};
use super::simplex::{Constraint, MinimaxProgram};
use crate::collect::{CollectVec, MapEach};
use crate::numbers::float::power_of_two;
use crate::numbers::{Ball, Magnitude, dot};
use crate::work::WorkLimitError;

/// One step may shrink the denominator to this fraction of its value at a sample, and no further.
/// That keeps its sign.
const MIN_DENOMINATOR_RATIO: f64 = power_of_two(-24);
/// A Loeb step aims no lower than this fraction of the error, or rounding errors would dominate it.
const MIN_LOEB_LEVEL: f64 = power_of_two(-30);
/// These fractions of the error are tried in turn as its lower bound.
const LOWER_BOUND_TRIALS: [f64; 6] = [0.998, 0.98, 0.9, 0.7, 0.4, 0.1];

pub(super) struct CorrectionStep<'a> {
    samples: &'a FitSamples<'a>,
    free_terms: &'a FreeTerms,
    fit: &'a Approximant,
    /// The error E, as an exact number.
    error: Ball,
    orthogonal: OrthogonalBasis,
    /// The factors of the orthonormal unknowns in the residual and in the ratio, at each sample.
    rows: Vec<[Vec<f64>; 2]>,
    /// Each of those factors is the `f64` nearest to a number within this of the true one.
    radius: Magnitude,
}

impl<'a> CorrectionStep<'a> {
    /// Prepares a step from `fit`, whose error is `curve`.
    pub fn new(
        samples: &'a FitSamples<'a>,
        free_terms: &'a FreeTerms,
        fit: &'a Approximant,
        curve: &ErrorCurve,
    ) -> Result<Self, WorkLimitError> {
        let FreeTerms { numerator: free_numerator, denominator: free_denominator, initial } =
            free_terms;
        let error = Ball::float(curve.max_scaled_error(), 64).mul_pow2(curve.exponent);
        let power_count = free_numerator.iter().chain(free_denominator).max().map_or(0, |k| k + 1);
        let rows_at = |sample: &FitSample| {
            let t = &sample.t;
            let powers = basis_values(&samples.problem.basis, t, power_count);
            let reciprocal = Ball::integer(1, samples.bits) / horner(&fit.denominator, t);
            let weight = sample.weighted(&reciprocal / &error);
            let weighted_value = &sample.value * &weight;
            let (mut residual, mut ratio) = (Vec::new(), Vec::new());
            for &k in free_numerator {
                residual.push(-(&powers[k] * &weight));
                ratio.push(Ball::integer(0, 64));
            }
            let fixed_denominator = horner(&initial.denominator, t);
            residual.push(
                &fixed_denominator * &weighted_value - horner(&initial.numerator, t) * &weight,
            );
            ratio.push(fixed_denominator * &reciprocal);
            for &k in free_denominator {
                residual.push(&powers[k] * &weighted_value);
                ratio.push(&powers[k] * &reciprocal);
            }
            [residual, ratio]
        };
        let representative_rows: Vec<_> = samples
            .representatives()
            .into_iter()
            .flat_map(|i| rows_at(&samples.all[i]))
            .collect_vec();
        let orthogonal = OrthogonalBasis::from_rows(&representative_rows, samples.bits)?;
        let mut radius = Magnitude::ZERO;
        let mut in_floats = |row: Vec<Ball>| -> Vec<f64> {
            let entries = orthogonal.enclose_values(&row);
            entries
                .inspect(|entry| radius = radius.max(entry.radius()))
                .map(|e| e.to_f64())
                .collect_vec()
        };
        let rows =
            samples.all.iter().map(|sample| rows_at(sample).map_each(&mut in_floats)).collect_vec();
        Ok(Self { samples, free_terms, fit, error, orthogonal, rows, radius })
    }

    /// Returns the rows of the conditions that `is_wanted` selects.
    fn condition_rows(
        &self,
        is_wanted: fn(&Condition) -> bool,
    ) -> Result<ConditionRows, WorkLimitError> {
        let FreeTerms { numerator, denominator, initial } = self.free_terms;
        let factors_of = |condition: &Condition| {
            let [by_numerator, by_denominator] = condition.linear_form(self.fit);
            let fixed = initial.numerator.iter().zip(&by_numerator);
            let fixed = fixed.chain(initial.denominator.iter().zip(&by_denominator));
            let mut factors: Vec<Ball> =
                numerator.iter().map(|&k| by_numerator[k].clone()).collect_vec();
            factors.push(dot(fixed, 64));
            factors.extend(denominator.iter().map(|&k| by_denominator[k].clone()));
            self.orthogonal.enclose_values(&factors).collect_vec()
        };
        let mut rows = ConditionRows::default();
        rows.extend(self.samples, |condition| is_wanted(condition).then(|| factors_of(condition)))?;
        Ok(rows)
    }

    /// Returns the program's constraints. The one that sets the mean ratio to 1 follows those of the
    /// samples, which have three each.
    fn constraints(&self, theta: f64, conditions: &ConditionRows, margin: f64) -> Vec<Constraint> {
        let mut constraints = Vec::new();
        let mut mean_ratio = vec![0.0; self.unknowns()];
        for [residual, ratio] in &self.rows {
            add_multiple(&mut mean_ratio, 1.0 / self.rows.len() as f64, ratio);
            // These two constraints say that |residual| - θ ratio <= level.
            for sign in [1.0, -1.0] {
                let mut factors: Vec<f64> =
                    residual.iter().map(|factor| sign * factor).collect_vec();
                add_multiple(&mut factors, -theta, ratio);
                let low = f64::NEG_INFINITY;
                constraints.push(Constraint { factors, low, high: 0.0, level_factor: 1.0 });
            }
            constraints.push(Constraint::between(
                ratio.clone(),
                MIN_DENOMINATOR_RATIO,
                f64::INFINITY,
            ));
        }
        // P and Q can be scaled together, so the mean of Q / R is normalised to 1.
        constraints.push(Constraint::between(mean_ratio, 1.0, 1.0));
        if theta == 0.0 {
            constraints.push(Constraint::within_level(vec![0.0; self.unknowns()], MIN_LOEB_LEVEL));
        }
        // The unknowns are the coefficients themselves, and for all of them 0 every excess is 0.
        let zero = Ball::integer(0, 64);
        constraints
            .extend(conditions.rows.iter().map(|row| row.constraint(row.limits(&zero, 0, margin))));
        constraints
    }

    fn unknowns(&self) -> usize {
        self.orthogonal.original_norms.len()
    }

    fn program(&self, constraints: Vec<Constraint>) -> MinimaxProgram {
        let mut program = MinimaxProgram::new(self.unknowns());
        for constraint in constraints {
            program.push(constraint);
        }
        program
    }

    /// Returns the fit that solves the program, or `None` if it could not be solved. It keeps a margin
    /// of at least this fraction of E from the inequalities, if they leave room for that.
    pub fn next_fit(&self, theta: f64, margin: f64) -> Result<Option<Approximant>, WorkLimitError> {
        let conditions = self.condition_rows(|_| true)?;
        let min_margin = self.samples.conditions.min_margin * self.error.abs_midpoint().recip();
        let solve = |margin| self.program(self.constraints(theta, &conditions, margin)).solve();
        let mut solution = solve(margin.max(min_margin.to_f64()))?;
        if solution.is_none() && conditions.rows.len() > conditions.equality_count() {
            solution = solve(0.0)?;
        }
        let Some(solution) = solution else { return Ok(None) };

        let mut coefficients = self.orthogonal.original_coefficients(&solution.point);
        let common_factor = coefficients.remove(self.free_terms.numerator.len());
        let mut next = self.free_terms.initial.scaled(&common_factor);
        for (index, coefficient) in self.free_terms.indices().into_iter().zip(coefficients) {
            *next.coefficient_mut(index) = coefficient;
        }
        Ok(Some(next))
    }

    /// Returns whether it is proven that no fit that meets the requirements has an error of θE or less.
    ///
    /// Such a rival can be scaled so that its ratios are positive and their mean is 1. Let y hold its
    /// residuals and ratios at the N samples. As |residual| <= θ ratio, no entry of y is above N. The
    /// rival makes each inequality's row at most 0, each ratio's negative too, and each equality's row
    /// 0. The dual solution combines these rows, with no negative multiple of an inequality, and
    /// subtracts μ times the mean ratio. The combination is then at most -μ. But its factors nearly
    /// cancel, so that it is at least -κ max |y_i|, which is a contradiction if μ > κN.
    fn rules_out(&self, theta: f64, conditions: &ConditionRows) -> Result<bool, WorkLimitError> {
        let constraints = self.constraints(theta, conditions, 0.0);
        let mut program = self.program(constraints.clone());
        if program.solve()?.is_none() {
            return Ok(false);
        }
        let (mut mu, mut lambda, mut active_rows) = (0.0, Vec::new(), Vec::new());
        let (count, mut radius) = (self.rows.len(), self.radius.mul_pow2(1));
        for (place, multiplier) in program.multipliers() {
            let Constraint { factors, low, high, .. } = &constraints[place];
            if place == 3 * count {
                mu = -multiplier;
            } else if place > 3 * count {
                radius = radius.max(conditions.rows[place - 3 * count - 1].radius);
            }
            let has_right_sign = if multiplier > 0.0 { high.is_finite() } else { low.is_finite() };
            lambda.push(if has_right_sign { multiplier } else { 0.0 });
            active_rows.push(factors.clone());
        }
        let rows: FloatMatrix = self.rows.iter().flatten().cloned().collect_vec();
        // An active row is a sum of at most N rounded rows, with weights that add up to at most 2.
        let largest = rows.iter().map(|row| max_norm(row)).fold(0.0, f64::max);
        let radius = radius.to_f64() + (count + 4) as f64 * f64::EPSILON * largest;
        let kappa = residual_bound(&rows, &active_rows, &lambda, radius);
        // The factor 2 covers the rounding of this product.
        Ok(kappa.is_some_and(|kappa| mu > 2.0 * kappa * count as f64))
    }
}

/// Encloses a number that the error of no quotient that meets the requirements is below. `fit` should
/// be close to the best such quotient. If no proof succeeds, the number is 0.
pub(super) fn constrained_least_error(
    samples: &FitSamples,
    fit: &Approximant,
) -> Result<Ball, WorkLimitError> {
    let curve = ErrorCurve::new(samples, fit)?;
    if curve.max_scaled_error().is_finite() {
        let free_terms = FreeTerms::unreduced(samples);
        let step = CorrectionStep::new(samples, &free_terms, fit, &curve)?;
        let conditions = step.condition_rows(|condition| condition.is_rigorous(true))?;
        for theta in LOWER_BOUND_TRIALS {
            if step.rules_out(theta, &conditions)? {
                return Ok(Ball::float(theta, 128) * &step.error);
            }
        }
    }
    Ok(Ball::integer(0, 64))
}
