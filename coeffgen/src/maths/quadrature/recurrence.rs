//! The three-term recurrence of a weight's monic orthogonal polynomials, in balls or in fractions.

use std::ops::{Add, Div, Mul, Sub};

use num_bigint::BigInt;

use crate::numbers::{Ball, Rational, ratio};
use crate::progress;
use crate::work::{self, WorkLimitError};

pub(super) trait RecurrenceScalar: Clone {
    /// A fraction, at the precision of this number.
    fn fraction(&self, top: BigInt, bottom: BigInt) -> Self;

    fn constant(&self, value: usize) -> Self {
        self.fraction(value.into(), 1.into())
    }
}

impl RecurrenceScalar for Ball {
    fn fraction(&self, top: BigInt, bottom: BigInt) -> Self {
        Self::integer(top, self.bits()) / &bottom
    }
}

impl RecurrenceScalar for Rational {
    fn fraction(&self, top: BigInt, bottom: BigInt) -> Self {
        ratio(top, bottom)
    }
}

/// What a reference to a `Number` can do.
pub(super) trait FieldOperations<T>:
    Sized + Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Div<Output = T>
{
}

impl FieldOperations<Ball> for &Ball {}
impl FieldOperations<Rational> for &Rational {}

/// P_(k+1)(t) = (t - centres[k]) P_k(t) - ratios[k - 1] P_(k-1)(t).
///
/// It is also a Jacobi matrix, with the centres on the diagonal and the ratios' roots beside it.
#[derive(Clone)]
pub(crate) struct ThreeTermRecurrence<T> {
    pub centres: Vec<T>,
    /// One fewer than the centres. Each is the ratio of two squared norms.
    pub ratios: Vec<T>,
}

impl<T: Clone> ThreeTermRecurrence<T> {
    pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> ThreeTermRecurrence<U> {
        ThreeTermRecurrence {
            centres: self.centres.iter().map(&convert).collect(),
            ratios: self.ratios.iter().map(&convert).collect(),
        }
    }

    pub fn first(&self, rows: usize) -> Self {
        Self { centres: self.centres[..rows].to_vec(), ratios: self.ratios[..rows - 1].to_vec() }
    }

    /// For the powers of t.
    pub fn monomials(rows: usize, zero: T) -> Self {
        Self { centres: vec![zero.clone(); rows], ratios: vec![zero; rows - 1] }
    }

    /// For t^α (1 - t)^β, in numbers like `sample`.
    pub(super) fn jacobi(alpha: &Rational, beta: &Rational, rows: usize, sample: &T) -> Self
    where
        T: RecurrenceScalar,
    {
        // α, β and 1 over one denominator.
        let one = alpha.denom() * beta.denom();
        let (a, b) = (alpha.numer() * beta.denom(), beta.numer() * alpha.denom());
        let sum = |k: usize| &a + &b + &one * k;
        // The first of each has a factor cancelled, which may be zero.
        let centre = |k: usize| match k {
            0 => sample.fraction(&a + &one, sum(2)),
            _ if a == b => sample.fraction(1.into(), 2.into()),
            _ => {
                let both = sum(2 * k) * sum(2 * k + 2);
                sample.fraction(&both + (&a - &b) * sum(0), both * 2)
            }
        };
        let ratio = |k: usize| {
            let top = (&a + &one * k) * (&b + &one * k) * &one * k;
            let bottom = sum(2 * k).pow(2) * sum(2 * k + 1);
            match k {
                1 => sample.fraction(top, bottom),
                _ => sample.fraction(top * sum(k), bottom * sum(2 * k - 1)),
            }
        };
        Self { centres: (0..rows).map(centre).collect(), ratios: (1..rows).map(ratio).collect() }
    }

    /// The modified Chebyshev algorithm. The moments are the integrals of the polynomials Q of
    /// `basis`, twice as many as there are to be rows.
    pub(super) fn from_moments(moments: Vec<T>, basis: &Self) -> Result<Self, WorkLimitError>
    where
        for<'a> &'a T: FieldOperations<T>,
    {
        let rows = moments.len() / 2;
        // row[i] is the integral of Q_(k+i) P_k, and `above` is the row of k - 1.
        let (mut above, mut row) = (Vec::<T>::new(), moments);
        let (mut centres, mut ratios) = (Vec::new(), Vec::new());
        progress::begin(rows);
        for k in 0..rows {
            work::check()?;
            let mut centre = &basis.centres[k] + &(&row[1] / &row[0]);
            if let [norm, next, ..] = &above[..] {
                centre = &centre - &(next / norm);
                ratios.push(&row[0] / norm);
            }
            let next = |i: usize| {
                let offset = &basis.centres[k + i - 1] - &centre;
                let sum = &row[i] + &(&offset * &row[i - 1]);
                let sum = &sum + &(&basis.ratios[k + i - 2] * &row[i - 2]);
                match ratios.last() {
                    Some(ratio) => &sum - &(&above[i] * ratio),
                    None => sum,
                }
            };
            (row, above) = ((2..row.len()).map(next).collect(), row);
            centres.push(centre);
            progress::advance(1);
        }
        Ok(Self { centres, ratios })
    }
}
