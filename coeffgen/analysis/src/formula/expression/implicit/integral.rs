//! Encloses a definite integral, and so proves that it converges.
//!
//! The range is covered by dyadic intervals [k 2^e, (k + 1) 2^e], which are bisected until one of
//! three enclosures is tight enough:
//!
//! - the range of the integrand, which serves at a kink and where the integrand is negligible;
//! - a Taylor model, whose polynomial is integrated exactly;
//! - an expansion in powers and logarithms at a singular end, integrated in closed form.
//!
//! The intervals do not depend on the ends, so integrals of the same term share their models. The
//! tolerance is heuristic, and decides only how wide the result is.

use std::sync::{Arc, OnceLock};

use num_bigint::BigInt;

use super::tail::tail_integrand;
use super::{ImplicitError, SharedResults, distance, exact_zero, with_exact_form, working_bits};
use crate::formula::expression::expansion::IntegrableExpansion;
use crate::formula::syntax::IntegralEnd;
use crate::formula::{Expression, Real, Symbolic, Symmetry};
use crate::numbers::{Ball, EvaluationError, Interval, Magnitude, TaylorPrecision};
use crate::work;

/// The greatest working precision. The cost grows with about its fourth power.
pub const MAX_INTEGRAL_BITS: u32 = 512;

/// The truncation error may be this many bits above the working precision.
const SLACK_BITS: u32 = 32;

/// A Taylor model has one term for this many bits. Fewer terms would mean more intervals.
const BITS_PER_TERM: u32 = 4;

/// The number of terms in the expansion at a singular point.
const EXPANSION_TERMS: usize = 12;

/// Expansions are slow, so they are made only for widths that are powers of 2 to this power.
const EXPANSION_STEP: i64 = 4;

/// One integral visits at most this many intervals, so that endless oscillation is refused.
const MAX_INTERVALS: usize = 1 << 13;

/// An interval on which the integrand has no bound is given up at this relative width.
const POLE_RESOLUTION: i64 = -48;

/// Any other interval is given up after this many bisections for each bit of precision.
const DEPTH_PER_BIT: i64 = 6;

/// A polynomial up to this degree is integrated exactly, where an exact value is wanted.
const MAX_EXACT_DEGREE: u16 = 64;

/// The term of an integral, with the enclosures of it that have been computed.
#[derive(Debug)]
pub struct Integrand {
    pub(super) term: Expression,
    /// The keys are the precision, e and k.
    intervals: SharedResults<(u32, i64, BigInt), DyadicInterval>,
    /// The keys are the precision, the direction, the width's exponent and the point.
    expansions: SharedResults<(u32, i32, i64, Symbolic), Option<IntegrableExpansion>>,
    /// The integrands in 1/|t| towards either infinity.
    tails: SharedResults<i32, Integrand>,
}

/// An interval, and the enclosures of the integrand on it.
struct DyadicInterval {
    ends: Interval,
    range: Result<Ball, EvaluationError>,
    model: OnceLock<Option<IntegratedModel>>,
}

/// The antiderivative of a Taylor model in s, for t = centre + radius s.
struct IntegratedModel {
    /// The coefficients of s, s² and so on, which include the factor dt/ds.
    coefficients: Vec<Ball>,
    /// The polynomial's integral over the whole interval.
    total: Ball,
    /// A bound on the distance between the integrand and the model's polynomial.
    error: Magnitude,
    /// Whether that error is as small beside the integrand as the precision allows.
    is_accurate: bool,
}

impl Integrand {
    pub fn new(term: Expression) -> Self {
        let (intervals, expansions) = (SharedResults::new(), SharedResults::new());
        Self { term, intervals, expansions, tails: SharedResults::new() }
    }

    /// Encloses the integral for all ends within their balls. With `wants_exact`, the result is
    /// exact for a polynomial, and for a term that is odd about the middle of the range.
    pub fn integral(
        &self,
        ends: [IntegralEnd<Real>; 2],
        bits: u32,
        wants_exact: bool,
    ) -> Result<Real, ImplicitError> {
        if let (true, Some(a), Some(b)) = (wants_exact, ends[0].finite(), ends[1].finite())
            && let Some(degree) = self.term.polynomial_degree().filter(|&n| n <= MAX_EXACT_DEGREE)
            && let Ok(series) = self.term.taylor_coefficients(a, degree.into())
        {
            let (width, terms) = (b - a, series.iter().enumerate().rev());
            return Ok(
                terms.fold(exact_zero(bits), |sum, (k, c)| &(&sum + &c.scaled(1, k + 1)) * &width)
            );
        }
        let bits = working_bits(bits).min(MAX_INTEGRAL_BITS);
        // An infinite end is cut off at a power of two beyond the other end.
        let finite_ends = ends.iter().filter_map(IntegralEnd::finite);
        let reach = finite_ends.fold(Magnitude::ONE, |reach, end| reach.max(end.ball.abs_upper()));
        let [cut, reciprocal] =
            [1, -1].map(|sign| Ball::integer(1, bits).mul_pow2(sign * (reach.exponent() + 1)));
        let tail_ends = [exact_zero(bits), reciprocal.into()];
        let mut tails = Vec::new();
        let [a, b] = [(&ends[0], -1), (&ends[1], 1)].map(|(end, orientation)| match end {
            IntegralEnd::Finite(end) => Real { ball: end.ball.with_bits(bits), ..end.clone() },
            &IntegralEnd::Infinite(direction) => {
                let tail = || Self::new(tail_integrand(&self.term, direction));
                tails.push((self.tails.get(direction, tail), direction, orientation));
                (&cut * &BigInt::from(direction)).into()
            }
        });

        let sizes = tails.iter().map(|(tail, ..)| tail.size(&tail_ends[0], &tail_ends[1]));
        let size = sizes.fold(self.size(&a, &b), Magnitude::max);
        let size = if size.is_zero() { Magnitude::ONE } else { size };
        let tolerance = size.mul_pow2(-i64::from(bits - SLACK_BITS));
        let mut sum = Ball::integer(0, bits);
        for (tail, direction, orientation) in &tails {
            let in_t = |u: f64| f64::from(*direction) / u;
            let part = tail.between(&tail_ends[0], &tail_ends[1], tolerance, bits);
            let part = part.map_err(|error| match error {
                ImplicitError::Divergent(u) => ImplicitError::Divergent(in_t(u)),
                ImplicitError::NotIntegrated(u) => ImplicitError::NotIntegrated(in_t(u)),
                ImplicitError::Undefined(u) => ImplicitError::Undefined(in_t(u)),
                other => other,
            })?;
            sum = sum + part * &BigInt::from(direction * orientation);
        }
        sum = sum + self.between(&a, &b, tolerance, bits)?;

        let is_odd = || {
            let middle = (&with_exact_form(&a) + &with_exact_form(&b)).scaled(1, 2).exact;
            tails.len() != 1
                && middle.is_some_and(|t| self.term.symmetry(&t) == Some(Symmetry::Odd))
        };
        let is_zero = wants_exact && (sum.is_zero() || (sum.sign().is_none() && is_odd()));
        Ok(if is_zero { exact_zero(bits) } else { sum.into() })
    }

    /// Returns whether the term is proven not to change sign on the interval, inside which it then
    /// has a value everywhere.
    pub(super) fn keeps_its_sign(&self, t: &Interval) -> bool {
        if let Ok(range) = self.term.range(t) {
            return range.low.midpoint_is_negative() == range.high.midpoint_is_negative();
        }
        let (width, bits) = (distance(&t.low, &t.high), t.low.bits());
        [(&t.low, 1), (&t.high, -1)].into_iter().any(|(end, direction)| {
            let point =
                end.midpoint_to_rational().filter(|_| self.term.value_on_ball(end).is_err());
            point.is_some_and(|point| {
                self.term.one_sided_sign(&point.into(), direction, width, 4, bits).is_ok()
            })
        })
    }

    /// Estimates the integral of the term's absolute value, from a few irregular samples.
    fn size(&self, a: &Real, b: &Real) -> Magnitude {
        let width = &b.ball - &a.ball;
        let sample = |thousandths: usize| {
            let t = (&a.ball + &width * thousandths / 1000).with_bits(64).midpoint();
            self.term.value_on_ball(&t).map_or(Magnitude::ZERO, |value| value.abs_lower())
        };
        let largest = [1, 37, 293, 519, 761, 999].map(sample).into_iter().reduce(Magnitude::max);
        largest.unwrap_or(Magnitude::ZERO) * width.abs_upper()
    }

    /// Encloses the integral over a finite range, whose ends may be in either order.
    fn between(
        &self,
        a: &Real,
        b: &Real,
        tolerance: Magnitude,
        bits: u32,
    ) -> Result<Ball, ImplicitError> {
        let mut sum = Ball::integer(0, bits);
        if (a - b).is_zero() {
            return Ok(sum);
        }
        // An end moves to the midpoint of its ball, unless it is exact and may be singular.
        let mut settle = |end: &Real| -> Result<Real, EvaluationError> {
            if end.ball.radius().is_zero()
                || (end.exact.is_some()
                    && self.term.taylor_coefficients(&end.ball.clone().into(), 1).is_err())
            {
                return Ok(end.clone());
            }
            let range = self.term.range(&Interval::from_ball(&end.ball)?);
            let bound = range.map_err(|_| EvaluationError::Undecided)?.abs_upper();
            sum = sum.clone().widened(bound * end.ball.radius());
            Ok(end.ball.clone().midpoint().into())
        };
        let (a, b) = (settle(a)?, settle(b)?);
        Ok(match (&a - &b).sign()? {
            std::cmp::Ordering::Less => sum + self.bisect([&a, &b], tolerance, bits)?,
            std::cmp::Ordering::Equal => sum,
            std::cmp::Ordering::Greater => sum - self.bisect([&b, &a], tolerance, bits)?,
        })
    }

    /// Adds up the integrals over the parts of dyadic intervals that lie between ascending ends.
    fn bisect(
        &self,
        [a, b]: [&Real; 2],
        tolerance: Magnitude,
        bits: u32,
    ) -> Result<Ball, ImplicitError> {
        let top = a.ball.abs_upper().max(b.ball.abs_upper()).exponent() + 1;
        let mut pending = vec![(top, BigInt::ZERO), (top, BigInt::from(-1))];
        let (mut sum, mut visited) = (Ball::integer(0, bits), 0);
        while let Some((exponent, index)) = pending.pop() {
            work::check().map_err(|_| EvaluationError::Undecided)?;
            let [low, high] = [0, 1].map(|k| Ball::dyadic(&index + k, exponent, bits));
            if high.cmp_midpoints(&a.ball).is_le() || low.cmp_midpoints(&b.ball).is_ge() {
                continue;
            }
            let from =
                if low.cmp_midpoints(&a.ball).is_le() { a.clone() } else { low.clone().into() };
            let to =
                if high.cmp_midpoints(&b.ball).is_ge() { b.clone() } else { high.clone().into() };
            let interval = self.intervals.get((bits, exponent, index.clone()), || {
                let ends = Interval { low, high };
                let range = self.term.range(&ends).map(|range| range.to_ball());
                DyadicInterval { ends, range, model: OnceLock::new() }
            });
            if let Some(part) = self.part(&interval, exponent, [&from, &to], tolerance)? {
                sum = sum + part;
                continue;
            }
            visited += 1;
            let is_unbounded = interval.range.is_err() && index.bits() as i64 > -POLE_RESOLUTION;
            let is_too_deep = top.min(0) - exponent > DEPTH_PER_BIT * i64::from(bits);
            if is_unbounded || is_too_deep || 2 * visited > MAX_INTERVALS {
                return Err(ImplicitError::NotIntegrated(from.ball.to_f64()));
            }
            pending.extend([1, 0].map(|k| (exponent - 1, &index * 2 + k)));
        }
        Ok(sum)
    }

    /// Encloses the integral over a part of an interval of width 2^`exponent`. Returns `None` if
    /// the interval has to be bisected.
    fn part(
        &self,
        interval: &DyadicInterval,
        exponent: i64,
        [from, to]: [&Real; 2],
        tolerance: Magnitude,
    ) -> Result<Option<Ball>, ImplicitError> {
        let (Interval { low, high }, length) = (&interval.ends, &to.ball - &from.ball);
        if matches!(interval.range, Err(EvaluationError::OutsideDomain)) {
            return Err(ImplicitError::Undefined(from.ball.to_f64()));
        }
        let is_ordered = |a: &Ball, b: &Ball| (b - a).cmp_zero().is_ok_and(|sign| sign.is_ge());
        let is_covered = [from, to].iter().all(|end| {
            end.ball.radius().is_zero()
                || (is_ordered(low, &end.ball) && is_ordered(&end.ball, high))
        });
        if is_covered && let Ok(range) = &interval.range {
            if range.radius() * length.abs_upper() <= tolerance {
                return Ok(Some(range * length));
            }
            let centre = (low + high).mul_pow2(-1);
            if let Some(model) = interval.model.get_or_init(|| self.model(&centre, exponent - 1)) {
                let error = model.error * length.abs_upper();
                if model.is_accurate || error <= tolerance {
                    let antiderivative = |t: &Ball| {
                        let s = (t - &centre).mul_pow2(1 - exponent);
                        let zero = Ball::integer(0, s.bits());
                        model.coefficients.iter().rev().fold(zero, |sum, c| (sum + c) * &s)
                    };
                    let part = if (&from.ball - low).is_zero() && (&to.ball - high).is_zero() {
                        model.total.clone()
                    } else {
                        antiderivative(&to.ball) - antiderivative(&from.ball)
                    };
                    return Ok(Some(part.widened(error)));
                }
                return Ok(None);
            }
        }
        // The expansion's width is a power of two that is at least the length of the part.
        let reach = length.abs_upper().exponent().max(exponent - 1) + 1;
        let reach = (reach + EXPANSION_STEP - 1).div_euclid(EXPANSION_STEP) * EXPANSION_STEP;
        if reach >= 0 || !is_ordered(&from.ball, &to.ball) {
            return Ok(None);
        }
        for (end, direction) in [(from, 1), (to, -1)] {
            let Some(point) = with_exact_form(end).exact else { continue };
            let expansion = self.expansion(point, direction, reach, low.bits());
            match expansion.as_ref() {
                Some(IntegrableExpansion::Divergent) => {
                    return Err(ImplicitError::Divergent(end.ball.to_f64()));
                }
                Some(IntegrableExpansion::Convergent(terms)) if terms.error <= tolerance => {
                    return Ok(terms.integral(&length).require_finite().ok());
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// Integrates the Taylor model on the interval with a radius of 2^`exponent`, if there is one.
    fn model(&self, centre: &Ball, exponent: i64) -> Option<IntegratedModel> {
        let bits = centre.bits();
        let accuracy = bits - SLACK_BITS;
        let precision = TaylorPrecision { bits, order: (accuracy / BITS_PER_TERM) as usize };
        let model =
            self.term.taylor_model(centre, Magnitude::power_of_two(exponent), precision).ok()?;
        let integrated = |(c, k): (Ball, usize)| c.with_bits(bits).mul_pow2(exponent) / k;
        let coefficients: Vec<Ball> = model.coefficients().zip(1..).map(integrated).collect();
        let odd_powers = coefficients.iter().step_by(2);
        let total = odd_powers.fold(Ball::integer(0, bits), |sum, c| sum + c).mul_pow2(1);
        let allowed = model.range().abs_upper().mul_pow2(-i64::from(accuracy));
        let error = model.remainder.total();
        // Bisection cannot reduce the error of rounding, unless that is so large that it comes from
        // dividing by a poor model.
        let rounding = model.remainder.rounding.min(allowed.mul_pow2(i64::from(accuracy / 2)));
        Some(IntegratedModel {
            coefficients,
            total,
            error,
            is_accurate: error <= allowed.max(rounding.mul_pow2(1)),
        })
    }

    /// Returns the expansion on one side of a point, unless the term is smooth there or has none.
    fn expansion(
        &self,
        point: Symbolic,
        direction: i32,
        width_exponent: i64,
        bits: u32,
    ) -> Arc<Option<IntegrableExpansion>> {
        self.expansions.get((bits, direction, width_exponent, point.clone()), || {
            let point = Real::from_exact(point, bits).ok()?;
            self.term.taylor_coefficients(&point.ball.clone().into(), 1).err()?;
            let width = Magnitude::power_of_two(width_exponent);
            self.term.integrable_expansion(&point, direction, width, EXPANSION_TERMS)
        })
    }
}
