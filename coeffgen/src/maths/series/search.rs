//! How many terms a series takes, and the error bound that it states.

use super::bound::SeriesErrorBounds;
use super::tail::CoefficientTails;
use super::{ChebyshevSeries, ClenshawMapping};
use crate::maths::Rounding;
use crate::numbers::precision::EntryError;
use crate::numbers::{Ball, ErrorBound, Magnitude, NativeFloat};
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
    let bounds =
        SeriesErrorBounds::new(CoefficientTails::new(series, negligible), rounding, mapping);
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
