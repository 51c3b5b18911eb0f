//! How many terms a series takes, and the error bound that it states.

use super::bound::Bounds;
use super::tail::Tails;
use super::{Mapping, Series};
use crate::maths::Rounding;
use crate::numbers::precision::Fault;
use crate::numbers::{Ball, Bound, Float, Magnitude};
use crate::progress;
use crate::sorted::Map;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Length {
    Terms(usize),
    /// Few terms whose bound meets the tolerance, up to a limit.
    Tolerance {
        tolerance: Magnitude,
        most_terms: usize,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    pub terms: usize,
    /// `None` for an unbounded function.
    pub max_error: Option<Bound>,
    /// Only floats have an evaluator.
    pub mapping: Option<Mapping>,
    /// Whether a step of that evaluator might overflow. If there is a bound, none does.
    pub can_overflow: bool,
}

#[derive(Debug)]
pub(crate) enum Refusal {
    Entry(Fault),
    /// The interval is beyond the type.
    Interval,
    /// The evaluator, or the bound itself, might overflow.
    Overflow,
    /// No number of terms meets the tolerance. This is the best that was found.
    Unreachable {
        terms: usize,
        max_error: Magnitude,
    },
}

impl From<Fault> for Refusal {
    fn from(fault: Fault) -> Self {
        Self::Entry(fault)
    }
}

/// `rounding` is `None` for exact coefficients.
pub(crate) fn plan(
    series: &mut Series,
    length: Length,
    rounding: Option<Rounding>,
) -> Result<Plan, Refusal> {
    let mapping = match rounding {
        Some(Rounding::F64) => Some(Mapping::new::<f64>(&series.ends).ok_or(Refusal::Interval)?),
        Some(Rounding::F32) => Some(Mapping::new::<f32>(&series.ends).ok_or(Refusal::Interval)?),
        _ => None,
    };
    // A size that is far below any bound that can be stated.
    let bits = rounding.map_or(0, |rounding| i64::from(rounding.grid().bits()));
    let below_floats = Magnitude::power_of_two(f64::LEAST_EXPONENT - bits.max(1074));
    let negligible = match (series.scale(), length, mapping) {
        (Some(scale), ..) => scale.shifted(-bits - 32),
        (_, Length::Tolerance { tolerance, .. }, None) => below_floats.min(tolerance.shifted(-64)),
        _ => below_floats,
    };
    let is_bounded = series.is_bounded();
    let bounds = Bounds::new(Tails::new(series, negligible), rounding, mapping);
    let mut search = Search { bounds, totals: Map::new() };
    progress::begin(0);
    let terms = match length {
        Length::Terms(terms) => terms,
        Length::Tolerance { tolerance, most_terms } => search.terms(tolerance, most_terms)?,
    };
    let max_error = is_bounded.then(|| search.total(terms)).transpose()?;
    let max_error =
        max_error.map(|proven| search.bounds.bound(proven).ok_or(Refusal::Overflow)).transpose()?;
    let can_overflow = !is_bounded && search.bounds.can_overflow(terms)?;
    Ok(Plan { terms, max_error, mapping, can_overflow })
}

struct Search<'a> {
    bounds: Bounds<'a>,
    totals: Map<usize, Magnitude>,
}

impl Search<'_> {
    fn total(&mut self, terms: usize) -> Result<Magnitude, Fault> {
        if self.totals.get(&terms).is_none() {
            self.totals.insert(terms, self.bounds.total(terms)?);
        }
        Ok(self.totals[&terms])
    }

    fn stated(&mut self, terms: usize) -> Result<Magnitude, Fault> {
        self.total(terms).map(|proven| self.bounds.stated(proven))
    }

    fn terms(&mut self, tolerance: Magnitude, most_terms: usize) -> Result<usize, Refusal> {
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
            if terms == most_terms || tail <= self.bounds.noise(terms)?.shifted(-10) {
                return Err(self.best(&counts)?);
            }
            counts.push((terms + 1 + terms / 4).min(most_terms));
        }
    }

    fn meets(&mut self, terms: usize, tolerance: Magnitude) -> Result<bool, Fault> {
        // Omitted terms seldom cancel by more than this.
        Ok(self.bounds.tails.tail(terms)? <= tolerance.shifted(4)
            && self.stated(terms)? <= tolerance)
    }

    fn bisect(
        &mut self,
        mut too_few: usize,
        mut enough: usize,
        tolerance: Magnitude,
    ) -> Result<usize, Fault> {
        while too_few + 1 < enough {
            let middle = too_few.midpoint(enough);
            *if self.meets(middle, tolerance)? { &mut enough } else { &mut too_few } = middle;
        }
        Ok(enough)
    }

    fn best(&mut self, counts: &[usize]) -> Result<Refusal, Fault> {
        let (mut terms, mut least) = (0, Magnitude::INFINITE);
        for &count in counts.iter().rev() {
            if self.meets(count, least)? {
                (terms, least) = (count, self.stated(count)?);
            }
        }
        Ok(match least.is_finite() {
            true => Refusal::Unreachable { terms, max_error: least },
            false => Refusal::Overflow,
        })
    }

    /// The fewest terms whose plain bound meets the tolerance. Users have this count in their types.
    fn as_released(
        &mut self,
        tolerance: Magnitude,
        most_terms: usize,
    ) -> Result<Option<usize>, Fault> {
        // It was held in an `f64`.
        let nearest = Ball::magnitude(tolerance, 64).to_f64();
        if nearest == 0.0 || self.bounds.tails.series().reduced().is_none() {
            return Ok(None);
        }
        let tolerance = Ball::float(nearest, 64).size();
        let is_met = |bounds: &Bounds, bound| bounds.as_float(bound) <= tolerance;
        // Noise takes a pass over the terms. What it was for fewer terms rules most counts out.
        let mut least_noise = Magnitude::ZERO;
        for terms in 1..=most_terms {
            let tail = self.bounds.tails.tail(terms)?;
            if is_met(&self.bounds, tail + least_noise) || terms.is_power_of_two() {
                least_noise = self.bounds.noise(terms)?;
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
