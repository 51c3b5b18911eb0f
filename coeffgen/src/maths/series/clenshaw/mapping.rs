//! The evaluator's first step, from x to t.

use num_traits::{One, Signed};

use super::cell::{SLACK, UnitSubinterval};
use super::format::{AbsRange, RoundingModel, TINY};
use crate::formula::{Endpoint, Endpoints, RationalInterval, round_endpoint};
use crate::numbers::float::{self, nearest_float_to_ratio, power_of_two};
use crate::numbers::{Ball, Magnitude, NativeFloat, Rational, to_rational};

/// How the evaluator takes the interval to [-1, 1].
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClenshawMapping {
    pub centre: f64,
    pub scale: f64,
    /// A bound on the error in t, for x in the interval.
    pub(super) error: Magnitude,
    /// Without rounding, (x - centre) * scale would be t + offset + t * stretch, to within `doubt`.
    offset: f64,
    stretch: f64,
    doubt: f64,
    /// The scale is this times a power of two, and so is 1 or more and below 2.
    mantissa: f64,
    /// The centre times that power of two.
    scaled_centre: f64,
    /// For x in those units, and for t.
    format: RoundingModel,
    product_format: RoundingModel,
    /// The float nearest to each end, unless it is inside the interval.
    pub(super) outside: [Option<Outside>; 2],
}

/// A float just outside the interval, which callers take for its end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outside {
    /// Bounds on how far its true t is beyond ±1, and how far its computed t falls short.
    pub(super) excess: f64,
    pub(super) shortfall: f64,
}

/// Fractions for the ends, and a bound on their error that is far below any float's spacing.
fn fractions(ends: &Endpoints) -> Option<(RationalInterval, Magnitude)> {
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
    let doubt = first + second;
    (doubt <= width.abs_lower().mul_pow2(-128)).then_some((RationalInterval { start, end }, doubt))
}

pub(super) fn fits<F: NativeFloat>(size: Magnitude) -> bool {
    size.exponent() < F::OVERFLOW_EXPONENT - 1
}

impl ClenshawMapping {
    /// `None` if the interval is too far out, too wide or too narrow for `F`.
    pub fn new<F: NativeFloat>(ends: &Endpoints) -> Option<Self> {
        let (interval, vagueness) = fractions(ends)?;
        // That is worth less than this in t.
        let vagueness = if vagueness.is_zero() { 0.0 } else { power_of_two(-120) };
        let size = |value: &Rational| Ball::rational(&value.abs(), 64).abs_upper();
        let half_width = interval.width() / to_rational(2);
        let (true_centre, true_scale) = (&interval.start + &half_width, half_width.recip());
        let [centre, scale]: [f64; 2] =
            [&true_centre, &true_scale].map(|value| nearest_float_to_ratio::<F>(value).into());
        let (used_centre, used_scale) =
            (Rational::from_float(centre)?, Rational::from_float(scale)?);

        let centre_error = size(&(&used_centre - &true_centre));
        let distance = size(&half_width) + centre_error;
        let subtraction = F::max_rounding_error(distance);
        // Multiplying by a power of two is exact, short of underflow.
        let is_exact = [used_scale.numer(), used_scale.denom()]
            .iter()
            .all(|part| part.magnitude().count_ones().is_one());
        let multiplication = if is_exact {
            Magnitude::power_of_two(F::LEAST_EXPONENT)
        } else {
            F::max_rounding_error((distance + subtraction) * size(&used_scale))
        };
        // The true t is in [-1, 1], so the clamp can only bring the computed one closer to it.
        let error = (centre_error + subtraction) * size(&used_scale)
            + size(&half_width) * size(&(&used_scale - true_scale))
            + multiplication
            + Magnitude::from_f64(vagueness);
        fits::<F>(distance).then_some(())?;

        let clamped = |value: Rational| nearest_float_to_ratio::<f64>(&value).clamp(-1e30, 1e30);
        let sides = [(&ends.start, &interval.start, -1.0), (&ends.end, &interval.end, 1.0)];
        let outside = sides.map(|(exact_end, end, side)| {
            // If the end cannot be told from a tie, the outer float is the one that needs a bound.
            let x =
                round_endpoint::<F>(exact_end).unwrap_or_else(|tied| tied[usize::from(side > 0.0)]);
            let excess = clamped((Rational::from_float(x)? - end) / &half_width) * side + vagueness;
            // Rounding twice does no harm, as `f64` has more than twice the bits of `f32`.
            let t: f64 = F::from_f64(F::from_f64(x - centre).into() * scale).into();
            let shortfall = (1.0 - t * side).clamp(0.0, 2.0) * SLACK;
            (excess > 0.0).then_some(Outside { excess: excess * SLACK, shortfall })
        });
        let offset = clamped((true_centre - used_centre) * &used_scale);
        let stretch = clamped(half_width * &used_scale - to_rational(1));
        let shift = size(&used_scale).exponent();
        Some(Self {
            centre,
            scale,
            error,
            offset,
            stretch,
            doubt: (offset.abs() + stretch.abs()) * power_of_two(-50) + vagueness,
            mantissa: float::ldexp(scale, -shift),
            scaled_centre: float::ldexp(centre, shift).clamp(-1e30, 1e30),
            format: RoundingModel::new::<F>(-shift),
            product_format: RoundingModel::new::<F>(0),
            outside,
        })
    }

    /// A bound on the error in t, for each float x whose true t is in the cell.
    pub(super) fn error_in(&self, cell: UnitSubinterval) -> f64 {
        let [low, high] = [cell.low, cell.high].map(|t| (self.offset + t * self.stretch).abs());
        let misfit = low.max(high) + self.doubt;
        let difference = (cell.max_abs() + misfit) / self.mantissa * SLACK;
        let x = AbsRange::around(
            self.scaled_centre + cell.centre() / self.mantissa,
            cell.radius() + misfit + (1.0 + self.scaled_centre.abs()) * power_of_two(-50),
            f64::INFINITY,
        );
        let subtraction =
            self.format.sum_error(x, AbsRange::exactly(self.scaled_centre), difference);
        let product = match self.mantissa {
            1.0 => self.product_format.product_error(TINY),
            _ => self.product_format.product_error((difference + subtraction) * self.mantissa),
        };
        ((misfit + subtraction * self.mantissa + product) * SLACK).min(2.0)
    }
}
