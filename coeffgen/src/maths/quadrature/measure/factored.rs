//! Weights on a finite interval that are sums of powers and logarithms times smooth factors.
//!
//! With a factor Σ g_j T_j, the product T_j T_k = (T_(j+k) + T_|j-k|) / 2 makes the weight's moments
//! against the Chebyshev polynomials a convolution with those of the powers and logarithms.

use std::cell::RefCell;

use super::moments::chebyshev_moments;
use super::sign::keeps_its_sign;
use super::{Losses, Measure, Placement, nearness};
use crate::formula::{Expression, Symmetry};
use crate::limits;
use crate::maths::chebyshev::{
    AnalyticFunction, ExactInterval, NotAnalyticError, NotAnalyticReason, split_singularities,
};
use crate::maths::quadrature::recurrence::ThreeTermRecurrence;
use crate::numbers::rational::floor_to_usize;
use crate::numbers::{Ball, Rational, ratio, to_rational};
use crate::work::{self, WorkLimitError};

pub(crate) struct FactoredWeight {
    frame: ExactInterval,
    terms: Vec<WeightTerm>,
    is_symmetric: bool,
}

/// t^α (1 - t)^β (-log t)^l (-log(1 - t))^m times a factor, which keeps its best expansion.
struct WeightTerm {
    powers: [Rational; 2],
    logs: [usize; 2],
    factor: RefCell<AnalyticFunction>,
}

/// Why a formula is no such weight.
pub(crate) enum FactoredWeightError {
    Rough(NotAnalyticError),
    Zero,
    Diverges { end: usize, power: Rational },
    MayChangeSign,
}

impl<T: Into<NotAnalyticError>> From<T> for FactoredWeightError {
    fn from(rough: T) -> Self {
        Self::Rough(rough.into())
    }
}

impl FactoredWeight {
    pub fn new(weight: &Expression, frame: ExactInterval) -> Result<Self, FactoredWeightError> {
        let mut terms = Vec::new();
        for part in split_singularities(weight, &frame)? {
            let part = part.without_zero_at(0, &frame)?.without_zero_at(1, &frame)?;
            if part.is_zero(&frame) {
                continue;
            } else if let Some(end) = part.powers.iter().position(|power| *power <= to_rational(-1))
            {
                return Err(FactoredWeightError::Diverges { end, power: part.powers[end].clone() });
            } else if part.powers.iter().any(|power| *power > to_rational(limits::MAX_M)) {
                return Err(NotAnalyticReason::FormulaTooLarge.into());
            }
            let factor = AnalyticFunction::new(part.factor, &frame)?.into();
            terms.push(WeightTerm { powers: part.powers, logs: part.logs, factor });
        }
        if terms.is_empty() || weight.is_identically_zero() {
            return Err(FactoredWeightError::Zero);
        } else if !keeps_its_sign(weight, &frame)? {
            return Err(FactoredWeightError::MayChangeSign);
        }
        let is_even = |WeightTerm { powers, logs, factor }: &WeightTerm| {
            powers[0] == powers[1] && logs[0] == logs[1] && factor.borrow().is_even()
        };
        let centre = &(&frame.ends[0] + &frame.ends[1]) * &ratio(1, 2).into();
        let is_symmetric =
            terms.iter().all(is_even) || weight.symmetry(&centre) == Some(Symmetry::Even);
        Ok(Self { frame, terms, is_symmetric })
    }

    /// The Chebyshev coefficients of all the factors at this precision.
    pub fn coefficients(&self, bits: u32) -> usize {
        self.terms.iter().map(|term| term.factor.borrow().terms(bits)).sum()
    }

    /// The powers, if the weight is a constant times those alone.
    fn classical_powers(&self) -> Option<&[Rational; 2]> {
        match &self.terms[..] {
            [WeightTerm { powers, logs: [0, 0], factor }] if factor.borrow().tail(1).is_zero() => {
                Some(powers)
            }
            _ => None,
        }
    }

    /// The integrals over t of the weight times T_k(2t - 1).
    fn moments(&self, count: usize, bits: u32) -> Result<Vec<Ball>, WorkLimitError> {
        let mut moments = vec![Ball::integer(0, bits); count];
        for term in &self.terms {
            let mut smooth = term.factor.borrow_mut();
            let factor = smooth.expansion(bits)?;
            let own = chebyshev_moments(
                &term.powers,
                term.logs,
                count + factor.coefficients.len(),
                bits,
            )?;
            // The powers and logarithms are positive, and |T_k| <= 1.
            let error = factor.tail * own[0].abs_upper();
            // A symmetric weight's odd moments are 0.
            for (k, moment) in
                moments.iter_mut().enumerate().step_by(1 + usize::from(self.is_symmetric))
            {
                work::check()?;
                let terms = factor.coefficients.iter().enumerate().filter(|(_, g)| !g.is_zero());
                let twice = terms.fold(Ball::integer(0, bits), |sum, (j, g)| {
                    sum + (&own[j + k] + &own[j.abs_diff(k)]) * g
                });
                *moment = (&*moment + twice.mul_pow2(-1)).widened(error);
            }
        }
        Ok(moments)
    }
}

impl Measure for FactoredWeight {
    fn placement(&self) -> Placement {
        let [start, end] = &self.frame.ends;
        let middle = self.is_symmetric.then(|| ratio(1, 2));
        Placement { origin: start.clone(), span: end - start, is_reflected: false, ends: 2, middle }
    }

    fn enclose(
        &self,
        rows: usize,
        bits: u32,
    ) -> Result<(ThreeTermRecurrence<Ball>, Ball), WorkLimitError> {
        let (classical, one) = (self.classical_powers(), Ball::integer(1, bits));
        let moments = self.moments(if classical.is_some() { 1 } else { 2 * rows }, bits)?;
        let [_, half_width] = self.frame.centre_and_half_width(bits);
        let total = &moments[0] * half_width.mul_pow2(1);
        if let Some([alpha, beta]) = classical {
            return Ok((ThreeTermRecurrence::jacobi(alpha, beta, rows, &one), total));
        }
        // From k = 1, T_k(2t - 1) is 2^(2k - 1) times a monic polynomial.
        let monic =
            (0..).zip(moments).map(|(k, moment)| moment.mul_pow2((1 - 2 * k).min(0))).collect();
        let basis = ThreeTermRecurrence::jacobi(&ratio(-1, 2), &ratio(-1, 2), 2 * rows, &one);
        Ok((ThreeTermRecurrence::<Ball>::from_moments(monic, &basis)?, total))
    }

    fn losses(&self, rows: usize) -> Losses {
        let most = |of: fn(&WeightTerm) -> u32| self.terms.iter().map(of).max().unwrap_or(0);
        let order = most(|term| (term.logs[0] + term.logs[1]) as u32);
        let steepness =
            order + most(|term| term.powers.iter().map(floor_to_usize).sum::<usize>() as u32);
        let crowding = most(|term| term.powers.iter().map(nearness).sum());
        // Chebyshev's polynomials are a poor basis where the weight is small.
        let rows = rows as u32;
        let in_basis = (2 * steepness * (rows.ilog2() + 1)).min(2 * rows * (2 + steepness).ilog2());
        let in_recurrence = rows * if self.is_symmetric { 2 } else { 3 } + in_basis;
        Losses {
            in_recurrence: if self.classical_powers().is_some() { 0 } else { in_recurrence },
            in_zeros: 3 * order + 2 * (order + 1) * crowding,
        }
    }
}
