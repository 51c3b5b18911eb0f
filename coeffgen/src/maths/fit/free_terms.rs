//! Which terms the search may change. A zero or a symmetry of f settles some of them beforehand.

use num_bigint::Sign;

use super::approximant::{Approximant, basis_values};
use super::samples::FitSamples;
use super::{CoefficientFormat, CoefficientIndex, FitError, RealFit};
use crate::numbers::{Ball, Magnitude, Rational, rational};

#[derive(Clone)]
pub(super) struct FreeTerms {
    pub numerator: Vec<usize>,
    pub denominator: Vec<usize>,
    /// The terms that are settled, and zeros for the rest.
    pub initial: Approximant,
}

impl FreeTerms {
    /// What the problem allows, short of an infinite relative error.
    pub fn unreduced(samples: &FitSamples) -> Self {
        let problem = samples.problem;
        let zeros = |count| vec![Ball::integer(0, samples.bits); count];
        let mut numerator = zeros(problem.numerator_length());
        for (entry, fixed) in numerator.iter_mut().zip(&problem.fixed_coefficients) {
            *entry = Ball::rational(fixed, samples.bits);
        }
        let one = || vec![Ball::integer(1, samples.bits)];
        let denominator = problem.denominator.last().map(|&last| [one(), zeros(last)].concat());
        Self {
            numerator: problem
                .free_powers
                .iter()
                .copied()
                .filter(|&k| k >= samples.zero_order)
                .collect(),
            denominator: problem.denominator.clone(),
            initial: Approximant {
                numerator,
                denominator: denominator.unwrap_or_default(),
                denominator_sign: Sign::Plus,
            },
        }
    }

    pub fn new(samples: &FitSamples) -> Result<Self, FitError> {
        let mut shape = Self::unreduced(samples);
        let [start, end] = &samples.ends;
        let imbalance = start + end - samples.centre.clone().mul_pow2(1);
        if imbalance.abs_midpoint().mul_pow2(40) < (end - start).abs_midpoint() {
            for parity in [0, 1] {
                shape.use_symmetry(samples, parity)?;
            }
        }
        Ok(shape)
    }

    /// If f's even part, or its odd part, is what the given terms and the lowest free one can
    /// match exactly, then no other term of that parity is of any use: the mean of a fit and its
    /// mirror image is as good as either. The samples decide, and no bound depends on it.
    fn use_symmetry(&mut self, samples: &FitSamples, parity: usize) -> Result<(), FitError> {
        let problem = samples.problem;
        let is_quotient = !self.denominator.is_empty();
        let part = |here: &Ball, mirrored: &Ball| {
            if parity == 0 { here + mirrored } else { here - mirrored }.mul_pow2(-1)
        };
        let mut given = self.initial.clone();
        given.denominator.clear();
        given
            .numerator
            .iter_mut()
            .skip(1 - parity)
            .step_by(2)
            .for_each(|c| *c = Ball::integer(0, 64));
        let is_bare = given.numerator.iter().all(Ball::is_zero);
        if !is_bare && (problem.is_relative || is_quotient) {
            return Ok(());
        }
        let may_be_left = !problem.is_relative && self.numerator.contains(&parity);
        let mut lowest: Option<Ball> = None;
        let order = samples.sorted();
        for (&left, &right) in order.iter().zip(order.iter().rev()).take(order.len() / 2) {
            let (sample, other) = (&samples.all[right], &samples.all[left]);
            let x = samples.x(sample.position);
            let mirrored = if (&sample.t + &other.t).is_zero() || right == order[order.len() - 1] {
                other.value.clone()
            } else {
                match samples.value(&(samples.centre.clone().mul_pow2(1) - x).midpoint()) {
                    // The mirror image may be just outside a nearly symmetric interval.
                    Err(FitError::Undefined { .. }) => return Ok(()),
                    value => value?,
                }
            };
            let mut own = sample.clone();
            own.value = part(&sample.value, &mirrored);
            let rest = given.error(&problem.basis, &own);
            let function = &basis_values(&problem.basis, &sample.t, 2)[parity];
            let lowest = lowest.get_or_insert_with(|| {
                let is_left = may_be_left && rest.abs_midpoint() > samples.noise_floor;
                if is_left { (&rest / function).midpoint() } else { Ball::integer(0, 64) }
            });
            if (rest - &*lowest * function).abs_midpoint() > samples.noise_floor {
                return Ok(());
            }
        }
        let lowest = lowest.filter(|lowest| !lowest.is_zero());
        if is_quotient {
            // The lowest term times an even Q must fit into P.
            let even = self.denominator.iter().copied().filter(|k| k % 2 == 0);
            let needed: Vec<usize> =
                even.chain([0]).map(|k| k + parity).filter(|_| lowest.is_some()).collect();
            if needed.iter().all(|k| self.numerator.contains(k)) {
                self.denominator.retain(|k| k % 2 == 0);
                self.numerator.retain(|k| k % 2 != parity || needed.contains(k));
            }
        } else {
            self.numerator.retain(|k| k % 2 != parity);
            if let Some(lowest) = lowest {
                self.initial.numerator[parity] = lowest;
            }
        }
        Ok(())
    }

    pub fn terms(&self) -> Vec<CoefficientIndex> {
        let denominator = self.denominator.iter().map(|&k| CoefficientIndex::Denominator(k));
        self.numerator.iter().map(|&k| CoefficientIndex::Numerator(k)).chain(denominator).collect()
    }

    /// The steps by which the degrees can be raised to the whole shape's.
    pub fn stages(&self) -> usize {
        if self.initial.denominator.is_empty() {
            self.numerator.len()
        } else {
            self.denominator.len()
        }
    }

    /// The lowest terms only: so many of the denominator, or of a polynomial.
    pub fn at_stage(&self, stage: usize) -> Self {
        let (above, below) = (self.numerator.len(), self.denominator.len());
        let share =
            (above * (stage + 1)).div_ceil(below + 1).max((above + stage).saturating_sub(below));
        let mut part = self.clone();
        part.denominator.truncate(stage);
        part.numerator.truncate(if self.initial.denominator.is_empty() { stage } else { share });
        part
    }

    pub fn hold(&mut self, term: CoefficientIndex, value: Ball) {
        self.numerator.retain(|&k| CoefficientIndex::Numerator(k) != term);
        self.denominator.retain(|&k| CoefficientIndex::Denominator(k) != term);
        *self.initial.term_mut(term) = value;
    }

    /// Takes the search's noise off the terms that are 0 or plain fractions. The zeros are held.
    pub fn remove_noise(&mut self, samples: &FitSamples, ideal: &mut RealFit) {
        let terms = self.terms();
        let mut reach = vec![Magnitude::ZERO; terms.len()];
        for index in samples.representatives() {
            let row =
                ideal.approximant.gradient(&samples.problem.basis, &samples.all[index], &terms);
            reach
                .iter_mut()
                .zip(row)
                .for_each(|(reach, entry)| *reach = reach.max(entry.abs_midpoint()));
        }
        let is_exact = ideal.error <= samples.noise_floor;
        let negligible =
            if is_exact { samples.noise_floor.mul_pow2(12) } else { ideal.error.mul_pow2(-24) };
        for (term, reach) in terms.into_iter().zip(reach) {
            if ideal.approximant.term(term).abs_midpoint() * reach <= negligible {
                self.hold(term, Ball::integer(0, samples.bits));
                *ideal.approximant.term_mut(term) = Ball::integer(0, samples.bits);
            } else {
                let value = ideal.approximant.term_mut(term);
                if let Some(plain) = plain_near(value, negligible.exponent() - reach.exponent() - 4)
                {
                    *value = Ball::rational(&plain, samples.bits).midpoint();
                }
            }
        }
    }
}

/// A fraction within 2^`exponent` of `value`, if it is too short to be there by chance.
fn plain_near(value: &Ball, exponent: i64) -> Option<Rational> {
    (value.abs_midpoint().exponent().abs() < 16 && exponent < -16).then_some(())?;
    let near = value.with_bits(96).widened(Magnitude::power_of_two(exponent.max(-80)));
    let plain = rational::simplest_fraction_in(&near)?;
    let is_near =
        (value - Ball::rational(&plain, value.bits())).abs_midpoint().exponent() <= exponent;
    (is_near && 2 * plain.denom().bits() as i64 + exponent.max(-80) < -16).then_some(plain)
}

/// The term that is furthest beyond what the format holds, and its value.
pub(super) fn most_out_of_range(
    fit: &Approximant,
    format: CoefficientFormat,
) -> Option<(CoefficientIndex, Ball)> {
    let excesses = fit.terms().into_iter().map(|term| (term, format.excess(fit.term(term))));
    let (term, excess) = excesses.reduce(|most, next| if next.1 > most.1 { next } else { most })?;
    (!excess.is_zero()).then(|| (term, fit.term(term).clone()))
}
