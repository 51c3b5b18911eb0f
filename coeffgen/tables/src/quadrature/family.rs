//! The families of Gauss-type rules, and the Jacobi matrix of each.
//!
//! The nodes of a Gauss rule are the eigenvalues of the Jacobi matrix of the weight function's
//! recurrence P_(k+1) = (t - a_k) P_k - b_k P_(k-1). Radau, Lobatto and Kronrod rules are the Gauss
//! rules of a matrix whose last rows are changed. This file makes those changes, so that one
//! eigenvalue solver serves every family.
//!
//! The variable t is normalised so that the finite ends of the interval are t = 0 and t = 1. An end
//! is identified by that value.

use super::recurrence::{FieldOperations, RecurrenceScalar, ThreeTermRecurrence};
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::work::{self, WorkLimitError};

/// Which nodes of a rule are prescribed. All the others are placed for the highest degree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RuleFamily {
    /// No node is prescribed.
    Gauss,
    /// One node is at the given end, 0 or 1.
    Radau(usize),
    /// There is a node at each end.
    Lobatto,
    /// Of its 2n + 1 nodes, n are those of the n-point Gauss rule.
    Kronrod,
}

impl RuleFamily {
    /// Returns the degree up to which a rule of `points` nodes integrates polynomials exactly.
    #[cfg(feature = "emit")]
    pub fn degree(self, points: usize, is_symmetric: bool) -> usize {
        match self {
            Self::Gauss => 2 * points - 1,
            Self::Radau(_) => 2 * points - 2,
            Self::Lobatto => 2 * points - 3,
            Self::Kronrod => {
                let degree = 3 * (points / 2) + 1;
                // A symmetric rule is exact for every odd power, so an even degree rises by one.
                if is_symmetric && degree.is_multiple_of(2) { degree + 1 } else { degree }
            }
        }
    }

    /// Returns how many rows of the weight function's recurrence a rule of `points` nodes depends
    /// on.
    pub fn recurrence_rows(self, points: usize) -> usize {
        if self == Self::Kronrod { (3 * (points / 2)).div_ceil(2) + 1 } else { points }
    }

    /// Returns the end at which a node is prescribed, if it is. `rank` counts the nodes from 0 in
    /// ascending order of t.
    pub fn prescribed_end(self, rank: usize, points: usize) -> Option<usize> {
        let has_node_at = |end: usize| self == Self::Lobatto || self == Self::Radau(end);
        (0..2).find(|&end| has_node_at(end) && rank == end * (points - 1))
    }

    /// Returns the Jacobi matrix of the rule with n = `points` nodes, given as many rows of the
    /// weight function's recurrence as [`recurrence_rows`](Self::recurrence_rows) asks for.
    ///
    /// Radau and Lobatto rules change the last row so that P_n vanishes at the prescribed ends
    /// (Golub, "Some modified matrix eigenvalue problems", 1973). With q = P_(n-1) / P_(n-2), the
    /// condition P_n(t) = 0 reads (t - a_(n-1)) q(t) = b_(n-1).
    pub(super) fn jacobi_matrix<T: RecurrenceScalar>(
        self,
        mut recurrence: ThreeTermRecurrence<T>,
        points: usize,
    ) -> Result<ThreeTermRecurrence<T>, WorkLimitError>
    where
        for<'a> &'a T: FieldOperations<T>,
    {
        let ends = [0, 1].map_each(|end| recurrence.diagonal[0].constant(end));
        match self {
            Self::Gauss => {}
            Self::Radau(end) if points == 1 => recurrence.diagonal[0] = ends[end].clone(),
            Self::Radau(end) => {
                // The condition at one end determines a_(n-1).
                let quotient = last_quotient::<T>(&recurrence, &ends[end]);
                let correction = &recurrence.off_diagonal_squares[points - 2] / &quotient;
                recurrence.diagonal[points - 1] = &ends[end] - &correction;
            }
            Self::Lobatto => {
                // The conditions at both ends determine a_(n-1) and b_(n-1).
                let [q0, q1] = [0, 1].map_each(|end| last_quotient::<T>(&recurrence, &ends[end]));
                let a = &q1 / &(&q1 - &q0);
                recurrence.off_diagonal_squares[points - 2] = &(&ends[0] - &a) * &q0;
                recurrence.diagonal[points - 1] = a;
            }
            Self::Kronrod => return kronrod_matrix::<T>(recurrence, points / 2),
        }
        Ok(recurrence)
    }
}

/// Returns P_(n-1)(t) / P_(n-2)(t) for a recurrence of n rows.
///
/// The recurrence is run on the quotients rather than on the polynomials, because errors in the
/// quotients do not grow when t lies outside the zeros, as an end of the interval does.
fn last_quotient<T: RecurrenceScalar>(recurrence: &ThreeTermRecurrence<T>, t: &T) -> T
where
    for<'a> &'a T: FieldOperations<T>,
{
    let steps = recurrence.steps().take(recurrence.diagonal.len() - 2);
    steps.fold(t - &recurrence.diagonal[0], |quotient, (a, b)| &(t - a) - &(b / &quotient))
}

/// Returns the Jacobi matrix of the Kronrod rule that adds n + 1 nodes to the n-point Gauss rule.
///
/// The rule has real nodes and positive weights exactly if every b_k of the result is positive
/// (Laurie, "Calculation of Gauss-Kronrod quadrature rules", 1997).
///
/// The rule's degree of exactness fixes the first n + 1 rows to be those of the weight function. It
/// also fixes the first n - 1 coefficients of the trailing block of n rows. The rule contains the
/// Gauss nodes if that block has the characteristic polynomial P_n. The block is itself the Jacobi
/// matrix of some measure, and is recovered from that measure's moments:
///
/// - The integrals of P_0 to P_(n-1) depend only on the block's known coefficients.
/// - The integral of every multiple of P_n is 0, since the measure lives on the zeros of P_n.
fn kronrod_matrix<T: RecurrenceScalar>(
    mut recurrence: ThreeTermRecurrence<T>,
    n: usize,
) -> Result<ThreeTermRecurrence<T>, WorkLimitError>
where
    for<'a> &'a T: FieldOperations<T>,
{
    let [zero, one] = [0, 1].map_each(|value| recurrence.diagonal[0].constant(value));
    let block_a = recurrence.diagonal.split_off(n + 1);
    let block_b = recurrence.off_diagonal_squares.split_off(n + 1);

    // `current` and `previous` are the coefficients of P_l and P_(l-1) in the block's own
    // orthogonal polynomials. The integral of P_l is its coefficient of degree 0, so only the
    // coefficients that can still reach degree 0 by step n - 1 are kept.
    let (mut current, mut previous) = (vec![one.clone()], Vec::<T>::new());
    let mut moments = vec![one];
    for l in 0..n - 1 {
        work::check()?;
        let next_coefficient = |k: usize| {
            let mut sum = if k > 0 { current[k - 1].clone() } else { zero.clone() };
            if let Some(coefficient) = current.get(k) {
                sum = &sum + &(&(&block_a[k] - &recurrence.diagonal[l]) * coefficient);
            }
            if let Some(coefficient) = current.get(k + 1) {
                sum = &sum + &(&block_b[k] * coefficient);
            }
            if let Some(coefficient) = previous.get(k) {
                sum = &sum - &(&recurrence.off_diagonal_squares[l - 1] * coefficient);
            }
            sum
        };
        let highest_needed = (l + 1).min(n - 2 - l);
        (current, previous) = ((0..=highest_needed).map_to_vec(next_coefficient), current);
        moments.push(current[0].clone());
    }
    moments.resize(2 * n, zero.clone());

    // The basis of the moments is P_0 to P_n, continued by the multiples (t - a_n)^j P_n.
    let mut basis = recurrence.truncated(n);
    basis.diagonal.resize(2 * n, recurrence.diagonal[n].clone());
    basis.off_diagonal_squares.resize(2 * n - 1, zero);
    let block = ThreeTermRecurrence::<T>::from_moments(moments, &basis)?;
    recurrence.diagonal.push_all(block.diagonal);
    recurrence.off_diagonal_squares.push_all(block.off_diagonal_squares);
    Ok(recurrence)
}
