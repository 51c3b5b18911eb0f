//! The main loop of the search for a piecewise table: propose, fit, prove, and learn from a
//! failure.
//!
//! `selection` proposes the cheapest layout and degree whose estimated errors meet the tolerance at
//! a few probe arguments. Estimates can be wrong, so the candidate must pass checks of rising cost:
//! estimates on a few evenly spread pieces, proofs on the hardest pieces, estimates on all pieces,
//! and proofs on all pieces. A piece that fails is recorded, so that the next proposal is
//! different. Only the last check is relied on for the bound.

use std::collections::BTreeMap;

use super::candidate::{BuildOutcome, TableCandidate};
use super::estimate::PieceEstimate;
use super::hard_points::HardPoints;
use super::layout::{GeometricSide, Piece};
use super::piece_fit::PieceFit;
use super::problem::PiecewiseError;
use super::search_state::{TableSearch, key};
use super::solution::PiecewiseSolution;
use super::target::{PieceBound, TargetFunction};
use super::{float_routine, integer_routine, selection};
use crate::collect::CollectVec;
use crate::numbers::Magnitude;
use crate::sorted::{Map, sort_by};
use crate::{parallel, progress};

/// The number of candidates that may fail before the tolerance is declared out of reach. It is
/// empirical, and trades the time that a refusal takes against the chance of a late success.
const MAX_ROUNDS: usize = 48;

/// The number of evenly spread pieces in the first check, which is cheap beside listing them all.
const SPOT_CHECKS: u32 = 16;

impl<'a> TableSearch<'a> {
    /// Starts a search, with the hard points of the function as its probes and origins.
    pub fn new(target: &'a TargetFunction<'a>, hard_points: &HardPoints) -> Self {
        let arguments = target.arguments;
        let largest = arguments.scalar.largest();
        // These thresholds are wider than the margins that the first pass keeps: half of the
        // largest float for distances, and a sixteenth for coefficients.
        let is_near_overflow = arguments.scalar.is_float()
            && (arguments.x(arguments.last) - arguments.x(arguments.first) >= largest / 4.0
                || hard_points.max_abs >= Magnitude::from_f64(largest / 64.0));
        Self {
            target,
            is_near_overflow,
            uses_full_range: false,
            hidden_peaks: Vec::new(),
            families: selection::families(&target.arguments, &hard_points.origins),
            probes: hard_points.probes.clone(),
            tolerance: Magnitude::ZERO,
            failed_inner_pieces: Map::new(),
            is_scaled: false,
            estimates: BTreeMap::new(),
            fits: BTreeMap::new(),
        }
    }

    /// Returns the first table that is proven to meet `tolerance` on all of its pieces.
    pub fn solution(
        &mut self,
        tolerance: Magnitude,
    ) -> Result<Option<PiecewiseSolution>, PiecewiseError> {
        self.search_twice_if_needed(tolerance, true)
    }

    /// Returns whether some table meets `tolerance` on its hardest pieces. This is a quick estimate
    /// of whether the tolerance is achievable.
    pub fn reaches(&mut self, tolerance: Magnitude) -> Result<bool, PiecewiseError> {
        Ok(self.search_twice_if_needed(tolerance, false)?.is_some())
    }

    /// Searches with a safety margin below the largest float, and then without it if it may have
    /// been the obstacle. The margin comes first because a routine without it can need more steps.
    fn search_twice_if_needed(
        &mut self,
        tolerance: Magnitude,
        proves_all_pieces: bool,
    ) -> Result<Option<PiecewiseSolution>, PiecewiseError> {
        let solution = self.try_candidates(tolerance, proves_all_pieces)?;
        if solution.is_some() || !self.is_near_overflow || self.uses_full_range {
            return Ok(solution);
        }
        // The failures that the estimates record may have been caused by the margin.
        self.estimates.clear();
        (self.uses_full_range, self.is_scaled) = (true, false);
        self.try_candidates(tolerance, proves_all_pieces)
    }

    /// Tries candidates until one passes. Unless `proves_all_pieces` is set, only the hardest
    /// pieces are proven, and the solution is incomplete.
    fn try_candidates(
        &mut self,
        tolerance: Magnitude,
        proves_all_pieces: bool,
    ) -> Result<Option<PiecewiseSolution>, PiecewiseError> {
        self.tolerance = tolerance;
        self.failed_inner_pieces.clear();
        let arguments = self.target.arguments;
        for _ in 0..MAX_ROUNDS {
            let Some(candidate) = self.choose()? else { break };
            let spot_checks = (0..SPOT_CHECKS).map(|k| {
                arguments.between(
                    arguments.first,
                    arguments.last,
                    (f64::from(k) + 0.5) / f64::from(SPOT_CHECKS),
                )
            });
            let spot_checks: Vec<Piece> =
                spot_checks.map(|at| candidate.indexer.piece_at(at)).collect_vec();
            if !self.estimates_meet_tolerance(&candidate, &spot_checks)? {
                continue;
            }
            let mut hardest: Vec<Piece> = self
                .probes_of(&candidate.indexer)
                .into_iter()
                .map(|at| candidate.indexer.piece_at(at))
                .collect_vec();
            sort_by(&mut hardest, |a, b| a.first.cmp(&b.first));
            hardest.dedup_by_key(|piece| piece.first);
            let mut solution = self.build(&candidate, hardest)?;
            if solution.is_some() && proves_all_pieces {
                let all = candidate.indexer.pieces()?;
                solution = if self.estimates_meet_tolerance(&candidate, &all)? {
                    self.build(&candidate, all)?
                } else {
                    None
                };
            }
            if solution.is_some() {
                return Ok(solution);
            }
        }
        Ok(None)
    }

    /// Returns whether the estimates meet the tolerance on these pieces. If they do not, the worst
    /// piece becomes a probe. Innermost pieces are skipped, as their width was chosen to pass.
    fn estimates_meet_tolerance(
        &mut self,
        candidate: &TableCandidate,
        pieces: &[Piece],
    ) -> Result<bool, PiecewiseError> {
        let new: Vec<&Piece> =
            pieces.iter().filter(|piece| !self.estimates.contains_key(&key(piece))).collect_vec();
        let target = self.target;
        progress::begin(new.len());
        let estimate =
            |piece| (key(piece), PieceEstimate::new(target, piece), progress::advance(1));
        for (key, estimate, ()) in parallel::map(new, estimate) {
            self.estimates
                .insert(key, estimate?.accounting_for_peaks(key.0..=key.1, &self.hidden_peaks));
        }
        let error = |piece: &Piece| self.estimates[&key(piece)].errors[candidate.degree];
        let worst = pieces
            .iter()
            .filter(|piece| !piece.is_innermost)
            .reduce(|worst, piece| if error(piece) > error(worst) { piece } else { worst });
        let Some(worst) = worst.filter(|worst| error(worst) > self.tolerance) else {
            return Ok(true);
        };
        self.promote(target.arguments.between(worst.first, worst.last, 0.5));
        Ok(false)
    }

    /// Fits and proves a candidate on these pieces. A failure is recorded, and gives `None`.
    fn build(
        &mut self,
        candidate: &TableCandidate,
        pieces: Vec<Piece>,
    ) -> Result<Option<PiecewiseSolution>, PiecewiseError> {
        let (target, degree, tolerance) = (self.target, candidate.degree, self.tolerance);
        let mut jobs = Vec::new();
        for piece in &pieces {
            if !self.fits.contains_key(&(key(piece), degree)) {
                let PieceEstimate { max_abs, rounding, is_linear, .. } = *self.estimate(piece)?;
                let fitted_degree = if is_linear { degree.min(1) } else { degree };
                // A fit may spend what rounding leaves of the tolerance, less an eighth in reserve,
                // on being exact at a chosen point.
                let pinning_allowance = tolerance.sub_down(rounding + tolerance.mul_pow2(-3));
                jobs.push((piece, fitted_degree, max_abs, pinning_allowance));
            }
        }
        progress::begin(jobs.len() + pieces.len());
        let fit = |(piece, fitted_degree, max_abs, pinning_allowance)| {
            (
                key(piece),
                target.fit(piece, fitted_degree, max_abs, pinning_allowance),
                progress::advance(1),
            )
        };
        for (key, fitted, ()) in parallel::map(jobs, fit) {
            self.fits.insert((key, degree), fitted?);
        }
        let fitted: Vec<(&Piece, &PieceFit)> =
            pieces.iter().map(|piece| (piece, &self.fits[&(key(piece), degree)])).collect_vec();
        let outcome = match (
            fitted.iter().position(|(_, fit)| fit.estimated_error > tolerance),
            target.problem.fixed,
        ) {
            (Some(position), _) => {
                let (piece, fit) = fitted[position];
                BuildOutcome::Missed(
                    position,
                    PieceBound {
                        error: fit.estimated_error,
                        at: target.arguments.between(piece.first, piece.last, 0.5),
                    },
                )
            }
            (None, Some(fixed)) => {
                integer_routine::build(target, candidate, &fitted, fixed, tolerance)?
            }
            (None, None) => float_routine::build(target, candidate, &fitted, tolerance)?,
        };
        match outcome {
            BuildOutcome::Met(solution) => return Ok(Some(*solution)),
            BuildOutcome::NeedsScaling => self.is_scaled = true,
            BuildOutcome::Missed(position, bound) => {
                self.record_failure(candidate, &pieces[position], bound)?
            }
        }
        Ok(None)
    }

    /// Records that a piece missed the tolerance, so that the next candidate avoids the same
    /// mistake.
    fn record_failure(
        &mut self,
        candidate: &TableCandidate,
        piece: &Piece,
        bound: PieceBound,
    ) -> Result<(), PiecewiseError> {
        // If the samples missed a narrow peak, then the estimates of all pieces that contain it are
        // void.
        let at = bound.at.clamp(piece.first, piece.last);
        let peak = (at, self.target.value_at(at)?.abs_lower());
        if self.estimate(piece)?.misses(peak.1)
            && self.target.measure_error(peak.1, Magnitude::ZERO) > self.tolerance
        {
            self.hidden_peaks.push(peak);
            for (key, estimate) in &mut self.estimates {
                *estimate = estimate.clone().accounting_for_peaks(key.0..=key.1, &[peak]);
            }
            self.promote(at);
            return Ok(());
        }
        // An innermost piece that fails is made narrower next time.
        let segments = candidate.indexer.layout.segments(&self.target.arguments);
        let side =
            segments.iter().find(|&&(_, _, last)| piece.first <= last).and_then(|&(side, ..)| side);
        if let Some(GeometricSide { origin, is_below, log_inner_width: Some(log_inner_width) }) =
            side.filter(|_| piece.is_innermost)
        {
            let failed = self
                .failed_inner_pieces
                .get_or_insert_with((origin, is_below, candidate.degree), || (0, 0));
            *failed = (log_inner_width, failed.1 + 1);
            return Ok(());
        }
        self.promote(at);
        // Any other piece's estimates are raised to the error found, for this degree and all lower
        // ones. A higher degree must then be used in full.
        self.estimate(piece)?.is_linear = false;
        for error in &mut self.estimate(piece)?.errors[..=candidate.degree] {
            *error = error.max(bound.error);
        }
        Ok(())
    }
}
