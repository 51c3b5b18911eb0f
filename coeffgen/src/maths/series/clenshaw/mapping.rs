//! The evaluator's first step, from x to t.

use num_traits::{One, Signed};

use super::cell::{Cell, SLACK};
use super::format::{Format, Size, TINY};
use crate::formula::{End, Ends, Interval};
use crate::numbers::float::{self, nearest_to_ratio, power_of_two};
use crate::numbers::{Ball, Float, Magnitude, Rational, whole};

/// How the evaluator takes the interval to [-1, 1].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mapping {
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
    format: Format,
    product_format: Format,
    /// The float nearest to each end, unless it is inside the interval.
    pub(in crate::maths::series) outside: [Option<Outside>; 2],
}

/// A float just outside the interval, which callers take for its end.
#[derive(Clone, Copy, Debug)]
pub(in crate::maths::series) struct Outside {
    pub x: f64,
    /// Bounds on how far its true t is beyond ±1, and how far its computed t falls short.
    pub(super) excess: f64,
    pub(super) shortfall: f64,
}

/// Fractions for the ends, and a bound on their error that is far below any float's spacing.
fn fractions(ends: &Ends) -> Option<(Interval, Magnitude)> {
    let width = (ends.end.symbolic() - ends.start.symbolic()).ball(64).ok()?;
    let fraction = |end: &End| match end.rational() {
        Some(value) => Some((value.clone(), Magnitude::ZERO)),
        None => {
            let lost = end.ball(64).size().exponent() - width.size().exponent();
            let ball = end.ball(192 + lost.clamp(0, 1 << 14) as u32);
            Some((ball.to_rational()?, ball.radius()))
        }
    };
    let ((start, first), (end, second)) = (fraction(&ends.start)?, fraction(&ends.end)?);
    let doubt = first + second;
    (doubt <= width.lower().shifted(-128)).then_some((Interval { start, end }, doubt))
}

pub(super) fn fits<F: Float>(size: Magnitude) -> bool {
    size.exponent() < F::OVERFLOW_EXPONENT - 1
}

impl Mapping {
    /// `None` if the interval is too far out, too wide or too narrow for `F`.
    pub fn new<F: Float>(ends: &Ends) -> Option<Self> {
        let (interval, vagueness) = fractions(ends)?;
        // That is worth less than this in t.
        let vagueness = if vagueness.is_zero() { 0.0 } else { power_of_two(-120) };
        let size = |value: &Rational| Ball::rational(&value.abs(), 64).upper();
        let half_width = interval.width() / whole(2);
        let (true_centre, true_scale) = (&interval.start + &half_width, half_width.recip());
        let [centre, scale]: [f64; 2] =
            [&true_centre, &true_scale].map(|value| nearest_to_ratio::<F>(value).into());
        let (used_centre, used_scale) =
            (Rational::from_float(centre)?, Rational::from_float(scale)?);

        let centre_error = size(&(&used_centre - &true_centre));
        let distance = size(&half_width) + centre_error;
        let subtraction = F::rounding_error(distance);
        // Multiplying by a power of two is exact, short of underflow.
        let is_exact = [used_scale.numer(), used_scale.denom()]
            .iter()
            .all(|part| part.magnitude().count_ones().is_one());
        let multiplication = if is_exact {
            Magnitude::power_of_two(F::LEAST_EXPONENT)
        } else {
            F::rounding_error((distance + subtraction) * size(&used_scale))
        };
        // The true t is in [-1, 1], so the clamp can only bring the computed one closer to it.
        let error = (centre_error + subtraction) * size(&used_scale)
            + size(&half_width) * size(&(&used_scale - true_scale))
            + multiplication
            + Magnitude::float(vagueness);
        fits::<F>(distance).then_some(())?;

        let clamped = |value: Rational| nearest_to_ratio::<f64>(&value).clamp(-1e30, 1e30);
        let outside = [(&interval.start, -1.0), (&interval.end, 1.0)].map(|(end, side)| {
            let x: f64 = nearest_to_ratio::<F>(end).into();
            let excess = clamped((Rational::from_float(x)? - end) / &half_width) * side + vagueness;
            // Rounding twice does no harm, as `f64` has more than twice the bits of `f32`.
            let t: f64 = F::narrow(F::narrow(x - centre).into() * scale).into();
            let shortfall = (1.0 - t * side).clamp(0.0, 2.0) * SLACK;
            (excess > 0.0).then_some(Outside { x, excess: excess * SLACK, shortfall })
        });
        let offset = clamped((true_centre - used_centre) * &used_scale);
        let stretch = clamped(half_width * &used_scale - whole(1));
        let shift = size(&used_scale).exponent();
        Some(Self {
            centre,
            scale,
            error,
            offset,
            stretch,
            doubt: (offset.abs() + stretch.abs()) * power_of_two(-50) + vagueness,
            mantissa: float::scale(scale, -shift),
            scaled_centre: float::scale(centre, shift).clamp(-1e30, 1e30),
            format: Format::new::<F>(-shift),
            product_format: Format::new::<F>(0),
            outside,
        })
    }

    /// A bound on the error in t, for each float x whose true t is in the cell.
    pub(super) fn error_in(&self, cell: Cell) -> f64 {
        let [low, high] = [cell.low, cell.high].map(|t| (self.offset + t * self.stretch).abs());
        let misfit = low.max(high) + self.doubt;
        let difference = (cell.farthest() + misfit) / self.mantissa * SLACK;
        let x = Size::around(
            self.scaled_centre + cell.centre() / self.mantissa,
            cell.radius() + misfit + (1.0 + self.scaled_centre.abs()) * power_of_two(-50),
            f64::INFINITY,
        );
        let subtraction = self.format.sum_error(x, Size::exactly(self.scaled_centre), difference);
        let product = match self.mantissa {
            1.0 => self.product_format.product_error(TINY),
            _ => self.product_format.product_error((difference + subtraction) * self.mantissa),
        };
        ((misfit + subtraction * self.mantissa + product) * SLACK).min(2.0)
    }
}
