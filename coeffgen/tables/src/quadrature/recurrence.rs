//! The three-term recurrence of the monic polynomials P_k that are orthogonal for a weight
//! function:
//!
//! ```text
//! P_(k+1)(t) = (t - a_k) P_k(t) - b_k P_(k-1)(t),    P_0 = 1,  P_(-1) = 0.
//! ```
//!
//! A Gauss rule is computed from the a_k and b_k. This file has their closed form for Jacobi
//! weights, and computes them from the moments of any other weight. The code is generic, so that it
//! runs both in balls, to enclose a rule, and in exact fractions, to prove that a node or a weight
//! is rational.

use std::ops::{Add, Div, Mul, Sub};

use num_bigint::BigInt;

use crate::collect::CollectVec;
use crate::numbers::{Ball, Rational, ratio};
use crate::progress;
use crate::work::{self, WorkLimitError};

/// A type in which a recurrence can be computed: a ball, or an exact fraction.
pub(super) trait RecurrenceScalar: Clone {
    /// Returns `numerator / denominator` at the precision of `self`, whose value is not used.
    fn fraction(&self, numerator: BigInt, denominator: BigInt) -> Self;

    /// Returns the integer `value` at the precision of `self`.
    fn constant(&self, value: usize) -> Self {
        self.fraction(value.into(), 1.into())
    }
}

impl RecurrenceScalar for Ball {
    fn fraction(&self, numerator: BigInt, denominator: BigInt) -> Self {
        Self::integer(numerator, self.bits()) / &denominator
    }
}

impl RecurrenceScalar for Rational {
    fn fraction(&self, numerator: BigInt, denominator: BigInt) -> Self {
        ratio(numerator, denominator)
    }
}

/// The four arithmetic operations on references to a [`RecurrenceScalar`] `T`.
pub(super) trait FieldOperations<T>:
    Sized + Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Div<Output = T>
{
}

impl FieldOperations<Ball> for &Ball {}
impl FieldOperations<Rational> for &Rational {}

/// The coefficients that define P_1 to P_n.
///
/// They are also the Jacobi matrix of n rows: the symmetric tridiagonal matrix with a_k on its
/// diagonal and √b_k beside it, whose characteristic polynomial is P_n.
#[derive(Clone)]
pub struct ThreeTermRecurrence<T> {
    /// The coefficients a_0 to a_(n-1).
    pub diagonal: Vec<T>,
    /// The coefficients b_1 to b_(n-1), so b_k is at index k - 1. Each b_k is the squared norm of
    /// P_k divided by that of P_(k-1).
    pub off_diagonal_squares: Vec<T>,
}

impl<T: Clone> ThreeTermRecurrence<T> {
    /// Returns the recurrence with `convert` applied to every coefficient.
    pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> ThreeTermRecurrence<U> {
        ThreeTermRecurrence {
            diagonal: self.diagonal.iter().map_to_vec(&convert),
            off_diagonal_squares: self.off_diagonal_squares.iter().map_to_vec(&convert),
        }
    }

    /// Returns the first `rows` rows.
    pub fn truncated(&self, rows: usize) -> Self {
        Self {
            diagonal: self.diagonal[..rows].to_vec(),
            off_diagonal_squares: self.off_diagonal_squares[..rows - 1].to_vec(),
        }
    }

    /// Iterates over the pairs (a_k, b_k) for k from 1, which are the steps that follow
    /// P_1 = t - a_0.
    pub fn steps(&self) -> impl Iterator<Item = (&T, &T)> {
        self.diagonal[1..].iter().zip(&self.off_diagonal_squares)
    }

    /// Returns the recurrence of the monomials t^k, in which every coefficient is zero.
    pub fn monomials(rows: usize, zero: T) -> Self {
        Self { diagonal: vec![zero.clone(); rows], off_diagonal_squares: vec![zero; rows - 1] }
    }

    /// Returns the recurrence of the Jacobi polynomials for the weight t^α (1 - t)^β on [0, 1], at
    /// the precision of `prototype`. With s = α + β, its coefficients are
    ///
    /// ```text
    /// a_k = 1/2 + (α - β) s / (2 (s + 2k) (s + 2k + 2)),
    /// b_k = k (α + k) (β + k) (s + k) / ((s + 2k)² (s + 2k + 1) (s + 2k - 1)).
    /// ```
    pub(super) fn jacobi(alpha: &Rational, beta: &Rational, rows: usize, prototype: &T) -> Self
    where
        T: RecurrenceScalar,
    {
        // Multiplying α, β and 1 by a common denominator keeps the formulas in integers.
        let one = alpha.denom() * beta.denom();
        let (alpha, beta) = (alpha.numer() * beta.denom(), beta.numer() * alpha.denom());
        let s_plus = |k: usize| &alpha + &beta + &one * k;

        // The formula for a_0 is 0/0 if s = 0, and that for b_1 is 0/0 if s = -1. So these two have
        // the common factor cancelled.
        let a = |k: usize| match k {
            0 => prototype.fraction(&alpha + &one, s_plus(2)),
            _ if alpha == beta => prototype.fraction(1.into(), 2.into()),
            _ => {
                let product = s_plus(2 * k) * s_plus(2 * k + 2);
                prototype.fraction(&product + (&alpha - &beta) * s_plus(0), product * 2)
            }
        };
        let b = |k: usize| {
            let numerator = (&alpha + &one * k) * (&beta + &one * k) * &one * k;
            let denominator = s_plus(2 * k).pow(2) * s_plus(2 * k + 1);
            match k {
                1 => prototype.fraction(numerator, denominator),
                _ => prototype.fraction(numerator * s_plus(k), denominator * s_plus(2 * k - 1)),
            }
        };
        Self { diagonal: (0..rows).map_to_vec(a), off_diagonal_squares: (1..rows).map_to_vec(b) }
    }

    /// Computes n rows of a weight's recurrence from 2n modified moments, by the modified Chebyshev
    /// algorithm (Gautschi, "On generating orthogonal polynomials", 1982).
    ///
    /// `moments[j]` is the integral of the weight times Q_j, where the Q_j are the monic
    /// polynomials that the recurrence `basis` defines.
    pub(super) fn from_moments(moments: Vec<T>, basis: &Self) -> Result<Self, WorkLimitError>
    where
        for<'a> &'a T: FieldOperations<T>,
    {
        let rows = moments.len() / 2;
        // In step k, mixed[i] is the integral of the weight times Q_(k+i) P_k, and `previous` holds
        // the same for k - 1. By orthogonality, mixed[0] is the squared norm of P_k.
        let (mut previous, mut mixed) = (Vec::<T>::new(), moments);
        let (mut diagonal, mut off_diagonal_squares) = (Vec::new(), Vec::new());
        progress::begin(rows);
        for k in 0..rows {
            work::check()?;
            let mut a = &basis.diagonal[k] + &(&mixed[1] / &mixed[0]);
            if let [previous_norm, previous_second, ..] = &previous[..] {
                a = &a - &(previous_second / previous_norm);
                off_diagonal_squares.push(&mixed[0] / previous_norm);
            }
            // The integral with Q_(k+i-1) P_(k+1) follows from the recurrences of both P and Q.
            let next_moment = |i: usize| {
                let diagonal_difference = &basis.diagonal[k + i - 1] - &a;
                let sum = &mixed[i] + &(&diagonal_difference * &mixed[i - 1]);
                let sum = &sum + &(&basis.off_diagonal_squares[k + i - 2] * &mixed[i - 2]);
                match off_diagonal_squares.last() {
                    Some(b) => &sum - &(&previous[i] * b),
                    None => sum,
                }
            };
            (mixed, previous) = ((2..mixed.len()).map_to_vec(next_moment), mixed);
            diagonal.push(a);
            progress::advance(1);
        }
        Ok(Self { diagonal, off_diagonal_squares })
    }
}
