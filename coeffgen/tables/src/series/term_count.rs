//! Plans a Chebyshev series: chooses its number of terms, and finds the error bound that it states.
//!
//! The number is either given, or searched for so that the proven bound of `error_bound.rs` meets a
//! tolerance. That bound falls as terms are added, until rounding errors take over. So the search
//! raises the count geometrically and then bisects. If no count is enough, it reports the best
//! bound that it saw, so that the error message can offer it.

use super::coefficient_tails::CoefficientTails;
use super::error_bound::SeriesErrorBounds;
use super::{ChebyshevSeries, ClenshawMapping};
use crate::Rounding;
use crate::chebyshev::ExactInterval;
use crate::collect::MapEach;
use crate::formula::{EndFloatError, EndFloatStatus, end_floats};
use crate::numbers::precision::EntryError;
use crate::numbers::{Ball, ErrorBound, FloatFormat, Magnitude, NativeFloat};
use crate::progress;
use crate::sorted::Map;

/// Omitted terms seldom cancel by more than 2^4, so a count whose tail is further above the tolerance
/// is rejected without computing its bound. At worst, that costs a few more terms.
const MAX_CANCELLATION_BITS: i64 = 4;

/// The search gives up once the tail is 2^10 times smaller than the a priori rounding error. That
/// error can be tens of times too large, so the margin must be wider than that.
const ROUNDING_DOMINANCE_BITS: i64 = 10;

/// How the request sets the number of terms.
#[derive(Clone, Copy, Debug)]
pub enum SeriesLength {
    Terms(usize),
    /// As few terms as the search finds whose bound meets `tolerance`, and at most `max_terms`.
    Tolerance {
        tolerance: Magnitude,
        max_terms: usize,
    },
}

/// The number of terms of a series, and what is proven about them.
#[derive(Clone, Copy, Debug)]
pub struct SeriesPlan {
    pub terms: usize,
    /// The proven error bound, or `None` if the function is unbounded.
    pub max_error: Option<ErrorBound>,
    /// The map from x to [-1, 1] in the generated function (the "evaluator"). Only floats have one.
    pub mapping: Option<ClenshawMapping>,
    /// Whether a step of the evaluator might overflow. It never does if there is an error bound.
    pub can_overflow: bool,
}

/// Why no plan could be made.
#[derive(Debug)]
pub enum SeriesPlanError {
    /// A coefficient could not be computed or rounded.
    Coefficient(EntryError),
    /// The interval is too large or too narrow for the float type.
    IntervalOutOfRange,
    /// The bound must cover a float beside the interval, where the function's value is undecided.
    EndFloat(EndFloatError),
    /// The function is so large that its rounding error alone is beyond any bound that can be stated.
    FunctionTooLarge,
    /// The evaluator, or the bound itself, might overflow.
    Overflow,
    /// No number of terms meets the tolerance. The fields give the best bound that was found.
    ToleranceUnreachable { terms: usize, max_error: Magnitude },
}

impl From<EntryError> for SeriesPlanError {
    fn from(error: EntryError) -> Self {
        Self::Coefficient(error)
    }
}

/// Plans the series for coefficients with this rounding, which is `None` if they are exact.
pub fn plan(
    series: &mut ChebyshevSeries,
    length: SeriesLength,
    rounding: Option<Rounding>,
) -> Result<SeriesPlan, SeriesPlanError> {
    let mapping = match rounding {
        Some(Rounding::F64) => Some(
            ClenshawMapping::new::<f64>(&series.ends).ok_or(SeriesPlanError::IntervalOutOfRange)?,
        ),
        Some(Rounding::F32) => Some(
            ClenshawMapping::new::<f32>(&series.ends).ok_or(SeriesPlanError::IntervalOutOfRange)?,
        ),
        _ => None,
    };
    let bits = rounding.map_or(0, |rounding| i64::from(rounding.bits()));
    let negligible = negligible_error(series, length, bits, mapping.is_some());
    let is_bounded = series.is_bounded();
    if is_bounded && rounding.is_some() && is_too_large(series, bits) {
        return Err(SeriesPlanError::FunctionTooLarge);
    }
    let outside_values = match rounding {
        Some(Rounding::F64) if is_bounded => outside_values::<f64>(series)?,
        Some(Rounding::F32) if is_bounded => outside_values::<f32>(series)?,
        _ => [None, None],
    };
    let tails = CoefficientTails::new(series, negligible);
    let bounds = SeriesErrorBounds::new(tails, rounding, mapping, outside_values);
    let mut search = TermCountSearch { bounds, totals: Map::new() };
    progress::begin(0);
    let terms = match length {
        SeriesLength::Terms(terms) => terms,
        SeriesLength::Tolerance { tolerance, max_terms } => {
            search.find_term_count(tolerance, max_terms)?
        }
    };
    let max_error = is_bounded.then(|| search.total(terms)).transpose()?;
    let max_error = max_error
        .map(|proven| search.bounds.bound(proven).ok_or(SeriesPlanError::Overflow))
        .transpose()?;
    let can_overflow = !is_bounded && search.bounds.can_overflow(terms)?;
    Ok(SeriesPlan { terms, max_error, mapping, can_overflow })
}

/// Returns an error in a coefficient that is too small to affect the stated bound, for a type of
/// `bits` bits. It limits the precision that is spent on coefficients that are zero or tiny.
fn negligible_error(
    series: &ChebyshevSeries,
    length: SeriesLength,
    bits: i64,
    has_evaluator: bool,
) -> Magnitude {
    let min_exponent = FloatFormat::F64.min_subnormal_exponent();
    let below_any_float = Magnitude::power_of_two(min_exponent - bits.max(-min_exponent));
    match (series.scale(), length) {
        // Rounding the large coefficients already costs about 2^-bits of the scale.
        (Some(scale), _) => scale.mul_pow2(-bits - 32),
        // Without an evaluator, a tolerance may lie below the range of floats.
        (None, SeriesLength::Tolerance { tolerance, .. }) if !has_evaluator => {
            below_any_float.min(tolerance.mul_pow2(-64))
        }
        (None, _) => below_any_float,
    }
}

/// Returns whether a few values of the function already show that no error bound can be stated for
/// coefficients of `bits` bits. Such a function can take seconds to sample, all in vain.
///
/// Either the omitted terms or the stored ones make up half of |f(x)|. The bound includes the former
/// in full and about 2^-bits of the latter, unless they overflow, and it must fit in an `f64`.
fn is_too_large(series: &ChebyshevSeries, bits: i64) -> bool {
    // The margin covers the constant factors in that argument many times over.
    const MARGIN_BITS: i64 = 64;
    let limit = Magnitude::power_of_two(FloatFormat::F64.overflow_exponent() + bits + MARGIN_BITS);
    let [centre, half_width] = ExactInterval::from(&series.ends).centre_and_half_width(128);
    (-4..=4).any(|quarters| {
        let x = &centre + &half_width * Ball::float(f64::from(quarters) / 4.0, 64);
        // A point where the evaluation fails proves nothing, and the full computation goes ahead.
        series.expression.value_on_ball(&x).is_ok_and(|value| value.abs_lower() > limit)
    })
}

/// Returns the function's value at the float nearest to each end, if that float is outside the
/// interval and the function is defined there.
fn outside_values<F: NativeFloat>(
    series: &ChebyshevSeries,
) -> Result<[Option<Ball>; 2], SeriesPlanError> {
    match end_floats::<F>(&series.expression, &series.ends) {
        Ok(floats) => Ok(floats.map_each(|float| match float.status {
            EndFloatStatus::Outside(value) => Some(value),
            EndFloatStatus::Inside | EndFloatStatus::Undefined => None,
        })),
        // The bound of a log-power sum makes no promise about floats outside the interval.
        Err(_) if series.log_power_sum().is_some() => Ok([None, None]),
        Err(error) => Err(SeriesPlanError::EndFloat(error)),
    }
}

struct TermCountSearch<'a> {
    bounds: SeriesErrorBounds<'a>,
    /// The proven bounds that have been computed, by their number of terms.
    totals: Map<usize, Magnitude>,
}

impl TermCountSearch<'_> {
    /// Returns the proven bound for this number of terms.
    fn total(&mut self, terms: usize) -> Result<Magnitude, EntryError> {
        if self.totals.get(&terms).is_none() {
            self.totals.insert(terms, self.bounds.total(terms)?);
        }
        Ok(self.totals[&terms])
    }

    /// Returns that bound rounded up, as the generated file would state it.
    fn stated(&mut self, terms: usize) -> Result<Magnitude, EntryError> {
        self.total(terms).map(|proven| self.bounds.stated(proven))
    }

    /// Returns a number of terms whose stated bound meets the tolerance.
    fn find_term_count(
        &mut self,
        tolerance: Magnitude,
        max_terms: usize,
    ) -> Result<usize, SeriesPlanError> {
        if let Some(terms) = self.fewest_by_a_priori_bound(tolerance, max_terms)? {
            return Ok(terms);
        }
        // Each count is about a quarter larger than the last.
        let mut counts = vec![1];
        loop {
            let terms = counts[counts.len() - 1];
            if self.meets(terms, tolerance)? {
                let too_few = counts.iter().rev().nth(1).copied().unwrap_or(0);
                return Ok(self.bisect(too_few, terms, tolerance)?);
            }
            let tail = self.bounds.tails.tail(terms)?;
            if terms == max_terms
                || tail
                    <= self
                        .bounds
                        .a_priori_rounding_error(terms)?
                        .mul_pow2(-ROUNDING_DOMINANCE_BITS)
            {
                return Err(self.unreachable_error(&counts)?);
            }
            counts.push((terms + 1 + terms / 4).min(max_terms));
        }
    }

    /// Returns whether the stated bound meets the tolerance. The cheap tests come first.
    fn meets(&mut self, terms: usize, tolerance: Magnitude) -> Result<bool, EntryError> {
        Ok(self.bounds.tails.tail(terms)? <= tolerance.mul_pow2(MAX_CANCELLATION_BITS)
            && self.bounds.total_at_least(terms)? <= tolerance
            && self.stated(terms)? <= tolerance)
    }

    /// Returns a count above `too_few` that meets the tolerance while one term fewer does not.
    fn bisect(
        &mut self,
        mut too_few: usize,
        mut enough: usize,
        tolerance: Magnitude,
    ) -> Result<usize, EntryError> {
        while too_few + 1 < enough {
            let middle = too_few.midpoint(enough);
            if self.meets(middle, tolerance)? {
                enough = middle;
            } else {
                too_few = middle;
            }
        }
        Ok(enough)
    }

    /// Makes the error that names the best bound among the `counts` that were tried.
    fn unreachable_error(&mut self, counts: &[usize]) -> Result<SeriesPlanError, EntryError> {
        let (mut terms, mut best_bound) = (0, Magnitude::INFINITE);
        for &count in counts.iter().rev() {
            if self.meets(count, best_bound)? {
                (terms, best_bound) = (count, self.stated(count)?);
            }
        }
        Ok(match best_bound.is_finite() {
            true => SeriesPlanError::ToleranceUnreachable { terms, max_error: best_bound },
            false => SeriesPlanError::Overflow,
        })
    }

    /// For a log-power sum (powers times logarithms, with no other factor), returns the fewest
    /// terms whose a priori bound meets the tolerance, if any do.
    ///
    /// The sharp bound might allow a few terms fewer. But the length of the array is part of its
    /// type in users' code, so it must stay stable, and this rule and the a priori bound must not
    /// change.
    fn fewest_by_a_priori_bound(
        &mut self,
        tolerance: Magnitude,
        max_terms: usize,
    ) -> Result<Option<usize>, EntryError> {
        // This rule compares with the tolerance rounded to `f64`.
        let nearest = Ball::from_magnitude(tolerance, 64).to_f64();
        if nearest == 0.0 || self.bounds.tails.series().log_power_sum().is_none() {
            return Ok(None);
        }
        let tolerance = Ball::float(nearest, 64).abs_midpoint();
        let is_met = |bounds: &SeriesErrorBounds, bound| bounds.as_float(bound) <= tolerance;
        // Computing the rounding error takes a pass over the terms. It never falls as terms are
        // added, so its last value rules out most counts without that pass.
        let mut rounding_error = Magnitude::ZERO;
        for terms in 1..=max_terms {
            let tail = self.bounds.tails.tail(terms)?;
            if is_met(&self.bounds, tail + rounding_error) || terms.is_power_of_two() {
                rounding_error = self.bounds.a_priori_rounding_error(terms)?;
                if is_met(&self.bounds, tail + rounding_error) {
                    return Ok(Some(terms));
                }
                if !is_met(&self.bounds, rounding_error) {
                    break;
                }
            }
        }
        Ok(None)
    }
}
