//! The three-term recurrence of a weight's monic orthogonal polynomials on [0, 1].

use std::ops::{Div, Mul, Sub};

use num_traits::Zero;

use crate::numbers::{Rational, whole};
use crate::progress;

/// P_(k+1)(t) = (t - centres[k]) P_k(t) - ratios[k - 1] P_(k-1)(t).
pub(super) struct Recurrence<T> {
    pub centres: Vec<T>,
    /// One fewer than the centres. Each is the ratio of two squared norms.
    pub ratios: Vec<T>,
}

impl<T> Recurrence<T> {
    pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> Recurrence<U> {
        Recurrence {
            centres: self.centres.iter().map(&convert).collect(),
            ratios: self.ratios.iter().map(&convert).collect(),
        }
    }

    /// Chebyshev's algorithm, from twice as many moments as points. For balls or fractions.
    pub fn from_moments(moments: Vec<T>) -> Self
    where
        T: Clone,
        for<'a> T: Sub<&'a T, Output = T> + Mul<&'a T, Output = T> + Div<&'a T, Output = T>,
    {
        let points = moments.len() / 2;
        // row[i] is the integral of t^(k+i) P_k, and `above` is the row of k - 1.
        let (mut above, mut row) = (Vec::<T>::new(), moments);
        let (mut centres, mut ratios) = (Vec::new(), Vec::new());
        progress::begin(points);
        for _ in 0..points {
            let mut centre = row[1].clone() / &row[0];
            if let [norm, next, ..] = &above[..] {
                centre = centre - &(next.clone() / norm);
                ratios.push(row[0].clone() / norm);
            }
            let next = |i: usize| {
                let shifted = row[i].clone() - &(row[i - 1].clone() * &centre);
                match ratios.last() {
                    Some(ratio) => shifted - &(above[i].clone() * ratio),
                    None => shifted,
                }
            };
            (row, above) = ((2..row.len()).map(next).collect(), row);
            centres.push(centre);
            progress::advance(1);
        }
        Self { centres, ratios }
    }
}

impl Recurrence<Rational> {
    /// For t^α (1 - t)^β, from the coefficients q and e of Gauss's continued fraction.
    pub fn jacobi(alpha: &Rational, beta: &Rational, points: usize) -> Self {
        let sum = |k: usize| alpha + beta + whole(k);
        let q = |k: usize| match k {
            1 => (alpha + whole(1)) / sum(2),
            _ => (alpha + whole(k)) * sum(k) / (sum(2 * k - 1) * sum(2 * k)),
        };
        let e = |k: usize| match k {
            0 => Rational::zero(),
            _ => whole(k) * (beta + whole(k)) / (sum(2 * k) * sum(2 * k + 1)),
        };
        Self {
            centres: (0..points).map(|k| q(k + 1) + e(k)).collect(),
            ratios: (1..points).map(|k| q(k) * e(k)).collect(),
        }
    }
}
