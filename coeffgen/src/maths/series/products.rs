//! Encloses the Chebyshev coefficients c_n of a formula that is an analytic function plus products
//! t^m (-log t)^l g, where t is the distance to one end of the interval over its width, and each g
//! is analytic. An example is j0(x) log(x) + erf(x).
//!
//! `maths/chebyshev` splits the formula in that way, and expands the analytic functions from
//! samples. The recurrence of `maths/paper` gives the coefficients a_j = A(m,l,j) of t^m (-log
//! t)^l. Those of a product are the convolution of the two series. This file also bounds the sum of
//! all the |c_n| past some index, which the error bound of a truncated series needs.

use num_traits::Signed;

use super::tail_bound::{TailBound, TailFactors};
use crate::formula::Expression;
use crate::limits;
use crate::maths::Rounding;
use crate::maths::chebyshev::{
    AnalyticFunction, ChebyshevExpansion, EndpointTerm, ExactInterval, NotAnalyticError,
    NotAnalyticReason, ZeroPattern, split_singularities,
};
use crate::maths::paper::ball_recurrence::{self, PowerLogCoefficients, tail_start};
use crate::numbers::precision::LastResult;
use crate::numbers::rational::{floor_to_usize, negate_if_odd};
use crate::numbers::{Ball, EvaluationError, Magnitude, Rational, ratio, to_rational};
use crate::sorted::sort_by;
use crate::work::{self, WorkLimitError};

/// Why the series of a formula cannot be computed.
#[derive(Debug)]
pub(crate) enum NoSeriesError {
    /// The formula could not be split, or a factor could not be proven analytic.
    NotAnalytic(NotAnalyticError),
    /// One term is singular at both ends.
    SingularAtBothEnds,
    /// The factor g of a term has a pole at this x, although the whole function seems to have none.
    PoleInFactor(Ball),
    /// The power at this end is -1/2 or less, so the integrals that define the coefficients
    /// diverge.
    NotIntegrable { end: usize, power: Rational },
}

impl From<NotAnalyticError> for NoSeriesError {
    fn from(error: NotAnalyticError) -> Self {
        Self::NotAnalytic(error)
    }
}

/// The series of an analytic function plus singular products.
#[derive(Clone)]
pub(super) struct ProductSum {
    analytic: Option<AnalyticFunction>,
    products: Vec<SingularProduct>,
    /// The coefficients of the whole formula that vanish. Products at opposite ends may be mirror
    /// images, so this cannot be found term by term.
    zero_pattern: ZeroPattern,
}

/// One product t^m (-log t)^l g.
#[derive(Clone)]
struct SingularProduct {
    /// The end from which t is measured: 0 for the lower and 1 for the upper.
    end: usize,
    m: Rational,
    l: usize,
    /// The factor g.
    factor: AnalyticFunction,
    /// The recurrences for the powers m, m + 1 and so on, up to m + `TAYLOR_TERMS`.
    recurrences: Vec<PowerLogCoefficients>,
    /// The expansion of g in T_k(2t - 1), and the a_j that have been needed, at the last precision.
    cache: LastResult<u32, (ChebyshevExpansion, Vec<Ball>)>,
}

/// The number of terms of g's Taylor series at t = 0 that the bound on the tail treats as pure
/// powers. Each makes the remainder's coefficients decay faster by n^-2, and costs one more
/// recurrence.
const TAYLOR_TERMS: usize = 4;

/// An analytic factor's coefficients count as significant until they fall to 2^-16 of its scale. This
/// only steers estimates of cost, and where the bound on the tail starts.
const SIGNIFICANT_BITS: u32 = 16;

/// Estimates of lost precision are capped here, far beyond any affordable precision, to fit a `u32`.
const MAX_LOST_BITS: i64 = 1 << 24;

/// Returns the accuracy to ask of an analytic factor at a working precision. An expansion adds
/// guard bits for its own cancellation, so it can do without most of the precision loop's spare
/// bits.
fn expansion_bits(bits: u32) -> u32 {
    bits - 64
}

impl ProductSum {
    /// Splits the formula, and proves that its factors are analytic.
    pub fn new(expression: &Expression, interval: &ExactInterval) -> Result<Self, NoSeriesError> {
        Self::from_terms(expression, interval).map_err(|error| match error {
            NoSeriesError::NotAnalytic(NotAnalyticError {
                reason: NotAnalyticReason::Pole,
                location: Some(x),
            }) if seems_bounded_near(expression, interval, &x) => NoSeriesError::PoleInFactor(x),
            other => other,
        })
    }

    fn from_terms(
        expression: &Expression,
        interval: &ExactInterval,
    ) -> Result<Self, NoSeriesError> {
        let (mut analytic, mut products) = (None, Vec::new());
        for term in split_singularities(expression, interval)? {
            match [0, 1].map(|end| term.is_singular_at(end)) {
                _ if term.is_zero(interval) => {}
                [true, true] => return Err(NoSeriesError::SingularAtBothEnds),
                [false, false] => {
                    analytic = Some(term.with_powers(Default::default(), interval).factor)
                }
                [_, is_at_upper_end] => {
                    products.extend(SingularProduct::new(term, is_at_upper_end.into(), interval)?)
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
        self.factors().map(|factor| factor.scale).fold(Magnitude::ZERO, Magnitude::max)
    }

    /// Returns the number of samples that the factors need at this precision.
    pub fn sample_count(&self, bits: u32) -> usize {
        self.factors().map(|factor| factor.terms(bits).next_power_of_two()).sum()
    }

    /// Estimates the cost of one coefficient, in steps of the recurrence.
    pub fn steps_per_coefficient(&self) -> usize {
        1 + self
            .products
            .iter()
            .map(|product| product.l + product.factor.terms(SIGNIFICANT_BITS))
            .sum::<usize>()
    }

    /// Returns an n that is above every power, and past the significant coefficients of the
    /// factors.
    pub fn asymptotic_start(&self) -> usize {
        let past_m = self.products.iter().map(|product| tail_start(&product.m) + TAYLOR_TERMS);
        past_m.chain(self.factors().map(|factor| factor.terms(SIGNIFICANT_BITS))).max().unwrap_or(0)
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
            .map(|product| ball_recurrence::lost_bits(&product.m, product.l))
            .max();
        // A coefficient below the least number of the type rounds to zero, and needs no more bits.
        let visible_depth = depth.unwrap_or(0).min(self.scale().exponent() - min_exponent);
        recurrence_loss.unwrap_or(0) + visible_depth.clamp(0, MAX_LOST_BITS) as u32
    }

    /// Returns an enclosure of c_n.
    pub fn enclose(&mut self, n: usize, bits: u32) -> Result<Ball, WorkLimitError> {
        let mut sum = Ball::integer(0, bits);
        if self.zero_pattern.is_zero_at(n) {
            return Ok(sum);
        }
        for product in &mut self.products {
            sum = sum + product.coefficient(n, bits)?;
        }
        match &mut self.analytic {
            Some(analytic) => Ok(sum + analytic.coefficient(n, expansion_bits(bits))?),
            None => Ok(sum),
        }
    }

    /// Bounds the sum of |c_n| over n >= start. The bound is infinite if the work limit is reached.
    pub fn tail_bound(&mut self, start: usize, bits: u32) -> TailBound {
        let unknown = TailBound { bound: Magnitude::INFINITE, signed: Magnitude::ZERO };
        self.try_tail_bound(start, bits).unwrap_or(unknown)
    }

    fn try_tail_bound(&mut self, start: usize, bits: u32) -> Result<TailBound, WorkLimitError> {
        let (mut factors, mut remainders) = ([Vec::new(), Vec::new()], Magnitude::ZERO);
        for product in &mut self.products {
            remainders = remainders + product.split_tail(start, bits, &mut factors)?;
        }
        factors.iter_mut().for_each(|factors| sort_by(factors, |x, y| x.0.cmp(&y.0)));
        let mut smooth_tail = Magnitude::ZERO;
        if let Some(analytic) = &mut self.analytic {
            let bernstein_bound = analytic.tail(start);
            let ChebyshevExpansion { coefficients, tail } =
                analytic.expansion(expansion_bits(bits))?;
            smooth_tail = bernstein_bound.min(
                coefficients.iter().skip(start).map(Ball::abs_upper).sum::<Magnitude>() + *tail,
            );
        }
        let TailBound { bound, signed } = TailBound::new(start, factors, bits);
        Ok(TailBound { bound: bound + smooth_tail + remainders, signed: signed + smooth_tail })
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
        let (m, l) = (term.powers[end].clone(), term.logs[end]);
        if term.is_zero(interval) {
            return Ok(None);
        } else if m <= ratio(-1, 2) {
            return Err(NoSeriesError::NotIntegrable { end, power: m });
        } else if m > to_rational(limits::MAX_M) {
            return Err(NotAnalyticError::from(NotAnalyticReason::FormulaTooLarge).into());
        }
        let recurrences = (0..=TAYLOR_TERMS)
            .map(|m_offset| PowerLogCoefficients::new(&m + to_rational(m_offset), l))
            .collect();
        let factor = AnalyticFunction::new(term.factor, interval)?;
        Ok(Some(Self { end, m, l, factor, recurrences, cache: LastResult::default() }))
    }

    /// Returns the expansion of g, and as many of the a_j as coefficient n of the product needs.
    fn series_to_convolve(
        &mut self,
        n: usize,
        bits: u32,
    ) -> Result<(&ChebyshevExpansion, &[Ball]), WorkLimitError> {
        let ChebyshevExpansion { coefficients, tail } =
            self.factor.expansion(expansion_bits(bits))?;
        let (g, a) = self.cache.get(bits, || {
            let reflected = |(k, g): (usize, &Ball)| negate_if_odd(g.with_bits(bits), k * self.end);
            let coefficients = coefficients.iter().enumerate().map(reflected).collect();
            (ChebyshevExpansion { coefficients, tail: *tail }, Vec::new())
        });
        for j in a.len()..n + g.coefficients.len() {
            work::check()?;
            a.push(self.recurrences[0].value(0, self.l, j, bits));
        }
        Ok((g, a))
    }

    /// Returns coefficient n of the product, from T_j T_k = (T_(j+k) + T_|j-k|) / 2.
    ///
    /// As t^m (-log t)^l is not negative, |a_j| <= a_0 for every j. So the omitted terms of g
    /// change the result by at most a_0 times the sum of their absolute values.
    fn coefficient(&mut self, n: usize, bits: u32) -> Result<Ball, WorkLimitError> {
        let (g, a) = self.series_to_convolve(n, bits)?;
        let terms = g.coefficients.iter().enumerate().filter(|(_, g)| !g.is_zero());
        let sum = terms
            .fold(Ball::integer(0, bits), |sum, (k, g)| sum + (&a[n + k] + &a[n.abs_diff(k)]) * g);
        let convolution = sum.mul_pow2(-1).widened(g.tail * a[0].abs_upper());
        Ok(negate_if_odd(convolution, n * self.end).mul_pow2(-i64::from(n == 0)))
    }

    /// Writes g as a Taylor polynomial in t plus t^`TAYLOR_TERMS` q. The polynomial gives pure
    /// powers, which are added to `factors` for the closed bound of `tail_bound.rs`. The result
    /// bounds what q and the omitted terms of g add to the sum of |c_n| over n >= start.
    ///
    /// The far coefficients depend only on how g behaves at t = 0, and g's own coefficients can be
    /// far larger than that. After the split they multiply a power whose coefficients decay much
    /// faster.
    fn split_tail(
        &mut self,
        start: usize,
        bits: u32,
        factors: &mut [TailFactors; 2],
    ) -> Result<Magnitude, WorkLimitError> {
        let (g, a) = self.series_to_convolve(0, bits)?;
        let (omitted, a_0) = (g.tail, a[0].abs_upper());
        // The signs turn the expansion in T_k(2t - 1) into one in T_k(1 - 2t).
        let mut q: Vec<Ball> =
            g.coefficients.iter().enumerate().map(|(k, g)| negate_if_odd(g.clone(), k)).collect();
        let one = Ball::integer(1, bits);
        // An omitted term of g is convolved with all of the a_j.
        let sum_of_all_a =
            TailBound::new(start, self.tail_factors_of_power(0, &one, start, bits), bits).bound
                + Magnitude::from_count(start) * a_0;
        let mut bound = omitted * sum_of_all_a.mul_pow2(1);
        for m_offset in 0..TAYLOR_TERMS.min(q.len()) {
            let value = divide_by_t(&mut q, bits);
            for (all, own) in
                factors.iter_mut().zip(self.tail_factors_of_power(m_offset, &value, start, bits))
            {
                all.extend(own);
            }
        }
        if q.is_empty() {
            return Ok(bound);
        }
        // Term k of q moves a_j to n = j ± k. So it adds at most |q_k| times the sum of |a_|j||
        // over j >= start - k, where the a_j are now those of the power m + `TAYLOR_TERMS`.
        let first = start.saturating_sub(q.len());
        let abs_bound = |j| self.recurrences[TAYLOR_TERMS].value(0, self.l, j, bits).abs_upper();
        let abs_bounds: Vec<Magnitude> = (first..start.max(q.len())).map(abs_bound).collect();
        let mut sum = TailBound::new(
            start,
            self.tail_factors_of_power(TAYLOR_TERMS, &one, start, bits),
            bits,
        )
        .bound;
        for (k, q) in q.iter().enumerate() {
            if k > 0 {
                sum = sum + abs_bounds[start.abs_diff(k) - first];
            }
            bound = bound + q.abs_upper() * sum;
        }
        Ok(bound)
    }

    /// Returns `weight` t^(m + m_offset) (-log t)^l in the form that [`TailBound::new`] takes.
    fn tail_factors_of_power(
        &mut self,
        m_offset: usize,
        weight: &Ball,
        start: usize,
        bits: u32,
    ) -> [TailFactors; 2] {
        [start, start + 1].map(|n| {
            let weight =
                negate_if_odd(weight * self.recurrences[m_offset].factorial(self.l), n * self.end);
            let a = self.recurrences[m_offset].series(0, n, bits);
            vec![(&self.m + to_rational(m_offset), a.0.iter().rev().map(|a| a * &weight).collect())]
        })
    }
}

/// Takes the coefficients of p = Σ p_k T_k(1 - 2t). Returns the value p(0) at t = 0, and replaces
/// the coefficients by those of (p - p(0)) / t.
///
/// That quotient is -2 b_1 - 4 Σ_(k>=1) b_(k+1) T_k, where b_k = Σ_(j>=k) (j - k + 1) p_j are the
/// values of Clenshaw's recurrence at the argument 1.
fn divide_by_t(p: &mut Vec<Ball>, bits: u32) -> Ball {
    let (mut sum, mut b) = (Ball::integer(0, bits), Ball::integer(0, bits));
    for (k, p) in p.iter_mut().enumerate().rev() {
        sum = sum + &*p;
        b = b + &sum;
        *p = -b.clone().mul_pow2(if k > 1 { 2 } else { 1 });
    }
    p.remove(0);
    sum
}
