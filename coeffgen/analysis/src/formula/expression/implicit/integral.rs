//! Encloses a definite integral, and so proves that it converges.
//!
//! An infinite end is cut off, and `tail` integrates the part beyond the cut. The finite part is
//! covered by the pieces of `cover`. The tolerance for a piece is heuristic, and decides only how
//! wide the result is. Where an exact value is wanted, `closed_form` is tried as well.

use std::sync::{Arc, OnceLock};

use num_bigint::BigInt;

use super::closed_form::ExponentialPolynomial;
use super::cover::{CoverCache, SLACK_BITS};
use super::tail::Tail;
use super::{ImplicitError, MIN_BITS, SharedResults, exact_zero, with_exact_form, working_bits};
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::formula::syntax::IntegralEnd;
use crate::formula::{Expression, Real, Symmetry};
use crate::numbers::{Ball, EvaluationError, Interval, Magnitude};

/// If the term is itself uncertain, as it is for a whole range of a parameter, each piece may add
/// 2 to this power times the uncertainty of the integral.
const UNCERTAINTY_SHARE_EXPONENT: i64 = -5;

/// The size of a term is estimated at these irregular thousandths of its range.
const SAMPLE_POSITIONS: [usize; 6] = [1, 37, 293, 519, 761, 999];

/// The term of an integral, with the enclosures of it that have been computed.
#[derive(Debug)]
pub struct Integrand {
    pub(super) term: Expression,
    pub(super) cache: CoverCache,
    /// The keys are the precision and the direction of the infinity.
    tails: SharedResults<(u32, i32), Tail>,
    closed_form: OnceLock<Option<ExponentialPolynomial>>,
}

impl Integrand {
    pub fn new(term: Expression) -> Self {
        let cache = CoverCache::new(&term);
        Self { term, cache, tails: SharedResults::new(), closed_form: OnceLock::new() }
    }

    /// Encloses the integral for all ends within their balls. With `wants_exact`, the result is
    /// exact for a term that has a closed form, or is odd about the middle of the range.
    pub fn integral(
        &self,
        ends: [IntegralEnd<Real>; 2],
        bits: u32,
        wants_exact: bool,
    ) -> Result<Real, ImplicitError> {
        let closed_form = || {
            let form = self.closed_form.get_or_init(|| ExponentialPolynomial::new(&self.term));
            form.as_ref()?.integral(&ends, bits)
        };
        // The terms of a closed form may cancel, so its ball is used only if it is a fraction.
        let exact = match wants_exact.then(closed_form).flatten() {
            Some(value) if value.to_rational().is_some() => return Ok(value),
            value => value.and_then(|value| value.exact),
        };
        let bits = working_bits(bits);
        // A pole is found far sooner at the least precision.
        if bits > MIN_BITS
            && let Err(error @ ImplicitError::NotIntegrated(_)) = self.enclose(&ends, MIN_BITS)
        {
            return Err(error);
        }
        let ball = self.enclose(&ends, bits)?;
        if wants_exact && (ball.is_zero() || (ball.sign().is_none() && self.is_odd(&ends))) {
            return Ok(exact_zero(bits));
        }
        Ok(Real { ball, exact })
    }

    /// Returns whether the term is proven to be odd about the middle of the range.
    fn is_odd(&self, ends: &[IntegralEnd<Real>; 2]) -> bool {
        let middle = match ends {
            [IntegralEnd::Finite(a), IntegralEnd::Finite(b)] => {
                (&with_exact_form(a) + &with_exact_form(b)).scaled(1, 2).exact
            }
            [IntegralEnd::Infinite(_), IntegralEnd::Infinite(_)] => Some(0.into()),
            _ => None,
        };
        middle.is_some_and(|middle| self.term.symmetry(&middle) == Some(Symmetry::Odd))
    }

    fn enclose(&self, ends: &[IntegralEnd<Real>; 2], bits: u32) -> Result<Ball, ImplicitError> {
        let (least_cut, tolerance) = (least_cut(ends), self.tolerance(ends, bits));
        let mut sum = Ball::integer(0, bits);
        let mut finite_end = |end: &IntegralEnd<Real>, orientation: i32| match end {
            IntegralEnd::Finite(end) => Ok(Real { ball: end.ball.with_bits(bits), ..end.clone() }),
            &IntegralEnd::Infinite(direction) => {
                let (cut, part) = self.tail(direction, bits).integral(least_cut, tolerance)?;
                sum = &sum + part * &BigInt::from(direction * orientation);
                Ok::<_, ImplicitError>(Ball::integer(direction, bits).mul_pow2(cut).into())
            }
        };
        let (a, b) = (finite_end(&ends[0], -1)?, finite_end(&ends[1], 1)?);
        Ok(sum + self.between(&a, &b, tolerance, bits)?)
    }

    fn tail(&self, direction: i32, bits: u32) -> Arc<Tail> {
        self.tails.get((bits, direction), || Tail::new(&self.term, direction, bits))
    }

    /// Returns the error that one piece of the integral may have.
    pub(super) fn tolerance(&self, ends: &[IntegralEnd<Real>; 2], bits: u32) -> Magnitude {
        let (cut, mut samples) = (least_cut(ends), Vec::new());
        let [a, b] = ends.each_ref().map_each(|end| match end {
            IntegralEnd::Finite(end) => end.ball.clone(),
            &IntegralEnd::Infinite(direction) => {
                samples.push_all(self.tail(direction, bits).samples(cut));
                Ball::integer(direction, bits).mul_pow2(cut)
            }
        });
        samples.push_all(self.samples(&a, &b, bits));
        let largest = |bound: fn(&Ball) -> Magnitude| samples.iter().max_of(Magnitude::ZERO, bound);
        let size = Some(largest(Ball::abs_lower)).filter(|size| !size.is_zero());
        let for_precision = size.unwrap_or(Magnitude::ONE).mul_pow2(-i64::from(bits - SLACK_BITS));
        for_precision.max(largest(Ball::radius).mul_pow2(UNCERTAINTY_SHARE_EXPONENT))
    }

    /// Returns a few values of the term between two points, each times the distance between those.
    pub(super) fn samples(&self, a: &Ball, b: &Ball, bits: u32) -> Vec<Ball> {
        let width = (b - a).with_bits(bits).midpoint();
        let sample = |thousandths: usize| {
            let t = (a + &width * thousandths / 1000).with_bits(bits).midpoint();
            Some(self.term.value_on_ball(&t).ok()? * &width)
        };
        SAMPLE_POSITIONS.into_iter().filter_map(sample).collect_vec()
    }

    /// Returns whether the term is proven not to change sign on the interval, inside which it then
    /// has a value everywhere.
    pub(super) fn keeps_its_sign(&self, t: &Interval) -> bool {
        if let Ok(range) = self.term.range(t) {
            return range.low.midpoint_is_negative() == range.high.midpoint_is_negative();
        }
        let (width, bits) = (super::distance(&t.low, &t.high), t.low.bits());
        [(&t.low, 1), (&t.high, -1)].into_iter().any(|(end, direction)| {
            let point =
                end.midpoint_to_rational().filter(|_| self.term.value_on_ball(end).is_err());
            point.is_some_and(|point| {
                self.term
                    .expansion_beside(&point.into(), direction, width, 4, bits)
                    .is_ok_and(|side| side.sign().is_ok())
            })
        })
    }

    /// Encloses the integral over a finite range, whose ends may be in either order.
    pub(super) fn between(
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
        let order = (&a - &b).sign()?;
        if order.is_ne() {
            let ends = if order.is_lt() { [&a, &b] } else { [&b, &a] };
            self.cover(ends, tolerance, bits, &mut |piece| sum = &sum + piece.integral())?;
        }
        Ok(if order.is_gt() { -sum } else { sum })
    }
}

/// Returns the least e for which an infinite end may be cut off at ±2^e, beyond any finite end.
pub(super) fn least_cut(ends: &[IntegralEnd<Real>; 2]) -> i64 {
    let finite_ends = ends.iter().filter_map(IntegralEnd::finite);
    finite_ends.fold(Magnitude::ONE, |reach, end| reach.max(end.ball.abs_upper())).exponent() + 1
}
