//! Covers a finite range with pieces on which an integrand is enclosed tightly enough.
//!
//! The pieces lie in dyadic intervals [k 2^e, (k + 1) 2^e], which are bisected until one of three
//! enclosures meets the tolerance:
//!
//! - the range of the integrand, which serves at a kink and where the integrand is negligible;
//! - a Taylor model, whose polynomial is integrated exactly;
//! - an expansion in powers and logarithms at a singular end, integrated in closed form.
//!
//! The intervals do not depend on the ends, so integrals of the same term share their models.

use std::sync::Arc;

use num_bigint::BigInt;

use super::{ImplicitError, Integrand, MIN_BITS, SharedResults, with_exact_form};
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::formula::expression::expansion::{ConvergentTerms, IntegrableExpansion};
use crate::formula::{Expression, Real, Symbolic};
use crate::numbers::{Ball, EvaluationError, Interval, Magnitude, TaylorPrecision};
use crate::work;

/// The truncation error may be this many bits above the working precision.
pub(super) const SLACK_BITS: u32 = 32;

/// A Taylor model has one term for this many bits. Fewer terms would mean more intervals.
pub(super) const BITS_PER_TERM: u32 = 4;

/// The accuracy of a model is a multiple of this many bits, so that similar tolerances share it.
const ACCURACY_STEP: u32 = 32;

/// The expansion at a singular point has at least this many terms.
pub(super) const MIN_EXPANSION_TERMS: usize = 12;

/// It also has a term for this many bits. It is then accurate within about 2 to minus this power
/// of the point, so the number of binades that need models does not grow with the precision.
const BITS_PER_EXPANSION_TERM: u32 = 16;

/// Expansions are slow, so they are made only for widths that are powers of 2 to this power.
const EXPANSION_STEP: i64 = 4;

/// An interval on which the integrand has no bound is given up at this relative width.
const POLE_RESOLUTION: i64 = -48;

/// Any other interval is given up after this many bisections for each bit of precision.
pub(super) const DEPTH_PER_BIT: i64 = 6;

/// Returns the number of terms in the expansion at a singular or an infinite end.
pub(super) fn expansion_terms(bits: u32) -> usize {
    MIN_EXPANSION_TERMS.max((bits / BITS_PER_EXPANSION_TERM) as usize)
}

/// When a cover is given up.
#[derive(Clone, Copy, Debug)]
struct BisectionLimits {
    /// The bisections in all at the least precision. This ends an endless oscillation.
    count: usize,
    /// The depth of an interval on which the integrand has neither a bound nor an expansion.
    unbounded_depth: i64,
}

const ORDINARY_LIMITS: BisectionLimits = BisectionLimits { count: 1 << 12, unbounded_depth: 400 };

/// The limits for a term in which each value is itself an integral or a root, and so is slow.
const NESTED_LIMITS: BisectionLimits = BisectionLimits { count: 1 << 9, unbounded_depth: 20 };

/// The enclosures of one term that have been computed. Each key starts with the precision.
#[derive(Debug)]
pub(super) struct CoverCache {
    limits: BisectionLimits,
    /// The rest of the key is e and k.
    ranges: SharedResults<(u32, i64, BigInt), Result<Ball, EvaluationError>>,
    /// The rest of the key is the accuracy, e and k.
    models: SharedResults<(u32, u32, i64, BigInt), Option<IntegratedModel>>,
    /// The rest of the key is the direction, the width's exponent and the point.
    expansions: SharedResults<(u32, i32, i64, Symbolic), Option<IntegrableExpansion>>,
}

impl CoverCache {
    pub fn new(term: &Expression) -> Self {
        Self {
            limits: if term.has_parametric_form() { NESTED_LIMITS } else { ORDINARY_LIMITS },
            ranges: SharedResults::new(),
            models: SharedResults::new(),
            expansions: SharedResults::new(),
        }
    }
}

/// The interval from `index` 2^`exponent` to (`index` + 1) 2^`exponent`.
struct DyadicInterval {
    exponent: i64,
    index: BigInt,
    ends: Interval,
}

/// The antiderivative of a Taylor model in s, for t = `centre` + `radius` s.
pub(super) struct IntegratedModel {
    pub centre: Ball,
    /// The radius is 2 to this power.
    pub radius_exponent: i64,
    /// The coefficients of s, s² and so on, which include the factor dt/ds.
    pub coefficients: Vec<Ball>,
    /// The polynomial's integral over the whole interval.
    total: Ball,
    /// A bound on the distance between the integrand and the model's polynomial.
    pub error: Magnitude,
    /// Whether that error is as small beside the integrand as the model's accuracy asks.
    is_accurate: bool,
}

/// A part of the range, from `from` up to `to`, with an enclosure of the integrand on it.
pub(super) struct CoverPiece<'a> {
    pub from: &'a Ball,
    pub to: &'a Ball,
    pub enclosure: PieceEnclosure<'a>,
}

pub(super) enum PieceEnclosure<'a> {
    Range(&'a Ball),
    Model(&'a IntegratedModel),
    /// An expansion in the distance from `from` if the direction is 1, and from `to` if it is -1.
    Expansion(&'a ConvergentTerms, i32),
}

/// The outcome of trying to enclose the integrand on a piece.
#[derive(PartialEq)]
enum PieceOutcome {
    Enclosed,
    /// The integral over the piece is finite, but its enclosure is too wide.
    TooWide,
    /// Nothing is known about the integral over the piece.
    Unbounded,
}

impl CoverPiece<'_> {
    pub fn integral(&self) -> Ball {
        let length = self.to - self.from;
        match self.enclosure {
            PieceEnclosure::Range(range) => range * length,
            PieceEnclosure::Expansion(terms, _) => terms.integral(&length),
            PieceEnclosure::Model(model) => {
                let antiderivative = |t: &Ball| {
                    let s = (t - &model.centre).mul_pow2(-model.radius_exponent);
                    let zero = Ball::integer(0, s.bits());
                    model.coefficients.iter().rev().fold(zero, |sum, c| (sum + c) * &s)
                };
                let share = length.clone().mul_pow2(-model.radius_exponent - 1);
                let polynomial_part = match share.add_integer(-1).is_zero() {
                    true => model.total.clone(),
                    false => antiderivative(self.to) - antiderivative(self.from),
                };
                polynomial_part.widened(model.error * length.abs_upper())
            }
        }
    }
}

impl Integrand {
    /// Passes each piece of a cover of the range between ascending ends to `visit`. No piece has
    /// zero inside it.
    pub(super) fn cover(
        &self,
        [a, b]: [&Real; 2],
        tolerance: Magnitude,
        bits: u32,
        visit: &mut dyn FnMut(CoverPiece),
    ) -> Result<(), ImplicitError> {
        let top = a.ball.abs_upper().max(b.ball.abs_upper()).exponent() + 1;
        let mut pending = vec![(top, BigInt::ZERO), (top, BigInt::from(-1))];
        let limits = self.cache.limits;
        let mut bisections_left = limits.count * (bits / MIN_BITS) as usize;
        while let Some((exponent, index)) = pending.pop() {
            work::check().map_err(|_| EvaluationError::Undecided)?;
            let [low, high] = [0, 1].map_each(|k| Ball::dyadic(&index + k, exponent, bits));
            if high.cmp_midpoints(&a.ball).is_le() || low.cmp_midpoints(&b.ball).is_ge() {
                continue;
            }
            let from =
                if low.cmp_midpoints(&a.ball).is_le() { a.clone() } else { low.clone().into() };
            let to =
                if high.cmp_midpoints(&b.ball).is_ge() { b.clone() } else { high.clone().into() };
            let interval = DyadicInterval { exponent, index, ends: Interval { low, high } };
            let outcome = self.try_piece(&interval, [&from, &to], tolerance, visit)?;
            if outcome == PieceOutcome::Enclosed {
                continue;
            }
            let depth = top.min(0) - exponent;
            let is_at_pole = outcome == PieceOutcome::Unbounded
                && (interval.index.bits() as i64 > -POLE_RESOLUTION
                    || depth > limits.unbounded_depth);
            if is_at_pole || depth > DEPTH_PER_BIT * i64::from(bits) || bisections_left == 0 {
                return Err(ImplicitError::NotIntegrated(from.ball.to_f64()));
            }
            bisections_left -= 1;
            pending.push_all([1, 0].map_each(|k| (exponent - 1, &interval.index * 2 + k)));
        }
        Ok(())
    }

    /// Passes a part of an interval to `visit`, if an enclosure on it meets the tolerance.
    fn try_piece(
        &self,
        interval: &DyadicInterval,
        [from, to]: [&Real; 2],
        tolerance: Magnitude,
        visit: &mut dyn FnMut(CoverPiece),
    ) -> Result<PieceOutcome, ImplicitError> {
        let DyadicInterval { exponent, index, ends } = interval;
        let (bits, length) = (ends.low.bits(), (&to.ball - &from.ball).abs_upper());
        let mut accept = |enclosure: PieceEnclosure| {
            visit(CoverPiece { from: &from.ball, to: &to.ball, enclosure });
            Ok(PieceOutcome::Enclosed)
        };
        let range = self.cache.ranges.get((bits, *exponent, index.clone()), || {
            self.term.range(ends).map(|range| range.to_ball())
        });
        let is_ordered = |a: &Ball, b: &Ball| (b - a).cmp_zero().is_ok_and(|sign| sign.is_ge());
        let is_covered = [from, to].iter().all(|end| {
            end.ball.radius().is_zero()
                || (is_ordered(&ends.low, &end.ball) && is_ordered(&end.ball, &ends.high))
        });
        match &*range {
            Err(EvaluationError::OutsideDomain) => {
                return Err(ImplicitError::Undefined(from.ball.to_f64()));
            }
            Ok(range) if is_covered && range.radius() * length <= tolerance => {
                return accept(PieceEnclosure::Range(range));
            }
            Ok(range) if is_covered => {
                let needed = (range.abs_upper() * length).exponent() - tolerance.exponent();
                let needed = needed.clamp(1, (bits - SLACK_BITS).into()) as u32;
                let accuracy = needed.next_multiple_of(ACCURACY_STEP);
                let key = (bits, accuracy, *exponent, index.clone());
                match &*self.cache.models.get(key, || self.model(interval, accuracy)) {
                    Some(model) if model.is_accurate || model.error * length <= tolerance => {
                        return accept(PieceEnclosure::Model(model));
                    }
                    Some(_) => return Ok(PieceOutcome::TooWide),
                    None => {}
                }
            }
            _ => {}
        }

        let mut outcome =
            if range.is_ok() { PieceOutcome::TooWide } else { PieceOutcome::Unbounded };
        // The expansion's width is a power of two that is at least the length of the part.
        let reach = length.exponent().max(exponent - 1) + 1;
        let reach = (reach + EXPANSION_STEP - 1).div_euclid(EXPANSION_STEP) * EXPANSION_STEP;
        if reach >= 0 || !is_ordered(&from.ball, &to.ball) {
            return Ok(outcome);
        }
        for (end, direction) in [(from, 1), (to, -1)] {
            let Some(point) = with_exact_form(end).exact else { continue };
            match &*self.expansion(point, direction, reach, bits) {
                Some(IntegrableExpansion::Divergent) => {
                    return Err(ImplicitError::Divergent(end.ball.to_f64()));
                }
                Some(IntegrableExpansion::Convergent(terms)) if terms.error <= tolerance => {
                    return accept(PieceEnclosure::Expansion(terms, direction));
                }
                // Close to an end other than zero, an interval's ends run out of bits.
                Some(_) if (index.bits() as u32) < bits - SLACK_BITS / 4 => {
                    outcome = PieceOutcome::TooWide;
                }
                _ => {}
            }
        }
        Ok(outcome)
    }

    /// Integrates a Taylor model with a relative error of about 2^-`accuracy`, if there is one.
    fn model(&self, interval: &DyadicInterval, accuracy: u32) -> Option<IntegratedModel> {
        let centre = (&interval.ends.low + &interval.ends.high).mul_pow2(-1);
        let (bits, radius_exponent) = (centre.bits(), interval.exponent - 1);
        let precision = TaylorPrecision { bits, order: (accuracy / BITS_PER_TERM) as usize };
        let radius = Magnitude::power_of_two(radius_exponent);
        let model = self.term.taylor_model(&centre, radius, precision).ok()?;
        let integrated = |(c, k): (Ball, usize)| c.with_bits(bits).mul_pow2(radius_exponent) / k;
        let coefficients: Vec<Ball> = model.coefficients().zip(1..).map_to_vec(integrated);
        let odd_powers = coefficients.iter().step_by(2);
        let total = odd_powers.fold(Ball::integer(0, bits), |sum, c| sum + c).mul_pow2(1);
        let (size, error) = (model.range().abs_upper(), model.remainder.total());
        // Bisection cannot reduce the error of rounding, unless that is so large that it comes from
        // dividing by a poor model.
        let half_accuracy = i64::from(bits - SLACK_BITS) / 2;
        let rounding = model.remainder.rounding.min(size.mul_pow2(-half_accuracy));
        let is_accurate = error <= size.mul_pow2(-i64::from(accuracy)).max(rounding.mul_pow2(1));
        Some(IntegratedModel { centre, radius_exponent, coefficients, total, error, is_accurate })
    }

    /// Returns the expansion on one side of a point, unless the term is smooth there or has none.
    fn expansion(
        &self,
        point: Symbolic,
        direction: i32,
        width_exponent: i64,
        bits: u32,
    ) -> Arc<Option<IntegrableExpansion>> {
        self.cache.expansions.get((bits, direction, width_exponent, point.clone()), || {
            let point = Real::from_exact(point, bits).ok()?;
            self.term.taylor_coefficients(&point.ball.clone().into(), 1).err()?;
            let width = Magnitude::power_of_two(width_exponent);
            self.term.integrable_expansion(&point, direction, width, expansion_terms(bits))
        })
    }
}
