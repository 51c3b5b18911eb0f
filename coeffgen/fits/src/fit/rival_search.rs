//! Finds a quotient that meets the requirements with a given error at the samples, or rules one out.
//!
//! Such a "rival" is a solution of the linear program of `correction_step` whose level is below 0. Linear
//! requirements are rows of that program. Free slopes take a spatial branch and bound: each case confines
//! the two coordinates of every slope to a box, and has the inequalities that `free_slope` derives from
//! it. A case whose level is positive has no rival. Otherwise Newton's method looks for one near its
//! solution, and if that fails, a box is split. All this is in `f64`, and each program starts from the
//! vertex of its parent, so a case costs far less than the rows of the samples do.

use super::condition_rows::ConditionRow;
use super::correction_step::CorrectionStep;
use super::free_slope::{FreeSlope, SlopeBox, linearised, offset};
use super::requirement::RequiredRelation::Equal;
use super::simplex::{Constraint, MinimaxProgram, ProgramSolution};
use crate::numbers::float::power_of_two;
use crate::work::WorkLimitError;

// These constants are empirical.

/// Newton's method takes at most this many steps from one start.
const MAX_NEWTON_STEPS: usize = 6;
/// A proof is given up after this many cases whose level is positive, but too small to prove anything.
const MAX_DOUBTFUL_CASES: usize = 32;
/// A range is split at least this fraction of its width from either end.
const MIN_SPLIT_FRACTION: f64 = 0.2;
/// In a proof, this multiple of the level eases each inequality. If they contradict each other, the
/// program then still has a dual solution that shows it.
const EASING: f64 = power_of_two(-8);
/// A level above this is positive beyond doubt, so its exact value does not matter.
const DECISIVE_LEVEL: f64 = power_of_two(-16);

/// Decides whether the dual solution of a program proves that its case has no rival.
pub(super) type CaseProver<'a> = &'a dyn Fn(&MinimaxProgram) -> bool;

pub(super) enum RivalOutcome {
    Found(ProgramSolution),
    RuledOut,
    Undecided,
}

pub(super) struct RivalSearch<'a> {
    pub step: CorrectionStep<'a>,
    pub conditions: Vec<ConditionRow>,
    pub slopes: Vec<FreeSlope>,
    /// The distance to keep from each inequality, as a fraction of the step's error E.
    pub margin: f64,
    /// Indices of samples, each with the least ratio allowed there. A proof must have none.
    pub min_ratios: Vec<(usize, f64)>,
    /// The coordinates at each slope from which Newton's method starts first.
    pub start: Vec<[f64; 2]>,
}

/// The fits whose coordinates are in a box for each slope.
#[derive(Clone)]
struct SlopeCase {
    program: MinimaxProgram,
    /// Each box, with the number of splits that have led to it.
    boxes: Vec<(SlopeBox, usize)>,
}

impl<'a> RivalSearch<'a> {
    /// Prepares a search under the conditions whose indices `is_wanted` accepts, with no margin.
    pub fn new(
        step: CorrectionStep<'a>,
        is_wanted: &dyn Fn(usize) -> bool,
    ) -> Result<Self, WorkLimitError> {
        let (samples, mut slopes, mut start) = (step.samples, Vec::new(), Vec::new());
        for (index, slope) in samples.conditions.all.iter().enumerate() {
            // The equalities come first, and one of them settles all later slopes at its point.
            let settles = |other: usize| {
                let earlier = &samples.conditions.all[other];
                earlier.is_free_slope()
                    && earlier.is_equality()
                    && earlier.is_at(&slope.t)
                    && is_wanted(other)
            };
            if slope.is_free_slope() && is_wanted(index) && !(0..index).any(settles) {
                let slope = FreeSlope::new(&step, slope);
                start.push([slope.reference_value, 0.0]);
                slopes.push(slope);
            }
        }
        let conditions = step.condition_rows(is_wanted)?;
        Ok(Self { step, conditions, slopes, margin: 0.0, min_ratios: Vec::new(), start })
    }

    /// Looks for a rival whose error is below θE, in at most `max_cases` cases. With a `prover`, a case is
    /// ruled out only if that accepts it.
    pub fn run(
        &self,
        theta: f64,
        max_cases: usize,
        prover: Option<CaseProver>,
    ) -> Result<RivalOutcome, WorkLimitError> {
        let easing = if prover.is_some() { EASING } else { 0.0 };
        let program = self.step.program(theta, &self.conditions, self.margin, easing);
        let mut root = SlopeCase { program, boxes: Vec::new() };
        root.program.cutoff = DECISIVE_LEVEL;
        for &(sample, limit) in &self.min_ratios {
            let ratio = self.step.rows[sample][1].clone();
            root.program.push(Constraint::between(ratio, limit, f64::INFINITY));
        }
        for (k, slope) in self.slopes.iter().enumerate() {
            let reach = theta * slope.reach;
            root.boxes.push(([[-reach, reach], [f64::NEG_INFINITY, f64::INFINITY]], 0));
            for end in 0..if reach.is_finite() { 2 } else { 0 } {
                root.push(slope.relaxation(&root.boxes[k].0, 0, end), easing);
            }
        }
        // The open cases are those that are solved and not ruled out, in descending order of level.
        let (mut unsolved, mut open) = (vec![root], Vec::<(SlopeCase, ProgramSolution)>::new());
        let (mut solved, mut doubtful) = (0, 0);
        while solved < max_cases && doubtful < MAX_DOUBTFUL_CASES {
            while let Some(mut case) = unsolved.pop() {
                solved += 1;
                // A program with no solution seems infeasible, but that is no proof.
                let Some(solution) = case.program.solve()? else {
                    if prover.is_some() {
                        return Ok(RivalOutcome::Undecided);
                    }
                    continue;
                };
                if solution.level > 0.0 {
                    if prover.is_none_or(|prover| prover(&case.program)) {
                        continue;
                    }
                    doubtful += 1;
                }
                let place = open.partition_point(|other| other.1.level > solution.level);
                open.insert(place, (case, solution));
            }
            // The case with the lowest level is the most promising.
            let Some((case, solution)) = open.pop() else { return Ok(RivalOutcome::RuledOut) };
            let Some(worst) = self.worst_slope(&solution) else {
                let is_rival = solution.level <= 0.0;
                return Ok(if is_rival {
                    RivalOutcome::Found(solution)
                } else {
                    RivalOutcome::Undecided
                });
            };
            let coordinates = self.coordinates(&solution);
            let start = if solved == 1 { &self.start } else { &coordinates };
            if let Some(rival) = self.rival_near(&case.program, start.clone())? {
                return Ok(RivalOutcome::Found(rival));
            }
            // The two coordinates take turns. Any point divides the case without leaving out a fit.
            let (slope, (limits, splits)) = (&self.slopes[worst], case.boxes[worst]);
            let axis = 1 - splits % 2;
            let unit = slope.sizes[axis] / slope.sizes[2];
            let point = split_point(limits[axis], coordinates[worst][axis], unit);
            for end in 0..2 {
                let mut half = case.clone();
                (half.boxes[worst].0[axis][end], half.boxes[worst].1) = (point, splits + 1);
                half.push(slope.relaxation(&half.boxes[worst].0, axis, end), easing);
                unsolved.push(half);
            }
        }
        Ok(RivalOutcome::Undecided)
    }

    /// Returns the coordinates of a solution at each slope.
    pub fn coordinates(&self, solution: &ProgramSolution) -> Vec<[f64; 2]> {
        let mut coordinates = Vec::new();
        for slope in &self.slopes {
            coordinates.push(slope.coordinates(&solution.point));
        }
        coordinates
    }

    /// Returns the index of the slope that a solution misses most, or `None` if it meets them all.
    fn worst_slope(&self, solution: &ProgramSolution) -> Option<usize> {
        let (mut worst, mut largest) = (None, 0.0);
        for (k, slope) in self.slopes.iter().enumerate() {
            let miss = slope.miss(&solution.point, self.margin / 2.0);
            if miss > largest || miss.is_nan() {
                (worst, largest) = (Some(k), miss);
            }
        }
        worst
    }

    /// Looks for a rival among the solutions of `program`, by Newton's method from these coordinates.
    /// Unless that converges, the last step pins each value u, which makes the slopes exact.
    fn rival_near(
        &self,
        program: &MinimaxProgram,
        mut coordinates: Vec<[f64; 2]>,
    ) -> Result<Option<ProgramSolution>, WorkLimitError> {
        for step in 0..=MAX_NEWTON_STEPS {
            let mut program = program.clone();
            for (slope, &point) in self.slopes.iter().zip(&coordinates) {
                program.push(slope.constraint(linearised(point), slope.relation, self.margin));
                if step == MAX_NEWTON_STEPS {
                    program.push(slope.constraint(offset(0, point[0]), Equal, 0.0));
                }
            }
            let Some(solution) = program.solve()?.filter(|solution| solution.level < 0.0) else {
                break;
            };
            if step == MAX_NEWTON_STEPS || self.worst_slope(&solution).is_none() {
                return Ok(Some(solution));
            }
            coordinates = self.coordinates(&solution);
        }
        Ok(None)
    }
}

impl SlopeCase {
    fn push(&mut self, inequalities: Vec<Constraint>, easing: f64) {
        for inequality in inequalities {
            self.program.push(Constraint { level_factor: easing, ..inequality });
        }
    }
}

/// Returns a finite point near `wanted` at which to split a range. An infinite range is not split much
/// further out than its finite end, or than `unit`.
fn split_point([low, high]: [f64; 2], wanted: f64, unit: f64) -> f64 {
    let reach = |end: f64| (end.abs() + unit) / MIN_SPLIT_FRACTION;
    let (low, high) = match (low.is_finite(), high.is_finite()) {
        (true, true) => (low, high),
        (true, false) => (low, low + reach(low)),
        (false, true) => (high - reach(high), high),
        (false, false) => (-unit, unit),
    };
    let margin = MIN_SPLIT_FRACTION * (high - low);
    wanted.max(low + margin).min(high - margin)
}
