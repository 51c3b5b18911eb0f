//! Rounds a number to a pair of floats, for the types such as `f64x2`.
//!
//! The pair `[high, low]` stands for the unevaluated sum `high + low`, which has about twice the
//! precision of one float.

use super::precision::{RoundError, RoundingGrid};
use super::{Ball, FloatFormat, Rational};

/// Rounds x to `[high, low]`, where `high` is the float nearest to x, and `low` is the float
/// nearest to x - `high`.
#[derive(Clone)]
pub struct FloatPairGrid(pub FloatFormat);

/// The low part may start some bits below the end of the high part. Allowing for this many makes it
/// rare that the precision loop needs a second try.
const TYPICAL_GAP_BITS: u32 = 8;

impl RoundingGrid for FloatPairGrid {
    type Value = [f64; 2];

    fn bits(&self) -> u32 {
        2 * self.0.bits() + TYPICAL_GAP_BITS
    }

    fn round(&mut self, ball: &Ball) -> Option<Result<[f64; 2], RoundError>> {
        let high = match self.0.round(ball)? {
            Ok(high) => high,
            Err(error) => return Some(Err(error)),
        };
        let low = self.0.round(&(ball - Ball::float(high, 64)))?;
        Some(low.map(|low| [high, low]))
    }

    fn round_exact(&mut self, value: &Rational) -> Result<[f64; 2], RoundError> {
        let high = self.0.round_exact(value)?;
        let residual = value - Rational::from_float(high).expect("a rounded value is finite");
        Ok([high, self.0.round_exact(&residual)?])
    }
}
