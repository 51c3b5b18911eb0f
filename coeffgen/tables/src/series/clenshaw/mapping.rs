//! Chooses the constants of the map t = clamp((x - centre) * scale, -1, 1), with which a generated
//! Chebyshev evaluator takes its interval to [-1, 1], and bounds the error in the computed t.
//!
//! That error has two parts. The constants are rounded to the float type, and the subtraction and
//! the multiplication round again. The "exact t" of an argument x is its image under the exact map.

use num_traits::{One, Signed};

use super::rounding_model::{AbsRange, RoundingModel, TINY};
use super::subinterval::{INFLATION, UnitSubinterval};
use crate::collect::MapEach;
use crate::formula::{Endpoint, Endpoints, RationalInterval, round_endpoint};
use crate::numbers::float::{self, nearest_float_to_ratio, power_of_two};
use crate::numbers::{Ball, Magnitude, NativeFloat, Rational, to_rational};

/// Quantities in units of t are clamped to this, so that the analysis cannot overflow. Errors of that
/// size are far beyond 2, the width of [-1, 1], at which the clamp caps the error in t.
const HUGE: f64 = 1e30;

/// The map from the interval to [-1, 1], and what is known about its error.
#[derive(Clone, Copy, Debug)]
pub struct ClenshawMapping {
    /// The midpoint of the interval, rounded to the float type.
    pub centre: f64,
    /// The reciprocal of half the interval's width, rounded to the float type.
    pub scale: f64,
    /// A bound on the error in t that holds for every x in the interval.
    pub(super) error: Magnitude,
    /// With the rounded constants but exact operations, the map would give t + offset + t *
    /// stretch, to within `uncertainty`.
    offset: f64,
    stretch: f64,
    uncertainty: f64,
    /// The number in [1, 2) for which `scale` = `mantissa` 2^shift.
    mantissa: f64,
    /// The centre times 2^shift.
    scaled_centre: f64,
    /// The rounding of x - centre, whose operands are analysed after multiplying them by 2^shift.
    subtraction_model: RoundingModel,
    /// The rounding of the product, in units of t.
    product_model: RoundingModel,
    /// The float nearest to each end, or `None` if it is inside the interval.
    pub(super) outside_floats: [Option<OutsideFloat>; 2],
}

/// The float nearest to an end, where it lies just outside the interval. A caller of the generated
/// function will pass it as that end, so error bounds cover it.
#[derive(Clone, Copy, Debug)]
pub(super) struct OutsideFloat {
    /// A bound on how far its exact t lies beyond ±1.
    pub(super) excess: f64,
    /// A bound on how far its computed t falls short of ±1.
    pub(super) shortfall: f64,
}

/// Returns fractions close to the ends, which may be irrational, and a bound on their error that is
/// at most 2^-128 of the width. Returns `None` if the interval is too narrow for that.
fn rational_ends(ends: &Endpoints) -> Option<(RationalInterval, Magnitude)> {
    let width = (ends.end.symbolic() - ends.start.symbolic()).ball(64).ok()?;
    let fraction = |end: &Endpoint| match end.rational() {
        Some(value) => Some((value.clone(), Magnitude::ZERO)),
        None => {
            let lost = end.ball(64).abs_midpoint().exponent() - width.abs_midpoint().exponent();
            let ball = end.ball(192 + lost.clamp(0, 1 << 14) as u32);
            Some((ball.midpoint_to_rational()?, ball.radius()))
        }
    };
    let ((start, first), (end, second)) = (fraction(&ends.start)?, fraction(&ends.end)?);
    let uncertainty = first + second;
    (uncertainty <= width.abs_lower().mul_pow2(-128))
        .then_some((RationalInterval { start, end }, uncertainty))
}

/// Returns whether a value with this bound is below the top binade of `F`, and so cannot overflow.
pub(super) fn is_far_from_overflow<F: NativeFloat>(abs_bound: Magnitude) -> bool {
    abs_bound.exponent() < F::FORMAT.overflow_exponent() - 1
}

impl ClenshawMapping {
    /// Returns the map for the type `F`, or `None` if the interval is too far from zero, too wide
    /// or too narrow for that type.
    pub fn new<F: NativeFloat>(ends: &Endpoints) -> Option<Self> {
        let (interval, end_uncertainty) = rational_ends(ends)?;
        // An error of 2^-128 of the width in the ends changes t by less than 2^-120.
        let end_uncertainty = if end_uncertainty.is_zero() { 0.0 } else { power_of_two(-120) };
        let abs_bound = |value: &Rational| Ball::rational(&value.abs(), 64).abs_upper();
        let half_width = interval.width() / to_rational(2);
        let (exact_centre, exact_scale) = (&interval.start + &half_width, half_width.recip());
        let [centre, scale]: [f64; 2] = [&exact_centre, &exact_scale]
            .map_each(|value| nearest_float_to_ratio::<F>(value).into());
        let (used_centre, used_scale) =
            (Rational::from_float(centre)?, Rational::from_float(scale)?);

        let centre_error = abs_bound(&(&used_centre - &exact_centre));
        let distance = abs_bound(&half_width) + centre_error;
        let subtraction = F::FORMAT.max_rounding_error(distance);
        // Multiplying by a power of two is exact, short of underflow.
        let is_exact = [used_scale.numer(), used_scale.denom()]
            .iter()
            .all(|part| part.magnitude().count_ones().is_one());
        let multiplication = if is_exact {
            Magnitude::power_of_two(F::FORMAT.min_subnormal_exponent())
        } else {
            F::FORMAT.max_rounding_error((distance + subtraction) * abs_bound(&used_scale))
        };
        // The exact t is in [-1, 1], so the clamp can only bring the computed one closer to it.
        let error = (centre_error + subtraction) * abs_bound(&used_scale)
            + abs_bound(&half_width) * abs_bound(&(&used_scale - exact_scale))
            + multiplication
            + Magnitude::from_f64(end_uncertainty);
        is_far_from_overflow::<F>(distance).then_some(())?;

        let clamped = |value: Rational| nearest_float_to_ratio::<f64>(&value).clamp(-HUGE, HUGE);
        let sides = [(&ends.start, &interval.start, -1.0), (&ends.end, &interval.end, 1.0)];
        let outside_floats = sides.map_each(|(exact_end, end, side)| {
            // If the end cannot be told from a tie, the outer float is the one that needs a bound.
            let x =
                round_endpoint::<F>(exact_end).unwrap_or_else(|tied| tied[usize::from(side > 0.0)]);
            let excess =
                clamped((Rational::from_float(x)? - end) / &half_width) * side + end_uncertainty;
            // This is the t that the evaluator computes. For `f32` it is rounded twice, which does
            // no harm because `f64` has more than twice as many bits.
            let t: f64 = F::from_f64(F::from_f64(x - centre).into() * scale).into();
            let shortfall = (1.0 - t * side).clamp(0.0, 2.0) * INFLATION;
            (excess > 0.0).then_some(OutsideFloat { excess: excess * INFLATION, shortfall })
        });
        let offset = clamped((exact_centre - used_centre) * &used_scale);
        let stretch = clamped(half_width * &used_scale - to_rational(1));
        let shift = abs_bound(&used_scale).exponent();
        Some(Self {
            centre,
            scale,
            error,
            offset,
            stretch,
            uncertainty: (offset.abs() + stretch.abs()) * power_of_two(-50) + end_uncertainty,
            mantissa: float::ldexp(scale, -shift),
            scaled_centre: float::ldexp(centre, shift).clamp(-HUGE, HUGE),
            subtraction_model: RoundingModel::new(F::FORMAT, -shift),
            product_model: RoundingModel::new(F::FORMAT, 0),
            outside_floats,
        })
    }

    /// Bounds the error in t for every float x whose exact t is in the subinterval.
    pub(super) fn error_in(&self, subinterval: UnitSubinterval) -> f64 {
        // The error from the rounded constants is linear in t, so it is largest at an end.
        let [low, high] = [subinterval.low, subinterval.high]
            .map_each(|t| (self.offset + t * self.stretch).abs());
        let constants_error = low.max(high) + self.uncertainty;
        // These are bounds on |x - centre| and |x|, times 2^shift.
        let difference = (subinterval.max_abs() + constants_error) / self.mantissa * INFLATION;
        let x = AbsRange::around(
            self.scaled_centre + subinterval.centre() / self.mantissa,
            subinterval.radius()
                + constants_error
                + (1.0 + self.scaled_centre.abs()) * power_of_two(-50),
            f64::INFINITY,
        );
        let subtraction =
            self.subtraction_model.sum_error(x, AbsRange::exactly(self.scaled_centre), difference);
        // A multiplication by a power of two can lose only to underflow.
        let product = match self.mantissa {
            1.0 => self.product_model.product_error(TINY),
            _ => self.product_model.product_error((difference + subtraction) * self.mantissa),
        };
        ((constants_error + subtraction * self.mantissa + product) * INFLATION).min(2.0)
    }
}
