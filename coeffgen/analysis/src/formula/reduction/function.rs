//! Collects an expanded formula into a sum of the functions t^m (-log t)^l and (1 - t)^m (-log(1 -
//! t))^l, where t runs from 0 to 1 over the interval.
//!
//! The paper that this crate implements gives the Chebyshev coefficients A(m,l,n) of t^m (-log
//! t)^l, for m > -1/2. Reflecting t to 1 - t multiplies coefficient n by (-1)^n. So the series of
//! the whole sum is a linear combination of known series. In every array of two, index 0 refers to
//! t and index 1 to 1 - t.

use num_traits::{Signed, Zero};

use super::algebra::is_singular;
use super::reduce::ReducedFormula;
use crate::collect::{CollectVec, MapEach};
use crate::exact::{ConstantFactor, Exact};

use crate::limits;
use crate::numbers::rational::{floor_to_usize, negate_if_odd};
use crate::numbers::{Rational, ratio, to_rational};
use crate::sorted::Map;

/// The sum of the functions in `powers`, divided by a constant.
#[derive(Clone, Debug)]
pub struct LogPowerSum {
    /// The terms, by ascending m.
    pub powers: Vec<LogPower>,
    pub divisor: Exact,
}

/// All the terms with one power m: the sum over l of `weights[0][l]` t^m (-log t)^l, plus the same
/// sum in 1 - t with `weights[1]`.
#[derive(Clone, Debug)]
pub struct LogPower {
    pub m: Rational,
    /// The coefficients for each end, indexed by l. Both vectors have the same length.
    pub weights: [Vec<Exact>; 2],
}

impl LogPower {
    /// Returns the highest power l of the logarithm.
    pub fn order(&self) -> usize {
        self.weights[0].len() - 1
    }

    /// Returns whether m is a natural number and there is no logarithm.
    pub fn is_polynomial(&self) -> bool {
        !is_singular(&self.m, self.order())
    }

    /// Returns the multiple of A(m,l,n) that these terms add to Chebyshev coefficient n, for an n
    /// of the given parity.
    pub fn weight(&self, l: usize, parity: usize) -> Exact {
        self.weights[1][l]
            .scaled(&negate_if_odd(to_rational(1), parity))
            .plus(self.weights[0][l].clone())
    }
}

impl LogPowerSum {
    /// Collects the terms of a formula. Returns `None` if a term is singular at both ends, has a
    /// power of -1/2 or less, or is too large to expand.
    pub(super) fn new(reduced: &ReducedFormula) -> Option<Self> {
        let mut weights = Map::<Rational, [Vec<Exact>; 2]>::new();
        for (class, term) in reduced.sum.terms.iter() {
            // Each term is expanded in powers of the distance to the end where it is singular. For
            // a polynomial, that is taken to be the end with the higher power.
            let end = match [0, 1].map_each(|end| is_singular(&term.powers[end], class.logs[end])) {
                [true, true] => return None,
                [true, false] => 0,
                [false, true] => 1,
                [false, false] => usize::from(term.powers[1] > term.powers[0]),
            };
            if term.powers[end] <= ratio(-1, 2) {
                return None;
            }
            let other_power = floor_to_usize(&term.powers[1 - end]);
            let degree = term.polynomial.degree() + other_power;
            if degree > limits::MAX_FORMULA_DEGREE || weights.len() > limits::MAX_FORMULA_TERMS {
                return None;
            }
            // A polynomial of modest degree is split, and half of it is expanded at each end. Its
            // even and odd parts then have separate weights, so that a coefficient which is zero by
            // symmetry is visibly zero and needs no costly proof.
            let is_split = !is_singular(&term.powers[end], class.logs[end])
                && floor_to_usize(&term.powers[end]) + term.polynomial.degree()
                    <= limits::MAX_FORMULA_DEGREE
                && floor_to_usize(&term.powers[end]) <= other_power + degree;
            let (ends, share) =
                if is_split { (0..=1, ratio(1, 2)) } else { (end..=end, to_rational(1)) };
            for end in ends {
                let polynomial =
                    if end == 0 { term.polynomial.clone() } else { term.polynomial.reflected() };
                let polynomial = polynomial
                    .scaled(&share)
                    .times_end_factors(0, floor_to_usize(&term.powers[1 - end]));
                let l = class.logs[end];
                for (k, coefficient) in polynomial.coefficients().iter().enumerate() {
                    if coefficient.is_zero() {
                        continue;
                    }
                    let m = &term.powers[end] + to_rational(k);
                    let rows = weights.get_or_insert_with(m, Default::default);
                    for row in rows.iter_mut() {
                        row.resize(row.len().max(l + 1), Exact::ZERO);
                    }
                    let addend = Exact::term(class.constant.clone(), coefficient.clone());
                    rows[end][l] = addend.plus(rows[end][l].clone());
                }
            }
        }
        let powers =
            weights.into_entries().into_iter().map_to_vec(|(m, weights)| LogPower { m, weights });
        Some(Self { powers, divisor: reduced.divisor.clone() })
    }

    /// Returns whether the function is bounded at both ends.
    pub fn is_bounded(&self) -> bool {
        self.powers.iter().all(|power| power.m.is_positive() || power.is_polynomial())
    }

    /// Returns whether every Chebyshev coefficient has a closed form, as a rational combination of
    /// products of the constants A(0,l,0) and logarithms of primes.
    pub fn has_closed_forms(&self) -> bool {
        let is_root =
            |(factor, _): &(ConstantFactor, usize)| matches!(factor, ConstantFactor::Root(..));
        let has_root = |weight: &Exact| {
            weight.terms().any(|(constant, _)| constant.factors().iter().any(is_root))
        };
        let has_closed_form = |power: &LogPower| {
            power.m.is_integer() && !power.weights.iter().any(|row| row.iter().any(has_root))
        };
        self.divisor == Exact::one() && self.powers.iter().all(has_closed_form)
    }
}
