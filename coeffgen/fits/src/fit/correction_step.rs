//! The linear program of one step of differential correction, towards the best quotient P/Q.
//!
//! The last fit has the denominator R and the maximum error E. At each sample, the "residual" is the
//! weighted (fQ - P) / (RE), and the "ratio" is Q / R. Both are linear in the coefficients, and the
//! program minimises the largest |residual| - θ ratio, which is its level. A fit has an error of at
//! most θE exactly if it makes that level 0 or less. So a proof that the level is positive gives a
//! lower bound on the error, which `quotient_bound` uses.
//!
//! The unknowns are the free coefficients of P, a common factor of all the coefficients that are not
//! free, and the free coefficients of Q. Because of that factor, Q's constant term may take either
//! sign. That matters if the centre of the powers is outside the interval.

use super::approximant::{Approximant, basis_values, horner};
use super::condition::Condition;
use super::condition_rows::{ConditionRow, ConditionRows};
use super::free_terms::FreeTerms;
use super::matrix::{add_multiple, dot};
use super::orthogonal_basis::OrthogonalBasis;
use super::problem::CoefficientIndex;
use super::samples::{FitSample, FitSamples};
use super::simplex::{Constraint, MinimaxProgram, ProgramSolution};
use crate::collect::{CollectVec, MapEach, concatenated};
use crate::numbers::float::power_of_two;
use crate::numbers::{Ball, Magnitude, sum_of_products};
use crate::work::{self, WorkLimitError};

/// One step may shrink the denominator to this fraction of its value at a sample, and no further.
/// That keeps its sign.
const MIN_DENOMINATOR_RATIO: f64 = power_of_two(-24);
/// A Loeb step aims no lower than this fraction of the error, or rounding errors would dominate it.
const MIN_LOEB_LEVEL: f64 = power_of_two(-30);
/// A step has this many more bits than cancel in its rows, which leaves their floats correctly rounded
/// almost always. The search's own precision allows for the worst case, and is often twice as high.
const ROW_GUARD_BITS: u32 = 96;

pub(super) struct CorrectionStep<'a> {
    pub samples: &'a FitSamples<'a>,
    free_terms: &'a FreeTerms,
    pub fit: &'a Approximant,
    /// The error E, as an exact number.
    pub error: Ball,
    orthogonal: OrthogonalBasis,
    /// The factors of the orthonormal unknowns in the residual and in the ratio, at each sample.
    pub rows: Vec<[Vec<f64>; 2]>,
    /// Each of those factors is the `f64` nearest to a number within this of the true one.
    pub radius: Magnitude,
    /// The precision that this step has turned out to need, which is a good guess for the next.
    pub needed_bits: u32,
}

impl<'a> CorrectionStep<'a> {
    /// Prepares a step from `fit`, with `error` as E. It is tried first with a precision of `bits`.
    pub fn new(
        samples: &'a FitSamples<'a>,
        free_terms: &'a FreeTerms,
        fit: &'a Approximant,
        error: Magnitude,
        mut bits: u32,
    ) -> Result<Self, WorkLimitError> {
        let FreeTerms { numerator: free_numerator, denominator: free_denominator, initial } =
            free_terms;
        let error = Ball::from_magnitude(error, 64);
        let power_count =
            concatenated(free_numerator, free_denominator).iter().max_of(0, |k| k + 1);
        let rows_at = |sample: &FitSample, bits: u32| {
            let t = &sample.t;
            let powers = basis_values(&samples.problem.basis, &t.with_bits(bits), power_count);
            let reciprocal = horner(&fit.denominator, t).with_bits(bits).recip();
            let weight = sample.weighted(&reciprocal / &error).with_bits(bits);
            let weighted_value = (&sample.value * &weight).with_bits(bits);
            let (mut residual, mut ratio) = (Vec::new(), Vec::new());
            for &k in free_numerator {
                residual.push(-(&powers[k] * &weight));
                ratio.push(Ball::integer(0, 64));
            }
            let fixed_denominator = horner(&initial.denominator, t);
            residual.push(
                (&fixed_denominator * &weighted_value - horner(&initial.numerator, t) * &weight)
                    .with_bits(bits),
            );
            ratio.push((fixed_denominator * &reciprocal).with_bits(bits));
            for &k in free_denominator {
                residual.push(&powers[k] * &weighted_value);
                ratio.push(&powers[k] * &reciprocal);
            }
            [residual, ratio]
        };
        let (orthogonal, needed_bits) = loop {
            let mut rows = Vec::new();
            for index in samples.representatives() {
                let [residual, ratio] = rows_at(&samples.all[index], bits);
                rows.push(residual);
                rows.push(ratio);
            }
            let orthogonal = OrthogonalBasis::from_rows(&rows, bits)?;
            // A mantissa fills whole 64-bit words, less two bits for carries.
            let needed =
                (orthogonal.cancelled_bits() + ROW_GUARD_BITS + 2).next_multiple_of(64) - 2;
            let needed = needed.min(samples.bits);
            if needed <= bits {
                break (orthogonal, needed);
            }
            bits = needed;
        };
        let mut radius = Magnitude::ZERO;
        let mut in_floats = |row: Vec<Ball>| {
            let mut floats = Vec::with_capacity(row.len());
            for entry in orthogonal.enclose_values(&row) {
                radius = radius.max(entry.radius());
                floats.push(entry.to_f64());
            }
            floats
        };
        let mut rows = Vec::with_capacity(samples.all.len());
        for sample in &samples.all {
            work::check()?;
            rows.push(rows_at(sample, bits).map_each(&mut in_floats));
        }
        Ok(Self { samples, free_terms, fit, error, orthogonal, rows, radius, needed_bits })
    }

    /// Returns the factors by which the orthonormal unknowns enter a condition.
    pub fn condition_factors(&self, condition: &Condition) -> Vec<Ball> {
        let FreeTerms { numerator, initial, .. } = self.free_terms;
        let mut indices = self.free_terms.indices();
        let free_count = indices.len();
        indices.push(CoefficientIndex::Denominator(0));
        for index in initial.indices() {
            if !initial.coefficient(index).is_zero() {
                indices.push(index);
            }
        }
        let mut factors = condition.gradient(self.fit, &indices);
        let mut fixed_terms = Vec::new();
        for k in free_count..indices.len() {
            fixed_terms.push((initial.coefficient(indices[k]), &factors[k]));
        }
        let common_factor = sum_of_products(&fixed_terms);
        factors.insert(numerator.len(), common_factor);
        self.orthogonal.enclose_values(&factors)
    }

    /// Returns the rows of the linear conditions whose indices `is_wanted` accepts.
    pub fn condition_rows(
        &self,
        is_wanted: &dyn Fn(usize) -> bool,
    ) -> Result<Vec<ConditionRow>, WorkLimitError> {
        let mut rows = ConditionRows::default();
        rows.extend(self.samples, &|index| {
            let condition = &self.samples.conditions.all[index];
            (!condition.is_free_slope() && is_wanted(index))
                .then(|| self.condition_factors(condition))
        })?;
        Ok(rows.rows)
    }

    /// Returns the linear program. Each sample has three constraints, the next sets the mean ratio to 1,
    /// and unless θ is 0 those of the conditions follow. Each inequality among these keeps `margin`, and
    /// is eased by the level times `easing`.
    pub fn program(
        &self,
        theta: f64,
        conditions: &[ConditionRow],
        margin: f64,
        easing: f64,
    ) -> MinimaxProgram {
        let mut program = MinimaxProgram::new(self.unknowns());
        let mut mean_ratio = vec![0.0; self.unknowns()];
        for [residual, ratio] in &self.rows {
            add_multiple(&mut mean_ratio, 1.0 / self.rows.len() as f64, ratio);
            // These two constraints say that |residual| - θ ratio <= level.
            for sign in [1.0, -1.0] {
                let mut factors: Vec<f64> = residual.iter().map_to_vec(|factor| sign * factor);
                add_multiple(&mut factors, -theta, ratio);
                let low = f64::NEG_INFINITY;
                program.push(Constraint { factors, low, high: 0.0, level_factor: 1.0 });
            }
            program.push(Constraint::between(ratio.clone(), MIN_DENOMINATOR_RATIO, f64::INFINITY));
        }
        // P and Q can be scaled together, so the mean of Q / R is normalised to 1.
        program.push(Constraint::between(mean_ratio, 1.0, 1.0));
        if theta == 0.0 {
            program.push(Constraint::within_level(vec![0.0; self.unknowns()], MIN_LOEB_LEVEL));
        }
        // The unknowns are the coefficients themselves, and for all of them 0 every excess is 0.
        let zero = Ball::integer(0, 64);
        for row in conditions {
            let level_factor = if row.is_equality { 0.0 } else { easing };
            program
                .push(Constraint { level_factor, ..row.constraint(row.limits(&zero, 0, margin)) });
        }
        program
    }

    fn unknowns(&self) -> usize {
        self.orthogonal.original_norms.len()
    }

    /// Returns the program's solution, or `None` if it could not be solved. It keeps a margin of at least
    /// this fraction of E from the inequalities, if they leave room for that.
    pub fn solve(
        &self,
        theta: f64,
        conditions: &[ConditionRow],
        margin: f64,
    ) -> Result<Option<ProgramSolution>, WorkLimitError> {
        let min_margin = self.samples.conditions.min_margin * self.error.abs_midpoint().recip();
        let solve = |margin| self.program(theta, conditions, margin, 0.0).solve();
        let solution = solve(margin.max(min_margin.to_f64()))?;
        if solution.is_none() && conditions.iter().any(|row| !row.is_equality) {
            return solve(0.0);
        }
        Ok(solution)
    }

    /// Returns a solution's largest error at the samples, divided by E.
    pub fn relative_error(&self, solution: &ProgramSolution) -> f64 {
        let mut largest: f64 = 0.0;
        for [residual, ratio] in &self.rows {
            largest =
                largest.max((dot(residual, &solution.point) / dot(ratio, &solution.point)).abs());
        }
        largest
    }

    /// Returns the fit whose coefficients a solution stands for.
    pub fn fit_of(&self, solution: &ProgramSolution) -> Approximant {
        let mut coefficients = self.orthogonal.original_coefficients(&solution.point);
        let common_factor = coefficients.remove(self.free_terms.numerator.len());
        let mut next = self.free_terms.initial.scaled(&common_factor);
        for (index, coefficient) in self.free_terms.indices().into_iter().zip(coefficients) {
            *next.coefficient_mut(index) = coefficient;
        }
        next
    }
}
