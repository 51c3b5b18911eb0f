//! Sums of powers of t and of L = -log t, for t between 0 and some width.

use num_traits::{Signed, Zero};

use crate::formula::Real;
use crate::numbers::{Ball, EvaluationError, Interval, Magnitude, Rational, to_rational};
use crate::sorted::sort_by;

/// t^power / L^damping. Of two scales, the later in this order is the smaller as t falls to 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct AsymptoticScale {
    pub power: Rational,
    pub damping: Rational,
}

impl AsymptoticScale {
    /// L itself.
    pub fn log() -> Self {
        Self { power: to_rational(0), damping: to_rational(-1) }
    }

    pub fn times(&self, other: &Self) -> Self {
        let sum = |x: &Rational, y: &Rational| match x.is_integer() && y.is_integer() {
            true => Rational::from_integer(x.numer() + y.numer()),
            false => x + y,
        };
        Self { power: sum(&self.power, &other.power), damping: sum(&self.damping, &other.damping) }
    }

    pub fn inverse(&self) -> Self {
        Self { power: -&self.power, damping: -&self.damping }
    }

    pub fn is_one(&self) -> bool {
        self.power.is_zero() && self.damping.is_zero()
    }

    /// The factor times this scale, which tends to 0, for t up to `width`. Where there are
    /// logarithms, that is below 1.
    fn applied(&self, factor: &Ball, width: Magnitude) -> Ball {
        let width = Ball::from_magnitude(width, 64);
        let largest = if self.damping.is_zero() {
            width.pow_rational(&self.power)
        } else {
            // e^(-power L) / L^damping falls with L once that is past -damping / power.
            let mut log = -width.ln();
            if self.damping.is_negative() {
                let peak = Ball::rational(&(-&self.damping / &self.power), 64);
                if !(&log - &peak).cmp_zero().is_ok_and(|side| side.is_gt()) {
                    log = peak;
                }
            }
            (-(&log * &self.power) - log.ln() * &self.damping).exp()
        };
        let farthest = factor * Ball::from_magnitude(largest.abs_upper(), 64);
        let zero = Ball::integer(0, factor.bits());
        Interval::hull_of_balls(&zero, &farthest)
            .map_or(Ball::indeterminate(factor.bits()), |all| all.to_ball())
    }
}

/// Σ c_i(t) scale_i(t), largest scale first. Each c_i(t) lies in its ball for every t in (0, width],
/// and is constant if it has an exact value. So a remainder is one more term.
#[derive(Clone, Debug, Default)]
pub(super) struct AsymptoticExpansion(pub Vec<(AsymptoticScale, Real)>);

impl AsymptoticExpansion {
    pub fn constant(value: Real) -> Self {
        Self::single(AsymptoticScale::default(), value)
    }

    pub fn single(scale: AsymptoticScale, coefficient: Real) -> Self {
        Self(if coefficient.is_zero() { Vec::new() } else { vec![(scale, coefficient)] })
    }

    /// Adds like terms, and takes those past the first `most` into the last one's ball.
    pub fn collected(
        mut terms: Vec<(AsymptoticScale, Real)>,
        most: usize,
        width: Magnitude,
    ) -> Self {
        sort_by(&mut terms, |a, b| a.0.cmp(&b.0));
        let mut kept: Vec<(AsymptoticScale, Real)> = Vec::new();
        for like in terms.chunk_by(|a, b| a.0 == b.0) {
            let (scale, first) = &like[0];
            if kept.len() == most {
                let (last, sum) = &mut kept[most - 1];
                let ball =
                    like[1..].iter().fold(first.ball.clone(), |sum, term| sum + &term.1.ball);
                *sum = (&sum.ball + scale.times(&last.inverse()).applied(&ball, width)).into();
            } else {
                let sum = like[1..].iter().fold(first.clone(), |sum, term| &sum + &term.1);
                kept.extend((!sum.is_zero()).then(|| (scale.clone(), sum)));
            }
        }
        Self(kept)
    }

    pub fn is_bounded(&self) -> bool {
        self.0.first().is_none_or(|(scale, _)| *scale >= AsymptoticScale::default())
    }

    /// Removes the term of this scale.
    pub fn take(&mut self, scale: &AsymptoticScale) -> Option<Real> {
        self.0.iter().position(|term| term.0 == *scale).map(|index| self.0.remove(index).1)
    }

    /// Holds the values, and the limit at 0. `Pole` if they are proven to be unbounded.
    pub fn range(&self, width: Magnitude, bits: u32) -> Result<Interval, EvaluationError> {
        if !self.is_bounded() {
            return Err(if self.0[0].1.sign().is_ok() {
                EvaluationError::Pole
            } else {
                EvaluationError::Undecided
            });
        }
        // Horner's rule, so that the sign of a term is not lost among smaller ones.
        let mut sum = Ball::integer(0, bits);
        for (k, (scale, coefficient)) in self.0.iter().enumerate().rev() {
            let step = if k == 0 { scale.clone() } else { scale.times(&self.0[k - 1].0.inverse()) };
            sum = sum + &coefficient.ball;
            if !step.is_one() {
                sum = step.applied(&sum, width);
            }
        }
        Interval::from_ball(&sum)
    }
}
