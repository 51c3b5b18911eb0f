//! The recurrence of orthogonal polynomials for a weight function on an infinite interval.
//!
//! The weight function is a sum of terms c |t|^α exp(-|t|^p), with one p for all. It is one-sided
//! if t runs from 0 to infinity, and two-sided if t runs over the whole line. Generalised Laguerre
//! and Hermite weights have a recurrence in closed form. For the others it is computed from the
//! moments, which are values of the gamma function.

use num_traits::{ToPrimitive, Zero};

use super::{ChangeOfVariable, Measure, PrecisionLoss, bits_of_closeness_to_minus_one};
use crate::collect::{CollectVec, MapEach};
use crate::formula::DecayingWeight;
use crate::numbers::{Ball, Rational, gamma, to_rational};
use crate::quadrature::recurrence::ThreeTermRecurrence;
use crate::work::{self, WorkLimitError};

/// The bits that each row loses when a recurrence is computed from ordinary moments. Both figures
/// are empirical. A two-sided weight loses less, as half of its moments are exactly zero.
const ONE_SIDED_LOSS_PER_ROW: u32 = 7;
const TWO_SIDED_LOSS_PER_ROW: u32 = 3;

impl Measure for DecayingWeight {
    fn change_of_variable(&self) -> ChangeOfVariable {
        ChangeOfVariable {
            origin: self.origin.clone(),
            span: self.span.clone(),
            is_reflected: self.is_reflected,
            finite_ends: if self.is_two_sided { 0 } else { 1 },
            centre_of_symmetry: self.is_two_sided.then(Rational::zero),
        }
    }

    fn recurrence(
        &self,
        rows: usize,
        bits: u32,
    ) -> Result<(ThreeTermRecurrence<Ball>, Ball), WorkLimitError> {
        let classical = classical_exponent(self);
        let moments = moments(self, if classical.is_some() { 1 } else { 2 * rows }, bits)?;
        let scale =
            self.span.ball(bits).map_or_else(|_| Ball::indeterminate(bits), |span| span.abs());
        let total_weight = &moments[0] * scale;
        let recurrence = match classical.map(|alpha| Ball::rational(alpha, bits)) {
            Some(alpha) if self.is_two_sided => hermite(&alpha, rows, bits),
            Some(alpha) => laguerre(&alpha, rows, bits),
            None => {
                let basis = ThreeTermRecurrence::monomials(2 * rows, Ball::integer(0, bits));
                ThreeTermRecurrence::<Ball>::from_moments(moments, &basis)?
            }
        };
        Ok((recurrence, total_weight))
    }

    fn precision_loss(&self, rows: usize) -> PrecisionLoss {
        let loss_per_row = match (classical_exponent(self), self.is_two_sided) {
            (Some(_), _) => 0,
            (None, true) => TWO_SIDED_LOSS_PER_ROW,
            (None, false) => ONE_SIDED_LOSS_PER_ROW,
        };
        // The nodes spread over a range of about rows^(2/p), which is wide if p is below 1.
        let bits_of_range = to_rational(2 * rows.ilog2()) / &self.power;
        let bits_of_range = bits_of_range.to_integer().to_u32().unwrap_or(0);
        let (least_exponent, _) = &self.terms[0];
        PrecisionLoss {
            in_recurrence: loss_per_row * rows as u32,
            in_zeros: 2 * bits_of_closeness_to_minus_one(least_exponent) + bits_of_range,
        }
    }
}

/// Returns α if the weight function is a multiple of t^α exp(-t) on the half line, or of
/// |t|^α exp(-t²) on the whole line.
fn classical_exponent(weight: &DecayingWeight) -> Option<&Rational> {
    let classical_power = to_rational(if weight.is_two_sided { 2 } else { 1 });
    match &weight.terms[..] {
        [(alpha, _)] if weight.power == classical_power => Some(alpha),
        _ => None,
    }
}

/// Returns the recurrence for t^α exp(-t), which has a_k = α + 2k + 1 and b_k = (α + k) k.
fn laguerre(alpha: &Ball, rows: usize, bits: u32) -> ThreeTermRecurrence<Ball> {
    let alpha_plus = |k: usize| alpha + Ball::integer(k, bits);
    ThreeTermRecurrence {
        diagonal: (0..rows).map_to_vec(|k| alpha_plus(2 * k + 1)),
        off_diagonal_squares: (1..rows).map_to_vec(|k| alpha_plus(k) * k),
    }
}

/// Returns the recurrence for |t|^α exp(-t²), which has a_k = 0. Its b_k is (α + k) / 2 for odd k,
/// and k / 2 for even k.
fn hermite(alpha: &Ball, rows: usize, bits: u32) -> ThreeTermRecurrence<Ball> {
    let twice_b =
        |k: usize| if k % 2 == 1 { alpha + Ball::integer(k, bits) } else { Ball::integer(k, bits) };
    ThreeTermRecurrence {
        diagonal: vec![Ball::integer(0, bits); rows],
        off_diagonal_squares: (1..rows).map_to_vec(|k| twice_b(k).mul_pow2(-1)),
    }
}

/// Encloses the integrals over t of the weight function times t^k, for k below `count`.
///
/// Over the half line, t^(α + k) exp(-t^p) has the integral Γ(z) / p, where z = (α + k + 1) / p.
/// Over the whole line, the even moments are twice that and the odd ones are zero.
fn moments(weight: &DecayingWeight, count: usize, bits: u32) -> Result<Vec<Ball>, WorkLimitError> {
    let p = &weight.power;
    // Adding the numerator of p to k adds its denominator to z. So Γ(z + 1) = z Γ(z) gives most
    // integrals from earlier ones, unless that takes more factors than a new gamma function costs.
    let [k_step, z_step] =
        [p.numer(), p.denom()].map_each(|part| part.to_usize().unwrap_or(usize::MAX));
    let is_product_cheaper = z_step <= bits as usize;

    let mut moments = vec![Ball::integer(0, bits); count];
    for (alpha, coefficient) in &weight.terms {
        let coefficient = coefficient.ball(bits).unwrap_or_else(|_| Ball::indeterminate(bits));
        let mut integrals: Vec<Ball> = Vec::new();
        for (k, moment) in moments.iter_mut().enumerate() {
            work::check()?;
            let z = (alpha + to_rational(k + 1)) / p;
            integrals.push(if k >= k_step && is_product_cheaper {
                let earlier = integrals[k - k_step].clone();
                (1..=z_step).fold(earlier, |product, j| product * &(&z - to_rational(j)))
            } else {
                gamma::log_gamma_descending(&z, 0, bits).0[0].exp() * &p.recip() * &coefficient
            });
            if !weight.is_two_sided || k % 2 == 0 {
                let doublings = i64::from(weight.is_two_sided);
                *moment = &*moment + integrals[k].clone().mul_pow2(doublings);
            }
        }
    }
    Ok(moments)
}
