//! A formula as a sum of the paper's functions, each singular at one end.

use num_traits::{Signed, Zero};

use super::algebra::is_singular;
use super::reduce::Reduced;
use crate::exact::{ConstantFactor, Exact};
use crate::formula::FormulaError;
use crate::limits;
use crate::numbers::rational::{floor_to_usize, negate_if_odd};
use crate::numbers::{Rational, ratio, to_rational};
use crate::sorted::Map;

/// The sum of its powers, over a constant divisor.
#[derive(Clone, Debug)]
pub(crate) struct LogPowerSum {
    pub powers: Vec<LogPower>,
    pub divisor: Exact,
}

/// Σ_l weights[0][l] t^m (-log t)^l, and the same with weights[1] in 1 - t.
#[derive(Clone, Debug)]
pub(crate) struct LogPower {
    pub m: Rational,
    /// Of one length.
    pub weights: [Vec<Exact>; 2],
}

impl LogPower {
    pub fn order(&self) -> usize {
        self.weights[0].len() - 1
    }

    pub fn is_polynomial(&self) -> bool {
        !is_singular(&self.m, self.order())
    }

    /// The multiple of A(m,l,n) that c_n has, for n of this parity.
    pub fn weight(&self, l: usize, parity: usize) -> Exact {
        self.weights[1][l]
            .scaled(&negate_if_odd(to_rational(1), parity))
            .plus(self.weights[0][l].clone())
    }
}

impl LogPowerSum {
    pub(super) fn new(reduced: &Reduced) -> Result<Self, FormulaError> {
        let mut weights = Map::<Rational, [Vec<Exact>; 2]>::new();
        for (class, term) in reduced.sum.terms.iter() {
            let refuse = |reason: String| Err(FormulaError::new(&term.place, reason));
            let end = match [0, 1].map(|end| is_singular(&term.powers[end], class.logs[end])) {
                [true, true] => {
                    return refuse(
                        "this is singular at both ends of the interval; a series takes a sum of \
                         terms that are each singular at one end, such as x*log(x) + sqrt(1-x)"
                            .into(),
                    );
                }
                [true, false] => 0,
                [false, true] => 1,
                [false, false] => usize::from(term.powers[1] > term.powers[0]),
            };
            if term.powers[end] <= ratio(-1, 2) {
                let power = &term.powers[end];
                return refuse(format!(
                    "this has the power {power} at an end of the interval, so it has no Chebyshev \
                     series; powers must be above -1/2"
                ));
            }
            let other_power = floor_to_usize(&term.powers[1 - end]);
            let degree = term.polynomial.degree() + other_power;
            if degree > limits::MAX_FORMULA_DEGREE || weights.len() > limits::MAX_FORMULA_TERMS {
                return refuse(format!(
                    "this is too large to expand, as a polynomial may have degree {} and the whole \
                     {} powers; simplify it",
                    limits::MAX_FORMULA_DEGREE,
                    limits::MAX_FORMULA_TERMS
                ));
            }
            // A dense polynomial goes half to each end. Then its even and odd parts have their own
            // weights, and a coefficient that symmetry makes zero needs no costly proof.
            let is_shared = !is_singular(&term.powers[end], class.logs[end])
                && floor_to_usize(&term.powers[end]) + term.polynomial.degree()
                    <= limits::MAX_FORMULA_DEGREE
                && floor_to_usize(&term.powers[end]) <= other_power + degree;
            let (ends, share) =
                if is_shared { (0..=1, ratio(1, 2)) } else { (end..=end, to_rational(1)) };
            for end in ends {
                let polynomial =
                    if end == 0 { term.polynomial.clone() } else { term.polynomial.reflected() };
                let polynomial = polynomial
                    .scaled(&share)
                    .times_end_factors(0, floor_to_usize(&term.powers[1 - end]));
                for (k, weight) in
                    polynomial.coefficients().iter().enumerate().filter(|(_, c)| !c.is_zero())
                {
                    let (rows, l) = (
                        weights.get_or_insert_with(
                            &term.powers[end] + to_rational(k),
                            Default::default,
                        ),
                        class.logs[end],
                    );
                    rows.iter_mut().for_each(|row| row.resize(row.len().max(l + 1), Exact::ZERO));
                    rows[end][l] = Exact::term(class.constant.clone(), weight.clone())
                        .plus(rows[end][l].clone());
                }
            }
        }
        let powers = weights
            .into_entries()
            .into_iter()
            .map(|(m, weights)| LogPower { m, weights })
            .collect();
        Ok(Self { powers, divisor: reduced.divisor.clone() })
    }

    pub fn is_bounded(&self) -> bool {
        self.powers.iter().all(|power| power.m.is_positive() || power.is_polynomial())
    }

    /// Whether its coefficients are rational combinations of the paper's constants and logarithms.
    pub fn has_closed_forms(&self) -> bool {
        let weights = self.powers.iter().flat_map(|power| power.weights.iter().flatten());
        let mut atoms = weights.flat_map(Exact::terms).flat_map(|(constant, _)| constant.factors());
        self.divisor == Exact::one()
            && self.powers.iter().all(|power| power.m.is_integer())
            && !atoms.any(|(atom, _)| matches!(atom, ConstantFactor::Root(..)))
    }
}
