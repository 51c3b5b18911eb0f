//! Computes A(m,l,n), the Chebyshev coefficients of x^m (-log x)^l, by the algorithm in the Summary
//! of Mathar's paper, exactly and for integer m.
//!
//! The algorithm first finds A(m,l,0), by closed formulas for l = 0 and 1 and by a recurrence in m
//! for higher l. It then reaches higher n by the three-term recurrence of the Chebyshev
//! polynomials. It is slow, but it shares no recurrence with the generator, so `verify` uses it as
//! a check.

use std::ops::Range;

use crate::exact::{Constant, Exact};
use crate::numbers::{Rational, ratio, to_rational};

/// The values A(m,l,0), from which the algorithm derives every other n.
pub(super) struct ReferenceAlgorithm {
    /// A(m,l,0), indexed by l and then by m.
    n_zero_values: Vec<Vec<Exact>>,
}

/// Returns the linear combination of closed forms with these rational weights.
pub(super) fn combination<const N: usize>(terms: [(Rational, &Exact); N]) -> Exact {
    Exact::sum(terms.into_iter().flat_map(|(weight, form)| form.scaled(&weight).into_terms()))
}

impl ReferenceAlgorithm {
    /// Computes A(m,l,0) for every m below `m_end` and l below `l_end`.
    pub fn new(m_end: usize, l_end: usize) -> Self {
        // A(m,0,0) = 2 (2m - 1)!! / (2m)!!
        let mut central = vec![to_rational(2)];
        // A(m,1,0) = A(m,0,0) (2 log 2 - Σ_(i<m) 1 / ((i + 1)(2i + 1)))
        let mut sums = vec![to_rational(0)];
        for i in 0..m_end - 1 {
            central.push(&central[i] * ratio(2 * i + 1, 2 * i + 2));
            sums.push(&sums[i] + ratio(1, (i + 1) * (2 * i + 1)));
        }
        let with_one_log = |(central, sum): (&Rational, Rational)| {
            Exact::sum([(Constant::ONE, -sum), (Constant::of_seed(1).0, to_rational(2))])
                .scaled(central)
        };
        let second = central.iter().zip(sums).map(with_one_log).collect();
        let mut n_zero_values: Vec<Vec<Exact>> =
            vec![central.into_iter().map(Exact::rational).collect(), second];
        for l in 2..l_end {
            n_zero_values.push(next_log_power(l, &n_zero_values[l - 1], &n_zero_values[l - 2]));
        }
        Self { n_zero_values }
    }

    /// Returns A(m,l,0).
    pub fn at_n_zero(&self, m: usize, l: usize) -> &Exact {
        &self.n_zero_values[l][m]
    }

    /// Yields a row for each n = 0, 1 and so on, which holds A(m,l,n) from the first m of the
    /// range. Each row is one shorter than the last, because the recurrences use m + 1:
    ///
    /// ```text
    /// A(m,l,1) = 2 A(m+1,l,0) - A(m,l,0)
    /// A(m,l,n) = 4 A(m+1,l,n-1) - 2 A(m,l,n-1) - A(m,l,n-2)
    /// ```
    pub fn rows(&self, m: &Range<usize>, l: usize) -> impl Iterator<Item = Vec<Exact>> {
        let first = (Vec::new(), self.n_zero_values[l][m.start..].to_vec());
        let next = |(before, row): &(Vec<Exact>, Vec<Exact>)| {
            let entry = |i: usize| match before.get(i) {
                None => combination([(to_rational(2), &row[i + 1]), (to_rational(-1), &row[i])]),
                Some(before) => combination([
                    (to_rational(4), &row[i + 1]),
                    (to_rational(-2), &row[i]),
                    (to_rational(-1), before),
                ]),
            };
            (row.len() > 1).then(|| (row.clone(), (0..row.len() - 1).map(entry).collect()))
        };
        std::iter::successors(Some(first), next).map(|(_, row)| row)
    }
}

/// Returns A(m,l,0) for every m, given the same for l - 1 (`previous`) and l - 2
/// (`before_previous`). Writing A(m,l) for A(m,l,0), the paper's recurrence is
///
/// ```text
/// 2m A(m,l) = Σ_(s<m) (A(s,l) + 2 A(s,l-1)) - 2l A(0,l-1) - 4(l - 1) A(0,l-2)
///             + 2(l - 2m) A(m,l-1) + 4(l - 1) A(m,l-2).
/// ```
fn next_log_power(l: usize, previous: &[Exact], before_previous: &[Exact]) -> Vec<Exact> {
    let mut row = vec![Exact::term(Constant::of_seed(l).0, to_rational(1))];
    // This accumulates the first line of the right-hand side.
    let mut running = combination([
        (-to_rational(2 * l), &previous[0]),
        (-to_rational(4 * (l - 1)), &before_previous[0]),
    ]);
    for m in 1..previous.len() {
        running = combination([
            (to_rational(1), &running),
            (to_rational(1), &row[m - 1]),
            (to_rational(2), &previous[m - 1]),
        ]);
        let weight_of_previous = to_rational(2 * l) - to_rational(4 * m);
        let sum = combination([
            (to_rational(1), &running),
            (weight_of_previous, &previous[m]),
            (to_rational(4 * (l - 1)), &before_previous[m]),
        ]);
        row.push(sum.scaled(&ratio(1, 2 * m)));
    }
    row
}
