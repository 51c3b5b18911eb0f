//! The Jacobi matrix of each family of rules, from the weight's recurrence.

use super::recurrence::{FieldOperations, RecurrenceScalar, ThreeTermRecurrence};
use crate::work::{self, WorkLimitError};

/// The ends are those of the weight's own variable t: 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RuleFamily {
    Gauss,
    /// With a node at this end.
    Radau(usize),
    Lobatto,
    Kronrod,
}

impl RuleFamily {
    /// The degree up to which a rule is exact.
    #[cfg(feature = "emit")]
    pub fn degree(self, points: usize, is_symmetric: bool) -> usize {
        match self {
            Self::Gauss => 2 * points - 1,
            Self::Radau(_) => 2 * points - 2,
            Self::Lobatto => 2 * points - 3,
            // A symmetric rule is exact for every odd power.
            Self::Kronrod => (3 * (points / 2) + 1) | usize::from(is_symmetric),
        }
    }

    /// The rows of the weight's recurrence that it takes.
    pub fn rows(self, points: usize) -> usize {
        if self == Self::Kronrod { (3 * (points / 2)).div_ceil(2) + 1 } else { points }
    }

    /// The end that the node of this rank is fixed at.
    pub fn fixed(self, rank: usize, points: usize) -> Option<usize> {
        let has = |end: usize| self == Self::Lobatto || self == Self::Radau(end);
        (0..2).find(|&end| has(end) && rank == end * (points - 1))
    }

    /// Takes `rows` rows. Radau and Lobatto change the last so that P_n vanishes at the fixed ends
    /// (Golub, 1973).
    pub(super) fn matrix<T: RecurrenceScalar>(
        self,
        mut own: ThreeTermRecurrence<T>,
        points: usize,
    ) -> Result<ThreeTermRecurrence<T>, WorkLimitError>
    where
        for<'a> &'a T: FieldOperations<T>,
    {
        let ends = [0, 1].map(|end| own.centres[0].constant(end));
        match self {
            Self::Gauss => {}
            Self::Radau(end) if points == 1 => own.centres[0] = ends[end].clone(),
            Self::Radau(end) => {
                let carried = &own.ratios[points - 2] / &last_quotient::<T>(&own, &ends[end]);
                own.centres[points - 1] = &ends[end] - &carried;
            }
            Self::Lobatto => {
                // (t - centre) quotient(t) = ratio, at both ends.
                let [low, high] = [0, 1].map(|end| last_quotient::<T>(&own, &ends[end]));
                let centre = &high / &(&high - &low);
                own.ratios[points - 2] = &(&ends[0] - &centre) * &low;
                own.centres[points - 1] = centre;
            }
            Self::Kronrod => return kronrod::<T>(own, points / 2),
        }
        Ok(own)
    }
}

/// P_(n-1)(t) / P_(n-2)(t). Outside the zeros, errors in these quotients don't grow.
fn last_quotient<T: RecurrenceScalar>(own: &ThreeTermRecurrence<T>, t: &T) -> T
where
    for<'a> &'a T: FieldOperations<T>,
{
    let rows = own.centres[1..own.centres.len() - 1].iter().zip(&own.ratios);
    rows.fold(t - &own.centres[0], |quotient, (centre, ratio)| &(t - centre) - &(ratio / &quotient))
}

/// The rule that adds n + 1 nodes to Gauss's n. It has real nodes and positive weights exactly if
/// all these ratios are positive (Laurie, 1997).
///
/// Its degree makes the first n + 1 rows the weight's own, and the first n - 1 entries of the block
/// of n rows after them. It has Gauss's nodes if that block's last polynomial is P_n. So under the
/// block's own measure every multiple of P_n has the integral 0, the known entries give the
/// integrals of P_0 to P_(n-1), and the block follows from those moments.
fn kronrod<T: RecurrenceScalar>(
    mut own: ThreeTermRecurrence<T>,
    n: usize,
) -> Result<ThreeTermRecurrence<T>, WorkLimitError>
where
    for<'a> &'a T: FieldOperations<T>,
{
    let [zero, one] = [0, 1].map(|value| own.centres[0].constant(value));
    let (centres, ratios) = (own.centres.split_off(n + 1), own.ratios.split_off(n + 1));
    // P_l and P_(l-1) in the block's polynomials, as far as a moment depends on them.
    let (mut row, mut above) = (vec![one.clone()], Vec::<T>::new());
    let mut moments = vec![one];
    for l in 0..n - 1 {
        work::check()?;
        let next = |k: usize| {
            let mut sum = if k > 0 { row[k - 1].clone() } else { zero.clone() };
            if let Some(entry) = row.get(k) {
                sum = &sum + &(&(&centres[k] - &own.centres[l]) * entry);
            }
            if let Some(entry) = row.get(k + 1) {
                sum = &sum + &(&ratios[k] * entry);
            }
            above.get(k).map_or(sum.clone(), |entry| &sum - &(&own.ratios[l - 1] * entry))
        };
        (row, above) = ((0..=(l + 1).min(n - 2 - l)).map(next).collect(), row);
        moments.push(row[0].clone());
    }
    moments.resize(2 * n, zero.clone());

    // After P_n, the basis goes on with its multiples by powers of t less a centre.
    let mut basis = own.first(n);
    basis.centres.resize(2 * n, own.centres[n].clone());
    basis.ratios.resize(2 * n - 1, zero);
    let block = ThreeTermRecurrence::<T>::from_moments(moments, &basis)?;
    own.centres.extend(block.centres);
    own.ratios.extend(block.ratios);
    Ok(own)
}
