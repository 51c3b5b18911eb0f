//! The recurrence of orthogonal polynomials for a weight function that has none of the special
//! forms, such as K(x) on [0, 1], E_1(x) on [0, ∞) or 1 / cosh x on the whole line.
//!
//! Its ordinary moments are enclosed by the integrator of the formula language, and Chebyshev's
//! algorithm turns them into the recurrence. This is far slower than the other classes of weight.
//!
//! A weight is refused if it is found to change sign, but a change may be missed. The proof of a rule
//! needs only the moments and positive off-diagonal squares, which are proven in any case.

use super::{ChangeOfVariable, Measure, PrecisionLoss};
use crate::collect::MapEach;
use crate::formula::{
    Endpoints, Expression, ImplicitError, Integrand, MomentRange, Symbolic, Symmetry,
};
use crate::numbers::{Ball, Rational, ratio, to_rational};
use crate::quadrature::recurrence::ThreeTermRecurrence;
use crate::work::{self, WorkLimitError};

/// The precision at which the moments are first proven to exist.
const CHECK_BITS: u32 = 128;

/// The bits that each row loses between the moments and the recurrence. The figure is empirical.
const LOSS_PER_ROW: u32 = 8;

/// The bits by which the integrator falls short of its working precision, with a margin.
const LOSS_IN_MOMENTS: u32 = 40;

/// A weight function whose moments are proven to exist, as far as a rule needs them.
pub struct IntegratedWeight {
    /// The weight as a function of t.
    integrand: Integrand,
    range: MomentRange,
    origin: Symbolic,
    span: Symbolic,
    is_reflected: bool,
    /// Whether the weight is proven to be symmetric about the middle of its range.
    is_symmetric: bool,
}

/// The reason why a formula cannot be used as an [`IntegratedWeight`].
pub enum IntegratedWeightError {
    /// A moment could not be enclosed. Any place in the error is a value of x.
    NoMoment(ImplicitError),
    /// The weight's integral could not be told from zero.
    Zero,
    ChangesSign,
}

impl IntegratedWeight {
    /// Checks the weight for a recurrence of `rows` rows.
    pub fn new(
        weight: &Expression,
        Endpoints { start, end }: &Endpoints,
        rows: usize,
    ) -> Result<Self, IntegratedWeightError> {
        let (range, origin, span) = match (start.is_infinite(), end.is_infinite()) {
            (false, false) => {
                (MomentRange::Unit, start.symbolic().clone(), end.symbolic() - start.symbolic())
            }
            (false, true) => (MomentRange::HalfLine, start.symbolic().clone(), 1.into()),
            (true, false) => (MomentRange::HalfLine, end.symbolic().clone(), (-1).into()),
            (true, true) => (MomentRange::WholeLine, 0.into(), 1.into()),
        };
        let [offset, factor] =
            [&origin, &span].map_each(|exact| Expression::Constant(exact.clone()));
        let x = offset + factor * Expression::Variable;
        let centre = &origin + &(&span * &centre_of(range).into());
        let is_symmetric =
            range != MomentRange::HalfLine && weight.symmetry(&centre) == Some(Symmetry::Even);
        let integrand = Integrand::new(weight.with_argument(&x));

        let moments = integrand.moments(range, 2 * rows, CHECK_BITS).map_err(|error| {
            let number = |exact: &Symbolic| exact.ball(64).map_or(f64::NAN, |ball| ball.to_f64());
            IntegratedWeightError::NoMoment(error.at(&|t| number(&origin) + number(&span) * t))
        })?;
        if moments.changes_sign {
            return Err(IntegratedWeightError::ChangesSign);
        } else if moments.values[0].abs_lower().is_zero() {
            return Err(IntegratedWeightError::Zero);
        }
        let is_reflected = start.is_infinite() && !end.is_infinite();
        Ok(Self { integrand, range, origin, span, is_reflected, is_symmetric })
    }
}

/// Returns the t about which a weight on this range may be symmetric.
fn centre_of(range: MomentRange) -> Rational {
    if range == MomentRange::Unit { ratio(1, 2) } else { to_rational(0) }
}

impl Measure for IntegratedWeight {
    fn change_of_variable(&self) -> ChangeOfVariable {
        ChangeOfVariable {
            origin: self.origin.clone(),
            span: self.span.clone(),
            is_reflected: self.is_reflected,
            finite_ends: match self.range {
                MomentRange::Unit => 2,
                MomentRange::HalfLine => 1,
                MomentRange::WholeLine => 0,
            },
            centre_of_symmetry: self.is_symmetric.then(|| centre_of(self.range)),
        }
    }

    fn recurrence(
        &self,
        rows: usize,
        bits: u32,
    ) -> Result<(ThreeTermRecurrence<Ball>, Ball), WorkLimitError> {
        let moments = self.integrand.moments(self.range, 2 * rows, bits);
        work::check()?;
        let moments = moments.map_or(vec![Ball::indeterminate(bits); 2 * rows], |m| m.values);
        let scale = self.span.ball(bits).map_or(Ball::indeterminate(bits), |span| span.abs());
        let total_weight = &moments[0] * scale;
        let basis = ThreeTermRecurrence::monomials(2 * rows, Ball::integer(0, bits));
        Ok((ThreeTermRecurrence::<Ball>::from_moments(moments, &basis)?, total_weight))
    }

    fn precision_loss(&self, rows: usize) -> PrecisionLoss {
        PrecisionLoss { in_recurrence: LOSS_IN_MOMENTS + LOSS_PER_ROW * rows as u32, in_zeros: 0 }
    }
}
