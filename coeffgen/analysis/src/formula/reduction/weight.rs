//! Recognises an expanded formula as a Jacobi weight times a power of one logarithm, such as
//! -log(x)/√x on [0, 1].
//!
//! The moments of such a weight are known from the beta function and its derivatives, so its Gauss
//! rule needs no numerical integration.

use super::reduce::ReducedFormula;
use crate::exact::Exact;
use crate::formula::RationalInterval;
use crate::numbers::{Rational, to_rational};

/// The weight C t^α (1 - t)^β (λ - log t)^l, where t is the distance from one end of the interval
/// divided by its width, and C and λ are constants.
#[derive(Clone, Debug)]
pub struct LogJacobiWeight {
    pub interval: RationalInterval,
    /// Whether t is measured from the upper end, which is so if the logarithm is singular there.
    pub is_reflected: bool,
    pub alpha: Rational,
    pub beta: Rational,
    /// The coefficients of C (λ + y)^l in ascending powers of y = -log t, each multiplied by
    /// `divisor`.
    pub logarithm: Vec<Exact>,
    /// The common constant divisor of those coefficients.
    pub divisor: Exact,
}

impl LogJacobiWeight {
    /// Returns `None` if the formula has another form, is zero, or is not integrable.
    pub(super) fn new(reduced: &ReducedFormula, interval: &RationalInterval) -> Option<Self> {
        let terms = &reduced.sum.terms;
        let first = terms.values().next()?;
        // Index 0 stands for the lower end of the interval, and index 1 for the upper end.
        let end = usize::from(terms.iter().any(|(class, _)| class.logs[1] > 0));
        let mut logarithm = Vec::new();
        for (class, term) in terms.iter() {
            let [coefficient] = term.polynomial.coefficients() else { return None };
            if term.powers != first.powers || class.logs[1 - end] > 0 {
                return None;
            }
            let l = class.logs[end];
            logarithm.resize(logarithm.len().max(l + 1), Exact::ZERO);
            logarithm[l] =
                Exact::term(class.constant.clone(), coefficient.clone()).plus(logarithm[l].clone());
        }
        let is_integrable = first.powers.iter().all(|power| *power > to_rational(-1));
        (is_integrable && is_power_of_linear_polynomial(&logarithm)).then(|| Self {
            interval: interval.clone(),
            is_reflected: end == 1,
            alpha: first.powers[end].clone(),
            beta: first.powers[1 - end].clone(),
            logarithm,
            divisor: reduced.divisor.clone(),
        })
    }

    /// Returns the power l of the logarithm.
    pub fn order(&self) -> usize {
        self.logarithm.len() - 1
    }

    /// Returns the constants of the map x = origin + span t.
    pub fn origin_and_span(&self) -> (&Rational, Rational) {
        let RationalInterval { start, end } = &self.interval;
        if self.is_reflected { (end, start - end) } else { (start, end - start) }
    }

    /// For an odd l, returns a constant that has the sign of λ. The weight changes sign inside the
    /// interval exactly if that is negative. For an even l it never does, and the result is `None`.
    pub fn sign_witness(&self) -> Option<Exact> {
        let l = self.order();
        (l % 2 == 1).then(|| self.logarithm[l - 1].times(&self.logarithm[l]))
    }
}

/// Returns whether the polynomial with the ascending coefficients `c` is C (λ + y)^l.
///
/// That is so if c_(j-1) / c_j = λ j / (l - j + 1) for every j, where j = l gives λ. The equations
/// are compared with their denominators cleared.
fn is_power_of_linear_polynomial(c: &[Exact]) -> bool {
    let l = c.len() - 1;
    (1..l).all(|j| {
        c[j - 1].times(&c[l]).scaled(&to_rational(l * (l - j + 1)))
            == c[j].times(&c[l - 1]).scaled(&to_rational(j))
    })
}
