//! Covering an interval, or an ellipse around it, with discs on which a formula is analytic.
//!
//! Here t runs from -1 to 1 over the interval. Each disc has its centre there, and its model
//! continues the formula from the real line. Two such discs that meet share a piece of the interval,
//! so the continuations agree, and make one analytic function.

use super::disc::Disc;
use super::{Cause, Factor, Frame, Rough, enclosure};
use crate::formula::{Real, Symbolic};
use crate::numbers::float::{exponent_of, power_of_two};
use crate::numbers::rational::simplest_in;
use crate::numbers::{Ball, Failure, Magnitude};
use crate::sorted::Map;
use crate::work;

/// Terms of a model.
const LENGTH: usize = 6;
/// How often the interval is halved before a place counts as singular.
const DEPTH: u32 = 48;
/// For the interval, and again for all its ellipses together.
const MOST_DISCS: usize = 1 << 15;

pub(super) struct Cover<'a> {
    factor: &'a Factor,
    frame: &'a Frame,
    centre: Ball,
    half_width: Ball,
    removable: Vec<Removable>,
    discs_left: usize,
    /// The function is seen to reach this size on the interval.
    pub scale: Magnitude,
}

/// A point where the formula is 0/0 or the like. Only a disc that is centred there can hold it.
struct Removable {
    disc: Disc,
    t: f64,
    /// By the bits of a radius in t.
    bounds: Map<u64, Option<Magnitude>>,
}

impl<'a> Cover<'a> {
    /// Proves that the factor is analytic at each point of the interval.
    pub fn new(factor: &'a Factor, frame: &'a Frame) -> Result<Self, Rough> {
        match Self::with_bits(factor, frame, 128) {
            Ok(cover) if !cover.scale.is_zero() => Ok(cover),
            Err(rough) if rough.cause != Cause::Sharp => Err(rough),
            _ => Self::with_bits(factor, frame, 1024),
        }
    }

    fn with_bits(factor: &'a Factor, frame: &'a Frame, bits: u32) -> Result<Self, Rough> {
        let [centre, half_width] = frame.balls(bits);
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
                Err(failure @ (Failure::Outside | Failure::TooLarge)) => {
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
                let grows = cover.size_at(t) > cover.size_at(aside).shifted(6);
                return Err(cover.rough(t, if grows { Cause::Blowup } else { Cause::Sharp }));
            } else {
                pending.extend([(t + radius / 2.0, depth + 1), (t - radius / 2.0, depth + 1)]);
            }
        }
        Err(cover.rough(pending.last().map_or(1.0, |(t, _)| *t), Cause::Sharp))
    }

    /// A bound inside the ellipse with foci -1 and 1 whose half axes a and b add up to `rho`.
    ///
    /// The square of the distance from s to its point with real part a²u is
    /// a² (u - s)² + b² (1 - s²). So a disc around s holds a whole range of u, which ends at ±1/a.
    pub fn on_ellipse(&mut self, rho: f64) -> Result<Magnitude, Rough> {
        let (a, b) = ((rho + 1.0 / rho) / 2.0, (rho - 1.0) * ((rho + 1.0) / rho) / 2.0);
        let last = ((1.0 + power_of_two(-50)) / a).min(1.0);
        let (mut pending, mut largest) = (vec![(-last, last)], Magnitude::ZERO);
        // What can't be told from zero has no scale to come near.
        let fair = if self.scale.is_zero() { Magnitude::INFINITE } else { self.scale.shifted(48) };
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
                Err(_) if is_narrow => return Err(self.rough(s, Cause::Sharp)),
                _ => pending.extend([(s, high), (low, s)]),
            }
        }
        Err(self.rough(pending.last().map_or(1.0, |(low, _)| *low), Cause::Sharp))
    }

    fn x(&self, t: f64) -> Ball {
        &self.centre + &self.half_width * Ball::float(t, 64)
    }

    fn size_at(&self, t: f64) -> Magnitude {
        self.factor.expression.ball(&self.x(t)).map_or(Magnitude::ZERO, |value| value.lower())
    }

    fn rough(&self, t: f64, cause: Cause) -> Rough {
        Rough { cause, place: Some(self.x(t)) }
    }

    fn on_disc(&mut self, t: f64, radius: f64) -> Result<Magnitude, Failure> {
        let unit = self.half_width.upper();
        let (centre, own_radius) = (self.x(t).into(), Magnitude::float(radius) * unit);
        let disc = Disc { centre, radius: own_radius, length: LENGTH, fold: None };
        let own = self.factor.expression.evaluate(&disc).and_then(|model| {
            if let (0, Some(value)) = (model.order, model.terms.first()) {
                self.scale = self.scale.max(value.ball.lower());
            }
            disc.bound(&model)
        });
        let nearest =
            |x: &&mut Removable, y: &&mut Removable| (x.t - t).abs().total_cmp(&(y.t - t).abs());
        let (Err(Failure::Unsure | Failure::Pole | Failure::NoSeries), Some(point)) =
            (own, self.removable.iter_mut().min_by(nearest))
        else {
            return own;
        };
        // Exact arithmetic is slow, so few radii are used.
        let needed = (radius + (point.t - t).abs()) * (1.0 + power_of_two(-40)) + power_of_two(-50);
        let step = power_of_two(exponent_of(needed) - 1);
        let radius = ((needed / step) as u32 + 1) as f64 * step;
        let bound = point.bounds.get_or_insert_with(radius.to_bits(), || {
            let disc = point.disc.with_radius(Magnitude::float(radius) * unit);
            self.factor.expression.evaluate(&disc).and_then(|model| disc.bound(&model)).ok()
        });
        bound.ok_or(Failure::Unsure)
    }

    /// Looks at the simplest numbers near t, and says whether one is a new removable point.
    fn seek_point(&mut self, t: f64, reach: f64, is_suspect: bool) -> Result<bool, Rough> {
        let (low, high) = ((t - reach).max(-1.0), (t + reach).min(1.0));
        let ends = [low == -1.0, high == 1.0].into_iter().zip(&self.frame.ends);
        let mut candidates: Vec<Symbolic> =
            ends.filter(|(is_near, _)| *is_near).map(|(_, x)| x.clone()).collect();
        let spread = self.half_width.lower().shifted(-1) * Magnitude::float((high - low) * 0.999);
        let near = self.x((low + high) / 2.0).widened(spread);
        let pi = Real::pi(near.bits()).ball;
        candidates.extend(simplest_in(&near).map(Symbolic::from));
        candidates.extend(simplest_in(&(&near / pi)).map(|turns| &Symbolic::pi() * &turns.into()));
        let is_near = |x: &Symbolic| (enclosure(x, near.bits()) - &near).lower().is_zero();
        candidates.extend(self.factor.roots_of_lines(self.frame).filter(is_near));
        for x in candidates {
            if self.removable.iter().any(|point| point.disc.centre.exact.as_ref() == Some(&x)) {
                continue;
            }
            let ball = enclosure(&x, self.centre.bits());
            if self.factor.expression.ball(&ball).and_then(Ball::known).is_err() {
                if self.examine(&x)? {
                    return Ok(true);
                }
            } else if is_suspect
                && self.factor.near(&x, self.frame, 1).err() == Some(Failure::NoSeries)
            {
                return Err(Rough { cause: Cause::Branch, place: Some(ball) });
            }
        }
        Ok(false)
    }

    /// Adds a point as removable, if that can be shown. Fails if it is shown to be singular.
    fn examine(&mut self, x: &Symbolic) -> Result<bool, Rough> {
        let place = enclosure(x, self.centre.bits());
        let near = self.factor.near(x, self.frame, 4);
        match near.and_then(|(disc, model)| disc.bound(&model).map(|_| disc)) {
            Ok(disc) => {
                let t = ((place - &self.centre) / &self.half_width).to_f64();
                self.removable.push(Removable { disc, t, bounds: Map::new() });
                Ok(true)
            }
            Err(Failure::Unsure) => Ok(false),
            Err(failure) => Err(Rough { cause: failure.into(), place: Some(place) }),
        }
    }
}
