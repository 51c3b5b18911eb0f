//! One requirement of a fit P/Q at one point, which is called a "condition".
//!
//! Its "excess" is the amount by which a fit is on the wrong side of the target, so an inequality holds
//! if the excess is at most 0, and an equality if it is 0. This file evaluates the excess, and writes
//! it as a linear function of the coefficients. `conditions` chooses the points.

use num_bigint::Sign;

use super::approximant::{Approximant, horner};
use super::problem::CoefficientIndex;
use super::requirement::RequiredRelation;
use super::samples::{FitSamples, NOISE_MARGIN_BITS};
use crate::numbers::{Ball, Magnitude, dot};

/// Two fits whose errors are about equal differ by up to twice that error. An inequality counts as near
/// if its slack is within 2^this times the error, which leaves a margin.
const NEAR_BITS: i64 = 2;

#[derive(Clone)]
pub(super) struct Condition {
    /// The index of the requirement that gave rise to it.
    pub requirement: usize,
    pub relation: RequiredRelation,
    pub derivative: usize,
    /// The position of the point, if the condition takes part in the search for the excess's peaks.
    pub position: Option<f64>,
    /// Whether the point is, or is beside, an end, the centre or a requirement's point. The best stored
    /// coefficients often meet an inequality exactly there.
    pub is_at_special_point: bool,
    pub x: Ball,
    /// The variable of the polynomial basis at the point.
    pub t: Ball,
    /// The derivatives of the basis functions at the point, of order `derivative`.
    pub functions: Vec<Ball>,
    /// The target, for a derivative with respect to t and not to x.
    pub target: Ball,
    /// For the slope of a quotient, the value of P/Q at the point, if that is prescribed too.
    pub pinned_value: Option<Ball>,
    /// Whether the condition was inferred numerically, so that no proof may rely on it.
    pub is_implied: bool,
}

impl Condition {
    pub fn is_equality(&self) -> bool {
        self.relation == RequiredRelation::Equal
    }

    /// Returns whether this is a requirement on a derivative, and not an inference from others.
    pub fn is_stated_slope(&self) -> bool {
        self.derivative > 0 && !self.is_implied
    }

    /// Returns whether this is a slope with no prescribed value, which for a quotient is not linear.
    pub fn is_free_slope(&self) -> bool {
        self.derivative > 0 && self.pinned_value.is_none()
    }

    /// Returns an equality for the value at the same point.
    pub fn on_value(&self, samples: &FitSamples, target: Ball) -> Self {
        let functions = samples.basis_derivatives(&self.t, 0);
        Self { relation: RequiredRelation::Equal, derivative: 0, functions, target, ..self.clone() }
    }

    fn signed(&self, value: Ball) -> Ball {
        if self.relation == RequiredRelation::AtLeast { -value } else { value }
    }

    /// Returns Σ c_k φ_k, where φ_k is the derivative of basis function k that the condition is about.
    fn combination(&self, coefficients: &[Ball]) -> Ball {
        let terms = coefficients.iter().zip(&self.functions).filter(|(c, _)| !c.is_zero());
        dot(terms, self.t.bits())
    }

    pub fn excess(&self, fit: &Approximant) -> Ball {
        let numerator = self.combination(&fit.numerator);
        let value = if fit.denominator.is_empty() {
            numerator
        } else if self.derivative == 0 {
            numerator / self.combination(&fit.denominator)
        } else {
            let denominator = horner(&fit.denominator, &self.t);
            let quotient = horner(&fit.numerator, &self.t) / &denominator;
            (numerator - quotient * self.combination(&fit.denominator)) / denominator
        };
        self.signed(value - &self.target)
    }

    /// Returns the factors by which the coefficients at `indices` enter the excess near `fit`.
    ///
    /// For a quotient the condition is multiplied by Q/R, where R is the denominator of `fit`. With the
    /// target g, a value then gives (P - gQ)/R, which is linear in all the coefficients. A slope gives
    /// (P' - vQ' - gQ - (P - vQ)R'/R)/R, where v is the value of P/Q. That is exact if v is prescribed,
    /// and is otherwise Newton's linearisation, with the v of `fit`.
    pub fn gradient(&self, fit: &Approximant, indices: &[CoefficientIndex]) -> Vec<Ball> {
        use CoefficientIndex::{Denominator, Numerator};

        let mut gradient = Vec::with_capacity(indices.len());
        if fit.denominator.is_empty() {
            for &(Numerator(k) | Denominator(k)) in indices {
                gradient.push(self.signed(self.functions[k].clone()));
            }
            return gradient;
        }
        if self.derivative == 0 {
            let by_numerator = self.signed(self.combination(&fit.denominator).recip());
            let by_denominator = -(&self.target * &by_numerator);
            for &index in indices {
                gradient.push(match index {
                    Numerator(k) => &self.functions[k] * &by_numerator,
                    Denominator(k) => &self.functions[k] * &by_denominator,
                });
            }
            return gradient;
        }
        let reciprocal = horner(&fit.denominator, &self.t).recip();
        let value = match &self.pinned_value {
            Some(value) => value.clone(),
            None => horner(&fit.numerator, &self.t) * &reciprocal,
        };
        let logarithmic_slope = self.combination(&fit.denominator) * &reciprocal;
        let scale = self.signed(reciprocal);
        for &index in indices {
            let (Numerator(k) | Denominator(k)) = index;
            let power = self.t.pow(k as u64);
            let slope = &self.functions[k] - &power * &logarithmic_slope;
            gradient.push(match index {
                Numerator(_) => slope * &scale,
                Denominator(_) => -((slope * &value + power * &self.target) * &scale),
            });
        }
        gradient
    }

    /// Returns whether a search among fits whose unweighted errors are at most `max_error` must keep
    /// this condition in view, given its excess for one of them. The others cost time and do nothing.
    pub fn is_near(&self, samples: &FitSamples, excess: &Ball, max_error: Magnitude) -> bool {
        // A requirement at a point may be outside the interval, where fits differ by far more.
        let is_at_point = samples.problem.requirements[self.requirement].point.is_some();
        if is_at_point || self.is_equality() || !excess.midpoint_is_negative() {
            return true;
        }
        // By Markov's inequality, each derivative gains at most the square of the degree.
        let degree = samples.problem.total_degree();
        let gain = Magnitude::from_count(degree * degree) * samples.domain.t_half_width().recip();
        let reach = max_error.max(samples.conditions.min_margin).mul_pow2(NEAR_BITS);
        excess.abs_lower() <= reach * gain.pow(self.derivative as u64)
    }

    /// Returns by how much this excess breaks the condition, as a change in the value of the fit. For
    /// a derivative, that change is taken to happen over a half-width.
    pub fn violation(&self, samples: &FitSamples, excess: &Ball) -> Magnitude {
        if !self.is_equality() && excess.midpoint_is_negative() {
            return Magnitude::ZERO;
        }
        excess.abs_lower() * samples.domain.t_half_width().pow(self.derivative as u64)
    }

    /// Returns whether this excess is no more than rounding a fixed coefficient could cause, as when
    /// 1/3 is both a fixed term and a target, or when `q15` stores 1 as its largest number.
    pub fn is_explained_by_rounding(&self, samples: &FitSamples, excess: &Ball) -> bool {
        let format = samples.problem.format;
        let unit = format.unit(format.ulp_exponent(&self.target), 64).abs_upper();
        let noise = samples.max_abs_value().mul_pow2(-i64::from(samples.accuracy));
        excess.abs_lower() <= unit.mul_pow2(2)
            || self.violation(samples, excess) <= noise.mul_pow2(NOISE_MARGIN_BITS)
    }

    /// Returns whether this is an upper limit on some quantity, and `other` a greater lower limit on it.
    pub fn contradicts(&self, other: &Self) -> bool {
        self.relation != RequiredRelation::AtLeast
            && other.relation != RequiredRelation::AtMost
            && (self.derivative == other.derivative && !other.is_implied && self.is_at(&other.t))
            && (&other.target - &self.target).sign() == Some(Sign::Plus)
    }

    pub fn is_at(&self, t: &Ball) -> bool {
        (&self.t - t).abs_lower().is_zero()
    }
}
