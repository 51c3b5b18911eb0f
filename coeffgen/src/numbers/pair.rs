//! Rounding to a pair of floats.

use super::precision::{RoundError, RoundingGrid};
use super::{Ball, FloatGrid, NativeFloat, Rational};

/// The nearest `F`, and the `F` nearest to what is left.
#[derive(Clone, Default)]
pub(crate) struct FloatPairGrid<F>(FloatGrid<F>);

impl<F: NativeFloat> RoundingGrid for FloatPairGrid<F> {
    type Value = [F; 2];

    fn bits(&self) -> u32 {
        2 * self.0.bits() + 8
    }

    fn round(&mut self, ball: &Ball) -> Option<Result<[F; 2], RoundError>> {
        let high = match self.0.round(ball)? {
            Ok(high) => high,
            Err(problem) => return Some(Err(problem)),
        };
        Some(self.0.round(&(ball - Ball::float(high.into(), 64)))?.map(|low| [high, low]))
    }

    fn round_exact(&mut self, value: &Rational) -> Result<[F; 2], RoundError> {
        let high = self.0.round_exact(value)?;
        let rest = value - Rational::from_float(high.into()).expect("it is finite");
        Ok([high, self.0.round_exact(&rest)?])
    }
}
