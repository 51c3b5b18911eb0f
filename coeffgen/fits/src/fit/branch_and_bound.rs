//! Branch and bound for the integer combination of lattice vectors with the least maximum error.
//!
//! Lattice reduction and Babai's rounding choose machine coefficients that are good in the 2-norm,
//! but a minimax fit is judged in the maximum norm. Given the errors e of such a fit at the samples,
//! and the change v_j in the fit that each reduced basis vector makes, this file looks for integers
//! m_j that minimise max |e - Σ m_j v_j|.
//!
//! Each node of the search solves that problem for real m_j, as a linear program, which gives a
//! lower bound. The last free m_j is then fixed at the integers nearest to its real value, in turn,
//! and the search descends. The number of nodes is limited, so the result need not be optimal.
//!
//! The fit's requirements may add linear inequalities on the m_j, which every result must satisfy.

use super::lattice::round_to_integer;
use super::matrix::{FloatMatrix, add_multiple, dot, max_norm, transposed};
use super::simplex::{Constraint, MinimaxProgram, ProgramSolution, UNKNOWN_LIMIT};
use crate::collect::CollectVec;
use crate::work::WorkLimitError;

/// A branch is followed only if its lower bound is at most this fraction of the best error so far.
/// A smaller gain would not be worth the nodes that it takes.
const PRUNING_FACTOR: f64 = 0.999;
/// The farther integer is tried first if the nearer one multiplies the lower bound by more than this.
const STEEP_RISE: f64 = 256.0;

/// The inequality Σ m_j `factors[j]` <= `slack`.
pub(super) struct LinearLimit {
    pub factors: Vec<f64>,
    pub slack: f64,
}

struct BranchAndBound<'a> {
    program: MinimaxProgram,
    /// The vectors v_j.
    columns: &'a [Vec<f64>],
    /// The root mean square of each v_j. The program's unknown j is m_j times this, to scale it well.
    column_norms: Vec<f64>,
    gram_schmidt: &'a [Vec<f64>],
    errors: &'a [f64],
    limits: &'a [LinearLimit],
    best_multiples: Vec<f64>,
    best_error: f64,
    nodes_left: usize,
}

/// Returns the best integer multiples of `columns` found to subtract from `errors`, which must be
/// scaled to at most about 1. `gram_schmidt` holds the Gram-Schmidt coefficients of the lattice basis.
pub(super) fn best_multiples(
    columns: &[Vec<f64>],
    gram_schmidt: &[Vec<f64>],
    errors: &[f64],
    limits: &[LinearLimit],
    max_nodes: usize,
) -> Result<Vec<f64>, WorkLimitError> {
    let root_mean_square = |column: &Vec<f64>| (dot(column, column) / column.len() as f64).sqrt();
    let column_norms: Vec<f64> =
        columns.iter().map_to_vec(|column| root_mean_square(column).max(f64::MIN_POSITIVE));
    let normalise = |(column, norm): (&Vec<f64>, &f64)| column.iter().map_to_vec(|x| x / norm);
    let normalised: FloatMatrix = columns.iter().zip(&column_norms).map_to_vec(normalise);
    let mut program = MinimaxProgram::new(columns.len());
    for (row, &error) in transposed(&normalised).into_iter().zip(errors) {
        program.push(Constraint::within_level(row, error));
    }
    for LinearLimit { factors, slack } in limits {
        let row = factors.iter().zip(&column_norms).map_to_vec(|(factor, norm)| factor / norm);
        program.push(Constraint::between(row, f64::NEG_INFINITY, *slack));
    }
    let is_zero_allowed = limits.iter().all(|limit| limit.slack >= 0.0);
    let mut search = BranchAndBound {
        program,
        columns,
        column_norms,
        gram_schmidt,
        errors,
        limits,
        best_multiples: vec![0.0; columns.len()],
        best_error: if is_zero_allowed { max_norm(errors) } else { f64::INFINITY },
        nodes_left: max_nodes,
    };
    search.visit(columns.len())?;
    Ok(search.best_multiples)
}

impl BranchAndBound<'_> {
    /// Searches the node at which the first `free_count` multiples are free and the others are fixed.
    /// Returns `false` if the node was pruned or could not be solved, or if no nodes are left.
    fn visit(&mut self, free_count: usize) -> Result<bool, WorkLimitError> {
        if self.nodes_left == 0 {
            return Ok(false);
        }
        self.nodes_left -= 1;
        let Some(ProgramSolution { point, level: lower_bound }) = self.program.solve()? else {
            return Ok(false);
        };
        if lower_bound > self.best_error * PRUNING_FACTOR {
            return Ok(false);
        }
        let multiples: Vec<f64> =
            point.iter().zip(&self.column_norms).map_to_vec(|(unknown, norm)| unknown / norm);
        self.try_rounding(multiples.clone());
        let Some(branch) = free_count.checked_sub(1) else { return Ok(true) };

        let nearest = round_to_integer(multiples[branch]);
        let direction = if multiples[branch] < nearest { -1.0 } else { 1.0 };
        // The queue holds the next integer on each side of the real value, with its step outwards.
        // The lower bound is convex in the multiple, so a side ends at its first pruned node.
        let mut queue = vec![(nearest, -direction), (nearest + direction, direction)];
        if !self.limits.is_empty() {
            // A limit may be almost impossible to meet on the nearer side, and a search that starts
            // there spends all its nodes on huge errors.
            self.program.fix_unknown(branch, Some(nearest * self.column_norms[branch]));
            if self.program.solve()?.is_none_or(|next| next.level > STEEP_RISE * lower_bound) {
                queue.swap(0, 1);
            }
        }
        while !queue.is_empty() && lower_bound <= self.best_error * PRUNING_FACTOR {
            let (multiple, step) = queue.remove(0);
            let unknown = multiple * self.column_norms[branch];
            self.program.fix_unknown(branch, Some(unknown));
            if unknown.abs() < UNKNOWN_LIMIT && self.visit(branch)? {
                queue.push((multiple + step, step));
            }
        }
        self.program.fix_unknown(branch, None);
        Ok(true)
    }

    /// Rounds real multiples to integers by Babai's nearest plane method, and keeps the result if it
    /// is within the limits and its error is the least so far.
    fn try_rounding(&mut self, mut multiples: Vec<f64>) {
        // The earlier multiples make up, as far as they can, for the rounding of the later ones.
        let mut corrections = vec![0.0; multiples.len()];
        let mut errors = self.errors.to_vec();
        for k in (0..multiples.len()).rev() {
            let integer = round_to_integer(multiples[k] + corrections[k]);
            add_multiple(&mut corrections, multiples[k] - integer, &self.gram_schmidt[k]);
            add_multiple(&mut errors, -integer, &self.columns[k]);
            multiples[k] = integer;
        }
        let is_within = |limit: &LinearLimit| dot(&limit.factors, &multiples) <= limit.slack;
        if max_norm(&errors) < self.best_error && self.limits.iter().all(is_within) {
            (self.best_error, self.best_multiples) = (max_norm(&errors), multiples);
        }
    }
}
