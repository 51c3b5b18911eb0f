//! The three-term recurrence of a weight's monic orthogonal polynomials on [0, 1].

use std::ops::{Add, Div, Mul, Sub};

use num_traits::Zero;

use crate::numbers::{Rational, ratio};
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

    /// The modified Chebyshev algorithm, for balls or fractions. The moments are the integrals of
    /// the polynomials Q of `basis`, twice as many as there are points.
    pub fn from_moments(moments: Vec<T>, basis: &Self) -> Self
    where
        for<'a> &'a T: Add<T, Output = T> + Sub<Output = T> + Mul<Output = T> + Div<Output = T>,
    {
        let points = moments.len() / 2;
        // row[i] is the integral of Q_(k+i) P_k, and `above` is the row of k - 1.
        let (mut above, mut row) = (Vec::<T>::new(), moments);
        let (mut centres, mut ratios) = (Vec::new(), Vec::new());
        progress::begin(points);
        for k in 0..points {
            let mut centre = &basis.centres[k] + &row[1] / &row[0];
            if let [norm, next, ..] = &above[..] {
                centre = &centre - &(next / norm);
                ratios.push(&row[0] / norm);
            }
            let next = |i: usize| {
                let offset = &basis.centres[k + i - 1] - &centre;
                let sum =
                    &(&row[i] + &offset * &row[i - 1]) + &basis.ratios[k + i - 2] * &row[i - 2];
                match ratios.last() {
                    Some(ratio) => &sum - &(&above[i] * ratio),
                    None => sum,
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
    /// For the powers of t.
    pub fn monomials(count: usize) -> Self {
        Self { centres: vec![Rational::zero(); count], ratios: vec![Rational::zero(); count - 1] }
    }

    /// For t^α (1 - t)^β, from the coefficients q and e of Gauss's continued fraction.
    pub fn jacobi(alpha: &Rational, beta: &Rational, points: usize) -> Self {
        // Over one denominator, each takes a single gcd.
        let one = alpha.denom() * beta.denom();
        let (a, b) = (alpha.numer() * beta.denom(), beta.numer() * alpha.denom());
        let sum = |k: usize| &a + &b + &one * k;
        let q = |k: usize| match k {
            1 => ratio(&a + &one, sum(2)),
            _ => ratio((&a + &one * k) * sum(k), sum(2 * k - 1) * sum(2 * k)),
        };
        let e = |k: usize| ratio((&b + &one * k) * &one * k, sum(2 * k) * sum(2 * k + 1));
        let (q, e): (Vec<_>, Vec<_>) =
            ((1..=points).map(q).collect(), (1..points).map(e).collect());
        let later_centres = q[1..].iter().zip(&e).map(|(q, e)| q + e);
        Self {
            centres: [q[0].clone()].into_iter().chain(later_centres).collect(),
            ratios: q.iter().zip(&e).map(|(q, e)| q * e).collect(),
        }
    }
}
