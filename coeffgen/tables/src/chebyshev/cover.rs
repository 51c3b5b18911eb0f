//! Proves that a formula is analytic on an interval, or inside an ellipse around it, and bounds its
//! absolute value there. `bernstein.rs` needs that to bound its Chebyshev coefficients.
//!
//! The region is covered by complex discs, which are bisected until the formula has a Taylor model
//! (`disc.rs`) on each. Positions are given in t, which runs from -1 to 1 over the interval. Every
//! disc is centred on the interval, and its model continues the formula from the real line. Two
//! discs that meet share a piece of the interval, so their continuations agree and form one
//! analytic function.

use super::disc::ComplexDisc;
use super::{ExactInterval, NotAnalyticError, NotAnalyticReason, SmoothFactor, enclosure};
use crate::collect::{CollectVec, PushAll};
use crate::formula::{Real, Symbolic};
use crate::numbers::float::{exponent_of, power_of_two};
use crate::numbers::rational::simplest_fraction_in;
use crate::numbers::{Ball, EvaluationError, Magnitude};
use crate::sorted::Map;
use crate::work;

/// The number of terms in a Taylor model. More terms allow wider discs, but each disc costs more.
const MODEL_TERMS: usize = 6;
/// The number of bisections after which a point counts as singular. The centres of the discs are
/// still exact in `f64` at this depth.
const MAX_DEPTH: u32 = 48;
/// The limit on the number of discs for the interval, and again for all its ellipses together.
const MAX_DISCS: usize = 1 << 15;
/// The depths of bisection at which a failing disc is searched for a removable singularity. The search
/// uses slow exact arithmetic, so it is not made at every depth.
const SEARCH_DEPTHS: [u32; 4] = [4, 12, 24, MAX_DEPTH];
/// The values of t at which the function is evaluated to estimate its scale. They are irregular, so
/// that a symmetric or periodic function does not vanish at all of them.
const SCALE_POINTS: [f64; 5] = [-0.999, -0.6, 0.1, 0.7, 0.999];
/// A disc is not bisected for a tighter bound if its bound is within 2^48 of the function's scale. A
/// loose bound costs only more samples, in proportion to its logarithm.
const ACCEPTABLE_EXCESS_BITS: i64 = 48;
/// Radii are computed in `f64`, and multiplied by this to cover the roundings.
const RADIUS_INFLATION: f64 = 1.0 + power_of_two(-40);

/// A factor that is proven analytic on the interval, and can be bounded on ellipses around it.
pub(super) struct DiscCover<'a> {
    factor: &'a SmoothFactor,
    interval: &'a ExactInterval,
    centre: Ball,
    half_width: Ball,
    removable: Vec<RemovableSingularity>,
    discs_left: usize,
    /// The largest absolute value that the function is proven to reach on the interval.
    pub scale: Magnitude,
}

/// A point where the formula is 0/0 or the like, but has an analytic continuation. The zeros cancel
/// only in a model that is centred exactly there.
struct RemovableSingularity {
    /// A disc around the exact point.
    disc: ComplexDisc,
    t: f64,
    /// The bounds found on discs around the point, keyed by the bit pattern of the radius in t.
    bounds: Map<u64, Option<Magnitude>>,
}

impl<'a> DiscCover<'a> {
    /// Proves that the factor is analytic at each point of the interval.
    pub fn new(
        factor: &'a SmoothFactor,
        interval: &'a ExactInterval,
    ) -> Result<Self, NotAnalyticError> {
        // A higher precision is tried if the first proves nothing, or cannot tell f from zero.
        match Self::with_bits(factor, interval, 128) {
            Ok(cover) if !cover.scale.is_zero() => Ok(cover),
            Err(error) if error.reason != NotAnalyticReason::Unresolved => Err(error),
            _ => Self::with_bits(factor, interval, 1024),
        }
    }

    /// Covers the interval at one precision, by bisection.
    fn with_bits(
        factor: &'a SmoothFactor,
        interval: &'a ExactInterval,
        bits: u32,
    ) -> Result<Self, NotAnalyticError> {
        let [centre, half_width] = interval.centre_and_half_width(bits);
        let (removable, scale) = (Vec::new(), Magnitude::ZERO);
        let mut cover =
            Self { factor, interval, centre, half_width, removable, discs_left: MAX_DISCS, scale };
        // A factor written with a square root at an end needs a model that is centred on that end.
        for end in 0..2 {
            if factor.has_root[end] {
                cover.try_add_removable(&interval.ends[end])?;
            }
        }
        let mut pending = vec![(0.0, 0)];
        for _ in 0..MAX_DISCS {
            work::check()?;
            let Some((t, depth)) = pending.pop() else {
                cover.scale = SCALE_POINTS.iter().max_of(cover.scale, |&t| cover.abs_lower_at(t));
                return Ok(cover);
            };
            let radius = power_of_two(-i64::from(depth));
            match cover.bound_on_disc(t, radius) {
                Ok(_) => continue,
                Err(error @ (EvaluationError::OutsideDomain | EvaluationError::TooLarge)) => {
                    return Err(cover.error_at(t, error.into()));
                }
                Err(_) => {}
            }
            if SEARCH_DEPTHS.contains(&depth)
                && cover.find_removable_near(t, 4.0 * radius, depth > SEARCH_DEPTHS[1])?
            {
                pending.push((t, depth));
            } else if depth == MAX_DEPTH {
                // Compare with a point further away, only to choose the wording of the error.
                let aside = t - t.signum() * power_of_two(-24);
                let grows = cover.abs_lower_at(t) > cover.abs_lower_at(aside).mul_pow2(6);
                return Err(cover.error_at(
                    t,
                    if grows {
                        NotAnalyticReason::SuspectedPole
                    } else {
                        NotAnalyticReason::Unresolved
                    },
                ));
            } else {
                pending.push((t + radius / 2.0, depth + 1));
                pending.push((t - radius / 2.0, depth + 1));
            }
        }
        Err(cover.error_at(pending.last().map_or(1.0, |(t, _)| *t), NotAnalyticReason::Unresolved))
    }

    /// Bounds the absolute value inside the ellipse with foci -1 and 1 whose semi-axes a and b add
    /// up to `rho`, and proves that the function is analytic there.
    ///
    /// Write a point of the ellipse by its real part a²u, where |u| <= 1/a. Its squared distance
    /// from a real point s is a² (u - s)² + b² (1 - s²). So one disc around s covers a whole range
    /// of u, and it is those ranges that are bisected.
    pub fn on_ellipse(&mut self, rho: f64) -> Result<Magnitude, NotAnalyticError> {
        let (a, b) = ((rho + 1.0 / rho) / 2.0, (rho - 1.0) * ((rho + 1.0) / rho) / 2.0);
        let max_u = ((1.0 + power_of_two(-50)) / a).min(1.0);
        let (mut pending, mut largest) = (vec![(-max_u, max_u)], Magnitude::ZERO);
        // A function that cannot be told from zero has no scale, so any bound is acceptable.
        let acceptable = if self.scale.is_zero() {
            Magnitude::INFINITE
        } else {
            self.scale.mul_pow2(ACCEPTABLE_EXCESS_BITS)
        };
        while self.discs_left > 0 {
            work::check()?;
            let Some((low, high)) = pending.pop() else { return Ok(largest) };
            self.discs_left -= 1;
            let s = (low + high) / 2.0;
            let along = a * (high - s).max(s - low);
            let across = b * ((1.0 - s) * (1.0 + s)).sqrt();
            let radius = (along * along + across * across).sqrt() * RADIUS_INFLATION;
            // Bisecting gains nothing once the disc is hardly wider than the ellipse.
            let is_narrow = along < across / 3.0;
            match self.bound_on_disc(s, radius) {
                Ok(bound) if is_narrow || bound < largest.max(acceptable) => {
                    largest = largest.max(bound);
                }
                Err(_) if is_narrow => return Err(self.error_at(s, NotAnalyticReason::Unresolved)),
                _ => pending.extend_from_slice(&[(s, high), (low, s)]),
            }
        }
        Err(self
            .error_at(pending.last().map_or(1.0, |(low, _)| *low), NotAnalyticReason::Unresolved))
    }

    /// Encloses the x that corresponds to t.
    fn x(&self, t: f64) -> Ball {
        &self.centre + &self.half_width * Ball::float(t, 64)
    }

    /// Returns a lower bound on the absolute value at t, which is zero if the evaluation fails.
    fn abs_lower_at(&self, t: f64) -> Magnitude {
        self.factor
            .expression
            .value_on_ball(&self.x(t))
            .map_or(Magnitude::ZERO, |value| value.abs_lower())
    }

    fn error_at(&self, t: f64, reason: NotAnalyticReason) -> NotAnalyticError {
        NotAnalyticError { reason, location: Some(self.x(t)) }
    }

    /// Bounds the absolute value on the disc around t. If the formula has no model there, a disc
    /// around the nearest removable singularity is tried, wide enough to contain this one.
    fn bound_on_disc(&mut self, t: f64, radius: f64) -> Result<Magnitude, EvaluationError> {
        let unit = self.half_width.abs_upper();
        let (centre, radius_in_x) = (self.x(t).into(), Magnitude::from_f64(radius) * unit);
        let disc =
            ComplexDisc { centre, radius: radius_in_x, max_terms: MODEL_TERMS, sqrt_sign: None };
        let direct = self.factor.expression.evaluate(&disc).and_then(|model| {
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
        ) = (direct, self.removable.iter_mut().min_by(nearest))
        else {
            return direct;
        };
        // Exact arithmetic is slow, so the radius is rounded up to two bits, and the result is
        // cached.
        let needed = (radius + (point.t - t).abs()) * RADIUS_INFLATION + power_of_two(-50);
        let step = power_of_two(exponent_of(needed) - 1);
        let radius = ((needed / step) as u32 + 1) as f64 * step;
        let bound = point.bounds.get_or_insert_with(radius.to_bits(), || {
            let disc = point.disc.with_radius(Magnitude::from_f64(radius) * unit);
            self.factor.expression.evaluate(&disc).and_then(|model| disc.bound(&model)).ok()
        });
        bound.ok_or(EvaluationError::Undecided)
    }

    /// Looks for a new removable singularity within `search_radius` of t, and returns whether it
    /// found one. The candidates are the ends, the simplest fraction, the simplest multiple of π,
    /// and the zeros of linear subexpressions. It fails if one of them is shown to be a true
    /// singularity.
    fn find_removable_near(
        &mut self,
        t: f64,
        search_radius: f64,
        checks_branch_points: bool,
    ) -> Result<bool, NotAnalyticError> {
        let (low, high) = ((t - search_radius).max(-1.0), (t + search_radius).min(1.0));
        let mut candidates = Vec::new();
        if low == -1.0 {
            candidates.push(self.interval.ends[0].clone());
        }
        if high == 1.0 {
            candidates.push(self.interval.ends[1].clone());
        }
        let spread =
            self.half_width.abs_lower().mul_pow2(-1) * Magnitude::from_f64((high - low) * 0.999);
        let neighbourhood = self.x((low + high) / 2.0).widened(spread);
        let pi = Real::pi(neighbourhood.bits()).ball;
        candidates.push_all(simplest_fraction_in(&neighbourhood).map(Symbolic::from));
        candidates.push_all(
            simplest_fraction_in(&(&neighbourhood / pi))
                .map(|turns| &Symbolic::pi() * &turns.into()),
        );
        let is_near = |x: &Symbolic| {
            (enclosure(x, neighbourhood.bits()) - &neighbourhood).abs_lower().is_zero()
        };
        candidates
            .append(&mut self.factor.zeros_of_linear_parts(self.interval).filter_to_vec(is_near));
        for x in candidates {
            if self.removable.iter().any(|point| point.disc.centre.exact.as_ref() == Some(&x)) {
                continue;
            }
            let ball = enclosure(&x, self.centre.bits());
            if self.factor.expression.value_on_ball(&ball).and_then(Ball::require_finite).is_err() {
                if self.try_add_removable(&x)? {
                    return Ok(true);
                }
            } else if checks_branch_points
                && self.factor.model_at(&x, self.interval, 1).err()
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

    /// Records x as a removable singularity if that can be proven, and returns whether it was.
    /// Fails if x is shown to be a true singularity.
    fn try_add_removable(&mut self, x: &Symbolic) -> Result<bool, NotAnalyticError> {
        let location = enclosure(x, self.centre.bits());
        let model = self.factor.model_at(x, self.interval, 4);
        match model.and_then(|(disc, model)| disc.bound(&model).map(|_| disc)) {
            Ok(disc) => {
                let t = ((location - &self.centre) / &self.half_width).to_f64();
                self.removable.push(RemovableSingularity { disc, t, bounds: Map::new() });
                Ok(true)
            }
            Err(EvaluationError::Undecided) => Ok(false),
            Err(error) => Err(NotAnalyticError { reason: error.into(), location: Some(location) }),
        }
    }
}
