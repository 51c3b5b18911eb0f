//! Computes the Chebyshev coefficients of any analytic formula, with proven error bounds.
//!
//! A formula and an interval go in. Out come terms that are each a product of powers and
//! logarithms, singular at the ends, and an analytic factor, whose coefficients can then be
//! enclosed to any precision. `series` and `quadrature` build on these.
//!
//! 1. `split.rs` separates the singularities at the ends from the factors (`endpoint_term.rs`).
//! 2. `cover.rs` proves that a factor is analytic on an ellipse around the interval, and bounds it
//!    there, with Taylor models on complex discs (`disc.rs`).
//! 3. `bernstein.rs` turns that into a bound on every coefficient, by Bernstein's theorem
//!    (Trefethen, "Approximation Theory and Approximation Practice", Theorem 8.1).
//! 4. `analytic.rs` interpolates at the Chebyshev points with a fast cosine transform
//!    (`transform.rs`), and bounds the aliasing error by step 3. `zero_pattern.rs` finds the
//!    coefficients that are exactly zero.

mod analytic;
mod bernstein;
mod cover;
mod disc;
mod endpoint_term;
mod identities;
mod split;
#[cfg(test)]
mod tests;
mod transform;
mod zero_pattern;

pub use analytic::{AnalyticFunction, ChebyshevExpansion};
pub use endpoint_term::{EndpointTerm, SmoothFactor};
pub use split::split_singularities;
#[cfg(feature = "special")]
pub use split::split_with_irrational_powers;
pub use zero_pattern::ZeroPattern;

use crate::collect::MapEach;
use crate::formula::{Endpoints, Expression, Symbolic};
use crate::numbers::{Ball, EvaluationError, ratio};
use crate::work::WorkLimitError;

/// An interval whose ends are exact symbolic numbers. End 0 is the lower, and end 1 the upper.
#[derive(Clone, Debug)]
pub struct ExactInterval {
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

    /// Encloses the centre and half the width. A narrow interval far from zero gets extra
    /// precision, so that `bits` bits remain to tell its points apart.
    pub fn centre_and_half_width(&self, bits: u32) -> [Ball; 2] {
        let both = |bits| [&self.centre, &self.half_width].map_each(|x| enclosure(x, bits));
        let [centre, half_width] = both(bits);
        // The cap keeps a width that cannot be told from zero from asking for unbounded precision.
        const MAX_EXTRA_BITS: i64 = 1 << 14;
        let exponent_gap = centre.abs_midpoint().exponent() - half_width.abs_midpoint().exponent();
        match exponent_gap.clamp(0, MAX_EXTRA_BITS) {
            0 => [centre, half_width],
            lost => both(bits + lost as u32),
        }
    }

    /// Returns the formula for the distance of x from one end, divided by the width.
    fn distance(&self, end: usize) -> Expression {
        let [own, other] = [end, 1 - end].map_each(|end| &self.ends[end]);
        (Expression::Variable - Expression::Constant(own.clone()))
            / Expression::Constant(other - own)
    }

    fn error_at_end(&self, end: usize, reason: NotAnalyticReason) -> NotAnalyticError {
        NotAnalyticError { reason, location: Some(enclosure(&self.ends[end], 64)) }
    }
}

impl From<&Endpoints> for ExactInterval {
    fn from(ends: &Endpoints) -> Self {
        Self::new(ends.start.symbolic().clone(), ends.end.symbolic().clone())
    }
}

/// Encloses an exact number. If this precision cannot, the ball contains every number.
fn enclosure(value: &Symbolic, bits: u32) -> Ball {
    value.ball(bits).unwrap_or_else(|_| Ball::indeterminate(bits))
}

/// Why a formula could not be proven analytic, and at which x if that is known.
#[derive(Clone, Debug)]
pub struct NotAnalyticError {
    pub reason: NotAnalyticReason,
    pub location: Option<Ball>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NotAnalyticReason {
    /// The formula has a pole at an exactly known point.
    Pole,
    /// The formula grows as it would next to a pole, whose exact location was not found.
    SuspectedPole,
    /// An argument is outside the domain of its function.
    Undefined,
    /// An `abs`, `min`, `max` or `if` could not be shown to keep to one branch.
    Kink,
    /// The formula has a root, a logarithm or an essential singularity that cannot be separated.
    BranchPoint,
    /// A singularity is too close to the interval, or could not be ruled out.
    Unresolved,
    /// A value is beyond the exponent range of a ball.
    Overflow,
    /// The formula has too many terms when it is multiplied out, or too high a power.
    FormulaTooLarge,
    /// The request's work limit was reached.
    Exhausted,
}

impl From<EvaluationError> for NotAnalyticReason {
    fn from(error: EvaluationError) -> Self {
        match error {
            EvaluationError::OutsideDomain => Self::Undefined,
            EvaluationError::Pole => Self::Pole,
            EvaluationError::TooLarge => Self::Overflow,
            EvaluationError::Undecided => Self::Unresolved,
            EvaluationError::NotAnalytic => Self::BranchPoint,
        }
    }
}

impl From<NotAnalyticReason> for NotAnalyticError {
    fn from(reason: NotAnalyticReason) -> Self {
        Self { reason, location: None }
    }
}

impl From<WorkLimitError> for NotAnalyticError {
    fn from(_: WorkLimitError) -> Self {
        NotAnalyticReason::Exhausted.into()
    }
}
