//! Bounds all the Chebyshev coefficients c_n of an analytic function f at once.
//!
//! Take the ellipse with foci ±1 whose semi-axes add up to ρ. By Bernstein's theorem, if f is
//! analytic and |f| <= M inside it, then |c_n| <= 2M ρ^-n. A wider ellipse gives faster decay but a
//! larger M, so the best ρ depends on n, and several ellipses are kept. Choosing them is heuristic,
//! but the bound from each is proven by `cover.rs`.

use super::cover::DiscCover;
use super::{NotAnalyticError, NotAnalyticReason};
use crate::numbers::Magnitude;
use crate::numbers::float::power_of_two;

/// The largest number of samples of a function that is ever taken, which limits time and memory.
pub(super) const MAX_SAMPLES: usize = 1 << 20;
/// The narrowest ellipse has ρ = 1 + 2^-14. It needs about 2^14 log 2 samples for each bit, so a
/// narrower one could not reach 64 bits within `MAX_SAMPLES`.
const MAX_HALVINGS: i64 = 14;
/// Narrower ellipses are not tried once 128 bits need fewer terms than this, which are cheap anyway.
const FEW_TERMS: usize = 256;
/// No wider ellipse is tried past this ρ, at which each term already gains 60 digits.
const MAX_RHO: f64 = 1e60;

/// The bounds on the coefficients from every ellipse that was found.
#[derive(Clone, Debug)]
pub(super) struct BernsteinBound {
    /// For each ellipse, 2M / (1 - 1/ρ) and 1/ρ. The tail from N is at most the first times the
    /// N-th power of the second.
    ellipses: Vec<(Magnitude, Magnitude)>,
}

impl BernsteinBound {
    /// Chooses the ellipses. Fails if none fits, or if 64 bits would take too many samples.
    pub fn new(cover: &mut DiscCover) -> Result<Self, NotAnalyticError> {
        let mut bernstein = Self { ellipses: Vec::new() };
        // Start at ρ = 2 and halve ρ - 1, until an ellipse fits and then while that saves terms.
        let (mut fewest_terms, mut last_error) = (usize::MAX, None);
        for excess in (0..=MAX_HALVINGS).map(|halvings| power_of_two(-halvings)) {
            match bernstein.try_ellipse(cover, 1.0 + excess)? {
                Err(error) if bernstein.ellipses.is_empty() => {
                    last_error = Some(error);
                    continue;
                }
                // This is the first that fits, so also try halfway to the last that did not.
                Ok(_) if fewest_terms == usize::MAX && last_error.is_some() => {
                    let _ = bernstein.try_ellipse(cover, 1.0 + 1.5 * excess)?;
                }
                _ => {}
            }
            let terms = bernstein.terms(cover.scale.mul_pow2(-128));
            if cover.scale.is_zero()
                || terms < FEW_TERMS
                || terms >= fewest_terms && terms < MAX_SAMPLES
            {
                break;
            }
            fewest_terms = terms.min(fewest_terms);
        }
        // If ρ = 2 fitted, try wider ellipses, which pay off when many digits are wanted.
        let (mut rho, mut growth) = (2f64, 2f64);
        while last_error.is_none() && rho < MAX_RHO {
            let Ok(bound) = bernstein.try_ellipse(cover, rho * growth)? else {
                let _ = bernstein.try_ellipse(cover, rho * growth.sqrt())?;
                break;
            };
            rho *= growth;
            // Square ρ while M stays near the scale, as for a slowly varying function. Grow more
            // slowly once M rises, and stop when it is too large to be of use.
            growth = match bound.exponent() - cover.scale.exponent() {
                ..8 => rho,
                8..0x4000 => rho.min(8.0),
                _ => break,
            };
        }
        if bernstein.ellipses.is_empty()
            || !cover.scale.is_zero() && bernstein.terms(cover.scale.mul_pow2(-64)) > MAX_SAMPLES
        {
            return Err(last_error.unwrap_or(NotAnalyticReason::Unresolved.into()));
        }
        Ok(bernstein)
    }

    /// Adds the ellipse `rho` if it fits, and returns its M. The inner error says why it does not
    /// fit, and the outer one means that the work limit was reached.
    fn try_ellipse(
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
            Err(error) if error.reason == NotAnalyticReason::Exhausted => Err(error),
            Err(error) => Ok(Err(error)),
        }
    }

    /// Bounds the sum of |c_n| over n >= start.
    pub fn tail(&self, start: usize) -> Magnitude {
        let tails = self.ellipses.iter().map(|&(first, ratio)| first * ratio.pow(start as u64));
        tails.fold(Magnitude::INFINITE, Magnitude::min)
    }

    /// Returns the least positive start whose tail is at most `target`, by binary search. If there
    /// is none below 2^30, it returns that number, which is far above `MAX_SAMPLES`.
    pub fn terms(&self, target: Magnitude) -> usize {
        let bits = (0..30).rev().map(|bit| 1 << bit);
        1 + bits
            .fold(0, |start, bit| if self.tail(start + bit) > target { start + bit } else { start })
    }
}
