//! A formula as the weight of a Gauss rule.

use std::ops::Range;

use super::reduce::Reduced;
use crate::exact::Exact;
use crate::formula::{Flaw, Interval};
use crate::numbers::{Rational, whole};

/// t^α (1 - t)^β C (λ - log t)^l, where t is the distance from one end over the interval's width.
#[derive(Clone, Debug)]
pub(crate) struct Weight {
    pub interval: Interval,
    /// Whether t is measured from the interval's upper end.
    pub is_reflected: bool,
    pub alpha: Rational,
    pub beta: Rational,
    /// C (λ - log t)^l as a polynomial in -log t, times the divisor.
    pub logarithm: Vec<Exact>,
    pub divisor: Exact,
}

impl Weight {
    pub(super) fn new(
        reduced: &Reduced,
        interval: &Interval,
        place: &Range<usize>,
    ) -> Result<Self, Flaw> {
        let terms = &reduced.sum.terms;
        let Some(first) = terms.values().next() else {
            return Err(Flaw::new(place, "this weight is zero, so it has no Gauss rule"));
        };
        let other_form = || {
            Flaw::new(
                place,
                "a weight must be a constant times x^a (1-x)^b log(x)^l, or the same in the \
                 distances to the ends of another interval; anything else may change sign",
            )
        };
        let end = usize::from(terms.keys().any(|class| class.logs[1] > 0));
        let mut logarithm = Vec::new();
        for (class, term) in terms {
            let [weight] = term.polynomial.coefficients() else { return Err(other_form()) };
            if term.powers != first.powers || class.logs[1 - end] > 0 {
                return Err(other_form());
            }
            let l = class.logs[end];
            logarithm.resize(logarithm.len().max(l + 1), Exact::ZERO);
            logarithm[l] =
                Exact::term(class.constant.clone(), weight.clone()).plus(logarithm[l].clone());
        }
        if !is_power_of_a_line(&logarithm) {
            return Err(other_form());
        }
        // A logarithm that vanishes at the far end softens the power there, but the moments are
        // beta functions only above -1.
        if let Some(power) = first.powers.iter().find(|&power| *power <= whole(-1)) {
            let reason = format!(
                "this weight has the power {power} at an end of the interval; powers must be above \
                 -1, where they are integrable"
            );
            return Err(Flaw::new(place, reason));
        }
        Ok(Self {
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
        let Interval { start, end } = &self.interval;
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
        c[j - 1].times(&c[l]).scaled(&whole(l * (l - j + 1)))
            == c[j].times(&c[l - 1]).scaled(&whole(j))
    })
}
