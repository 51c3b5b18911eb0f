//! Integrates the expansion of a function beside a singular point, term by term.
//!
//! Each term is c(t) t^p L^q with L = -log t, where c(t) stays in a ball. As t^p L^q is positive,
//! the term's integral is a number in that ball times the integral of t^p L^q. For p > -1 and a
//! natural q, integration by parts gives that from 0 to w as
//!
//! ```text
//! I(q) = (w^(p+1) (-log w)^q + q I(q-1)) / (p + 1).
//! ```

use num_traits::{Signed, ToPrimitive};

use super::terms::{AsymptoticExpansion, AsymptoticScale};
use super::{ExpansionArithmetic, ExpansionPurpose};
use crate::collect::CollectVec;
use crate::formula::{Arithmetic, Expression, Real};
use crate::numbers::{Ball, EvaluationError, Interval, Magnitude, Rational, to_rational};

/// A decaying exponential is bounded by a power of at most this order, as the bound has its factorial.
const MAX_ORDER_OF_DECAY: f64 = 1024.0;

/// What an expansion proves about the integral up to its singular point.
pub enum IntegrableExpansion {
    Divergent,
    Convergent(ConvergentTerms),
}

/// The terms of an expansion, each of which has a finite integral.
pub struct ConvergentTerms {
    /// Each term is c, p + 1 and q.
    terms: Vec<(Ball, Rational, u8)>,
    /// The radius of the integral over the expansion's whole width.
    pub error: Magnitude,
}

impl Expression {
    /// Expands the expression within `width` of a point, which must be at most 1/4, so that L > 1.
    /// Returns `None` if that proves neither convergence nor divergence.
    pub fn integrable_expansion(
        &self,
        point: &Real,
        direction: i32,
        width: Magnitude,
        max_terms: usize,
    ) -> Option<IntegrableExpansion> {
        let purpose = ExpansionPurpose::Integral;
        let side =
            ExpansionArithmetic { point: point.clone(), direction, width, max_terms, purpose };
        let expansion = self.evaluate(&side).ok()?;
        // If the dominant term is not integrable and fixes the sign, it proves the divergence.
        if let Some((scale, _)) = expansion.terms.first()
            && *scale <= AsymptoticScale::power_of_t(to_rational(-1)).times(&inverse_log())
        {
            return side.sign(&expansion).is_ok().then_some(IntegrableExpansion::Divergent);
        }
        let terms = expansion.terms.into_iter().map_to_vec(|(scale, c)| (scale, c.ball));
        let mut terms = ConvergentTerms::new(terms)?;
        terms.error = terms.integral(&Ball::from_magnitude(width, point.bits())).radius();
        Some(IntegrableExpansion::Convergent(terms))
    }
}

impl ExpansionArithmetic {
    /// Chooses the k of the bound exp(a) < k! / |a|^k for an unbounded negative `a`. The bound is
    /// tightest if k is the least value of |a|.
    pub(super) fn order_of_decay(&self, a: &AsymptoticExpansion) -> Result<usize, EvaluationError> {
        let reciprocal = self.power(a.clone(), &to_rational(-1))?.range(self.width, self.bits())?;
        let least = reciprocal.abs_upper().recip().to_f64();
        Ok(self.max_terms.max(least.min(MAX_ORDER_OF_DECAY) as usize))
    }
}

/// Returns the scale 1/L. Times 1/t, it is the smallest scale whose integral diverges.
fn inverse_log() -> AsymptoticScale {
    AsymptoticScale::log().inverse()
}

impl ConvergentTerms {
    /// Returns `None` unless every term has a power above -1.
    pub(super) fn new(terms: Vec<(AsymptoticScale, Ball)>) -> Option<Self> {
        let convert = |(scale, mut coefficient): (AsymptoticScale, Ball)| {
            let (power, log_power) = (scale.power + to_rational(1), -scale.inverse_log_power);
            power.is_positive().then_some(())?;
            // Any other power of L is a larger, natural one times a factor between 0 and 1.
            let natural = log_power.ceil().max(to_rational(0));
            if natural != log_power {
                let zero = Ball::integer(0, coefficient.bits());
                coefficient = Interval::hull_of_balls(&zero, &coefficient).ok()?.to_ball();
            }
            Some((coefficient, power, natural.to_u8()?))
        };
        let terms = terms.into_iter().map(convert).collect_all_some()?;
        Some(Self { terms, error: Magnitude::ZERO })
    }

    /// Encloses the integral over a positive `length` from the point, within the expansion's width.
    pub fn integral(&self, length: &Ball) -> Ball {
        self.moments(length, 1).remove(0)
    }

    /// Encloses the same integral with each factor t^k, for k below `count`.
    pub fn moments(&self, length: &Ball, count: usize) -> Vec<Ball> {
        let log = -length.ln();
        let mut moments = vec![Ball::integer(0, length.bits()); count];
        for (coefficient, power, log_power) in &self.terms {
            let mut factor = length.pow_rational(power) * coefficient;
            for (k, moment) in moments.iter_mut().enumerate() {
                let reciprocal = (power + to_rational(k)).recip();
                let first = Ball::rational(&reciprocal, length.bits());
                let by_parts =
                    |sum: Ball, q: u8| (log.pow(q.into()) + sum * usize::from(q)) * &reciprocal;
                *moment = &*moment + (1..=*log_power).fold(first, by_parts) * &factor;
                factor = factor * length;
            }
        }
        moments
    }

    /// Bounds the integral of the absolute value over `length`, within the expansion's width.
    pub fn bound(&self, length: Magnitude) -> Magnitude {
        let absolute = |(coefficient, power, log_power): &(Ball, Rational, u8)| {
            (Ball::from_magnitude(coefficient.abs_upper(), 64), power.clone(), *log_power)
        };
        let terms = self.terms.iter().map_to_vec(absolute);
        Self { terms, ..*self }.integral(&Ball::from_magnitude(length, 64)).abs_upper()
    }
}
