//! Covering an interval, or an ellipse around it, with discs on which a formula is analytic.
//!
//! Here t runs from -1 to 1 over the interval. Each disc has its centre there, and its model
//! continues the formula from the real line. Two such discs that meet share a piece of the interval,
//! so the continuations agree, and make one analytic function.

use super::disc::ComplexDisc;
use super::{ExactInterval, NotAnalyticError, NotAnalyticReason, SmoothFactor, enclosure};
use crate::formula::{Real, Symbolic};
use crate::numbers::float::{exponent_of, power_of_two};
use crate::numbers::rational::simplest_fraction_in;
use crate::numbers::{Ball, EvaluationError, Magnitude};
use crate::sorted::Map;
use crate::work;

/// Terms of a model.
const LENGTH: usize = 6;
/// How often the interval is halved before a place counts as singular.
const DEPTH: u32 = 48;
/// For the interval, and again for all its ellipses together.
const MOST_DISCS: usize = 1 << 15;

pub(super) struct DiscCover<'a> {
    factor: &'a SmoothFactor,
    frame: &'a ExactInterval,
    centre: Ball,
    half_width: Ball,
    removable: Vec<RemovableSingularity>,
    discs_left: usize,
    /// The function is seen to reach this size on the interval.
    pub scale: Magnitude,
}

/// A point where the formula is 0/0 or the like. Only a disc that is centred there can hold it.
struct RemovableSingularity {
    disc: ComplexDisc,
    t: f64,
    /// By the bits of a radius in t.
    bounds: Map<u64, Option<Magnitude>>,
}

impl<'a> DiscCover<'a> {
    /// Proves that the factor is analytic at each point of the interval.
    pub fn new(
        factor: &'a SmoothFactor,
        frame: &'a ExactInterval,
    ) -> Result<Self, NotAnalyticError> {
        match Self::with_bits(factor, frame, 128) {
            Ok(cover) if !cover.scale.is_zero() => Ok(cover),
            Err(rough) if rough.reason != NotAnalyticReason::Unresolved => Err(rough),
            _ => Self::with_bits(factor, frame, 1024),
        }
    }

    fn with_bits(
        factor: &'a SmoothFactor,
        frame: &'a ExactInterval,
        bits: u32,
    ) -> Result<Self, NotAnalyticError> {
        let [centre, half_width] = frame.centre_and_half_width(bits);
        let (removable, scale) = (Vec::new(), Magnitude::ZERO);
        let mut cover =
            Self { factor, frame, centre, half_width, removable, discs_left: MOST_DISCS, scale };
        for end in (0..2).filter(|&end| factor.has_root[end]) {
            cover.examine(&frame.ends[end])?;
        }
        let mut pending = vec![(0.0, 0)];
        for _ in 0..MOST_DISCS {
            work::check()?;
            let Some((t, depth)) = pending.pop() else {
                let sizes = [-0.999, -0.6, 0.1, 0.7, 0.999].map(|t| cover.size_at(t));
                cover.scale = sizes.into_iter().fold(cover.scale, Magnitude::max);
                return Ok(cover);
            };
            let radius = power_of_two(-i64::from(depth));
            match cover.on_disc(t, radius) {
                Ok(_) => continue,
                Err(failure @ (EvaluationError::OutsideDomain | EvaluationError::TooLarge)) => {
                    return Err(cover.rough(t, failure.into()));
                }
                Err(_) => {}
            }
            if matches!(depth, 4 | 12 | 24 | DEPTH)
                && cover.seek_point(t, 4.0 * radius, depth > 12)?
            {
                pending.push((t, depth));
            } else if depth == DEPTH {
                let aside = t - t.signum() * power_of_two(-24);
                let grows = cover.size_at(t) > cover.size_at(aside).mul_pow2(6);
                return Err(cover.rough(
                    t,
                    if grows {
                        NotAnalyticReason::SuspectedPole
                    } else {
                        NotAnalyticReason::Unresolved
                    },
                ));
            } else {
                pending.extend([(t + radius / 2.0, depth + 1), (t - radius / 2.0, depth + 1)]);
            }
        }
        Err(cover.rough(pending.last().map_or(1.0, |(t, _)| *t), NotAnalyticReason::Unresolved))
    }

    /// A bound inside the ellipse with foci -1 and 1 whose half axes a and b add up to `rho`.
    ///
    /// The square of the distance from s to its point with real part a²u is
    /// a² (u - s)² + b² (1 - s²). So a disc around s holds a whole range of u, which ends at ±1/a.
    pub fn on_ellipse(&mut self, rho: f64) -> Result<Magnitude, NotAnalyticError> {
        let (a, b) = ((rho + 1.0 / rho) / 2.0, (rho - 1.0) * ((rho + 1.0) / rho) / 2.0);
        let last = ((1.0 + power_of_two(-50)) / a).min(1.0);
        let (mut pending, mut largest) = (vec![(-last, last)], Magnitude::ZERO);
        // What can't be told from zero has no scale to come near.
        let fair = if self.scale.is_zero() { Magnitude::INFINITE } else { self.scale.mul_pow2(48) };
        while self.discs_left > 0 {
            work::check()?;
            let Some((low, high)) = pending.pop() else { return Ok(largest) };
            self.discs_left -= 1;
            let s = (low + high) / 2.0;
            let along = a * (high - s).max(s - low);
            let across = b * ((1.0 - s) * (1.0 + s)).sqrt();
            let radius = (along * along + across * across).sqrt() * (1.0 + power_of_two(-40));
            // Halving a disc that is hardly wider than the ellipse gains nothing.
            let is_narrow = along < across / 3.0;
            match self.on_disc(s, radius) {
                Ok(bound) if is_narrow || bound < largest.max(fair) => {
                    largest = largest.max(bound);
                }
                Err(_) if is_narrow => return Err(self.rough(s, NotAnalyticReason::Unresolved)),
                _ => pending.extend([(s, high), (low, s)]),
            }
        }
        Err(self.rough(pending.last().map_or(1.0, |(low, _)| *low), NotAnalyticReason::Unresolved))
    }

    fn x(&self, t: f64) -> Ball {
        &self.centre + &self.half_width * Ball::float(t, 64)
    }

    fn size_at(&self, t: f64) -> Magnitude {
        self.factor
            .expression
            .value_on_ball(&self.x(t))
            .map_or(Magnitude::ZERO, |value| value.abs_lower())
    }

    fn rough(&self, t: f64, cause: NotAnalyticReason) -> NotAnalyticError {
        NotAnalyticError { reason: cause, location: Some(self.x(t)) }
    }

    fn on_disc(&mut self, t: f64, radius: f64) -> Result<Magnitude, EvaluationError> {
        let unit = self.half_width.abs_upper();
        let (centre, own_radius) = (self.x(t).into(), Magnitude::from_f64(radius) * unit);
        let disc = ComplexDisc { centre, radius: own_radius, length: LENGTH, fold: None };
        let own = self.factor.expression.evaluate(&disc).and_then(|model| {
            if let (0, Some(value)) = (model.order, model.terms.first()) {
                self.scale = self.scale.max(value.ball.abs_lower());
            }
            disc.bound(&model)
        });
        let nearest = |x: &&mut RemovableSingularity, y: &&mut RemovableSingularity| {
            (x.t - t).abs().total_cmp(&(y.t - t).abs())
        };
        let (
            Err(EvaluationError::Undecided | EvaluationError::Pole | EvaluationError::NotAnalytic),
            Some(point),
        ) = (own, self.removable.iter_mut().min_by(nearest))
        else {
            return own;
        };
        // Exact arithmetic is slow, so few radii are used.
        let needed = (radius + (point.t - t).abs()) * (1.0 + power_of_two(-40)) + power_of_two(-50);
        let step = power_of_two(exponent_of(needed) - 1);
        let radius = ((needed / step) as u32 + 1) as f64 * step;
        let bound = point.bounds.get_or_insert_with(radius.to_bits(), || {
            let disc = point.disc.with_radius(Magnitude::from_f64(radius) * unit);
            self.factor.expression.evaluate(&disc).and_then(|model| disc.bound(&model)).ok()
        });
        bound.ok_or(EvaluationError::Undecided)
    }

    /// Looks at the simplest numbers near t, and says whether one is a new removable point.
    fn seek_point(
        &mut self,
        t: f64,
        reach: f64,
        is_suspect: bool,
    ) -> Result<bool, NotAnalyticError> {
        let (low, high) = ((t - reach).max(-1.0), (t + reach).min(1.0));
        let ends = [low == -1.0, high == 1.0].into_iter().zip(&self.frame.ends);
        let mut candidates: Vec<Symbolic> =
            ends.filter(|(is_near, _)| *is_near).map(|(_, x)| x.clone()).collect();
        let spread =
            self.half_width.abs_lower().mul_pow2(-1) * Magnitude::from_f64((high - low) * 0.999);
        let near = self.x((low + high) / 2.0).widened(spread);
        let pi = Real::pi(near.bits()).ball;
        candidates.extend(simplest_fraction_in(&near).map(Symbolic::from));
        candidates.extend(
            simplest_fraction_in(&(&near / pi)).map(|turns| &Symbolic::pi() * &turns.into()),
        );
        let is_near = |x: &Symbolic| (enclosure(x, near.bits()) - &near).abs_lower().is_zero();
        candidates.extend(self.factor.roots_of_lines(self.frame).filter(is_near));
        for x in candidates {
            if self.removable.iter().any(|point| point.disc.centre.exact.as_ref() == Some(&x)) {
                continue;
            }
            let ball = enclosure(&x, self.centre.bits());
            if self.factor.expression.value_on_ball(&ball).and_then(Ball::require_finite).is_err() {
                if self.examine(&x)? {
                    return Ok(true);
                }
            } else if is_suspect
                && self.factor.model_at(&x, self.frame, 1).err()
                    == Some(EvaluationError::NotAnalytic)
            {
                return Err(NotAnalyticError {
                    reason: NotAnalyticReason::BranchPoint,
                    location: Some(ball),
                });
            }
        }
        Ok(false)
    }

    /// Adds a point as removable, if that can be shown. Fails if it is shown to be singular.
    fn examine(&mut self, x: &Symbolic) -> Result<bool, NotAnalyticError> {
        let place = enclosure(x, self.centre.bits());
        let near = self.factor.model_at(x, self.frame, 4);
        match near.and_then(|(disc, model)| disc.bound(&model).map(|_| disc)) {
            Ok(disc) => {
                let t = ((place - &self.centre) / &self.half_width).to_f64();
                self.removable.push(RemovableSingularity { disc, t, bounds: Map::new() });
                Ok(true)
            }
            Err(EvaluationError::Undecided) => Ok(false),
            Err(failure) => Err(NotAnalyticError { reason: failure.into(), location: Some(place) }),
        }
    }
}
