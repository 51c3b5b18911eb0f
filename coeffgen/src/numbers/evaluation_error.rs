//! Why a value has no enclosure.

use super::Ball;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum EvaluationError {
    /// An argument is proven to lie outside its function's domain.
    OutsideDomain,
    /// A division by zero, the logarithm of zero, or the like.
    Pole,
    /// A number whose exponent is past what a ball holds.
    TooLarge,
    /// More bits or a narrower argument may help.
    Undecided,
    /// There is a value, but no Taylor series: a kink, a jump or a root.
    NotAnalytic,
}

impl Ball {
    pub fn require_finite(self) -> Result<Self, EvaluationError> {
        if self.is_finite() { Ok(self) } else { Err(EvaluationError::Undecided) }
    }
}
