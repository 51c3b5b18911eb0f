//! How many terms a series takes, and the error bound that it states.

use super::Mapping;
use super::tail::Tails;
use crate::formula::Function;
use crate::maths::Rounding;
use crate::numbers::precision::Fault;
use crate::numbers::{Ball, Bound, Magnitude, whole};
use crate::progress;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Length {
    Terms(usize),
    /// The fewest terms whose bound meets the tolerance, up to a limit.
    Tolerance {
        tolerance: f64,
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
        max_error: f64,
    },
}

impl From<Fault> for Refusal {
    fn from(fault: Fault) -> Self {
        Self::Entry(fault)
    }
}

/// `rounding` is `None` for exact coefficients.
pub(crate) fn plan(
    function: &Function,
    length: Length,
    rounding: Option<Rounding>,
) -> Result<Plan, Refusal> {
    let mapping = match rounding {
        Some(Rounding::F64) => {
            Some(Mapping::new::<f64>(&function.interval).ok_or(Refusal::Interval)?)
        }
        Some(Rounding::F32) => {
            Some(Mapping::new::<f32>(&function.interval).ok_or(Refusal::Interval)?)
        }
        _ => None,
    };
    let mut bounds = Bounds { tails: Tails::new(function), rounding, mapping };
    progress::begin(0);
    let terms = match length {
        Length::Terms(terms) => terms,
        Length::Tolerance { tolerance, most_terms } => {
            match bounds.fewest(tolerance, most_terms)? {
                Some(terms) => terms,
                None => return Err(bounds.best(most_terms)?),
            }
        }
    };
    let max_error = function.is_bounded().then(|| bounds.total(terms)).transpose()?;
    let max_error = max_error.map(|bound| bound.ok_or(Refusal::Overflow)).transpose()?;
    Ok(Plan { terms, max_error, mapping })
}

struct Bounds<'a> {
    tails: Tails<'a>,
    rounding: Option<Rounding>,
    mapping: Option<Mapping>,
}

impl Bounds<'_> {
    /// All of the error but truncation. It never falls as terms are added.
    fn noise(&mut self, terms: usize) -> Result<Magnitude, Fault> {
        let sizes = self.tails.sizes(terms)?;
        Ok(match (self.rounding, self.mapping) {
            (Some(Rounding::F32), Some(mapping)) => mapping.evaluation_error::<f32>(sizes),
            (_, Some(mapping)) => mapping.evaluation_error::<f64>(sizes),
            (Some(Rounding::Decimal { digits }), None) => {
                let half_unit = Ball::integer(5, 64) * &whole(10).pow(-(digits as i32));
                sizes.iter().copied().sum::<Magnitude>() * half_unit.upper()
            }
            (_, None) => Magnitude::ZERO,
        })
    }

    fn bound(&self, proven: Magnitude) -> Option<Bound> {
        if self.rounding == Some(Rounding::F32) {
            Bound::new::<f32>(proven)
        } else {
            Bound::new::<f64>(proven)
        }
    }

    fn stated(&self, proven: Magnitude) -> f64 {
        self.bound(proven).map_or(f64::INFINITY, Bound::to_f64)
    }

    fn total(&mut self, terms: usize) -> Result<Option<Bound>, Fault> {
        let proven = self.tails.tail(terms)? + self.noise(terms)?;
        Ok(self.bound(proven))
    }

    fn fewest(&mut self, tolerance: f64, most_terms: usize) -> Result<Option<usize>, Fault> {
        // Noise takes a pass over the terms. What it was for fewer terms rules most counts out.
        let mut least_noise = Magnitude::ZERO;
        for terms in 1..=most_terms {
            let tail = self.tails.tail(terms)?;
            if self.stated(tail + least_noise) <= tolerance || terms.is_power_of_two() {
                least_noise = self.noise(terms)?;
                if self.stated(tail + least_noise) <= tolerance {
                    return Ok(Some(terms));
                }
                if self.stated(least_noise) > tolerance {
                    break;
                }
            }
        }
        Ok(None)
    }

    /// The least bound among counts that are 3% apart.
    fn best(&mut self, most_terms: usize) -> Result<Refusal, Fault> {
        let (mut best, mut terms) = ((1, f64::INFINITY), 1);
        loop {
            let (tail, noise) = (self.tails.tail(terms)?, self.noise(terms)?);
            let total = self.stated(tail + noise);
            if total < best.1 {
                best = (terms, total);
            }
            if self.stated(noise) >= best.1 || terms == most_terms {
                break;
            }
            terms = (terms + 1 + terms / 32).min(most_terms);
        }
        let (terms, max_error) = best;
        Ok(if max_error.is_finite() {
            Refusal::Unreachable { terms, max_error }
        } else {
            Refusal::Overflow
        })
    }
}
