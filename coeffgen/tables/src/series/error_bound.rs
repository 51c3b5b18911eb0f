//! Proves a bound on the error of a Chebyshev series Σ c_n T_n that is cut off after some terms.
//!
//! The error has three sources: the omitted terms, the rounding of the stored coefficients and, for
//! a float type, the roundings in the generated function (the "evaluator"), which runs Clenshaw's
//! recurrence. Two bounds are available:
//!
//! - The a priori bound adds the sum of the omitted |c_n| to a worst case for the roundings. It is
//!   cheap, and depends only on the |c_n|.
//! - The sharp bound treats the coefficients' rounding errors and the first omitted terms as a
//!   polynomial, so that they may cancel, and analyses the evaluator on subintervals.
//!
//! The smaller is stated. But a log-power sum (a sum of powers times logarithms, with no other
//! factor) takes its number of terms from the a priori bound, and states that bound too unless the
//! sharp one is clearly smaller.

use super::clenshaw::sup_norm_bound;
use super::coefficient_tails::CoefficientTails;
use super::{ClenshawAnalysis, ClenshawMapping};
use crate::Rounding;
use crate::collect::CollectVec;
use crate::numbers::precision::{EntryError, PrecisionLoop, RoundingGrid};
use crate::numbers::rational::negate_if_odd;
use crate::numbers::{Ball, ErrorBound, FloatFormat, FloatGrid, Magnitude, NativeFloat};

/// Omitted terms are allowed to cancel up to this index, or to the start of the regular decay if that
/// is later. Each such term makes the sharp bound slower to compute.
const MIN_CANCELLATION_LIMIT: usize = 64;

/// Omitted terms stop being allowed to cancel once only 2^-5 of their sum is left to gain.
const CANCELLATION_BITS: i64 = 5;

/// The sharp bound counts as clearly smaller if the a priori bound exceeds it by more than 2^-4 of it.
const MIN_GAIN_BITS: i64 = 4;

/// The error bounds of one series in one number type, for any number of terms.
pub(super) struct SeriesErrorBounds<'a> {
    pub tails: CoefficientTails<'a>,
    /// How the coefficients are rounded, or `None` if they are exact.
    rounding: Option<Rounding>,
    /// The evaluator's map from x to [-1, 1], or `None` if the type has no evaluator.
    mapping: Option<ClenshawMapping>,
    /// The coefficients rounded to the evaluator's type, as far as they have been needed.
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

    /// Returns the a priori bound on every error but truncation. It never falls as terms are added.
    pub fn a_priori_rounding_error(&mut self, terms: usize) -> Result<Magnitude, EntryError> {
        let abs_bounds = self.tails.abs_bounds(terms)?;
        Ok(match (self.rounding, self.mapping) {
            (Some(Rounding::F32), Some(mapping)) => mapping.a_priori_error::<f32>(abs_bounds),
            (_, Some(mapping)) => mapping.a_priori_error::<f64>(abs_bounds),
            (Some(decimal @ Rounding::Decimal { .. }), None) => {
                decimal.max_error(abs_bounds.iter().copied().sum())
            }
            (Some(rounding), None) => abs_bounds.iter().sum_of(|&size| rounding.max_error(size)),
            (None, None) => Magnitude::ZERO,
        })
    }

    /// Returns the index up to which the sharp bound lets the omitted terms cancel each other.
    fn cancellation_end(&mut self, terms: usize) -> Result<usize, EntryError> {
        let tail = self.tails.tail(terms)?;
        let (mut end, limit) =
            (terms, self.tails.series().asymptotic_start().max(MIN_CANCELLATION_LIMIT));
        while end < limit && self.tails.tail(end)? > tail.mul_pow2(-CANCELLATION_BITS) {
            end += 1;
        }
        Ok(end)
    }

    /// Returns a lower bound on `total`, without the costly analysis of the evaluator.
    pub fn total_at_least(&mut self, terms: usize) -> Result<Magnitude, EntryError> {
        let end = self.cancellation_end(terms)?;
        Ok(self.tails.tail(end)?.min(self.tails.tail(terms)?))
    }

    /// Returns the bound on the whole error of the first `terms` terms. The function must be
    /// bounded.
    pub fn total(&mut self, terms: usize) -> Result<Magnitude, EntryError> {
        let (tail, rounding_error) =
            (self.tails.tail(terms)?, self.a_priori_rounding_error(terms)?);
        let a_priori = tail + rounding_error;
        let is_log_power_sum = self.tails.series().log_power_sum().is_some();
        let keeps_a_priori = |sharp: Magnitude| {
            is_log_power_sum && sharp + sharp.mul_pow2(-MIN_GAIN_BITS) >= a_priori
        };
        if keeps_a_priori(self.total_at_least(terms)?) {
            return Ok(a_priori);
        }
        let end = self.cancellation_end(terms)?;
        // The residual is the true series up to `end`, minus the stored one.
        let mut residual = self.tails.coefficients(end)?.to_vec();
        let evaluator = self.evaluator(terms)?;
        let leading_error = match &evaluator {
            Some(evaluator) => {
                for (c, &stored) in residual.iter_mut().zip(&self.stored[..terms]) {
                    *c = &*c - Ball::float(stored, 64);
                }
                evaluator.error_with_residual(&residual)
            }
            None => {
                residual[..terms].fill(Ball::integer(0, 64));
                rounding_error
                    + if end > terms { sup_norm_bound(&residual) } else { Magnitude::ZERO }
            }
        };
        let sharp = leading_error + self.tails.tail(end)?;
        let mut total = sharp.min(a_priori);
        for end in 0..2 {
            if let Some(evaluator) = &evaluator
                && let Some(error) = self.error_at_outside_float(evaluator, terms, end)
            {
                total = total.max(error);
            }
        }
        Ok(if keeps_a_priori(total) { a_priori } else { total })
    }

    /// Bounds the error at the float nearest to an end (0 for the lower, 1 for the upper). Returns
    /// `None` if that float is inside the interval, or the function has no value there.
    fn error_at_outside_float(
        &self,
        evaluator: &ClenshawAnalysis,
        terms: usize,
        end: usize,
    ) -> Option<Magnitude> {
        let value = self.outside_values[end].clone()?;
        // The evaluator clamps t to ±1, where T_k is (±1)^k.
        let term = |(k, &c): (usize, &f64)| negate_if_odd(Ball::float(c, 256), k * (1 - end));
        let difference =
            self.stored[..terms].iter().enumerate().map(term).fold(-value, |sum, c| sum + c);
        Some(evaluator.error_at_end(end) + difference.abs_upper())
    }

    /// Returns whether a step of the evaluator might overflow inside the interval.
    pub fn can_overflow(&mut self, terms: usize) -> Result<bool, EntryError> {
        if self.mapping.is_none() || self.a_priori_rounding_error(terms)?.is_finite() {
            return Ok(false);
        }
        Ok(self
            .evaluator(terms)?
            .is_some_and(|evaluator| !evaluator.error_with_residual(&[]).is_finite()))
    }

    /// Returns the analysis of the evaluator with `terms` terms, or `None` if the type has none.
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
        // The cached enclosures decide how most coefficients round. The precision loop does the
        // rest, by the same rule for ties as when the table itself is rounded.
        let first = self.stored.len().min(terms);
        let round = |ball| FloatGrid::<F>::default().round(ball)?.ok();
        let already_rounded: Vec<_> =
            self.tails.coefficients(terms)?[first..].iter().map_to_vec(round);
        let series = self.tails.series();
        let has_exact_proofs = series.log_power_sum().is_some();
        let precision_loop =
            PrecisionLoop::new(series.source(terms, self.rounding), FloatGrid::<F>::default());
        let mut precision_loop =
            if has_exact_proofs { precision_loop } else { precision_loop.assuming_ties() };
        for n in first..terms {
            let rounded = match already_rounded[n - first] {
                Some(rounded) => rounded,
                None => precision_loop.round_entry(n)?,
            };
            self.stored.push(rounded.into());
        }
        Ok(ClenshawAnalysis::new::<F>(mapping, &self.stored[..terms]))
    }

    /// Returns the bound as a generated file states it, or `None` if it is too large for the type.
    pub fn bound(&self, proven: Magnitude) -> Option<ErrorBound> {
        ErrorBound::new(
            proven,
            self.rounding.map_or(FloatFormat::F64, Rounding::error_bound_format),
        )
    }

    /// Returns the value of the `MAX_ERROR` constant for this bound, which is slightly larger.
    pub fn as_float(&self, proven: Magnitude) -> Magnitude {
        self.bound(proven)
            .map_or(Magnitude::INFINITE, |bound| Ball::float(bound.to_f64(), 64).abs_midpoint())
    }

    /// Returns the figure that must meet a tolerance. That is `as_float`, unless the type has no
    /// evaluator and the bound is below the normal range of `f64`.
    pub fn stated(&self, proven: Magnitude) -> Magnitude {
        if self.mapping.is_none() && proven.exponent() < FloatFormat::F64.min_normal_exponent() {
            // Such a bound is printed as a decimal, and this margin covers rounding that up.
            proven + proven.mul_pow2(-45)
        } else {
            self.as_float(proven)
        }
    }
}
