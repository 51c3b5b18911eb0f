//! The algorithm in the paper's Summary. It shares no recurrence with the generator.

use std::ops::Range;

use crate::exact::{Constant, Exact};
use crate::numbers::{Rational, ratio, to_rational};

/// A(m,l,0) for every m and l below two bounds.
pub(super) struct ReferenceAlgorithm {
    /// By l, and then by m.
    origins: Vec<Vec<Exact>>,
}

/// Σ weight × form.
pub(super) fn combination<const N: usize>(terms: [(Rational, &Exact); N]) -> Exact {
    Exact::sum(terms.into_iter().flat_map(|(weight, form)| form.scaled(&weight).into_terms()))
}

impl ReferenceAlgorithm {
    pub fn new(m_end: usize, l_end: usize) -> Self {
        // A(m,0,0) = 2 (2m - 1)!! / (2m)!!
        let mut central = vec![to_rational(2)];
        // A(m,1,0) = A(m,0,0) (2 log 2 - Σ_(i<m) 1 / ((i + 1)(2i + 1)))
        let mut sums = vec![to_rational(0)];
        for i in 0..m_end - 1 {
            central.push(&central[i] * ratio(2 * i + 1, 2 * i + 2));
            sums.push(&sums[i] + ratio(1, (i + 1) * (2 * i + 1)));
        }
        let first_power = |(central, sum): (&Rational, Rational)| {
            Exact::sum([(Constant::ONE, -sum), (Constant::of_seed(1).0, to_rational(2))])
                .scaled(central)
        };
        let second = central.iter().zip(sums).map(first_power).collect();
        let mut origins: Vec<Vec<Exact>> =
            vec![central.into_iter().map(Exact::rational).collect(), second];
        for l in 2..l_end {
            origins.push(next_power(l, &origins[l - 1], &origins[l - 2]));
        }
        Self { origins }
    }

    pub fn origin(&self, m: usize, l: usize) -> &Exact {
        &self.origins[l][m]
    }

    /// For n = 0, 1, and so on, A(m,l,n) from the first m of the range. Each row is one shorter.
    pub fn rows(&self, m: &Range<usize>, l: usize) -> impl Iterator<Item = Vec<Exact>> {
        let first = (Vec::new(), self.origins[l][m.start..].to_vec());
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

/// The paper's recurrence in m, from the rows for l - 1 and l - 2.
fn next_power(l: usize, lower: &[Exact], lowest: &[Exact]) -> Vec<Exact> {
    let mut row = vec![Exact::term(Constant::of_seed(l).0, to_rational(1))];
    // What does not depend on m, and the sums over s < m.
    let mut running =
        combination([(-to_rational(2 * l), &lower[0]), (-to_rational(4 * (l - 1)), &lowest[0])]);
    for m in 1..lower.len() {
        running = combination([
            (to_rational(1), &running),
            (to_rational(1), &row[m - 1]),
            (to_rational(2), &lower[m - 1]),
        ]);
        let own = to_rational(2 * l) - to_rational(4 * m);
        let sum = combination([
            (to_rational(1), &running),
            (own, &lower[m]),
            (to_rational(4 * (l - 1)), &lowest[m]),
        ]);
        row.push(sum.scaled(&ratio(1, 2 * m)));
    }
    row
}
