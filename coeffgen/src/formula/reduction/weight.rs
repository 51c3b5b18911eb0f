//! A formula as the weight of a Gauss rule.

use super::reduce::Reduced;
use crate::exact::Exact;
use crate::formula::RationalInterval;
use crate::numbers::{Rational, to_rational};

/// t^α (1 - t)^β C (λ - log t)^l, where t is the distance from one end over the interval's width.
#[derive(Clone, Debug)]
pub(crate) struct LogJacobiWeight {
    pub interval: RationalInterval,
    /// Whether t is measured from the interval's upper end.
    pub is_reflected: bool,
    pub alpha: Rational,
    pub beta: Rational,
    /// C (λ - log t)^l as a polynomial in -log t, times the divisor.
    pub logarithm: Vec<Exact>,
    pub divisor: Exact,
}

impl LogJacobiWeight {
    /// `None` if the formula has another form, is zero, or is not integrable.
    pub(super) fn new(reduced: &Reduced, interval: &RationalInterval) -> Option<Self> {
        let terms = &reduced.sum.terms;
        let first = terms.values().next()?;
        let end = usize::from(terms.iter().any(|(class, _)| class.logs[1] > 0));
        let mut logarithm = Vec::new();
        for (class, term) in terms.iter() {
            let [weight] = term.polynomial.coefficients() else { return None };
            if term.powers != first.powers || class.logs[1 - end] > 0 {
                return None;
            }
            let l = class.logs[end];
            logarithm.resize(logarithm.len().max(l + 1), Exact::ZERO);
            logarithm[l] =
                Exact::term(class.constant.clone(), weight.clone()).plus(logarithm[l].clone());
        }
        let is_integrable = first.powers.iter().all(|power| *power > to_rational(-1));
        (is_integrable && is_power_of_a_line(&logarithm)).then(|| Self {
            interval: interval.clone(),
            is_reflected: end == 1,
            alpha: first.powers[end].clone(),
            beta: first.powers[1 - end].clone(),
            logarithm,
            divisor: reduced.divisor.clone(),
        })
    }

    pub fn order(&self) -> usize {
        self.logarithm.len() - 1
    }

    /// x = origin + span t.
    pub fn origin_and_span(&self) -> (&Rational, Rational) {
        let RationalInterval { start, end } = &self.interval;
        if self.is_reflected { (end, start - end) } else { (start, end - start) }
    }

    /// For odd l, a constant with the sign of λ. The weight changes sign if that is negative.
    pub fn sign_witness(&self) -> Option<Exact> {
        let l = self.order();
        (l % 2 == 1).then(|| self.logarithm[l - 1].times(&self.logarithm[l]))
    }
}

/// In C (λ + y)^l, the coefficients have c_(j-1) / c_j = λ j / (l - j + 1).
fn is_power_of_a_line(c: &[Exact]) -> bool {
    let l = c.len() - 1;
    (1..l).all(|j| {
        c[j - 1].times(&c[l]).scaled(&to_rational(l * (l - j + 1)))
            == c[j].times(&c[l - 1]).scaled(&to_rational(j))
    })
}
