//! Encloses the Chebyshev coefficients c_n of a formula that is an analytic function plus products
//! t^m (-log t)^l g, where t is the distance to one end of the interval over its width, and each g
//! is analytic. An example is j0(x) log(x) + erf(x).
//!
//! `chebyshev` splits the formula in that way, and expands the analytic functions from
//! samples. `convolution.rs` then gives the series of each product, and this file adds them up.

use num_traits::Signed;

use super::convolution::{self, PowerLogConvolution};
use super::tail_bound::TailBound;
use crate::Rounding;
use crate::chebyshev::{
    AnalyticFunction, ChebyshevExpansion, EndpointTerm, ExactInterval, NotAnalyticError,
    NotAnalyticReason, ZeroPattern, split_singularities,
};
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::formula::{Expression, Symbolic};
use crate::limits;
use crate::numbers::precision::LastResult;
use crate::numbers::rational::{floor_to_usize, negate_if_odd};
use crate::numbers::{Ball, EvaluationError, Interval, Magnitude, Rational, ratio, to_rational};
use crate::paper::ball_recurrence;
use crate::work::WorkLimitError;

/// Why the series of a formula cannot be computed.
#[derive(Debug)]
pub enum NoSeriesError {
    /// The formula could not be split, or a factor could not be proven analytic.
    NotAnalytic(NotAnalyticError),
    /// One term is singular at both ends.
    SingularAtBothEnds,
    /// The factor g of a term has a pole at this x, although the whole function seems to have none.
    PoleInFactor(Ball),
    /// The power at this end is -1/2 or less, so the integrals that define the coefficients
    /// diverge.
    NotIntegrable { end: usize, power: Symbolic },
}

impl From<NotAnalyticError> for NoSeriesError {
    fn from(error: NotAnalyticError) -> Self {
        Self::NotAnalytic(error)
    }
}

/// The series of an analytic function plus singular products.
#[derive(Clone)]
pub(super) struct ProductSum {
    pub analytic: Option<AnalyticFunction>,
    pub products: Vec<SingularProduct>,
    /// The coefficients of the whole formula that vanish. Products at opposite ends may be mirror
    /// images, so this cannot be found term by term.
    zero_pattern: ZeroPattern,
}

/// One product t^m (-log t)^l g.
#[derive(Clone)]
pub(super) struct SingularProduct {
    /// The end from which t is measured: 0 for the lower and 1 for the upper.
    end: usize,
    /// The exact power. Only `blend` makes products in which it is irrational.
    #[cfg_attr(not(feature = "special"), allow(dead_code, reason = "only `blend` reads it"))]
    pub power: Symbolic,
    /// The power if it is rational, and otherwise a close lower bound on it.
    pub m: Rational,
    pub l: usize,
    /// The factor g.
    pub factor: AnalyticFunction,
    /// The product's series at the last precision.
    convolution: LastResult<u32, PowerLogConvolution>,
}

/// An analytic factor's coefficients count as significant until they fall to 2^-16 of its scale. This
/// only steers estimates of cost, and where the bound on the tail starts.
const SIGNIFICANT_BITS: u32 = 16;

/// Estimates of lost precision are capped here, far beyond any affordable precision, to fit a `u32`.
const MAX_LOST_BITS: i64 = 1 << 24;

/// Returns the accuracy to ask of an analytic factor at a working precision. An expansion adds
/// guard bits for its own cancellation, so it can do without most of the precision loop's spare
/// bits.
pub(super) fn expansion_bits(bits: u32) -> u32 {
    bits - 64
}

impl ProductSum {
    /// Splits the formula, and proves that its factors are analytic.
    pub fn new(expression: &Expression, interval: &ExactInterval) -> Result<Self, NoSeriesError> {
        let terms = split_singularities(expression, interval).map_err(NoSeriesError::from);
        terms.and_then(|terms| Self::from_terms(terms, expression, interval)).map_err(|error| {
            match error {
                NoSeriesError::NotAnalytic(NotAnalyticError {
                    reason: NotAnalyticReason::Pole,
                    location: Some(x),
                }) if seems_bounded_near(expression, interval, &x) => {
                    NoSeriesError::PoleInFactor(x)
                }
                other => other,
            }
        })
    }

    /// Takes the terms into which the expression has been split.
    pub fn from_terms(
        terms: Vec<EndpointTerm>,
        expression: &Expression,
        interval: &ExactInterval,
    ) -> Result<Self, NoSeriesError> {
        let (mut analytic, mut products) = (None, Vec::new());
        for term in terms {
            match [0, 1].map_each(|end| term.is_singular_at(end)) {
                _ if term.is_zero(interval) => {}
                [true, true] => return Err(NoSeriesError::SingularAtBothEnds),
                [false, false] => {
                    analytic = Some(term.with_powers(Default::default(), interval).factor)
                }
                [_, is_at_upper_end] => {
                    products.push_all(SingularProduct::new(term, is_at_upper_end.into(), interval)?)
                }
            }
        }
        let analytic =
            analytic.map(|factor| AnalyticFunction::new(factor, interval)).transpose()?;
        Ok(Self { analytic, products, zero_pattern: ZeroPattern::new(expression, interval) })
    }

    /// Returns every function that must be sampled.
    fn factors(&self) -> impl Iterator<Item = &AnalyticFunction> {
        self.analytic.iter().chain(self.products.iter().map(|product| &product.factor))
    }

    pub fn is_bounded(&self) -> bool {
        self.products.iter().all(|product| product.m.is_positive())
    }

    /// Returns about the largest absolute value of any analytic factor.
    pub fn scale(&self) -> Magnitude {
        self.factors().max_of(Magnitude::ZERO, |factor| factor.scale)
    }

    /// Returns the number of samples that the factors need at this precision.
    pub fn sample_count(&self, bits: u32) -> usize {
        self.factors().sum_of(|factor| factor.terms(bits).next_power_of_two())
    }

    /// Estimates the cost of one coefficient, in steps of the recurrence.
    pub fn steps_per_coefficient(&self) -> usize {
        1 + self
            .products
            .iter()
            .sum_of(|product| product.l + product.factor.terms(SIGNIFICANT_BITS))
    }

    /// Returns an n that is above every power, and past the significant coefficients of the
    /// factors.
    pub fn asymptotic_start(&self) -> usize {
        let past_m =
            self.products.iter().max_of(0, |product| convolution::least_tail_start(&product.m));
        self.factors().max_of(past_m, |factor| factor.terms(SIGNIFICANT_BITS))
    }

    /// Estimates the precision that `terms` coefficients lose. Their error is relative to the
    /// scale, so the loss is mostly the number of bits by which the last coefficient is below the
    /// scale.
    pub fn lost_bits(&self, terms: usize, rounding: Option<Rounding>) -> u32 {
        // The coefficients of a singular product decay like n^-(2m+1).
        let algebraic = |product: &SingularProduct| {
            let m = floor_to_usize(&product.m) + 1;
            (2 * m as i64 + 1) * i64::from((1 + 2 * terms / m).ilog2())
        };
        // Those of an analytic function decay geometrically. Their bound overestimates them, so an
        // eighth is added.
        let geometric = |analytic: &AnalyticFunction| match analytic.tail(terms) {
            tail if tail.is_zero() => 0,
            tail => (analytic.scale.exponent() - tail.exponent()).min(MAX_LOST_BITS) * 9 / 8,
        };
        let depth =
            self.products.iter().map(algebraic).chain(self.analytic.iter().map(geometric)).min();
        let min_exponent = match rounding {
            Some(Rounding::Float(format) | Rounding::FloatPair(format)) => {
                format.min_subnormal_exponent()
            }
            Some(Rounding::Fixed(_)) => 0,
            _ => i64::MIN / 2,
        };
        let recurrence_loss = self
            .products
            .iter()
            .max_of(0, |product| ball_recurrence::lost_bits(&product.m, product.l));
        // A coefficient below the least number of the type rounds to zero, and needs no more bits.
        let visible_depth = depth.unwrap_or(0).min(self.scale().exponent() - min_exponent);
        recurrence_loss + visible_depth.clamp(0, MAX_LOST_BITS) as u32
    }

    /// Returns an enclosure of c_n.
    pub fn enclose(&mut self, n: usize, bits: u32) -> Result<Ball, WorkLimitError> {
        let mut sum = Ball::integer(0, bits);
        if self.zero_pattern.is_zero_at(n) {
            return Ok(sum);
        }
        for product in &mut self.products {
            sum = sum + product.convolution(bits)?.coefficient(n)?;
        }
        match &mut self.analytic {
            Some(analytic) => Ok(sum + analytic.coefficient(n, expansion_bits(bits))?),
            None => Ok(sum),
        }
    }

    /// Bounds the sum of |c_n| over n >= start.
    pub fn tail_bound(&mut self, start: usize, bits: u32) -> Result<TailBound, WorkLimitError> {
        let products = self.products.iter_mut().map(|product| product.convolution(bits));
        let TailBound { bound, signed } =
            convolution::tail_bound(products.try_collect_vec()?, start, bits)?;
        let mut smooth_tail = Magnitude::ZERO;
        if let Some(analytic) = &mut self.analytic {
            let bernstein_bound = analytic.tail(start);
            let ChebyshevExpansion { coefficients, tail } =
                analytic.expansion(expansion_bits(bits))?;
            smooth_tail = bernstein_bound
                .min(coefficients.iter().skip(start).sum_of(Ball::abs_upper) + *tail);
        }
        Ok(TailBound { bound: bound + smooth_tail, signed: signed + smooth_tail })
    }
}

/// Returns whether the function seems not to grow towards x, by comparing its values at two
/// distances. Only the wording of an error message depends on this.
fn seems_bounded_near(expression: &Expression, interval: &ExactInterval, x: &Ball) -> bool {
    let [centre, half_width] = interval.centre_and_half_width(256);
    let inwards = if (x - centre).midpoint_is_negative() { half_width } else { -half_width };
    let abs_bound = |shift| {
        Ok::<_, EvaluationError>(
            expression.value_on_ball(&(x + inwards.clone().mul_pow2(shift)))?.abs_upper(),
        )
    };
    matches!((abs_bound(-40), abs_bound(-10)), (Ok(near), Ok(far)) if near <= far.mul_pow2(1))
}

impl SingularProduct {
    /// Takes a term that is singular at `end` alone. Returns `None` if its factor is zero.
    fn new(
        term: EndpointTerm,
        end: usize,
        interval: &ExactInterval,
    ) -> Result<Option<Self>, NoSeriesError> {
        let term =
            term.with_power(1 - end, to_rational(0), interval).without_zero_at(end, interval)?;
        let (power, l) = (term.power(end), term.logs[end]);
        let lower_bound =
            || Interval::from_ball(&power.ball(64).ok()?).ok()?.low.midpoint_to_rational();
        let m = power.to_rational().or_else(lower_bound);
        let m = m.ok_or(NotAnalyticError::from(NotAnalyticReason::FormulaTooLarge))?;
        if term.is_zero(interval) {
            return Ok(None);
        } else if m <= ratio(-1, 2) {
            return Err(NoSeriesError::NotIntegrable { end, power });
        } else if m > to_rational(limits::MAX_M) {
            return Err(NotAnalyticError::from(NotAnalyticReason::FormulaTooLarge).into());
        }
        let factor = AnalyticFunction::new(term.factor, interval)?;
        Ok(Some(Self { end, power, m, l, factor, convolution: LastResult::default() }))
    }

    /// Returns the convolution with the expansion of g at this precision.
    fn convolution(&mut self, bits: u32) -> Result<&mut PowerLogConvolution, WorkLimitError> {
        let ChebyshevExpansion { coefficients, tail } =
            self.factor.expansion(expansion_bits(bits))?;
        Ok(self.convolution.get(bits, || {
            let reflected = |(k, g): (usize, &Ball)| negate_if_odd(g.with_bits(bits), k * self.end);
            let coefficients = coefficients.iter().enumerate().map_to_vec(reflected);
            let g = ChebyshevExpansion { coefficients, tail: *tail };
            PowerLogConvolution::new(self.end, &self.m, self.l, g, bits)
        }))
    }
}
