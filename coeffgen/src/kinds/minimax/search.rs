//! From a request to a proven fit: of the degree given, or of the lowest that meets a tolerance.

use num_traits::Zero;

use super::given::{ample_bits, format_of};
use super::proof::{ANY, Proven};
use super::{Powers, Size, Wanted};
use crate::formula::Expression;
use crate::kinds::common::Failure;
use crate::maths::Rounding;
use crate::maths::fit::{self, Basis, Effort, Fit, Format, Problem};
use crate::maths::prover::{self, Goal, Obstacle};
use crate::numbers::{Ball, Magnitude, Rational};
use crate::progress;

/// How often the search starts again, when the proof finds a peak that its samples had missed.
const MOST_RETRIES: usize = 5;
/// So many higher degrees may gain nothing before a tolerance is given up.
const PATIENCE: usize = 3;

impl Wanted {
    /// A function at an exact point, where 0/0 has its limit.
    pub(super) fn value(&self, f: &Expression, x: &Ball) -> Ball {
        let ends = [&self.ends.start, &self.ends.end].map(|end| end.symbolic());
        let limit = || Some(f.within(&x.to_rational()?.into(), ends, x.bits()).ok()?.ball);
        f.ball(x)
            .ok()
            .filter(Ball::is_known)
            .or_else(limit)
            .unwrap_or_else(|| Ball::unknown(x.bits()))
    }

    pub(super) fn search(&self) -> Result<Proven, Failure> {
        self.largest(&self.f, ANY).map_err(|obstacle| self.obstructed(&obstacle))?;
        match &self.size {
            Size::Degrees(degrees) => self.proven(*degrees, self.fit(*degrees, &[])?),
            Size::Tolerance(tolerance) => self.lowest(tolerance),
        }
    }

    pub(super) fn largest(&self, e: &Expression, goal: Goal) -> Result<prover::Proof, Obstacle> {
        prover::largest(e, self.ends.start.symbolic(), self.ends.end.symbolic(), goal)
    }

    /// Enclosures of the ends that resolve the interval, however narrow it is.
    pub(super) fn end_balls(&self) -> [Ball; 2] {
        let ample = ample_bits(self.rounding);
        let at = |bits| [&self.ends.start, &self.ends.end].map(|end| end.ball(bits));
        let is_fine = |[start, end]: &[Ball; 2]| {
            (end - start).relative_radius() < Magnitude::power_of_two(64 - i64::from(ample))
        };
        [0, 1 << 10]
            .into_iter()
            .map(|more| at(ample + more))
            .find(is_fine)
            .unwrap_or_else(|| at(ample + (1 << 13)))
    }

    fn with_problem<R>(
        &self,
        [above, below]: [usize; 2],
        job: impl FnOnce(Problem) -> Result<R, fit::Trouble>,
    ) -> Result<R, Failure> {
        let mut fixed = self.fix.stored.clone();
        fixed.resize(above + 1, Rational::zero());
        // An odd or even quotient has an even denominator.
        let step = if matches!(self.powers, Powers::Parity(_)) { 2 } else { 1 };
        let problem = Problem {
            f: &|x| self.value(&self.f, x),
            ends: self.end_balls(),
            basis: match self.is_chebyshev {
                true => Basis::Chebyshev,
                false => Basis::Powers { centre: self.centre.stored.clone() },
            },
            free: (0..=above).filter(|&power| self.is_free(power)).collect(),
            fixed,
            denominator: (step..=below).step_by(step).collect(),
            relative: self.is_relative,
            format: format_of(self.rounding),
            saturate: matches!(self.rounding, Rounding::Fixed(fixed) if fixed.saturates),
            effort: Effort::Thorough,
            hints: Vec::new(),
        };
        job(problem).map_err(|trouble| self.troubled(trouble, above))
    }

    fn fit(&self, degrees: [usize; 2], hints: &[Ball]) -> Result<Fit, Failure> {
        let best = |problem: Problem| fit::best(&Problem { hints: hints.to_vec(), ..problem });
        let mut fit = self.with_problem(degrees, best)?;
        if degrees[1] > 0 {
            fit.denominator.resize(degrees[1] + 1, Rational::zero());
            fit.denominator[0] = Rational::from_integer(1.into());
        }
        Ok(fit)
    }

    /// Proves a fit's error. If that is more than the search saw, it searches again with more points.
    fn proven(&self, degrees: [usize; 2], mut fit: Fit) -> Result<Proven, Failure> {
        let (mut hints, mut best) = (Vec::new(), None::<(Fit, prover::Proof)>);
        for retry in 0..=MOST_RETRIES {
            progress::begin(1);
            let seen = fit.error;
            match self.approximation_error(&fit)? {
                Ok(proof) => {
                    let is_seen = proof.lower <= (seen + seen.shifted(-7)).max(fit.noise);
                    hints.push(proof.at.clone());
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
            let [start, end] = self.end_balls();
            let (count, missed) = (64_usize << retry, &hints[hints.len() - 1].clone());
            let width = &end - &start;
            hints.extend((0..count).map(|k| &start + &width * (2 * k + 1) / (2 * count)));
            let near = (7..40).step_by(3).map(|bits| width.clone().shifted(-bits - retry as i64));
            hints.extend(near.flat_map(|step| [missed - &step, missed + &step]));
            fit = self.fit(degrees, &hints)?;
        }
        let (fit, proof) = best.ok_or_else(|| self.keeps_its_pole())?;
        self.with_evaluator(fit, &proof)
    }

    /// The degrees at which a polynomial gains a term.
    fn degrees(&self) -> Vec<usize> {
        let first = self.fix.powers.last().copied();
        let later = first.map_or(0, |first| first + 1)..=self.most_degree();
        first.into_iter().chain(later.filter(|&power| self.is_free(power))).collect()
    }

    fn lowest(&self, tolerance: &Rational) -> Result<Proven, Failure> {
        let wanted = Ball::rational(tolerance, 64).upper();
        let degrees = self.degrees();
        let first = self.first_worth_trying(&degrees, wanted)?;
        let mut best: Option<Proven> = None;
        let mut idle = 0;
        for &degree in &degrees[first..] {
            let fit = match self.fit([degree, 0], &[]) {
                Err(Failure::Entry(_)) if best.is_some() => break,
                fit => fit?,
            };
            // The next degree may well do, and this one's proof can be spared.
            let is_just_short = fit.real_error > wanted && fit.real_error < wanted.shifted(1);
            if is_just_short
                && fit.error < fit.real_error.shifted(1)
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
                    .is_none_or(|best| found.total + found.total.shifted(margin) < best.total)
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
            if best.total <= best.fit.real_error + best.fit.real_error.shifted(-7) {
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
    fn first_worth_trying(&self, degrees: &[usize], wanted: Magnitude) -> Result<usize, Failure> {
        let format = format_of(self.rounding);
        let (mut too_low, mut enough) = (0, degrees.len() - 1);
        while too_low < enough {
            let position = (2 * too_low + 3).min((too_low + enough) / 2);
            let quick =
                |problem: Problem| fit::outlook(&Problem { effort: Effort::Quick, ..problem });
            let outlook = self.with_problem([degrees[position], 0], quick)?;
            let rounding = match format {
                Format::Fixed { fraction_bits, .. } if !self.is_relative => {
                    Magnitude::power_of_two(-fraction_bits - 3)
                }
                _ => outlook.bulk.shifted(-format.precision() - 1),
            };
            if outlook.error <= (wanted + wanted.shifted(-5)).max(rounding) {
                enough = position;
            } else {
                too_low = position + 1;
            }
        }
        Ok(enough)
    }
}
