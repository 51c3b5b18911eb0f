//! Computes the Chebyshev series of a formula, and proves a bound on the error of its first terms.
//!
//! A formula and an interval [a, b] go in. Out come enclosures of the c_n in f(x) = Σ c_n T_n(t),
//! where t = (2x - a - b) / (b - a), and a plan: the number of terms and their error bound.
//!
//! The coefficients come from one of three methods. A "log-power sum" is a linear combination of
//! terms u^m (-log u)^l, where u is the distance to an end over the width. Its coefficients follow
//! from the recurrence of `paper` (`log_powers.rs`, and `exact.rs` for closed forms). Any
//! other formula is split into such terms times analytic factors, whose two series are convolved
//! (`products.rs` and `convolution.rs`). If it can be split only near each end, the results are
//! blended (`blend/`), which needs the feature `special`.
//!
//! The error bound (`error_bound.rs`) adds the omitted coefficients (`coefficient_tails.rs` and
//! `tail_bound.rs`) to the rounding error of Clenshaw's recurrence (`clenshaw/`). `term_count.rs`
//! finds how many terms meet a tolerance. `docs/mathematics.md` outlines the proofs.

#[cfg(feature = "special")]
mod blend;
mod clenshaw;
mod coefficient_tails;
mod convolution;
mod error_bound;
mod exact;
mod log_powers;
#[cfg(feature = "cli")]
pub mod plot_points;
mod products;
mod tail_bound;
mod term_count;

#[cfg(feature = "special")]
use blend::BlendedSeries;
pub use clenshaw::{ClenshawAnalysis, ClenshawMapping};
pub use exact::closed_forms;
use log_powers::LogPowerSeries;
pub use products::NoSeriesError;
use products::ProductSum;
use tail_bound::TailBound;
pub use term_count::{SeriesLength, SeriesPlanError, plan};

use super::Rounding;
use super::chebyshev::ExactInterval;
use crate::formula::{Endpoints, Expression, LogPowerSum};
use crate::numbers::precision::EnclosureSource;
use crate::numbers::{Ball, Magnitude, Rational};

/// The Chebyshev series of a function on an interval. Its c_0 is already halved.
#[derive(Clone)]
pub struct ChebyshevSeries {
    expression: Expression,
    ends: Endpoints,
    method: SeriesMethod,
}

/// How the coefficients are computed.
#[derive(Clone)]
enum SeriesMethod {
    /// The function is a log-power sum, so a coefficient can be proven to be an exact zero or tie.
    LogPowers(LogPowerSeries),
    /// The function is an analytic one plus powers and logarithms times analytic factors.
    Products(Box<ProductSum>),
    /// The function has that form near each end, but not on the whole interval.
    #[cfg(feature = "special")]
    Blended(Box<BlendedSeries>),
}

impl ChebyshevSeries {
    /// Prepares the series. `log_power_sum` is the same function in that form, if it has one.
    pub fn new(
        expression: Expression,
        ends: Endpoints,
        log_power_sum: Option<LogPowerSum>,
    ) -> Result<Self, NoSeriesError> {
        let method = match log_power_sum {
            Some(function) => SeriesMethod::LogPowers(LogPowerSeries::new(function)),
            None => {
                let interval = ExactInterval::from(&ends);
                match ProductSum::new(&expression, &interval) {
                    #[cfg(feature = "special")]
                    Err(error) if BlendedSeries::may_overcome(&error, &expression) => {
                        SeriesMethod::Blended(BlendedSeries::new(&expression, &interval)?.into())
                    }
                    products => SeriesMethod::Products(products?.into()),
                }
            }
        };
        Ok(Self { expression, ends, method })
    }

    /// Returns whether the function is bounded on the interval. If not, no error bound exists.
    pub fn is_bounded(&self) -> bool {
        match &self.method {
            SeriesMethod::LogPowers(powers) => powers.function.is_bounded(),
            SeriesMethod::Products(products) => products.is_bounded(),
            #[cfg(feature = "special")]
            SeriesMethod::Blended(blended) => blended.is_bounded(),
        }
    }

    /// Returns the function as a log-power sum, if it is one.
    pub fn log_power_sum(&self) -> Option<&LogPowerSum> {
        match &self.method {
            SeriesMethod::LogPowers(powers) => Some(&powers.function),
            _ => None,
        }
    }

    /// Returns how many values of analytic factors must be computed at this precision.
    pub fn sample_count(&self, bits: u32) -> usize {
        match &self.method {
            SeriesMethod::LogPowers(_) => 0,
            SeriesMethod::Products(products) => products.sample_count(bits),
            #[cfg(feature = "special")]
            SeriesMethod::Blended(blended) => blended.sample_count(bits),
        }
    }

    /// Estimates the bits of precision that computing `terms` coefficients will lose.
    pub fn lost_bits(&self, terms: usize, rounding: Option<Rounding>) -> u32 {
        match &self.method {
            SeriesMethod::LogPowers(powers) => powers.lost_bits(),
            SeriesMethod::Products(products) => products.lost_bits(terms, rounding),
            #[cfg(feature = "special")]
            SeriesMethod::Blended(blended) => blended.lost_bits(terms, rounding),
        }
    }

    /// Returns the coefficients in the form that the precision loop rounds.
    pub fn source(&mut self, terms: usize, rounding: Option<Rounding>) -> SeriesCoefficients<'_> {
        SeriesCoefficients { lost_bits: self.lost_bits(terms, rounding), series: self }
    }

    /// Estimates the cost of one coefficient, in steps of the recurrence.
    fn steps_per_coefficient(&self) -> usize {
        match &self.method {
            SeriesMethod::LogPowers(powers) => powers.steps_per_coefficient(),
            SeriesMethod::Products(products) => products.steps_per_coefficient(),
            #[cfg(feature = "special")]
            SeriesMethod::Blended(blended) => blended.steps_per_coefficient(),
        }
    }

    /// Returns the n from which the coefficients decay regularly, and `tail_bound` may be used.
    fn asymptotic_start(&self) -> usize {
        match &self.method {
            SeriesMethod::LogPowers(powers) => powers.asymptotic_start(),
            SeriesMethod::Products(products) => products.asymptotic_start(),
            #[cfg(feature = "special")]
            SeriesMethod::Blended(blended) => blended.asymptotic_start(),
        }
    }

    /// Bounds the sum of the terms with n >= start on the interval, without computing their
    /// coefficients. The bound is infinite if the work limit is reached.
    fn tail_bound(&mut self, start: usize, bits: u32) -> TailBound {
        let tail = match &mut self.method {
            SeriesMethod::LogPowers(powers) => Ok(powers.tail_bound(start, bits)),
            SeriesMethod::Products(products) => products.tail_bound(start, bits),
            #[cfg(feature = "special")]
            SeriesMethod::Blended(blended) => blended.tail_bound(start, bits),
        };
        tail.unwrap_or(TailBound { bound: Magnitude::INFINITE, signed: Magnitude::ZERO })
    }

    /// Returns about the largest absolute value of the analytic factors, to which the accuracy of
    /// the coefficients is relative. A log-power sum has none, as each coefficient is accurate in
    /// itself.
    fn scale(&self) -> Option<Magnitude> {
        match &self.method {
            SeriesMethod::LogPowers(_) => None,
            SeriesMethod::Products(products) => Some(products.scale()),
            #[cfg(feature = "special")]
            SeriesMethod::Blended(blended) => Some(blended.scale()),
        }
    }
}

/// Encloses the coefficients of a series by their index n.
pub struct SeriesCoefficients<'a> {
    series: &'a mut ChebyshevSeries,
    lost_bits: u32,
}

impl EnclosureSource for SeriesCoefficients<'_> {
    fn lost_bits(&self) -> u32 {
        self.lost_bits
    }

    fn enclose(&mut self, n: usize, bits: u32) -> Ball {
        let coefficient = match &mut self.series.method {
            SeriesMethod::LogPowers(powers) => Ok(powers.enclose(n, bits)),
            SeriesMethod::Products(products) => products.enclose(n, bits),
            #[cfg(feature = "special")]
            SeriesMethod::Blended(blended) => blended.enclose(n, bits),
        };
        // This fails only at the work limit, which the precision loop notices by itself.
        coefficient.unwrap_or_else(|_| Ball::indeterminate(bits))
    }

    fn rational(&mut self, n: usize, _: &Ball) -> Option<Rational> {
        exact::rational_coefficient(self.series.log_power_sum()?, n)
    }
}
