//! Encloses the Chebyshev coefficients c_n of a product t^m (-log t)^l g, given those of g. Here t is
//! the distance to one end of the interval over its width.
//!
//! The recurrence of `paper` gives the coefficients a_j = A(m,l,j) of t^m (-log t)^l. Those of
//! the product are the convolution of the two series. This file also bounds the sum of all the
//! |c_n| past some index, which the error bound of a truncated series needs.

use super::tail_bound::{TailBound, TailFactors};
use crate::chebyshev::ChebyshevExpansion;
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::numbers::rational::negate_if_odd;
use crate::numbers::{Ball, Magnitude, Rational, to_rational};
use crate::paper::ball_recurrence::{PowerLogCoefficients, tail_start};
use crate::sorted::sort_by;
use crate::work::{self, WorkLimitError};

/// The number of terms of g's Taylor series at t = 0 that the bound on the tail treats as pure
/// powers. Each makes the remainder's coefficients decay faster by n^-2, and costs one more
/// recurrence.
const TAYLOR_TERMS: usize = 4;

/// The series of one product t^m (-log t)^l g, at one precision.
#[derive(Clone)]
pub(super) struct PowerLogConvolution {
    /// The end from which t is measured: 0 for the lower and 1 for the upper.
    end: usize,
    m: Rational,
    l: usize,
    /// The expansion of g in T_k(2t - 1).
    g: ChebyshevExpansion,
    /// The a_j that have been needed so far.
    a: Vec<Ball>,
    /// The recurrences for the powers m, m + 1 and so on, up to m + `TAYLOR_TERMS`.
    recurrences: Vec<PowerLogCoefficients>,
    bits: u32,
}

/// Returns the least n from which [`tail_bound`] may be asked about a product with the power m.
pub(super) fn least_tail_start(m: &Rational) -> usize {
    tail_start(m) + TAYLOR_TERMS
}

/// Bounds the sum of |c_n| over n >= start, where the c_n are those of the sum of the products.
pub(super) fn tail_bound(
    products: Vec<&mut PowerLogConvolution>,
    start: usize,
    bits: u32,
) -> Result<TailBound, WorkLimitError> {
    let (mut factors, mut remainders) = ([Vec::new(), Vec::new()], Magnitude::ZERO);
    for product in products {
        remainders = remainders + product.split_tail(start, &mut factors)?;
    }
    for factors in &mut factors {
        sort_by(factors, |x, y| x.0.cmp(&y.0));
    }
    let TailBound { bound, signed } = TailBound::new(start, factors, bits);
    Ok(TailBound { bound: bound + remainders, signed })
}

impl PowerLogConvolution {
    pub fn new(end: usize, m: &Rational, l: usize, g: ChebyshevExpansion, bits: u32) -> Self {
        let recurrences = (0..=TAYLOR_TERMS)
            .map_to_vec(|m_offset| PowerLogCoefficients::new(m + to_rational(m_offset), l));
        Self { end, m: m.clone(), l, g, a: Vec::new(), recurrences, bits }
    }

    /// Computes as many of the a_j as coefficient n of the product needs.
    fn extend_for(&mut self, n: usize) -> Result<(), WorkLimitError> {
        for j in self.a.len()..n + self.g.coefficients.len() {
            work::check()?;
            self.a.push(self.recurrences[0].value(0, self.l, j, self.bits));
        }
        Ok(())
    }

    /// Returns coefficient n of the product, from T_j T_k = (T_(j+k) + T_|j-k|) / 2.
    ///
    /// As t^m (-log t)^l is not negative, |a_j| <= a_0 for every j. So the omitted terms of g
    /// change the result by at most a_0 times the sum of their absolute values.
    pub fn coefficient(&mut self, n: usize) -> Result<Ball, WorkLimitError> {
        self.extend_for(n)?;
        let (g, a, bits) = (&self.g, &self.a, self.bits);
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
        factors: &mut [TailFactors; 2],
    ) -> Result<Magnitude, WorkLimitError> {
        self.extend_for(0)?;
        let (g, a, bits) = (&self.g, &self.a, self.bits);
        let (omitted, a_0) = (g.tail, a[0].abs_upper());
        // The signs turn the expansion in T_k(2t - 1) into one in T_k(1 - 2t).
        let mut q: Vec<Ball> =
            g.coefficients.iter().enumerate().map_to_vec(|(k, g)| negate_if_odd(g.clone(), k));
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
                all.push_all(own);
            }
        }
        if q.is_empty() {
            return Ok(bound);
        }
        // Term k of q moves a_j to n = j ± k. So it adds at most |q_k| times the sum of |a_|j||
        // over j >= start - k, where the a_j are now those of the power m + `TAYLOR_TERMS`.
        let first = start.saturating_sub(q.len());
        let abs_bound = |j| self.recurrences[TAYLOR_TERMS].value(0, self.l, j, bits).abs_upper();
        let abs_bounds: Vec<Magnitude> = (first..start.max(q.len())).map_to_vec(abs_bound);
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
        [start, start + 1].map_each(|n| {
            let weight =
                negate_if_odd(weight * self.recurrences[m_offset].factorial(self.l), n * self.end);
            let a = self.recurrences[m_offset].series(0, n, bits);
            vec![(&self.m + to_rational(m_offset), a.0.iter().rev().map_to_vec(|a| a * &weight))]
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
