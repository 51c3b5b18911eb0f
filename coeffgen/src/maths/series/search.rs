//! How many terms a series takes, and the error bound that it states.

use super::bound::SeriesErrorBounds;
use super::tail::CoefficientTails;
use super::{ChebyshevSeries, ClenshawMapping};
use crate::formula::{EndFloatError, EndFloatStatus, end_floats};
use crate::maths::Rounding;
use crate::maths::chebyshev::ExactInterval;
use crate::numbers::precision::EntryError;
use crate::numbers::{Ball, ErrorBound, FloatFormat, Magnitude, NativeFloat};
use crate::progress;
use crate::sorted::Map;

#[derive(Clone, Copy, Debug)]
pub(crate) enum SeriesLength {
    Terms(usize),
    /// Few terms whose bound meets the tolerance, up to a limit.
    Tolerance {
        tolerance: Magnitude,
        most_terms: usize,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SeriesPlan {
    pub terms: usize,
    /// `None` for an unbounded function.
    pub max_error: Option<ErrorBound>,
    /// Only floats have an evaluator.
    pub mapping: Option<ClenshawMapping>,
    /// Whether a step of that evaluator might overflow. If there is a bound, none does.
    pub can_overflow: bool,
}

#[derive(Debug)]
pub(crate) enum SeriesPlanError {
    Coefficient(EntryError),
    /// The interval is beyond the type.
    IntervalOutOfRange,
    /// The bound must cover a float beside the interval, where the function's value is undecided.
    EndFloat(EndFloatError),
    /// The function is so large that its rounding error alone is beyond any bound that can be stated.
    FunctionTooLarge,
    /// The evaluator, or the bound itself, might overflow.
    Overflow,
    /// No number of terms meets the tolerance. This is the best that was found.
    ToleranceUnreachable {
        terms: usize,
        max_error: Magnitude,
    },
}

impl From<EntryError> for SeriesPlanError {
    fn from(fault: EntryError) -> Self {
        Self::Coefficient(fault)
    }
}

/// `rounding` is `None` for exact coefficients.
pub(crate) fn plan(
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
    // A size that is far below any bound that can be stated.
    let bits = rounding.map_or(0, |rounding| i64::from(rounding.grid().bits()));
    let below_floats = Magnitude::power_of_two(f64::LEAST_EXPONENT - bits.max(1074));
    let negligible = match (series.scale(), length, mapping) {
        (Some(scale), ..) => scale.mul_pow2(-bits - 32),
        (_, SeriesLength::Tolerance { tolerance, .. }, None) => {
            below_floats.min(tolerance.mul_pow2(-64))
        }
        _ => below_floats,
    };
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
        SeriesLength::Tolerance { tolerance, most_terms } => search.terms(tolerance, most_terms)?,
    };
    let max_error = is_bounded.then(|| search.total(terms)).transpose()?;
    let max_error = max_error
        .map(|proven| search.bounds.bound(proven).ok_or(SeriesPlanError::Overflow))
        .transpose()?;
    let can_overflow = !is_bounded && search.bounds.can_overflow(terms)?;
    Ok(SeriesPlan { terms, max_error, mapping, can_overflow })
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
        Ok(floats) => Ok(floats.map(|float| match float.status {
            EndFloatStatus::Outside(value) => Some(value),
            EndFloatStatus::Inside | EndFloatStatus::Undefined => None,
        })),
        // The bound of a power-log sum makes no promise about floats outside the interval.
        Err(_) if series.power_log_sum().is_some() => Ok([None, None]),
        Err(error) => Err(SeriesPlanError::EndFloat(error)),
    }
}

struct TermCountSearch<'a> {
    bounds: SeriesErrorBounds<'a>,
    totals: Map<usize, Magnitude>,
}

impl TermCountSearch<'_> {
    fn total(&mut self, terms: usize) -> Result<Magnitude, EntryError> {
        if self.totals.get(&terms).is_none() {
            self.totals.insert(terms, self.bounds.total(terms)?);
        }
        Ok(self.totals[&terms])
    }

    fn stated(&mut self, terms: usize) -> Result<Magnitude, EntryError> {
        self.total(terms).map(|proven| self.bounds.stated(proven))
    }

    fn terms(&mut self, tolerance: Magnitude, most_terms: usize) -> Result<usize, SeriesPlanError> {
        if let Some(terms) = self.as_released(tolerance, most_terms)? {
            return Ok(terms);
        }
        // The bound falls until rounding takes over. Counts a quarter apart find that place.
        let mut counts = vec![1];
        loop {
            let terms = counts[counts.len() - 1];
            if self.meets(terms, tolerance)? {
                let too_few = counts.iter().rev().nth(1).copied().unwrap_or(0);
                return Ok(self.bisect(too_few, terms, tolerance)?);
            }
            let tail = self.bounds.tails.tail(terms)?;
            if terms == most_terms
                || tail <= self.bounds.a_priori_rounding_error(terms)?.mul_pow2(-10)
            {
                return Err(self.best(&counts)?);
            }
            counts.push((terms + 1 + terms / 4).min(most_terms));
        }
    }

    fn meets(&mut self, terms: usize, tolerance: Magnitude) -> Result<bool, EntryError> {
        // Omitted terms seldom cancel by more than this.
        Ok(self.bounds.tails.tail(terms)? <= tolerance.mul_pow2(4)
            && self.bounds.total_at_least(terms)? <= tolerance
            && self.stated(terms)? <= tolerance)
    }

    fn bisect(
        &mut self,
        mut too_few: usize,
        mut enough: usize,
        tolerance: Magnitude,
    ) -> Result<usize, EntryError> {
        while too_few + 1 < enough {
            let middle = too_few.midpoint(enough);
            *if self.meets(middle, tolerance)? { &mut enough } else { &mut too_few } = middle;
        }
        Ok(enough)
    }

    fn best(&mut self, counts: &[usize]) -> Result<SeriesPlanError, EntryError> {
        let (mut terms, mut least) = (0, Magnitude::INFINITE);
        for &count in counts.iter().rev() {
            if self.meets(count, least)? {
                (terms, least) = (count, self.stated(count)?);
            }
        }
        Ok(match least.is_finite() {
            true => SeriesPlanError::ToleranceUnreachable { terms, max_error: least },
            false => SeriesPlanError::Overflow,
        })
    }

    /// The fewest terms whose plain bound meets the tolerance. Users have this count in their types.
    fn as_released(
        &mut self,
        tolerance: Magnitude,
        most_terms: usize,
    ) -> Result<Option<usize>, EntryError> {
        // It was held in an `f64`.
        let nearest = Ball::from_magnitude(tolerance, 64).to_f64();
        if nearest == 0.0 || self.bounds.tails.series().power_log_sum().is_none() {
            return Ok(None);
        }
        let tolerance = Ball::float(nearest, 64).abs_midpoint();
        let is_met = |bounds: &SeriesErrorBounds, bound| bounds.as_float(bound) <= tolerance;
        // Noise takes a pass over the terms. What it was for fewer terms rules most counts out.
        let mut least_noise = Magnitude::ZERO;
        for terms in 1..=most_terms {
            let tail = self.bounds.tails.tail(terms)?;
            if is_met(&self.bounds, tail + least_noise) || terms.is_power_of_two() {
                least_noise = self.bounds.a_priori_rounding_error(terms)?;
                if is_met(&self.bounds, tail + least_noise) {
                    return Ok(Some(terms));
                }
                if !is_met(&self.bounds, least_noise) {
                    break;
                }
            }
        }
        Ok(None)
    }
}
