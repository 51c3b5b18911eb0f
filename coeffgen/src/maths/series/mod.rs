//! The Chebyshev series of a formula, and a bound on its error.

mod bound;
mod clenshaw;
mod exact;
mod powers;
mod products;
mod rest;
#[cfg(feature = "cli")]
pub(crate) mod sample;
mod search;
mod tail;

pub(crate) use clenshaw::{ClenshawAnalysis, ClenshawMapping};
pub(crate) use exact::closed_forms;
use powers::PowerLogSum;
pub(crate) use products::NoSeriesError;
use products::ProductSum;
use rest::TailBound;
pub(crate) use search::{SeriesLength, SeriesPlanError, plan};

use super::Rounding;
use super::chebyshev::ExactInterval;
use crate::formula::{Endpoints, Expression, LogPowerSum};
use crate::numbers::precision::EnclosureSource;
use crate::numbers::{Ball, Magnitude, Rational};

/// The coefficients c_n of a function, with c_0 already halved.
#[derive(Clone)]
pub(crate) struct ChebyshevSeries {
    expression: Expression,
    ends: Endpoints,
    form: SeriesMethod,
}

#[derive(Clone)]
enum SeriesMethod {
    /// The paper's functions alone. Their coefficients have closed forms, and exact proofs.
    PowerLogs(PowerLogSum),
    /// Those times smooth factors.
    Products(Box<ProductSum>),
}

impl ChebyshevSeries {
    /// `reduced` is the same function as a sum of the paper's, if it is one.
    pub fn new(
        expression: Expression,
        ends: Endpoints,
        reduced: Option<LogPowerSum>,
    ) -> Result<Self, NoSeriesError> {
        let form = match reduced {
            Some(function) => SeriesMethod::PowerLogs(PowerLogSum::new(function)),
            None => SeriesMethod::Products(
                ProductSum::new(&expression, &ExactInterval::from(&ends))?.into(),
            ),
        };
        Ok(Self { expression, ends, form })
    }

    pub fn is_bounded(&self) -> bool {
        match &self.form {
            SeriesMethod::PowerLogs(powers) => powers.function.is_bounded(),
            SeriesMethod::Products(products) => products.is_bounded(),
        }
    }

    /// The function as a sum of the paper's, if it is one. Those are what the first release took.
    pub fn power_log_sum(&self) -> Option<&LogPowerSum> {
        match &self.form {
            SeriesMethod::PowerLogs(powers) => Some(&powers.function),
            SeriesMethod::Products(_) => None,
        }
    }

    /// How many values of smooth factors this precision takes.
    pub fn sample_count(&self, bits: u32) -> usize {
        match &self.form {
            SeriesMethod::PowerLogs(_) => 0,
            SeriesMethod::Products(products) => products.samples(bits),
        }
    }

    /// The bits that a table with so many terms is expected to lose.
    pub fn lost_bits(&self, terms: usize, rounding: Option<Rounding>) -> u32 {
        match &self.form {
            SeriesMethod::PowerLogs(powers) => powers.lost_bits(),
            SeriesMethod::Products(products) => products.lost_bits(terms, rounding),
        }
    }

    pub fn source(&mut self, terms: usize, rounding: Option<Rounding>) -> SeriesCoefficients<'_> {
        SeriesCoefficients { lost_bits: self.lost_bits(terms, rounding), series: self }
    }

    /// The steps of the recurrence that one coefficient takes, or their worth.
    fn steps_per_coefficient(&self) -> usize {
        match &self.form {
            SeriesMethod::PowerLogs(powers) => powers.steps(),
            SeriesMethod::Products(products) => products.steps(),
        }
    }

    /// From here on the coefficients follow their final pattern, and `rest` applies.
    fn asymptotic_start(&self) -> usize {
        match &self.form {
            SeriesMethod::PowerLogs(powers) => powers.regular_from(),
            SeriesMethod::Products(products) => products.regular_from(),
        }
    }

    fn tail_bound(&mut self, start: usize, bits: u32) -> TailBound {
        match &mut self.form {
            SeriesMethod::PowerLogs(powers) => powers.rest(start, bits),
            SeriesMethod::Products(products) => products.rest(start, bits),
        }
    }

    /// About the function's size, if its coefficients are known only to a part of that.
    fn scale(&self) -> Option<Magnitude> {
        match &self.form {
            SeriesMethod::PowerLogs(_) => None,
            SeriesMethod::Products(products) => Some(products.scale()),
        }
    }
}

pub(crate) struct SeriesCoefficients<'a> {
    series: &'a mut ChebyshevSeries,
    lost_bits: u32,
}

impl EnclosureSource for SeriesCoefficients<'_> {
    fn lost_bits(&self) -> u32 {
        self.lost_bits
    }

    fn enclose(&mut self, n: usize, bits: u32) -> Ball {
        match &mut self.series.form {
            SeriesMethod::PowerLogs(powers) => powers.enclose(n, bits),
            SeriesMethod::Products(products) => {
                products.enclose(n, bits).unwrap_or_else(|_| Ball::indeterminate(bits))
            }
        }
    }

    fn rational(&mut self, n: usize, _: &Ball) -> Option<Rational> {
        exact::rational_coefficient(self.series.power_log_sum()?, n)
    }
}
