//! From a request to a proven fit: of the degree given, or of the lowest that meets a tolerance.

use num_traits::Zero;

use super::fixed_terms::format_of;
use super::proof::{ANY, ProvenFit};
use super::{DegreeChoice, FreePowers, MinimaxSpec};
use crate::formula::Expression;
use crate::kinds::common::JobError;
use crate::maths::Rounding;
use crate::maths::fit::{self, Fit, FitEffort, FitProblem, PolynomialBasis};
use crate::maths::prover::{self, AnalysisError, ProofGoal};
use crate::numbers::{Ball, Magnitude, Rational};
use crate::progress;

/// How often the search starts again, when the proof finds a peak that its samples had missed.
const MOST_RETRIES: usize = 5;
/// So many higher degrees may gain nothing before a tolerance is given up.
const PATIENCE: usize = 3;

impl MinimaxSpec {
    /// A function at an exact point, where 0/0 has its limit.
    pub(super) fn value(&self, f: &Expression, x: &Ball) -> Ball {
        let ends = [&self.ends.start, &self.ends.end].map(|end| end.symbolic());
        let limit = || {
            Some(f.value_in_interval(&x.midpoint_to_rational()?.into(), ends, x.bits()).ok()?.ball)
        };
        f.value_on_ball(x)
            .ok()
            .filter(Ball::is_finite)
            .or_else(limit)
            .unwrap_or_else(|| Ball::indeterminate(x.bits()))
    }

    pub(super) fn search(&self) -> Result<ProvenFit, JobError> {
        self.largest(&self.f, ANY).map_err(|obstacle| self.obstructed(&obstacle))?;
        match &self.size {
            DegreeChoice::Degrees(degrees) => self.proven(*degrees, self.fit(*degrees, &[])?),
            DegreeChoice::Tolerance(tolerance) => self.lowest(tolerance),
        }
    }

    pub(super) fn largest(
        &self,
        e: &Expression,
        goal: ProofGoal,
    ) -> Result<prover::ProvenMaximum, AnalysisError> {
        prover::prove_maximum(e, self.ends.start.symbolic(), self.ends.end.symbolic(), goal)
    }

    pub(super) fn with_problem<R>(
        &self,
        [above, below]: [usize; 2],
        job: impl FnOnce(FitProblem) -> R,
    ) -> R {
        let mut fixed = self.fix.stored.clone();
        fixed.resize(above + 1, Rational::zero());
        // An odd or even quotient has an even denominator.
        let step = if matches!(self.powers, FreePowers::Parity(_)) { 2 } else { 1 };
        let problem = FitProblem {
            f: &|x| self.value(&self.f, x),
            ends: self.interval.ends.clone(),
            end_precision: self.interval.end_precision,
            basis: match self.is_chebyshev {
                true => PolynomialBasis::Chebyshev,
                false => PolynomialBasis::Powers { centre: self.centre.stored.clone() },
            },
            free_powers: (0..=above).filter(|&power| self.is_free(power)).collect(),
            fixed_coefficients: fixed,
            denominator: (step..=below).step_by(step).collect(),
            is_relative: self.is_relative,
            format: format_of(self.rounding),
            may_saturate: matches!(self.rounding, Rounding::Fixed(fixed) if fixed.saturates),
            effort: FitEffort::Thorough,
            extra_points: Vec::new(),
        };
        job(problem)
    }

    fn fit(&self, degrees: [usize; 2], hints: &[Ball]) -> Result<Fit, JobError> {
        let best = |problem: FitProblem| {
            fit::best_fit(&FitProblem { extra_points: hints.to_vec(), ..problem })
        };
        let mut fit =
            self.with_problem(degrees, best).map_err(|error| self.troubled(error, degrees[0]))?;
        if degrees[1] > 0 {
            fit.denominator.resize(degrees[1] + 1, Rational::zero());
            fit.denominator[0] = Rational::from_integer(1.into());
        }
        Ok(fit)
    }

    /// Proves a fit's error. If that is more than the search saw, it searches again with more points.
    fn proven(&self, degrees: [usize; 2], mut fit: Fit) -> Result<ProvenFit, JobError> {
        let (mut hints, mut best) = (Vec::new(), None::<(Fit, prover::ProvenMaximum)>);
        for retry in 0..=MOST_RETRIES {
            progress::begin(1);
            let seen = fit.error;
            match self.approximation_error(&fit)? {
                Ok(proof) => {
                    let is_seen = proof.lower <= (seen + seen.mul_pow2(-7)).max(fit.noise_floor);
                    hints.push(proof.location.clone());
                    if best.as_ref().is_none_or(|(_, best)| proof.upper < best.upper) {
                        best = Some((fit, proof));
                    }
                    if is_seen {
                        break;
                    }
                }
                Err(pole) => hints.push(pole),
            }
            if retry == MOST_RETRIES {
                break;
            }
            // Where one peak hid, there may be many.
            let [start, end] = self.interval.ends.clone();
            let (count, missed) = (64_usize << retry, &hints[hints.len() - 1].clone());
            let width = &end - &start;
            hints.extend((0..count).map(|k| &start + &width * (2 * k + 1) / (2 * count)));
            let near = (7..40).step_by(3).map(|bits| width.clone().mul_pow2(-bits - retry as i64));
            hints.extend(near.flat_map(|step| [missed - &step, missed + &step]));
            fit = self.fit(degrees, &hints)?;
        }
        let (fit, proof) = best.ok_or_else(|| self.keeps_its_pole())?;
        self.with_evaluator(fit, &proof)
    }

    /// The degrees at which a polynomial gains a term.
    fn degrees(&self) -> Vec<usize> {
        let first = self.fix.powers.last().copied();
        let later = first.map_or(0, |first| first + 1)..=self.max_degree();
        first.into_iter().chain(later.filter(|&power| self.is_free(power))).collect()
    }

    fn lowest(&self, tolerance: &Rational) -> Result<ProvenFit, JobError> {
        let wanted = Ball::rational(tolerance, 64).abs_upper();
        let degrees = self.degrees();
        let first = self.first_worth_trying(&degrees, wanted)?;
        let mut best: Option<ProvenFit> = None;
        let mut idle = 0;
        for &degree in &degrees[first..] {
            let fit = match self.fit([degree, 0], &[]) {
                Err(JobError::Entry(_)) if best.is_some() => break,
                fit => fit?,
            };
            // The next degree may well do, and this one's proof can be spared.
            let is_just_short = fit.real_error > wanted && fit.real_error < wanted.mul_pow2(1);
            if is_just_short
                && fit.error < fit.real_error.mul_pow2(1)
                && Some(&degree) != degrees.last()
            {
                continue;
            }
            let found = self.proven([degree, 0], fit)?;
            if found.meets(tolerance) {
                return Ok(found);
            }
            let gains = |margin: i64| {
                best.as_ref()
                    .is_none_or(|best| found.total + found.total.mul_pow2(margin) < best.total)
            };
            idle = if gains(-8) { 0 } else { idle + 1 };
            if gains(-30) {
                best = Some(found);
            }
            if idle == PATIENCE {
                break;
            }
        }
        let mut best = best.expect("the last degree is always proven");
        // Rounding grows with the degree, so the best bound may be at a lower one.
        for &degree in degrees[..first].iter().rev() {
            if best.total <= best.fit.real_error + best.fit.real_error.mul_pow2(-7) {
                break;
            }
            let fit = self.fit([degree, 0], &[])?;
            if fit.real_error > best.total {
                break;
            }
            let found = self.proven([degree, 0], fit)?;
            if found.total <= best.total {
                best = found;
            }
        }
        Err(self.unreachable(&best, degrees.last() == Some(&best.degree())).into())
    }

    /// The position of the first degree whose real coefficients meet the tolerance or leave less
    /// error than rounding will add. The last position if there is none.
    fn first_worth_trying(&self, degrees: &[usize], wanted: Magnitude) -> Result<usize, JobError> {
        let format = format_of(self.rounding);
        let (mut too_low, mut enough) = (0, degrees.len() - 1);
        while too_low < enough {
            let position = (2 * too_low + 3).min((too_low + enough) / 2);
            let quick = |problem: FitProblem| {
                fit::estimate(&FitProblem { effort: FitEffort::Quick, ..problem })
            };
            let outlook = self
                .with_problem([degrees[position], 0], quick)
                .map_err(|error| self.troubled(error, degrees[position]))?;
            let rounding = match format.fixed_point() {
                Some(fixed) if !self.is_relative => {
                    Magnitude::power_of_two(-i64::from(fixed.fraction_bits) - 3)
                }
                _ => outlook.absolute_term_sum.mul_pow2(-format.precision() - 1),
            };
            if outlook.error <= (wanted + wanted.mul_pow2(-5)).max(rounding) {
                enough = position;
            } else {
                too_low = position + 1;
            }
        }
        Ok(enough)
    }
}
