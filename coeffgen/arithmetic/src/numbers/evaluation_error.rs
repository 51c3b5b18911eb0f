//! The reasons why evaluating a function on a ball, an interval or a Taylor model gives no
//! enclosure.
//!
//! Callers must keep two kinds of reason apart. `OutsideDomain` and `Pole` are proven facts about
//! the function. The others say only that this attempt failed, and must never be read as "the
//! function has no value there".

use super::Ball;

/// Why an evaluation gave no enclosure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EvaluationError {
    /// An argument is proven to lie outside its function's domain.
    OutsideDomain,
    /// An argument is proven to be a singular point, as in a division by zero or the logarithm of
    /// zero.
    Pole,
    /// The value exists, but its exponent is beyond what a ball can hold.
    TooLarge,
    /// The enclosures were too wide to tell. More precision or a narrower argument may help.
    Undecided,
    /// The function has a value but no Taylor series, as at a kink, a jump or the zero of a root.
    NotAnalytic,
}

impl Ball {
    /// Returns the ball, or [`EvaluationError::Undecided`] if it is indeterminate.
    pub fn require_finite(self) -> Result<Self, EvaluationError> {
        if self.is_finite() { Ok(self) } else { Err(EvaluationError::Undecided) }
    }
}
