//! The linear program of a discrete minimax fit, solved in `f64` by the dual simplex method.
//!
//! The variables are n unknowns y and one more, the "level", which is to be minimised. A typical
//! constraint is |a·y - b| <= level, for one sample point. The method moves between vertices, at each
//! of which n + 1 constraints are active. Each step exchanges one of those for the most violated
//! constraint. That is the single exchange of the Remez algorithm, but it needs no alternation of
//! signs.
//!
//! Adding constraints or changing their limits keeps the current vertex dual feasible, so each
//! solution starts from the last. The results only guide a search, and are not proven.

use std::rc::Rc;

use super::matrix::{self, FloatMatrix, add_multiple, dot};
use crate::collect::CollectVec;
use crate::numbers::float::power_of_two;
use crate::work::{self, WorkLimitError};

/// Every unknown is confined to within this of 0, which provides a first vertex. Callers scale their
/// unknowns to about 1, so that this limit does not affect the optimum.
pub(super) const UNKNOWN_LIMIT: f64 = power_of_two(20);
/// The unknowns get distinct costs of about this size, against a cost of 1 for the level. That
/// prevents the ties which would make the method cycle, and hardly moves the optimum.
const COST_PERTURBATION: f64 = power_of_two(-40);
/// In the ratio test, a multiplier may become negative by this much for the sake of a larger pivot.
const MULTIPLIER_TOLERANCE: f64 = COST_PERTURBATION / 256.0;
/// A violation below this is taken for rounding error. It allows 11 bits for errors to accumulate.
const FEASIBILITY_TOLERANCE: f64 = power_of_two(-42);
/// A pivot below this fraction of the largest is never used, as it would ruin the inverse.
const MIN_RELATIVE_PIVOT: f64 = power_of_two(-32);

/// The constraint `low - level_factor * level <= factors · y <= high + level_factor * level`.
#[derive(Clone)]
pub struct Constraint {
    pub factors: Vec<f64>,
    pub low: f64,
    pub high: f64,
    pub level_factor: f64,
}

impl Constraint {
    /// Returns the constraint `|factors · y - target| <= level`.
    pub fn within_level(factors: Vec<f64>, target: f64) -> Self {
        Self { factors, low: target, high: target, level_factor: 1.0 }
    }

    /// Returns the constraint `low <= factors · y <= high`, which does not involve the level.
    pub fn between(factors: Vec<f64>, low: f64, high: f64) -> Self {
        Self { factors, low, high, level_factor: 0.0 }
    }
}

/// One of the two inequalities of a constraint.
#[derive(Clone, Copy)]
struct ConstraintSide {
    constraint: usize,
    /// This is 1 for the upper limit and -1 for the lower one.
    sign: f64,
}

/// A copy shares the constraints, so that it is a cheap way to try more of them from the same vertex.
#[derive(Clone)]
pub struct MinimaxProgram {
    /// The first n constraints confine the unknowns, and the next keeps the level above
    /// `-UNKNOWN_LIMIT`. The caller's constraints follow.
    constraints: Vec<Rc<Constraint>>,
    /// The n + 1 inequalities that hold with equality at the current vertex.
    active: Vec<ConstraintSide>,
    /// The columns of the inverse of the matrix whose rows are the active normals. Moving along
    /// column i changes active inequality i only, so it is the direction of an edge.
    edges: FloatMatrix,
    /// The objective's coefficients, for the unknowns and then for the level.
    costs: Vec<f64>,
    updates_since_inversion: usize,
    /// The level only rises as the method runs. Once it is above this, the vertex is returned as it is,
    /// although it may not be feasible. Its multipliers then show that the level is at least that high.
    pub cutoff: f64,
}

pub struct ProgramSolution {
    /// The unknowns y.
    pub point: Vec<f64>,
    pub level: f64,
}

impl MinimaxProgram {
    pub fn new(unknowns: usize) -> Self {
        let unit_vector = |j| (0..unknowns).map_to_vec(|k| f64::from(j == k));
        let confined =
            |j| Rc::new(Constraint::between(unit_vector(j), -UNKNOWN_LIMIT, UNKNOWN_LIMIT));
        let mut constraints = (0..unknowns).map_to_vec(confined);
        constraints.push(Rc::new(Constraint {
            factors: vec![0.0; unknowns],
            low: f64::NEG_INFINITY,
            high: UNKNOWN_LIMIT,
            level_factor: 1.0,
        }));
        // As 633/1024 is near the golden ratio's fractional part, its multiples spread evenly.
        let cost = |j| -COST_PERTURBATION * (1.0 + (j * 633 % 1024) as f64 / 1024.0);
        let mut program = Self {
            constraints,
            active: Vec::new(),
            edges: Vec::new(),
            costs: (0..unknowns).map(cost).chain([1.0]).collect_vec(),
            updates_since_inversion: 0,
            cutoff: f64::INFINITY,
        };
        program.restart();
        program
    }

    fn unknowns(&self) -> usize {
        self.costs.len() - 1
    }

    /// Moves to the vertex that is optimal without the caller's constraints. The matrix of its
    /// normals is diagonal with entries ±1, and so is its own inverse.
    fn restart(&mut self) {
        let upper_side = |constraint| ConstraintSide { constraint, sign: 1.0 };
        self.active = (0..=self.unknowns()).map_to_vec(upper_side);
        self.edges = self.active.iter().map_to_vec(|&side| self.normal(side));
    }

    /// Adds a constraint, and returns its place among those that were pushed.
    pub fn push(&mut self, constraint: Constraint) -> usize {
        self.constraints.push(Rc::new(constraint));
        self.constraints.len() - self.costs.len() - 1
    }

    pub fn constraint(&self, place: usize) -> &Constraint {
        &self.constraints[self.costs.len() + place]
    }

    /// Changes the lower and the upper limit of a constraint that was pushed.
    pub fn set_limits(&mut self, place: usize, limits: (f64, f64)) {
        let constraint = Rc::make_mut(&mut self.constraints[self.costs.len() + place]);
        (constraint.low, constraint.high) = limits;
    }

    /// Fixes an unknown at a value, or frees it again if `value` is `None`.
    pub fn fix_unknown(&mut self, unknown: usize, value: Option<f64>) {
        let constraint = Rc::make_mut(&mut self.constraints[unknown]);
        (constraint.low, constraint.high) =
            value.map_or((-UNKNOWN_LIMIT, UNKNOWN_LIMIT), |value| (value, value));
    }

    /// Returns the dual solution: for each active constraint that was pushed, its index among those
    /// and its Lagrange multiplier. The multiplier is negated if the lower limit is the active one.
    pub fn multipliers(&self) -> Vec<(usize, f64)> {
        let if_pushed = |(side, edge): (&ConstraintSide, &Vec<f64>)| {
            let index = side.constraint.checked_sub(self.unknowns() + 1)?;
            Some((index, -side.sign * edge[self.unknowns()]))
        };
        self.active.iter().zip(&self.edges).filter_map(if_pushed).collect_vec()
    }

    /// Returns `None` if the program is infeasible, or if rounding errors keep it from being solved.
    pub fn solve(&mut self) -> Result<Option<ProgramSolution>, WorkLimitError> {
        // A solution normally takes a few steps for each variable. These multiples are empirical.
        let variables = self.costs.len();
        let max_steps = 40 * variables + 200;
        let steps_per_loosening = 4 * variables + 20;
        // An inversion costs about as much as one update for each variable.
        let updates_per_inversion = variables + 16;
        let step_cost = (self.constraints.len() + 6 * variables) * (variables + 8) / 3;

        let mut tolerance = FEASIBILITY_TOLERANCE;
        for step in 1..=max_steps {
            work::charge(step_cost as u64);
            work::check()?;
            // A run that goes on for long is probably chasing rounding errors.
            if step % steps_per_loosening == 0 {
                tolerance *= 8.0;
            }
            let mut point = self.vertex();
            let is_cut_off = dot(&self.costs, &point) > self.cutoff;
            let violated = if is_cut_off { None } else { self.most_violated(&point, tolerance) };
            let Some(violated) = violated else {
                let level = point.pop().unwrap_or_default();
                return Ok(level.is_finite().then_some(ProgramSolution { point, level }));
            };
            if self.exchange(violated) {
                self.updates_since_inversion += 1;
                if self.updates_since_inversion > updates_per_inversion {
                    self.recompute_inverse();
                }
            } else if self.updates_since_inversion > 0 {
                // The lack of a pivot may be due to the errors in the updated inverse.
                self.recompute_inverse();
            } else {
                break;
            }
        }
        self.restart();
        Ok(None)
    }

    /// Returns the outward normal of an inequality, in the space of the unknowns and the level.
    fn normal(&self, side: ConstraintSide) -> Vec<f64> {
        let Constraint { factors, level_factor, .. } = &*self.constraints[side.constraint];
        factors.iter().map(|factor| side.sign * factor).chain([-level_factor]).collect_vec()
    }

    /// Returns by how much `point` violates an inequality. It is negative if the inequality is slack.
    fn violation(&self, side: ConstraintSide, point: &[f64]) -> f64 {
        let constraint = &*self.constraints[side.constraint];
        let limit = if side.sign > 0.0 { constraint.high } else { constraint.low };
        side.sign * (dot(&constraint.factors, point) - limit)
            - constraint.level_factor * point[self.unknowns()]
    }

    /// Returns the current vertex: the unknowns and then the level. The first pass solves for it, and
    /// the second is a step of iterative refinement.
    fn vertex(&self) -> Vec<f64> {
        let mut point = vec![0.0; self.costs.len()];
        for _ in 0..2 {
            let previous = point.clone();
            for (&side, edge) in self.active.iter().zip(&self.edges) {
                add_multiple(&mut point, -self.violation(side, &previous), edge);
            }
        }
        point
    }

    /// Returns the inequality that `point` violates most, unless all hold to within the tolerance.
    fn most_violated(&self, point: &[f64], tolerance: f64) -> Option<ConstraintSide> {
        let level = point[self.unknowns()];
        // Rounding errors grow with the point, so the tolerance becomes relative for a large one.
        let mut max_violation = tolerance * (1.0 + matrix::max_norm(point) / 16.0);
        let mut worst = None;
        for (index, constraint) in self.constraints.iter().enumerate() {
            let constraint = &**constraint;
            let value = dot(&constraint.factors, point);
            let (above, below) = (value - constraint.high, constraint.low - value);
            let (excess, sign) = if above > below { (above, 1.0) } else { (below, -1.0) };
            let violation = excess - constraint.level_factor * level;
            if violation > max_violation {
                max_violation = violation;
                worst = Some(ConstraintSide { constraint: index, sign });
            }
        }
        worst
    }

    /// Makes `entering` active in place of the inequality whose multiplier would reach 0 first.
    /// Among near ties it takes the largest pivot, which is Harris's two-pass ratio test. Returns
    /// `false` if there is no usable pivot.
    fn exchange(&mut self, entering: ConstraintSide) -> bool {
        let normal = self.normal(entering);
        let pivots: Vec<f64> = self.edges.iter().map_to_vec(|edge| dot(&normal, edge));
        let min_pivot = MIN_RELATIVE_PIVOT * matrix::max_norm(&pivots);
        let multiplier = |i: usize| (-dot(&self.costs, &self.edges[i])).max(0.0);
        let (mut max_ratio, mut leaving) = (f64::INFINITY, None);
        for (i, &pivot) in pivots.iter().enumerate() {
            if pivot > min_pivot {
                max_ratio = max_ratio.min((multiplier(i) + MULTIPLIER_TOLERANCE) / pivot);
            }
        }
        let mut largest = min_pivot;
        for (i, &pivot) in pivots.iter().enumerate() {
            if pivot > min_pivot && pivot >= largest && multiplier(i) / pivot <= max_ratio {
                (leaving, largest) = (Some(i), pivot);
            }
        }
        let Some(leaving) = leaving else { return false };

        // Replacing one row of the matrix changes its inverse by a matrix of rank one.
        let edge: Vec<f64> = self.edges[leaving].iter().map_to_vec(|x| x / pivots[leaving]);
        for (other, pivot) in self.edges.iter_mut().zip(pivots) {
            add_multiple(other, -pivot, &edge);
        }
        (self.edges[leaving], self.active[leaving]) = (edge, entering);
        true
    }

    /// Inverts the matrix of active normals afresh, to discard the rounding errors of the updates.
    fn recompute_inverse(&mut self) {
        self.updates_since_inversion = 0;
        let normals: FloatMatrix = self.active.iter().map_to_vec(|&side| self.normal(side));
        match matrix::inverse(matrix::transposed(&normals)) {
            Some(edges) => self.edges = edges,
            None => self.restart(),
        }
    }
}
