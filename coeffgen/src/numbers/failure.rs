//! Why a value has no enclosure.

use super::Ball;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Failure {
    /// An argument is proven to lie outside its function's domain.
    Outside,
    /// A division by zero, the logarithm of zero, or the like.
    Pole,
    /// A number whose exponent is past what a ball holds.
    TooLarge,
    /// More bits or a narrower argument may help.
    Unsure,
    /// There is a value, but no Taylor series: a kink, a jump or a root.
    NoSeries,
}

impl Ball {
    pub fn known(self) -> Result<Self, Failure> {
        if self.is_known() { Ok(self) } else { Err(Failure::Unsure) }
    }
}
