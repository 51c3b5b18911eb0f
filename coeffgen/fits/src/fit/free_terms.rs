//! The coefficients of a fit P/Q that the search may change, and the values of all the others.
//!
//! The problem names the free coefficients, but some of them can be settled without a search: those
//! below the order of a zero of the function f, and those that a symmetry of f makes useless. Taking
//! them out gives exact zeros where a user expects them, and makes the search cheaper. The samples
//! decide all of this. A wrong decision could only make the fit worse, as its error is proven later.

use num_bigint::Sign;

use super::approximant::{Approximant, RealFit, basis_values};
use super::problem::{CoefficientIndex, FitError};
use super::samples::{FitSamples, NOISE_MARGIN_BITS};
use crate::collect::CollectVec;
use crate::error_measure::ErrorUnit;
use crate::numbers::{Ball, Magnitude, Rational, rational};

/// The interval counts as symmetric if the centre is its middle to this many bits of its width.
const SYMMETRY_BITS: i64 = 40;
/// A change in a coefficient is negligible if it moves the fit by this many bits less than the error.
const NEGLIGIBLE_BITS: i64 = 24;
/// A coefficient is replaced by a simple fraction only if the odds that so simple a fraction is that
/// close by chance are below 2^-this.
const COINCIDENCE_BITS: i64 = 16;
/// Simple fractions are looked for only between 2^-this and 2^this.
const MAX_FRACTION_EXPONENT: i64 = 16;
/// Simple fractions are looked for to at most this many bits after the point, to limit the time.
const MAX_FRACTION_BITS: i64 = 80;

#[derive(Clone)]
pub(super) struct FreeTerms {
    /// The indices of P's free coefficients, in ascending order.
    pub numerator: Vec<usize>,
    /// The indices of Q's free coefficients, in ascending order.
    pub denominator: Vec<usize>,
    /// The fit in which the free coefficients are 0 and the others have their values.
    pub initial: Approximant,
}

impl FreeTerms {
    /// Returns all the terms that the problem leaves free, except those below the order of a zero at
    /// the centre, which would make a relative error infinite.
    pub fn unreduced(samples: &FitSamples) -> Self {
        let problem = samples.problem;
        let zeros = |count| vec![Ball::integer(0, samples.bits); count];
        let mut numerator = zeros(problem.numerator_length());
        for (coefficient, fixed) in numerator.iter_mut().zip(&problem.fixed_coefficients) {
            *coefficient = Ball::rational(fixed, samples.bits);
        }
        let denominator = match problem.denominator.last() {
            Some(&degree) => [vec![Ball::integer(1, samples.bits)], zeros(degree)].concat(),
            None => Vec::new(),
        };
        let free_powers = problem.free_powers.iter().copied();
        Self {
            numerator: free_powers.filter_to_vec(|&k| k >= samples.zero_order),
            denominator: problem.denominator.clone(),
            initial: Approximant { numerator, denominator, denominator_sign: Sign::Plus },
        }
    }

    /// Returns the terms that remain free after any symmetry of f about the centre has been used.
    pub fn new(samples: &FitSamples) -> Result<Self, FitError> {
        let mut free_terms = Self::unreduced(samples);
        let [start, end] = &samples.domain.inner_ends;
        let asymmetry = start + end - samples.domain.centre.clone().mul_pow2(1);
        if asymmetry.abs_midpoint().mul_pow2(SYMMETRY_BITS) < (end - start).abs_midpoint() {
            for parity in [0, 1] {
                if let Some(lowest) = free_terms.match_symmetric_part(samples, parity)? {
                    free_terms.remove_parity(parity, lowest);
                }
            }
        }
        Ok(free_terms)
    }

    pub fn is_polynomial(&self) -> bool {
        self.initial.denominator.is_empty()
    }

    /// Tests whether the even part of f (`parity` 0) or its odd part (`parity` 1) equals the fixed
    /// terms of that parity plus c t^parity at every sample, where t is the basis variable. If so, it
    /// returns c, which is 0 unless that term is free and the error is absolute.
    fn match_symmetric_part(
        &self,
        samples: &FitSamples,
        parity: usize,
    ) -> Result<Option<Ball>, FitError> {
        let problem = samples.problem;
        let mut fixed_part = self.initial.clone();
        fixed_part.denominator.clear();
        for other_parity in fixed_part.numerator.iter_mut().skip(1 - parity).step_by(2) {
            *other_parity = Ball::integer(0, 64);
        }
        // Subtracting fixed terms would destroy the symmetry of a weight or of a quotient.
        let has_fixed_terms = !fixed_part.numerator.iter().all(Ball::is_zero);
        let divides_by_f = problem.measure.unit != ErrorUnit::Absolute;
        if has_fixed_terms && (divides_by_f || !self.denominator.is_empty()) {
            return Ok(None);
        }
        let may_use_lowest = !divides_by_f && self.numerator.contains(&parity);
        let mut lowest: Option<Ball> = None;
        let order = samples.sorted_indices();
        for (&left, &right) in order.iter().zip(order.iter().rev()).take(order.len() / 2) {
            let (sample, opposite) = (&samples.all[right], &samples.all[left]);
            let x = samples.domain.x_at(sample.position);
            let is_end = right == order[order.len() - 1];
            let mirrored_value = if (&sample.t + &opposite.t).is_zero() || is_end {
                opposite.value.clone()
            } else {
                let mirrored_x = (samples.domain.centre.clone().mul_pow2(1) - x).midpoint();
                match samples.evaluate(&mirrored_x) {
                    // The mirror image may be just outside a nearly symmetric interval.
                    Err(FitError::Unevaluated { .. }) => return Ok(None),
                    value => value?,
                }
            };
            let symmetric_part = match parity {
                0 => (&sample.value + &mirrored_value).mul_pow2(-1),
                _ => (&sample.value - &mirrored_value).mul_pow2(-1),
            };
            let residual = symmetric_part - fixed_part.value(&problem.basis, &sample.t);
            let function = &basis_values(&problem.basis, &sample.t, 2)[parity];
            // The first sample, which is the end of the interval, determines c.
            let lowest = lowest.get_or_insert_with(|| {
                let is_needed = may_use_lowest && residual.abs_midpoint() > samples.noise_floor;
                if is_needed { (&residual / function).midpoint() } else { Ball::integer(0, 64) }
            });
            if sample.weighted(residual - &*lowest * function).abs_midpoint() > samples.noise_floor
            {
                return Ok(None);
            }
        }
        Ok(lowest)
    }

    /// Removes the free terms of one parity, given that `lowest` t^parity completes that part of f.
    /// They are useless then, because the mean of any fit and its mirror image is at least as good as
    /// the fit, and has none of them.
    fn remove_parity(&mut self, parity: usize, lowest: Ball) {
        let mut needed = Vec::new();
        if self.denominator.is_empty() {
            if !lowest.is_zero() {
                self.initial.numerator[parity] = lowest;
            }
        } else {
            // Q becomes even, and P must keep the powers of `lowest` t^parity Q.
            let even_powers = self.denominator.clone().into_iter().filter_to_vec(|k| k % 2 == 0);
            if !lowest.is_zero() {
                needed = even_powers.iter().map_to_vec(|k| k + parity);
                needed.push(parity);
            }
            if !needed.iter().all(|k| self.numerator.contains(k)) {
                return;
            }
            self.denominator = even_powers;
        }
        let powers = std::mem::take(&mut self.numerator).into_iter();
        self.numerator = powers.filter_to_vec(|k| k % 2 != parity || needed.contains(k));
    }

    /// Returns the free coefficients of P, followed by those of Q.
    pub fn indices(&self) -> Vec<CoefficientIndex> {
        let numerator = self.numerator.iter().map(|&k| CoefficientIndex::Numerator(k));
        numerator
            .chain(self.denominator.iter().map(|&k| CoefficientIndex::Denominator(k)))
            .collect_vec()
    }

    /// Returns the stage at which [`Self::at_stage`] keeps every term.
    pub fn last_stage(&self) -> usize {
        if self.is_polynomial() { self.numerator.len() } else { self.denominator.len() }
    }

    /// Returns a problem of lower degree. A polynomial keeps its lowest `stage` free terms. A quotient
    /// keeps that many of Q's, and a matching number of P's.
    pub fn at_stage(&self, stage: usize) -> Self {
        let (numerator_count, denominator_count) = (self.numerator.len(), self.denominator.len());
        let in_proportion = (numerator_count * (stage + 1)).div_ceil(denominator_count + 1);
        let with_same_difference = (numerator_count + stage).saturating_sub(denominator_count);
        let kept =
            if self.is_polynomial() { stage } else { in_proportion.max(with_same_difference) };
        let mut reduced = self.clone();
        reduced.denominator.truncate(stage);
        reduced.numerator.truncate(kept);
        reduced
    }

    /// Fixes a coefficient at `value`, so that it is no longer free.
    pub fn fix(&mut self, index: CoefficientIndex, value: Ball) {
        self.numerator.retain(|&k| CoefficientIndex::Numerator(k) != index);
        self.denominator.retain(|&k| CoefficientIndex::Denominator(k) != index);
        *self.initial.coefficient_mut(index) = value;
    }

    /// Replaces each coefficient of `real` that differs negligibly from 0 or from a simple fraction by
    /// that number. A coefficient that becomes 0 is also fixed, so that rounding leaves it at 0.
    pub fn remove_noise(&mut self, samples: &FitSamples, real: &mut RealFit) {
        let (indices, fit) = (self.indices(), &mut real.approximant);
        // A coefficient's sensitivity is the most that a change of 1 in it moves the weighted fit.
        let mut sensitivities = vec![Magnitude::ZERO; indices.len()];
        for sample in samples.representatives() {
            let gradient = fit.gradient(&samples.problem.basis, &samples.all[sample], &indices);
            for (sensitivity, derivative) in sensitivities.iter_mut().zip(gradient) {
                *sensitivity = sensitivity.max(derivative.abs_midpoint());
            }
        }
        let negligible = if real.error <= samples.noise_floor {
            samples.noise_floor.mul_pow2(NOISE_MARGIN_BITS)
        } else {
            real.error.mul_pow2(-NEGLIGIBLE_BITS)
        };
        for (index, sensitivity) in indices.into_iter().zip(sensitivities) {
            let coefficient = fit.coefficient_mut(index);
            if coefficient.abs_midpoint() * sensitivity <= negligible {
                self.fix(index, Ball::integer(0, samples.bits));
                *coefficient = Ball::integer(0, samples.bits);
                continue;
            }
            // Four bits are held back, because many coefficients may change at once.
            let tolerance_exponent = negligible.exponent() - sensitivity.exponent() - 4;
            if let Some(fraction) = simple_fraction_near(coefficient, tolerance_exponent) {
                *coefficient = Ball::rational(&fraction, samples.bits).midpoint();
            }
        }
    }
}

/// Returns a fraction within about 2^`tolerance_exponent` of `value`, if its denominator is too small
/// for that to be a coincidence. Fractions with denominators up to q are about 1/q² apart.
fn simple_fraction_near(value: &Ball, tolerance_exponent: i64) -> Option<Rational> {
    let is_moderate = value.abs_midpoint().exponent().abs() < MAX_FRACTION_EXPONENT;
    if !is_moderate || tolerance_exponent >= -COINCIDENCE_BITS {
        return None;
    }
    let radius_exponent = tolerance_exponent.max(-MAX_FRACTION_BITS);
    let neighbourhood = value
        .with_bits((MAX_FRACTION_BITS + MAX_FRACTION_EXPONENT) as u32)
        .widened(Magnitude::power_of_two(radius_exponent));
    let fraction = rational::simplest_fraction_in(&neighbourhood)?;
    let distance = (value - Ball::rational(&fraction, value.bits())).abs_midpoint();
    let odds_exponent = 2 * fraction.denom().bits() as i64 + radius_exponent;
    (distance.exponent() <= tolerance_exponent && odds_exponent < -COINCIDENCE_BITS)
        .then_some(fraction)
}
