//! The recurrence of orthogonal polynomials for a general weight function on a finite interval,
//! such as -log(x) cos(x).
//!
//! With the interval mapped to t in [0, 1], the weight function is split into terms of the form t^α
//! (1 - t)^β (-log t)^l (-log(1 - t))^m g(t), where the factor g is smooth. Each g is expanded as Σ
//! g_j T_j in the Chebyshev polynomials T_j(2t - 1), with a proven bound on the tail. Since T_j
//! T_k = (T_(j+k) + T_|j-k|) / 2, the Chebyshev moments of a term are a convolution of the g_j with
//! those of its powers and logarithms. The modified Chebyshev algorithm then gives the recurrence.

use std::cell::RefCell;

use super::chebyshev_moments::chebyshev_moments;
use super::sign::has_constant_sign;
use super::{ChangeOfVariable, Measure, PrecisionLoss, bits_of_closeness_to_minus_one};
use crate::chebyshev::{
    AnalyticFunction, ExactInterval, NotAnalyticError, NotAnalyticReason, split_singularities,
};
use crate::collect::CollectVec;
use crate::formula::{Expression, Symmetry};
use crate::limits;
use crate::numbers::rational::floor_to_usize;
use crate::numbers::{Ball, Rational, ratio, to_rational};
use crate::quadrature::recurrence::ThreeTermRecurrence;
use crate::work::{self, WorkLimitError};

/// A weight function that has been split into terms, and checked to be integrable and of one sign.
pub struct FactoredWeight {
    interval: ExactInterval,
    terms: Vec<WeightTerm>,
    /// Whether the weight function is proven to be symmetric about the middle of the interval.
    is_symmetric: bool,
}

/// One term, t^α (1 - t)^β (-log t)^l (-log(1 - t))^m g(t).
struct WeightTerm {
    /// The exponents [α, β].
    powers: [Rational; 2],
    /// The exponents [l, m].
    log_powers: [usize; 2],
    /// The smooth factor g. It is in a cell because it caches its most precise expansion.
    factor: RefCell<AnalyticFunction>,
}

/// The reason why a formula cannot be used as a [`FactoredWeight`].
pub enum FactoredWeightError {
    /// It could not be split into powers and logarithms times smooth factors.
    NotSmooth(NotAnalyticError),
    /// It is zero everywhere.
    Zero,
    /// It has a power of -1 or less at an end, which is 0 for the lower and 1 for the upper.
    Diverges { end: usize, power: Rational },
    /// It could not be shown to keep its sign.
    MayChangeSign,
}

impl<T: Into<NotAnalyticError>> From<T> for FactoredWeightError {
    fn from(error: T) -> Self {
        Self::NotSmooth(error.into())
    }
}

impl FactoredWeight {
    pub fn new(weight: &Expression, interval: ExactInterval) -> Result<Self, FactoredWeightError> {
        let mut terms = Vec::new();
        for term in split_singularities(weight, &interval)? {
            // A zero of the factor at an end belongs in the power, as in sin(x) / x.
            let term = term.without_zero_at(0, &interval)?.without_zero_at(1, &interval)?;
            if term.is_zero(&interval) {
                continue;
            }
            if let Some(end) = term.powers.iter().position(|power| *power <= to_rational(-1)) {
                return Err(FactoredWeightError::Diverges { end, power: term.powers[end].clone() });
            }
            if term.powers.iter().any(|power| *power > to_rational(limits::MAX_M)) {
                return Err(NotAnalyticReason::FormulaTooLarge.into());
            }
            let factor = AnalyticFunction::new(term.factor, &interval)?.into();
            terms.push(WeightTerm { powers: term.powers, log_powers: term.logs, factor });
        }
        if terms.is_empty() || weight.is_identically_zero() {
            return Err(FactoredWeightError::Zero);
        }
        if !has_constant_sign(weight, &interval)? {
            return Err(FactoredWeightError::MayChangeSign);
        }
        let is_even = |WeightTerm { powers, log_powers, factor }: &WeightTerm| {
            powers[0] == powers[1] && log_powers[0] == log_powers[1] && factor.borrow().is_even()
        };
        let centre = &(&interval.ends[0] + &interval.ends[1]) * &ratio(1, 2).into();
        // The sum may be symmetric although its terms are not, as log(1 - x) + log(1 + x) is.
        let is_symmetric =
            terms.iter().all(is_even) || weight.symmetry(&centre) == Some(Symmetry::Even);
        Ok(Self { interval, terms, is_symmetric })
    }

    /// Returns how many Chebyshev coefficients all the factors together need for `bits` of
    /// precision.
    pub fn coefficient_count(&self, bits: u32) -> usize {
        self.terms.iter().sum_of(|term| term.factor.borrow().terms(bits))
    }

    /// Returns [α, β] if the weight function is a constant times the Jacobi weight t^α (1 - t)^β.
    fn jacobi_exponents(&self) -> Option<&[Rational; 2]> {
        let [WeightTerm { powers, log_powers: [0, 0], factor }] = &self.terms[..] else {
            return None;
        };
        let is_constant = factor.borrow().tail(1).is_zero();
        is_constant.then_some(powers)
    }

    /// Encloses the integrals over t of the weight function times T_k(2t - 1), for k below `count`.
    fn moments(&self, count: usize, bits: u32) -> Result<Vec<Ball>, WorkLimitError> {
        let mut moments = vec![Ball::integer(0, bits); count];
        // The odd moments of a symmetric weight function stay exactly zero.
        let stride = if self.is_symmetric { 2 } else { 1 };
        for term in &self.terms {
            let mut factor = term.factor.borrow_mut();
            let expansion = factor.expansion(bits)?;
            let needed = count + expansion.coefficients.len();
            let singular_moments = chebyshev_moments(&term.powers, term.log_powers, needed, bits)?;
            // The powers and logarithms are positive, and |T_k| <= 1. So truncating the expansion
            // moves a moment by at most the bound on its tail times their integral.
            let truncation_error = expansion.tail * singular_moments[0].abs_upper();
            for (k, moment) in moments.iter_mut().enumerate().step_by(stride) {
                work::check()?;
                let mut twice_moment = Ball::integer(0, bits);
                for (j, g) in expansion.coefficients.iter().enumerate() {
                    if !g.is_zero() {
                        twice_moment = twice_moment
                            + (&singular_moments[j + k] + &singular_moments[j.abs_diff(k)]) * g;
                    }
                }
                *moment = (&*moment + twice_moment.mul_pow2(-1)).widened(truncation_error);
            }
        }
        Ok(moments)
    }
}

impl Measure for FactoredWeight {
    fn change_of_variable(&self) -> ChangeOfVariable {
        let [start, end] = &self.interval.ends;
        ChangeOfVariable {
            origin: start.clone(),
            span: end - start,
            is_reflected: false,
            finite_ends: 2,
            centre_of_symmetry: self.is_symmetric.then(|| ratio(1, 2)),
        }
    }

    fn recurrence(
        &self,
        rows: usize,
        bits: u32,
    ) -> Result<(ThreeTermRecurrence<Ball>, Ball), WorkLimitError> {
        let (jacobi_exponents, one) = (self.jacobi_exponents(), Ball::integer(1, bits));
        let moments = self.moments(if jacobi_exponents.is_some() { 1 } else { 2 * rows }, bits)?;
        let [_, half_width] = self.interval.centre_and_half_width(bits);
        let total_weight = &moments[0] * half_width.mul_pow2(1);
        if let Some([alpha, beta]) = jacobi_exponents {
            return Ok((ThreeTermRecurrence::jacobi(alpha, beta, rows, &one), total_weight));
        }
        // The algorithm takes the moments of monic polynomials. For k >= 1, T_k(2t - 1) has the
        // leading coefficient 2^(2k - 1), and is a Jacobi polynomial with α = β = -1/2.
        let monic_moments =
            (0..).zip(moments).map_to_vec(|(k, moment)| moment.mul_pow2((1 - 2 * k).min(0)));
        let basis = ThreeTermRecurrence::jacobi(&ratio(-1, 2), &ratio(-1, 2), 2 * rows, &one);
        Ok((ThreeTermRecurrence::<Ball>::from_moments(monic_moments, &basis)?, total_weight))
    }

    /// The constants in these estimates are empirical.
    fn precision_loss(&self, rows: usize) -> PrecisionLoss {
        let maximum = |of: fn(&WeightTerm) -> u32| self.terms.iter().max_of(0, of);
        let log_order = maximum(|term| (term.log_powers[0] + term.log_powers[1]) as u32);
        let power_order = maximum(|term| term.powers.iter().sum_of(floor_to_usize) as u32);
        let bits_of_closeness_to_ends =
            maximum(|term| term.powers.iter().sum_of(bits_of_closeness_to_minus_one));

        // The Chebyshev polynomials are a poor basis where the weight function vanishes to a high
        // order. That loss grows like a power of the rows, but no faster than exponentially.
        let (rows, vanishing_order) = (rows as u32, log_order + power_order);
        let polynomial_loss = 2 * vanishing_order * (rows.ilog2() + 1);
        let exponential_loss = 2 * rows * (2 + vanishing_order).ilog2();
        let loss_per_row = if self.is_symmetric { 2 } else { 3 };
        let in_recurrence = match self.jacobi_exponents() {
            Some(_) => 0,
            None => rows * loss_per_row + polynomial_loss.min(exponential_loss),
        };
        let in_zeros = 3 * log_order + 2 * (log_order + 1) * bits_of_closeness_to_ends;
        PrecisionLoss { in_recurrence, in_zeros }
    }
}
