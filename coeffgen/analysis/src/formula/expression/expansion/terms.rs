//! Asymptotic expansions in a small positive variable t, with a rigorous remainder.
//!
//! An expansion is a sum of terms c t^p L^q, where L = -log t and the powers p and q are rational. It
//! describes a function on one side of a singular point, at the distances t in (0, width]. Examples are
//! 1/t, √t and t log t. This file holds the representation, and its parent module the arithmetic.

use num_traits::{Signed, Zero};

use crate::formula::Real;
use crate::numbers::{Ball, EvaluationError, Interval, Magnitude, Rational, to_rational};
use crate::sorted::sort_by;

/// The size of a term that is only being bounded is computed with this precision.
const BOUND_BITS: u32 = 64;

/// The function t^power / L^inverse_log_power. The default is the constant 1.
///
/// The power of L is stored negated so that the derived order is the asymptotic one: of two scales,
/// the one that sorts later is negligible beside the other as t tends to 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct AsymptoticScale {
    pub power: Rational,
    pub inverse_log_power: Rational,
}

impl AsymptoticScale {
    /// Returns the scale t^power.
    pub fn power_of_t(power: Rational) -> Self {
        Self { power, inverse_log_power: to_rational(0) }
    }

    /// Returns the scale L.
    pub fn log() -> Self {
        Self { power: to_rational(0), inverse_log_power: to_rational(-1) }
    }

    pub fn times(&self, other: &Self) -> Self {
        // Adding integers directly saves the gcd of a rational sum, in a very hot path.
        let add = |x: &Rational, y: &Rational| {
            if x.is_integer() && y.is_integer() {
                Rational::from_integer(x.numer() + y.numer())
            } else {
                x + y
            }
        };
        Self {
            power: add(&self.power, &other.power),
            inverse_log_power: add(&self.inverse_log_power, &other.inverse_log_power),
        }
    }

    pub fn inverse(&self) -> Self {
        Self { power: -&self.power, inverse_log_power: -&self.inverse_log_power }
    }

    pub fn pow(self, exponent: &Rational) -> Self {
        Self { power: self.power * exponent, inverse_log_power: self.inverse_log_power * exponent }
    }

    fn is_one(&self) -> bool {
        self.power.is_zero() && self.inverse_log_power.is_zero()
    }

    /// Encloses the product of `factor` and this scale for all t in (0, width], and its limit 0.
    /// The scale must tend to 0. If it has a logarithm then `width` must be below 1, so that L > 0.
    fn enclose_product(&self, factor: &Ball, width: Magnitude) -> Ball {
        let width = Ball::from_magnitude(width, BOUND_BITS);
        let max_scale = if self.inverse_log_power.is_zero() {
            width.pow_rational(&self.power)
        } else {
            // In terms of L, the scale is exp(-power L) L^q with q = -inverse_log_power. If q < 0 it
            // decreases, and is largest at the least L, where t = width. If q > 0 it rises until
            // L = q / power, so that is the maximum unless the least L is already past it.
            let mut log = -width.ln();
            if self.inverse_log_power.is_negative() {
                let peak = Ball::rational(&(-&self.inverse_log_power / &self.power), BOUND_BITS);
                if !(&log - &peak).cmp_zero().is_ok_and(|order| order.is_gt()) {
                    log = peak;
                }
            }
            (-(&log * &self.power) - log.ln() * &self.inverse_log_power).exp()
        };
        let extreme = factor * Ball::from_magnitude(max_scale.abs_upper(), BOUND_BITS);
        let zero = Ball::integer(0, factor.bits());
        Interval::hull_of_balls(&zero, &extreme)
            .map_or(Ball::indeterminate(factor.bits()), |hull| hull.to_ball())
    }
}

/// The function Σ c_i(t) scale_i(t). With no terms, it is exactly zero.
///
/// Each coefficient c_i(t) lies in its ball for every t in (0, width], but may vary with t unless it
/// has an exact value. So a remainder needs no special form, and is just a term with a wide ball.
#[derive(Clone, Debug, Default)]
pub(super) struct AsymptoticExpansion {
    /// The terms have distinct scales, and the dominant one comes first.
    pub terms: Vec<(AsymptoticScale, Real)>,
}

impl AsymptoticExpansion {
    pub fn constant(value: Real) -> Self {
        Self::single_term(AsymptoticScale::default(), value)
    }

    pub fn single_term(scale: AsymptoticScale, coefficient: Real) -> Self {
        Self { terms: if coefficient.is_zero() { Vec::new() } else { vec![(scale, coefficient)] } }
    }

    /// Sorts the terms, adds those of equal scale, and drops exact zeros. Any terms beyond the first
    /// `max_terms` are absorbed into the coefficient of the last one that is kept.
    pub fn from_unsorted(
        mut terms: Vec<(AsymptoticScale, Real)>,
        max_terms: usize,
        width: Magnitude,
    ) -> Self {
        sort_by(&mut terms, |a, b| a.0.cmp(&b.0));
        let mut kept: Vec<(AsymptoticScale, Real)> = Vec::new();
        for like_terms in terms.chunk_by(|a, b| a.0 == b.0) {
            let (scale, first) = &like_terms[0];
            let others = like_terms[1..].iter().map(|(_, coefficient)| coefficient);
            if kept.len() < max_terms {
                let sum = others.fold(first.clone(), |sum, other| &sum + other);
                if !sum.is_zero() {
                    kept.push((scale.clone(), sum));
                }
            } else {
                // The term is c (scale / last_scale) times last_scale, and that ratio tends to 0.
                let (last_scale, last_coefficient) = &mut kept[max_terms - 1];
                let sum = others.fold(first.ball.clone(), |sum, other| sum + &other.ball);
                let absorbed = scale.times(&last_scale.inverse()).enclose_product(&sum, width);
                *last_coefficient = (&last_coefficient.ball + absorbed).into();
            }
        }
        Self { terms: kept }
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// Returns whether no term has a scale that grows without bound as t tends to 0.
    pub fn is_bounded(&self) -> bool {
        self.terms.first().is_none_or(|(scale, _)| *scale >= AsymptoticScale::default())
    }

    /// Removes the term of scale 1, if there is one, and returns its coefficient.
    pub fn remove_constant_term(&mut self) -> Option<Real> {
        let index = self.terms.iter().position(|(scale, _)| scale.is_one())?;
        Some(self.terms.remove(index).1)
    }

    /// Encloses the values for t in (0, width], and their limit at 0. Fails with `Pole` if they are
    /// proven to be unbounded, and with `Undecided` if they may be.
    pub fn range(&self, width: Magnitude, bits: u32) -> Result<Interval, EvaluationError> {
        if !self.is_bounded() {
            let (_, leading) = &self.terms[0];
            let has_sign = leading.sign().is_ok();
            return Err(if has_sign { EvaluationError::Pole } else { EvaluationError::Undecided });
        }
        // Horner's rule adds each coefficient to the smaller terms before scaling. That keeps the
        // sign of a sum such as t - t², which bounding the terms separately would lose.
        let mut sum = Ball::integer(0, bits);
        for (k, (scale, coefficient)) in self.terms.iter().enumerate().rev() {
            let ratio_to_previous =
                if k == 0 { scale.clone() } else { scale.times(&self.terms[k - 1].0.inverse()) };
            sum = sum + &coefficient.ball;
            if !ratio_to_previous.is_one() {
                sum = ratio_to_previous.enclose_product(&sum, width);
            }
        }
        Interval::from_ball(&sum)
    }
}
