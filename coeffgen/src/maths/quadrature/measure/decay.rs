//! Weights on an infinite interval: sums of c |t|^α exp(-|t|^p), for t from 0 or for every t.

use num_traits::{ToPrimitive, Zero};

use super::{Losses, Measure, Placement, nearness};
use crate::formula::DecayingWeight;
use crate::maths::quadrature::recurrence::ThreeTermRecurrence;
use crate::numbers::{Ball, Rational, gamma, to_rational};
use crate::work::{self, WorkLimitError};

impl Measure for DecayingWeight {
    fn placement(&self) -> Placement {
        Placement {
            origin: self.origin.clone(),
            span: self.span.clone(),
            is_reflected: self.is_reflected,
            ends: usize::from(!self.is_two_sided),
            middle: self.is_two_sided.then(Rational::zero),
        }
    }

    fn enclose(
        &self,
        rows: usize,
        bits: u32,
    ) -> Result<(ThreeTermRecurrence<Ball>, Ball), WorkLimitError> {
        let classical = classical_power(self);
        let moments = moments(self, if classical.is_some() { 1 } else { 2 * rows }, bits)?;
        let width =
            self.span.ball(bits).map_or_else(|_| Ball::indeterminate(bits), |span| span.abs());
        let total = &moments[0] * width;
        let zero = Ball::integer(0, bits);
        let Some(alpha) = classical.map(|alpha| Ball::rational(alpha, bits)) else {
            let basis = ThreeTermRecurrence::monomials(2 * rows, zero);
            return Ok((ThreeTermRecurrence::<Ball>::from_moments(moments, &basis)?, total));
        };
        let raised = |k: usize| &alpha + Ball::integer(k, bits);
        let (centres, ratios) = if self.is_two_sided {
            let hermite = |k: usize| if k % 2 == 1 { raised(k) } else { Ball::integer(k, bits) };
            (vec![zero; rows], (1..rows).map(|k| hermite(k).mul_pow2(-1)).collect())
        } else {
            (
                (0..rows).map(|k| raised(2 * k + 1)).collect(),
                (1..rows).map(|k| raised(k) * k).collect(),
            )
        };
        Ok((ThreeTermRecurrence { centres, ratios }, total))
    }

    fn losses(&self, rows: usize) -> Losses {
        let per_row = match (classical_power(self), self.is_two_sided) {
            (Some(_), _) => 0,
            (None, true) => 3,
            (None, false) => 7,
        };
        // Below the power 1, the nodes spread over a range of rows^(2/p).
        let spread =
            (to_rational(2 * rows.ilog2()) / &self.power).to_integer().to_u32().unwrap_or(0);
        Losses {
            in_recurrence: per_row * rows as u32,
            in_zeros: 2 * nearness(&self.terms[0].0) + spread,
        }
    }
}

/// α, if the weight is Laguerre's or Hermite's times |t|^α. Their recurrences are known.
fn classical_power(decay: &DecayingWeight) -> Option<&Rational> {
    let is_classical =
        decay.terms.len() == 1 && decay.power == to_rational(1 + u8::from(decay.is_two_sided));
    is_classical.then(|| &decay.terms[0].0)
}

/// From 0 on, t^(α+k) exp(-t^p) has the integral Γ(z) / p, with z = (α + k + 1) / p.
fn moments(decay: &DecayingWeight, count: usize, bits: u32) -> Result<Vec<Ball>, WorkLimitError> {
    let power = &decay.power;
    // So many more in k add so many to z.
    let [period, rise] =
        [power.numer(), power.denom()].map(|part| part.to_usize().unwrap_or(usize::MAX));
    let mut moments = vec![Ball::integer(0, bits); count];
    for (alpha, coefficient) in &decay.terms {
        let coefficient = coefficient.ball(bits).unwrap_or_else(|_| Ball::indeterminate(bits));
        let mut integrals: Vec<Ball> = Vec::new();
        for (k, moment) in moments.iter_mut().enumerate() {
            work::check()?;
            let z = (alpha + to_rational(k + 1)) / power;
            integrals.push(match k.checked_sub(period).filter(|_| rise <= bits as usize) {
                Some(earlier) => (1..=rise).fold(integrals[earlier].clone(), |gamma, fall| {
                    gamma * &(&z - to_rational(fall))
                }),
                None => {
                    gamma::log_gamma_descending(&z, 0, bits).0[0].exp()
                        * &power.recip()
                        * &coefficient
                }
            });
            if !decay.is_two_sided || k % 2 == 0 {
                *moment = &*moment + integrals[k].clone().mul_pow2(decay.is_two_sided.into());
            }
        }
    }
    Ok(moments)
}
