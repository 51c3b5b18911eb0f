//! Computes, for a weight function, the three-term recurrence of its monic orthogonal polynomials
//! and its total integral. Those are all that a Gauss-type rule needs to know of it.
//!
//! Each class of weight function implements [`Measure`], in a normalised variable t. That starts at
//! 0 if the interval has a finite end, and stops at 1 if it has two.
//!
//! - `log_jacobi` is for t^α (1 - t)^β times a power of a logarithm at one end.
//! - `factored` is for sums of powers and logarithms at both ends, times smooth factors. It takes
//!   its moments from `chebyshev_moments`, and `sign` checks that it does not change sign.
//! - `decaying` is for powers times exp(-|t|^p), on an infinite interval.
//! - `integrated` is for any other weight that the feature `special` can integrate.
//!
//! Jacobi, Laguerre and Hermite weights have their recurrences in closed form. For all others, the
//! moments are enclosed in ball arithmetic, and the modified Chebyshev algorithm (Gautschi, "On
//! generating orthogonal polynomials", 1982) turns them into the recurrence.

mod chebyshev_moments;
mod decaying;
mod factored;
#[cfg(feature = "special")]
mod integrated;
mod log_jacobi;
mod sign;

pub use factored::{FactoredWeight, FactoredWeightError};
#[cfg(feature = "special")]
pub use integrated::{IntegratedWeight, IntegratedWeightError};

use super::recurrence::ThreeTermRecurrence;
use crate::formula::Symbolic;
use crate::numbers::{Ball, Rational};
use crate::work::WorkLimitError;

/// The map x = origin + span t from the normalised variable t to the user's variable x.
pub struct ChangeOfVariable {
    pub origin: Symbolic,
    pub span: Symbolic,
    /// Whether the span is negative, so that x falls as t rises.
    pub is_reflected: bool,
    /// The number of finite ends that the interval has: none, only t = 0, or both t = 0 and t = 1.
    pub finite_ends: usize,
    /// The value of t about which the weight function is proven to be symmetric, if there is one.
    pub centre_of_symmetry: Option<Rational>,
}

/// Estimates of the bits of precision that computing a rule will lose.
///
/// The formulas for them are empirical. They choose the first working precision, so a poor estimate
/// costs time and never correctness.
#[derive(Clone, Copy)]
pub struct PrecisionLoss {
    /// The loss between the moments and the recurrence. It is zero for a recurrence in closed form.
    pub in_recurrence: u32,
    /// The loss between the recurrence and the rule, from nodes that are tiny or that carry nearly
    /// all of the weight.
    pub in_zeros: u32,
}

/// A weight function on its interval.
pub trait Measure {
    /// Returns how the variable t of the recurrence is related to x.
    fn change_of_variable(&self) -> ChangeOfVariable;

    /// Encloses `rows` rows of the recurrence in t, and the integral of the weight function over x,
    /// with `bits` of working precision.
    fn recurrence(
        &self,
        rows: usize,
        bits: u32,
    ) -> Result<(ThreeTermRecurrence<Ball>, Ball), WorkLimitError>;

    /// Returns the recurrence in exact fractions, if it is rational and cheap to compute, together
    /// with the integral if that is too.
    fn exact_recurrence(
        &self,
        _rows: usize,
    ) -> Option<(ThreeTermRecurrence<Rational>, Option<Rational>)> {
        None
    }

    /// Estimates the precision that is lost for a recurrence of `rows` rows.
    fn precision_loss(&self, rows: usize) -> PrecisionLoss;
}

/// Returns about log2(1 / (exponent + 1)), or 0 if that is negative.
///
/// A factor t^exponent with an exponent near -1 puts nearly all the weight on the first node. That
/// node lies at a distance of about 2 to minus this power from the end.
fn bits_of_closeness_to_minus_one(exponent: &Rational) -> u32 {
    let numerator_of_exponent_plus_one = exponent.numer() + exponent.denom();
    exponent.denom().bits().saturating_sub(numerator_of_exponent_plus_one.bits()) as u32
}
