//! The coefficients to a low accuracy, and bounds on the sum of those that a series omits.

use super::{ChebyshevSeries, SeriesCoefficients, TailBound};
use crate::numbers::precision::{
    EnclosureSource, EntryError, PrecisionLoop, RoundError, RoundingGrid,
};
use crate::numbers::{Ball, Magnitude, Rational};
use crate::work;

/// Takes a ball that shows how a float will round it, or one whose radius does not matter.
struct LowAccuracyGrid {
    negligible: Magnitude,
}

impl RoundingGrid for LowAccuracyGrid {
    type Value = Ball;

    fn bits(&self) -> u32 {
        40
    }

    fn round(&mut self, ball: &Ball) -> Option<Result<Ball, RoundError>> {
        (ball.radius() < self.negligible || ball.relative_radius().exponent() < -62)
            .then(|| Ok(ball.with_bits(128)))
    }

    fn round_exact(&mut self, value: &Rational) -> Result<Ball, RoundError> {
        Ok(Ball::rational(value, 128))
    }
}

/// Steps of the recurrence that may be spent on making one bound tight.
const LOOKAHEAD_EFFORT: usize = 1 << 17;

pub(super) struct CoefficientTails<'a> {
    settler: PrecisionLoop<SeriesCoefficients<'a>, LowAccuracyGrid>,
    negligible: Magnitude,
    coefficients: Vec<Ball>,
    /// Bounds on |c_0|, |c_1|, and so on.
    sizes: Vec<Magnitude>,
    /// Entry N is a bound on the sum of |c_n| over n >= N.
    tails: Vec<Magnitude>,
}

impl<'a> CoefficientTails<'a> {
    pub fn new(series: &'a mut ChebyshevSeries, negligible: Magnitude) -> Self {
        // Where accuracy is a part of the scale, go at once to the bits that the table will take.
        let depth = series.scale().map_or(0, |scale| scale.exponent() - negligible.exponent() - 48);
        let lost_bits = series.lost_bits(0, None) + depth.max(0) as u32;
        let settler = PrecisionLoop::new(
            SeriesCoefficients { series, lost_bits },
            LowAccuracyGrid { negligible },
        );
        Self { settler, negligible, coefficients: Vec::new(), sizes: Vec::new(), tails: Vec::new() }
    }

    pub fn series(&mut self) -> &mut ChebyshevSeries {
        self.settler.source.series
    }

    pub fn coefficients(&mut self, terms: usize) -> Result<&[Ball], EntryError> {
        for n in self.sizes.len()..terms {
            let ball = match self.settler.round_entry(n) {
                Err(EntryError { cause: RoundError::Undecided { bits }, .. }) => {
                    self.settler.source.enclose(n, bits)
                }
                settled => settled?,
            };
            self.sizes.push(ball.abs_upper());
            self.coefficients.push(ball);
        }
        Ok(&self.coefficients[..terms])
    }

    pub fn sizes(&mut self, terms: usize) -> Result<&[Magnitude], EntryError> {
        self.coefficients(terms)?;
        Ok(&self.sizes[..terms])
    }

    /// For a bounded function. It depends on `terms` alone, and not on what was asked before.
    pub fn tail(&mut self, terms: usize) -> Result<Magnitude, EntryError> {
        while self.tails.len() <= terms {
            let (start, end) = (self.tails.len(), self.tails.len().next_power_of_two().max(16));
            let mut sum = self.beyond(end)?;
            self.tails.resize(end + 1, sum);
            for n in (start..end).rev() {
                sum = sum + self.sizes[n];
                self.tails[n] = sum;
            }
        }
        Ok(self.tails[terms])
    }

    /// Adds coefficients one by one until the formula for the rest gives away little.
    fn beyond(&mut self, start: usize) -> Result<Magnitude, EntryError> {
        let affordable = LOOKAHEAD_EFFORT / self.series().steps_per_coefficient().max(1);
        let mut end = (start + start.min(1 << 13)).max(self.series().asymptotic_start());
        loop {
            let listed: Magnitude = self.sizes(end)?[start..].iter().copied().sum();
            let bits = self.settler.bits();
            let TailBound { bound, signed } = self.series().tail_bound(end, bits);
            let (bound, signed) = (listed + bound, listed + signed);
            let is_tight = bound * Magnitude::from_count(31) <= signed.mul_pow2(5);
            if is_tight || end >= affordable || bound < self.negligible.mul_pow2(16) {
                work::check()?;
                return Ok(bound);
            }
            end *= 2;
        }
    }
}
