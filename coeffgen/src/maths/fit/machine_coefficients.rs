//! Coefficients of the format, near the best real ones.
//!
//! Once each has its unit in the last place, the choices form a lattice (Brisebarre and
//! Chevillard, 2007). A point of it may call for other units, and then the search is repeated.
//!
//! Left alone, it would trade a little error for huge coefficients that cancel, and that no
//! evaluation survives. So each coefficient's distance from the real one counts as an error too, by
//! about as much as it adds to the rounding of an evaluation.

use num_bigint::BigInt;
use num_traits::Zero;

use super::approximant::Approximant;
use super::error_curve::ErrorCurve;
use super::format::rounded;
use super::free_terms::{FreeTerms, most_out_of_range};
use super::lattice::{LatticeVector, ReducedLattice};
use super::matrix::{FloatMatrix, dot_products};
use super::orthogonal_basis::OrthogonalBasis;
use super::samples::FitSamples;
use super::{CoefficientIndex, FitEffort, FitError, RealFit, branch_and_bound};
use crate::numbers::float::{ldexp, power_of_two};
use crate::numbers::{Ball, Magnitude};

/// Up to so many terms, the samples are made dense enough for an error of any shape.
const FEW_TERMS: usize = 40;
/// Branch and bound may take about so many operations on `f64`.
const BRANCH_WORK: usize = 1 << 27;
const MOST_PROGRAMMES: usize = 400;
/// The lattice's vectors differ in length by at most so many bits, which keeps them within `f64`.
const MOST_RANGE: i64 = 120;

struct RoundedFit {
    stored: Approximant,
    error: Magnitude,
    /// A term that had to be clamped, and its value before.
    clamped: Option<(CoefficientIndex, Ball)>,
}

struct LatticeSearch<'a> {
    samples: &'a FitSamples<'a>,
    terms: Vec<CoefficientIndex>,
    ideal: &'a RealFit,
    frame: OrthogonalBasis,
    /// The frame's functions at each sample. Empty in a quick search.
    rows: FloatMatrix,
    /// What a change of 1 in each term counts as.
    penalties: Vec<Ball>,
    /// Steps that move the fit by less than 2 to this power are finer than is of any use.
    finest: i64,
}

/// The best fit found, and a term that would rather be beyond the format's range.
pub(super) fn nearest(
    samples: &mut FitSamples,
    shape: &FreeTerms,
    ideal: &RealFit,
) -> Result<(Approximant, Option<(CoefficientIndex, Ball)>), FitError> {
    let is_quick = samples.problem.effort == FitEffort::Quick;
    let margin =
        Ball::float(1.0 + power_of_two(if is_quick { -5 } else { -11 }), 64).abs_midpoint();
    let good = (ideal.error * margin).max(samples.noise_floor.mul_pow2(12));
    let terms = shape.terms();
    let mut best = RoundedFit::new(samples, &ideal.approximant)?;
    if best.error <= good || terms.is_empty() {
        return Ok((best.stored, None));
    }
    if !is_quick && terms.len() <= FEW_TERMS {
        samples.add_chebyshev_points(18)?;
        best = RoundedFit::new(samples, &ideal.approximant)?;
    }
    let clamped = LatticeSearch::new(samples, terms, ideal)?.improve(&mut best, good)?;
    let is_better = |other: &RoundedFit| other.error < best.error;
    let clamped = clamped.filter(is_better).and_then(|other| other.clamped);
    Ok((best.stored, clamped))
}

impl RoundedFit {
    fn new(samples: &FitSamples, fit: &Approximant) -> Result<Self, FitError> {
        let format = samples.problem.format;
        let clamped = most_out_of_range(fit, format);
        let mut stored = fit.clone();
        for entry in stored.numerator.iter_mut().chain(stored.denominator.iter_mut().skip(1)) {
            if format.excess(entry).is_finite() {
                *entry = Ball::rational(&format.nearest(entry), samples.bits);
            }
        }
        // A clamped one is judged by what it promises, and is only kept after another search.
        let error =
            ErrorCurve::new(samples, if clamped.is_some() { fit } else { &stored })?.max_error();
        Ok(Self { stored, error, clamped })
    }
}

impl<'a> LatticeSearch<'a> {
    fn new(
        samples: &'a FitSamples<'a>,
        terms: Vec<CoefficientIndex>,
        ideal: &'a RealFit,
    ) -> Result<Self, FitError> {
        let (problem, fit) = (samples.problem, &ideal.approximant);
        let frame = OrthogonalBasis::of(samples, fit, &terms)?;
        let sampled = if problem.effort == FitEffort::Quick { &[] } else { &samples.all[..] };
        let row = |sample| frame.row(&fit.gradient(&problem.basis, sample, &terms));
        let rows = sampled.iter().map(row).collect();

        let rounding = -problem.format.precision().min(MOST_RANGE) - 2;
        // The error is linear in a denominator's terms only while they change it little.
        let level = ideal.error.exponent() - samples.scale.exponent();
        let steady = level.max(rounding) + 3;
        let penalty = |(term, size): (&CoefficientIndex, &Ball)| {
            size.clone().mul_pow2(if matches!(term, CoefficientIndex::Numerator(_)) {
                rounding
            } else {
                steady
            })
        };
        let penalties = terms.iter().zip(&frame.sizes).map(penalty).collect();
        let finest = ideal.error.max(samples.noise_floor).exponent() - 20;
        Ok(Self { samples, terms, ideal, frame, rows, penalties, finest })
    }

    /// Tries each choice of units that the last result suggests. Gives a fit that is out of range,
    /// if it finds one.
    fn improve(
        &self,
        best: &mut RoundedFit,
        good: Magnitude,
    ) -> Result<Option<RoundedFit>, FitError> {
        let mut clamped = None;
        let is_quick = self.samples.problem.effort == FitEffort::Quick;
        let mut tried: Vec<Vec<i64>> = Vec::new();
        let mut exponents = self.exponents(&self.ideal.approximant, None);
        while best.error > good && !tried.contains(&exponents) {
            let found = self.in_lattice(&exponents)?;
            let candidate = RoundedFit::new(self.samples, &found)?;
            if candidate.clamped.is_some() {
                clamped = Some(candidate);
            } else if candidate.error < best.error {
                *best = candidate;
            }
            let next = self.exponents(&found, Some(&exponents));
            tried.push(std::mem::replace(&mut exponents, next));
            if tried.len() == if is_quick { 2 } else { 8 } {
                break;
            }
        }
        Ok(clamped)
    }

    /// The units of a fit's terms. One at a power of the radix gets the finer unit below it.
    fn exponents(&self, fit: &Approximant, last: Option<&[i64]>) -> Vec<i64> {
        let format = self.samples.problem.format;
        let own = |(k, &term): (usize, &CoefficientIndex)| match (fit.term(term), last) {
            (value, Some(last)) if value.is_zero() => format.exponent_at(&format.unit(last[k], 64)),
            (value, _) => {
                format.exponent_at(&(value - value.clone().mul_pow2(-format.precision() - 4)))
            }
        };
        let own: Vec<i64> = self.terms.iter().enumerate().map(own).collect();
        let sizes = || self.frame.sizes.iter().map(|size| size.abs_midpoint().exponent());
        let step = |(&exponent, size)| format.unit(exponent, 64).abs_midpoint().exponent() + size;
        let coarsest = own.iter().zip(sizes()).map(step).max().unwrap_or(0);
        let finest = self.finest.max(coarsest - MOST_RANGE);
        own.iter()
            .zip(sizes())
            .map(|(&own, size)| own.max(format.exponent_near(finest - size)))
            .collect()
    }

    /// The best multiples of the units with these exponents.
    fn in_lattice(&self, exponents: &[i64]) -> Result<Approximant, FitError> {
        let (format, bits) = (self.samples.problem.format, self.samples.bits);
        let count = self.terms.len();
        let units: Vec<Ball> = exponents.iter().map(|&e| format.unit(e, bits)).collect();
        let least =
            units.iter().zip(&self.penalties).map(|(unit, p)| (unit * p).abs_midpoint().exponent());
        // The vectors are whole numbers of 2 to this power.
        let grain = least.min().unwrap_or(0) - 16;
        let whole = |value: Ball| rounded(&value.mul_pow2(-grain));
        let zeros = |count| vec![BigInt::zero(); count];

        let mut basis = Vec::new();
        let mut target = LatticeVector { entries: zeros(2 * count), multiples: zeros(count) };
        for (k, (&term, unit)) in self.terms.iter().zip(&units).enumerate() {
            let ideal = self.ideal.approximant.term(term);
            let multiple = format.multiple(ideal, exponents[k]);
            let offset = unit * &multiple - ideal;
            let mut vector = LatticeVector { entries: zeros(2 * count), multiples: zeros(count) };
            for (i, coordinate) in self.frame.coordinates[k].iter().enumerate() {
                if !coordinate.is_zero() {
                    vector.entries[i] = whole(coordinate * unit);
                    target.entries[i] += whole(coordinate * &offset);
                }
            }
            vector.entries[count + k] = whole(&self.penalties[k] * unit);
            target.entries[count + k] = whole(&self.penalties[k] * offset);
            (vector.multiples[k], target.multiples[k]) = (1.into(), multiple);
            basis.push(vector);
        }
        let lattice = ReducedLattice::reduced(basis)?;
        lattice.size_reduce(&mut target);

        let fit_at = |point: &LatticeVector| {
            let mut fit = self.ideal.approximant.clone();
            for ((&term, unit), multiple) in self.terms.iter().zip(&units).zip(&point.multiples) {
                *fit.term_mut(term) = (unit * multiple).midpoint();
            }
            fit
        };
        let nearest = fit_at(&target);
        if self.rows.is_empty() {
            return Ok(nearest);
        }
        let curve = ErrorCurve::new(self.samples, &nearest)?;
        if !curve.max_scaled_error().is_finite() {
            return Ok(nearest);
        }
        let rough = |vector: &LatticeVector| -> Vec<f64> {
            vector
                .to_floats()
                .into_iter()
                .map(|entry| ldexp(entry, grain - curve.exponent))
                .collect()
        };
        let vectors: FloatMatrix = lattice.basis.iter().map(rough).collect();
        let mut columns = dot_products(&vectors, &self.rows);
        for (column, vector) in columns.iter_mut().zip(&vectors) {
            column.extend(&vector[count..]);
        }
        let errors = [curve.errors, vec![0.0; count]].concat();
        let most = (BRANCH_WORK / (errors.len() * count * count)).clamp(1, MOST_PROGRAMMES);
        let multiples = branch_and_bound::search(&columns, &lattice.gram_schmidt, &errors, most)?;
        for (multiple, vector) in multiples.into_iter().zip(&lattice.basis) {
            target.subtract(-multiple, vector);
        }
        Ok(fit_at(&target))
    }
}
