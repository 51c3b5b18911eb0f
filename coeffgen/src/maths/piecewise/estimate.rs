//! Estimates of a piece's error at every degree, from one set of values. Nothing here is proven.

use std::sync::OnceLock;

use super::Piece;
use super::arguments::BITS;
use super::target::TargetFunction;
use crate::maths::prover::AnalysisError;
use crate::numbers::{Ball, Magnitude, constants};
use crate::work;

/// The highest degree that can be estimated.
pub(crate) const MAX_DEGREE: usize = 12;
/// The samples are the extrema of the Chebyshev polynomial of this degree.
const ORDER: usize = MAX_DEGREE + 4;

pub(super) type ByDegree = [Magnitude; MAX_DEGREE + 1];

/// cos(πk / ORDER), over a whole turn.
fn cosines() -> &'static [f64] {
    static COSINES: OnceLock<Vec<f64>> = OnceLock::new();
    let cosine = |k: usize| match k % ORDER == ORDER / 2 {
        true => 0.0,
        false => (constants::pi(64) * k / ORDER).cos().to_f64(),
    };
    COSINES.get_or_init(|| work::with_meter(None, || (0..2 * ORDER).map(cosine).collect()))
}

/// A function's values from right to left over a piece.
pub(super) struct ChebyshevSamples {
    pub points: Vec<Ball>,
    pub values: Vec<Ball>,
}

impl ChebyshevSamples {
    pub fn new(target: &TargetFunction, first: i128, last: i128) -> Result<Self, AnalysisError> {
        let [start, end] = [first, last].map(|own| target.arguments.ball(own));
        let (middle, half) = ((&start + &end).mul_pow2(-1), (&end - &start).mul_pow2(-1));
        let point = |k: usize| match k {
            0 => end.clone(),
            ORDER => start.clone(),
            _ => (&middle + &half * Ball::float(cosines()[k], BITS)).midpoint(),
        };
        let points: Vec<Ball> = (0..=ORDER).map(point).collect();
        let values = points.iter().map(|x| target.value(x)).collect::<Result<_, _>>()?;
        Ok(Self { points, values })
    }

    pub fn size(&self) -> Magnitude {
        self.values.iter().map(Ball::abs_midpoint).fold(Magnitude::ZERO, Magnitude::max)
    }

    /// The least absolute value, which is 0 if the sign changes.
    pub fn least(&self) -> Magnitude {
        let keeps_sign = self.values.iter().all(|value| value.sign() == self.values[0].sign());
        let least =
            self.values.iter().map(Ball::abs_lower).fold(Magnitude::INFINITE, Magnitude::min);
        if keeps_sign { least } else { Magnitude::ZERO }
    }

    /// How far the values are from the one in the middle.
    fn variation(&self) -> Magnitude {
        let distance = |value: &Ball| (value - &self.values[ORDER / 2]).abs_midpoint();
        self.values.iter().map(distance).fold(Magnitude::ZERO, Magnitude::max)
    }

    /// The sum of the Chebyshev coefficients' sizes beyond each degree.
    pub fn tails(&self) -> ByDegree {
        work::charge(2000);
        // The chord is taken off first, and then `f64` is enough.
        let (right, left) = (&self.values[0], &self.values[ORDER]);
        let (mean, slope) = ((right + left).mul_pow2(-1), (right - left).mul_pow2(-1));
        let rest =
            |(value, &cosine): (&Ball, &f64)| value - &mean - &slope * Ball::float(cosine, BITS);
        let rests: Vec<Ball> = self.values.iter().zip(cosines()).map(rest).collect();
        let exponent = rests
            .iter()
            .map(|rest| rest.abs_midpoint().exponent())
            .max()
            .unwrap_or(0)
            .max(-1 << 40);
        let rests: Vec<f64> =
            rests.into_iter().map(|rest| rest.mul_pow2(-exponent).to_f64()).collect();
        let (mut tails, mut tail) = ([Magnitude::ZERO; MAX_DEGREE + 1], 0.0);
        for degree in (1..=ORDER).rev() {
            let sum: f64 = (1..ORDER).map(|k| rests[k] * cosines()[k * degree % (2 * ORDER)]).sum();
            tail += sum.abs() * 2.0 / ORDER as f64;
            if let Some(entry) = tails.get_mut(degree - 1) {
                *entry = Magnitude::from_f64(tail + 1e-17).mul_pow2(exponent);
            }
        }
        tails[0] = tails[0] + slope.abs_midpoint();
        tails
    }

    /// About what the routine's roundings add, were its table as fine as need be.
    pub fn rounding(&self, target: &TargetFunction) -> Magnitude {
        let scalar = target.arguments.scalar;
        match target.problem.fixed {
            Some(fixed) => Magnitude::from_count(17).mul_pow2(-5 - i64::from(fixed.fraction_bits)),
            None => {
                // The constant term and the last sum, then the steps before.
                let size = self.size();
                let last = scalar.half_ulp(size.sub_down(size.mul_pow2(-40))).mul_pow2(1);
                last + (self.variation() * Magnitude::from_count(3))
                    .mul_pow2(-i64::from(scalar.precision()))
            }
        }
    }

    /// Divides the values by the power of x - centre with which they vanish there, and gives it.
    fn deflate(&mut self, target: &TargetFunction, centre: &Ball) -> Result<usize, AnalysisError> {
        let far = [&self.points[0], &self.points[ORDER]].map(|end| end - centre);
        let step = far[usize::from(far[0].is_zero())].clone().midpoint();
        let beside =
            |bits: i64| (centre.with_bits(2 * BITS) + step.clone().mul_pow2(-bits)).midpoint();
        let (point, value) = (beside(64), target.value(&beside(64))?);
        let ratio = target.value(&beside(63))? / &value;
        let order = (&ratio + ratio.clone().mul_pow2(-8)).abs_midpoint().exponent();
        if !(1..=MAX_DEGREE as i64).contains(&order)
            || (ratio.mul_pow2(-order).to_f64() - 1.0).abs() > 1e-9
        {
            return Ok(0);
        }
        for (x, y) in self.points.iter().zip(&mut self.values) {
            let (x, own) = if (x - centre).is_zero() { (&point, &value) } else { (x, &*y) };
            *y = own / (x - centre).pow(order as u64);
        }
        Ok(order as usize)
    }
}

#[derive(Clone)]
pub(super) struct PieceEstimate {
    /// The routine's whole error, as the problem counts it.
    pub errors: ByDegree,
    /// The part of it that is rounding.
    pub rounding: Magnitude,
    /// The most that |f| is seen to be.
    pub size: Magnitude,
}

impl PieceEstimate {
    pub fn new(target: &TargetFunction, piece: &Piece) -> Result<Self, AnalysisError> {
        if piece.first == piece.last {
            return Ok(Self::of_point(target, &target.value_at(piece.first)?));
        }
        let mut samples = ChebyshevSamples::new(target, piece.first, piece.last)?;
        let (size, is_float) = (samples.size(), target.problem.fixed.is_none());
        let mut order = 0;
        if target.problem.is_relative
            && is_float
            && size > target.least_divisor.mul_pow2(1)
            && samples.least().is_zero()
        {
            let holds_centre =
                [&samples.points[0] - &piece.centre, &piece.centre - &samples.points[ORDER]]
                    .iter()
                    .all(|reach| !reach.midpoint_is_negative());
            if holds_centre && target.value(&piece.centre)?.is_zero() {
                order = samples.deflate(target, &piece.centre)?;
            }
        }
        let (tails, least) = (samples.tails(), samples.least());
        let products =
            Magnitude::from_count(order).mul_pow2(-i64::from(target.arguments.scalar.precision()));
        let rounding = target.weighted(samples.rounding(target), least) + products;
        let errors = std::array::from_fn(|degree| match degree.checked_sub(order) {
            _ if piece.last - piece.first <= degree as i128 => rounding,
            // A tip's constant term is not free.
            Some(free) => {
                target.weighted(tails[free], least).mul_pow2(piece.is_tip.into()) + rounding
            }
            None => Magnitude::INFINITE,
        });
        Ok(Self { errors, rounding, size })
    }

    /// Returns whether the samples give no hint that |f| reaches `peak` on the piece.
    pub fn misses(&self, peak: Magnitude) -> bool {
        self.size.mul_pow2(20) < peak
    }

    /// Makes every error infinite if the samples missed one of `peaks` among these arguments.
    pub fn unless_blind(
        mut self,
        arguments: std::ops::RangeInclusive<i128>,
        peaks: &[(i128, Magnitude)],
    ) -> Self {
        if peaks.iter().any(|(at, peak)| arguments.contains(at) && self.misses(*peak)) {
            self.errors.fill(Magnitude::INFINITE);
        }
        self
    }

    fn of_point(target: &TargetFunction, value: &Ball) -> Self {
        let nearest = match target.problem.fixed {
            Some(fixed) => {
                let bits = i64::from(fixed.fraction_bits);
                Ball::float(value.clone().mul_pow2(bits).to_f64().round().clamp(-1e300, 1e300), 64)
                    .mul_pow2(-bits)
            }
            None => Ball::float(target.arguments.scalar.nearest(value.to_f64()), 64),
        };
        let rounding = target.weighted((nearest - value).abs_midpoint(), value.abs_lower());
        Self { errors: [rounding; MAX_DEGREE + 1], rounding, size: value.abs_midpoint() }
    }
}
