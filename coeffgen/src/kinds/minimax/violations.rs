//! Proves how well the stored coefficients of a fit meet each requirement, in exact arithmetic.
//!
//! A requirement's "violation" is an upper bound on the amount by which it is missed, and is 0 only if
//! the requirement is proven to hold. At a point the fit is evaluated exactly. Over the interval, the
//! prover bounds the positive part of the difference from the target.

use num_traits::Zero;

use super::MinimaxSpec;
use super::fixed_terms::constant_precision;
use crate::collect::{CollectVec, MapEach};
use crate::formula::{Expression, Symbolic};
use crate::kinds::common::JobError;
use crate::maths::AnalysisError;
use crate::maths::fit::{Fit, RequiredRelation, Requirement};
use crate::maths::prover::{self, ProofGoal, ProvenMaximum};
use crate::numbers::{Ball, Magnitude, Rational, to_rational};

/// A violation that is not 0 is enclosed to this many bits, which is about two digits.
const VIOLATION_GAP_BITS: u32 = 7;
/// Each term of the fit may cancel this many more bits of its value at a point.
const BITS_PER_TERM: u32 = 4;
/// An inequality is taken to touch a missed equality if it is missed within 2^-this of the interval's
/// width from that equality's point, or by at most 2^the next constant times as much.
const TOUCH_DISTANCE_BITS: i64 = 8;
const TOUCH_VIOLATION_BITS: i64 = 2;

pub(super) struct Violations {
    /// The violation of each requirement.
    pub amounts: Vec<Magnitude>,
    /// The inequalities that are missed for another reason than a missed equality. Each is given by its
    /// index, with the x at which it is missed most.
    pub unexplained: Vec<(usize, Ball)>,
}

impl MinimaxSpec {
    /// Returns the coefficients of the derivative with respect to the variable of the basis.
    fn differentiated(&self, coefficients: &[Rational]) -> Vec<Rational> {
        let mut derivative = vec![Rational::zero(); coefficients.len() + 1];
        for (k, coefficient) in coefficients.iter().enumerate().skip(1).rev() {
            let term = coefficient * to_rational(k);
            derivative[k - 1] = match self.is_chebyshev {
                // This is the recurrence d_(k-1) = d_(k+1) + 2k c_k, in which d_0 counts half.
                true => (&derivative[k + 1] + &term + &term) / to_rational(1 + u8::from(k == 1)),
                false => term,
            };
        }
        derivative.truncate(coefficients.len() - 1);
        derivative.resize(derivative.len().max(1), Rational::zero());
        derivative
    }

    /// Returns a derivative of the fit with respect to x. For a quotient the order is at most 1.
    fn derivative_expression(&self, fit: &Fit, order: usize) -> Expression {
        if order == 0 {
            return self.fit_expression(fit);
        }
        if !fit.denominator.is_empty() {
            let [p, q] = [&fit.numerator, &fit.denominator].map_each(|c| self.sum_expression(c));
            let [dp, dq] = [&fit.numerator, &fit.denominator]
                .map_each(|coefficients| self.sum_expression(&self.differentiated(coefficients)));
            return (dp * q.clone() - p * dq) / (q.clone() * q);
        }
        let coefficients = (0..order).fold(fit.numerator.clone(), |c, _| self.differentiated(&c));
        let by_basis_variable = self.sum_expression(&coefficients);
        match self.is_chebyshev {
            true => by_basis_variable / self.half_width().power(to_rational(order)),
            false => by_basis_variable,
        }
    }

    /// Encloses the largest positive value of `expression` on the interval, or 0 if it has none.
    pub(super) fn prove_positive_part(
        &self,
        expression: &Expression,
    ) -> Result<ProvenMaximum, AnalysisError> {
        let goal = ProofGoal { sufficient_bound: Magnitude::ZERO, gap_bits: VIOLATION_GAP_BITS };
        self.intervals.maximum(|part| prover::prove_positive_part(expression, part, goal))
    }

    /// Returns the violation of one requirement, and where it is largest.
    fn violation(
        &self,
        fit: &Fit,
        requirement: &Requirement,
    ) -> Result<(Magnitude, Ball), AnalysisError> {
        let Requirement { derivative, relation, point, target } = requirement;
        let difference = self.derivative_expression(fit, *derivative) - target.clone();
        let excess = if *relation == RequiredRelation::AtLeast { -difference } else { difference };
        let Some(point) = point else {
            return self.prove_positive_part(&excess).map(|proof| (proof.upper, proof.location));
        };
        let bits = constant_precision(self.rounding) + BITS_PER_TERM * fit.numerator.len() as u32;
        let location = Symbolic::ball(point, bits).unwrap_or(Ball::indeterminate(bits));
        let excess = excess.value_at(point, bits).map_err(AnalysisError::at(&location))?;
        let holds = match relation {
            RequiredRelation::Equal => excess.is_zero(),
            _ => excess.sign().is_ok_and(|sign| sign.is_le()),
        };
        Ok((if holds { Magnitude::ZERO } else { excess.ball.abs_upper() }, location))
    }

    /// Proves the violation of every requirement. The fit's denominator must be free of zeros.
    pub(super) fn prove_requirements(&self, fit: &Fit) -> Result<Violations, JobError> {
        let requirements = &self.requirements.all;
        let mut proven = Vec::new();
        for (index, requirement) in requirements.iter().enumerate() {
            let explain = |error| self.unbounded_requirement_error(index, &error);
            proven.push(self.violation(fit, requirement).map_err(explain)?);
        }
        let is_equality = |&index: &usize| requirements[index].relation == RequiredRelation::Equal;
        let is_missed = |index: &usize| !proven[*index].0.is_zero();
        let equalities =
            (0..proven.len()).filter_to_vec(|index| is_missed(index) && is_equality(index));
        let inequalities =
            (0..proven.len()).filter_to_vec(|index| is_missed(index) && !is_equality(index));

        let [start, end] = &self.interval.ends;
        let nearby = (end - start).abs_midpoint().mul_pow2(-TOUCH_DISTANCE_BITS);
        let is_unexplained = |&index: &usize| {
            let (amount, location) = &proven[index];
            !equalities.iter().any(|&equality| {
                let (its_amount, its_point) = &proven[equality];
                (location - its_point).abs_midpoint() <= nearby
                    || *amount <= its_amount.mul_pow2(TOUCH_VIOLATION_BITS)
            })
        };
        let unexplained = inequalities.into_iter().filter_to_vec(is_unexplained);
        Ok(Violations {
            unexplained: unexplained.iter().map_to_vec(|&index| (index, proven[index].1.clone())),
            amounts: proven.iter().map_to_vec(|(amount, _)| *amount),
        })
    }
}
