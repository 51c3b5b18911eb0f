//! The linear programme of a best fit, by the dual simplex method.
//!
//! Its step is the exchange of Remez, and needs no alternation. Rows can be added and their limits
//! changed between solutions, and the next one starts from the last.

use super::matrix::{self, FloatMatrix, add_multiple, dot};
use crate::numbers::float::power_of_two;
use crate::work::{self, WorkLimitError};

/// `low - slack * level <= factors · y <= high + slack * level`.
#[derive(Clone)]
pub(super) struct Constraint {
    pub factors: Vec<f64>,
    pub low: f64,
    pub high: f64,
    pub slack: f64,
}

impl Constraint {
    /// `|factors · y - value| <= level`.
    pub fn near(factors: Vec<f64>, value: f64) -> Self {
        Self { factors, low: value, high: value, slack: 1.0 }
    }
}

/// One side of a row: 1 for the high limit and -1 for the low one.
#[derive(Clone, Copy)]
struct ConstraintSide {
    row: usize,
    sign: f64,
}

/// Finds the y with the least level.
pub(super) struct MinimaxProgram {
    /// A row that boxes in each unknown, one that keeps the level above -`BOX`, then the caller's.
    rows: Vec<Constraint>,
    /// The sides that meet in the current vertex.
    active: Vec<ConstraintSide>,
    /// The columns of the inverse of their normals' matrix.
    edges: FloatMatrix,
    costs: Vec<f64>,
    steps_since_inverse: usize,
}

pub(super) struct ProgramSolution {
    pub point: Vec<f64>,
    pub level: f64,
}

/// Problems are scaled so that their unknowns are about 1, and none comes near this.
pub(super) const BOX: f64 = power_of_two(20);
/// The unknowns get costs of about this size, unlike each other, so that steps never tie.
const PERTURBATION: f64 = power_of_two(-40);
const FEASIBLE: f64 = power_of_two(-42);
const LEAST_PIVOT: f64 = power_of_two(-32);

impl MinimaxProgram {
    pub fn new(unknowns: usize) -> Self {
        let unit = |j| (0..unknowns).map(|k| f64::from(j == k)).collect();
        let boxed = |j| Constraint { factors: unit(j), low: -BOX, high: BOX, slack: 0.0 };
        let mut rows: Vec<Constraint> = (0..unknowns).map(boxed).collect();
        rows.push(Constraint {
            factors: unit(unknowns),
            low: f64::NEG_INFINITY,
            high: BOX,
            slack: 1.0,
        });
        let cost = |j| -PERTURBATION * (1.0 + (j * 633 % 1024) as f64 / 1024.0);
        let costs = (0..unknowns).map(cost).chain([1.0]).collect();
        let mut programme =
            Self { rows, active: Vec::new(), edges: Vec::new(), costs, steps_since_inverse: 0 };
        programme.restart();
        programme
    }

    fn unknowns(&self) -> usize {
        self.costs.len() - 1
    }

    /// Goes to the corner of the box where the cost is least.
    fn restart(&mut self) {
        self.active = (0..=self.unknowns()).map(|row| ConstraintSide { row, sign: 1.0 }).collect();
        self.edges = self.active.iter().map(|&side| self.normal(side)).collect();
    }

    pub fn push(&mut self, row: Constraint) {
        self.rows.push(row);
    }

    /// The rows that were pushed.
    pub fn rows(&mut self) -> &mut [Constraint] {
        let own = self.unknowns() + 1;
        &mut self.rows[own..]
    }

    /// Holds an unknown at a value, or frees it.
    pub fn hold(&mut self, unknown: usize, value: Option<f64>) {
        let row = &mut self.rows[unknown];
        (row.low, row.high) = value.map_or((-BOX, BOX), |value| (value, value));
    }

    /// The dual solution: a pushed row's index, and its multiplier with the sign of its side.
    pub fn multipliers(&self) -> Vec<(usize, f64)> {
        let pushed = |(side, edge): (&ConstraintSide, &Vec<f64>)| {
            Some((side.row.checked_sub(self.unknowns() + 1)?, -side.sign * edge[self.unknowns()]))
        };
        self.active.iter().zip(&self.edges).filter_map(pushed).collect()
    }

    /// `None` if there is no solution, or rounding errors hide it.
    pub fn solve(&mut self) -> Result<Option<ProgramSolution>, WorkLimitError> {
        let size = self.costs.len();
        let most_steps = 40 * size + 200;
        let mut tolerance = FEASIBLE;
        for step in 1..=most_steps {
            work::charge(((self.rows.len() + 6 * size) * (size + 8) / 3) as u64);
            work::check()?;
            // Steps that go on for long are chasing rounding errors.
            if step % (4 * size + 20) == 0 {
                tolerance *= 8.0;
            }
            let mut point = self.vertex();
            let Some(side) = self.most_violated(&point, tolerance) else {
                let level = point.pop().unwrap_or_default();
                return Ok(level.is_finite().then_some(ProgramSolution { point, level }));
            };
            if self.enter(side) {
                self.steps_since_inverse += 1;
                if self.steps_since_inverse > size + 16 {
                    self.invert();
                }
            } else if self.steps_since_inverse > 0 {
                self.invert();
            } else {
                break;
            }
        }
        self.restart();
        Ok(None)
    }

    fn normal(&self, side: ConstraintSide) -> Vec<f64> {
        let row = &self.rows[side.row];
        row.factors.iter().map(|factor| side.sign * factor).chain([-row.slack]).collect()
    }

    /// How far `point` is on the wrong side.
    fn violation(&self, side: ConstraintSide, point: &[f64]) -> f64 {
        let row = &self.rows[side.row];
        let limit = if side.sign > 0.0 { row.high } else { row.low };
        side.sign * (dot(&row.factors, point) - limit) - row.slack * point[self.unknowns()]
    }

    /// The unknowns and then the level. The second pass mends the first one's rounding errors.
    fn vertex(&self) -> Vec<f64> {
        let mut point = vec![0.0; self.costs.len()];
        for _ in 0..2 {
            let last = point.clone();
            for (&side, edge) in self.active.iter().zip(&self.edges) {
                add_multiple(&mut point, -self.violation(side, &last), edge);
            }
        }
        point
    }

    fn most_violated(&self, point: &[f64], tolerance: f64) -> Option<ConstraintSide> {
        let level = point[self.unknowns()];
        let (mut most, mut worst) = (tolerance * (1.0 + matrix::max_norm(point) / 16.0), None);
        for (index, row) in self.rows.iter().enumerate() {
            let value = dot(&row.factors, point);
            let (above, below) = (value - row.high, row.low - value);
            let (excess, sign) = if above > below { (above, 1.0) } else { (below, -1.0) };
            let violation = excess - row.slack * level;
            if violation > most {
                (most, worst) = (violation, Some(ConstraintSide { row: index, sign }));
            }
        }
        worst
    }

    /// Exchanges `side` for the one whose multiplier reaches 0 first, if there is one. Among those
    /// that nearly tie it takes the largest pivot, as Harris does.
    fn enter(&mut self, side: ConstraintSide) -> bool {
        let normal = self.normal(side);
        let pivots: Vec<f64> = self.edges.iter().map(|edge| dot(&normal, edge)).collect();
        let least = LEAST_PIVOT * matrix::max_norm(&pivots);
        let candidates: Vec<(usize, f64)> = (0..pivots.len())
            .filter(|&i| pivots[i] > least)
            .map(|i| (i, (-dot(&self.costs, &self.edges[i])).max(0.0)))
            .collect();
        let reach =
            |&(i, multiplier): &(usize, f64)| (multiplier + PERTURBATION / 256.0) / pivots[i];
        let reach = candidates.iter().map(reach).fold(f64::INFINITY, f64::min);
        let ties = candidates.iter().filter(|&&(i, multiplier)| multiplier / pivots[i] <= reach);
        let Some(&(leaving, _)) = ties.max_by(|a, b| pivots[a.0].total_cmp(&pivots[b.0])) else {
            return false;
        };
        let edge: Vec<f64> = self.edges[leaving].iter().map(|x| x / pivots[leaving]).collect();
        for (other, pivot) in self.edges.iter_mut().zip(pivots) {
            add_multiple(other, -pivot, &edge);
        }
        (self.edges[leaving], self.active[leaving]) = (edge, side);
        true
    }

    /// Sheds the rounding errors that the steps have gathered.
    fn invert(&mut self) {
        self.steps_since_inverse = 0;
        let normals: FloatMatrix = self.active.iter().map(|&side| self.normal(side)).collect();
        match matrix::inverse(matrix::transposed(&normals)) {
            Some(edges) => self.edges = edges,
            None => self.restart(),
        }
    }
}
