//! Bounds the tails Σ_(n>=N) |c_n| of a Chebyshev series. As |T_n| <= 1 on the interval, such a
//! tail bounds the error of stopping after N terms.
//!
//! The first coefficients past N are computed and added one by one, and a closed formula
//! (`tail_bound.rs`) bounds the rest. The coefficients are kept, at the low accuracy that an error
//! bound needs, because the search for a number of terms asks for many tails.

use super::{ChebyshevSeries, SeriesCoefficients, TailBound};
use crate::numbers::precision::{
    EnclosureSource, EntryError, PrecisionLoop, RoundError, RoundingGrid,
};
use crate::numbers::{Ball, Magnitude, Rational};
use crate::work;

/// Tells the precision loop when a coefficient is accurate enough. Nothing is rounded: a ball is
/// accepted as it is, once it has `ACCURATE_BITS` or its radius is negligible.
struct LowAccuracyGrid {
    negligible: Magnitude,
}

impl RoundingGrid for LowAccuracyGrid {
    type Value = Ball;

    fn bits(&self) -> u32 {
        40
    }

    fn round(&mut self, ball: &Ball) -> Option<Result<Ball, RoundError>> {
        (ball.radius() < self.negligible || ball.relative_radius().exponent() < -ACCURATE_BITS)
            .then(|| Ok(ball.with_bits(128)))
    }

    fn round_exact(&mut self, value: &Rational) -> Result<Ball, RoundError> {
        Ok(Ball::rational(value, 128))
    }
}

/// The steps of the recurrence that may be spent on making one tail tight. It holds either way.
const MAX_LOOKAHEAD_STEPS: usize = 1 << 17;

/// A tail from N adds at least N coefficients one by one, or this many if that is fewer. The closed
/// formula is tighter the later it starts, and each coefficient costs time.
const MAX_FIRST_LOOKAHEAD: usize = 1 << 13;

/// A cached coefficient has this many correct bits, which nearly always decides its rounding to `f64`.
const ACCURATE_BITS: i64 = 62;

/// The coefficients of a series and the bounds on its tails, computed as they are needed.
pub(super) struct CoefficientTails<'a> {
    precision_loop: PrecisionLoop<SeriesCoefficients<'a>, LowAccuracyGrid>,
    /// An absolute error that is too small to affect the stated bound.
    negligible: Magnitude,
    coefficients: Vec<Ball>,
    /// Upper bounds on |c_0|, |c_1| and so on.
    abs_bounds: Vec<Magnitude>,
    /// Entry N is a bound on the sum of |c_n| over n >= N.
    tails: Vec<Magnitude>,
}

impl<'a> CoefficientTails<'a> {
    pub fn new(series: &'a mut ChebyshevSeries, negligible: Magnitude) -> Self {
        // Coefficients that come from samples are accurate only relative to the function's scale.
        // Start at about the precision that the table will need, so that the samples are taken
        // once.
        let extra_bits =
            series.scale().map_or(0, |scale| scale.exponent() - negligible.exponent() - 48);
        let lost_bits = series.lost_bits(0, None) + extra_bits.max(0) as u32;
        let precision_loop = PrecisionLoop::new(
            SeriesCoefficients { series, lost_bits },
            LowAccuracyGrid { negligible },
        );
        Self {
            precision_loop,
            negligible,
            coefficients: Vec::new(),
            abs_bounds: Vec::new(),
            tails: Vec::new(),
        }
    }

    pub fn series(&mut self) -> &mut ChebyshevSeries {
        self.precision_loop.source.series
    }

    /// Returns enclosures of the first `terms` coefficients.
    pub fn coefficients(&mut self, terms: usize) -> Result<&[Ball], EntryError> {
        for n in self.abs_bounds.len()..terms {
            let ball = match self.precision_loop.round_entry(n) {
                // A coefficient that cannot be told from zero still has a valid enclosure.
                Err(EntryError { cause: RoundError::Undecided { bits }, .. }) => {
                    self.precision_loop.source.enclose(n, bits)
                }
                result => result?,
            };
            self.abs_bounds.push(ball.abs_upper());
            self.coefficients.push(ball);
        }
        Ok(&self.coefficients[..terms])
    }

    /// Returns upper bounds on the absolute values of the first `terms` coefficients.
    pub fn abs_bounds(&mut self, terms: usize) -> Result<&[Magnitude], EntryError> {
        self.coefficients(terms)?;
        Ok(&self.abs_bounds[..terms])
    }

    /// Returns a bound on the sum of |c_n| over n >= `terms`. The function must be bounded.
    ///
    /// Tails are computed at powers of two and extended downwards, so the result depends on `terms`
    /// alone and not on what was asked before.
    pub fn tail(&mut self, terms: usize) -> Result<Magnitude, EntryError> {
        while self.tails.len() <= terms {
            let (start, end) = (self.tails.len(), self.tails.len().next_power_of_two().max(16));
            let mut sum = self.compute_tail(end)?;
            self.tails.resize(end + 1, sum);
            for n in (start..end).rev() {
                sum = sum + self.abs_bounds[n];
                self.tails[n] = sum;
            }
        }
        Ok(self.tails[terms])
    }

    /// Bounds the tail from `start`, adding more coefficients one by one until the result is tight.
    fn compute_tail(&mut self, start: usize) -> Result<Magnitude, EntryError> {
        let max_end = MAX_LOOKAHEAD_STEPS / self.series().steps_per_coefficient().max(1);
        let mut end =
            (start + start.min(MAX_FIRST_LOOKAHEAD)).max(self.series().asymptotic_start());
        loop {
            let explicit_sum: Magnitude = self.abs_bounds(end)?[start..].iter().copied().sum();
            let bits = self.precision_loop.bits();
            let TailBound { bound, signed } = self.series().tail_bound(end, bits);
            let (bound, signed) = (explicit_sum + bound, explicit_sum + signed);
            // The bound counts as tight if taking absolute values in the formula costs under 1/31.
            let is_tight = bound * Magnitude::from_count(31) <= signed.mul_pow2(5);
            if is_tight || end >= max_end || bound < self.negligible.mul_pow2(16) {
                work::check()?;
                return Ok(bound);
            }
            end *= 2;
        }
    }
}
