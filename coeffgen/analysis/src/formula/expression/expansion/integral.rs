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

use super::ExpansionArithmetic;
use crate::formula::{Arithmetic, Expression, Real};
use crate::numbers::{Ball, Interval, Magnitude, Rational, to_rational};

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
        let side = ExpansionArithmetic { point, direction, width, max_terms, is_for_limit: false };
        let (expansion, bits) = (self.evaluate(&side).ok()?, point.bits());
        let mut terms = Vec::new();
        for (scale, coefficient) in &expansion.terms {
            let (power, log_power) = (&scale.power + to_rational(1), -&scale.inverse_log_power);
            if !power.is_positive() {
                // This is the dominant term. If it fixes the sign, it decides the divergence too.
                let diverges = power.is_negative() || log_power >= to_rational(-1);
                let has_sign = side.sign(&expansion).is_ok();
                return (diverges && has_sign).then_some(IntegrableExpansion::Divergent);
            }
            // Any other power of L is a larger, natural one times a factor between 0 and 1.
            let natural = log_power.ceil().max(to_rational(0));
            let mut coefficient = coefficient.ball.clone();
            if natural != log_power {
                let zero = Ball::integer(0, bits);
                coefficient = Interval::hull_of_balls(&zero, &coefficient).ok()?.to_ball();
            }
            terms.push((coefficient, power, natural.to_u8()?));
        }
        let mut terms = ConvergentTerms { terms, error: Magnitude::ZERO };
        terms.error = terms.integral(&Ball::from_magnitude(width, bits)).radius();
        Some(IntegrableExpansion::Convergent(terms))
    }
}

impl ConvergentTerms {
    /// Encloses the integral over a positive `length` from the point, within the expansion's width.
    pub fn integral(&self, length: &Ball) -> Ball {
        let log = -length.ln();
        let term = |(coefficient, power, log_power): &(Ball, Rational, u8)| {
            let reciprocal = power.recip();
            let first = Ball::rational(&reciprocal, length.bits());
            let by_parts =
                |sum: Ball, q: u8| (log.pow(q.into()) + sum * usize::from(q)) * &reciprocal;
            (1..=*log_power).fold(first, by_parts) * length.pow_rational(power) * coefficient
        };
        self.terms.iter().map(term).fold(Ball::integer(0, length.bits()), |sum, term| sum + term)
    }
}
