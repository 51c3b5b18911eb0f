//! Bounds on the error of the first terms of a series.

use super::clenshaw::largest_value;
use super::tail::CoefficientTails;
use super::{ClenshawAnalysis, ClenshawMapping};
use crate::maths::Rounding;
use crate::numbers::precision::{EntryError, PrecisionLoop, RoundingGrid};
use crate::numbers::rational::negate_if_odd;
use crate::numbers::{Ball, ErrorBound, FloatFormat, FloatGrid, Magnitude, NativeFloat};

pub(super) struct SeriesErrorBounds<'a> {
    pub tails: CoefficientTails<'a>,
    /// `None` for exact coefficients.
    rounding: Option<Rounding>,
    mapping: Option<ClenshawMapping>,
    /// The coefficients as the evaluator has them.
    stored: Vec<f64>,
    /// The function's value at the float nearest to each end, if the bound must cover that float.
    outside_values: [Option<Ball>; 2],
}

impl<'a> SeriesErrorBounds<'a> {
    pub fn new(
        tails: CoefficientTails<'a>,
        rounding: Option<Rounding>,
        mapping: Option<ClenshawMapping>,
        outside_values: [Option<Ball>; 2],
    ) -> Self {
        Self { tails, rounding, mapping, stored: Vec::new(), outside_values }
    }

    /// A quick bound on all of the error but truncation. It never falls as terms are added.
    pub fn a_priori_rounding_error(&mut self, terms: usize) -> Result<Magnitude, EntryError> {
        let sizes = self.tails.sizes(terms)?;
        Ok(match (self.rounding, self.mapping) {
            (Some(Rounding::F32), Some(mapping)) => mapping.a_priori_error::<f32>(sizes),
            (_, Some(mapping)) => mapping.a_priori_error::<f64>(sizes),
            (Some(decimal @ Rounding::Decimal { .. }), None) => {
                decimal.max_error(sizes.iter().copied().sum())
            }
            (Some(rounding), None) => sizes.iter().map(|&size| rounding.max_error(size)).sum(),
            (None, None) => Magnitude::ZERO,
        })
    }

    /// Returns where the omitted terms that `total` lets cancel each other end.
    fn cancellation_end(&mut self, terms: usize) -> Result<usize, EntryError> {
        let tail = self.tails.tail(terms)?;
        let (mut end, last) = (terms, self.tails.series().asymptotic_start().max(64));
        while end < last && self.tails.tail(end)? > tail.mul_pow2(-5) {
            end += 1;
        }
        Ok(end)
    }

    /// Returns a number that `total` is not below, without the costly analysis of the evaluator.
    pub fn total_at_least(&mut self, terms: usize) -> Result<Magnitude, EntryError> {
        let end = self.cancellation_end(terms)?;
        Ok(self.tails.tail(end)?.min(self.tails.tail(terms)?))
    }

    /// The whole error, for a bounded function.
    pub fn total(&mut self, terms: usize) -> Result<Magnitude, EntryError> {
        let (tail, noise) = (self.tails.tail(terms)?, self.a_priori_rounding_error(terms)?);
        let plain = tail + noise;
        let is_power_log_sum = self.tails.series().power_log_sum().is_some();
        let keeps_plain =
            |sharp: Magnitude| is_power_log_sum && sharp + sharp.mul_pow2(-4) >= plain;
        if keeps_plain(self.total_at_least(terms)?) {
            return Ok(plain);
        }
        let end = self.cancellation_end(terms)?;
        let mut residual = self.tails.coefficients(end)?.to_vec();
        let evaluator = self.evaluator(terms)?;
        let listed = match &evaluator {
            Some(evaluator) => {
                for (c, &stored) in residual.iter_mut().zip(&self.stored[..terms]) {
                    *c = &*c - Ball::float(stored, 64);
                }
                evaluator.error_with(&residual)
            }
            None => {
                residual[..terms].fill(Ball::integer(0, 64));
                noise + if end > terms { largest_value(&residual) } else { Magnitude::ZERO }
            }
        };
        let tight = listed + self.tails.tail(end)?;
        let outside = evaluator
            .iter()
            .flat_map(|evaluator| [0, 1].map(|end| self.outside(evaluator, terms, end)));
        let outside = outside.flatten().fold(Magnitude::ZERO, Magnitude::max);
        let total = tight.min(plain).max(outside);
        Ok(if keeps_plain(total) { plain } else { total })
    }

    /// The error at the float nearest to an end, if that is outside and the function is defined there.
    fn outside(&self, evaluator: &ClenshawAnalysis, terms: usize, end: usize) -> Option<Magnitude> {
        let value = self.outside_values[end].clone()?;
        let term = |(k, &c): (usize, &f64)| negate_if_odd(Ball::float(c, 256), k * (1 - end));
        let difference =
            self.stored[..terms].iter().enumerate().map(term).fold(-value, |sum, c| sum + c);
        Some(evaluator.error_at_end(end) + difference.abs_upper())
    }

    pub fn can_overflow(&mut self, terms: usize) -> Result<bool, EntryError> {
        if self.mapping.is_none() || self.a_priori_rounding_error(terms)?.is_finite() {
            return Ok(false);
        }
        Ok(self.evaluator(terms)?.is_some_and(|evaluator| !evaluator.error_with(&[]).is_finite()))
    }

    fn evaluator(&mut self, terms: usize) -> Result<Option<ClenshawAnalysis>, EntryError> {
        match (self.rounding, self.mapping) {
            (Some(Rounding::F32), Some(mapping)) => {
                self.evaluator_in::<f32>(&mapping, terms).map(Some)
            }
            (_, Some(mapping)) => self.evaluator_in::<f64>(&mapping, terms).map(Some),
            (_, None) => Ok(None),
        }
    }

    fn evaluator_in<F: NativeFloat>(
        &mut self,
        mapping: &ClenshawMapping,
        terms: usize,
    ) -> Result<ClenshawAnalysis, EntryError> {
        let first = self.stored.len().min(terms);
        let round = |ball| FloatGrid::<F>::default().round(ball)?.ok();
        let quick: Vec<_> = self.tails.coefficients(terms)?[first..].iter().map(round).collect();
        let series = self.tails.series();
        let is_released = series.power_log_sum().is_some();
        let settler =
            PrecisionLoop::new(series.source(terms, self.rounding), FloatGrid::<F>::default());
        let mut settler = if is_released { settler } else { settler.assuming_ties() };
        for (n, quick) in (first..).zip(quick) {
            self.stored.push(quick.map_or_else(|| settler.round_entry(n), Ok)?.into());
        }
        Ok(ClenshawAnalysis::new::<F>(mapping, &self.stored[..terms]))
    }

    /// `None` if it is too large for the type.
    pub fn bound(&self, proven: Magnitude) -> Option<ErrorBound> {
        if self.rounding == Some(Rounding::F32) {
            ErrorBound::new(proven, FloatFormat::F32)
        } else {
            ErrorBound::new(proven, FloatFormat::F64)
        }
    }

    /// The bound as the float that a program gets.
    pub fn as_float(&self, proven: Magnitude) -> Magnitude {
        self.bound(proven)
            .map_or(Magnitude::INFINITE, |bound| Ball::float(bound.to_f64(), 64).abs_midpoint())
    }

    /// What a tolerance must allow. Without an evaluator, that may be below the range of floats.
    pub fn stated(&self, proven: Magnitude) -> Magnitude {
        if self.mapping.is_none() && proven.exponent() < -1022 {
            proven + proven.mul_pow2(-45)
        } else {
            self.as_float(proven)
        }
    }
}
