//! A bound on all the Chebyshev coefficients of an analytic function.
//!
//! If |f| <= M inside the ellipse ρ, then |c_n| <= 2M ρ^-n (Bernstein). A wide ellipse has a large
//! M, so each n has its own best, and several are kept.

use super::cover::DiscCover;
use super::{NotAnalyticError, NotAnalyticReason};
use crate::numbers::Magnitude;
use crate::numbers::float::power_of_two;

/// The most samples of a function that are ever taken.
pub(super) const MOST_SAMPLES: usize = 1 << 20;

#[derive(Clone, Debug)]
pub(super) struct BernsteinBound {
    /// For each ellipse, 2M / (1 - 1/ρ) and 1/ρ.
    ellipses: Vec<(Magnitude, Magnitude)>,
}

impl BernsteinBound {
    pub fn new(cover: &mut DiscCover) -> Result<Self, NotAnalyticError> {
        let mut envelope = Self { ellipses: Vec::new() };
        // Narrower ellipses, until one fits and then while they gain.
        let (mut fewest, mut obstacle) = (usize::MAX, None);
        for excess in (0..=14).map(|halvings| power_of_two(-halvings)) {
            match envelope.add(cover, 1.0 + excess)? {
                Err(rough) if envelope.ellipses.is_empty() => {
                    obstacle = Some(rough);
                    continue;
                }
                Ok(_) if fewest == usize::MAX && obstacle.is_some() => {
                    let _ = envelope.add(cover, 1.0 + 1.5 * excess)?;
                }
                _ => {}
            }
            let terms = envelope.terms(cover.scale.mul_pow2(-128));
            if cover.scale.is_zero() || terms < 256 || terms >= fewest && terms < MOST_SAMPLES {
                break;
            }
            fewest = terms.min(fewest);
        }
        // Wider ones, which serve many digits.
        let (mut rho, mut step) = (2f64, 2f64);
        while obstacle.is_none() && rho < 1e60 {
            let Ok(bound) = envelope.add(cover, rho * step)? else {
                let _ = envelope.add(cover, rho * step.sqrt())?;
                break;
            };
            rho *= step;
            step = match bound.exponent() - cover.scale.exponent() {
                ..8 => rho,
                8..0x4000 => rho.min(8.0),
                _ => break,
            };
        }
        if envelope.ellipses.is_empty()
            || !cover.scale.is_zero() && envelope.terms(cover.scale.mul_pow2(-64)) > MOST_SAMPLES
        {
            return Err(obstacle.unwrap_or(NotAnalyticReason::Unresolved.into()));
        }
        Ok(envelope)
    }

    /// The inner error says why this ellipse does not fit.
    fn add(
        &mut self,
        cover: &mut DiscCover,
        rho: f64,
    ) -> Result<Result<Magnitude, NotAnalyticError>, NotAnalyticError> {
        match cover.on_ellipse(rho) {
            Ok(bound) => {
                let geometric = Magnitude::from_f64(rho)
                    * Magnitude::from_f64(rho).sub_down(Magnitude::ONE).recip();
                self.ellipses
                    .push((bound.mul_pow2(1) * geometric, Magnitude::from_f64(rho).recip()));
                Ok(Ok(bound))
            }
            Err(rough) if rough.reason == NotAnalyticReason::Exhausted => Err(rough),
            Err(rough) => Ok(Err(rough)),
        }
    }

    /// A bound on the sum of |c_n| over n >= start.
    pub fn tail(&self, start: usize) -> Magnitude {
        let tails = self.ellipses.iter().map(|&(first, ratio)| first * ratio.pow(start as u64));
        tails.fold(Magnitude::INFINITE, Magnitude::min)
    }

    /// The least start whose tail is within the target, or one that is far past `MOST_SAMPLES`.
    pub fn terms(&self, target: Magnitude) -> usize {
        let bits = (0..30).rev().map(|bit| 1 << bit);
        1 + bits
            .fold(0, |start, bit| if self.tail(start + bit) > target { start + bit } else { start })
    }
}
