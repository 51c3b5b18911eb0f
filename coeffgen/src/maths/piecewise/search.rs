//! The choice of a layout and a degree.

use std::collections::BTreeMap;

use super::estimate::PieceEstimate;
use super::hard_points::HardPoints;
use super::layout::{GeometricSide, PieceIndexer};
use super::target::{PieceBound, PieceFit, TargetFunction};
use super::{
    Piece, PieceLayout, PiecewiseError, PiecewiseSolution, float_routine, integer_routine,
};
use crate::numbers::Magnitude;
use crate::sorted::{Map, sort_by};
use crate::{parallel, progress};

/// So many candidates may fail before the tolerance is called out of reach.
const MOST_ROUNDS: usize = 48;

type PieceKey = (i128, i128, u64, bool);

fn key(piece: &Piece) -> PieceKey {
    (piece.first, piece.last, piece.centre.to_f64().to_bits(), piece.is_tip)
}

/// What is known of the pieces that have been tried.
pub(super) struct TableSearch<'a> {
    pub target: &'a TargetFunction<'a>,
    /// The layouts to refine.
    pub families: Vec<PieceLayout>,
    /// The argument that last ruled out a candidate comes first.
    pub probes: Vec<i128>,
    pub tolerance: Magnitude,
    /// For a wing's origin and side and a degree: the depth that its tip failed at, and how often.
    pub failed_tips: Map<(i128, bool, usize), (i64, u32)>,
    pub is_scaled: bool,
    pub uses_full_range: bool,
    /// Whether x or f comes close to the largest float.
    is_near_overflow: bool,
    /// Arguments at which a proof found a peak that the samples had missed, with |f| there.
    hidden_peaks: Vec<(i128, Magnitude)>,
    profiles: BTreeMap<PieceKey, PieceEstimate>,
    fits: BTreeMap<(PieceKey, usize), PieceFit>,
}

pub(super) struct TableCandidate {
    pub index: PieceIndexer,
    pub degree: usize,
}

/// What comes of building a candidate's routine, and proving it on some pieces.
pub(super) enum BuildOutcome {
    Met(Box<PiecewiseSolution>),
    /// The position of the worst of those pieces, and its error.
    Missed(usize, PieceBound),
    /// A coefficient is beyond the floats' range.
    NeedsScaling,
}

impl<'a> TableSearch<'a> {
    pub fn new(target: &'a TargetFunction<'a>, survey: &HardPoints) -> Self {
        let arguments = target.arguments;
        let largest = arguments.scalar.largest();
        let is_near_overflow = arguments.scalar.is_float()
            && (arguments.x(arguments.last) - arguments.x(arguments.first) >= largest / 4.0
                || survey.max_abs >= Magnitude::from_f64(largest / 64.0));
        Self {
            target,
            is_near_overflow,
            uses_full_range: false,
            hidden_peaks: Vec::new(),
            families: super::selection::families(&target.arguments, &survey.origins),
            probes: survey.probes.clone(),
            tolerance: Magnitude::ZERO,
            failed_tips: Map::new(),
            is_scaled: false,
            profiles: BTreeMap::new(),
            fits: BTreeMap::new(),
        }
    }

    /// The best table that is found to meet a tolerance, with its proof.
    pub fn solution(
        &mut self,
        tolerance: Magnitude,
    ) -> Result<Option<PiecewiseSolution>, PiecewiseError> {
        self.passes(tolerance, true)
    }

    /// Whether a table meets a tolerance on its hardest pieces.
    pub fn reaches(&mut self, tolerance: Magnitude) -> Result<bool, PiecewiseError> {
        Ok(self.passes(tolerance, false)?.is_some())
    }

    /// Searches with a margin below the largest float, and then without it.
    fn passes(
        &mut self,
        tolerance: Magnitude,
        is_whole: bool,
    ) -> Result<Option<PiecewiseSolution>, PiecewiseError> {
        let solution = self.rounds(tolerance, is_whole)?;
        if solution.is_some() || !self.is_near_overflow || self.uses_full_range {
            return Ok(solution);
        }
        // The failures that the estimates remember may be due to the margin.
        self.profiles.clear();
        (self.uses_full_range, self.is_scaled) = (true, false);
        self.rounds(tolerance, is_whole)
    }

    fn rounds(
        &mut self,
        tolerance: Magnitude,
        is_whole: bool,
    ) -> Result<Option<PiecewiseSolution>, PiecewiseError> {
        self.tolerance = tolerance;
        self.failed_tips.clear();
        let arguments = self.target.arguments;
        for _ in 0..MOST_ROUNDS {
            let Some(candidate) = self.choose()? else { break };
            // What is cheap, or likely to fail, comes first.
            let spread = (0..16).map(|k| {
                arguments.between(arguments.first, arguments.last, (f64::from(k) + 0.5) / 16.0)
            });
            let spread: Vec<Piece> = spread.map(|at| candidate.index.piece_at(at)).collect();
            if !self.seems_met(&candidate, &spread)? {
                continue;
            }
            let mut hardest: Vec<Piece> = self
                .probes_of(&candidate.index)
                .into_iter()
                .map(|at| candidate.index.piece_at(at))
                .collect();
            sort_by(&mut hardest, |a, b| a.first.cmp(&b.first));
            hardest.dedup_by_key(|piece| piece.first);
            let mut solution = self.build(&candidate, hardest)?;
            if solution.is_some() && is_whole {
                let all = candidate.index.pieces()?;
                solution = if self.seems_met(&candidate, &all)? {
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

    pub fn profile(&mut self, piece: &Piece) -> Result<&mut PieceEstimate, PiecewiseError> {
        Ok(match self.profiles.entry(key(piece)) {
            std::collections::btree_map::Entry::Occupied(known) => known.into_mut(),
            std::collections::btree_map::Entry::Vacant(new) => new.insert(
                PieceEstimate::new(self.target, piece)?
                    .unless_blind(piece.first..=piece.last, &self.hidden_peaks),
            ),
        })
    }

    pub fn promote(&mut self, probe: i128) {
        self.probes.retain(|&other| other != probe);
        self.probes.insert(0, probe);
    }

    /// Whether the estimates meet the tolerance on these pieces. If not, the worst becomes a probe.
    fn seems_met(
        &mut self,
        candidate: &TableCandidate,
        pieces: &[Piece],
    ) -> Result<bool, PiecewiseError> {
        let new: Vec<&Piece> =
            pieces.iter().filter(|piece| !self.profiles.contains_key(&key(piece))).collect();
        let target = self.target;
        progress::begin(new.len());
        let profile = |piece| (key(piece), PieceEstimate::new(target, piece), progress::advance(1));
        for (key, profile, ()) in parallel::map(new, profile) {
            self.profiles.insert(key, profile?.unless_blind(key.0..=key.1, &self.hidden_peaks));
        }
        let error = |piece: &Piece| self.profiles[&key(piece)].errors[candidate.degree];
        let worst = pieces
            .iter()
            .filter(|piece| !piece.is_tip)
            .reduce(|worst, piece| if error(piece) > error(worst) { piece } else { worst });
        let Some(worst) = worst.filter(|worst| error(worst) > self.tolerance) else {
            return Ok(true);
        };
        self.promote(target.arguments.between(worst.first, worst.last, 0.5));
        Ok(false)
    }

    /// Fits and proves these pieces. One that fails is remembered, so that the next choice differs.
    fn build(
        &mut self,
        candidate: &TableCandidate,
        pieces: Vec<Piece>,
    ) -> Result<Option<PiecewiseSolution>, PiecewiseError> {
        let (target, degree, tolerance) = (self.target, candidate.degree, self.tolerance);
        let mut jobs = Vec::new();
        for piece in &pieces {
            if !self.fits.contains_key(&(key(piece), degree)) {
                let PieceEstimate { size, rounding, .. } = *self.profile(piece)?;
                jobs.push((piece, size, tolerance.sub_down(rounding + tolerance.mul_pow2(-3))));
            }
        }
        progress::begin(jobs.len() + pieces.len());
        let fit = |(piece, size, spare)| {
            (key(piece), target.fit(piece, degree, size, spare), progress::advance(1))
        };
        for (key, fitted, ()) in parallel::map(jobs, fit) {
            self.fits.insert((key, degree), fitted?);
        }
        let fitted: Vec<(&Piece, &PieceFit)> =
            pieces.iter().map(|piece| (piece, &self.fits[&(key(piece), degree)])).collect();
        let outcome =
            match (fitted.iter().position(|(_, fit)| fit.seen > tolerance), target.problem.fixed) {
                (Some(position), _) => {
                    let (piece, fit) = fitted[position];
                    BuildOutcome::Missed(
                        position,
                        PieceBound {
                            error: fit.seen,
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
            BuildOutcome::Missed(position, verdict) => {
                self.remember(candidate, &pieces[position], verdict)?
            }
        }
        Ok(None)
    }

    fn remember(
        &mut self,
        candidate: &TableCandidate,
        piece: &Piece,
        verdict: PieceBound,
    ) -> Result<(), PiecewiseError> {
        let at = verdict.at.clamp(piece.first, piece.last);
        let peak = (at, self.target.value_at(at)?.abs_lower());
        if self.profile(piece)?.misses(peak.1)
            && self.target.weighted(peak.1, Magnitude::ZERO) > self.tolerance
        {
            self.hidden_peaks.push(peak);
            for (key, estimate) in &mut self.profiles {
                *estimate = estimate.clone().unless_blind(key.0..=key.1, &[peak]);
            }
            self.promote(at);
            return Ok(());
        }
        let sides = candidate.index.layout.sides(&self.target.arguments);
        let wing = sides.iter().find(|side| piece.first <= side.2).and_then(|side| side.0);
        if let Some(GeometricSide { origin, is_below, depth: Some(depth) }) =
            wing.filter(|_| piece.is_tip)
        {
            let failed = self
                .failed_tips
                .get_or_insert_with((origin, is_below, candidate.degree), || (0, 0));
            *failed = (depth, failed.1 + 1);
            return Ok(());
        }
        self.promote(verdict.at.clamp(piece.first, piece.last));
        for error in &mut self.profile(piece)?.errors[..=candidate.degree] {
            *error = error.max(verdict.error);
        }
        Ok(())
    }
}
