//! Chebyshev coefficients of any smooth formula, with proven bounds.
//!
//! `split` takes the powers and logarithms at an interval's ends out of a formula. For a factor that
//! is left, `cover` proves that it is analytic around the interval and bounds it there, `envelope`
//! turns that into a bound on every coefficient, and `smooth` computes them from samples.

mod cover;
mod disc;
mod envelope;
mod identities;
mod part;
mod shape;
mod smooth;
mod split;
#[cfg(test)]
mod tests;
mod transform;

pub(crate) use part::{EndpointTerm, SmoothFactor};
pub(crate) use shape::ZeroPattern;
pub(crate) use smooth::{AnalyticFunction, ChebyshevExpansion};
pub(crate) use split::split_singularities;

use crate::formula::{Endpoints, Expression, Symbolic};
use crate::numbers::{Ball, EvaluationError, ratio};
use crate::work::WorkLimitError;

/// An interval with exact ends.
#[derive(Clone, Debug)]
pub(crate) struct ExactInterval {
    pub ends: [Symbolic; 2],
    centre: Symbolic,
    half_width: Symbolic,
}

impl ExactInterval {
    pub fn new(start: Symbolic, end: Symbolic) -> Self {
        let half = Symbolic::from(ratio(1, 2));
        let (centre, half_width) = (&(&start + &end) * &half, &(&end - &start) * &half);
        Self { ends: [start, end], centre, half_width }
    }

    /// The centre and half the width, with enough more bits to tell points of the interval apart.
    pub fn centre_and_half_width(&self, bits: u32) -> [Ball; 2] {
        let both = |bits| [&self.centre, &self.half_width].map(|x| enclosure(x, bits));
        let [centre, half_width] = both(bits);
        match (centre.abs_midpoint().exponent() - half_width.abs_midpoint().exponent())
            .clamp(0, 1 << 14)
        {
            0 => [centre, half_width],
            lost => both(bits + lost as u32),
        }
    }

    /// The distance from one end, over the width.
    fn distance(&self, end: usize) -> Expression {
        let [own, other] = [end, 1 - end].map(|end| &self.ends[end]);
        (Expression::Variable - Expression::Constant(own.clone()))
            / Expression::Constant(other - own)
    }

    fn error_at_end(&self, end: usize, cause: NotAnalyticReason) -> NotAnalyticError {
        NotAnalyticError { reason: cause, location: Some(enclosure(&self.ends[end], 64)) }
    }
}

impl From<&Endpoints> for ExactInterval {
    fn from(ends: &Endpoints) -> Self {
        Self::new(ends.start.symbolic().clone(), ends.end.symbolic().clone())
    }
}

fn enclosure(value: &Symbolic, bits: u32) -> Ball {
    value.ball(bits).unwrap_or_else(|_| Ball::indeterminate(bits))
}

/// Why a formula is not taken as smooth, and at which x.
#[derive(Clone, Debug)]
pub(crate) struct NotAnalyticError {
    pub reason: NotAnalyticReason,
    pub location: Option<Ball>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum NotAnalyticReason {
    Pole,
    /// It grows as beside a pole, whose exact place was not found.
    SuspectedPole,
    Undefined,
    /// `abs`, `min`, `max` or `if` changes sides.
    Kink,
    /// A root, a logarithm or an essential singularity that can't be taken out.
    BranchPoint,
    /// A singularity is too close to the interval, or could not be ruled out.
    Unresolved,
    /// A value is past what a ball holds.
    Overflow,
    /// The formula has too many terms when it is multiplied out, or too high a power.
    FormulaTooLarge,
    Exhausted,
}

impl From<EvaluationError> for NotAnalyticReason {
    fn from(failure: EvaluationError) -> Self {
        match failure {
            EvaluationError::OutsideDomain => Self::Undefined,
            EvaluationError::Pole => Self::Pole,
            EvaluationError::TooLarge => Self::Overflow,
            EvaluationError::Undecided => Self::Unresolved,
            EvaluationError::NotAnalytic => Self::BranchPoint,
        }
    }
}

impl From<NotAnalyticReason> for NotAnalyticError {
    fn from(cause: NotAnalyticReason) -> Self {
        Self { reason: cause, location: None }
    }
}

impl From<WorkLimitError> for NotAnalyticError {
    fn from(_: WorkLimitError) -> Self {
        NotAnalyticReason::Exhausted.into()
    }
}
