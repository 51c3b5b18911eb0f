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
use super::samples::{MAX_COARSE_DEGREE, MAX_DEGREE};
use super::search_state::{TableSearch, key};
use super::solution::PiecewiseSolution;
use super::target::{PieceBound, TargetFunction};
use super::{float_routine, forecast, integer_routine, selection};
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::numbers::Magnitude;
use crate::sorted::{Map, sort_by};
use crate::{parallel, progress, work};

/// The number of candidates that may fail before the tolerance is declared out of reach. It is
/// empirical, and trades the time that a refusal takes against the chance of a late success.
const MAX_ROUNDS: usize = 48;

/// The same number for a tolerance that is only tried to sharpen the advice in a refusal. A failure
/// makes that advice more cautious, and a late success would be luck that the user could not repeat.
const MAX_ADVICE_ROUNDS: usize = 6;

/// The number of distances at which a failed innermost piece is searched for a hidden peak.
const MAX_PEAK_SAMPLES: i64 = 64;

/// How far a search goes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum SearchEffort {
    /// It proves every piece.
    WholeTable,
    /// It proves only the hardest pieces.
    HardestPieces,
    /// It does the same, but gives up after a few candidates.
    FewCandidates,
}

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
            zeros: hard_points.zeros.clone(),
            families: selection::families(&target.arguments, &hard_points.origins),
            probes: hard_points.probes.clone(),
            tolerance: Magnitude::ZERO,
            failed_inner_pieces: Map::new(),
            is_scaled: false,
            distrusts_quick_fits: false,
            estimates: BTreeMap::new(),
            fits: BTreeMap::new(),
        }
    }

    /// Returns the first table that is proven to meet `tolerance` on all of its pieces.
    pub fn solution(
        &mut self,
        tolerance: Magnitude,
    ) -> Result<Option<PiecewiseSolution>, PiecewiseError> {
        self.search_twice_if_needed(tolerance, SearchEffort::WholeTable)
    }

    /// Returns whether some table meets `tolerance` on its hardest pieces. This is a quick estimate
    /// of whether the tolerance is achievable.
    pub fn reaches(
        &mut self,
        tolerance: Magnitude,
        effort: SearchEffort,
    ) -> Result<bool, PiecewiseError> {
        Ok(self.search_twice_if_needed(tolerance, effort)?.is_some())
    }

    /// Searches with a safety margin below the largest float, and then without it if it may have
    /// been the obstacle. The margin comes first because a routine without it can need more steps.
    fn search_twice_if_needed(
        &mut self,
        tolerance: Magnitude,
        effort: SearchEffort,
    ) -> Result<Option<PiecewiseSolution>, PiecewiseError> {
        let solution = self.try_candidates(tolerance, effort)?;
        if solution.is_some() || !self.is_near_overflow || self.uses_full_range {
            return Ok(solution);
        }
        // The failures that the estimates record may have been caused by the margin.
        self.estimates.clear();
        (self.uses_full_range, self.is_scaled) = (true, false);
        self.try_candidates(tolerance, effort)
    }

    /// Tries candidates until one passes. The solution is incomplete unless the effort is for the
    /// whole table.
    fn try_candidates(
        &mut self,
        tolerance: Magnitude,
        effort: SearchEffort,
    ) -> Result<Option<PiecewiseSolution>, PiecewiseError> {
        self.tolerance = tolerance;
        self.failed_inner_pieces.clear();
        let arguments = self.target.arguments;
        let rounds =
            if effort == SearchEffort::FewCandidates { MAX_ADVICE_ROUNDS } else { MAX_ROUNDS };
        for _ in 0..rounds {
            let Some(candidate) = self.choose()? else { break };
            let spot_checks = (0..SPOT_CHECKS).map(|k| {
                arguments.between(
                    arguments.first,
                    arguments.last,
                    (f64::from(k) + 0.5) / f64::from(SPOT_CHECKS),
                )
            });
            let spot_checks: Vec<Piece> =
                spot_checks.map_to_vec(|at| candidate.indexer.piece_at(at));
            if !self.estimates_meet_tolerance(&candidate, &spot_checks)? {
                continue;
            }
            let mut hardest: Vec<Piece> = self
                .probes_of(&candidate.indexer)
                .into_iter()
                .map_to_vec(|at| candidate.indexer.piece_at(at));
            sort_by(&mut hardest, |a, b| a.first.cmp(&b.first));
            hardest.dedup_by_key(|piece| piece.first);
            let mut solution = self.build(&candidate, &hardest, None)?;
            if solution.is_some() && effort == SearchEffort::WholeTable {
                solution = self.build_whole_table(&candidate, hardest)?;
            }
            if solution.is_some() {
                return Ok(solution);
            }
        }
        Ok(None)
    }

    /// Fits and proves every piece of a candidate that has passed on its `hardest` ones.
    fn build_whole_table(
        &mut self,
        candidate: &TableCandidate,
        mut hardest: Vec<Piece>,
    ) -> Result<Option<PiecewiseSolution>, PiecewiseError> {
        // The interval cuts its end pieces short, so their neighbours are often harder than they are.
        let (indexer, arguments) = (&candidate.indexer, self.target.arguments);
        let inwards = [
            indexer.piece_at(arguments.first).last + 1,
            indexer.piece_at(arguments.last).first - 1,
        ];
        let neighbours =
            inwards.map_each(|at| indexer.piece_at(at.clamp(arguments.first, arguments.last)));
        if !self.estimates_meet_tolerance(candidate, &neighbours)?
            || self.build(candidate, &neighbours, None)?.is_none()
        {
            return Ok(None);
        }
        hardest.push_all(neighbours);

        forecast::check_work(self.target, candidate, self.tolerance)?;
        let all = indexer.pieces()?;
        if !self.estimates_meet_tolerance(candidate, &all)? {
            return Ok(None);
        }
        let error = |piece| self.fits[&(key(piece), candidate.degree)].estimated_error;
        let hardest_error = hardest.iter().max_of(Magnitude::ZERO, error);
        self.build(candidate, &all, Some(hardest_error))
    }

    /// Returns whether the estimates meet the tolerance on these pieces. If they do not, the worst
    /// piece becomes a probe. Innermost pieces are skipped, as their width was chosen to pass.
    fn estimates_meet_tolerance(
        &mut self,
        candidate: &TableCandidate,
        pieces: &[Piece],
    ) -> Result<bool, PiecewiseError> {
        let (target, degree) = (self.target, candidate.degree);
        let is_new = |piece: &&Piece| {
            self.estimates.get(&key(piece)).is_none_or(|known| known.max_degree < degree)
        };
        let new: Vec<&Piece> = pieces.iter().filter_to_vec(is_new);
        // Most of these pieces belong to no other candidate, so the higher degrees do not matter.
        let max_degree = if degree <= MAX_COARSE_DEGREE { MAX_COARSE_DEGREE } else { MAX_DEGREE };
        progress::begin(new.len());
        let estimate = |&piece| {
            progress::advance(1);
            PieceEstimate::new(target, piece, max_degree)
        };
        for (piece, estimate) in new.iter().zip(parallel::try_map(&new, estimate)?) {
            self.estimates.insert(key(piece), self.corrected(estimate, piece));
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

    /// Returns a fit for each piece, and keeps the minimax ones. Quick fits are allowed if the error
    /// of the hardest pieces is given.
    fn fit_all(
        &mut self,
        degree: usize,
        pieces: &[Piece],
        hardest_error: Option<Magnitude>,
    ) -> Result<Vec<PieceFit>, PiecewiseError> {
        for piece in pieces {
            if !self.estimates.contains_key(&key(piece)) {
                self.estimate(piece)?;
            }
        }
        let (target, tolerance) = (self.target, self.tolerance);
        let hardest_error = hardest_error.filter(|_| !self.distrusts_quick_fits);
        let fit = |piece: &Piece| -> Result<_, PiecewiseError> {
            work::check()?;
            progress::advance(1);
            if let Some(known) = self.fits.get(&(key(piece), degree)) {
                return Ok((known.clone(), false));
            }
            let estimate = &self.estimates[&key(piece)];
            match hardest_error.and_then(|error| target.quick_fit(piece, estimate, degree, error)) {
                Some(quick) => Ok((quick, true)),
                None => Ok((target.fit(piece, degree, estimate, tolerance)?, false)),
            }
        };
        let mut fits = Vec::new();
        for (piece, (fit, is_quick)) in pieces.iter().zip(parallel::try_map(pieces, fit)?) {
            if !is_quick {
                self.fits.insert((key(piece), degree), fit.clone());
            }
            fits.push(fit);
        }
        Ok(fits)
    }

    /// Fits and proves a candidate on these pieces. A failure is recorded, and gives `None`.
    fn build(
        &mut self,
        candidate: &TableCandidate,
        pieces: &[Piece],
        hardest_error: Option<Magnitude>,
    ) -> Result<Option<PiecewiseSolution>, PiecewiseError> {
        let (target, tolerance) = (self.target, self.tolerance);
        progress::begin(2 * pieces.len());
        let fits = self.fit_all(candidate.degree, pieces, hardest_error)?;
        let fitted: Vec<(&Piece, &PieceFit)> = pieces.iter().zip(&fits).collect_vec();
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
            // The failure may be the fault of a quick fit, and not of the candidate.
            BuildOutcome::Missed(position, _)
                if !self.fits.contains_key(&(key(&pieces[position]), candidate.degree)) =>
            {
                if self.build(candidate, &pieces[position..=position], None)?.is_some() {
                    self.distrusts_quick_fits = true;
                    return self.build(candidate, pieces, None);
                }
            }
            BuildOutcome::NeedsScaling => self.is_scaled = true,
            BuildOutcome::Missed(position, bound) => {
                self.record_failure(candidate, &pieces[position], bound)?
            }
        }
        Ok(None)
    }

    /// Returns the argument with the largest |f| among `at` and, for the innermost piece of a side,
    /// arguments whose distances from the origin shrink geometrically. Such a piece may span many
    /// binades, of which its samples see only the widest few.
    fn highest_point(
        &self,
        piece: &Piece,
        innermost_of: Option<GeometricSide>,
        at: i128,
    ) -> Result<(i128, Magnitude), PiecewiseError> {
        let (target, arguments) = (self.target, &self.target.arguments);
        let mut peak = (at, target.value_at(at)?.abs_lower());
        let Some(side @ GeometricSide { log_inner_width: Some(widest), .. }) = innermost_of else {
            return Ok(peak);
        };
        if piece.has_few_arguments() {
            return Ok(peak);
        }
        let narrowest =
            arguments.log_distance(side.origin, side.origin + if side.is_below { -1 } else { 1 });
        let stride = (widest - narrowest).max(0) / MAX_PEAK_SAMPLES + 1;
        for log_distance in (narrowest..widest).step_by(stride as usize) {
            let at = selection::at_distance(arguments, side, log_distance);
            let at = at.clamp(piece.first, piece.last);
            let value = target.value_at(at)?.abs_lower();
            if value > peak.1 {
                peak = (at, value);
            }
        }
        Ok(peak)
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
        let segments = candidate.indexer.layout.segments(&self.target.arguments);
        let side =
            segments.iter().find(|&&(_, _, last)| piece.first <= last).and_then(|&(side, ..)| side);
        let peak = self.highest_point(piece, side.filter(|_| piece.is_innermost), at)?;
        if self.estimate(piece)?.misses(peak.1)
            && self.target.measure_error(peak.1, Magnitude::ZERO) > self.tolerance
        {
            self.hidden_peaks.push(peak);
            for (key, estimate) in &mut self.estimates {
                *estimate = estimate.clone().accounting_for_peaks(key.0..=key.1, &[peak]);
            }
            self.promote(peak.0);
            return Ok(());
        }
        // An innermost piece that fails is made narrower next time.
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
